"""The numeric solver: round a program to numpy arrays and hand it to HiGHS. Nothing is checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import inf, nan

import highspy
import numpy as np
from numpy.typing import NDArray

from banditproof.model.exact import Rational, to_float
from banditproof.model.lp.program import LinearProgram

TIGHT = {
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
"""Every threshold at its floor. Flows are chances, and deep states have very small ones."""


@dataclass(frozen=True)
class FloatSolution:
    status: str
    """HiGHS's own word in lower case, such as "optimal", "infeasible" or "unbounded"."""
    objective: float
    point: NDArray[np.float64]
    duals: NDArray[np.float64]
    column_states: Sequence[str] = ()
    row_states: Sequence[str] = ()
    """The basis: "basic", or the bound that is met, such as "lower" or "upper"."""


def _array(numbers: Iterable[Rational | None], missing: float = 0.0) -> NDArray[np.float64]:
    return np.array([missing if n is None else to_float(n) for n in numbers], dtype=np.float64)


def solve_highs(program: LinearProgram, options: Mapping[str, float | str]) -> FloatSolution:
    columns, rows = program.columns, program.rows
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(columns), len(rows)
    model.sense_ = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    model.offset_ = to_float(program.constant)
    model.col_cost_ = _array(column.cost for column in columns)
    model.col_lower_ = _array((column.lower for column in columns), -inf)
    model.col_upper_ = _array((column.upper for column in columns), inf)
    model.row_lower_ = _array((row.lower for row in rows), -inf)
    model.row_upper_ = _array((row.upper for row in rows), inf)
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
    model.a_matrix_.index_ = np.array([j for row in rows for j, _ in row.terms], dtype=np.int32)
    model.a_matrix_.value_ = _array(a for row in rows for _, a in row.terms)

    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {value!r} for its option {name!r}")
    if solver.passModel(model) == highspy.HighsStatus.kError:  # it would go on to solve nothing
        return FloatSolution("model error", nan, _array([]), _array([]))
    solver.run()
    return FloatSolution(
        solver.modelStatusToString(solver.getModelStatus()).lower(),
        solver.getInfo().objective_function_value,
        np.array(solver.getSolution().col_value, dtype=np.float64),
        np.array(solver.getSolution().row_dual, dtype=np.float64),
        [state.name[1:].lower() for state in solver.getBasis().col_status],
        [state.name[1:].lower() for state in solver.getBasis().row_status],
    )
