"""Transformations whose faults first show at a large size, each with the least such setting."""

import math
from dataclasses import dataclass

from contracts import SAME, limit, trap
from wrappers import PLAY, STOP, WAIT, Blocks, Eager, Late, Watched, capped, maybe

from banditproof.verify import block_structured, transformation


@dataclass(frozen=True)
class Folded:
    """The policy as it is, until `quits(memory, coin)`. `fold` takes each step into the memory."""

    policy: object
    first: object
    fold: object
    quits: object

    @property
    def start(self):
        return self.policy.start, self.first

    def step(self, state, feedback, coin):
        inner, memory = state
        action, inner = self.policy.step(inner, feedback, coin)
        memory = self.fold(memory, feedback, action)
        return STOP if self.quits(memory, coin) else action, (inner, memory)


class Counted(Eager):
    """It works out its limit on plays again at each step."""

    def __init__(self, policy, setting, most):
        super().__init__(policy, setting)
        self.most = most

    def step(self, state, feedback, coin):
        if state[1] >= self.most(self.clock.setting.horizon):
            return STOP, state
        return super().step(state, feedback, coin)


def folded(first, fold, quits, **changes):
    contract = transformation(**{**SAME, **changes})
    return contract(lambda p, s: Folded(p, first, fold, lambda *now: quits(s, *now)))


def losses_in_a_row(streak, feedback, action):
    return streak if feedback is None else 0 if feedback else streak + 1


def waits_in_a_row(waited, feedback, action):
    return waited + 1 if action is WAIT else 0


def in_flight(count, feedback, action):
    return count + (action is PLAY) - (feedback is not None)


def last(width):
    return lambda seen, feedback, _: seen if feedback is None else (*seen, feedback > 0)[-width:]


def thue_morse(length):
    """Progress through a word that is computed, and so is held nowhere."""

    def fold(matched, feedback, action):
        if feedback is None:
            return matched
        return matched + 1 if (feedback > 0) == matched.bit_count() % 2 else 0

    return folded(0, fold, lambda s, matched, coin: matched == length)


def hazard(chance, when=lambda feedback, action: action is PLAY, **changes):
    return folded(
        False,
        lambda _, feedback, action: when(feedback, action),
        lambda s, exposed, coin: exposed and coin(chance),
        **{"reward_at_least": "1/2", **changes},
    )


def late_start(steps, horizon):
    return transformation(**SAME, horizon=horizon)(lambda p, s: Late(p, steps(s)))


WORD = tuple(bit == "1" for bit in "110100111000101101110010")

# The contract, and the horizon and delay of its counterexample. `None` leaves one of them open.
QUICK = {
    "a logarithm that falls short at a power of 10": (
        limit(1, lambda horizon: 10 ** (int(math.log(horizon, 10)) + 1) - 1),
        1000,
        0,
    ),
    "a slope that is nearly a third": (limit("1/3", lambda t: t * 3333 // 10_000 + 1), 10_003, 0),
    "a limit that is wrong at one horizon": (limit(1, lambda t: t - (t == 7_919)), 7_919, 0),
    "a horizon that is wrong at one size": (
        late_start(lambda s: 3, lambda s: s.horizon + 3 - (s.horizon % 6_007 == 0)),
        6_007,
        0,
    ),
    "a horizon that is wrong at one delay": (
        late_start(lambda s: s.delay, lambda s: s.horizon + s.delay - (s.delay == 613)),
        1,
        613,
    ),
    "room for 600 plays in flight": (folded(0, in_flight, lambda s, n, _: n > 600), 601, 600),
    "a word of 24 outcomes": (folded((), last(24), lambda s, seen, _: seen == WORD), 25, 0),
    "a computed word of 40 outcomes": (thue_morse(40), 41, 0),
    "300 losses in a row": (folded(0, losses_in_a_row, lambda s, n, _: n >= 300), 301, 0),
    "90 losses in a row, with slack": (
        folded(0, losses_in_a_row, lambda s, n, _: n >= 90, reward_at_least="1/2"),
        None,
        0,
    ),
    "a hazard of 1/3000": (hazard("1/3000"), 4_779, 0),
    "a tiny hazard after 5,000 steps": (
        trap(lambda s, steps, plays, seen, coin: steps >= 5_000 and coin("1e-18")),
        5_001,
        0,
    ),
}

SLOW = {
    "a logarithm that falls short at a power of 17": (
        limit(1, lambda horizon: 17 ** (int(math.log(horizon, 17)) + 1) - 1),
        4_913,
        0,
    ),
    "a threshold in step that is wrong at one horizon": (
        trap(
            lambda s, steps, plays, *_: 5 * plays >= 2 * s.horizon - 9 * (s.horizon == 86_311),
            reward_at_least="2/5",
        ),
        86_311,
        0,
    ),
    "a threshold beside a virtual clock": (
        transformation(**SAME)(lambda p, s: Counted(p, s, lambda t: t - (t == 23_456))),
        23_456,
        0,
    ),
    "a counter of 16 bits": (limit(1, lambda horizon: 2**16 - 1), 2**16, 0),
    "a counter of 15 bits, in blocks": (
        transformation(**SAME, takes=block_structured)(lambda p, s: capped(p, 2**15)),
        2**15 + 1,
        0,
    ),
    "blocks that a horizon's ceiling cuts short": (
        transformation(**SAME, horizon=lambda s: min(2 * s.horizon + 2 * s.delay, 120_000))(
            lambda p, s: Blocks(p, s, s.delay + 1, 2 * s.delay + 1)
        ),
        None,
        None,
    ),
    "patience for 30,000 waits": (folded(0, waits_in_a_row, lambda s, n, _: n > 30_000), 30_002, 0),
    "a limit on the horizon times the delay": (
        trap(lambda s, steps, *_: steps * s.delay >= 2**24),
        None,
        None,
    ),
    "20,000 losses in a row": (folded(0, losses_in_a_row, lambda s, n, _: n >= 20_000), 20_001, 0),
    "a hazard of 1/50000": (hazard("1/50000"), 79_680, 0),
    "a hazard at each loss": (hazard("1/9000", lambda feedback, _: feedback == 0), None, 0),
    "a hazard at each wait": (hazard("1/20000", lambda _, action: action is WAIT), None, 0),
    "a ceiling behind a coin": (
        transformation(reward_at_least="1/3")(lambda p, s: maybe(capped(p, 12_345), "1/3")),
        12_346,
        0,
    ),
}


def only_where(premise):
    """A transformation that is broken wherever its premise holds."""
    contract = transformation(**SAME, where=premise)
    return contract(lambda p, s: Watched(p, lambda steps, plays, *_: plays == 3))
