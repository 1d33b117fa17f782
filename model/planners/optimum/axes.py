"""An arm whose state is a count of each outcome, as one axis of a tensor.

An entry of a tensor is a value times the chance of one history with those counts. All is paid at
the end, so a step backward only adds entries and takes maxima. Exact entries are integers over a
common denominator. Float entries are multiplied by 2^`SCALE`, since a history's chance is tiny.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import accumulate
from math import lcm, log2, prod
from operator import mul
from typing import Any, TypeAlias

import numpy as np

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.arms.priors import Categorical, Dirichlet, IidPrior
from banditproof.model.exact import ONE, ZERO, Rational

SCALE = 1000
SPARE_BITS = 1015
"""Floats reach down to 2⁻¹⁰⁷⁴, and this leaves an underflow 59 bits below the result."""

Counts: TypeAlias = tuple[int, ...]
Ending: TypeAlias = Sequence[tuple[int, int, int]]
"""For each arm after the last step: its kind, its landed plays and its pending plays."""


def has_an_axis(arm: Arm) -> bool:
    """Whether counts fix its pay. Under the paper's rule, the order of unequal payments matters."""
    return isinstance(arm.prior, IidPrior) and (
        arm.budget is None or arm.budget_rule == "cap" or sum(map(bool, arm.prior.outcomes)) < 2
    )


def _is_blind(arm: Arm) -> bool:
    """Whether its outcomes change nothing, so that one entry stands for them all."""
    return isinstance(arm.prior, Categorical) and arm.budget is None


def parts_of(arm: Arm) -> int:
    """How many counts make up its state."""
    return 1 if _is_blind(arm) else len(arm.prior.outcomes)


def fits_in_floats(instance: Instance) -> bool:
    """Whether an underflow in every history at once would be lost in the result's rounding."""
    arms = dict.fromkeys(instance.arms)
    least = max(beliefs.batch(beliefs.start, 1).reward for beliefs in map(Beliefs, arms))
    spread = _largest_bill(instance) / least if least else ONE
    room = SCALE + SPARE_BITS - log2(int(spread.numerator)) + log2(int(spread.denominator))
    parts = max(map(parts_of, arms))
    return room >= SCALE and (parts == 1 or instance.horizon <= room / log2(parts))


def _largest_bill(instance: Instance) -> Rational:
    arms, horizon = dict.fromkeys(instance.arms), instance.horizon
    return max(_capped(arm, horizon * arm.bid * max(arm.prior.outcomes)) for arm in arms)


def _capped(arm: Arm, worth: Rational) -> Rational:
    """What the arm pays for outcomes that are worth this much at its bid."""
    if arm.budget is None or worth <= arm.budget or arm.budget_rule == "cap":
        return worth if arm.budget is None else min(worth, arm.budget)
    each = arm.bid * max(arm.prior.outcomes)
    return each * -int(-(share := arm.budget / each).numerator // share.denominator)


def _counts(total: int, parts: int) -> Iterator[Counts]:
    if parts == 1:
        yield (total,)
    for last in range(total + 1) if parts > 1 else ():
        yield from ((*rest, last) for rest in _counts(total - last, parts - 1))


class Axis:
    """One kind of arm, with a level of counts for each number of plays."""

    def __init__(self, arm: Arm, horizon: int) -> None:
        self.arm, self.horizon, self.parts = arm, horizon, parts_of(arm)
        self.children = [self._children(n) for n in range(horizon)]
        """For each level and outcome, where it takes each count. A slice copies nothing."""

    def _children(self, n: int) -> list[Any]:
        if self.parts <= 2:
            return [slice(o, o + 1 + n * (self.parts - 1)) for o in range(self.parts)]
        places = {counts: place for place, counts in enumerate(_counts(n + 1, self.parts))}
        children, level = [], list(_counts(n, self.parts))
        for o in range(self.parts):
            to = [places[(*c[:o], c[o] + 1, *c[o + 1 :])] for c in level]
            children.append(slice(to[0], to[-1] + 1) if to[-1] - to[0] < len(to) else np.array(to))
        return children

    def chances(self) -> list[Rational]:
        """The chance of one history of T plays, for each of the counts."""
        prior, level = self.arm.prior, _counts(self.horizon, self.parts)
        assert isinstance(prior, IidPrior)
        if _is_blind(self.arm):
            return [ONE]
        if not isinstance(prior, Dirichlet):
            return [prior.moment(dict(zip(prior.outcomes, each, strict=True))) for each in level]
        *rising, total = (
            list(accumulate((base + n for n in range(self.horizon)), mul, initial=ONE))
            for base in (*prior.weights, sum(prior.weights, ZERO))
        )
        return [prod(map(list.__getitem__, rising, each), start=1 / total[-1]) for each in level]

    def bill(self, counts: Counts) -> Rational:
        arm = self.arm
        if _is_blind(arm):
            return counts[0] * arm.bid * arm.prior.mean(arm.prior.root)
        return _capped(arm, arm.bid * sum(map(mul, counts, arm.prior.outcomes), ZERO))

    def bills(self, convert: Any) -> list[Any]:
        """What each count pays, by level. If only one outcome pays, each level starts the next."""
        levels = range(self.horizon + 1)
        if self.parts == 2 and not self.arm.prior.outcomes[0]:
            longest = convert([self.bill((0, wins)) for wins in levels])
            return [longest[: n + 1] for n in levels]
        return [convert(list(map(self.bill, _counts(n, self.parts)))) for n in levels]

    def land(self, tensor: Any, axis: int, n: int) -> Any:
        """From a tensor over n + 1 landed plays to one over n."""
        before = (slice(None),) * axis
        return reduce(np.add, [tensor[(*before, child)] for child in self.children[n]])

    def levels(self, last: Any) -> list[Any]:
        """Each level's chances, from the last's. A history's is the sum of its extensions'."""
        levels = [last]
        for n in reversed(range(self.horizon)):
            levels.append(self.land(levels[-1], 0, n))
        return levels[::-1]


class Axes(ABC):
    """An axis for each kind of arm, with its histories' chances and bills in one arithmetic."""

    weights: list[list[Any]]
    bills: list[list[Any]]

    def __init__(self, instance: Instance) -> None:
        self.horizon = instance.horizon
        self.kinds = [Axis(arm, self.horizon) for arm in dict.fromkeys(instance.arms)]
        self._paid = cache(self._paid_in_the_end)

    def _paid_in_the_end(self, kind: int, landed: int, pending: int) -> Any:
        paid = self.bills[kind][landed + pending] * self.weights[kind][landed + pending]
        for n in reversed(range(landed, landed + pending)):
            paid = self.kinds[kind].land(paid, 0, n)
        return paid

    def factors(self, ending: Ending) -> list[tuple[Any, Any]]:
        """For each arm, what it pays in the end times the chance of its history, and the chance."""
        return [(self._paid(*each), self.weights[each[0]][each[1]]) for each in ending]

    def at_the_end(self, ending: Ending) -> Any:
        (total, weight), *others = self.factors(ending)
        for paid, own in others:
            total = np.multiply.outer(total, own)
            total += np.multiply.outer(weight, paid)
            weight = np.multiply.outer(weight, own) if total.ndim < len(ending) else None
        return total

    @abstractmethod
    def value(self, entry: Any, kinds: Sequence[int]) -> Rational:
        """What an entry stands for, before any of these arms is played."""


class ExactAxes(Axes):
    """The axes in integers. Bills are whole numbers of 1/`unit`."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.weights = [axis.levels(_integers(axis.chances())) for axis in self.kinds]
        amounts = [axis.bill(each) for axis in self.kinds for each in _counts(1, axis.parts)]
        for arm in (axis.arm for axis in self.kinds):
            amounts += [arm.budget or ONE, *(arm.bid * outcome for outcome in arm.prior.outcomes)]
        self.unit = _denominator(amounts)
        self.bills = [axis.bills(lambda level: _integers(level, self.unit)) for axis in self.kinds]

    def value(self, entry: Any, kinds: Sequence[int]) -> Rational:
        return ONE * int(entry) / int(self.unit * prod(self.weights[kind][0][0] for kind in kinds))


def _denominator(numbers: list[Rational]) -> int:
    return lcm(*{int(number.denominator) for number in numbers})


def _integers(numbers: list[Rational], unit: int | None = None) -> Any:
    unit = unit or _denominator(numbers)
    return np.array([int((number * unit).numerator) for number in numbers], dtype=object)


class FloatAxes(Axes):
    """The axes of an instance that `fits_in_floats`. Bills are shares of the largest."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._largest = _largest_bill(instance) or ONE
        self.weights = [
            axis.levels(_floats(axis.chances(), ONE * (1 << SCALE))) for axis in self.kinds
        ]
        self.bills = [
            axis.bills(lambda level: _floats(level, 1 / self._largest)) for axis in self.kinds
        ]

    def factors(self, ending: Ending) -> list[tuple[Any, Any]]:
        """The same factors, which share one 2^`SCALE` in proportion to the arms' plays."""
        shares = [SCALE * landed // self.horizon for _, landed, _ in ending]
        shares[0] += SCALE - sum(shares)
        return [
            (paid * 2.0 ** (share - SCALE), weight * 2.0 ** (share - SCALE))
            for (paid, weight), share in zip(super().factors(ending), shares, strict=True)
        ]

    def value(self, entry: Any, kinds: Sequence[int]) -> Rational:
        return exact.from_float(float(entry)) * self._largest / (1 << SCALE)


def _floats(numbers: list[Rational], factor: Rational) -> Any:
    return np.array([exact.nearest_float(number * factor) for number in numbers])
