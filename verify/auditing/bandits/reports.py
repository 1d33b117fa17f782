"""The reports of a planner's audit, and of a policy's."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.priors import Categorical, Dirichlet, Mixture, Prior
from banditproof.model.exact import ZERO, Exact, Rational, approximate
from banditproof.model.execution.standings import Standing
from banditproof.model.files.instances import instance_to_document
from banditproof.model.lp.answer import OPTIMAL
from banditproof.verify.auditing import report
from banditproof.verify.auditing.bandits.generators import KINDS
from banditproof.verify.auditing.bandits.judgements import PlannerJudgement
from banditproof.verify.auditing.bandits.losses import Loss
from banditproof.verify.auditing.bandits.planners import HuntCoverage, PlannerAudit
from banditproof.verify.auditing.bandits.policies import PolicyAudit
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.findings import HIDDEN, UNKNOWN, WITHIN_TOLERANCE, WRONG
from banditproof.verify.auditing.report import BLANK, AuditReport, counted, number
from banditproof.verify.columns import Row

_LOWER_IT = "", "an answer of 0 would pass: lower --absolute or --relative"


def of_planner(audit: PlannerAudit, options: list[str]) -> AuditReport:
    """The `options` are those that repeat the finding."""
    if (judged := audit.judgement) is None:
        rows: list[Row] = [("declined", "it raised NotImplementedError, so nothing was judged")]
        found = AuditReport(audit.finding, rows, {})
    else:
        found = report.of_answer(judged, OPTIMAL, judged.optimum, _answer_rows(judged))
    found = replace(found, warnings=audit.warnings)
    if (coverage := audit.coverage) is None:
        return found
    details = {
        "cases": coverage.tally,
        "kinds": {kind: coverage.kinds[kind] for kind in KINDS},
        "declined": coverage.declined,
        "stopped_at": coverage.stopped_at,
        "seed": coverage.seed,
        "witness": audit.witness,
    }
    if (catch := audit.catch) is None:
        return found.within(_coverage_rows(coverage), **details)
    rows = [("judged", report.tallied(coverage.tally, "instance", coverage.seed))]
    if catch.first != catch.case:
        rows += [("shrunk", f"from {_extent(catch.first)}")]
    rows += [*_problem_rows(catch.case), *found.rows]
    if not catch.repeats:
        rows += [("note", "started afresh, it did not get this wrong again:")]
        rows += [("", "it is random, or it keeps something from one instance to the next")]
    if audit.witness is not None:
        whole_hunt = [*options, "--cases", coverage.cases, "--seed", coverage.seed]
        words = [audit.witness, *options] if catch.repeats else whole_hunt
        found = replace(found, commands={"replay": ["audit", *words]})
    instance = instance_to_document(catch.case.instance)
    return found.within(rows, **details, instance=instance, repeats=catch.repeats)


def _extent(problem: Problem) -> str:
    return f"{counted(len(problem.arms), 'arm')}, horizon {problem.horizon}"


def _problem_rows(problem: Problem) -> Iterator[Row]:
    yield "instance", _extent(problem)
    for index, (a, b, delay, bid, budget) in enumerate(problem.arms):
        cap = "no budget" if budget is None else f"budget {_decimal(budget)}"
        prior = f"Beta({_decimal(a)}, {_decimal(b)})"
        yield f"  arm {index}", f"{prior}, delay {delay}, bid {_decimal(bid)}, {cap}"


def _coverage_rows(coverage: HuntCoverage) -> Iterator[Row]:
    """How far a hunt that caught nothing reached."""
    if coverage.stopped_at:
        yield "cut short", f"no answer came in time at horizon {coverage.stopped_at}"
        yield "", "raise --timeout, or decline such horizons with NotImplementedError"
    if hidden := coverage.tally[UNKNOWN]:
        yield from (("undecided", f"{HIDDEN} of {counted(hidden, 'instance')}"), _LOWER_IT)
    judged, kinds = report.tallied(coverage.tally, "instance", coverage.seed), coverage.kinds
    if not coverage.tally:
        yield "judged", f"{judged}it raised NotImplementedError on every one tried"
        return
    yield "judged", judged
    yield from _wrapped("with", [f"{kind} ({kinds[kind]})" for kind in KINDS if kinds[kind]])
    yield from _wrapped("none with", [kind for kind in KINDS if not kinds[kind]])
    if coverage.declined:
        declined = counted(coverage.declined, "generated instance")
        yield "declined", f"{declined}, for which narrower ones were tried"


def _answer_rows(found: PlannerJudgement) -> Iterator[Row]:
    if found.finding == UNKNOWN:
        yield from (("undecided", HIDDEN), _LOWER_IT)
    yield "truth", number(found.optimum, 17)
    if found.answer.objective is not None:
        yield "answer", approximate(found.answer.objective, 17)
    yield from report.blame(found)
    if found.finding in (WITHIN_TOLERANCE, UNKNOWN):
        yield "measured", f"its error is {approximate(found.misses['objective'].amount, 3)}"
        yield report.allowed(found.tolerances, "optimum")


def of_policy(audit: PolicyAudit) -> AuditReport:
    details = {
        "exact": {"status": OPTIMAL, "objective": audit.optimum},
        "tolerances": audit.tolerances,
        "reward": audit.reward,
        "distance": audit.distance,
        "variance": audit.variance,
        "plays": audit.plays,
        "losing_choices": len(audit.losses),
        "worst": None,
    }
    if audit.losses:
        loss = audit.losses[0]
        arms = _arms_at(loss, audit.instance)
        details["worst"] = vars(loss) | {"arms": arms, "expected": loss.expected}
    shortfall = f"it earns {approximate(audit.distance, 3)} less than the optimum"
    faults = [shortfall] if audit.finding == WRONG else []
    return AuditReport(audit.finding, [*_policy_rows(audit)], details, faults, audit.warnings)


def _policy_rows(audit: PolicyAudit) -> Iterator[Row]:
    if audit.finding == UNKNOWN:
        yield from (("undecided", HIDDEN), _LOWER_IT)
    yield "reward", number(audit.reward)
    yield "optimum", number(audit.optimum)
    if audit.losses:
        share = approximate(100 * audit.distance / audit.optimum, 3)
        yield "distance", f"{number(audit.distance, 6)}, or {share}% of the optimum"
        yield report.allowed(audit.tolerances, "optimum")
    yield "variance", approximate(audit.variance, 6)
    yield from _wrapped("plays", [approximate(plays, 6) for plays in audit.plays])
    if audit.losses:
        yield from (BLANK, *_loss_rows(audit.losses[0], audit))


def _loss_rows(loss: Loss, audit: PolicyAudit) -> Iterator[Row]:
    def name(index: int | None) -> str:
        if index is None:
            return "no arm"
        own = audit.instance.arms[index].name
        return f"arm {index}" if own is None else f"arm {index} ({own!r})"

    choices = counted(len(audit.losses), "choice")
    yield "loses", f"by {choices}, of which the costliest is at step {loss.step}:"
    for index, arm in enumerate(_arms_at(loss, audit.instance)):
        steps = ", ".join(str(step or "after the end") for step in arm.usable_from)
        pending = f"{counted(arm.pending, 'play')} pending (usable: {steps})"
        left = "" if arm.budget_left is None else f", {arm.budget_left} of its budget left"
        yield f"arm {index}", f"{arm.posterior}{left}, {pending if steps else 'no play pending'}"
    yield "reached", f"with chance {number(loss.reached, 6)}"
    how_often = f", with chance {number(loss.share, 6)}" if loss.share < 1 else ""
    yield "it plays", name(loss.played) + how_often
    yield "better", f"{name(loss.better)}, by {number(loss.each_time, 6)}"
    share = approximate(100 * loss.expected / audit.distance, 3)
    yield "cost", f"{approximate(loss.expected, 6)}, or {share}% of the distance"


class _ShownArm(NamedTuple):
    """An arm in the state of a loss. The fields are the keys of its JSON form."""

    posterior: str
    mean: Rational
    budget_left: Rational | None
    pending: int
    usable_from: list[int | None]


def _arms_at(loss: Loss, instance: Instance) -> list[_ShownArm]:
    def shown(arm: Arm, standing: Standing) -> _ShownArm:
        node, spent = standing.belief
        left = None if arm.budget is None else max(arm.budget - spent, ZERO)
        usable = [step if step <= instance.horizon else None for step in standing.due]
        posterior, mean = _posterior(arm.prior, node), arm.prior.mean(node)
        return _ShownArm(posterior, mean, left, len(usable), usable)

    return list(map(shown, instance.arms, loss.arms))


def _posterior(prior: Prior, node: Any) -> str:
    if isinstance(prior, Dirichlet) and prior.outcomes == (0, 1):
        return f"Beta({_decimal(node[1])}, {_decimal(node[0])})"
    if isinstance(prior, Dirichlet):
        return f"Dirichlet({', '.join(map(_decimal, node))})"
    if isinstance(prior, Categorical):
        return f"a known mean of {_decimal(prior.mean(node))}"
    if isinstance(prior, Mixture):
        parts = [(w, _posterior(prior.components[index][1], inner)) for index, w, inner in node]
        return f"({' or '.join(f'{words} with chance {exact.brief(w)}' for w, words in parts)})"
    return f"node {node!r}"


def _decimal(number: Exact) -> str:
    """As a decimal if it is a short one."""
    text = f"{exact.nearest_float(number):g}" if 1 < number * 10**300 < 10**600 else "0"
    return text if exact.rational(text) == number else exact.brief(number)


def _wrapped(label: str, parts: Sequence[str]) -> Iterator[Row]:
    """A list, in rows that break only between its parts."""
    lines = textwrap.wrap(", ".join(part.replace(" ", "\0") for part in parts), 87)
    for index, line in enumerate(lines):
        yield "" if index else label, line.replace("\0", " ")
