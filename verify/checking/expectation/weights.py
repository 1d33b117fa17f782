"""A policy's reward and plays under every prior, bid and budget at once.

Given θ, the chance that a policy makes one more play after outcomes with the counts c is
weight(c)·θ^c. The weights are all that matters: N is their sum, and a budget depends only on c.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.execution.evaluation import Counts, one_more
from banditproof.model.execution.forward import Paths, add_paths, push
from banditproof.model.execution.sums import NestedSum
from banditproof.model.policies.machine import Policy, Setting

Polynomial: TypeAlias = dict[Counts, Rational]
"""The coefficient of each monomial ∏ θ(o)^count, with one count for each outcome in order."""

Spend: TypeAlias = Callable[[int], None]
"""Is told of the work as it is done, and may end it by raising."""


def polynomial() -> Polynomial:
    return defaultdict(lambda: ZERO)


class _Weights:
    def __init__(self, outcomes: Sequence[Exact], spend: Spend) -> None:
        self._outcomes, self._spend = outcomes, spend
        self.total: Polynomial = {}

    def land(self, paths: Paths) -> Iterable[tuple[Exact, Paths]]:
        add_paths(self.total, paths)
        successors = zip(*map(one_more, paths), strict=True)
        split = (dict(zip(counts, paths.values(), strict=True)) for counts in successors)
        return zip(self._outcomes, split, strict=True)

    def stepping(self, paths: Paths) -> None:
        """Long weights are charged for, since every later sum of them takes a gcd."""
        bits = next(iter(paths.values())).denominator.bit_length()
        self._spend(1 + len(paths) // 3 + bits // 250)

    def settling(self, paths: Paths) -> None:
        self._spend(len(self._outcomes) * (len(paths) // 3))


def play_weights(
    policy: Policy, setting: Setting, outcomes: Sequence[Exact], spend: Spend
) -> Polynomial:
    push(policy, setting, (0,) * len(outcomes), weights := _Weights(outcomes, spend))
    return weights.total


class _Plays:
    def __init__(self, chances: Mapping[Exact, Rational], spend: Spend) -> None:
        self._chances, self._spend, self.total = chances, spend, ZERO
        self.earlier = NestedSum()

    def rescale(self, unit: Rational) -> None:
        self.earlier.close(self.total, unit)
        self.total = ZERO

    def land(self, paths: Paths) -> Iterable[tuple[Exact, Paths]]:
        self.total += paths[None]
        return [(outcome, {None: paths[None] * p}) for outcome, p in self._chances.items()]

    def stepping(self, paths: Paths) -> None:
        weight = paths[None]
        self._spend(1 + max(weight.numerator, weight.denominator).bit_length() // 1000)

    def settling(self, paths: Paths) -> None:
        """This is at most δ sums."""


def expected_plays(
    policy: Policy, setting: Setting, chances: Mapping[Exact, Rational], spend: Spend
) -> Rational:
    """N under one known distribution, which takes far less work than the weights do."""
    plays = _Plays(chances, spend)
    push(policy, setting, None, plays, plays.rescale)
    return plays.earlier.total(plays.total)
