"""Count the joint states of the optimum without listing them.

A joint state shares out the plays that have landed, and names the arm of each pending play. The
ways to share out n plays are a coefficient of a product of power series, one for each kind of arm.
Copies of one arm are interchangeable, so a kind's series counts multisets, by Newton's identities.
With no delay that is the whole count. Pending plays tell copies apart, and are estimated.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from math import ceil, comb, factorial, isqrt, prod
from typing import Any, NamedTuple

import numpy as np

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.execution.refusals import COUNTLESS, extrapolated, summed
from banditproof.model.planners.census import censuses

TERMS, STEPS, COPIES, PENDING = 512, 256, 48, 340
"""The most that are counted of each. Later terms are projected, and steps are sampled."""


class _Kind(NamedTuple):
    copies: int
    delay: int
    sizes: tuple[int, ...]
    """One copy's states, by the fewest landed plays that lead to them."""
    tells_its_plays: bool
    counts_late_plays: bool


def joint_states(instance: Instance) -> int:
    """Count those of the plain recursion, over all the steps."""
    copies, horizon, kinds = Counter(instance.arms), instance.horizon, []
    for arm, census in censuses(instance).items():
        has_budget = arm.budget is not None
        if arm.delay < horizon - 1:
            sizes = tuple(map(census.first_at, _terms(horizon)))
            kinds.append(_Kind(copies[arm], arm.delay, sizes, census.tells_its_plays, has_budget))
        else:
            sizes = tuple(int(has_budget or not plays) for plays in _terms(horizon))
            kinds.append(_Kind(copies[arm], 0, sizes, has_budget, False))
    return _Layers(kinds, horizon, whole_tensors=False).total()


def schedules(instance: Instance, parts: Mapping[Arm, int]) -> int:
    """Count the entries of the tensors, if each arm has so many counts. With 1, the tensors."""
    horizon, kinds = instance.horizon, []
    for arm, copies in Counter(instance.arms).items():
        lands = arm.delay < horizon - 1
        others = (parts[arm] - 1) * lands
        sizes = tuple(comb(plays + others, others) for plays in _terms(horizon))
        kinds.append(_Kind(copies, arm.delay * lands, sizes, True, True))
    return _Layers(kinds, horizon, whole_tensors=True).total()


def _terms(horizon: int) -> range:
    return range(min(horizon, TERMS) + 1)


class _Layers:
    """Counts each step's states. With `whole_tensors`, copies with equal plays keep their order."""

    def __init__(self, kinds: Sequence[_Kind], horizon: int, *, whole_tensors: bool) -> None:
        self._horizon, self._is_told = horizon, all(kind.tells_its_plays for kind in kinds)
        self._kinds = kinds = [k._replace(copies=min(k.copies, horizon, COPIES)) for k in kinds]
        self._orders = prod(factorial(kind.copies) for kind in kinds)
        self._arms = Counter[int]()
        """How many arms have each delay."""
        series = cache(_multisets)
        self._sorted = self._ordered = np.ones(1)
        for kind in kinds:
            self._arms[kind.delay] += kind.copies
            if self._sorted[-1] < COUNTLESS:
                multisets, tuples = series(kind.sizes, kind.copies, whole_tensors)
                self._sorted = _times(self._sorted, multisets)
                self._ordered = _times(self._ordered, tuples)
        if not self._is_told:  # such an arm takes up whatever plays the others leave
            self._sorted, self._ordered = self._sorted.cumsum(), self._ordered.cumsum()

    def total(self) -> int:
        """An estimate that errs low, so that what fits is not refused."""
        layer = cache(self._layer)
        least = summed(lambda step: layer(step)[0], self._horizon, STEPS)
        most = summed(lambda step: layer(step)[1], self._horizon, STEPS)
        # Beliefs that merge need not be there at every step.
        return max(least if self._is_told else least // 2, most // 2)

    def _layer(self, step: int) -> tuple[int, int]:
        """Rough bounds on one step's states. They part if delays differ, or many copies wait."""
        arms, fewest = self._arms.total(), max(0, step - 1 - max(self._arms))
        patterns, distinct, landed, late = 1, 1, 0.0, 0.0
        for index, played in enumerate(range(fewest + 1, min(step, fewest + 1 + PENDING))):
            over = sum(n for delay, n in self._arms.items() if delay < step - played)
            never = sum(n for delay, n in self._arms.items() if delay >= self._horizon - played)
            awaiting = arms - over - never
            # A pending play names its arm. Any other joins a total, which is one more choice.
            choices = awaiting + (awaiting < arms)
            unlike = len(self._kinds) * (isqrt(2 * step) + 1 + index)
            patterns, distinct = patterns * choices, distinct * min(choices, unlike)
            landed += over / (over + never or 1) / choices
            late += never / (over + never or 1) / choices
        counters = sum(k.copies for k in self._kinds if k.delay and k.counts_late_plays)
        lates = comb(round(late) + counters - (counters == arms), round(late))
        patterns *= lates if len(self._arms) == 1 else 1
        least = max(
            _term(self._sorted, fewest) * max(1, patterns // self._orders),
            _term(self._ordered, fewest) * patterns // self._orders,
        )
        if step - 1 - fewest > PENDING:
            landed += (step - 1 - fewest - PENDING) * landed / PENDING
        return least, _term(self._sorted, fewest + ceil(landed)) * distinct * lates


def _multisets(sizes: tuple[int, ...], copies: int, whole_tensors: bool) -> tuple[Any, Any]:
    """The series of so many copies, as a multiset and as a tuple."""
    one = np.array([float(min(size, COUNTLESS)) for size in sizes])
    cycles, multisets, tuples = list[Any](), list[Any]([np.ones(1)]), np.ones(1)
    for length in range(1, copies + 1):
        cycles.append(np.zeros(len(one)))
        alike = one[: len(cycles[-1][::length])]
        cycles[-1][::length] = (
            alike.clip(max=COUNTLESS ** (1 / length)) ** length if whole_tensors else alike
        )
        multisets.append(sum(map(_times, cycles, reversed(multisets))) / length)
        tuples = _times(tuples, one)
    return multisets[-1], tuples


def _times(first: Any, second: Any) -> Any:
    return np.convolve(first, second)[: max(len(first), len(second))].clip(max=1e150)


def _term(series: Any, n: int) -> int:
    last = len(series) - 1
    if n <= last:
        return round(float(series[n]))
    return extrapolated((last // 2, round(series[last // 2])), (last, round(series[last])), n)
