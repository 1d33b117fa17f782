"""Follow both results of every coin that a policy flips in one step."""

from collections.abc import Hashable, Iterator
from math import prod
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.exact import ONE, Rational, RationalLike
from banditproof.model.policies.machine import (
    Action,
    Feedback,
    Policy,
    checked_step,
    require_hashable,
)

MAX_FLIPS = 1_000
"""The most coins in one step. A loop that flips until it sees heads has no last case."""

MAX_CHOICES = 100_000
"""The most ways in which the coins of one step can fall."""


class Flipped(NamedTuple):
    bias: Rational
    heads: bool


class Choice(NamedTuple):
    """One way in which a step can go."""

    flips: tuple[Flipped, ...]
    action: Action
    state: Hashable

    @property
    def chance(self) -> Rational:
        return prod((bias if heads else 1 - bias for bias, heads in self.flips), start=ONE)


class _ScriptedCoin:
    """Repeats the flips of an earlier run of the same step, and shows heads after them."""

    def __init__(self, script: tuple[Flipped, ...]) -> None:
        self.script = script
        self.flips: list[Flipped] = []

    def __call__(self, chance: RationalLike) -> bool:
        bias = exact.probability(chance, "a coin's probability")
        if bias in (0, 1):
            return bias == 1
        index = len(self.flips)
        if index >= MAX_FLIPS:
            raise LimitError(f"a policy is past the limit of {MAX_FLIPS:,} coins in one step")
        self.flips.append(Flipped(bias, index >= len(self.script) or self.script[index].heads))
        return self.flips[-1].heads


def choices(policy: Policy, state: Hashable, feedback: Feedback) -> Iterator[Choice]:
    """Every way in which one step can go, depth first and heads first. Their chances sum to 1."""
    scripts: list[tuple[Flipped, ...]] = [()]
    for _ in range(MAX_CHOICES):
        script = scripts.pop()
        coin = _ScriptedCoin(script)
        action, after = checked_step(policy, state, feedback, coin)
        flips = tuple(coin.flips)
        if flips[: len(script)] != script:
            raise PolicyError(
                f"{type(policy).__name__}.step is not pure: it flips other coins when it is run "
                "again from the same state"
            )
        require_hashable(policy, after)
        yield Choice(flips, action, after)
        scripts += [
            (*flips[:index], Flipped(flips[index].bias, False))
            for index in range(len(script), len(flips))
        ]
        if not scripts:
            return
    raise LimitError(f"a policy is past the limit of {MAX_CHOICES:,} coin results in one step")
