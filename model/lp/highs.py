"""The numeric solver: round a program to floats and hand it to HiGHS. Nothing is checked."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass
from itertools import accumulate
from math import inf, nan
from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from highspy import Highs, HighsLp, HighsStatus, MatrixFormat, ObjSense
from numpy.typing import NDArray

from banditproof.model.exact import Rational, to_float
from banditproof.model.lp.program import LinearProgram

TIGHT = {
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}
"""Every threshold at its floor. Flows are chances, and deep states have very small ones."""

FEW_ENTRIES = 2000
"""A program with no more is solved within a blink, and a thread would add much to that."""

STOPPING_SECONDS = 0.5
"""How long an interrupt waits for HiGHS to stop. Its presolve does not listen."""


@dataclass(frozen=True)
class FloatSolution:
    status: str
    """HiGHS's own word in lower case, such as "optimal", "infeasible" or "unbounded"."""
    objective: float
    point: NDArray[np.float64]
    duals: NDArray[np.float64]


def _array(numbers: Iterable[Rational | None], missing: float = 0.0) -> list[float]:
    return [missing if n is None else to_float(n) for n in numbers]


class FloatProgram(NamedTuple):
    """A program as lists. Row i has the entries from `starts[i]` up to `starts[i + 1]`."""

    maximize: bool
    constant: float
    cost: list[float]
    lower: list[float]
    upper: list[float]
    row_lower: list[float]
    row_upper: list[float]
    starts: list[int]
    columns: list[int]
    entries: list[float]

    @classmethod
    def of(cls, program: LinearProgram, array: Callable[..., Any] = _array) -> "FloatProgram":
        columns, rows = program.columns, program.rows
        return cls(
            program.maximize,
            array([program.constant])[0],
            array(column.cost for column in columns),
            array((column.lower for column in columns), -inf),
            array((column.upper for column in columns), inf),
            array((row.lower for row in rows), -inf),
            array((row.upper for row in rows), inf),
            list(accumulate((len(row.terms) for row in rows), initial=0)),
            [j for row in rows for j, _ in row.terms],
            array([a for row in rows for _, a in row.terms]),
        )


def load(program: FloatProgram, options: Mapping[str, float | str]) -> Any:
    """HiGHS with the program in it. `None` if it refuses, as it would go on to solve nothing."""
    solver = Highs()
    for name, value in {"output_flag": False, **options}.items():
        if solver.setOptionValue(name, value) != HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {value!r} for its option {name!r}")
    model = HighsLp()
    model.num_col_, model.col_cost_ = len(program.cost), np.array(program.cost, dtype=np.float64)
    model.sense_ = ObjSense.kMaximize if program.maximize else ObjSense.kMinimize
    model.offset_ = program.constant
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    matrix = model.a_matrix_
    model.num_row_ = matrix.num_row_ = len(program.row_lower)
    matrix.format_, matrix.num_col_ = MatrixFormat.kRowwise, len(program.cost)
    matrix.start_, matrix.index_, matrix.value_ = program.starts, program.columns, program.entries
    return None if solver.passModel(model) == HighsStatus.kError else solver


def run(solver: Any) -> None:
    """Solve what is loaded, in a thread, since Python sees no Ctrl-C while it is within HiGHS.

    highspy's own `HandleKeyboardInterrupt` prints, swallows the interrupt, and calls into Python
    at every pivot.
    """
    if solver.getNumNz() <= FEW_ENTRIES:
        solver.run()
        return
    ended = Future[None]()

    def work() -> None:
        try:
            solver.run()
        except Exception as error:
            ended.set_exception(error)
        else:
            ended.set_result(None)

    try:
        Thread(target=work, daemon=True).start()
        ended.result()
    finally:
        if not ended.done():
            solver.cancelSolve()
            solver.HandleUserInterrupt = True
            wait([ended], STOPPING_SECONDS)


def solve_highs(program: LinearProgram, options: Mapping[str, float | str]) -> FloatSolution:
    solver = load(FloatProgram.of(program), options)
    if solver is None:
        return FloatSolution("model error", nan, np.zeros(0), np.zeros(0))
    run(solver)
    return FloatSolution(
        solver.modelStatusToString(solver.getModelStatus()).lower(),
        solver.getInfo().objective_function_value,
        np.array(solver.getSolution().col_value, dtype=np.float64),
        np.array(solver.getSolution().row_dual, dtype=np.float64),
    )
