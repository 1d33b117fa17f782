"""Sound and broken transformations, each under a name that says what it does."""

from functools import cache

from wrappers import Blocks, Doubling, Eager, Late, Relayed, Replayed, Watched, capped, maybe

from banditproof import model
from banditproof.model import Action, rational
from banditproof.verify import block_structured, delay_free, transformation, well_structured

SAME = {"reward_at_least": 1, "plays_at_most": 1}
PATTERN = (1, 0, 0, 1, 1, 1, 0, 1)
TINY = rational("1e-18")


def stretched(setting):
    return model.block_setting(setting).horizon


def blocks(window=lambda d: d + 1, length=lambda d: 2 * d + 1, **changes):
    contract = transformation(
        **{**SAME, "horizon": stretched, "gives": block_structured, **changes}
    )
    return contract(lambda p, s: Blocks(p, s, window(s.delay), length(s.delay)))


def limit(fraction, plays):
    contract = transformation(reward_at_least=fraction, plays_at_most=1)
    return contract(lambda p, s: capped(p, plays(s.horizon)))


def no_waiting(threshold, **changes):
    terms = {"plays_at_most": 3, "takes": block_structured, "gives": delay_free("1/2"), **changes}
    contract = transformation(reward_at_least=1, **terms)
    return contract(lambda p, s: model.to_delay_free(p, s, threshold))


def compaction(**changes):
    terms = {"reward_at_least": 1, "plays_at_most": 18, "takes": block_structured, **changes}
    return transformation(**terms)(model.compact)


def doubling(**flaws):
    contract = transformation(
        reward_at_least=1,
        horizon=lambda s: s.horizon + (s.delay.bit_length() + 2) * (2 * s.delay + 1),
        gives=well_structured(lambda s: max(s.delay, 1).bit_length() - 1),
    )
    return contract(lambda p, s: Doubling(p, s, **flaws))


def trap(quits, memory=0, **changes):
    """The identity, except where `quits(setting, steps, plays, latest outcomes, coin)`."""
    contract = transformation(**{**SAME, **changes})
    return contract(lambda p, s: Watched(p, lambda *now: quits(s, *now), memory))


def after_a_pattern(setting, steps, plays, seen, coin):
    return setting.delay == 2 and seen == PATTERN


def relayed(relay, **changes):
    return transformation(**{**SAME, **changes})(lambda p, s: Relayed(p, relay))


def previewing(step, state, feedback, coin):
    action, after = step(state, feedback, coin)
    return step(state, feedback, coin) if action is Action.PLAY else (action, after)


class Probing:
    """Plays once on its own account, and runs the original after a success, or by chance."""

    def __init__(self, policy, setting, chance):
        self.policy, self.delay, self.chance = policy, setting.delay, chance
        self.start = None, 0

    def step(self, state, feedback, coin):
        inner, steps = state
        if steps <= self.delay:
            return Action.WAIT if steps else Action.PLAY, (None, steps + 1)
        if steps == self.delay + 1:
            if not (feedback or coin(self.chance)):
                return Action.STOP, state
            inner, feedback = self.policy.start, None
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, self.delay + 2)


def probing(chance, **changes):
    contract = transformation(horizon=lambda s: s.horizon + s.delay + 1, **changes)
    return contract(lambda p, s: Probing(p, s, chance))


def second_chance(factor):
    """After a failure it plays on half of the time, which keeps (3 + θ)/4 of two plays' reward."""
    return trap(
        lambda s, _, __, seen, coin: seen == (0,) and coin("1/2"),
        memory=1,
        reward_at_least=factor,
        where=lambda s: s.horizon <= 2,
        budgets=False,
    )


def gamble(**changes):
    """Half of the time, twice the plays."""
    contract = transformation(**SAME, horizon=lambda s: 2 * s.horizon + s.delay, **changes)
    return contract(lambda p, s: maybe(Eager(p, s, times=2), "1/2"))


ON_EVERY_TAPE = {
    "identity": transformation(**SAME)(lambda p, s: p),
    "a third of the plays": limit("1/3", lambda horizon: -(-horizon // 3)),
    "a late start": transformation(**SAME, horizon=lambda s: s.horizon + 2)(
        lambda p, s: Late(p, 2)
    ),
    "blocks": blocks(),
    "no waiting": no_waiting("1/2"),
    "doubling": doubling(),
    "a preview, of deterministic policies": relayed(previewing, randomised=False),
    "a history that is run again, of deterministic policies": transformation(
        **SAME, randomised=False
    )(lambda p, s: Replayed(p)),
    "outcomes as truth values, where they are": relayed(
        lambda step, state, fed, coin: step(state, fed and 1, coin), any_outcomes=False
    ),
}

IN_EXPECTATION = {
    "thinning by a coin": transformation(reward_at_least="2/3", plays_at_most="2/3")(
        lambda p, s: maybe(p, "2/3")
    ),
    "outcomes read from further along the tape": probing(1, reward_at_least=1),
    "a second chance": second_chance("3/4"),
    "a gamble, without budgets": gamble(budgets=False),
    "a probe that costs no reward": probing("1/2", reward_at_least="1/2", budgets=False),
}

BROKEN = {
    "a limit rounded down": limit("1/4", lambda horizon: horizon // 4),
    "a limit rounded to nearest": limit("1/3", lambda horizon: max(1, (horizon + 1) // 3)),
    "a limit that is off by one": limit("1/2", lambda horizon: max(1, (horizon + 1) // 2 - 1)),
    "a limit with a ceiling of its own": limit("1/2", lambda horizon: min(500, -(-horizon // 2))),
    "steps counted for plays": trap(
        lambda s, steps, *_: 2 * steps >= s.horizon, reward_at_least="1/2"
    ),
    "truncation that claims fewer plays": transformation(plays_at_most="1/2")(
        lambda p, s: model.truncate(p, s, "1/2")
    ),
    "Lemma 5 with no blocks allowed for": transformation(reward_at_least="1/8")(model.cut_at_half),
    "a late start with no more time": transformation(**SAME)(lambda p, s: Late(p, 1)),
    "blocks with no more time": blocks(horizon=None),
    "blocks a step short of time": blocks(
        horizon=lambda s: stretched(s) - (s.horizon > s.delay + 1)
    ),
    "a bank served too early": blocks(length=lambda d: max(1, 2 * d), gives=None),
    "blocks a step too long": blocks(length=lambda d: 2 * d + 2, horizon=lambda s: 4 * s.horizon),
    "a window too wide": blocks(window=lambda d: d + 2, gives=None),
    "a window too narrow": blocks(window=lambda d: max(1, d)),
    "a switch too late": no_waiting("2/3"),
    "a switch too early for its factor": no_waiting("1/3"),
    "no waiting, for no extra plays": no_waiting("1/2", plays_at_most=1),
    "compaction with a smaller factor": compaction(plays_at_most=17),
    "Lemma 4's construction as delay-free": compaction(gives=delay_free("1/17")),
    "compaction to a single block": compaction(gives=well_structured(1)),
    "doubling that switches too late": doubling(switch=1),
    "doubling that grows too slowly": doubling(more=0),
    "twice the reward, under a budget": transformation(
        reward_at_least=2, horizon=lambda s: 2 * s.horizon + s.delay
    )(lambda p, s: Eager(p, s, times=2)),
    "a gamble, under a budget": gamble(),
    "outcomes as truth values": relayed(
        lambda step, state, fed, coin: step(state, fed and 1, coin)
    ),
    "outcomes turned over": relayed(
        lambda step, state, fed, coin: step(state, fed if fed is None else int(not fed), coin)
    ),
    "a preview": relayed(previewing),
    "a coin that is always fair": relayed(
        lambda step, state, fed, coin: step(state, fed, lambda _: coin("1/2"))
    ),
    "only at δ = 37": trap(lambda s, steps, plays, *_: s.delay == 37 and plays == 2),
    "only at δ = 64, after a failure": trap(
        lambda s, _, __, seen, coin: s.delay == 64 and seen == (0,), 1
    ),
    "only at δ = 23, by a rare coin": trap(
        lambda s, _, __, seen, coin: s.delay == 23 and coin(TINY)
    ),
    "only at δ = 51, for a randomised policy": transformation(**SAME)(
        lambda p, s: Relayed(p, previewing) if s.delay == 51 else p
    ),
    "only after 8 outcomes": trap(after_a_pattern, 8),
    "only at δ = 43, with slack": trap(
        lambda s, _, __, seen, coin: s.delay == 43 and seen == (0,), 1, reward_at_least="1/2"
    ),
    "only after 8 outcomes, in blocks": trap(after_a_pattern, 8, takes=block_structured),
    "only after 8 outcomes, with slack": trap(
        lambda s, _, __, seen, coin: s.delay == 0 and seen == PATTERN, 8, reward_at_least="1/2"
    ),
    "only for other outcomes, with much slack": trap(
        lambda s, _, __, seen, coin: seen == (2,), 1, reward_at_least="1/100"
    ),
    "one flip shared within a step": relayed(
        lambda step, state, fed, coin: step(state, fed, cache(coin))
    ),
    "None taken to mean stopped": relayed(
        lambda step, state, fed, coin: (
            (Action.STOP, None) if state is None else step(state, fed, coin)
        )
    ),
    "only for very poor priors": second_chance(rational("3/4") + rational("1e-9")),
    "only by 10^-18 in the factor": limit(rational("1/2") + TINY, lambda horizon: -(-horizon // 2)),
    "only by 10^-18 in a coin": transformation(reward_at_least="1/2")(
        lambda p, s: maybe(p, rational("1/2") - TINY)
    ),
}
