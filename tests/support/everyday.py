"""Sound transformations in the styles that people write, each of which `prove` must prove."""

import math
from collections import deque
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from types import SimpleNamespace
from typing import NamedTuple

from wrappers import Eager, capped, maybe

from banditproof import model
from banditproof.model import Action, VirtualClock, rational
from banditproof.verify import block_structured, chain, delay_free, transformation, well_structured

PLAY, WAIT, STOP = Action.PLAY, Action.WAIT, Action.STOP
SAME = {"reward_at_least": 1, "plays_at_most": 1}


class Mode(Enum):
    WARMING = auto()
    RUNNING = auto()


@dataclass(frozen=True)
class Warm:
    inner: object
    mode: Mode = Mode.WARMING
    waited: int = 0


@dataclass(frozen=True)
class WarmUp:
    policy: object
    steps: int

    @property
    def start(self):
        return Warm(self.policy.start)

    def step(self, state, feedback, coin):
        match state:
            case Warm(mode=Mode.WARMING, waited=waited) if waited < self.steps:
                return WAIT, replace(state, waited=waited + 1)
        action, inner = self.policy.step(state.inner, feedback, coin)
        return action, replace(state, inner=inner, mode=Mode.RUNNING)


@transformation(**SAME, horizon=lambda s: s.horizon + s.delay + 3)
def a_dataclass_and_match(policy, setting):
    return WarmUp(policy, setting.delay + 3)


@transformation(
    reward_at_least=lambda s, share: share, plays_at_most=1, parameters={"share": ["2/7", "1"]}
)
def a_countdown_in_a_closure(policy, setting, share):
    cost = {PLAY: 1, WAIT: 0, STOP: 0}

    def step(state, feedback, coin):
        inner, left = state
        if not left:
            return STOP, state
        action, inner = policy.step(inner, feedback, coin)
        return action, (inner, left - cost[action])

    return SimpleNamespace(start=(policy.start, math.ceil(share * setting.horizon)), step=step)


class Base:
    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, tick = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if made < simulation.asked and self.is_open(tick):
            return PLAY, (simulation, made + 1, tick + 1)
        is_done = simulation.stopped and made == simulation.asked
        return STOP if is_done else WAIT, (simulation, made, tick + 1)


class EveryOther(Base):
    def __init__(self, policy, setting):
        super().__init__(policy, setting)
        self.period = 2

    def is_open(self, tick):
        return tick % self.period == 0


@transformation(**SAME, horizon=lambda s: 2 * s.horizon)
def a_subclass(policy, setting):
    return EveryOther(policy, setting)


class Register:
    """Feeds the input from a bank, by a shift register of its own plays."""

    def __init__(self, policy, delay):
        self.policy, self.start = policy, (policy.start, (False,) * (delay + 1), ())

    def step(self, state, feedback, coin):
        inner, played, bank = state
        if feedback is not None:
            bank = (*bank, feedback)
        owed = None
        if played[0]:
            owed, bank = bank[0], bank[1:]
        action, inner = self.policy.step(inner, owed, coin)
        return action, (inner, (*played[1:], action is PLAY), bank)


@transformation(**SAME)
def a_shift_register(policy, setting):
    return Register(policy, setting.delay)


class Books(NamedTuple):
    inner: object
    now: int
    due: tuple
    bank: tuple


class DueDates:
    def __init__(self, policy, delay):
        self.policy, self.delay, self.start = policy, delay, Books(policy.start, 1, (), ())

    def step(self, state, feedback, coin):
        due, bank, owed = deque(state.due), list(state.bank), None
        if feedback is not None:
            bank.append(feedback)
        if due and due[0] == state.now:
            due.popleft()
            owed = bank.pop(0)
        action, inner = self.policy.step(state.inner, owed, coin)
        if action == PLAY:
            due.append(state.now + self.delay + 1)
        return action, Books(inner, state.now + 1, tuple(due), tuple(bank))


@transformation(**SAME)
def a_queue_of_due_dates(policy, setting):
    return DueDates(policy, setting.delay)


class OneAtATime:
    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, 0, False

    def step(self, state, feedback, coin):
        simulation, made, is_waiting = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if is_waiting and feedback is None:
            return WAIT, (simulation, made, True)
        if made < simulation.asked:
            return PLAY, (simulation, made + 1, True)
        return STOP, state


@transformation(**SAME, horizon=lambda s: s.horizon * (s.delay + 1))
def one_play_at_a_time(policy, setting):
    return OneAtATime(policy, setting)


class Skipping:
    def __init__(self, policy):
        self.policy, self.start = policy, policy.start

    def step(self, state, feedback, coin):
        while True:
            action, state = self.policy.step(state, feedback, coin)
            if action is not WAIT:
                return action, state
            feedback = None


@transformation(**SAME, where=lambda s: s.delay == 0)
def a_loop_that_skips_waits(policy, setting):
    return Skipping(policy)


@transformation(reward_at_least="1/2", plays_at_most=1)
def a_power_of_two(policy, setting):
    return capped(policy, 1 << (setting.horizon.bit_length() - 1))


@transformation(reward_at_least="1/3", plays_at_most=1)
def a_loop_that_sizes_a_limit(policy, setting):
    limit = 1
    while 3 * limit < setting.horizon:
        limit *= 2
    return capped(policy, limit)


@transformation(reward_at_least=lambda s: Fraction(min(10, s.horizon), s.horizon), plays_at_most=1)
def a_factor_that_depends_on_the_horizon(policy, setting):
    return capped(policy, 10)


@transformation(reward_at_least="1/6", plays_at_most="1/2")
def a_coin_and_a_cap(policy, setting):
    whole, rest = divmod(setting.horizon, 3)
    return maybe(capped(policy, whole + (rest > 0)), "1/2")


@transformation(
    reward_at_least=lambda s: rational(1) / (s.delay + 2),
    plays_at_most=lambda s: rational(1) / (s.delay + 2),
)
def a_coin_that_depends_on_the_delay(policy, setting):
    return maybe(policy, rational(1) / (setting.delay + 2))


class Jittered(Eager):
    def step(self, state, feedback, coin):
        if coin("1/3"):
            return WAIT, (state[0].deposit(feedback), state[1])
        return super().step(state, feedback, coin)


@transformation(plays_at_most=1)
def a_coin_at_every_step_that_does_no_harm(policy, setting):
    return Jittered(policy, setting)


@transformation(plays_at_most=1, any_outcomes=False)
def a_window_of_outcomes(policy, setting):
    class Alarm:
        start = policy.start, (), 0

        def step(self, state, feedback, coin):
            inner, window, total = state
            if feedback is not None:
                window, total = (*window, feedback)[-6:], total + feedback
            if len(window) == 6 and all(seen == 0 for seen in window) and total < 3:
                return STOP, state
            action, inner = policy.step(inner, feedback, coin)
            return action, (inner, window, total)

    return Alarm()


@transformation(reward_at_least=2, plays_at_most=2, budgets=False, horizon=lambda s: 2 * s.horizon)
def each_play_twice(policy, setting):
    return Eager(policy, setting, times=2)


def keeps(shape):
    contract = transformation(reward_at_least="1/2", plays_at_most=1, takes=shape, gives=shape)
    return contract(lambda policy, setting: model.truncate(policy, setting, "1/2"))


truncation_keeps_blocks = keeps(block_structured)
truncation_keeps_few_blocks = keeps(well_structured(3))
truncation_keeps_delay_free = keeps(delay_free("1/3"))
a_chain = chain(a_dataclass_and_match, a_power_of_two, a_coin_and_a_cap)


class Pausing:
    """After its fifth play it rests for a while, once."""

    def __init__(self, policy, setting, rest):
        self.clock, self.rest = VirtualClock(policy, setting), rest
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, rested = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if made == 5 and rested < self.rest:
            return WAIT, (simulation, made, rested + 1)
        if made < simulation.asked:
            return PLAY, (simulation, made + 1, rested)
        return STOP if simulation.stopped else WAIT, (simulation, made, rested)


@transformation(**SAME, horizon=lambda s: s.horizon + 4)
def one_rest(policy, setting):
    return Pausing(policy, setting, 4)


class Cooling:
    def __init__(self, policy, setting, gap):
        self.clock, self.gap = VirtualClock(policy, setting), gap
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, cooling = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if cooling == 0 and made < simulation.asked:
            return PLAY, (simulation, made + 1, self.gap)
        if simulation.stopped and made == simulation.asked:
            return STOP, state
        return WAIT, (simulation, made, max(0, cooling - 1))


@transformation(**SAME, horizon=lambda s: 3 * s.horizon)
def a_cooldown(policy, setting):
    return Cooling(policy, setting, 2)


class InStep:
    """The original takes one step in every δ + 2, so its feedback is never late."""

    def __init__(self, policy, setting):
        self.clock, self.period = VirtualClock(policy, setting), setting.delay + 2
        self.start = self.clock.start, 0

    def step(self, state, feedback, coin):
        before, phase = state
        after = before.deposit(feedback)
        if phase == 0:
            after = self.clock.run(after, coin, 1)
        action = PLAY if after.asked > before.asked else STOP if after.stopped else WAIT
        return action, (after, (phase + 1) % self.period)


@transformation(**SAME, horizon=lambda s: s.horizon * (s.delay + 2))
def slow_motion(policy, setting):
    return InStep(policy, setting)


class Throttled:
    def __init__(self, policy, setting, most):
        self.clock, self.most = VirtualClock(policy, setting), most
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, flying = state
        flying -= feedback is not None
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if made < simulation.asked and flying < self.most:
            return PLAY, (simulation, made + 1, flying + 1)
        is_done = simulation.stopped and made == simulation.asked
        return STOP if is_done else WAIT, (simulation, made, flying)


@transformation(**SAME, horizon=lambda s: s.horizon * (s.delay + 1))
def three_in_flight(policy, setting):
    return Throttled(policy, setting, 3)


class Buffered:
    """Each action is carried out one step after the original chooses it."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, False

    def step(self, state, feedback, coin):
        before, owes = state
        before = before.deposit(feedback)
        after = self.clock.run(before, coin, 1)
        if not owes and before.stopped:
            return STOP, state
        return PLAY if owes else WAIT, (after, after.asked > before.asked)


@transformation(**SAME, horizon=lambda s: 2 * s.horizon + 1)
def a_step_late(policy, setting):
    return Buffered(policy, setting)
