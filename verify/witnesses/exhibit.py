"""What a page draws of a counterexample: its policy, and its gap for each θ."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.arms.priors import Bernoulli
from banditproof.model.drawing.pictures import Edge, Picture, picture
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.tape import Run
from banditproof.model.policies.tree import Act, Flip, Observe, PolicyTree
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses import text
from banditproof.verify.witnesses.counterexample import Counterexample, Violation, both_runs, bounds

POINTS, STATES, SECONDS = 40, 50_000, 10.0


class Exhibit(NamedTuple):
    policy: Picture
    gap: dict[Rational, Rational]
    """By how much the bound holds at each θ. Empty unless it is a bound, on one arm."""
    theta: Rational | None


def exhibit(subject: Subject, case: Counterexample, violation: Violation) -> Exhibit:
    runs, prior = both_runs(subject, case), case.arms[0].prior
    theta = prior.mean(prior.root) if isinstance(prior, Bernoulli) and len(case.arms) == 1 else None
    return Exhibit(
        _marked(text.with_arms_named(case.policy, case.parameters), runs["original"]),
        {} if theta is None or violation.factor is None else _gap(subject, case, violation, theta),
        theta,
    )


def _marked(tree: PolicyTree, run: Run) -> Picture:
    last, at = len(tree.nodes) - 1, tree.start
    marked: set[int | Edge] = {last - at}
    for call in run.calls:
        flips, has_acted = iter(call.flips), False
        while not has_acted:
            node, to, words = tree.nodes[at], None, ""
            if isinstance(node, Flip):
                heads = node.bias == 1 or (node.bias != 0 and next(flips, True))
                to, words = (node.heads, "heads") if heads else (node.tails, "tails")
            elif isinstance(node, Observe):  # with nothing to see, as `Total` does
                last_made = max(node.cases, key=lambda case: case[1])[0]
                seen = last_made if call.feedback is None else call.feedback
                to, words = dict(node.cases).get(seen), exact.brief(seen)
            elif isinstance(node, Act):
                to, has_acted = node.then, True
            if to is None:
                return replace(picture(tree), marked=marked)
            marked |= {Edge(last - at, last - to, words), last - to}
            at = to
    return replace(picture(tree), marked=marked)


def _gap(
    subject: Subject, case: Counterexample, violation: Violation, theta: Rational
) -> dict[Rational, Rational]:
    terms = subject.terms(case.setting, case.parameters)
    assert terms is not None
    points, deadline = [], time.monotonic() + SECONDS
    with suppress(LimitError):
        for chance in sorted({theta, *(ONE * k / POINTS for k in range(POINTS + 1))}):
            if time.monotonic() > deadline:
                return {}
            arm = replace(case.arms[0], prior=Bernoulli(chance))
            sides = bounds(subject, replace(case, arms=(arm,)), terms, STATES)
            points += [(chance, each.margin) for each in sides if each.kind == violation.kind]
        return dict(points)
    return {}
