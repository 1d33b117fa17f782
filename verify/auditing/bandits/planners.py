"""Audit a planner on one instance, or hunt for an instance that it gets wrong."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from pathlib import Path

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import Rational, RationalLike
from banditproof.model.files.documents import FilePath, json_text
from banditproof.model.files.instances import instance_to_document, save_instance
from banditproof.model.lp.answer import HUNG
from banditproof.model.planners.optimum.methods import optimum
from banditproof.verify.auditing.bandits.causes import causes_of
from banditproof.verify.auditing.bandits.generators import KINDS, generated, is_long
from banditproof.verify.auditing.bandits.judgements import BanditTolerances, PlannerJudgement, judge
from banditproof.verify.auditing.bandits.narrowing import Narrower
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.bandits.simpler_problems import shrink
from banditproof.verify.auditing.bandits.worker import DECLINED, PlannerWorker
from banditproof.verify.auditing.findings import NOT_COVERED, UNKNOWN, WRONG, time_limit, worst
from banditproof.verify.auditing.hunt import Catch, hunt
from banditproof.verify.sandbox.user_files import Target
from banditproof.verify.witnesses.files import try_saving, unused_path

EVIDENCE, EVIDENCE_SECONDS = 12, 5.0
"""The other wrong answers that are sought, to tell causes apart, and the time for that."""


@dataclass
class HuntCoverage:
    """How far a hunt reached."""

    seed: int
    cases: int
    tally: Counter[str] = field(default_factory=Counter)
    kinds: Counter[str] = field(default_factory=Counter)
    declined: int = 0
    """The generated problems that the planner did not cover as they stood."""
    stopped_at: int | None = None
    """The long horizon at which the planner ran out of time, which ended the hunt."""


@dataclass(frozen=True)
class PlannerAudit:
    """What `audit_planner` found. After a hunt with no catch there is no `judgement`."""

    judgement: PlannerJudgement | None = None
    warnings: tuple[str, ...] = ()
    coverage: HuntCoverage | None = None
    catch: Catch[Problem, PlannerJudgement] | None = None
    witness: Path | None = None
    """The file in which a hunt saved `instance`."""

    @property
    def finding(self) -> str:
        """`exact`, `within-tolerance`, `wrong`, `unknown` if the clock or the tolerance left some
        instance unjudged, or `not-covered` if the planner declined them all."""
        if self.judgement is not None:
            return self.judgement.finding
        if self.coverage is None:
            return NOT_COVERED
        return UNKNOWN if self.coverage.stopped_at else worst(self.coverage.tally)

    @property
    def instance(self) -> Instance | None:
        """The instance that was judged, or that a hunt caught."""
        return None if self.judgement is None else self.judgement.problem.instance

    @property
    def optimum(self) -> Rational | None:
        """The exact optimum of `instance`."""
        return None if self.judgement is None else self.judgement.optimum

    @property
    def answer(self) -> Rational | None:
        """The planner's value for `instance`, if it gave one."""
        return None if self.judgement is None else self.judgement.answer.objective

    @property
    def causes(self) -> tuple[str, ...]:
        """The common mistakes that would give the planner's wrong answer."""
        return () if self.judgement is None else self.judgement.causes


def audit_planner(
    planner: Target,
    instance: Instance | None = None,
    *,
    absolute: RationalLike | None = None,
    relative: RationalLike = "1e-6",
    seconds: float | None = None,
    cases: int = 600,
    seed: int = 0,
    out: FilePath | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> PlannerAudit:
    """Judge a function's value for the optimum of `instance`. With no instance, hunt.

    `planner` is the function, or `"FILE.py:NAME"`. It has `seconds` for each answer: 60, or 10 in
    a hunt. A hunt generates `cases` instances, and saves its catch in the folder `out`, if given.
    """
    tolerances = BanditTolerances.of(absolute, relative)
    with closing(PlannerWorker(planner, time_limit(seconds, is_hunt=instance is None))) as worker:
        if instance is not None:
            return _on_instance(worker, instance, tolerances)
        coverage = HuntCoverage(exact.whole(seed, "seed"), exact.whole(cases, "cases", least=1))
        return _hunt(worker, tolerances, coverage, out, progress)


def _on_instance(
    planner: PlannerWorker, instance: Instance, tolerances: BanditTolerances
) -> PlannerAudit:
    """Judge one answer. The optimum comes first, so an instance past its limit is refused early."""
    problem, best = Problem.of(instance), optimum(instance)
    warnings = [
        f"arm {index} has the paper's budget rule, so the planner was given the cap that pays the "
        f"same, {exact.brief(given.budget)}"
        for index, (arm, given) in enumerate(zip(instance.arms, problem.arms, strict=True))
        if given.budget is not None and given.budget != arm.budget
    ]
    if (answer := planner.ask(problem)).status == DECLINED:
        if answer.detail:
            warnings.append(f"the planner says: {answer.detail}")
        return PlannerAudit(warnings=tuple(warnings))
    found = judge(problem, answer, tolerances, best)
    if found.finding == WRONG:
        found = replace(found, causes=causes_of(found))
    return PlannerAudit(found, (*warnings, *found.warnings))


def _hunt(
    planner: PlannerWorker,
    tolerances: BanditTolerances,
    coverage: HuntCoverage,
    out: FilePath | None,
    show: Callable[[str], None],
) -> PlannerAudit:
    def judged(problem: Problem) -> PlannerJudgement | None:
        answer = planner.ask(problem)
        return None if answer.status == DECLINED else judge(problem, answer, tolerances)

    def simplify(problem: Problem, fails: Callable[[Problem], bool]) -> None:
        show("shrinking")
        shrink(problem, fails)

    problems = _covered_problems(planner, coverage, show)
    coverage.tally, catch = hunt(problems, judged, simplify, planner.restart)
    if catch is None:
        return PlannerAudit(coverage=coverage)
    found, name = catch.judgement, f"{Path(planner.name).name}-seed{coverage.seed}"
    if catch.repeats and found.misses:
        deadline = time.monotonic() + EVIDENCE_SECONDS
        problems = _covered_problems(planner, HuntCoverage(coverage.seed, coverage.cases), show)
        in_time = takewhile(lambda _: time.monotonic() < deadline, problems)
        others = (judged(problem) for problem in in_time if problem != found.problem)
        wrong = (each for each in others if each and "objective" in each.faults)
        found = replace(found, causes=causes_of(found, list(islice(wrong, EVIDENCE))))
    witness = None if out is None else try_saving(lambda: _save(catch.case, Path(out), name))
    return PlannerAudit(found, (), coverage, catch, witness)


def _covered_problems(
    planner: PlannerWorker, coverage: HuntCoverage, show: Callable[[str], None]
) -> Iterator[Problem]:
    """The generated problems, each once and narrowed until the planner covers it.

    A time-out at a long horizon is no fault of the planner's, but ends them.
    """
    narrower = Narrower(lambda problem: planner.ask(problem).status != DECLINED)
    seen = set[Problem]()
    for case, wide in enumerate(generated(coverage.seed, coverage.cases), 1):
        show(f"{case}/{coverage.cases}")
        if (problem := narrower.covered(wide)) != wide:
            coverage.declined += 1
        if problem is None or problem in seen:
            continue
        if is_long(problem) and planner.ask(problem).status == HUNG:
            coverage.stopped_at = problem.horizon
            return
        seen.add(problem)
        coverage.kinds.update(kind for kind, has in KINDS.items() if has(problem))
        yield problem


def _save(problem: Problem, folder: Path, name: str) -> Path:
    path = unused_path(folder, name, ".json", json_text(instance_to_document(problem.instance)))
    save_instance(path, problem.instance)
    return path
