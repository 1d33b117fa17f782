"""What an arm's landed outcomes determine, and where several more plays can take it."""

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.exact import ONE, ZERO, Exact, Rational


class Belief(NamedTuple):
    node: Hashable
    spent: Rational


class Batch(NamedTuple):
    """Plays made without looking: what they earn in all, and the chance of each belief after."""

    reward: Rational
    beliefs: dict[Belief, Rational]


class Beliefs:
    def __init__(self, arm: Arm) -> None:
        self.arm, self.start = arm, Belief(arm.prior.root, ZERO)
        self.branches = cache(self._branches)
        self._batches: dict[Belief, list[Batch]] = {}

    def _branches(self, belief: Belief) -> dict[Exact, tuple[Rational, Rational, Belief]]:
        """For each outcome of one play: its chance, what it pays, and the belief after it."""
        charged = (
            (b, *self.arm.charge(belief.spent, b.outcome))
            for b in self.arm.prior.branches(belief.node)
        )
        return {
            b.outcome: (b.chance, paid, Belief(b.posterior, spent)) for b, paid, spent in charged
        }

    def batch(self, belief: Belief, plays: int) -> Batch:
        batches = self._batches.setdefault(belief, [Batch(ZERO, {belief: ONE})])
        while len(batches) <= plays:
            reward, after = batches[-1].reward, defaultdict[Belief, Rational](lambda: ZERO)
            for before, weight in batches[-1].beliefs.items():
                for chance, paid, later in self.branches(before).values():
                    reward += weight * chance * paid
                    after[later] += weight * chance
            batches.append(Batch(reward, dict(after)))
        return batches[plays]
