"""Ask HiGHS for a basis. Nothing that it says is believed, so numbers are rounded freely."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

from banditproof.model.exact import ONE, Rational
from banditproof.model.lp.highs import FloatProgram, load, run
from banditproof.model.lp.vertex import BASIC, LOWER, UPPER, Form, Vertex

HUGE = 1e19
"""Costs and entries are cut to this size, which HiGHS still takes to be finite."""

MOST_GROWTH = 2**36
"""The most by which one round of refinement magnifies the errors beyond the round before."""

_OPTIONS = {"small_matrix_value": 1e-12, "large_matrix_value": inf}
_FALLBACKS: list[dict[str, Any]] = [
    {"presolve": "off"},
    {"presolve": "off", "simplex_strategy": 4},  # primal
    {"presolve": "off", "solver": "ipm", "ipm_iteration_limit": 1000},
]
_STATES = {1: BASIC, 2: UPPER}


class Proposal(NamedTuple):
    states: list[str] | None
    is_optimal: bool


def _floats(numbers: Iterable[Rational | None], missing: float = 0.0) -> list[float]:
    given = list(numbers)
    try:
        return [missing if number is None else float(number) for number in given]
    except OverflowError:
        most = ONE * 10**300
        return _floats((None if n is None else max(-most, min(most, n)) for n in given), missing)


def _clipped(numbers: list[float], least: float, most: float) -> list[float]:
    if not numbers or (least <= min(numbers) and max(numbers) <= most):
        return numbers
    return [max(least, min(most, number)) for number in numbers]


class Proposer:
    def __init__(self, form: Form) -> None:
        rounded = FloatProgram.of(form.program, _floats)
        cost, entries = (_clipped(part, -HUGE, HUGE) for part in (rounded.cost, rounded.entries))
        self.form, self.rounded = form, rounded._replace(cost=cost, entries=entries, constant=0.0)
        self._scales = ONE, ONE

    def first(self) -> Proposal:
        """Presolve can settle a program without a basis, and a method can fail: so try others."""
        proposal = _run(self.rounded, {})
        for options in _FALLBACKS:
            if proposal.is_optimal or (proposal.states and options is not _FALLBACKS[0]):
                break
            proposal = _run(self.rounded, options)
        return proposal

    def refined(self, vertex: Vertex) -> Proposal:
        """Iterative refinement: the same LP, moved to the vertex, with its errors magnified.

        Each row becomes an equation with a column for its activity, which can carry a cost.
        """
        form, rounded = self.form, self.rounded
        reduced = vertex.reduced_costs(form.costs, vertex.duals)
        primal = _scale(vertex.violations.values(), self._scales[0])
        dual = _scale(vertex.improving(reduced).values(), self._scales[1])
        self._scales = primal, dual
        pairs = list(zip(form.ranges, vertex.values, strict=True))
        lower = (None if v.lower is None else (v.lower - x) * primal for v, x in pairs)
        upper = (None if v.upper is None else (v.upper - x) * primal for v, x in pairs)
        height = len(form.program.rows)
        columns, entries, zeros = list[int](), list[float](), [0.0] * height
        for i, (first, end) in enumerate(pairwise(rounded.starts)):
            columns += [*rounded.columns[first:end], form.width + i]
            entries += [*rounded.entries[first:end], -1.0]
        moved = FloatProgram(
            False,
            0.0,
            _clipped(_floats(rate * dual for rate in reduced), -1e12, 1e12),
            _clipped(_floats(lower, -inf), -inf, HUGE),
            _clipped(_floats(upper, inf), -HUGE, inf),
            zeros,
            zeros,
            [first + i for i, first in enumerate(rounded.starts)],
            columns,
            entries,
        )
        states, is_optimal = _run(moved, {}, [*vertex.states, *[LOWER] * height])
        if states is not None:  # an equation's own slack can stand in the basis for its column
            for i, state in enumerate(states[len(reduced) :]):
                states[form.width + i] = BASIC if state == BASIC else states[form.width + i]
            del states[len(reduced) :]
        return Proposal(states, is_optimal)


def _scale(errors: Iterable[Rational], before: Rational) -> Rational:
    """A power of 2 that brings the worst error up to about 1."""
    worst = max(map(abs, errors), default=None)
    if worst is None:
        return before
    bits = int(worst.denominator).bit_length() - int(worst.numerator).bit_length()
    return min(before * MOST_GROWTH, ONE * 2 ** max(0, bits))


def _run(program: FloatProgram, options: dict[str, Any], start: Sequence[str] = ()) -> Proposal:
    width, size = len(program.cost), len(program.cost) + len(program.row_lower)
    solver = load(program, {**_OPTIONS, **options, "simplex_iteration_limit": 1000 + 50 * size})
    if solver is None:
        return Proposal(None, False)
    if start:
        basis, codes = HighsBasis(), HighsBasisStatus
        named = {BASIC: codes.kBasic, UPPER: codes.kUpper, LOWER: codes.kLower}
        basis.col_status = [named[state] for state in start[:width]]
        basis.row_status = [named[state] for state in start[width:]]
        solver.setBasis(basis)
    run(solver)
    basis = solver.getBasis()
    states = [_STATES.get(int(code), LOWER) for code in basis.col_status + basis.row_status]
    is_optimal = solver.getModelStatus() == HighsModelStatus.kOptimal
    return Proposal(states if basis.valid and len(states) == size else None, is_optimal)
