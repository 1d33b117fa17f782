"""An arm that pays or does not, as arrays over its beliefs.

The belief after n plays with s successes has the index n(n+1)/2 + s, so that the beliefs after
fewer than n plays are a prefix. Each chance and each payment is the float nearest to the exact one.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from math import lcm
from typing import Any, TypeAlias

import numpy as np

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.priors import Categorical, Dirichlet, IidPrior
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, ZERO, to_float
from banditproof.model.execution.refusals import Size, Unit, ways_to_shrink

Array: TypeAlias = Any

MAX_ARM_STATES, MAX_BYTES = 10_000_000, 2 * 2**30
"""The default limit on one pass over all steps and distinct arms, and the memory that it allows."""

_LARGEST = ONE * 10**100
"""Payments within this factor of 1 cannot overflow, and underflow is far below their error."""


def first(plays: Any) -> Any:
    """The index of the first belief after this many plays, and so the number of those before."""
    return plays * (plays + 1) // 2


def fits(instance: Instance) -> bool:
    return all(map(has_a_lattice, dict.fromkeys(instance.arms)))


def has_a_lattice(arm: Arm) -> bool:
    sizes = [arm.bid * max(arm.prior.outcomes), arm.budget]
    is_plain = all(1 / _LARGEST < size < _LARGEST for size in sizes if size)
    return is_plain and isinstance(arm.prior, IidPrior) and sum(map(bool, arm.prior.outcomes)) <= 1


def require_lattices(instance: Instance) -> None:
    require_instance(instance)
    if not fits(instance):
        index = next(k for k, arm in enumerate(instance.arms) if not has_a_lattice(arm))
        raise InputError(
            f"arm {index} must have an i.i.d. prior and one outcome besides 0, as a Beta prior "
            "has, and its payment and budget must be 0 or between 1e-100 and 1e100"
        )


def require_small_lattices(
    work: str, instance: Instance, *, limit: int, levels: int, updates: int, kept: int = 0
) -> None:
    """Refuse a pass that makes so many updates for each distinct arm, and keeps so many floats.

    Each further `MAX_ARM_STATES` of the limit allows `MAX_BYTES` more.
    """
    require_lattices(instance)
    kinds = len(set(instance.arms))
    held = max((16 * kinds + 80) * first(levels), 8 * kinds * kept)
    for_memory = -(-held // MAX_BYTES) * MAX_ARM_STATES if held > MAX_BYTES else 0
    size = Size(max(Unit.UPDATE.in_states(kinds * updates), for_memory), held)
    size.require(work, limit, ways_to_shrink(instance, joint=False, delays=False))


@cache
def counts(levels: int) -> tuple[Array, Array, Array]:
    """For each belief of fewer than `levels` plays: n, s, and its index after a failure."""
    plays, successes = np.tril_indices(levels)
    return plays, successes, np.arange(len(plays)) + plays + 1


class Lattice:
    """The beliefs from which a play can be made, within `levels` plays."""

    def __init__(self, arm: Arm, levels: int) -> None:
        self.arm, self.levels = arm, levels
        _, successes, self.failed = counts(levels)
        self.win = max(arm.prior.outcomes)
        spent, payments = ZERO, []
        for _ in range(levels):
            paid, spent = arm.charge(spent, self.win)
            payments.append(to_float(paid))
        self.payments = np.array(payments)
        """What a success pays, after s others."""
        self.chance = self._chances()
        self.reward = self.chance * self.payments[successes]

    def _chances(self) -> Array:
        prior, (plays, successes, _) = self.arm.prior, counts(self.levels)
        assert isinstance(prior, IidPrior)
        if isinstance(prior, Categorical):
            return np.full(len(plays), to_float(prior.moment({self.win: 1})))
        if isinstance(prior, Dirichlet):
            total, own = sum(prior.weights, ZERO), prior.weights[prior.outcomes.index(self.win)]
            unit = lcm(int(total.denominator), int(own.denominator))
            if (total + self.levels) * unit < 2**53:  # so that only the division rounds
                return (float(own * unit) + unit * successes) / (float(total * unit) + unit * plays)
        return np.concatenate(list(self._levels_from_moments(prior))[::-1] or [[]])

    def _levels_from_moments(self, prior: IidPrior) -> Iterator[Array]:
        """Each level's chances, last first. A history's is the sum of its two extensions'.

        Over a common denominator these are sums of integers, and only the division rounds.
        """
        top = range(self.levels + 1)
        moments = [
            prior.moment({0: self.levels - s} | ({self.win: s} if self.win else {})) for s in top
        ]
        common = lcm(*(int(moment.denominator) for moment in moments))
        level = [int((moment * common).numerator) for moment in moments]
        while len(level) > 1:
            wins, level = level[1:], [lost + won for lost, won in pairwise(level)]
            yield np.array([won / (total or 1) for won, total in zip(wins, level, strict=True)])

    def expected(self, later: Array, size: int, start: int = 0) -> Array:
        """For the beliefs from `start` up to `size`: the mean of `later`, one play on."""
        failed = self.failed[start:size]
        low, gain = later.take(failed, mode="clip"), later[1:].take(failed, mode="clip")
        gain -= low
        gain *= self.chance[start:size]
        gain += low
        return gain
