"""Undo what PuLP does to a model on its way to Cbc, where the solution is of that renamed copy.

PuLP 3 numbers the columns in the order of their names. PuLP 4 numbers them as they were made, which
only its MPS files keep, and negates the costs of a maximum. No file tells the version. So an order
is taken only if the solution fits it, since a guess could accuse a right answer.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, ZERO, Rational, dot_products
from banditproof.model.lp.formats.entries import Solution
from banditproof.model.lp.program import Column, LinearProgram, Row

NO_ORDER = (
    "PuLP has numbered its columns, and its values fit the LP in no order that PuLP is known to "
    "use. Audit it on the file that Cbc solved, NAME-pulp.mps, which keepFiles=True keeps"
)
_LOOSE = ONE / 10**4
"""Enough to tell orders apart. The audit then applies its own tolerances."""


def is_numbered(solution: Solution, program: LinearProgram) -> bool:
    if solution.writer != "cbc":
        return False
    names = {column.name for column in program.columns}
    given = [entry.name for entry in solution.columns if entry.name not in names]
    count = len(_names(solution, program))
    return count > 0 and given == [f"X{k:07}" for k in range(count)]


def orders(solution: Solution, program: LinearProgram) -> list[list[str]]:
    """Our names, in each order of its numbers that fits. The one with the best point is last."""
    names, fitting = _names(solution, program), []
    for candidate in [names] if names == sorted(names) else [names, sorted(names)]:
        values = {name: e.value for name, e in zip(candidate, solution.columns, strict=False)}
        if _fits(solution, program, point := [values.get(c.name, ZERO) for c in program.columns]):
            fitting.append((program.objective(point), candidate))
    if not fitting:
        raise InputError(NO_ORDER)
    fitting.sort(key=lambda each: each[0], reverse=not program.maximize)
    return [candidate for _, candidate in fitting]


def may_be_right(solution: Solution, program: LinearProgram, optimum: Rational) -> bool:
    """Whether a fault may be that of the order alone, since the stated objective is the optimum."""
    gaps = (abs(stated - optimum) for stated in _stated(solution, program))
    return is_numbered(solution, program) and any(g <= _LOOSE * (1 + abs(optimum)) for g in gaps)


def _stated(solution: Solution, program: LinearProgram) -> list[Rational]:
    """What the objective may be."""
    stated = solution.objective
    return [] if stated is None else [stated, -stated] if program.maximize else [stated]


def signs(solution: Solution, program: LinearProgram, point: Sequence[Rational]) -> list[int]:
    """-1 if Cbc was given the negated costs. An optimum of 0 does not tell."""
    if not (program.maximize and is_numbered(solution, program)):
        return [1]
    if not (stated := solution.objective):
        return [-1, 1]
    own = program.objective(point)
    return [-1 if abs(own + stated) < abs(own - stated) else 1]


def row_orders(
    solution: Solution,
    program: LinearProgram,
    point: Sequence[Rational],
    duals: Sequence[Rational] | None,
    sign: int,
) -> Iterator[list[int | None] | None]:
    """Our rows in the order of its numbers. Its MPS files keep that order. Its LP files are sorted
    by name, so for them we guess, and end with `None` since every guess may be wrong."""
    has_all = len(solution.rows) == len(program.rows)
    ours = [i for i, row in enumerate(program.rows) if row.name != "_dummy" or has_all]
    if len(ours) == len(solution.rows):
        yield [*ours]
        if duals is None:
            return
        yield [*sorted(ours, key=lambda i: _counting(program.rows[i].name))]
        activities = dot_products((row.terms for row in program.rows), point)
        stated = [fact.value or ZERO for fact in solution.row_facts]
        its = sorted(range(len(ours)), key=stated.__getitem__)
        ours.sort(key=activities.__getitem__)
        gaps = (stated[b] - stated[a] > (1 + abs(stated[a])) / 10**6 for a, b in pairwise(its))
        order: list[int | None] = [None] * len(ours)
        for start, end in pairwise([0, *(k for k, gap in enumerate(gaps, 1) if gap), len(ours)]):
            tied = sorted(its[start:end], key=lambda k: sign * solution.rows[k].value)
            for k, i in zip(tied, sorted(ours[start:end], key=duals.__getitem__), strict=True):
                order[k] = i
        yield order
    yield None


def _counting(name: str) -> str:
    """A key by which _C2 comes before _C10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name)


def _names(solution: Solution, program: LinearProgram) -> list[str]:
    """PuLP's LP file may have one more column than Cbc was given."""
    has_all = len(solution.columns) == len(program.columns)
    return [column.name for column in program.columns if column.name != "__dummy" or has_all]


def _fits(solution: Solution, program: LinearProgram, point: list[Rational]) -> bool:
    """Whether the point is nearly feasible, and has nearly the stated objective."""
    lines = [*(row.terms for row in program.rows), list(enumerate(c.cost for c in program.columns))]
    *activities, own = dot_products(lines, point)
    magnitudes = [abs(value) for value in point]
    *sizes, size = dot_products(([(j, abs(a)) for j, a in line] for line in lines), magnitudes)
    ranges: list[Row | Column] = [*program.rows, *program.columns]
    for item, value, scale in zip(ranges, activities + point, sizes + magnitudes, strict=True):
        slack = _LOOSE * (1 + scale)
        if item.lower is not None and value < item.lower - slack:
            return False
        if item.upper is not None and value > item.upper + slack:
            return False
    gaps = [abs(own + program.constant - stated) for stated in _stated(solution, program)]
    return min(gaps, default=ZERO) <= _LOOSE * (1 + size)
