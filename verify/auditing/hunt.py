"""Find a program that a solver gets wrong, shrink it, and save it with its certificate."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from random import Random
from typing import Any

from banditproof.model import exact
from banditproof.model.files.documents import write_text
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.formats.certificates import save_certificate
from banditproof.model.lp.formats.loading import parse_lp
from banditproof.model.lp.formats.meanings import LpFile
from banditproof.model.lp.formats.writing import made_portable
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing import findings
from banditproof.verify.auditing.causes import explained
from banditproof.verify.auditing.findings import Audit, Tolerances
from banditproof.verify.auditing.generators import FAMILIES
from banditproof.verify.auditing.numeric_solver import FloatWriter
from banditproof.verify.auditing.simpler_programs import shrink
from banditproof.verify.auditing.solvers import BUILT_IN, REFUSED, NumericSolver, solver_named
from banditproof.verify.parallel.spread import FOUND, Spread
from banditproof.verify.witnesses.files import try_saving, unused_path

BLOCK = 100
"""The programs in one shard."""

SHRINKING_SECONDS = 60.0
"""Each try at a program on which the solver hangs costs its whole time limit."""


@dataclass(frozen=True)
class Catch:
    family: str
    first: LinearProgram
    """As it was found, before it was shrunk."""
    file: LpFile
    audit: Audit
    path: Path | None
    """`None` if it could not be saved."""
    certificate: Path
    repeats: bool
    """Whether the solver, started afresh, got the saved file wrong again."""


@dataclass(frozen=True)
class Hunt:
    tally: Counter[str]
    """The programs that were tried, by finding."""
    catch: Catch | None
    version: str | None
    """The solver's."""

    @property
    def finding(self) -> str:
        if self.catch is not None:
            return findings.WRONG
        if self.tally[findings.UNKNOWN] or set(self.tally) <= {NARROW}:
            return findings.UNKNOWN
        return findings.EXACT if set(self.tally) == {findings.EXACT} else findings.WITHIN_TOLERANCE


NARROW = "narrow"


class _Hunter:
    def __init__(self, solver: NumericSolver, tolerances: Tolerances) -> None:
        self.solver, self.tolerances = solver, tolerances

    def trial(self, program: LinearProgram) -> tuple[LpFile, Audit]:
        """What is judged is the program as its file has it, so that the file replays."""
        plain = made_portable(program) if self.solver.reads_files else program
        file = parse_lp(FloatWriter(plain, "mps").text(), cplex=False)
        answer = self.solver.solve_file(file)
        answer = self.solver.solve(file.program) if answer.status == REFUSED else answer
        return file, findings.judge(
            file.program, solve_exactly(file.program), answer, self.tolerances
        )

    def search(
        self, seed: int, cases: int, start: int, tally: Counter[str], show: Callable[[str], None]
    ) -> tuple[str, LpFile, Audit] | None:
        """The first wrong answer in a block, each of which starts the solver afresh.

        A point within the tolerances of an infeasible LP is passed over: every solver gives those.
        """
        self.solver.restart()
        for case in range(start, min(start + BLOCK, cases)):
            show(f"{case + 1}/{cases} {(family := _family(case, cases))}")
            file, audit = self.trial(FAMILIES[family](Random(f"{seed} {case}")))
            tally[NARROW if audit.is_narrow else audit.finding] += 1
            if tally[findings.WRONG]:
                return family, file, audit
        return None

    def smallest(
        self, file: LpFile, audit: Audit, show: Callable[[str], None]
    ) -> tuple[LpFile, Audit]:
        best, kind = (file, audit), next(iter(audit.faults))
        margin = _margin(audit, kind)
        deadline = time.monotonic() + SHRINKING_SECONDS

        def fails(program: LinearProgram) -> bool:
            nonlocal best
            if time.monotonic() > deadline:
                return False
            show(f"shrinking: {len(program.rows)} rows, {len(program.columns)} columns")
            trial = self.trial(program)
            if same := kind in trial[1].faults and _margin(trial[1], kind) >= margin:
                best = trial
            return same

        shrink(file.program, fails)
        return best


def _margin(audit: Audit, kind: str) -> int:
    """How plainly it is wrong, from 0 to 3. Shrinking would otherwise stop at the tolerance."""
    if (miss := audit.misses.get(kind)) is None:
        return 0 if audit.is_narrow else 3
    return sum(miss.amount > factor * miss.allowed for factor in (1, 30, 1000))


def _family(case: int, cases: int) -> str:
    return list(FAMILIES)[case * len(FAMILIES) // cases]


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
        tally = Counter[str]()
        hunter = _Hunter(solver, Tolerances(*map(exact.rational, sizes)))
        found = hunter.search(seed, cases, start, tally, lambda _: None)
        return FOUND if found or solver.version != version else dict(tally)


def _own_file(name: str) -> Path | None:
    """The file of a user's solver, if it is one that a cluster has to be sent."""
    place = name.rpartition(":")[0].rstrip(":")
    path = Path(place if place.endswith(".py") else f"{place}.py")
    return path if place and path.is_file() else None


def hunt(
    solver: NumericSolver, tolerances: Tolerances, spread: Spread, *, cases: int, seed: int
) -> Hunt:
    """The first block is run here, since a plain bug shows before any worker could start."""
    hunter, tally, starts = _Hunter(solver, tolerances), Counter[str](), range(BLOCK, cases, BLOCK)
    found = hunter.search(seed, cases, 0, tally, spread.show)
    if found is None:
        sizes = list(map(exact.show, tolerances))
        common = solver.name, solver.version, solver.seconds, sizes, seed, cases
        blocks = [(*common, start) for start in starts]
        is_ours = solver.name in BUILT_IN  # what a user's solver imports is not known
        known = spread.values(
            "the hunt", hunt_block, blocks, _own_file(solver.name), resumable=is_ours
        )
        for start, value in zip_longest(starts, known):
            if value not in (None, FOUND):
                tally.update(value)
            elif found := hunter.search(seed, cases, start, tally, spread.show):
                break
    if found is None:
        return Hunt(tally, None, solver.version)
    family, first, audit = found
    file, audit = hunter.smallest(first, audit, spread.show)
    solver.restart()
    repeats = hunter.trial(file.program)[1].finding == findings.WRONG
    path = unused_path(spread.out, f"{Path(solver.name).name}-seed{seed}", ".mps", file.text)
    certificate = path.with_suffix(".certificate.json")

    def save() -> Path:
        write_text(path, file.text)
        save_certificate(certificate, audit.exact)
        return path

    saved, audit = try_saving(save), explained(audit, file.program)
    catch = Catch(family, first.program, file, audit, saved, certificate, repeats)
    return Hunt(tally, catch, solver.version)
