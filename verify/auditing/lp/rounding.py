"""Do not blame a solver for the rounding in its data.

As floats, 0.1 + 0.2 = 0.3 is infeasible, and a solver that says otherwise has done what its user
meant. So an answer that is wrong for a program in memory is tried on neighbours of that program,
whose numbers differ from its own only by rounding. Each is solved exactly, like any other.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from banditproof.model import exact
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp import answer as said
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.certificate import Certificate, Infeasible, Optimal, Unbounded
from banditproof.model.lp.editing import (
    Item,
    boxed,
    cone,
    with_bounds,
    with_costs,
    with_range,
    with_terms,
)
from banditproof.model.lp.program import LinearProgram
from banditproof.model.lp.sparse import Vector
from banditproof.model.lp.vertex import Form
from banditproof.verify.auditing.findings import WITHIN_TOLERANCE, worst
from banditproof.verify.auditing.lp.causes import Neighbour, right_for
from banditproof.verify.auditing.lp.measures import Audit

DOUBLE, SINGLE = ONE / 10**13, ONE / 2**22
"""What some hundreds of roundings do to a float64, and a few to a float32, as a share of it."""

FAR = 10**9
"""Rows that only rounding keeps from being parallel meet beyond this."""


def allowing_for_rounding(audit: Audit, program: LinearProgram) -> Audit:
    """The audit against a neighbour for which a wrong answer is right, or else as it was."""
    others = ((words, other) for words, other in _neighbours(audit, program) if other != program)
    if (found := right_for(audit, others)) is None:
        return audit
    words, other = found
    warning = (
        f"with every number taken exactly, {next(iter(audit.faults.values()))}. "
        f"The answer passes because it is right if {words}"
    )
    finding = worst([other.finding, WITHIN_TOLERANCE])
    return replace(
        other, finding=finding, exact=audit.exact, nearby=other.exact, warnings=(warning,)
    )


def _neighbours(audit: Audit, program: LinearProgram) -> Iterator[Neighbour]:
    yield "each float stands for the decimal that it prints as", _mapped(program, _as_printed)
    yield "each number is rounded to a float", _mapped(program, _as_float)
    yield "bounds of 1e20 or more are infinite", with_bounds(program, _unless_huge)
    for neighbour in _nudged(program, audit.exact, audit.answer):
        yield "the numbers are moved by no more than their rounding error", neighbour


def _as_float(number: Rational) -> Rational:
    with suppress(OverflowError):
        return exact.from_float(exact.nearest_float(number))
    return number


def _as_printed(number: Rational) -> Rational:
    with suppress(OverflowError):
        if exact.from_float(nearest := exact.nearest_float(number)) == number and _doubt(number):
            return exact.decimal(repr(nearest))
    return number


def _unless_huge(bound: Rational, outward: int) -> Rational | None:
    return None if outward * bound >= 10**20 else bound


def _doubt(number: Rational) -> Rational:
    """How far rounding may have moved it. Integers and short binary fractions were not rounded."""
    top, bottom = abs(int(number.numerator)), int(number.denominator)
    if bottom == 1 and top <= 2**53:
        return ZERO
    if bottom > 1 and bottom.bit_count() == 1 and top.bit_length() <= 24:
        return abs(number) * SINGLE if top.bit_length() > 16 else ZERO
    return abs(number) * DOUBLE


def _mapped(program: LinearProgram, change: Callable[[Rational], Rational]) -> LinearProgram:
    moved = with_costs(with_bounds(program, lambda bound, _: change(bound)), change)
    rows = (with_terms(row, {j: change(a) for j, a in row.terms}) for row in moved.rows)
    return replace(moved, rows=tuple(rows))


def _nudged(
    program: LinearProgram, truth: Certificate, answer: said.Answer
) -> Iterator[LinearProgram]:
    """Neighbours that each restore some equation that holds only up to rounding."""
    origin = (ZERO,) * len(program.columns)
    if answer.status == said.OPTIMAL:
        priced = program if answer.duals is None else _with_costs_covered(program, answer.duals)
        yield _loosened(priced, answer.point or origin)
        if isinstance(truth, Unbounded):
            costs = _cancelled(dict(enumerate(c.cost for c in program.columns)), truth.ray)
            columns = (replace(column, cost=costs[j]) for j, column in enumerate(program.columns))
            yield replace(program, columns=tuple(columns))
    elif isinstance(truth, Infeasible):
        yield _loosened(program, origin)
    else:
        is_far = any(abs(x) > FAR for x in truth.point)
        if answer.status != said.INFEASIBLE:
            yield _loosened(_with_a_ray(program), origin if is_far else truth.point)
        if answer.status != said.UNBOUNDED and is_far:
            yield _with_rows_dependent(program)


def _cancelled(line: Vector, vector: Sequence[Rational]) -> Vector:
    """The line, moved so that its product with the vector is 0, if its doubts allow that."""
    excess = sum((a * vector[k] for k, a in line.items()), ZERO)
    room = sum((_doubt(a) * abs(vector[k]) for k, a in line.items()), ZERO)
    if not 0 < abs(excess) <= room:
        return line
    return {
        k: a - excess / room * _doubt(a) * ((vector[k] > 0) - (vector[k] < 0))
        for k, a in line.items()
    }


def _loosened(program: LinearProgram, point: Sequence[Rational]) -> LinearProgram:
    """Each range is widened by the doubt in its bounds, and in its terms at this point."""

    def widened(item: Item, by: Rational) -> Item:
        lower = None if item.lower is None else item.lower - by - _doubt(item.lower)
        upper = None if item.upper is None else item.upper + by + _doubt(item.upper)
        return with_range(item, lower, upper)

    rows = (
        widened(row, sum((_doubt(a) * abs(point[j]) for j, a in row.terms), ZERO))
        for row in program.rows
    )
    columns = (widened(column, ZERO) for column in program.columns)
    return replace(program, columns=tuple(columns), rows=tuple(rows))


def _with_costs_covered(program: LinearProgram, duals: Sequence[Rational]) -> LinearProgram:
    """The program in which each reduced cost that is within the doubt of its terms is 0."""
    columns = []
    for column, line in zip(program.columns, Form(program).columns, strict=True):
        charge = sum((a * duals[i] for i, a in line), ZERO)
        room = sum((_doubt(a) * abs(duals[i]) for i, a in line), _doubt(column.cost))
        is_covered = abs(column.cost - charge) <= room
        columns.append(replace(column, cost=charge) if is_covered else column)
    return replace(program, columns=tuple(columns))


def _with_a_ray(program: LinearProgram) -> LinearProgram:
    """Find the best direction that only rounding blocks, and turn the rows out of its way."""
    directions = _loosened(cone(program), [ONE / 100] * len(program.columns))
    best = solve_exactly(boxed(directions, ONE))
    assert isinstance(best, Optimal)
    ray = [x if abs(x) * FAR > 1 else ZERO for x in best.point]
    rows = (with_terms(row, _cancelled(dict(row.terms), ray)) for row in program.rows)
    return replace(program, rows=tuple(rows))


def _with_rows_dependent(program: LinearProgram) -> LinearProgram:
    """Make the rows cancel that rule out every near point, and that nearly cancel already."""
    if not isinstance(proof := solve_exactly(boxed(program, ONE * FAR)), Infeasible):
        return program
    lines = [_cancelled(dict(line), proof.multipliers) for line in Form(program).columns]
    rows = (
        with_terms(row, {j: lines[j][i] for j, _ in row.terms})
        for i, row in enumerate(program.rows)
    )
    return replace(program, rows=tuple(rows))
