"""Sound wrappers that slow the original down, each with a horizon that just allows for it."""

from banditproof.model import Action, Setting, VirtualClock, rational
from banditproof.verify import transformation


class Paced:
    """Takes one step of the original whenever `is_open(memory)`, and otherwise waits."""

    def __init__(self, policy, setting, memory, is_open, update):
        self.clock, self.is_open, self.update = VirtualClock(policy, setting), is_open, update
        self.start = self.clock.start, memory

    def step(self, state, feedback, coin):
        before, memory = state
        after = before = before.deposit(feedback)
        if before.stopped:
            return Action.STOP, state
        if self.is_open(memory):
            after = self.clock.run(before, coin, steps=1)
        plays = after.asked > before.asked
        memory = self.update(memory, plays, feedback)
        return Action.PLAY if plays else Action.WAIT, (after, memory)


def within(horizon, **others):
    return transformation(reward_at_least=1, plays_at_most=1, horizon=horizon, **others)


def resting(policy, setting, length):
    def update(rest, plays, _):
        return length if plays else max(rest - 1, 0)

    return Paced(policy, setting, 0, lambda rest: rest == 0, update)


@within(lambda s: 5 * s.horizon - 4)
def rests_after_each_play(policy, setting):
    return resting(policy, setting, 4)


@transformation(reward_at_least=rational("1/4"), plays_at_most=1)
def rests_with_no_more_time(policy, setting):
    return resting(policy, setting, 3)


@within(lambda s: (s.horizon - 1) * (s.delay + 2) + 1)
def rests_for_the_delay(policy, setting):
    return resting(policy, setting, setting.delay + 1)


@within(lambda s: 4 * s.horizon - 3)
def rests_pile_up_after_successes(policy, setting):
    def update(rest, _, feedback):
        return max(rest - 1, 0) + (3 if feedback else 0)

    return Paced(policy, setting, 0, lambda rest: rest == 0, update)


@within(lambda s: s.horizon + 4 * ((s.horizon - 1) // 3))
def rests_after_three_plays(policy, setting):
    def update(memory, plays, _):
        streak, rest = memory
        if plays and streak == 2:
            return 0, 4
        return streak + plays, max(rest - 1, 0)

    return Paced(policy, setting, (0, 0), lambda memory: memory[1] == 0, update)


@within(lambda s: 3 * s.horizon + 3)
def warms_up_and_keeps_a_timetable(policy, setting):
    def update(memory, plays, _):
        now, ready_at = memory
        return now + 1, now + 3 if plays else ready_at

    return Paced(policy, setting, (0, 5), lambda memory: memory[0] >= memory[1], update)


@within(lambda s: s.horizon + 2 * ((s.horizon - 1) // 5))
def works_five_days_in_seven(policy, setting):
    return Paced(policy, setting, 0, lambda now: now % 7 < 5, lambda now, *_: now + 1)


@within(lambda s: s.horizon + 8 * ((s.horizon - 1) // 16))
def sleeps_at_night(policy, setting):
    return Paced(policy, setting, 0, lambda hour: hour < 16, lambda hour, *_: (hour + 1) % 24)


@within(lambda s: 3 * s.horizon)
def spends_tokens(policy, setting):
    def update(memory, plays, _):
        tokens, tick = memory
        if tick == 2:
            return min(tokens - plays + 1, 4), 0
        return tokens - plays, tick + 1

    return Paced(policy, setting, (4, 0), lambda memory: memory[0] > 0, update)


@within(lambda s: (5 * s.horizon) // 2)
def spends_credit(policy, setting):
    def update(credit, plays, _):
        return min(credit - 5 * plays + 2, 10)

    return Paced(policy, setting, 5, lambda credit: credit >= 5, update)


@within(lambda s: 9 * s.horizon)
def backs_off_after_failures(policy, setting):
    def update(memory, _, feedback):
        length, rest = memory
        if feedback == 0:
            return min(2 * length, 8), length
        return length if feedback is None else 1, max(rest - 1, 0)

    return Paced(policy, setting, (1, 0), lambda memory: memory[1] == 0, update)


class Holding:
    """Lets the original go on during a rest, and holds its next request until the rest is over."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, made, rest = state
        simulation = simulation.deposit(feedback)
        if made == simulation.asked:
            if simulation.stopped:
                return Action.STOP, state
            simulation = self.clock.run(simulation, coin, steps=1)
        if made < simulation.asked and rest == 0:
            return Action.PLAY, (simulation, made + 1, 2)
        return Action.WAIT, (simulation, made, max(rest - 1, 0))


@within(lambda s: 3 * s.horizon - 2)
def holds_a_request(policy, setting):
    return Holding(policy, setting)


class Line:
    """Each outcome passes through two slots on its way to the original."""

    def __init__(self, policy):
        self.policy, self.start = policy, (policy.start, None, None)

    def step(self, state, feedback, coin):
        inner, older, newer = state
        action, inner = self.policy.step(inner, older, coin)
        return action, (inner, newer, feedback)


@transformation(reward_at_least=1, plays_at_most=1, input_delay=lambda s: s.delay + 2)
def holds_outcomes_back(policy, setting):
    return Line(policy)


class Wholesale:
    """Buys three outcomes whenever an original with no delay needs one."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, Setting(setting.horizon, 0))
        self.start = self.clock.start, 0, 0

    def step(self, state, feedback, coin):
        simulation, bought, left = state
        simulation = self.clock.run(simulation.deposit(feedback), coin)
        if simulation.asked > bought:
            bought, left = bought + 3, left + 3
        if left:
            return Action.PLAY, (simulation, bought, left - 1)
        return Action.STOP if simulation.stopped else Action.WAIT, (simulation, bought, 0)


@transformation(
    input_delay=0,
    reward_at_least=1,
    plays_slack=2,
    horizon=lambda s: s.horizon + (s.horizon - 1) // 3 * s.delay,
)
def buys_three_at_a_time(policy, setting):
    return Wholesale(policy, setting)
