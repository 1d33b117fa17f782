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
from typing import Any, Protocol, TypeAlias

import numpy as np

from banditproof.model.algorithms.outlooks import BinaryArms
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.market import Market, Offer
from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Exact, Rational, brief, to_float
from banditproof.model.planners.lattices.lattice import Array

BATCH_ARMS, BATCH_OUTCOMES = 10**5, 4 * 10**8
"""The most of runs × arms in a batch, and of runs × arms × T. Both keep the memory small."""

DRAWS_AT_ONCE = 2**20

RARE = 100
"""A prior can need more runs if the rates that make its mean come less than once in so many.
That is let pass where they make under one part in so many of the best arm's mean."""

FEW_OUTCOMES = 12
"""The third moment takes the cube of their number."""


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
    at_once = max(1, min(BATCH_ARMS, BATCH_OUTCOMES // arms.instance.horizon) // len(arms.kind_of))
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
    """Each belief's branches, by arm. Runs share the latest, and long runs do not fill memory."""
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


def _moment(arm: Arm | Offer, belief: Any, order: int) -> Rational:
    """A moment of the arm's true mean payment: the expected product of so many payments."""
    total = ZERO
    for branch in arm.prior.branches(belief):
        if share := branch.chance * arm.charge(ZERO, branch.outcome)[0]:
            total += share * _moment(arm, branch.posterior, order - 1) if order > 1 else share
    return total


def _rare_parts(arm: Arm | Offer, mean: Rational) -> Iterator[tuple[Rational, Rational]]:
    """Parts of the mean, each with the number of draws of the rate in which it shows about once.

    If a rate comes once in n draws and moves the mean by m, the squared skewness is about n, and
    the squared variance over the third central moment is about m.
    """
    if not (variance := _moment(arm, arm.prior.root, 2) - mean**2) > 0:
        return
    yield mean, variance / mean**2
    if isinstance(arm.prior, Dag) or len(arm.prior.branches(arm.prior.root)) > FEW_OUTCOMES:
        return
    if third := _moment(arm, arm.prior.root, 3) - 3 * mean * variance - mean**3:
        yield variance**2 / abs(third), third**2 / variance**3


def require_enough_runs(instance: Instance | Market, runs: int) -> None:
    """Refuse a prior whose mean comes from rates that so few runs are unlikely to draw."""
    if instance.horizon == 1:
        return
    copies = Counter(  # an offer's DAG may allow only one play
        arm for arm in instance.arms if not (isinstance(arm, Offer) and isinstance(arm.prior, Dag))
    )
    means = {arm: _moment(arm, arm.prior.root, 1) for arm in copies}
    most = max(means.values(), default=ZERO)
    for arm, mean in means.items():
        for part, draws in _rare_parts(arm, mean) if mean * RARE > most else ():
            if part * RARE <= most or draws <= max(RARE, runs * copies[arm]):
                continue
            needed = ceil(10 * draws / copies[arm])
            raise InputError(
                f"the mean of arm {instance.arms.index(arm)} comes from rates that its prior makes "
                f"too rare for {runs:,} runs to draw: make about {brief(needed)} runs, or "
                "evaluate the policy exactly"
            )
