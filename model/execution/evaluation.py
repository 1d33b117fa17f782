"""Exact expected reward R and plays N under true delay, in the two views of Appendix B."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Branch, IidPrior, Prior, expectation
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.forward import Paths, add_paths, push
from banditproof.model.execution.sums import NestedSum
from banditproof.model.policies.machine import Policy, Setting
from banditproof.model.rules.bayes import accumulate

MAX_STATES = 2_000_000
"""The default limit on the states that one evaluation visits."""

Counts: TypeAlias = tuple[int, ...]
"""How often each outcome has come, in the order of the prior's outcomes."""


@dataclass(frozen=True)
class Value:
    """A policy's expected reward and expected plays: R and N of Definition 1."""

    reward: Rational
    plays: Rational


def evaluate(policy: Policy, arm: Arm, horizon: int, *, limit: int = MAX_STATES) -> Value:
    """R and N along the posterior DAG: each outcome is drawn given those before it."""
    prior = _prior_of(arm)
    if isinstance(prior, Dag):
        prior.require_depth(exact.whole(horizon, "horizon"))
    return _Payments(arm, prior.branches, limit).in_all(policy, horizon, prior.root)


def evaluate_given_theta(
    policy: Policy, arm: Arm, horizon: int, *, limit: int = MAX_STATES
) -> Value:
    """R and N as polynomials in θ, averaged over the prior. No Bayes update takes part."""
    prior = _prior_of(arm)
    if not isinstance(prior, IidPrior):
        raise InputError(
            "conditioning on θ is not established for an explicit DAG, whose outcomes need not "
            "be i.i.d. given any θ"
        )

    @cache
    def moment(counts: Counts) -> Rational:
        return prior.moment(dict(zip(prior.outcomes, counts, strict=True)))

    def branches(counts: Counts) -> list[Branch]:
        pairs = zip(prior.outcomes, one_more(counts), strict=True)
        return [Branch(outcome, ONE, after) for outcome, after in pairs if moment(after) > 0]

    def average(polynomial: Paths) -> Rational:
        """It maps the counts of each monomial ∏ θ(o)^count to its coefficient."""
        return expectation((moment(counts), factor) for counts, factor in polynomial.items())

    payments, nothing = _Payments(arm, branches, limit), (0,) * len(prior.outcomes)
    push(policy, Setting(horizon, arm.delay), (nothing, ZERO), payments)
    return Value(average(payments.reward), average(payments.plays))


def one_more(counts: Counts) -> Iterator[Counts]:
    """The counts after each outcome in turn."""
    return ((*counts[:i], n + 1, *counts[i + 1 :]) for i, n in enumerate(counts))


def _prior_of(arm: Arm) -> Prior:
    if not isinstance(arm, Arm):
        raise InputError(f"evaluating a policy needs an Arm, such as Arm(Beta(1, 1)), not {arm!r}")
    return arm.prior


class _Payments:
    """Adds up each play, and what it pays, under the node of the DAG that it leads to."""

    def __init__(self, arm: Arm, branches: Callable[[Any], Sequence[Branch]], limit: int) -> None:
        self._arm, self._branches, self._limit = arm, cache(branches), limit
        self._visited = 0
        self.reward: Paths = defaultdict(lambda: ZERO)
        self.plays: Paths = defaultdict(lambda: ZERO)

    def in_all(self, policy: Policy, horizon: int, root: Hashable) -> Value:
        """Run the policy, and sum over the nodes."""
        sums = (NestedSum(), self.reward), (NestedSum(), self.plays)

        def rescale(unit: Rational) -> None:
            for earlier, latest in sums:
                earlier.close(sum(latest.values(), ZERO), unit)
                latest.clear()

        push(policy, Setting(horizon, self._arm.delay), (root, ZERO), self, rescale)
        return Value(*(earlier.total(sum(latest.values(), ZERO)) for earlier, latest in sums))

    def land(self, paths: Paths, arm: int) -> Iterable[tuple[Exact, Paths]]:
        split = defaultdict[Exact, Paths](dict)
        for (before, spent), reach in paths.items():
            for outcome, chance, node in self._branches(before):
                weight, (paid, after) = reach * chance, self._arm.charge(spent, outcome)
                self.reward[node] = accumulate(self.reward[node], weight, paid)
                self.plays[node] = accumulate(self.plays[node], weight, 1)
                add_paths(split[outcome], {(node, after): weight})
        return split.items()

    def stepping(self, paths: Paths) -> None:
        self._visited += len(paths)
        if self._visited > self._limit:
            raise LimitError(
                f"evaluating this policy is past the limit of {self._limit:,} states: "
                "shorten the horizon, or pass a larger `limit`"
            )

    settling = stepping
