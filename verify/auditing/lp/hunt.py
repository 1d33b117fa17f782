"""The hunt for a program that a solver gets wrong. Its catch is saved with a certificate."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from random import Random
from typing import Any

from banditproof.model import exact
from banditproof.model.files.documents import write_text
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.formats.certificates import save_certificate
from banditproof.model.lp.formats.loading import LpFile, parse_lp
from banditproof.model.lp.formats.writing import made_portable
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.findings import UNKNOWN, WITHIN_TOLERANCE, WRONG, Tolerances, worst
from banditproof.verify.auditing.hunt import Catch, hunt
from banditproof.verify.auditing.lp.causes import explained
from banditproof.verify.auditing.lp.generators import FAMILIES
from banditproof.verify.auditing.lp.measures import Audit, judge
from banditproof.verify.auditing.lp.simpler_programs import shrink
from banditproof.verify.auditing.lp.solvers import (
    BUILT_IN,
    REFUSED,
    FloatWriter,
    NumericSolver,
    solver_named,
)
from banditproof.verify.parallel.spread import FOUND, Spread
from banditproof.verify.witnesses.files import try_saving, unused_path

BLOCK = 100
"""The programs in one shard."""

NARROW = "narrow"
"""A point within the tolerances of an infeasible LP. Every solver gives those, so a hunt counts
them apart, and goes on."""

_CERTIFICATE = ".certificate.json"


@dataclass(frozen=True)
class SolverHunt:
    seed: int
    tally: Counter[str]
    version: str | None
    catch: Catch[LpFile, Audit] | None = None
    family: str | None = None
    """That of the catch."""
    witness: Path | None = None
    certificate: Path | None = None
    """The files of the catch and of its truth, if they could be saved."""

    @property
    def finding(self) -> str:
        if self.tally.keys() <= {NARROW}:
            return UNKNOWN
        return worst(WITHIN_TOLERANCE if each == NARROW else each for each in self.tally)


def hunt_solver(
    solver: NumericSolver, tolerances: Tolerances, spread: Spread, *, cases: int, seed: int
) -> SolverHunt:
    passed_as_shards = Counter[str]()

    def generate() -> Iterator[LpFile]:
        """The first block, since a plain bug shows before any worker could start, and then each
        other block that does not pass as a shard."""
        yield from _block(solver, seed, cases, 0, spread.show)
        sizes, starts = list(map(exact.show, tolerances)), range(BLOCK, cases, BLOCK)
        common = solver.name, solver.version, solver.seconds, sizes, seed, cases
        blocks = [(*common, start) for start in starts]
        is_ours = solver.name in BUILT_IN  # what a user's solver imports is not known
        tallies = spread.values(
            "the hunt", hunt_block, blocks, _own_file(solver.name), resumable=is_ours
        )
        for start, tally in zip_longest(starts, tallies):
            if tally in (None, FOUND):
                yield from _block(solver, seed, cases, start, spread.show)
            else:
                passed_as_shards.update(tally)

    def simplify(file: LpFile, fails: Callable[[LpFile], bool]) -> None:
        spread.show("shrinking")
        shrink(file.program, lambda program: fails(_as_a_file(solver, program)))

    tally, catch = hunt(generate(), partial(_judge, solver, tolerances), simplify, solver.restart)
    tally += passed_as_shards
    if catch is None:
        return SolverHunt(seed, tally, solver.version)
    file, audit = catch.case, explained(catch.judgement, catch.case.program)

    def save() -> Path:
        path = unused_path(spread.out, f"{Path(solver.name).name}-seed{seed}", ".mps", file.text)
        write_text(path, file.text)
        save_certificate(path.with_suffix(_CERTIFICATE), audit.exact)
        return path

    catch, family = replace(catch, judgement=audit), _family(tally.total() - 1, cases)
    witness = try_saving(save)
    certificate = witness and witness.with_suffix(_CERTIFICATE)
    return SolverHunt(seed, tally, solver.version, catch, family, witness, certificate)


def hunt_block(
    path: Path | None,
    name: str,
    version: str | None,
    seconds: float,
    sizes: list[str],
    seed: int,
    cases: int,
    start: int,
    _: float,
) -> Any:
    """A shard: the tally of one block, if this version of the solver gets nothing in it wrong."""
    name = name if path is None else f"{path}:{name.rpartition(':')[2]}"
    with solver_named(name, seconds) as solver:
        tally, tolerances = Counter[str](), Tolerances.of(*sizes)
        for file in _block(solver, seed, cases, start, lambda _: None):
            tally[_judge(solver, tolerances, file).finding] += 1
            if tally[WRONG] or solver.version != version:
                return FOUND
        return dict(tally)


def _block(
    solver: NumericSolver, seed: int, cases: int, start: int, show: Callable[[str], None]
) -> Iterator[LpFile]:
    """The programs of one block. The solver starts it afresh, wherever it is run."""
    solver.restart()
    for case in range(start, min(start + BLOCK, cases)):
        show(f"{case + 1}/{cases} {(family := _family(case, cases))}")
        yield _as_a_file(solver, FAMILIES[family](Random(f"{seed} {case}")))


def _family(case: int, cases: int) -> str:
    return list(FAMILIES)[case * len(FAMILIES) // cases]


def _as_a_file(solver: NumericSolver, program: LinearProgram) -> LpFile:
    """The program as its file has it. That is what is judged, so that the file replays."""
    plain = made_portable(program) if solver.reads_files else program
    return parse_lp(FloatWriter(plain, "mps").text(), cplex=False)


def _judge(solver: NumericSolver, tolerances: Tolerances, file: LpFile) -> Audit:
    if (answer := solver.solve_file(file)).status == REFUSED:
        answer = solver.solve(file.program)
    audit = judge(file.program, solve_exactly(file.program), answer, tolerances)
    return replace(audit, finding=NARROW) if audit.is_narrow else audit


def _own_file(name: str) -> Path | None:
    """The file of a user's solver, if it is one that a cluster has to be sent."""
    place = name.rpartition(":")[0].rstrip(":")
    path = Path(place if place.endswith(".py") else f"{place}.py")
    return path if place and path.is_file() else None
