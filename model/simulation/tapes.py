"""The outcomes that each arm's plays will have. They depend on the seed and the priors alone.

Arms that pay or do not get `Tapes`: a θ and then a bit for each play, for a batch of runs at once.
A `DrawnTape` serves any arms, and draws each outcome exactly, when it is first read.

A play is scored by what it is expected to pay from the budget that is left: at the run's θ, or on a
drawn tape given the arm's earlier outcomes. It is chosen before its outcome is known, so the mean
is that of the real payments, yet a prize that is too rare to be drawn still counts.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from math import ceil, fsum, lcm
from random import Random
from typing import Protocol, TypeAlias

import numpy as np

from banditproof.model.algorithms.outlooks import BinaryArms
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.market import Market, Offer
from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Exact, Rational, brief, to_float
from banditproof.model.planners.lattice import Array

SHORT = 2**15 - 1
SHORT_BATCH, LONG_BATCH = 2 * 10**7, 4 * 10**8
"""The outcomes in a batch, up to the horizon `SHORT` and past it. What a seed gives depends on
these. Long runs have larger batches, since a step costs about the same for one run as for fifty."""

DRAWS_AT_ONCE = 2**20

RARE = 100
"""A prior can need more runs if the rates that make its mean come less than once in so many.
That is let pass for an arm whose mean is under one part in so many of the best arm's."""


class Tape(Protocol):
    """One run's outcomes."""

    def read(self, arm: int) -> Exact:
        """The outcome of this arm's next play."""

    def reward(self) -> float:
        """The score of the plays so far."""


class Tapes:
    """The runs numbered `runs`. Play k of an arm succeeds if bit k of `bits[run, arm]` is set."""

    def __init__(self, arms: BinaryArms, runs: range, seed: int) -> None:
        self.arms, self.runs, horizon = arms, runs, arms.instance.horizon
        random, rows = np.random.default_rng([seed, runs.start]), -(-DRAWS_AT_ONCE // horizon)
        unplayed = [np.zeros((len(runs), len(kind.columns))) for kind in arms.kinds]
        self.thetas = arms.joined(
            kind.thetas.draw(none, none, random)
            for kind, none in zip(arms.kinds, unplayed, strict=True)
        )
        thetas = self.thetas.reshape(-1, 1)
        bits = np.zeros((len(thetas), horizon // 8 + 1), dtype=np.uint8)
        for row in range(0, len(thetas), rows):
            some = thetas[row : row + rows]
            packed = np.packbits(random.random((len(some), horizon)) < some, 1, "little")
            bits[row : row + rows, : packed.shape[1]] = packed
        self.bits = bits.reshape(*self.thetas.shape, -1)
        paying = [(kind.worth, kind.in_full) for kind in arms.kinds]
        self._paying = np.array(paying)[arms.kind_of].T

    def outcomes(self, runs: Array, arms: Array) -> Array:
        """These runs' and arms' bits, one to a byte."""
        horizon = self.arms.instance.horizon
        return np.unpackbits(self.bits[runs, arms], axis=-1, count=horizon, bitorder="little")

    def rewards(self, made: Array, runs: slice = slice(None)) -> Array:
        """The score of each run that makes so many plays of each arm."""
        bits, whole = self.bits[runs], made[..., None] >> 3
        last = np.take_along_axis(bits, whole, axis=2)[..., 0] & ((1 << (made & 7)) - 1)
        before = np.bitwise_count(bits).sum(axis=2, where=np.arange(bits.shape[2]) < whole)
        wins, thetas = before.astype(int) + np.bitwise_count(last), self.thetas[runs]
        worth, in_full = self._paying
        offered = worth * made
        for run, arm in np.argwhere((wins >= in_full) & (made > in_full)):
            won = np.unpackbits(bits[run, arm], count=made[run, arm], bitorder="little")
            kind = self.arms.kinds[self.arms.kind_of[arm]]
            offered[run, arm] = kind.pays(won.cumsum() - won).sum()
        scores: Array = (thetas * offered).sum(axis=1)
        return scores


def batches(arms: BinaryArms, runs: int, seed: int) -> Iterator[Tapes]:
    horizon = arms.instance.horizon
    size = SHORT_BATCH if horizon <= SHORT else LONG_BATCH
    at_once = max(1, size // (len(arms.kind_of) * horizon))
    for done in range(0, runs, at_once):
        yield Tapes(arms, range(done, min(done + at_once, runs)), seed)


class TapeOfBatch:
    def __init__(self, tapes: Tapes, run: int) -> None:
        self._tapes, self._row = tapes, run - tapes.runs.start
        self._bits = [bits.tobytes() for bits in tapes.bits[self._row]]
        self._wins = [max(arm.prior.outcomes) for arm in tapes.arms.instance.arms]
        self._made = [0] * len(self._wins)

    def read(self, arm: int) -> Exact:
        made = self._made[arm]
        self._made[arm] = made + 1
        return self._wins[arm] if self._bits[arm][made >> 3] >> (made & 7) & 1 else 0

    def reward(self) -> float:
        own = slice(self._row, self._row + 1)
        return float(self._tapes.rewards(np.array([self._made]), own)[0])


_Outcomes: TypeAlias = dict[Exact, tuple[Rational, Rational, Belief]]
_Branches: TypeAlias = Callable[[int, Belief], _Outcomes]


def branches_of(instance: Instance | Market) -> _Branches:
    """For an arm's index. Runs share the latest answers, and long runs do not fill the memory."""
    return lru_cache(2**15)(lambda arm, belief: Beliefs(instance.arms[arm]).branches(belief))


class DrawnTape:
    def __init__(
        self, instance: Instance | Market, branches: _Branches, seed: int, run: int
    ) -> None:
        self._instance, self._branches, self._name = instance, branches, f"{seed} {run}"
        self._arms: dict[int, tuple[Belief, Random]] = {}
        self._spent: dict[int | str, Rational] = {}
        """Of each budget: an arm's own, or in a market its bidder's."""
        self._scores: list[float] = []

    def read(self, arm: int) -> Exact:
        own = self._instance.arms[arm]
        if arm not in self._arms:
            self._arms[arm] = Belief(own.prior.root, ZERO), Random(f"{self._name} {arm}")
        belief, random = self._arms[arm]
        branches = self._branches(arm, belief)
        common = lcm(*(int(chance.denominator) for chance, _, _ in branches.values()))
        left = ZERO + random.randrange(common)
        for outcome, (chance, _, after) in branches.items():
            if (left := left - chance * common) < 0:
                self._arms[arm] = after, random
                self._score(arm, branches, outcome)
                return outcome
        raise AssertionError("a node's chances sum to 1")

    def _score(self, arm: int, branches: _Outcomes, outcome: Exact) -> None:
        own = self._instance.arms[arm]
        payer = own.bidder if isinstance(own, Offer) else arm
        spent = self._spent.get(payer, ZERO)
        score = sum((x[0] * own.charge(spent, each)[0] for each, x in branches.items()), ZERO)
        _, self._spent[payer] = own.charge(spent, outcome)
        self._scores.append(to_float(score))

    def reward(self) -> float:
        return fsum(self._scores)


def require_enough_runs(instance: Instance | Market, runs: int) -> None:
    """Refuse a prior whose mean comes from rates that so few runs are unlikely to draw.

    The variance of an arm's true mean payment is the covariance of its first two payments.
    """
    if instance.horizon == 1:
        return
    means, needs = {}, {}
    for arm, copies in Counter(instance.arms).items():
        if isinstance(arm, Offer) and isinstance(arm.prior, Dag):  # it may allow only one play
            continue
        first = [
            (x, x.chance * arm.charge(ZERO, x.outcome)[0])
            for x in arm.prior.branches(arm.prior.root)
        ]
        means[arm] = sum(share for _, share in first)
        both = sum(
            share * later.chance * arm.charge(ZERO, later.outcome)[0]
            for x, share in first
            for later in arm.prior.branches(x.posterior)
        )
        if both > (1 + max(RARE, runs * copies)) * means[arm] ** 2:
            needs[arm] = ceil(10 * both / means[arm] ** 2 / copies)
    most = max(means.values(), default=0)
    for arm, needed in needs.items():
        if means[arm] * RARE > most:
            raise InputError(
                f"the mean of arm {instance.arms.index(arm)} comes from rates that its prior makes "
                f"too rare for {runs:,} runs to draw: make about {brief(needed)} runs, or "
                "evaluate the policy exactly"
            )
