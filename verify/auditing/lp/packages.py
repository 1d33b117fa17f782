"""The solvers that are Python packages, each as the function that a user would write for it."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np


def highs(problem: Any) -> dict[str, Any]:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    if solver.readModel(problem.path) == highspy.HighsStatus.kError:
        return {"status": "refused"}
    solver.run()
    found, model = solver.getSolution(), solver.getLp()
    values = dict(zip(model.col_names_, found.col_value, strict=False))
    is_named = set(values) == set(problem.column_names)
    point = [values[name] for name in problem.column_names] if is_named else found.col_value
    return {
        "status": solver.modelStatusToString(solver.getModelStatus()),
        "objective": solver.getInfo().objective_function_value,
        "point": point if len(point) == len(problem.column_names) else None,
        "duals": found.row_dual if len(found.row_dual) == len(problem.row_names) else None,
    }


def scipy(problem: Any) -> dict[str, Any]:
    from scipy.optimize import linprog
    from scipy.sparse import vstack

    sense, low, high = -1 if problem.maximize else 1, problem.row_lower, problem.row_upper
    equal = low == high
    above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
    found = linprog(
        sense * problem.cost,
        vstack([problem.matrix[above], -problem.matrix[below]]),
        np.concatenate([high[above], -low[below]]),
        problem.matrix[equal],
        high[equal],
        np.column_stack([problem.lower, problem.upper]),
    )
    if found.status != 0:
        return {"status": scipy_status(found.status, found.message)}
    duals, prices = np.zeros(len(low)), found.ineqlin.marginals
    duals[equal] = found.eqlin.marginals
    duals[above] += prices[: above.sum()]
    duals[below] -= prices[above.sum() :]
    objective = sense * found.fun + problem.constant
    return {"status": "optimal", "objective": objective, "point": found.x, "duals": sense * duals}


def scipy_status(status: int, message: str) -> str:
    """What `linprog` claims, or else its own words. Its code 2 is also that of a model error."""
    if "unbounded or infeasible" in message or (status == 3 and "If feasible" in message):
        return "infeasible or unbounded"
    claims = {} if "Model error" in message else {0: "optimal", 2: "infeasible", 3: "unbounded"}
    return claims.get(status, message or f"status {status}")


def scip(problem: Any) -> dict[str, Any]:
    """Solve with SCIP, which has no duals to give, since it presolves."""
    model = import_module("pyscipopt").Model()
    model.hideOutput()
    try:
        model.readProblem(problem.path)
    except OSError:
        return {"status": "refused"}
    model.optimize()
    if (status := model.getStatus()) != "optimal":
        return {"status": "infeasible or unbounded" if status == "inforunbd" else status}
    values = [(column.name, model.getVal(column)) for column in model.getVars()]
    point = by_name(values, problem.column_names)
    return {"status": status, "objective": model.getObjVal(), "point": point}


def glop(problem: Any) -> dict[str, Any]:
    """Solve through MathOpt. The model builder says "infeasible" where it may be unbounded."""
    mathopt = import_module("ortools.math_opt.python.mathopt")
    read = import_module("ortools.math_opt.io.python.mps_converter").mps_to_model_proto
    try:
        model = mathopt.Model.from_model_proto(read(Path(problem.path).read_bytes()))
    except Exception as error:  # the class of its errors is not public
        return {"status": "infeasible" if "Infeasible bounds" in str(error) else "refused"}
    try:
        found = mathopt.solve(model, mathopt.SolverType.GLOP)
    except Exception as error:  # OR-Tools can fail in translating its own error, which is first
        return {"status": f"error {error.__context__ or error}"}
    if (status := found.termination.reason.name.lower()) != "optimal":
        return {
            "status": f"{status} {found.termination.detail}" if status.endswith("error") else status
        }
    point = [(column.name, x) for column, x in found.variable_values().items()]
    duals = [(row.name, y) for row, y in found.dual_values().items()]
    return {
        "status": status,
        "objective": found.objective_value(),
        "point": by_name(point, problem.column_names),
        "duals": by_name(duals, problem.row_names),
    }


def by_name(pairs: list[tuple[str, float]], names: list[str]) -> list[float] | None:
    values = dict(pairs)
    return [values[name] for name in names] if values.keys() >= set(names) else None


def load_built_in(name: str) -> tuple[Callable[[Any], Any], str]:
    """A solver's function and its version. No other solver's package is imported."""
    if name == "highs":
        return highs, f"HiGHS {import_module('highspy').Highs().version()}"
    if name == "scipy":
        import_module("scipy.optimize")
        return scipy, f"scipy {import_module('scipy').__version__}"
    if name == "glop":
        import_module("ortools.math_opt.python.mathopt")
        return glop, f"GLOP of OR-Tools {import_module('ortools').__version__}"
    model = import_module("pyscipopt").Model()
    parts = model.getMajorVersion(), model.getMinorVersion(), model.getTechVersion()
    return scip, f"SCIP {'.'.join(map(str, parts))}"
