"""Audit a solver, or a solution file, on an LP file."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import RationalLike
from banditproof.model.files.documents import FilePath, located, read_text
from banditproof.model.lp.answer import GAVE_UP, Answer, Digits
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.formats.loading import LpFile, is_cplex, parse_lp
from banditproof.model.lp.formats.matching import lists_the_objective, to_answer
from banditproof.model.lp.formats.reading import CHOICES, Reading
from banditproof.model.lp.formats.solutions import Solution, read_solution
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.causes import Change, explained
from banditproof.verify.auditing.findings import Audit, Tolerances, judge
from banditproof.verify.auditing.solvers import REFUSED, solver_named

READINGS: dict[str, dict[str, str]] = {
    "highs": {
        "infinity": "1e20",
        "negative-upper": "zero",
        "later-sets": "merged",
        "repeated-bound": "first",
        "binary-bounds": "kept",
    },
    "glpk": {
        "infinity": "never",
        "negative-upper": "zero",
        "objective-rhs": "as-written",
        "integer-upper": "one",
        "binary-bounds": "kept",
    },
    "cbc": {"late-free": "lower-side"},
    "scip": {"infinity": "1e20", "negative-upper": "zero", "repeated-bound": "last"},
    "gurobi": {"infinity": "1e20"},
    "scipy": {"infinity": "1e20"},
    "esolver": {"infinity": "never"},
}
"""Where a solver departs from our defaults on a point that the format leaves open. To drop a
number, a sense or a name that the file plainly gives is no reading, and is not here."""

MOST_DIGITS = 1000
_ONLY_IN_MPS = "negative-upper", "repeated-bound"
"""The LP format has rules for these."""


class _Source:
    def __init__(self, path: FilePath, chosen: Mapping[str, str] | None, relax: bool) -> None:
        self.path, self.chosen, self.relax = path, Reading.of(chosen).chosen, relax
        with located(path):
            self.text = read_text(path)
            self.is_cplex = is_cplex(self.text, path)

    def read(self, solver: str, **changes: str) -> LpFile:
        own = {
            p: c
            for p, c in READINGS.get(solver, {}).items()
            if not (self.is_cplex and p in _ONLY_IN_MPS)
        }
        with located(self.path):
            reading = own | self.chosen | changes
            return parse_lp(self.text, cplex=self.is_cplex, reading=reading, relax=self.relax)

    def misreadings(self, solver: str, file: LpFile) -> Iterator[Change]:
        for point in file.points:
            for choice in CHOICES[point]:
                with suppress(InputError):
                    if (other := self.read(solver, **{point: choice}).program) != file.program:
                        yield f"if the file were read with {point}={choice}", other


def audit(
    path: FilePath,
    *,
    solver: str | None = None,
    solution: FilePath | None = None,
    absolute: RationalLike = "1e-6",
    relative: RationalLike = "1e-6",
    digits: int | None = None,
    seconds: float = 60.0,
    reading: Mapping[str, str] | None = None,
    relax: bool = False,
) -> Audit:
    """Judge a solver's answer to the LP in a file, or the answer that `solution` holds."""
    tolerances, source, notes = tolerances_of(absolute, relative), _Source(path, reading, relax), []
    if solver is not None and solution is None:
        with solver_named(solver, seconds) as running:
            file = source.read(solver)
            answer = Answer(REFUSED) if relax and running.reads_files else running.solve_file(file)
            if answer.status == REFUSED:
                why = "" if relax else ", since it refused the file itself"
                notes.append(f"{solver} was given the program as plain MPS{why}")
                answer = running.solve(file.program)
    elif solution is not None and solver is None:
        found = read_solution(solution)
        file = source.read(solver := found.writer)
        if lists_the_objective(found, file.program):
            file = source.read(solver := "highs")
        with located(solution):
            answer = to_answer(found, file.program)
            if answer.status == GAVE_UP:
                hint = ". glpsol states one with --nopresol" * (answer.detail == "UNDEFINED")
                raise InputError(f"its status is {answer.detail!r}, which is no answer{hint}")
    else:
        raise InputError("give either a solver or a solution file")
    if digits is not None:
        stated = Digits(exact.whole(min(digits, MOST_DIGITS), "the number of digits", least=1))
        answer = replace(answer, digits=stated, objective_digits=stated)
    judged = judge(file.program, solve_exactly(file.program), answer, tolerances)
    judged = explained(judged, file.program, source.misreadings(solver, file))
    if solution is not None:
        notes += [f"{solution}: {words}" for words in _doubts(judged, found, file.program)]
    return replace(judged, warnings=(*(f"{path}: {words}" for words in file.warnings), *notes))


def _doubts(judged: Audit, found: Solution, program: LinearProgram) -> Iterator[str]:
    """What about a solution file, and not about its solver, may have decided the finding."""
    if judged.faults:
        is_short = found.is_sparse and "point_objective" in judged.faults
        if found.ends_in_a_line or (is_short and "objective" not in judged.faults):
            yield "it may be cut short: " + (
                "its last line has no end" if found.ends_in_a_line else "what it leaves out is 0"
            )
    elif (shown := judged.answer.digits.significant) < MOST_DIGITS:
        every = Digits(MOST_DIGITS)
        taken_whole = replace(judged.answer, digits=every, objective_digits=every)
        if judge(program, judged.exact, taken_whole, judged.tolerances).faults:
            yield f"it passes only by the allowance for its {shown} digits: see --digits"


def tolerances_of(absolute: RationalLike, relative: RationalLike) -> Tolerances:
    return Tolerances(
        exact.non_negative(absolute, "the absolute tolerance"),
        exact.non_negative(relative, "the relative tolerance"),
    )
