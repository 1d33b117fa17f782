"""The solvers that are audited, by name. Each has a process of its own, and a time limit."""

from collections.abc import Callable

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.auditing.findings import time_limit
from banditproof.verify.auditing.lp.command_solvers import Cbc, Glpk, Soplex
from banditproof.verify.auditing.lp.function_solvers import FunctionSolver
from banditproof.verify.auditing.lp.numeric_solver import NumericSolver

BUILT_IN: dict[str, Callable[[str, float], NumericSolver]] = {
    **dict.fromkeys(["highs", "scipy", "scip", "glop"], FunctionSolver),
    "glpk": Glpk,
    "cbc": Cbc,
    "soplex": Soplex,
}


def solver_named(name: str, seconds: float) -> NumericSolver:
    if name not in BUILT_IN and ":" not in name:
        hint = suggestion(name, [*BUILT_IN, "MODULE:FUNCTION"])
        raise InputError(f"unknown solver {name!r}: {hint}")
    return BUILT_IN.get(name, FunctionSolver)(name, time_limit(seconds))
