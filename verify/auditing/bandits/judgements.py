"""Compare a planner's answer, or a policy's reward, with the exact optimum."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ONE, Rational, RationalLike
from banditproof.model.lp.answer import Answer
from banditproof.model.planners.optimum.methods import optimum
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.findings import (
    UNKNOWN,
    WITHIN_TOLERANCE,
    WRONG,
    Judgement,
    Miss,
    Tolerances,
)

_OF_FLOATS = "the truth is for the floats that the planner was given"


class BanditTolerances(NamedTuple):
    """Tolerances whose absolute one, if it is not given, depends on the instance."""

    absolute: Rational | None
    relative: Rational

    @classmethod
    def of(cls, absolute: RationalLike | None, relative: RationalLike) -> Self:
        given = Tolerances.of(0 if absolute is None else absolute, relative)
        return cls(None if absolute is None else given.absolute, given.relative)

    def on(self, instance: Instance, optimum: Rational) -> Tolerances:
        """The tolerances for this instance.

        No reward is negative, so a relative tolerance suits an optimum of any size. The default
        absolute one only leaves room for a planner that subtracts two payments.
        """
        if self.absolute is not None:
            return Tolerances(self.absolute, self.relative)
        largest = max(arm.bid * max(arm.prior.outcomes) for arm in instance.arms)
        bounds = largest / 10**12, ONE / 10**6, optimum / 1000 or ONE
        return Tolerances(min(bounds), self.relative)


def finding_of(value: Rational, optimum: Rational, tolerances: Tolerances) -> str:
    """Judge a value. A tolerance that would pass 0 passes only what the default would pass too."""
    miss = Miss(abs(value - optimum), tolerances.at(optimum))
    is_hidden = hides_everything(optimum, tolerances) and miss.finding == WITHIN_TOLERANCE
    return UNKNOWN if is_hidden and miss.amount > Tolerances().relative * optimum else miss.finding


def hides_everything(optimum: Rational, tolerances: Tolerances) -> bool:
    """Whether an answer of 0 would pass, although it is not right."""
    return 0 < optimum <= tolerances.at(optimum)


@dataclass(frozen=True, kw_only=True)
class PlannerJudgement(Judgement):
    problem: Problem
    optimum: Rational


def judge(
    problem: Problem, answer: Answer, given: BanditTolerances, best: Rational | None = None
) -> PlannerJudgement:
    """Judge a planner's answer against the optimum, which is `best` if that is known.

    A planner never sees the problem as it was written, so it may also answer for the floats.
    """
    instance, value = problem.instance, answer.objective
    best = optimum(instance) if best is None else best
    tolerances = given.on(instance, best)
    judgement = partial(PlannerJudgement, answer=answer, tolerances=tolerances, problem=problem)
    if value is None:
        faults = {answer.status: f"the planner {answer.status}: {answer.detail}"}
        return judgement(WRONG, misses={}, faults=faults, optimum=best)

    def against(truth: Rational) -> PlannerJudgement:
        miss = Miss(abs(value - truth), tolerances.at(truth))
        side = "high" if value > truth else "low"
        faults = {"objective": f"it is too {side} by {miss}"} if miss.is_too_large else {}
        finding = finding_of(value, truth, tolerances)
        return judgement(finding, misses={"objective": miss}, faults=faults, optimum=truth)

    found = against(best)
    if not found.faults or problem.as_given() == problem:
        return found
    of_floats = against(optimum(problem.as_given().instance))
    return found if of_floats.faults else replace(of_floats, warnings=(_OF_FLOATS,))
