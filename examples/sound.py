"""Three sound transformations: banditproof check examples/sound.py"""

from banditproof.model import Action, VirtualClock
from banditproof.verify import transformation


class Capped:
    def __init__(self, policy, limit):
        self.policy, self.limit = policy, limit
        self.start = (policy.start, 0)

    def step(self, state, feedback, coin):
        inner, plays = state
        if plays >= self.limit:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, plays + (action is Action.PLAY))


@transformation(reward_at_least="1/4", plays_at_most=1)
def first_quarter(policy, setting):
    """Holds on every tape, so it can be exhausted."""
    return Capped(policy, -(-setting.horizon // 4))


class Eager:
    """Makes each play as soon as the original is known to want it, and so skips idle steps."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = (self.clock.start, 0)

    def step(self, state, feedback, coin):
        simulation, made = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if made < simulation.asked:
            return Action.PLAY, (simulation, made + 1)
        return Action.STOP if simulation.stopped else Action.WAIT, (simulation, made)


@transformation(reward_at_least=1, plays_at_most=1)
def eager(policy, setting):
    return Eager(policy, setting)


class Maybe:
    def __init__(self, policy, chance):
        self.policy, self.chance = policy, chance
        self.start = (policy.start, False)

    def step(self, state, feedback, coin):
        inner, begun = state
        if not (begun or coin(self.chance)):
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, True)


@transformation(reward_at_least="1/3", plays_at_most="1/3")
def one_time_in_three(policy, setting):
    """Fails on every single run that has a play, and holds in expectation."""
    return Maybe(policy, "1/3")
