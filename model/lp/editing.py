"""Programs that differ from a given one in one respect."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import neg

from banditproof.model.exact import Rational, RationalLike
from banditproof.model.lp.program import Column, LinearProgram, Row


def with_terms(row: Row, terms: Mapping[int, RationalLike]) -> Row:
    return Row(row.name, terms, lower=row.lower, upper=row.upper)


def with_costs(program: LinearProgram, cost: Callable[[Rational], Rational]) -> LinearProgram:
    columns = (Column(c.name, cost(c.cost), lower=c.lower, upper=c.upper) for c in program.columns)
    return replace(program, columns=tuple(columns))


def negated(program: LinearProgram) -> LinearProgram:
    """The same problem in the other sense, whose value has the other sign."""
    flipped = with_costs(program, neg)
    return replace(flipped, maximize=not program.maximize, constant=-program.constant)
