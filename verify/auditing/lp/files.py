"""Audit a solver, or a solution file, on an LP file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from banditproof.model.errors import InputError
from banditproof.model.files.documents import FilePath, located
from banditproof.model.lp.answer import GAVE_UP, Answer, Digits, status_of
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.formats import pulp_numbers
from banditproof.model.lp.formats.entries import Solution
from banditproof.model.lp.formats.loading import (
    Choices,
    LpFile,
    meanings,
    options,
    require_agreement,
    settled,
)
from banditproof.model.lp.formats.matching import lists_the_objective, matches
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.lp.causes import explained
from banditproof.verify.auditing.lp.measures import MOST_DIGITS, PRIMAL, Audit, Auditor, judge
from banditproof.verify.auditing.lp.readings import BLIND, LpSource
from banditproof.verify.auditing.lp.solvers import REFUSED, solver_named

_HINTS = {
    "UNDEFINED": ". glpsol states one with --nopresol",
    "Status unknown": ". A newer Cbc writes this even where it prints that it proved infeasibility",
}


class _Restatement(NamedTuple):
    """The LP as a solution's solver may have had it, with notes on how the two were matched."""

    changes: Choices
    file: LpFile
    notes: tuple[str, ...]


def audit_solver(source: LpSource, name: str, seconds: float, auditor: Auditor) -> Audit:
    """Run a solver on the file, and judge its answer to the program as that solver reads it."""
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
    found = auditor.judge(file.program, answer)
    found = explained(found, file.program, source.misreadings(name, file))
    return _with_warnings(found, source, file, notes)


def audit_solution(source: LpSource, path: FilePath, auditor: Auditor) -> Audit:
    """Judge a solution file. It is refused if it is right under only some meanings of the LP."""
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
    judged, errors = [], []
    for made, file in meanings(lambda more: source.read(writer, **more), usual):
        try:
            with located(path):
                restated = source.restatements(writer, file, **made)
                judged.append((made, *_best(solution, restated, auditor, source.is_cplex)))
        except InputError as error:
            errors.append(error)
    if not judged:
        raise errors[0]
    with located(source.path):
        verdicts = [(made, "wrong" if audit.faults else "right") for made, _, audit in judged]
        require_agreement(usual, [(made, f"a {word} solution") for made, word in verdicts])
    made, (changes, file, notes), found = judged[0]
    is_of_the_point = bool({"point_objective", *PRIMAL} & {*found.faults})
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
    return _with_warnings(found, source, file, [f"{path}: {note}" for note in notes])


def _with_warnings(audit: Audit, source: LpSource, file: LpFile, notes: Sequence[str]) -> Audit:
    return replace(audit, warnings=(*(f"{source.path}: {w}" for w in file.warnings), *notes))


def _best(
    solution: Solution, files: Iterable[tuple[Choices, LpFile]], auditor: Auditor, is_cplex: bool
) -> tuple[_Restatement, Audit]:
    """Judge a solution on the first file that makes it right, or else the first that it fits."""
    fitting, errors = [], []

    def candidates() -> Iterator[tuple[_Restatement, LinearProgram, Answer]]:
        for changes, file in files:
            truth = auditor.truth(file.program)
            duals = truth.duals if isinstance(truth, Optimal) and is_cplex else None
            try:
                for answer, notes in matches(solution, file.program, duals):
                    yield (candidate := (_Restatement(changes, file, notes), file.program, answer))
                fitting.append(candidate)
            except InputError as error:
                errors.append(error)

    if right := auditor.first_right(candidates()):
        return right
    if not fitting:
        raise errors[0]
    restatement, program, answer = fitting[0]
    return restatement, auditor.judge(program, answer)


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
