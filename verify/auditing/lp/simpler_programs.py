"""Make a program simpler while a solver still gets it wrong."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from time import monotonic
from typing import TypeVar

from banditproof.model import exact
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.editing import negated, with_range, with_terms
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.verify.witnesses.descent import descend

SECONDS = 60.0
"""Each try at a program on which the solver hangs costs its whole time limit."""

_Part = TypeVar("_Part")


def size(program: LinearProgram) -> tuple[int, int, int]:
    """The order of simplicity: fewer rows and columns, then fewer entries, then shorter numbers."""
    numbers = [program.constant, *(a for row in program.rows for _, a in row.terms)]
    numbers += [column.cost for column in program.columns]
    unusual = [c for c in program.columns if (c.lower, c.upper) != (ZERO, None)]
    ranges: list[Row | Column] = [*program.rows, *unusual]
    numbers += [end for item in ranges for end in (item.lower, item.upper) if end is not None]
    length = sum(len(text) + len(text.replace("0", "")) for text in map(exact.show, numbers))
    length += sum(abs(number) > 1 for number in numbers) + len(unusual) + program.maximize
    entries = sum(len(row.terms) for row in program.rows)
    return len(program.rows) + len(program.columns), entries, length


def shrink(program: LinearProgram, fails: Callable[[LinearProgram], bool]) -> LinearProgram:
    """Simplify the program, until no single change gives a simpler one that fails."""
    changes, deadline = (_fewer_rows, _fewer_columns, _simpler_numbers), monotonic() + SECONDS
    return descend(program, changes, size, fails, lambda: monotonic() > deadline, resume=True)


def _stretches(count: int) -> Iterator[range]:
    """Halves, then quarters, and so on down to single items."""
    length = max(1, count // 2)
    while length:
        yield from (range(start, start + length) for start in range(0, count, length))
        length //= 2


def _fewer_rows(program: LinearProgram) -> Iterator[LinearProgram]:
    for gone in _stretches(len(program.rows)):
        yield replace(program, rows=tuple(r for i, r in enumerate(program.rows) if i not in gone))


def _fewer_columns(program: LinearProgram) -> Iterator[LinearProgram]:
    for gone in _stretches(len(program.columns)):
        kept = [j for j in range(len(program.columns)) if j not in gone]
        places = {j: place for place, j in enumerate(kept)}
        terms = ({places[j]: a for j, a in row.terms if j in places} for row in program.rows)
        rows = tuple(map(with_terms, program.rows, terms))
        if kept:
            yield replace(program, columns=tuple(program.columns[j] for j in kept), rows=rows)


def _simpler(number: Rational) -> list[Rational]:
    rounded = [exact.rational(exact.approximate(number, digits)) for digits in (1, 3)]
    leading = int(exact.approximate(abs(number), 1).lstrip("0.")[:1] or 1)
    nearer = rounded[0] * 10 if abs(number) < 1 else rounded[0] / 10
    return [ZERO, ONE, -ONE, rounded[0] / leading, *rounded, nearer]


def _other_ranges(item: Row | Column) -> Iterator[tuple[Rational | None, Rational | None]]:
    ends = {"lower": item.lower, "upper": item.upper}
    yield ZERO, None
    for side, end in ends.items():
        for other in [] if end is None else [None, *_simpler(end)]:
            moved = ends if item.lower == item.upper and other is not None else [side]
            lower, upper = (ends | dict.fromkeys(moved, other)).values()
            if lower is None or upper is None or lower <= upper:
                yield lower, upper


def _replaced(items: Sequence[_Part], place: int, item: _Part) -> tuple[_Part, ...]:
    return *items[:place], item, *items[place + 1 :]


def _simpler_numbers(program: LinearProgram) -> Iterator[LinearProgram]:
    columns, rows = program.columns, program.rows
    yield from (replace(program, constant=ZERO), negated(program))
    for j, old in enumerate(columns):
        costs = [replace(old, cost=cost) for cost in _simpler(old.cost)]
        for column in *costs, *(with_range(old, *ends) for ends in _other_ranges(old)):
            yield replace(program, columns=_replaced(columns, j, column))
    for i, row in enumerate(rows):
        terms = dict(row.terms)
        others = [with_terms(row, terms | {j: b}) for j, a in row.terms for b in _simpler(a)]
        for other in *others, *(with_range(row, *ends) for ends in _other_ranges(row)):
            yield replace(program, rows=_replaced(rows, i, other))
