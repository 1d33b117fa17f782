"""Audit the numeric pipeline on a bandit instance, stage by stage, against the exact one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import isfinite
from typing import NamedTuple

import highspy

from banditproof import model
from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ZERO, Rational
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.program import LinearProgram
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.lp1 import Lp1
from banditproof.model.planners.flat.lp2 import Lp2
from banditproof.model.planners.flat.numeric import propose_scaled
from banditproof.model.planners.flat.pricing import nearest_point, solve_by_pricing
from banditproof.verify.auditing.findings import WRONG, Miss, Tolerances, worst
from banditproof.verify.auditing.lp.causes import explained
from banditproof.verify.auditing.lp.measures import Audit, judge
from banditproof.verify.auditing.lp.solvers import NumericSolver


class PipelineStage(NamedTuple):
    name: str
    finding: str
    detail: str


@dataclass(frozen=True)
class PipelineAudit:
    exact: Optimal
    stages: tuple[PipelineStage, ...]
    lp: Audit | None

    @property
    def first_departure(self) -> str | None:
        return next((stage.name for stage in self.stages if stage.finding == WRONG), None)

    @property
    def finding(self) -> str:
        return worst(stage.finding for stage in self.stages)


def audit_pipeline(
    lp: Lp1 | Lp2, solver: NumericSolver | None, tolerances: Tolerances
) -> PipelineAudit:
    """Judge each stage. With no solver, the LP is solved as by `solve --float`, but unchecked."""
    truth, stages = solve_by_pricing(lp), [_rounding(lp, tolerances)]
    if stages[0].finding == WRONG:
        return PipelineAudit(truth, tuple(stages), None)
    if solver is None:
        answer = replace(_own_answer(lp.program), version=f"HiGHS {highspy.Highs().version()}")
    else:
        answer = solver.solve(lp.program)
    judged = explained(judge(lp.program, truth, answer, tolerances), lp.program)
    words = [*judged.faults.values(), *judged.causes] or [
        f"the objective's error is {judged.misses.get('objective', 'not known')}"
    ]
    stages.append(PipelineStage("LP", judged.finding, "; ".join(words)))
    if answer.point is not None:
        stages += _policies(lp, answer.point, truth.objective, tolerances)
    elif answer.status == said.OPTIMAL:
        raise InputError("the solver gave no point, and so no policies to audit")
    return PipelineAudit(truth, tuple(stages), judged)


def _stage(name: str, misses: dict[str, Miss]) -> PipelineStage:
    words, miss = max(misses.items(), key=lambda pair: (pair[1].is_too_large, pair[1].amount > 0))
    return PipelineStage(name, miss.finding, f"{words} {miss}")


def _rounding(lp: FlowLp, tolerances: Tolerances) -> PipelineStage:
    def errors() -> Iterator[tuple[Rational, str]]:
        for place in lp.places:
            for move in place.moves:
                for number in filter(None, [move.reward, *(s.chance for s in move.successors)]):
                    try:
                        error = abs(exact.from_float(exact.to_float(number)) / number - 1)
                    except LimitError:  # it would become 0 or infinite, or lose its digits
                        error = exact.ONE
                    yield error, f"{move.name}_{place.name}"

    error, name = max(errors(), default=(ZERO, None))
    miss = Miss(error, tolerances.relative, name if error else None)
    return _stage(
        "transition probabilities", {"the worst relative error of a chance or reward is": miss}
    )


def _own_answer(program: LinearProgram) -> Answer:
    if not program.columns:
        return Answer(said.OPTIMAL, ZERO, ())
    scale, found = propose_scaled(program)
    numbers = [found.objective, *found.point.tolist(), *found.duals.tolist()]
    if said.status_of(found.status) != said.OPTIMAL or not all(map(isfinite, numbers)):
        return Answer(
            said.GAVE_UP if said.OPTIMAL in found.status else said.status_of(found.status),
            detail=found.status,
        )
    objective, *values = map(exact.from_float, numbers)
    point, duals = values[: len(program.columns)], values[len(program.columns) :]
    return Answer(said.OPTIMAL, scale * objective, tuple(point), tuple(scale * y for y in duals))


def _policies(
    lp: Lp1 | Lp2, estimate: tuple[Rational, ...], best: Rational, tolerances: Tolerances
) -> Iterator[PipelineStage]:
    """Run the policies of the solver's point on the exact arms. Rewards are sums of terms that are
    never negative, so only the relative tolerance applies to them."""
    point, horizon = nearest_point(lp, estimate), lp.instance.horizon
    read = model.lp2_policies(lp, point) if isinstance(lp, Lp2) else model.lp1_policies(lp, point)
    policies, reward, plays = dict(zip(lp.instance.arms, read, strict=True)), ZERO, ZERO
    for arm, copies in Counter(lp.instance.arms).items():
        value = model.evaluate(policies[arm], arm, horizon)
        reward, plays = reward + copies * value.reward, plays + copies * value.plays
    promised = lp.program.objective(estimate)
    shortfall = Miss(max(ZERO, promised - reward), tolerances.relative * abs(promised))
    excess = Miss(max(ZERO, plays - horizon), tolerances.at(ZERO + horizon))
    yield _stage(
        "policies",
        {"they fall short of the point's reward by": shortfall, "their plays exceed T by": excess},
    )
    loss = Miss(max(ZERO, best - reward), tolerances.relative * best)
    yield _stage("value", {"they fall short of the exact optimum by": loss})
