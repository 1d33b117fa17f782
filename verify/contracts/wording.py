"""A contract in words, for a reader who does not have its source at hand."""

import ast
from collections.abc import Iterator
from typing import Any

from banditproof.model.exact import show
from banditproof.verify.contracts.clauses import Clause
from banditproof.verify.contracts.shapes import Shape, is_built_in, lambda_of
from banditproof.verify.contracts.terms import Clauses
from banditproof.verify.contracts.transformation import Transformation


def claims(contract: Transformation) -> Iterator[str]:
    """Each bound and shape that is claimed, and then each condition. A chain gives its links'."""
    for link in contract.links:
        yield f"{link.name}: {'; '.join(claims(link))}"
    if not isinstance(clauses := contract.clauses, Clauses):
        return
    if clauses.reward:
        slack = clauses.reward_slack
        less = f" − {_operand(slack)} × the largest payment" if slack else ""
        yield f"reward ≥ {_operand(clauses.reward)} × original{less}"
    if clauses.plays:
        more = f" + {_operand(clauses.plays_slack)}" if clauses.plays_slack else ""
        yield f"plays ≤ {_operand(clauses.plays)} × original{more}"
    if contract.gives:
        yield f"the result is {_shape(contract.gives)}"
    if clauses.horizon:
        yield f"if the result's horizon is {_written(clauses.horizon)}"
    if clauses.input_delay:
        yield f"if the original is written for delay {_written(clauses.input_delay)}"
    if contract.takes:
        yield f"if the original is {_shape(contract.takes)}"
    if clauses.premise.given is not True:
        yield f"if {_written(clauses.premise)}"


def _shape(shape: Shape) -> str:
    if is_built_in(shape) and shape.argument is not None:
        return f"{shape.name}, with {shape.argument.keyword} {_written(shape.argument)}"
    return shape.name


def _written(clause: Clause[Any]) -> str:
    """A constant, the body of a lambda, or a call of any other function."""
    given = clause.given
    if not callable(given):
        return str(given) if isinstance(given, bool) else show(given)
    if (found := lambda_of(given)) is not None:
        return ast.unparse(found[0].body)
    return f"{getattr(given, '__name__', clause.keyword)}(setting)"


def _operand(clause: Clause[Any]) -> str:
    """The same, in brackets if it could be read as more than one factor."""
    words = _written(clause)
    return f"({words})" if " " in words or words.startswith("-") else words
