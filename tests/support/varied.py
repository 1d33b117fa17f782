"""Sound transformations that the search for invariants was not tuned on."""

import functools
import math
from abc import ABC, abstractmethod
from collections import namedtuple
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from banditproof import model
from banditproof.model import Action, Setting, VirtualClock, rational
from banditproof.verify import transformation

SAME = {"reward_at_least": 1, "plays_at_most": 1}


@dataclass(frozen=True, slots=True)
class Quota:
    policy: Any
    allowed: int = field(kw_only=True)

    @property
    def start(self):
        return Usage(self.policy.start)

    def step(self, state, feedback, coin):
        if state.plays == self.allowed:
            return Action.STOP, state
        action, inner = self.policy.step(state.inner, feedback, coin)
        match action:
            case Action.PLAY:
                return action, state._replace(inner=inner, plays=state.plays + 1)
            case Action.WAIT | Action.STOP:
                return action, state._replace(inner=inner)


class Usage(NamedTuple):
    inner: Any
    plays: int = 0


@transformation(reward_at_least="3/5", plays_at_most=1)
def three_fifths(policy, setting):
    return Quota(policy, allowed=math.ceil(Fraction(3, 5) * setting.horizon))


@transformation(
    reward_at_least=lambda s: rational(1) / (s.delay + 1),
    plays_at_most=1,
)
def one_for_each_window(policy, setting):
    return Quota(policy, allowed=(setting.horizon + setting.delay) // (setting.delay + 1))


class Wallet:
    """A play costs 3 coins, from a purse of 2T."""

    PRICE = 3

    def __init__(self, policy, purse):
        self._policy = policy
        self.start = (purse, policy.start)

    def step(self, state, feedback, coin):
        purse, inner = state
        if purse <= 0:
            return Action.STOP, state
        action, inner = self._policy.step(inner, feedback, coin)
        purse -= self.PRICE if action is Action.PLAY else 0
        return action, (purse, inner)


@transformation(reward_at_least="2/3", plays_at_most=1)
def a_purse(policy, setting):
    return Wallet(policy, 2 * setting.horizon)


class Statistics:
    def __init__(self, policy):
        self.policy = policy
        self.start = (policy.start, 0, 0, None)

    def step(self, state, feedback, coin):
        inner, wins, losses, last = state
        if feedback is not None:
            wins, losses, last = wins + (feedback > 0), losses + (feedback == 0), feedback
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, wins, losses, last)


@transformation(**SAME)
def keeps_statistics(policy, setting):
    return Statistics(policy)


class GivesUp:
    def __init__(self, policy, patience, least):
        self.policy, self.patience, self.least = policy, patience, least
        self.start = (policy.start, 0, 0)

    def step(self, state, feedback, coin):
        inner, streak, plays = state
        streak = streak if feedback is None else 0 if feedback else streak + 1
        if streak >= self.patience and plays >= self.least:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, streak, plays + int(action == Action.PLAY))


@transformation(reward_at_least="1/2", plays_at_most=1)
def gives_up_after_a_losing_streak(policy, setting):
    return GivesUp(policy, patience=4, least=(setting.horizon + 1) >> 1)


class Phase(StrEnum):
    UNDECIDED = "undecided"
    WHOLE = "whole"
    HALF = "half"


class Lottery:
    def __init__(self, policy, half):
        self.policy, self.half = policy, half
        self.start = (Phase.UNDECIDED, policy.start, 0)

    def step(self, state, feedback, coin):
        phase, inner, plays = state
        if phase is Phase.UNDECIDED:
            phase = Phase.WHOLE if coin(Fraction(1, 2)) else Phase.HALF
        if phase == "half" and plays >= self.half:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (phase, inner, plays + (action is Action.PLAY))


@transformation(reward_at_least="3/4", plays_at_most=1)
def a_lottery(policy, setting):
    return Lottery(policy, setting.horizon - setting.horizon // 2)


class TwoCoins:
    def __init__(self, policy):
        self.policy, self.start = policy, None

    def step(self, state, feedback, coin):
        if state is None:
            if not (coin("1/2") or coin("1/2")):
                return Action.STOP, None
            state = (self.policy.start,)
        action, inner = self.policy.step(state[0], feedback, coin)
        return action, (inner,)


@transformation(reward_at_least="3/4", plays_at_most="3/4")
def either_of_two_coins(policy, setting):
    return TwoCoins(policy)


class Wrapper(ABC):
    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)

    @property
    def start(self):
        return self.clock.start, 0, self.first_memory()

    def first_memory(self):
        return 0

    @abstractmethod
    def choose(self, simulation, made, memory): ...

    def step(self, state, feedback, coin):
        simulation, made, memory = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        action, memory = self.choose(simulation, made, memory)
        return action, (simulation, made + (action is Action.PLAY), memory)


class AlwaysOn(Wrapper):
    def choose(self, simulation, made, memory):
        done = simulation.stopped and made >= simulation.asked
        return (Action.STOP if done else Action.PLAY), memory


@transformation(reward_at_least=1, plays_at_most=lambda s: s.delay + 1)
def never_waits(policy, setting):
    return AlwaysOn(policy, setting)


class OneExtra(Wrapper):
    def choose(self, simulation, made, memory):
        wanted = simulation.asked + (simulation.stopped and simulation.asked > 0)
        if made < wanted:
            return Action.PLAY, memory
        return (Action.STOP if simulation.stopped else Action.WAIT), memory


@transformation(reward_at_least=1, plays_at_most=2, horizon=lambda s: s.horizon + 1)
def one_for_luck(policy, setting):
    return OneExtra(policy, setting)


class Weekdays(Wrapper):
    def choose(self, simulation, made, day):
        if made < simulation.asked:
            return (Action.PLAY if day < 5 else Action.WAIT), (day + 1) % 7
        return (Action.STOP if simulation.stopped else Action.WAIT), (day + 1) % 7


@transformation(**SAME, horizon=lambda s: 3 * s.horizon)
def rests_at_weekends(policy, setting):
    return Weekdays(policy, setting)


class Bucket(Wrapper):
    def first_memory(self):
        return 2

    def choose(self, simulation, made, tokens):
        tokens = min(tokens + 1, 6)
        if made < simulation.asked:
            return (Action.PLAY, tokens - 2) if tokens >= 2 else (Action.WAIT, tokens)
        return (Action.STOP if simulation.stopped else Action.WAIT), tokens


@transformation(**SAME, horizon=lambda s: 2 * s.horizon)
def a_token_bucket(policy, setting):
    return Bucket(policy, setting)


class LateStart(Wrapper):
    def first_memory(self):
        return self.clock.setting.delay

    def choose(self, simulation, made, left):
        if left > 0:
            return Action.WAIT, left - 1
        if made < simulation.asked:
            return Action.PLAY, 0
        return (Action.STOP if simulation.stopped else Action.WAIT), 0


@transformation(**SAME, horizon=lambda s: s.horizon + s.delay)
def a_late_start_on_a_clock(policy, setting):
    return LateStart(policy, setting)


Pair = namedtuple("Pair", "inner done")


def sticky(policy, state, feedback, coin):
    if state.done:
        return Action.WAIT, state
    action, inner = policy.step(state.inner, feedback, coin)
    return (
        (Action.WAIT, Pair(inner, True)) if action is Action.STOP else (action, Pair(inner, False))
    )


@dataclass
class Machine:
    start: Any
    step: Any


@transformation(**SAME)
def never_stops(policy, setting):
    return Machine(Pair(policy.start, False), functools.partial(sticky, policy))


@transformation(reward_at_least="1/4", plays_at_most=1)
def truncated_twice(policy, setting):
    once = model.truncate(policy, setting, "1/2")
    return model.truncate(once, Setting(setting.horizon, setting.delay), "1/4")


class Reciprocal:
    def __init__(self, policy, horizon):
        self.policy, self.horizon = policy, horizon
        self.start = policy.start, Fraction(0)

    def step(self, state, feedback, coin):
        inner, used = state
        if used >= Fraction(1, 3):
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        if action is Action.PLAY:
            used += Fraction(1, self.horizon)
        return action, (inner, used)


@transformation(reward_at_least="1/3", plays_at_most=1)
def a_share_of_the_horizon(policy, setting):
    return Reciprocal(policy, setting.horizon)


class Level(IntEnum):
    LOW = 1
    HIGH = 2


class Odometer:
    """Counts plays in two digits."""

    def __init__(self, policy, tens):
        self.policy, self.tens, self.start = policy, tens, (policy.start, (0, 0))

    def step(self, state, feedback, coin):
        inner, (tens, units) = state
        if tens >= self.tens:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        carry, units = divmod(units + (action is Action.PLAY), 10)
        return action, (inner, (tens + carry, units))


@transformation(reward_at_least="1/2", plays_at_most=1)
def an_odometer(policy, setting):
    return Odometer(policy, setting.horizon // (10 * Level.HIGH.value) + 1)


class InFlight:
    """The identity, with a check of its own that feedback comes only for a play."""

    def __init__(self, policy):
        self.policy, self.start = policy, (policy.start, 0)

    def step(self, state, feedback, coin):
        inner, flying = state
        if feedback is not None:
            assert flying > 0
            flying -= 1
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, flying + [Action.PLAY].count(action))


@transformation(**SAME)
def counts_what_is_in_flight(policy, setting):
    return InFlight(policy)


class Ages:
    """Keeps the age of each outstanding play, and hands over an outcome when the oldest is due."""

    def __init__(self, policy, delay):
        self.policy, self.delay, self.start = policy, delay, (policy.start, (), ())

    def step(self, state, feedback, coin):
        inner, ages, bank = state
        bank += () if feedback is None else (feedback,)
        ages, owed = tuple(age + 1 for age in ages), None
        if ages and ages[0] > self.delay:
            owed, ages, bank = bank[0], ages[1:], bank[1:]
        action, inner = self.policy.step(inner, owed, coin)
        return action, (inner, (*ages, 0) if action is Action.PLAY else ages, bank)


@transformation(**SAME)
def ages_of_plays(policy, setting):
    return Ages(policy, setting.delay)


class Hasty:
    """With instant feedback, it passes over up to three waits in a step."""

    def __init__(self, policy):
        self.policy, self.start = policy, policy.start

    def step(self, state, feedback, coin):
        for _ in range(4):
            action, state = self.policy.step(state, feedback, coin)
            if action != Action.WAIT:
                break
            feedback = None
        return action, state


@transformation(**SAME, where=lambda setting: not setting.delay)
def hasty(policy, setting):
    return Hasty(policy)


class Rounds:
    """Gathers what the original asks for, and makes those plays only once all outcomes are in."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, owed, flying = state
        simulation = simulation.deposit(feedback)
        flying -= feedback is not None
        if owed == 0 and flying == 0:
            after = self.clock.run(simulation, coin)
            simulation, owed = after, after.asked - simulation.asked
            if not owed:
                return Action.STOP, state
        if owed:
            return Action.PLAY, (simulation, owed - 1, flying + 1)
        return Action.WAIT, (simulation, 0, flying)


@transformation(**SAME, horizon=lambda s: (s.delay + 1) * s.horizon)
def in_rounds(policy, setting):
    return Rounds(policy, setting)
