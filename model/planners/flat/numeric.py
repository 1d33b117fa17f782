"""LP1 and LP2 in floating point. There is no certificate, but the result is bracketed first.

HiGHS's tolerances are absolute, so it can call a wrong value optimal when a rare outcome matters.
Two passes over the places catch that. Neither has a tolerance: one runs the policies of HiGHS's
point, and the other finds the best policies at HiGHS's price for a play.

The passes resemble `nearest_point` and the dynamic program in `pricing`, but stay apart from them.
Those two round near-ties on purpose, and a second opinion on HiGHS must have no such tolerance.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Rational, from_float, rational, to_float
from banditproof.model.execution.arm_process import Move
from banditproof.model.lp.editing import with_costs
from banditproof.model.lp.program import LinearProgram
from banditproof.model.planners.flat.flows import FlowLp

if TYPE_CHECKING:
    from banditproof.model.lp.highs import FloatSolution

MAX_RELATIVE_ERROR = 1e-6
"""How far apart HiGHS's value and the two ends of the bracket may be."""

MAX_SPREAD, MAX_PIVOTED_COLUMNS = 10**20, 500
"""Where numbers differ by more than that factor, HiGHS cannot lead the exact solver to the optimum.
Exact pivots must then do the work, and on more columns than these they take minutes or hours."""

_NEARLY_ALL = 1 - ONE / 10**9


class _FloatMove(NamedTuple):
    reward: float
    cost: int
    successors: list[tuple[float, int]]


def solve_lp1_float(lp1: FlowLp) -> float:
    """LP1's value from HiGHS, in floating point and with no certificate.

    It raises `LimitError` unless bounds from above and below confirm it to a relative 10⁻⁶.
    """
    return _solve(lp1)


def solve_lp2_float(lp2: FlowLp) -> float:
    """LP2's value from HiGHS, in floating point, and confirmed as in `solve_lp1_float`."""
    return _solve(lp2)


def _solve(lp: FlowLp) -> float:
    if not lp.program.columns:
        return 0.0
    scale, solution = _solve_scaled(lp.program)
    moves = [_rounded(move, scale) for place in lp.places for move in place.moves]
    estimates = (
        solution.objective,
        _attained(lp, moves, solution.point.clip(min=0).tolist()),
        _priced_bound(lp, moves, max(0.0, float(solution.duals[-1]))),
    )
    if not min(estimates) >= (1 - MAX_RELATIVE_ERROR) * max(estimates):
        raise _refusal("chances or rewards that matter are below HiGHS's tolerances")
    return to_float(scale * rational(repr(solution.objective)))


def require_within_reach(program: LinearProgram, arms: Iterable[Arm]) -> None:
    """Refuse an LP of these arms that only a great many exact pivots could solve."""
    if len(program.columns) <= MAX_PIVOTED_COLUMNS:
        return
    firsts = [(arm, branch) for arm in set(arms) for branch in arm.prior.branches(arm.prior.root)]
    payments = [paid for arm, branch in firsts if (paid := arm.bid * branch.outcome)]
    for numbers in payments, [branch.chance for _, branch in firsts]:
        if numbers and max(numbers) > MAX_SPREAD * min(numbers):
            raise LimitError(
                f"this LP is past the limit of {MAX_PIVOTED_COLUMNS:,} columns for arms whose "
                "chances or payments differ by a factor of over 10^20. Round those, or try a "
                "shorter horizon"
            )


def bound_from_above(program: LinearProgram, largest: int) -> float:
    return solve_from_above(program, largest)[0]


def solve_from_above(program: LinearProgram, largest: int) -> tuple[float, list[float]]:
    """The value and point of a maximum whose rows are ≤, and whose columns are in [0, `largest`].

    Whatever HiGHS's duals leave uncovered of a column's cost is charged in full. If that ceiling is
    not close to HiGHS's value, the value may be too low, and is refused.
    """
    scale, solution = _solve_scaled(program)
    uncovered, ceiling = [to_float(column.cost / scale) for column in program.columns], 0.0
    for row, dual in zip(program.rows, solution.duals.clip(min=0).tolist(), strict=True):
        ceiling += dual * to_float(row.upper or 0)
        for column, entry in row.terms if dual else ():
            uncovered[column] -= dual * to_float(entry)
    ceiling += largest * sum(max(0.0, cost) for cost in uncovered)
    if not abs(ceiling - solution.objective) <= MAX_RELATIVE_ERROR * ceiling:
        raise _refusal("chances or rewards that matter are below HiGHS's tolerances")
    return to_float(scale * rational(repr(solution.objective))), solution.point.tolist()


def nearest_point(lp: FlowLp, estimates: Sequence[float | Rational]) -> list[Rational]:
    """An exact point that meets the flow rows, from a float one that nearly does.

    Where nearly all of a place's inflow leaves it, or more, exactly all of it does.
    """
    inflows, point = dict.fromkeys(lp.starts.values(), ONE), []
    for index, place in enumerate(lp.places):
        own = estimates[lp.first_columns[index] : lp.first_columns[index + 1]]
        flows, inflow = (
            [max(ZERO, from_float(x) if isinstance(x, float) else x) for x in own],
            inflows.get(index, ZERO),
        )
        outflow = sum(flows, ZERO)
        share = inflow / outflow if outflow > inflow * _NEARLY_ALL else ONE
        for flow, move in zip(flows, place.moves, strict=True):
            point.append(share * flow)
            for _, chance, after in move.successors if flow else ():
                inflows[after] = inflows.get(after, ZERO) + point[-1] * chance
    return point


def _solve_scaled(program: LinearProgram) -> tuple[Rational, "FloatSolution"]:
    scale, solution = propose_scaled(program)
    if solution.status != "optimal":
        raise _refusal(f"HiGHS reports {solution.status!r}")
    return scale, solution


def propose_scaled(program: LinearProgram) -> tuple[Rational, "FloatSolution"]:
    """The largest cost, and HiGHS's optimum with every cost divided by it."""
    from banditproof.model.lp.highs import TIGHT, solve_highs  # numpy and HiGHS are slow to import

    # HiGHS's tolerances are absolute, and it reads a cost of 1e20 as infinite.
    scale = max(column.cost for column in program.columns) or ONE
    return scale, solve_highs(with_costs(program, lambda cost: cost / scale), TIGHT)


def _refusal(cause: str) -> LimitError:
    return LimitError(
        f"this LP is past the limit of floating point: {cause}. Solve it exactly instead"
    )


def _rounded(move: Move, scale: Rational) -> _FloatMove:
    successors = [(to_float(chance), place) for _, chance, place in move.successors]
    return _FloatMove(to_float(move.reward / scale), move.cost, successors)


def _attained(lp: FlowLp, moves: Sequence[_FloatMove], point: Sequence[float]) -> float:
    """A lower bound: what the point earns once it is cut back to fit every row."""
    inflows = dict.fromkeys(lp.starts.values(), 1.0)
    reward = plays = 0.0
    for index, place in enumerate(lp.places):
        columns = range(lp.first_columns[index], lp.first_columns[index + 1])
        inflow, outflow = inflows.get(index, 0.0), sum(point[column] for column in columns)
        share = inflow / outflow if outflow > inflow else 1.0
        for column in columns:
            flow, move = share * point[column], moves[column]
            reward += place.copies * flow * move.reward
            plays += place.copies * flow * move.cost
            for chance, after in move.successors:
                inflows[after] = inflows.get(after, 0.0) + flow * chance
    return reward / max(1.0, plays / lp.instance.horizon)


def _priced_bound(lp: FlowLp, moves: Sequence[_FloatMove], price: float) -> float:
    """An upper bound: the best profit when each play costs `price`, plus the price of T plays."""
    values = [0.0] * len(lp.places)
    for index in reversed(range(len(lp.places))):
        for reward, cost, successors in moves[
            lp.first_columns[index] : lp.first_columns[index + 1]
        ]:
            onward = sum(chance * values[after] for chance, after in successors)
            values[index] = max(values[index], reward - price * cost + onward)
    profit = sum(lp.places[start].copies * values[start] for start in lp.starts.values())
    return profit + price * lp.instance.horizon
