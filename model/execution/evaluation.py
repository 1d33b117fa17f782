"""Exact expected reward R and plays N under true delay, in the two views of Appendix B.

Both views push probability forward one step at a time and merge equal states, so their cost
follows the number of states and not the number of paths. An outcome is drawn when it lands.
Plays land in the order in which they were made, so budgets are charged in the order of play.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Branch, IidPrior, Prior, expectation
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.coins import choices
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import (
    Action,
    Feedback,
    Policy,
    checked_start,
    require_hashable,
)
from banditproof.model.rules.bayes import accumulate

MAX_STATES = 2_000_000
"""The default limit on the states that one evaluation visits."""

Counts: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = Mapping[Counts, Rational]
"""The coefficient of each monomial ∏ θ(o)^count, with one count for each outcome in order."""


@dataclass(frozen=True)
class Value:
    """Definition 1: R and N."""

    reward: Rational
    plays: Rational


def evaluate(policy: Policy, arm: Arm, horizon: int, *, limit: int = MAX_STATES) -> Value:
    """R and N along the posterior DAG: each outcome is drawn given those before it."""
    prior = _prior_of(arm)
    if isinstance(prior, Dag):
        prior.require_depth(exact.whole(horizon, "horizon"))
    reward = plays = ZERO
    walk = _Walk(policy, arm, cache(prior.branches), limit)
    for weight, _, paid in walk.landings(prior.root, horizon):
        reward = accumulate(reward, weight, paid)
        plays = accumulate(plays, weight, 1)
    return Value(reward, plays)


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

    def average(polynomial: Polynomial) -> Rational:
        return expectation((moment(counts), factor) for counts, factor in polynomial.items())

    reward, plays = polynomials(policy, arm, horizon, limit, possible=lambda c: moment(c) > 0)
    return Value(average(reward), average(plays))


def polynomials(
    policy: Policy, arm: Arm, horizon: int, limit: int, possible: Callable[[Counts], bool]
) -> tuple[Polynomial, Polynomial]:
    """R and N given θ. Only the prior's outcomes are used, and only `possible` histories."""

    @cache
    def branches(counts: Counts) -> list[Branch]:
        tallies = [(*counts[:i], n + 1, *counts[i + 1 :]) for i, n in enumerate(counts)]
        pairs = zip(arm.prior.outcomes, tallies, strict=True)
        return [Branch(outcome, ONE, after) for outcome, after in pairs if possible(after)]

    reward: dict[Any, Rational] = defaultdict(lambda: ZERO)
    plays: dict[Any, Rational] = defaultdict(lambda: ZERO)
    nothing = (0,) * len(arm.prior.outcomes)
    for weight, counts, paid in _Walk(policy, arm, branches, limit).landings(nothing, horizon):
        reward[counts] = accumulate(reward[counts], weight, paid)
        plays[counts] = accumulate(plays[counts], weight, 1)
    return dict(reward), dict(plays)


def _prior_of(arm: Arm) -> Prior:
    if not isinstance(arm, Arm):
        raise InputError(f"evaluating a policy needs an Arm, such as Arm(Beta(1, 1)), not {arm!r}")
    return arm.prior


class _Belief(NamedTuple):
    """What the outcomes that have landed determine."""

    node: Hashable
    spent: Rational


class _Landing(NamedTuple):
    """One outcome of one play: the weight of the paths that have it, and what it pays."""

    weight: Rational
    node: Hashable
    paid: Rational


_Layer: TypeAlias = dict[tuple[Hashable, Pending, _Belief], Rational]
_Owed: TypeAlias = dict[int, dict[_Belief, Rational]]


def _weights() -> dict[Any, Rational]:
    return defaultdict(lambda: ZERO)


class _Walk:
    def __init__(
        self, policy: Policy, arm: Arm, branches: Callable[[Any], Sequence[Branch]], limit: int
    ) -> None:
        self.policy, self.arm, self.branches, self.limit = policy, arm, branches, limit
        self.visited = 0

    def landings(self, root: Hashable, horizon: int) -> Iterator[_Landing]:
        """Every outcome of every play. Runs that end owe the plays that they leave pending."""
        require_hashable(self.policy, checked_start(self.policy))
        layer: _Layer = {(self.policy.start, (), _Belief(root, ZERO)): ONE}
        owed: _Owed = defaultdict(_weights)
        for step in range(1, exact.whole(horizon, "horizon") + 1):
            if not layer:
                break
            following: _Layer = _weights()
            yield from self._step(step, layer, following, owed)
            layer = following
        for (_, pending, belief), weight in layer.items():
            owed[len(pending)][belief] += weight
        for count in range(max(owed, default=0), 0, -1):
            for belief, weight in owed.pop(count, {}).items():
                self._visit()
                for _, landing, after in self._land(belief, weight):
                    yield landing
                    owed[count - 1][after] += landing.weight

    def _step(self, step: int, layer: _Layer, following: _Layer, owed: _Owed) -> Iterator[_Landing]:
        @cache
        def moves(state: Hashable, feedback: Feedback) -> list[tuple[Rational, Action, Hashable]]:
            return [(c.chance, c.action, c.state) for c in choices(self.policy, state, feedback)]

        for (state, pending, before), mass in layer.items():
            arrivals: list[tuple[Feedback, Rational, _Belief]] = [(None, mass, before)]
            if lands(pending, step):
                arrivals = []
                for outcome, landing, belief in self._land(before, mass):
                    yield landing
                    arrivals.append((outcome, landing.weight, belief))
            for feedback, weight, belief in arrivals:
                for chance, action, after in moves(state, feedback):
                    self._visit()
                    left = advance(pending, step, action is Action.PLAY, self.arm.delay)
                    if action is Action.STOP:
                        owed[len(left)][belief] += weight * chance
                    else:
                        following[after, left, belief] += weight * chance

    def _land(self, belief: _Belief, weight: Rational) -> Iterable[tuple[Exact, _Landing, _Belief]]:
        for outcome, chance, node in self.branches(belief.node):
            paid, spent = self.arm.charge(belief.spent, outcome)
            yield outcome, _Landing(weight * chance, node, paid), _Belief(node, spent)

    def _visit(self) -> None:
        self.visited += 1
        if self.visited > self.limit:
            raise LimitError(
                f"evaluating this policy is past the limit of {self.limit:,} states: "
                "shorten the horizon, or pass a larger `limit`"
            )
