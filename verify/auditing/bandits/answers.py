"""Compare a planner's reply with the exact optimum."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import Rational, approximate
from banditproof.model.planners.optimum.methods import optimum
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.bandits.terms import UNKNOWN, Terms, finding_of
from banditproof.verify.auditing.bandits.worker import DECLINED, Reply
from banditproof.verify.auditing.findings import EXACT, WRONG, Miss, Tolerances

NOT_COVERED = "not-covered"


@dataclass(frozen=True)
class Trial:
    """One reply, to a problem that the planner covers."""

    problem: Problem
    reply: Reply
    optimum: Rational
    tolerances: Tolerances
    is_of_floats: bool = False
    """Whether the optimum is that of the floats that the planner was given."""

    @property
    def finding(self) -> str:
        value = self.reply.value
        return WRONG if value is None else finding_of(value, self.optimum, self.tolerances)

    @property
    def miss(self) -> Miss | None:
        if self.reply.value is None:
            return None
        return Miss(abs(self.reply.value - self.optimum), self.tolerances.at(self.optimum))

    @property
    def faults(self) -> list[str]:
        if self.reply.value is None or self.miss is None:
            return [f"the planner {self.reply.status}: {self.reply.detail}"]
        side = "high" if self.reply.value > self.optimum else "low"
        amount, allowed = (approximate(number, 3) for number in self.miss[:2])
        words = f"it is too {side} by {amount}, where {allowed} is allowed"
        return [words] if self.miss.is_too_large else []


def judge(problem: Problem, reply: Reply, terms: Terms, best: Rational | None = None) -> Trial:
    """A planner never sees the problem as it was written, so it may answer for the floats."""
    assert reply.status != DECLINED
    instance = problem.instance
    best = optimum(instance) if best is None else best
    trial = Trial(problem, reply, best, terms.tolerances(instance, best))
    if trial.finding == WRONG and reply.value is not None and problem.as_given() != problem:
        rounded = optimum(problem.as_given().instance)
        if finding_of(reply.value, rounded, trial.tolerances) != WRONG:
            return Trial(problem, reply, rounded, trial.tolerances, is_of_floats=True)
    return trial


@dataclass
class Coverage:
    """How far a hunt reached."""

    seed: int
    findings: Counter[str] = field(default_factory=Counter)
    kinds: Counter[str] = field(default_factory=Counter)
    declined: int = 0
    """The generated problems that the planner did not cover as they stood."""
    stopped_at: int | None = None
    """The long horizon at which the planner ran out of time, which ended the hunt."""


@dataclass(frozen=True)
class PlannerAudit:
    """What `audit_planner` found. After a hunt with no catch there is no `trial`."""

    trial: Trial | None = None
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    coverage: Coverage | None = None
    first: Problem | None = None
    """A hunt's catch before it was shrunk."""
    witness: Path | None = None
    repeats: bool = True
    """Whether the planner, started afresh, got the catch wrong again."""

    @property
    def finding(self) -> str:
        """`exact`, `within-tolerance`, `wrong`, `unknown` if the clock or the tolerance left some
        instance unjudged, or `not-covered` if the planner declined them all."""
        if self.trial is not None:
            return self.trial.finding
        if self.coverage and (self.coverage.stopped_at or self.coverage.findings[UNKNOWN]):
            return UNKNOWN
        if self.coverage is None or not self.coverage.findings:
            return NOT_COVERED
        return max(self.coverage.findings, key=lambda finding: finding != EXACT)

    @property
    def instance(self) -> Instance | None:
        """The instance that was judged, or that a hunt caught."""
        return None if self.trial is None else self.trial.problem.instance

    @property
    def optimum(self) -> Rational | None:
        """The exact optimum of `instance`."""
        return None if self.trial is None else self.trial.optimum

    @property
    def answer(self) -> Rational | None:
        """The planner's value for `instance`, if it gave one."""
        return None if self.trial is None else self.trial.reply.value
