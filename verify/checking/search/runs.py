"""Runs that are chosen by rule, so that a fault at one delay or after one pattern cannot hide.

Each is a script for one arm, with no parameters and no gates. The search adds those.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeAlias

from banditproof.model.exact import ONE, Exact
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.policies.scripts import Script
from banditproof.model.rules.timing import usable_from
from banditproof.verify.checking.search.fitter import LONGEST_DELAY, LONGEST_HORIZON
from banditproof.verify.checking.trials import Tape, Trial, every_step, last_play
from banditproof.verify.contracts.clauses import Parameters, arms_chosen

Style: TypeAlias = Callable[[int, int], Trial]
"""A way to play, from the horizon and the delay."""

PATTERN_LENGTH = 8
_SWEPT, _LONGEST_SWEPT_EDGE = 64, 5_000
_ROUTES, _MOST_PLAYS_ON_MANY_ROUTES = 6, 6_000
_MIXED = 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0


def run(horizon: int, delay: int, plays: Steps, tape: Tape = (1,), waits: int = 0) -> Trial:
    """Play at these steps, then wait for so many more, and then stop."""
    return Trial(Setting(horizon, delay), (), Script(plays, last_play(plays) + waits)).on(tape)


def spaced(gap: int, *tape: Exact) -> Style:
    return lambda horizon, delay: run(horizon, delay, tuple(range(1, horizon + 1, gap)), tape)


def constant(*tape: Exact) -> Style:
    return spaced(1, *tape)


def late(horizon: int, delay: int) -> Trial:
    return run(horizon, delay, (horizon,))


def idle(horizon: int, delay: int) -> Trial:
    """One play, a long wait, and then enough plays to outweigh some slack."""
    return run(horizon, delay, (1, *range(max(2, horizon - 15), horizon + 1)))


def routed(trial: Trial, route: int) -> Trial:
    """The run spread over its arms in one of a few ways. Each arm has the run's tape."""
    if (arms := trial.arms) == 1:
        return trial
    every, plays = tuple(range(arms)), len(trial.script.plays)
    routes: tuple[Callable[[int], int], ...] = (
        lambda k: min(k, arms - 1),  # each arm once, and then the last
        lambda k: k % arms,
        lambda k: arms * k // plays,
        lambda k: max(arms - 1 - k, 0),
        lambda k: k if k < arms else 0,
        lambda k: k.bit_length() % arms,  # stints that double in length
    )
    played = tuple(map(routes[route % _ROUTES], range(plays))) or (0,)
    tape = tuple(each for each in trial.tape for _ in every) if trial.tape[1:] else trial.tape
    return trial._replace(tape=tape, policy=replace(trial.script, arms=played))


def over_the_arms(trials: Iterable[Trial], always: int = 1) -> Iterator[Trial]:
    """Each run on the first routes, which strand the most outcomes, and on one more in turn."""
    for turn, trial in enumerate(trials):
        if trial.arms == 1 or len(trial.script.plays) > _MOST_PLAYS_ON_MANY_ROUTES:
            yield routed(trial, turn)
        else:
            routes = *range(always), always + turn % (_ROUTES - always)
            yield from dict.fromkeys(routed(trial, route) for route in routes)


def patterns() -> Iterator[list[Trial]]:
    """Every run of 8 outcomes, for a policy that plays, waits or stops as the last one lands."""
    first = every_step(PATTERN_LENGTH)
    for delay in range(3):
        lands = usable_from(PATTERN_LENGTH, delay)
        horizon = lands + 3
        for plays, waits in (every_step(horizon), 0), ((*first, lands + 1), 0), (first, delay):
            trial = run(horizon, delay, plays, waits=waits)
            yield list(map(trial.on, product((1, 0), repeat=PATTERN_LENGTH)))


def amplified(pattern: Trial, leeway: int) -> Trial:
    """The same start, and then so many steps that one run in 256 can outweigh the leeway."""
    horizon, plays = 1200 * min(leeway, 8), pattern.script.plays
    if plays[-1] > PATTERN_LENGTH:
        plays += tuple(range(pattern.setting.horizon + 1, horizon + 1))
    return pattern.playing(plays, horizon)


def with_outcome(outcome: Exact, leeway: int) -> Iterator[Trial]:
    """Constant play: on this outcome, for so long that an early stop tells, and among others."""
    for delay in 0, 1:
        yield constant(outcome)(min(max(40, 8 * leeway), 10_000), delay)
    for delay in 0, 2:
        yield constant(outcome, 1, outcome, outcome, 0)(9 + delay, delay)


def one_arm_apart(chosen: Parameters, leeway: int) -> Iterator[Trial]:
    """Constant play of one arm, for as long as it pays or as long as it does not.

    Its tape is the others' or the opposite, so a policy that is fed the wrong outcomes stops, or
    fails to stop.
    """
    arms = range(arms_chosen(chosen) or 1)
    for horizon, delay in (min(max(24, 4 * leeway), 400), 0), (min(max(100, 8 * leeway), 2000), 1):
        for arm, wanted in product(arms, (1, 0)):
            script = Script(every_step(horizon), horizon, (wanted,) * horizon, arms=(arm,))
            pairs = product((1, 0), repeat=2)
            tapes = (tuple(own if k == arm else others for k in arms) for own, others in pairs)
            for tape in dict.fromkeys(tapes):
                yield Trial(Setting(horizon, delay), chosen, script, tape=tape)


def around_feedback(delay: int, leeway: int, windows: int) -> list[Trial]:
    """Runs in which a delay matters: they wait for outcomes, or fill the wait with plays.

    The first plays for so many `windows`. A burst is one play, and enough others after its outcome
    that losing them tells. The rest play at the edges of windows and blocks.
    """
    window, block = delay + 1, 2 * delay + 1
    burst = (1, *range(window + 1, window + 1 + min(2 * leeway, 200)))
    return [
        constant(1)(windows * window + 3, delay),
        run(burst[-1], delay, burst),
        run(2, delay, (1, 2)),
        constant(*_MIXED)(window + 3, delay),
        run(burst[-1], delay, burst, (0,)),
        run(2 * block + 3, delay, tuple(sorted({1, block + 1, block + 2, 2 * block + 1})), (1, 0)),
        run(2 * window + 1, delay, (window, window + 1, 2 * window + 1)),
        run(block + 4, delay, (1, 2), waits=block),
        constant(*_MIXED)(min(leeway + 2, 8) * window, delay),
    ]


def each_delay(edges: Sequence[int], leeway: int, windows: int) -> Iterator[Trial]:
    """A few plays at each small delay, and at some larger ones."""
    for delay in dict.fromkeys((*range(_SWEPT + 2), 100, 127, 128, *edges)):
        window = delay + 1
        yield run(1, delay, (1,))
        yield run(5, delay, every_step(5))
        yield run(8 * window, delay, (1,))
        yield run(window + 1, delay, (1, window + 1), (0,))
        yield run(2 * window + 2, delay, (1, 2, 2 * window + 1), (1, 0), waits=1)
        yield constant(*(0, 1, 1) if delay % 2 else (1,))(window + 3, delay)
        filled, burst, _, _, losing_burst, *edge_plays, _ = around_feedback(delay, leeway, windows)
        yield from (*edge_plays, filled)
        if leeway > 1:
            yield from (losing_burst, burst)


def each_horizon(edges: Sequence[int]) -> Iterator[Trial]:
    """Constant play, and a play at each end, at each small horizon and at some larger ones."""
    further = [100, 128, 257, 1000, *(n for n in edges if _SWEPT < n <= _LONGEST_SWEPT_EDGE), 4097]
    for horizon in dict.fromkeys((*range(1, _SWEPT + 1), *further)):
        yield constant(1)(horizon, horizon % 2)
        yield run(horizon, 0, (1, horizon) if 1 < horizon < 200 else (1,), (0, 1))


def longest(any_outcomes: bool) -> Iterator[tuple[Style, int, int]]:
    """Styles with a horizon and a delay. The most telling come first, for a step that is costly."""
    top, mixed = LONGEST_HORIZON, constant(*_MIXED)
    styles = [constant(1), late, constant(0), mixed, idle, spaced(2, 1), spaced(97, *_MIXED)]
    if any_outcomes:
        styles += [constant(2), constant(ONE / 2)]
    yield from ((style, top // 64, 0) for style in styles)
    yield from ((style, top, 0) for style in styles[:3])
    yield from ((mixed, top, 2), (spaced(97, *_MIXED), top, LONGEST_DELAY), (idle, top, 1))
    yield from ((spaced(2, 1), top, 0), (mixed, top // 5, LONGEST_DELAY), (mixed, top, 50))
    yield from ((style, top, 0) for style in styles[7:])
    for horizon in top // 4, top // 2, top // 16:
        yield from ((style, horizon, 1) for style in styles)
