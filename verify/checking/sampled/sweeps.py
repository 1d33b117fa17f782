"""Runs that are chosen by rule, so that a fault at one delay or after one pattern cannot hide."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from banditproof.model.exact import Exact
from banditproof.model.policies.machine import Steps
from banditproof.model.policies.moves import Arms
from banditproof.model.rules.timing import usable_from
from banditproof.verify.checking.budgets import (
    LONGEST_SAMPLE,
    LONGEST_SWEPT_LANDMARK,
    PATTERN_LENGTH,
    SWEPT_DELAY,
)
from banditproof.verify.checking.trials import every_step


class Sketch(NamedTuple):
    """A run before it is fitted to a contract's premises."""

    horizon: int
    delay: int
    plays: Steps
    tape: tuple[Exact, ...] = (1,)
    waits: int = 0
    """For how many steps after its last play it waits before it stops."""
    coins: tuple[bool, ...] = ()
    arms: Arms = (0,)
    wanted: tuple[Exact, ...] | None = None
    """The tape on which the policy goes on, if that is not the one that it is run on."""


ROUTES = 6


def routed(sketch: Sketch, arms: int, route: int) -> Sketch:
    """The run spread over several arms in one of a few ways. Each arm has the sketch's tape."""
    if arms == 1 or sketch.wanted is not None:
        return sketch
    every, plays = tuple(range(arms)), len(sketch.plays)
    routes = (
        (*every, *[arms - 1] * plays),  # each arm once, and then the last
        every,
        tuple(arms * k // plays for k in range(plays)),
        (*every[::-1], *[0] * plays),
        (*every, *[0] * plays),
        tuple(k.bit_length() % arms for k in range(plays)),  # stints that double in length
    )
    tape = tuple(outcome for outcome in sketch.tape for _ in every)
    played = routes[route % ROUTES][:plays] or (0,)
    return sketch._replace(tape=tape if sketch.tape[1:] else sketch.tape, arms=played)


def patterns() -> Iterator[list[Sketch]]:
    """Every run of 8 outcomes, for a policy that plays, waits or stops as the last one lands."""
    first = every_step(PATTERN_LENGTH)
    for delay in range(3):
        lands = usable_from(PATTERN_LENGTH, delay)
        horizon = lands + 3
        for plays, waits in (every_step(horizon), 0), ((*first, lands + 1), 0), (first, delay):
            tapes = product((1, 0), repeat=PATTERN_LENGTH)
            yield [Sketch(horizon, delay, plays, tape, waits) for tape in tapes]


def amplified(sketch: Sketch, slack: int) -> Sketch:
    """The same start, and then so many steps that one run in 256 can outweigh the slack."""
    horizon = 1200 * min(slack, 8)
    goes_on = range(sketch.horizon + 1, horizon + 1) if sketch.plays[-1] > PATTERN_LENGTH else ()
    return sketch._replace(horizon=horizon, plays=(*sketch.plays, *goes_on))


def long_runs(slack: int, outcomes: Sequence[Exact]) -> Iterator[Sketch]:
    """Constant play on a constant tape, for so long that no slack makes up for an early stop."""
    horizon = min(max(40, 8 * slack), 10_000)
    for outcome in outcomes:
        yield from (Sketch(horizon, delay, every_step(horizon), (outcome,)) for delay in (0, 1))


def among_others(outcome: Exact) -> Iterator[Sketch]:
    """Constant play on a tape where this outcome comes before and after 0, 1 and itself."""
    for delay in 0, 2:
        yield Sketch(9 + delay, delay, every_step(9 + delay), (outcome, 1, outcome, outcome, 0))


def one_arm_apart(arms: int, slack: int) -> Iterator[Sketch]:
    """Constant play of one arm for as long as it pays, or as long as it does not. Its tape is the
    others' or the opposite, so a policy that is fed the wrong outcomes stops, or fails to stop.
    """
    for horizon, delay in (min(max(24, 4 * slack), 400), 0), (min(max(100, 8 * slack), 2000), 1):
        for arm, own, others, wanted in product(range(arms), (1, 0), (1, 0), (1, 0)):
            tape = tuple(own if each == arm else others for each in range(arms))
            yield Sketch(horizon, delay, every_step(horizon), tape, arms=(arm,), wanted=(wanted,))


def delays(landmarks: Sequence[int], slack: int, windows: int) -> Iterator[Sketch]:
    """A few plays at each delay: around the edges of windows and blocks, and after feedback.

    Where a loss may take so many `windows` to show, there is constant play for as long.
    """
    further = [65, 100, 127, 128, *(n for n in landmarks if n > SWEPT_DELAY)]
    for delay in (*range(SWEPT_DELAY + 1), *dict.fromkeys(further)):
        window, block = delay + 1, 2 * delay + 1
        yield Sketch(1, delay, (1,))
        yield Sketch(5, delay, (1, 2, 3, 4, 5))
        yield Sketch(8 * window, delay, (1,))
        yield Sketch(block + 4, delay, (1, 2), waits=block)
        yield Sketch(window + 1, delay, (1, window + 1), (0,))
        yield Sketch(2 * window + 1, delay, (window, window + 1, 2 * window + 1))
        yield Sketch(2 * window + 2, delay, (1, 2, 2 * window + 1), (1, 0), waits=1)
        if slack > 1:  # one play, and enough others after its outcome that losing them tells
            burst = tuple(range(window + 1, window + 1 + min(2 * slack, 200)))
            yield from (Sketch(burst[-1], delay, (1, *burst), (outcome,)) for outcome in (0, 1))
        if windows:
            yield Sketch(windows * window + 3, delay, every_step(windows * window + 3))
        if delay > 0:
            yield Sketch(2 * block + 3, delay, (1, block + 1, block + 2, 2 * block + 1))
        yield Sketch(window + 3, delay, every_step(window + 3), (0, 1, 1) if delay % 2 else (1,))


def horizons(landmarks: Sequence[int]) -> Iterator[Sketch]:
    further = [100, 128, 257, 1000, *(n for n in landmarks if 64 < n <= LONGEST_SWEPT_LANDMARK)]
    for horizon in dict.fromkeys((*range(11, 65), *further, 4097)):
        yield Sketch(horizon, horizon % 2, every_step(horizon))
        yield Sketch(horizon, 0, (1, horizon) if 1 < horizon < 200 else (1,), (0, 1))


def reshaped(plays: Steps, delay: int) -> Iterator[Steps]:
    """The run as it is, in blocks, playing on from its first large block, and spaced out."""
    yield plays
    window, block = delay + 1, 2 * delay + 1
    sizes = [0] * (max(plays, default=0) // window + 1)
    for step in plays:
        sizes[(step - 1) // window] += 1
    blocks = tuple(k * block + 1 + i for k, size in enumerate(sizes) for i in range(size))
    yield blocks
    for least in (delay // 3 + 1, delay // 17 + 1, 1):
        first = next((k for k, size in enumerate(sizes) if size >= least), len(sizes))
        before = sum(sizes[:first])
        yield (*blocks[:before], *range(first * block + 1, first * block + 1 + len(plays) - before))
    if len(plays) * block <= LONGEST_SAMPLE // 10:
        yield from (tuple(range(1, len(plays) * gap + 1, gap)) for gap in (window, block))
    yield blocks
