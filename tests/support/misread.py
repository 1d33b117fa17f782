"""False contracts that an interpreter would prove if it misread one feature of Python.

No run of a few hundred steps shows that they are false.
"""

import math
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property

import numpy as np

from banditproof.model import Action, Setting, VirtualClock, rational
from banditproof.verify import block_structured, transformation

ALLOWED = 1_000


class Alone:
    """Plays so many times, whatever the original does."""

    def __init__(self, plays):
        self.plays, self.start = plays, 0

    def step(self, made, feedback, coin):
        return (Action.PLAY, made + 1) if made < self.plays else (Action.STOP, made)


def plays_alone(how_often):
    return transformation(plays_slack=ALLOWED)(lambda policy, setting: Alone(how_often(setting)))


class Until:
    """Follows the original, and stops at the first step for which `is_over` holds."""

    def __init__(self, policy, is_over):
        self.policy, self.is_over, self.start = policy, is_over, (policy.start, 0)

    def step(self, state, feedback, coin):
        inner, steps = state
        if self.is_over(steps):
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, steps + 1)


def loses_nothing(is_over):
    return transformation(reward_at_least=1)(lambda policy, setting: Until(policy, is_over))


def doubling(setting):
    ends = [ALLOWED // 2]
    ends.extend(2 * ends[-1] for _ in range(3))
    return ends[-1]


@dataclass(frozen=True)
class Unlimited:
    last: int | None = field(default=None, init=False)


class Limited(Unlimited):
    last = 77_777


def past_the_limit(steps):
    return steps == Limited().last


class Defaults:
    last = None


class Plan(Defaults, Enum):
    TRIAL = 77_777

    def __init__(self, last):
        self.last = last


class Sizes:
    def __init__(self):
        self.half = ALLOWED

    @cached_property
    def whole(self):
        return 2 * self.half


def read_early(setting):
    sizes = Sizes()
    any(step > sizes.whole for step in range(setting.horizon))
    sizes.half = ALLOWED // 2
    return sizes.whole


def second_row(setting):
    return tuple(((ALLOWED * (row + 1),) * 100)[0] for row in range(setting.horizon + 1))[1]


def what_is_left(*spent, of):
    return of - sum(spent)


def popped_late(setting):
    amounts = [-ALLOWED, ALLOWED]
    return what_is_left(*amounts, of=amounts.pop())


@transformation(plays_at_most=1)
def mixes_fractions(policy, setting):
    half = math.ceil(rational(setting.horizon) / 2)
    return Until(policy, lambda steps: steps >= ALLOWED and steps > rational(1) * Fraction(half, 3))


OVER_ONE = Fraction(*np.array([1_000_000_000_001, 1_000_000_000_000]))


@transformation(reward_at_least=1)
def overflows(policy, setting):
    last = OVER_ONE * setting.horizon
    return Until(policy, lambda steps: steps >= last)


FALSE = {
    "a list grows item by item": plays_alone(doubling),
    "a default that __init__ does not store": loses_nothing(past_the_limit),
    "a member's attribute before its mixin's": loses_nothing(lambda n: n == Plan.TRIAL.last),
    "a property that was cached in a generator": plays_alone(read_early),
    "a long tuple in a generator": plays_alone(second_row),
    "a starred argument after the keywords": plays_alone(popped_late),
    "a Fraction of an mpz": mixes_fractions,
    "a Fraction of numpy's integers": overflows,
}


class Phase(str, Enum):  # noqa: UP042
    """Its members are equal, since each is the empty string."""

    def __new__(cls, label):
        member = str.__new__(cls)
        member._value_ = label
        return member

    FRESH = "fresh"
    TIRED = "tired"


class Tiring:
    def __init__(self, policy, length):
        self.policy, self.start = policy, (policy.start, 0, (Phase.FRESH,) * length)

    def step(self, state, feedback, coin):
        inner, steps, phases = state
        if phases[0] is Phase.TIRED:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, steps + 1, (Phase.TIRED, *phases[1:]) if steps > 5_000 else phases)


class Shortened:
    def __init__(self, policy, setting):
        clock = VirtualClock(policy, own := Setting(setting.horizon, setting.delay))
        self.start, self.run = clock.start, clock.run
        object.__setattr__(own, "horizon", own.horizon - 5_000 * (own.horizon == 6_000))

    def step(self, before, feedback, coin):
        if before.stopped:
            return Action.STOP, before
        after = self.run(before.deposit(feedback), coin, 1)
        return (Action.PLAY if after.asked > before.asked else Action.WAIT), after


def as_a_class(policy, setting):
    class Same:
        start = policy.start

        def step(state, feedback, coin):  # noqa: N805
            return policy.step(state, feedback, coin)

    return Same if setting.horizon > 5_000 else policy


class BindsTheCoin(Until):
    def step(self, state, feedback, coin):
        if state[1] > 5_000:

            class Tools:
                flip = coin

            Tools().flip(1)
        return Until.step(self, state, feedback, coin)


ZERO = rational(0).numerator
KEEPS_ALL = transformation(reward_at_least=1)
ALSO_FALSE = {
    "equal members in a state": KEEPS_ALL(lambda policy, setting: Tiring(policy, 1)),
    "equal members in a queue": KEEPS_ALL(lambda p, s: Tiring(p, s.delay + 1)),
    "a clock that is changed later": KEEPS_ALL(lambda policy, setting: Shortened(policy, setting)),
    "a class for a policy": KEEPS_ALL(as_a_class),
    "a coin that becomes a method": KEEPS_ALL(lambda p, s: BindsTheCoin(p, lambda _: False)),
    "a very negative count": plays_alone(lambda s: len((0,) * (8 - 2 ** (s.horizon // 100)))),
    "a shape under another name": transformation(gives=replace(block_structured, name="blocks"))(
        lambda policy, setting: Alone(setting.horizon * (setting.horizon > 5_000))
    ),
    "a very long shift": plays_alone(lambda s: int(ZERO << 2 ** (s.horizon // 100))),
    "a very long range": plays_alone(lambda s: 0 * len(range(2 ** (s.horizon // 100)))),
}
