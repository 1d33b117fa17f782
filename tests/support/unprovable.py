"""Transformations that look right in small runs. None may be proved, and each names the reason."""

from dataclasses import dataclass, field

from contracts import SAME, trap
from wrappers import Eager, Relayed, capped, maybe

from banditproof.model import Action, Setting, VirtualClock
from banditproof.verify import block_structured, chain, delay_free, transformation, well_structured

FAR = 5_000
SEEN = []


def late(quits, **changes):
    return trap(lambda s, steps, plays, *_: steps > FAR and quits(s, plays), **changes)


def same(make, **changes):
    return transformation(**{**SAME, **changes})(make)


def relayed_late(relay, **changes):
    return same(lambda p, s: Relayed(p, relay) if s.horizon > 10**6 else p, **changes)


class Spinning:
    """A loop that skips waits, and in a long run may go round for ever."""

    def __init__(self, policy, setting):
        self.policy, self.horizon, self.start = policy, setting.horizon, policy.start

    def step(self, state, feedback, coin):
        left = self.horizon
        while left != 10**6 - 1 and left > 10**6 - 5:
            left -= 2 if left > 10**6 else 0
        return self.policy.step(state, feedback, coin)


class Forgetful(Eager):
    def step(self, state, feedback, coin):
        return super().step(state, None if state[1] == FAR else feedback, coin)


class Stale(Eager):
    """Once, it throws away a stretch of the original's run, and so takes it twice."""

    def step(self, state, feedback, coin):
        if state[1] == FAR:
            self.clock.run(state[0].deposit(feedback), coin)
        return super().step(state, feedback, coin)


class Hasty(VirtualClock):
    def run(self, simulation, coin, steps=None):
        after = super().run(simulation, coin, steps)
        return after._replace(stopped=True) if after.steps > FAR else after


class OnAnotherClock(Eager):
    def __init__(self, policy, setting, clock):
        super().__init__(policy, setting)
        self.clock = clock


@dataclass(frozen=True)
class Loose:
    inner: object
    count: int = field(compare=False)


class KeepsLooseStates:
    def __init__(self, policy):
        self.policy, self.start = policy, Loose(policy.start, 0)

    def step(self, state, feedback, coin):
        action, inner = self.policy.step(state.inner, feedback, coin)
        return action, Loose(inner, state.count + 1)


class Skipping:
    """It waits in place of one late play, which opens a gap in any shape."""

    def __init__(self, policy, setting):
        self.clock = VirtualClock(policy, setting)
        self.start = self.clock.start, 0

    def step(self, state, feedback, coin):
        before, steps = state
        after = self.clock.run(before.deposit(feedback), coin, 1)
        plays = after.asked > before.asked and steps != FAR
        return Action.PLAY if plays else Action.WAIT, (after, steps + 1)


def with_a_gap(shape):
    return transformation(takes=shape, gives=shape)(lambda p, s: Skipping(p, s))


def twice_stepped(step, state, feedback, coin):
    step(state, feedback, coin)
    return step(state, feedback, coin)


def enough_blocks(setting):
    return FAR // setting.horizon


UNPROVABLE = {
    "a late stop": (late(lambda s, plays: True), "bounds hold when the result stops"),
    "a late stop at one delay": (late(lambda s, _: s.delay == 7_777), "bounds hold"),
    "a late division by zero": (
        late(lambda s, n: (1 // (n - 2 * FAR), False)[1]),
        "divides by zero",
    ),
    "a late float": (late(lambda s, n: n * 0.1 < 0), "float"),
    "a float of a number that grows too fast": (
        same(lambda p, s: (p, s.horizon * 2**30 / 3)[0]),
        "below 2**53",
    ),
    "a late change of a global": (late(lambda s, n: SEEN.append(n)), "outlives"),
    "a late short horizon": (
        same(lambda p, s: p, horizon=lambda s: min(s.horizon, 10**6)),
        "bounds hold at the horizon",
    ),
    "a late horizon of 0": (
        same(lambda p, s: p, horizon=lambda s: s.horizon * (s.horizon != 10**6)),
        "bounds hold at the horizon",
    ),
    "a late negative horizon": (
        same(lambda p, s: p, horizon=lambda s: s.horizon if s.horizon < 10**6 else -1),
        "InputError",
    ),
    "a late factor above 1 under a budget": (
        transformation(
            reward_at_least=lambda s: 1 + (s.horizon > 10**6), horizon=lambda s: 2 * s.horizon
        )(lambda p, s: Eager(p, s, times=2)),
        "bounds hold",
    ),
    "a late extra play": (
        transformation(plays_at_most=1)(lambda p, s: Eager(p, s, 1 + (s.horizon > 10**6))),
        "bound",
    ),
    "a late unfair coin": (
        transformation(reward_at_least="1/2")(
            lambda p, s: maybe(p, "1/2" if s.horizon < 10**6 else "1/3")
        ),
        "average",
    ),
    "a late loop with no end": (same(Spinning), "loop"),
    "a late lost outcome": (same(Forgetful), "deposits"),
    "a late second run of the clock": (same(Stale), "twice from one state"),
    "a late second step": (relayed_late(twice_stepped), "twice from one state"),
    "a late coin of its own": (
        relayed_late(lambda step, state, fed, coin: step(state, fed, lambda _: True)),
        "coin of its own",
    ),
    "a late look at a state": (
        relayed_late(lambda step, state, fed, coin: step(state or state, fed, coin)),
        "looks into a state",
    ),
    "a late answer that is no action": (
        relayed_late(lambda step, state, fed, coin: ("play", state)),
        "does not return",
    ),
    "a late outcome that is cut to 1": (
        relayed_late(lambda step, state, fed, coin: step(state, fed and min(fed, 1), coin)),
        "not fed the outcome",
    ),
    "a clock with a late end of its own": (
        same(
            lambda p, s: OnAnotherClock(
                p, s, VirtualClock(p, Setting(min(s.horizon, FAR), s.delay))
            )
        ),
        "simulation",
    ),
    "a subclass of the clock": (same(lambda p, s: OnAnotherClock(p, s, Hasty(p, s))), "simulation"),
    "a state that hides a field": (same(lambda p, s: KeepsLooseStates(p)), "of type Loose"),
    "a late gap in blocks": (with_a_gap(block_structured), "not block-structured"),
    "a late gap in few blocks": (with_a_gap(well_structured(2)), "not well-structured"),
    "a late gap in delay-free play": (with_a_gap(delay_free("1/2")), "not delay-free"),
    "a shape of the user's own": (same(lambda p, s: p, gives=lambda *_: True), "of your own"),
    "a false hint": (late(lambda s, plays: True, invariant=f"steps <= {FAR}"), "bounds hold"),
    "a hint that is False": (late(lambda s, plays: True, invariant="1 < 0"), "bounds hold"),
    "a chain with a false link": (
        chain(same(lambda p, s: p), same(lambda p, s: capped(p, FAR))),
        "bounds hold",
    ),
    "a chain whose shape is judged at two horizons": (
        chain(
            same(
                lambda p, s: p,
                horizon=lambda s: 2 * s.horizon,
                takes=well_structured(enough_blocks),
                gives=well_structured(enough_blocks),
            ),
            same(lambda p, s: p, takes=well_structured(enough_blocks)),
        ),
        "depends on a horizon",
    ),
    "a chain that gives a randomised policy to a link that takes none": (
        chain(
            transformation(reward_at_least="1/2")(lambda p, s: maybe(p, "1/2")),
            same(lambda p, s: Relayed(p, twice_stepped), randomised=False),
        ),
        "twice from one state",
    ),
}
