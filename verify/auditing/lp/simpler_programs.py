"""Make a program simpler while a solver still gets it wrong."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from time import monotonic
from typing import TypeVar

from banditproof.model import exact
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.editing import negated, with_terms
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.verify.witnesses.descent import descend

SECONDS = 60.0
"""Each try at a program on which the solver hangs costs its whole time limit."""

_Item = TypeVar("_Item")


def size(program: LinearProgram) -> tuple[int, int, int]:
    """The order of simplicity: fewer rows and columns, then fewer entries, then shorter numbers."""
    numbers = [program.constant, *(a for row in program.rows for _, a in row.terms)]
    numbers += [column.cost for column in program.columns]
    numbers += [end for row in program.rows for end in (row.lower, row.upper) if end is not None]
    unusual = [c for c in program.columns if (c.lower, c.upper) != (ZERO, None)]
    numbers += [
        end for column in unusual for end in (column.lower, column.upper) if end is not None
    ]
    length = sum(
        len(exact.show(n)) + len(exact.show(n).replace("0", "")) + (abs(n) > 1) for n in numbers
    )
    entries = sum(len(row.terms) for row in program.rows)
    return (
        len(program.rows) + len(program.columns),
        entries,
        length + len(unusual) + program.maximize,
    )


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


def _other_ranges(item: Row | Column) -> Iterator[dict[str, Rational | None]]:
    ends = {"lower": item.lower, "upper": item.upper}
    yield {"lower": ZERO, "upper": None}
    for side, end in ends.items():
        for other in [] if end is None else [None, *_simpler(end)]:
            moved = ends if item.lower == item.upper and other is not None else [side]
            changed = ends | dict.fromkeys(moved, other)
            lower, upper = changed.values()
            if lower is None or upper is None or lower <= upper:
                yield changed


def _replaced(items: Sequence[_Item], place: int, item: _Item) -> tuple[_Item, ...]:
    return *items[:place], item, *items[place + 1 :]


def _simpler_numbers(program: LinearProgram) -> Iterator[LinearProgram]:
    columns, rows = program.columns, program.rows
    yield from (replace(program, constant=ZERO), negated(program))
    for j, old in enumerate(columns):
        costs = [replace(old, cost=cost) for cost in _simpler(old.cost)]
        for column in *costs, *(Column(old.name, old.cost, **ends) for ends in _other_ranges(old)):
            yield replace(program, columns=_replaced(columns, j, column))
    for i, row in enumerate(rows):
        terms = dict(row.terms)
        others = [
            with_terms(row, terms | {j: other})
            for j, entry in row.terms
            for other in _simpler(entry)
        ]
        for other in *others, *(Row(row.name, terms, **ends) for ends in _other_ranges(row)):
            yield replace(program, rows=_replaced(rows, i, other))
