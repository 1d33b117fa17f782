"""The public `audit`, of an LP file or of a program in memory."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.exact import RationalLike
from banditproof.model.files.documents import FilePath
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.findings import Tolerances
from banditproof.verify.auditing.lp import files
from banditproof.verify.auditing.lp.causes import explained
from banditproof.verify.auditing.lp.linprog_results import answer_of
from banditproof.verify.auditing.lp.measures import Audit, Auditor
from banditproof.verify.auditing.lp.readings import LpSource
from banditproof.verify.auditing.lp.rounding import allowing_for_rounding
from banditproof.verify.auditing.lp.solvers import solver_named


def audit(
    program: FilePath | LinearProgram,
    *,
    solver: str | None = None,
    solution: FilePath | Mapping[str, Any] | None = None,
    absolute: RationalLike = "1e-6",
    relative: RationalLike = "1e-6",
    digits: int | None = None,
    seconds: float = 60.0,
    reading: Mapping[str, str] | None = None,
    relax: bool = False,
) -> Audit:
    """Judge a solver's answer to an LP, or the answer that `solution` holds.

    The `program` is a file, whose `solution` is a file too. Or it is a `LinearProgram`, such as
    `from_linprog` gives, whose `solution` is the result of `scipy.optimize.linprog`.
    """
    auditor = Auditor(Tolerances.of(absolute, relative), digits)
    if solver is not None and solution is not None:
        raise InputError("give either a solver or a solution, and not both")
    if isinstance(program, str | PathLike):
        if isinstance(solution, Mapping):
            raise InputError("a result of linprog needs the program from from_linprog, not a file")
        source = LpSource(program, reading, relax)
        if solver is not None:
            return files.audit_solver(source, solver, seconds, auditor)
        if solution is None:
            raise InputError("give either a solver or a solution file")
        return files.audit_solution(source, solution, auditor)
    if not isinstance(program, LinearProgram):
        raise InputError(
            f"audit takes a path or a LinearProgram, not a {type(program).__name__}: "
            "from_linprog makes a program from arrays"
        )
    if reading or relax:
        raise InputError("reading and relax are for a file, and not for a program in memory")
    if solver is not None:
        with solver_named(solver, seconds) as running:
            answer = running.solve(program)
    elif isinstance(solution, Mapping):
        answer = answer_of(solution, program)
    else:
        raise InputError("give either a solver or, as the solution, the result of linprog")
    return explained(allowing_for_rounding(auditor.judge(program, answer), program), program)
