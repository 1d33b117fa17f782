"""LP1 in floating point. The result has no certificate: the suite checks it on small instances."""

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, rational, to_float
from banditproof.model.lp.program import Column, LinearProgram
from banditproof.model.planners.lp1 import Lp1

# Flows are chances, and deep states have very small ones, so every threshold is at its floor.
_OPTIONS = {
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


def solve_lp1_float(lp1: Lp1) -> float:
    """LP1's value according to HiGHS."""
    from banditproof.model.lp.highs import solve_highs  # numpy and HiGHS are slow to import

    # HiGHS's tolerances are absolute, and it reads a cost of 1e20 as infinite.
    scale = max(column.cost for column in lp1.program.columns) or ONE
    columns = [Column(column.name, column.cost / scale) for column in lp1.program.columns]
    solution = solve_highs(LinearProgram(columns, lp1.program.rows, maximize=True), _OPTIONS)
    if solution.status != "optimal":
        raise LimitError(
            f"this LP1 is past the limit of floating point: HiGHS reports {solution.status!r}. "
            "Solve it exactly instead"
        )
    return to_float(scale * rational(repr(solution.objective)))
