"""Transformed policies as a user would write them, with room for mistakes in their arguments."""

from dataclasses import dataclass

from banditproof.model import Action, VirtualClock

PLAY, WAIT, STOP = Action.PLAY, Action.WAIT, Action.STOP


@dataclass(frozen=True)
class Watched:
    """The policy as it is, until `quits(steps, plays, latest outcomes, coin)` says to stop."""

    policy: object
    quits: object
    memory: int = 0

    @property
    def start(self):
        return self.policy.start, 0, 0, ()

    def step(self, state, feedback, coin):
        inner, steps, plays, seen = state
        if feedback is not None and self.memory:
            seen = (*seen, feedback)[-self.memory :]
        if self.quits(steps, plays, seen, coin):
            return STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, steps + 1, plays + (action is PLAY), seen)


def capped(policy, limit):
    return Watched(policy, lambda steps, plays, seen, coin: plays >= limit)


def maybe(policy, chance):
    return Watched(policy, lambda steps, plays, seen, coin: steps == 0 and not coin(chance))


@dataclass(frozen=True)
class Relayed:
    """Each step goes through `relay(step, state, feedback, coin)`."""

    policy: object
    relay: object

    @property
    def start(self):
        return self.policy.start

    def step(self, state, feedback, coin):
        return self.relay(self.policy.step, state, feedback, coin)


@dataclass(frozen=True)
class Late:
    policy: object
    steps: int

    @property
    def start(self):
        return self.policy.start, self.steps

    def step(self, state, feedback, coin):
        inner, left = state
        if left:
            return WAIT, (inner, left - 1)
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, 0)


class Eager:
    """Makes `times` plays for each that the original asks for, as early as it can."""

    def __init__(self, policy, setting, times=1):
        self.clock, self.times = VirtualClock(policy, setting), times
        self.start = self.clock.start, 0

    def step(self, state, feedback, coin):
        simulation, made = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if made < self.times * simulation.asked:
            return PLAY, (simulation, made + 1)
        return STOP if simulation.stopped else WAIT, (simulation, made)


class Blocks:
    """Lemma 2. It gives up if the original is owed an outcome that has not landed."""

    def __init__(self, policy, setting, window, length):
        self.clock, self.window, self.length = VirtualClock(policy, setting), window, length
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, offset, owed = state
        simulation = simulation.deposit(feedback)
        if offset == 0:
            after = self.clock.run(simulation, coin, self.window)
            if not after.stopped and after.steps < simulation.steps + self.window:
                return STOP, state
            simulation, owed = after, after.asked - simulation.asked
        action = PLAY if owed else STOP if simulation.stopped else WAIT
        return action, (simulation, (offset + 1) % self.length, max(0, owed - 1))


class Doubling:
    """With j outcomes in hand and more wanted: a block of j + `more`, or at last every step."""

    def __init__(self, policy, setting, more=2, switch=0):
        self.clock, self.delay = VirtualClock(policy, setting), setting.delay
        self.more, self.switch = more, switch
        self.start = self.clock.start, 0, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, offset, size = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        wanted = made < simulation.asked or not simulation.stopped
        if offset == 0 and size is not None:
            size = made + self.more if made + 1 < self.delay + self.switch else None
            wanted = wanted and simulation.asked > 0
        if not wanted:
            return STOP, state
        if size is None:
            return PLAY, (simulation, made + 1, 0, None)
        after = simulation, made + (offset < size), (offset + 1) % (2 * self.delay + 1), size
        return PLAY if offset < size else WAIT, after


@dataclass(frozen=True)
class Replayed:
    """Keeps only the feedback so far, and runs the original from its start at every step."""

    policy: object
    start = ()

    def step(self, state, feedback, coin):
        inner = self.policy.start
        for earlier in (*state, feedback):
            action, inner = self.policy.step(inner, earlier, coin)
        return action, (*state, feedback)
