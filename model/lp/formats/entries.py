"""What a solution file holds, whoever wrote it, and the means to read its lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.exact import Rational
from banditproof.model.files.documents import located
from banditproof.model.lp.answer import OPTIMAL, Digits, Says, status_of
from banditproof.model.lp.formats.draft import fault

EXACTLY = Digits(10_000)


class Entry(NamedTuple):
    """A column's value, or a row's dual."""

    place: str
    """Where the file has it, such as "line 3"."""
    name: str | None
    value: Rational
    position: int | None = None
    """Among the writer's columns, from 0, if a file that may leave some out gives it."""


class StatedFact(NamedTuple):
    """Anything else that the file states of a row or a column."""

    place: str
    key: str | int
    """The name that the file gives it, or else its position from 0."""
    says: Says
    value: Rational | None = None


@dataclass
class Solution:
    """A file's contents, before its names are matched with those of a program."""

    writer: str
    words: str
    """Its status, as the file has it."""
    digits: Digits
    objective_digits: Digits
    objective: Rational | None = None
    columns: list[Entry] = field(default_factory=list)
    rows: list[Entry] = field(default_factory=list)
    """They are listed for the sake of their facts, even in a file with no duals."""
    column_facts: list[StatedFact] = field(default_factory=list)
    row_facts: list[StatedFact] = field(default_factory=list)
    unjudged: list[str] = field(default_factory=list)
    lists_reduced_costs: bool = False
    """Whether one that is left out is thereby 0."""
    is_sparse: bool = False
    """Whether entries that are 0 may be left out."""
    has_point: bool = True
    has_duals: bool = True
    ends_in_a_line: bool = False
    says_maximum: bool = False
    is_generic: bool = False
    """Whether other programs write the same, so that `writer` is only a guess."""

    @property
    def is_optimal(self) -> bool:
        return status_of(self.words) == OPTIMAL

    def listing(self, is_rows: bool) -> tuple[list[Entry], list[StatedFact]]:
        return (self.rows, self.row_facts) if is_rows else (self.columns, self.column_facts)


Lines = list[tuple[int, str]]


def number_of(text: str, line: int) -> Rational:
    with located(f"line {line}"):
        return exact.rational(text, "a value")


def entry_of(line: int, name: str | None, text: str) -> Entry:
    return Entry(f"line {line}", name, number_of(text, line))


def fact(line: int, key: str | int, says: Says, text: str | None = None) -> StatedFact:
    return StatedFact(f"line {line}", key, says, None if text is None else number_of(text, line))


def as_facts(entries: list[Entry], says: Says) -> list[StatedFact]:
    return [StatedFact(entry.place, entry.name or "", says, entry.value) for entry in entries]


def matched(pattern: re.Pattern[str] | str, line: tuple[int, str], wanted: str) -> re.Match[str]:
    if not (match := re.fullmatch(pattern, line[1].strip())):
        raise fault(line[0], f"expected {wanted}, but found {line[1].strip()[:60]!r}")
    return match


def next_line(lines: Iterator[tuple[int, str]], last: int, wanted: str) -> tuple[int, str]:
    if (line := next(lines, None)) is None:
        raise fault(last, f"the file ends before {wanted}: is it cut short?")
    return line


def labelled(lines: Lines, label: str) -> tuple[int, str]:
    """The rest of the first line that opens with this label."""
    found = (
        (number, text[len(label) :].strip()) for number, text in lines if text.startswith(label)
    )
    return next_line(found, lines[-1][0], repr(label))
