"""Programs that differ from a given one in one respect."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import neg
from typing import Any, TypeVar

from banditproof.model.exact import ZERO, Rational, RationalLike
from banditproof.model.lp.program import Column, LinearProgram, Row

Item = TypeVar("Item", Row, Column)


def with_range(item: Item, lower: Rational | None, upper: Rational | None) -> Item:
    terms_or_cost: Any = dict(item.terms) if isinstance(item, Row) else item.cost
    return type(item)(item.name, terms_or_cost, lower=lower, upper=upper)


def with_terms(row: Row, terms: Mapping[int, RationalLike]) -> Row:
    return Row(row.name, terms, lower=row.lower, upper=row.upper)


def with_costs(program: LinearProgram, cost: Callable[[Rational], Rational]) -> LinearProgram:
    columns = (Column(c.name, cost(c.cost), lower=c.lower, upper=c.upper) for c in program.columns)
    return replace(program, columns=tuple(columns))


def negated(program: LinearProgram) -> LinearProgram:
    """The same problem in the other sense, whose value has the other sign."""
    flipped = with_costs(program, neg)
    return replace(flipped, maximize=not program.maximize, constant=-program.constant)


def with_bounds(
    program: LinearProgram, change: Callable[[Rational, int], Rational | None]
) -> LinearProgram:
    """Change each finite bound. `change` also gets the sign of the direction that loosens it."""

    def changed(item: Item) -> Item:
        lower = None if item.lower is None else change(item.lower, -1)
        return with_range(item, lower, None if item.upper is None else change(item.upper, 1))

    columns, rows = (changed(c) for c in program.columns), (changed(row) for row in program.rows)
    return replace(program, columns=tuple(columns), rows=tuple(rows))


def cone(program: LinearProgram) -> LinearProgram:
    """Its points are the directions that never meet a bound, and its objective is their gain."""
    return replace(with_bounds(program, lambda *_: ZERO), constant=ZERO)


def boxed(program: LinearProgram, size: Rational) -> LinearProgram:
    """The program with ±`size` for each bound that a column lacks."""
    columns = (
        with_range(c, -size if c.lower is None else c.lower, size if c.upper is None else c.upper)
        for c in program.columns
    )
    return replace(program, columns=tuple(columns))
