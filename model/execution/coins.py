"""How a coin falls: as it is told, from a seed, or in every way at once."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from math import prod
from random import Random
from typing import Any, NamedTuple, TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError, PolicyError
from banditproof.model.exact import ONE, Rational, RationalLike
from banditproof.model.policies.global_policy import GlobalPolicy, Landed, checked_choice
from banditproof.model.policies.machine import (
    Action,
    Coin,
    Feedback,
    Policy,
    checked_step,
    key_of,
    name_of_policy,
)
from banditproof.model.policies.states import Key

MAX_FLIPS = 1_000
"""The most coins in one step. A loop that flips until it sees heads has no last case."""

MAX_CHOICES = 100_000
"""The most ways in which the coins of one step can fall."""

Toss: TypeAlias = Callable[[], bool]
"""Says how the next uncertain coin falls. True is heads."""


class Flipped(NamedTuple):
    bias: Rational
    heads: bool


def bias_of(chance: RationalLike) -> Rational:
    if isinstance(chance, float):
        raise InputError(
            f"a coin's probability is the float {chance!r}, which is inexact: write "
            '"1/3", or pass `fractions.Fraction(p)` to mean the exact value of a float p'
        )
    return exact.probability(chance, "a coin's probability")


def falling(falls: Iterable[bool], *, then: bool = True) -> Toss:
    """These falls in order, and `then` for ever after."""
    return partial(next, iter(falls), then)


class TossedCoin:
    """The coin of one step. `toss` decides each flip, unless its result is certain."""

    def __init__(self, toss: Toss) -> None:
        self._toss = toss
        self._flips: tuple[Flipped, ...] = ()

    def __call__(self, chance: RationalLike) -> bool:
        bias = bias_of(chance)
        if bias in (0, 1):
            return bias == 1
        self._flips += (Flipped(bias, self._toss()),)
        return self.flips[-1].heads

    @property
    def flips(self) -> tuple[Flipped, ...]:
        """Past the limit this raises again after the step, which may have caught the error."""
        if len(self._flips) > MAX_FLIPS:
            raise LimitError(f"a policy is past the limit of {MAX_FLIPS:,} coins in one step")
        return self._flips

    @property
    def falls(self) -> tuple[bool, ...]:
        return tuple([flip.heads for flip in self.flips])


def seeded_coin(random: Random) -> Coin:
    """A coin that draws on this generator, for each flip that is not certain."""

    def coin(chance: RationalLike) -> bool:
        bias = bias_of(chance)
        return bias == 1 or (bias > 0 and random.randrange(int(bias.denominator)) < bias.numerator)

    return coin


class Choice(NamedTuple):
    """One way in which a step can go."""

    flips: tuple[Flipped, ...]
    action: Any
    """An `Action`, or for a global policy the arm that it names."""
    key: Key

    @property
    def state(self) -> Hashable:
        state: Hashable = self.key.state
        return state

    @property
    def chance(self) -> Rational:
        return prod((bias if heads else 1 - bias for bias, heads in self.flips), start=ONE)


def choices(policy: Policy, state: Hashable, feedback: Feedback) -> Iterator[Choice]:
    """Every way in which one step can go, depth first and heads first. Their chances sum to 1."""
    return _every_fall(policy, partial(checked_step, policy, state, feedback))


def global_choices(
    policy: GlobalPolicy, arms: int, state: Hashable, landed: Landed
) -> Iterator[Choice]:
    """The same for a global policy."""
    return _every_fall(policy, lambda coin: checked_choice(policy, arms, state, dict(landed), coin))


def _every_fall(
    policy: object, step: Callable[[Coin], tuple[Action | int | None, Hashable]]
) -> Iterator[Choice]:
    scripts: list[tuple[Flipped, ...]] = [()]
    for _ in range(MAX_CHOICES):
        script = scripts.pop()
        coin = TossedCoin(falling([flip.heads for flip in script]))
        action, after = step(coin)
        flips = coin.flips
        if flips[: len(script)] != script:
            raise PolicyError(
                f"{name_of_policy(policy)}.step is not pure: it flips other coins when it is run "
                "again from the same state"
            )
        yield Choice(flips, action, key_of(policy, after))
        scripts += [
            (*flips[:index], Flipped(flips[index].bias, False))
            for index in range(len(script), len(flips))
        ]
        if not scripts:
            return
    raise LimitError(f"a policy is past the limit of {MAX_CHOICES:,} coin results in one step")
