"""Audits of planners and policies as JSON, and for a person to read."""

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from banditproof.model import exact
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical, Dirichlet, Mixture, Prior
from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.execution.standings import Standing
from banditproof.model.files.instances import instance_to_document
from banditproof.verify.auditing.bandits.answers import Coverage, PlannerAudit, Trial
from banditproof.verify.auditing.bandits.generators import KINDS
from banditproof.verify.auditing.bandits.losses import Loss
from banditproof.verify.auditing.bandits.policies import PolicyAudit
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.bandits.terms import UNKNOWN
from banditproof.verify.auditing.findings import WITHIN_TOLERANCE, WRONG, Tolerances

LONGEST_SHOWN = 40

_HIDDEN = "the tolerance is above the whole optimum"
_LOWER_IT = "an answer of 0 would pass: lower --absolute or --relative"


def _row(label: str, words: str) -> str:
    return f"  {label:<10} {words}"


def _wrapped(label: str, parts: Sequence[str]) -> Iterator[str]:
    """A list that breaks only between its parts."""
    lines = textwrap.wrap(", ".join(part.replace(" ", "\0") for part in parts), 87)
    for number, line in enumerate(lines):
        yield _row("" if number else label, line.replace("\0", " "))


def _number(number: Exact, digits: int = 12) -> str:
    text, near = exact.show(number), f"≈ {exact.approximate(number, digits)}"
    return near if len(text) > LONGEST_SHOWN else f"{text} {near}" if "/" in text else text


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _shown(number: Rational | None) -> str | None:
    return None if number is None else exact.show(number)


def _allowed(tolerances: Tolerances) -> str:
    absolute, relative = (exact.approximate(size, 3) for size in tolerances)
    return _row("allowed", f"{absolute} + {relative} × optimum")


def _common_json(optimum: Rational, tolerances: Tolerances) -> dict[str, Any]:
    return {
        "exact": {"status": "optimal", "objective": exact.show(optimum)},
        "tolerances": {name: exact.show(size) for name, size in tolerances._asdict().items()},
    }


def planner_json(audit: PlannerAudit) -> dict[str, Any]:
    document: dict[str, Any] = {"finding": audit.finding, "exact": None}
    if (trial := audit.trial) is not None:
        miss = trial.miss and {"amount": _shown(trial.miss[0]), "allowed": _shown(trial.miss[1])}
        document |= _common_json(trial.optimum, trial.tolerances) | {
            "answer": {"status": trial.reply.status, "objective": _shown(trial.reply.value)},
            "errors": {"objective": miss} if miss else {},
            "faults": trial.faults,
            "causes": list(audit.causes),
        }
    if (coverage := audit.coverage) is not None:
        document |= {
            "cases": dict(coverage.findings),
            "kinds": {kind: coverage.kinds[kind] for kind in KINDS},
            "declined": coverage.declined,
            "stopped_at": coverage.stopped_at,
            "seed": coverage.seed,
            "witness": audit.witness and str(audit.witness),
        }
        if audit.instance is not None:
            document |= {"instance": instance_to_document(audit.instance), "repeats": audit.repeats}
    return document | {"warnings": list(audit.warnings)}


def planner_lines(audit: PlannerAudit, options: list[str], hunting: list[str]) -> Iterator[str]:
    """The options are those that repeat any finding, and the further ones that repeat a hunt."""
    if audit.finding == UNKNOWN:
        yield from _unknown_lines(audit.coverage)
    if audit.coverage is not None:
        yield from _coverage_lines(audit.coverage, is_pass=audit.trial is None)
    elif audit.trial is None:
        yield _row("declined", "it raised NotImplementedError, so nothing was judged")
    if (trial := audit.trial) is None:
        return
    if audit.first is not None and audit.first != trial.problem:
        yield _row("shrunk", f"from {_extent(audit.first)}")
    if audit.first is not None:
        yield from _problem_lines(trial.problem)
    yield from _trial_lines(trial, audit.causes)
    if not audit.repeats:
        yield _row("note", "started afresh, it did not get this wrong again:")
        yield _row("", "it is random, or it keeps something from one instance to the next")
    if audit.witness is not None:
        words = [str(audit.witness), *options] if audit.repeats else [*options, *hunting]
        yield from ("", f"  replay with: banditproof audit {shlex.join(words)}")


def _unknown_lines(coverage: Coverage | None) -> Iterator[str]:
    """Why nothing was decided, in a hunt or else on one instance."""
    if coverage is None:
        yield from (_row("undecided", _HIDDEN), _row("", _LOWER_IT))
        return
    if coverage.stopped_at:
        yield _row("cut short", f"no answer came in time at horizon {coverage.stopped_at}")
        yield _row("", "raise --timeout, or decline such horizons with NotImplementedError")
    if hidden := coverage.findings[UNKNOWN]:
        yield _row("undecided", f"{_HIDDEN} of {_counted(hidden, 'instance')}")
        yield _row("", _LOWER_IT)


def _coverage_lines(coverage: Coverage, *, is_pass: bool) -> Iterator[str]:
    tally = ", ".join(f"{count} {finding}" for finding, count in sorted(coverage.findings.items()))
    judged = f"{_counted(coverage.findings.total(), 'instance')} from seed {coverage.seed}"
    yield _row("judged", f"{judged}: {tally or 'it raised NotImplementedError on every one tried'}")
    if is_pass and coverage.findings:
        kinds = coverage.kinds
        yield from _wrapped("with", [f"{kind} ({kinds[kind]})" for kind in KINDS if kinds[kind]])
        yield from _wrapped("none with", [kind for kind in KINDS if not kinds[kind]])
        if coverage.declined:
            declined = _counted(coverage.declined, "generated instance")
            yield _row("declined", f"{declined}, for which narrower ones were tried")


def _extent(problem: Problem) -> str:
    return f"{_counted(len(problem.arms), 'arm')}, horizon {problem.horizon}"


def _decimal(number: Exact) -> str:
    """As a decimal if it is a short one."""
    text = f"{exact.nearest_float(number):g}" if 1 < number * 10**300 < 10**600 else "0"
    return text if exact.rational(text) == number else exact.brief(number)


def _problem_lines(problem: Problem) -> Iterator[str]:
    yield _row("instance", _extent(problem))
    for index, (a, b, delay, bid, budget) in enumerate(problem.arms):
        cap = "no budget" if budget is None else f"budget {_decimal(budget)}"
        prior = f"Beta({_decimal(a)}, {_decimal(b)})"
        yield _row(f"  arm {index}", f"{prior}, delay {delay}, bid {_decimal(bid)}, {cap}")


def _trial_lines(trial: Trial, causes: Sequence[str]) -> Iterator[str]:
    yield _row("truth", _number(trial.optimum, 17))
    if trial.reply.value is not None:
        yield _row("answer", exact.approximate(trial.reply.value, 17))
    yield from (_row("wrong", words) for words in trial.faults)
    yield from (_row("cause", words) for words in causes)
    if trial.miss is not None and trial.finding in (WITHIN_TOLERANCE, UNKNOWN):
        yield _row("measured", f"its error is {exact.approximate(trial.miss.amount, 3)}")
        yield _allowed(trial.tolerances)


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


def _standing_json(arm: Arm, standing: Standing, horizon: int) -> dict[str, Any]:
    node, spent = standing.belief
    return {
        "posterior": _posterior(arm.prior, node),
        "mean": exact.show(arm.prior.mean(node)),
        "budget_left": None if arm.budget is None else exact.show(max(arm.budget - spent, ZERO)),
        "pending": len(standing.due),
        "usable_from": [step if step <= horizon else None for step in standing.due],
    }


def _loss_json(loss: Loss, audit: PolicyAudit) -> dict[str, Any]:
    arms = zip(audit.instance.arms, loss.arms, strict=True)
    return {
        "step": loss.step,
        "arms": [_standing_json(arm, standing, audit.instance.horizon) for arm, standing in arms],
        "reached": exact.show(loss.reached),
        "played": loss.played,
        "share": exact.show(loss.share),
        "better": loss.better,
        "each_time": exact.show(loss.each_time),
        "expected": exact.show(loss.expected),
    }


def policy_json(audit: PolicyAudit) -> dict[str, Any]:
    fault = f"it earns {exact.approximate(audit.distance, 3)} less than the optimum"
    return {
        "finding": audit.finding,
        **_common_json(audit.optimum, audit.tolerances),
        "optimum": exact.show(audit.optimum),
        "reward": exact.show(audit.reward),
        "distance": exact.show(audit.distance),
        "variance": exact.show(audit.variance),
        "plays": list(map(exact.show, audit.plays)),
        "faults": [fault] * (audit.finding == WRONG),
        "losing_choices": len(audit.losses),
        "worst": _loss_json(audit.losses[0], audit) if audit.losses else None,
        "warnings": list(audit.warnings),
    }


def policy_lines(audit: PolicyAudit) -> Iterator[str]:
    if audit.finding == UNKNOWN:
        yield from _unknown_lines(None)
    yield _row("reward", _number(audit.reward))
    yield _row("optimum", _number(audit.optimum))
    if audit.losses:
        share = exact.approximate(100 * audit.distance / audit.optimum, 3)
        yield _row("distance", f"{_number(audit.distance, 6)}, or {share}% of the optimum")
        yield _allowed(audit.tolerances)
    yield _row("variance", exact.approximate(audit.variance, 6))
    yield from _wrapped("plays", [exact.approximate(plays, 6) for plays in audit.plays])
    if audit.losses:
        yield from ("", *_loss_lines(audit.losses[0], audit))


def _loss_lines(loss: Loss, audit: PolicyAudit) -> Iterator[str]:
    def name(index: int | None) -> str:
        own = None if index is None else audit.instance.arms[index].name
        return "no arm" if index is None else f"arm {index}" + f" ({own!r})" * (own is not None)

    choices = _counted(len(audit.losses), "losing choice")
    yield f"  Of {choices}, the costliest is at step {loss.step}:"
    for index, arm in enumerate(_loss_json(loss, audit)["arms"]):
        steps = [str(step) if step else "after the end" for step in arm["usable_from"]]
        pending = f"{_counted(len(steps), 'play')} pending (usable: {', '.join(steps)})"
        budget = f", {arm['budget_left']} of its budget left" * (arm["budget_left"] is not None)
        words = f"{arm['posterior']}{budget}, {pending if steps else 'no play pending'}"
        yield _row(f"arm {index}", words)
    yield _row("reached", f"with chance {_number(loss.reached, 6)}")
    how_often = f", with chance {_number(loss.share, 6)}" * (loss.share < 1)
    yield _row("it plays", name(loss.played) + how_often)
    yield _row("better", f"{name(loss.better)}, by {_number(loss.each_time, 6)}")
    share = exact.approximate(100 * loss.expected / audit.distance, 3)
    yield _row("cost", f"{exact.approximate(loss.expected, 6)}, or {share}% of the distance")
