"""Audit a planner on one instance, or hunt for an instance that it gets wrong."""

from collections.abc import Callable
from pathlib import Path

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import RationalLike
from banditproof.model.files.documents import FilePath
from banditproof.model.planners.optimum.methods import optimum
from banditproof.verify.auditing.bandits.answers import PlannerAudit, judge
from banditproof.verify.auditing.bandits.causes import causes_of
from banditproof.verify.auditing.bandits.hunt import Hunter
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.bandits.terms import Terms
from banditproof.verify.auditing.bandits.worker import DECLINED, Planner
from banditproof.verify.auditing.findings import WRONG
from banditproof.verify.sandbox.user_functions import Target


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
    default = 10.0 if instance is None else 60.0
    terms = Terms.of(absolute, relative, default if seconds is None else seconds)
    with Planner(planner, terms.seconds) as running:
        if instance is not None:
            return _on_instance(running, instance, terms)
        numbers = exact.whole(seed, "seed"), exact.whole(cases, "cases", least=1)
        return Hunter(running, terms, progress).hunt(*numbers, None if out is None else Path(out))


def _on_instance(planner: Planner, instance: Instance, terms: Terms) -> PlannerAudit:
    """The optimum comes first, so that an instance past its limit costs the planner no time."""
    problem, best = Problem.of(instance), optimum(instance)
    warnings = [
        f"arm {index} has the paper's budget rule, so the planner was given the cap that pays the "
        f"same, {exact.brief(given.budget)}"
        for index, (arm, given) in enumerate(zip(instance.arms, problem.arms, strict=True))
        if given.budget is not None and given.budget != arm.budget
    ]
    if (reply := planner.ask(problem)).status == DECLINED:
        reason = [f"the planner says: {reply.detail}"] * bool(reply.detail)
        return PlannerAudit(warnings=(*warnings, *reason))
    trial = judge(problem, reply, terms, best)
    if trial.is_of_floats:
        warnings.append("the truth is for the floats that the planner was given")
    return PlannerAudit(trial, causes_of(trial) if trial.finding == WRONG else (), tuple(warnings))
