"""Flat LPs by general solvers: HiGHS in floating point, or exact pivots from its answer.

HiGHS's tolerances are absolute, so it can call a wrong value optimal when a rare outcome matters.
Its value is therefore bracketed first, by bounds that have no tolerance.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from banditproof.model.arms.arm import Arm
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Rational, rational, to_float
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.editing import with_costs
from banditproof.model.lp.program import LinearProgram
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.pricing import Pricing

if TYPE_CHECKING:
    from banditproof.model.lp.highs import FloatSolution

MAX_RELATIVE_ERROR = 1e-6
"""How far apart HiGHS's value and the two ends of the bracket may be."""

MAX_SPREAD, MAX_PIVOTED_COLUMNS = 10**20, 500
"""Where numbers differ by more than that factor, HiGHS cannot lead the exact solver to the optimum.
Exact pivots must then do the work, and on more columns than these they take minutes or hours."""


def solve_lp1_float(lp1: FlowLp) -> float:
    """LP1's value from HiGHS, in floating point and with no certificate.

    It raises `LimitError` unless bounds from above and below confirm it to a relative 10⁻⁶.
    """
    return _solve(lp1)


def solve_lp2_float(lp2: FlowLp) -> float:
    """LP2's value from HiGHS, in floating point, and confirmed as in `solve_lp1_float`."""
    return _solve(lp2)


def _solve(lp: FlowLp) -> float:
    """HiGHS's value, which must agree with what its point earns and with the bound at its price."""
    if not lp.program.columns:
        return 0.0
    scale, solution = _solve_scaled(lp.program)
    pricing, horizon = Pricing(lp, in_float=True, unit=scale), lp.instance.horizon
    _, reward, plays = pricing.fitted(solution.point.clip(min=0).tolist())
    values, _ = pricing.best_moves(price := max(0.0, float(solution.duals[-1])))
    profit = sum(lp.places[start].copies * values[start] for start in lp.starts.values())
    estimates = solution.objective, reward / max(1.0, plays / horizon), profit + price * horizon
    if not min(estimates) >= (1 - MAX_RELATIVE_ERROR) * max(estimates):
        raise _refusal("chances or rewards that matter are below HiGHS's tolerances")
    return to_float(scale * rational(repr(solution.objective)))


def solve_with_pivots(program: LinearProgram, arms: Iterable[Arm]) -> Optimal:
    """Solve an LP of these arms exactly, unless that would take a great many exact pivots."""
    from banditproof.model.lp.basis import solve_exactly

    firsts = [(arm, branch) for arm in set(arms) for branch in arm.prior.branches(arm.prior.root)]
    payments = [paid for arm, branch in firsts if (paid := arm.bid * branch.outcome)]
    for numbers in payments, [branch.chance for _, branch in firsts]:
        is_spread = numbers and max(numbers) > MAX_SPREAD * min(numbers)
        if is_spread and len(program.columns) > MAX_PIVOTED_COLUMNS:
            raise LimitError(
                f"this LP is past the limit of {MAX_PIVOTED_COLUMNS:,} columns for arms whose "
                "chances or payments differ by a factor of over 10^20. Round those, or try a "
                "shorter horizon"
            )
    certificate = solve_exactly(program)
    assert isinstance(certificate, Optimal)  # playing nothing is feasible, and flows are bounded
    return certificate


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
