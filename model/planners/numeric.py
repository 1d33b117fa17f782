"""LP1 in floating point. The result has no certificate, but it is bracketed before it is returned.

HiGHS's tolerances are absolute, so it can call a wrong value optimal when a rare outcome matters.
Two passes over the places catch that. Neither has a tolerance: one runs the policies of HiGHS's
point, and the other finds the best policies at HiGHS's price for a play.
"""

from collections.abc import Sequence
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Rational, rational, to_float
from banditproof.model.lp.program import Column, LinearProgram
from banditproof.model.planners.chain import Move
from banditproof.model.planners.lp1 import Lp1, column_of

MAX_RELATIVE_ERROR = 1e-6
"""How far apart HiGHS's value and the two ends of the bracket may be."""

# Flows are chances, and deep states have very small ones, so every threshold is at its floor.
_OPTIONS = {
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


class _FloatMove(NamedTuple):
    reward: float
    successors: list[tuple[float, int]]


def solve_lp1_float(lp1: Lp1) -> float:
    """LP1's value according to HiGHS."""
    from banditproof.model.lp.highs import solve_highs  # numpy and HiGHS are slow to import

    # HiGHS's tolerances are absolute, and it reads a cost of 1e20 as infinite.
    scale = max(column.cost for column in lp1.program.columns) or ONE
    columns = [Column(column.name, column.cost / scale) for column in lp1.program.columns]
    solution = solve_highs(LinearProgram(columns, lp1.program.rows, maximize=True), _OPTIONS)
    if solution.status != "optimal":
        raise _refusal(f"HiGHS reports {solution.status!r}")
    moves = [_rounded(move, scale) for place in lp1.places for move in place.moves]
    estimates = (
        solution.objective,
        _attained(lp1, moves, solution.point.clip(min=0).tolist()),
        _priced_bound(lp1, moves, max(0.0, float(solution.duals[-1]))),
    )
    if not min(estimates) >= (1 - MAX_RELATIVE_ERROR) * max(estimates):
        raise _refusal("chances or rewards that matter are below HiGHS's tolerances")
    return to_float(scale * rational(repr(solution.objective)))


def _refusal(cause: str) -> LimitError:
    return LimitError(
        f"this LP1 is past the limit of floating point: {cause}. Solve it exactly instead"
    )


def _rounded(move: Move, scale: Rational) -> _FloatMove:
    successors = [(to_float(chance), place) for _, chance, place in move.successors]
    return _FloatMove(to_float(move.reward / scale), successors)


def _attained(lp1: Lp1, moves: Sequence[_FloatMove], point: Sequence[float]) -> float:
    """A lower bound: what the point earns once it is cut back to fit every row."""
    inflows = dict.fromkeys(lp1.starts.values(), 1.0)
    reward = plays = 0.0
    for index, place in enumerate(lp1.places):
        wait, play = column_of(index, False), column_of(index, True)
        inflow, outflow = inflows.get(index, 0.0), point[wait] + point[play]
        share = inflow / outflow if outflow > inflow else 1.0
        reward += place.copies * share * point[play] * moves[play].reward
        plays += place.copies * share * point[play]
        for column in wait, play:
            for chance, after in moves[column].successors:
                inflows[after] = inflows.get(after, 0.0) + share * point[column] * chance
    return reward / max(1.0, plays / lp1.instance.horizon)


def _priced_bound(lp1: Lp1, moves: Sequence[_FloatMove], price: float) -> float:
    """An upper bound: the best profit when each play costs `price`, plus the price of T plays."""
    values = [0.0] * len(lp1.places)
    for index in reversed(range(len(lp1.places))):
        idle, busy = (
            move.reward + sum(chance * values[after] for chance, after in move.successors)
            for move in (moves[column_of(index, False)], moves[column_of(index, True)])
        )
        values[index] = max(idle, busy - price)
    profit = sum(lp1.places[start].copies * values[start] for start in lp1.starts.values())
    return profit + price * lp1.instance.horizon
