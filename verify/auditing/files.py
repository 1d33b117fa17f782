"""Audit a solver, or a solution file, on an LP file."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import RationalLike
from banditproof.model.files.documents import FilePath, located
from banditproof.model.lp.answer import GAVE_UP, Answer, Digits, status_of
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.certificate import Certificate, Optimal
from banditproof.model.lp.formats import pulp_numbers
from banditproof.model.lp.formats.entries import Solution
from banditproof.model.lp.formats.matching import lists_the_objective, matches
from banditproof.model.lp.formats.meanings import (
    Choices,
    LpFile,
    meanings,
    options,
    require_agreement,
    settled,
)
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.causes import explained
from banditproof.verify.auditing.findings import Audit, Tolerances, judge
from banditproof.verify.auditing.readings import BLIND, READINGS, Source
from banditproof.verify.auditing.solvers import REFUSED, solver_named

__all__ = ["READINGS", "audit", "tolerances_of"]

MOST_DIGITS = 1000
_HINTS = {
    "UNDEFINED": ". glpsol states one with --nopresol",
    "Status unknown": ". A newer Cbc writes this even where it prints that it proved infeasibility",
}


class _Judge:
    def __init__(self, tolerances: Tolerances, digits: int | None) -> None:
        self.tolerances, self.digits = tolerances, digits
        self.truth: Callable[[LinearProgram], Certificate] = cache(solve_exactly)

    def __call__(self, program: LinearProgram, answer: Answer) -> Audit:
        if self.digits is not None:
            stated = Digits(exact.whole(min(self.digits, MOST_DIGITS), "the number of digits", 1))
            answer = replace(answer, digits=stated, objective_digits=stated)
        return judge(program, self.truth(program), answer, self.tolerances)


class _Trial(NamedTuple):
    """A solution, judged under one reading of the LP."""

    changes: Choices
    file: LpFile
    audit: Audit
    notes: tuple[str, ...]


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
    judged, source = _Judge(tolerances_of(absolute, relative), digits), Source(path, reading, relax)
    if solver is not None and solution is None:
        file, found = _of_a_solver(source, solver, seconds, judged)
    elif solution is not None and solver is None:
        file, found = _of_a_solution(source, solution, judged)
    else:
        raise InputError("give either a solver or a solution file")
    return replace(found, warnings=(*(f"{path}: {w}" for w in file.warnings), *found.warnings))


def _of_a_solver(source: Source, name: str, seconds: float, judged: _Judge) -> tuple[LpFile, Audit]:
    notes = []
    with solver_named(name, seconds) as running:
        with located(source.path):
            file = settled(lambda more: source.read(name, **more))
            is_told = (
                bool(BLIND.keys() & file.points)
                and file.program != source.read(name, **BLIND).program
            )
        is_rewritten = (source.relax or is_told) and running.reads_files
        answer = Answer(REFUSED) if is_rewritten else running.solve_file(file)
        if answer.status == REFUSED:
            why = "" if source.relax else ", since it refused the file itself"
            why = ", since no solver reads the file as its writer meant" if is_told else why
            why = ", since it reads no other format" if name == "glop" and source.is_cplex else why
            notes.append(f"{name} was given the program as plain MPS{why}")
            answer = running.solve(file.program)
    found = explained(judged(file.program, answer), file.program, source.misreadings(name, file))
    return file, replace(found, warnings=(*found.warnings, *notes))


def _of_a_solution(source: Source, path: FilePath, judged: _Judge) -> tuple[LpFile, Audit]:
    """It is refused if the LP's meaning is open, and decides whether the solution is right."""
    solution = read_solution(path)
    if status_of(words := solution.words.strip()) == GAVE_UP:
        hint = _HINTS.get(words, "")
        raise InputError(f"{path}: its status is {words!r}, which is no answer{hint}")
    writer = None if solution.is_generic else solution.writer
    with located(source.path):
        usual = source.read(writer)
        if lists_the_objective(solution, usual.program):
            usual = source.read(writer := "highs")
        is_silent = not (source.is_cplex or {"objsense", "sense-comment"} & {*usual.points})
        if is_turned := solution.says_maximum and is_silent:  # as by `glpsol --max`
            source.maximize = True
            usual = source.read(writer)
    trials, errors = [], []
    for made, file in meanings(lambda more: source.read(writer, **more), usual):
        try:
            with located(path):
                restated = source.restatements(writer, file, **made)
                trials.append((made, _best(solution, restated, judged, source.is_cplex)))
        except InputError as error:
            errors.append(error)
    if not trials:
        raise errors[0]
    with located(source.path):
        verdicts = [(made, "wrong" if it.audit.faults else "right") for made, it in trials]
        require_agreement(usual, [(made, f"a {word} solution") for made, word in verdicts])
    made, (changes, file, found, notes) = trials[0]
    is_of_the_point = any(kind.startswith(("point", "primal")) for kind in found.faults)
    is_in_doubt = found.faults and (source.is_cplex or is_of_the_point)
    optimum = getattr(found.exact, "objective", None) if is_in_doubt else None
    if optimum is not None and pulp_numbers.may_be_right(solution, file.program, optimum):
        raise InputError(f"{path}: {pulp_numbers.NO_ORDER}")
    if is_turned:
        notes += ("it states a maximum, and is judged as one, since the MPS file does not",)
    if changes:
        notes += (f"it is judged with {options(changes)}, which has the same optimal points",)
    found = explained(found, file.program, source.misreadings(writer, file, **made | changes))
    notes += tuple(_doubts(found, solution, file.program))
    return file, replace(found, warnings=(*found.warnings, *(f"{path}: {n}" for n in notes)))


def _best(
    solution: Solution, files: Iterable[tuple[Choices, LpFile]], judged: _Judge, is_cplex: bool
) -> _Trial:
    """Under the first of these that makes it right, or else the first that has its columns."""
    trials, errors = [], []
    for changes, file in files:
        truth = judged.truth(file.program)
        duals = truth.duals if isinstance(truth, Optimal) and is_cplex else None
        try:
            for answer, notes in matches(solution, file.program, duals):
                trial = _Trial(changes, file, judged(file.program, answer), notes)
                if not trial.audit.faults:
                    return trial
            trials.append(trial)
        except InputError as error:
            errors.append(error)
    if not trials:
        raise errors[0]
    return trials[0]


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
