"""Fit a problem to a planner that covers only some, such as two arms with no delay."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeAlias

from banditproof.model.exact import ONE
from banditproof.verify.auditing.bandits.generators import short_horizon
from banditproof.verify.auditing.bandits.problems import BetaArm, Problem, floor

_Change: TypeAlias = Callable[[Problem], Problem]

PATIENCE = 8
"""After so many searches in a row that find nothing, only the known narrowings are tried."""


def _arms(count: int) -> _Change:
    def changed(problem: Problem) -> Problem:
        is_larger = count > len(problem.arms)
        horizon = min(problem.horizon, short_horizon(count)) if is_larger else problem.horizon
        return Problem(horizon, (problem.arms * count)[:count])

    return changed


def _whole_priors(arm: BetaArm) -> BetaArm:
    """The arm with whole weights in its prior, at about the same odds."""
    scale = 1 / min(arm.a, arm.b, ONE)
    return arm._replace(a=floor(arm.a * scale), b=floor(arm.b * scale))


def _whole_payments(arm: BetaArm) -> BetaArm:
    bid = -floor(-arm.bid) or ONE
    return arm._replace(bid=bid, budget=arm.budget and floor(arm.budget / (arm.bid or 1)) * bid)


_RESTRICTIONS: list[list[_Change]] = [
    [_arms(2), _arms(3), _arms(1)],
    [
        lambda p: p.with_all(delay=max(arm.delay for arm in p.arms)),
        lambda p: p.with_each(lambda arm: arm._replace(delay=min(arm.delay, 1))),
        lambda p: p.with_all(delay=0),
    ],
    [
        lambda p: p.with_each(lambda arm: arm.with_bid(p.arms[0].bid)),
        lambda p: p.with_each(lambda arm: arm.with_bid(ONE)),
    ],
    [lambda p: p.with_each(_whole_payments), lambda p: p.with_all(budget=None)],
    [
        lambda p: p.with_each(_whole_priors),
        lambda p: p.with_all(a=p.arms[0].a, b=p.arms[0].b),
        lambda p: p.with_all(a=ONE, b=ONE),
    ],
    [lambda p: p._replace(horizon=1 + p.horizon % 4)],
]
"""For each respect in which a planner may be limited, the mildest first."""

_Narrowing: TypeAlias = tuple[int, ...]
"""For each respect, the number of its restriction, or 0 for none."""

_NARROWINGS = sorted(product(*(range(len(each) + 1) for each in _RESTRICTIONS)), key=sum)


def _narrowed(problem: Problem, narrowing: _Narrowing) -> Problem:
    for changes, number in zip(_RESTRICTIONS, narrowing, strict=True):
        problem = changes[number - 1](problem) if number else problem
    return problem


class Narrower:
    """Narrows problems until the planner `covers` them. What has worked before is tried first."""

    def __init__(self, covers: Callable[[Problem], bool]) -> None:
        self._covers, self._known, self._failures = covers, [_NARROWINGS[0]], 0

    def covered(self, problem: Problem) -> Problem | None:
        """The problem or a narrower one."""
        for narrowing in self._worth_trying():
            if self._covers(narrower := _narrowed(problem, narrowing)):
                if narrowing not in self._known:
                    self._known, self._failures = sorted([*self._known, narrowing], key=sum), 0
                return narrower
        self._failures += 1
        return None

    def _worth_trying(self) -> Iterator[_Narrowing]:
        yield from self._known
        yield from _NARROWINGS if self._failures < PATIENCE else ()
