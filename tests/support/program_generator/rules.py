"""The rules of a typed grammar.

A rule is a piece of Python of some sort, such as `int` or `statement`. In it, `$int` is a hole for
any piece of that sort. The first rule of a sort is its simplest.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from textwrap import dedent

HOLE = re.compile(r"\$(\w+)")
NAME = re.compile(r"(?<![\w.$])[A-Za-z_]\w*")


@dataclass(frozen=True, eq=False)
class Rule:
    sort: str
    text: str
    weight: float
    is_marginal: bool

    @cached_property
    def holes(self):
        return HOLE.findall(self.text)

    @cached_property
    def names(self):
        return NAME.findall(self.text)


def rules(sort, *texts, weight=1, is_marginal=False):
    """Code that docs/python.md says is understood."""
    return [Rule(sort, dedent(text).strip(), weight, is_marginal) for text in texts]


def marginal(sort, *texts, weight=0.06):
    """Code that raises, or is just past what is understood. It may always be refused."""
    return rules(sort, *texts, weight=weight, is_marginal=True)
