"""Lemma 2: any policy can be made block-structured, with the same plays, in under 2T steps.

The machine takes one real step at a time. When a block opens, the original is run through its
next window, and the list supplies how many plays it makes there. That number is arbitrary, so the
lemma holds for every policy, tape and coin.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum
from banditproof.model.rules.timing import (
    block_length,
    block_plays_now,
    next_offset,
    usable_from,
    window_length,
)
from banditproof.proofs.kernel import BOOL, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.trusted import ONE_TAPE, SAME_MACHINE


class Run(NamedTuple):
    steps: Scalar
    blocks: Scalar
    """The blocks that have opened."""
    offset: Scalar
    size: Scalar
    read: Scalar
    """The original's steps that have been simulated."""
    asked: Scalar
    made: Scalar
    last_play: Scalar
    last_due: Scalar
    """The step from which every play so far is usable."""
    in_time: Scalar
    """Whether the original has played at most once in each step, and only up to its horizon."""


def advance(run: Run, wanted: Scalar, horizon: Scalar, delay: Scalar) -> Run:
    opens, step, window = run.offset == 0, run.steps + 1, window_length(delay)
    size = ite(opens, wanted, run.size)
    plays = block_plays_now(run.offset, size)
    room = maximum(0, minimum(window, horizon - run.read))
    return Run(
        step,
        run.blocks + ite(opens, 1, 0),
        next_offset(run.offset, delay),
        size,
        run.read + ite(opens, window, 0),
        run.asked + ite(opens, wanted, 0),
        run.made + ite(plays, 1, 0),
        ite(plays, step, run.last_play),
        ite(plays, usable_from(step, delay), run.last_due),
        run.in_time & ite(opens, (wanted >= 0) & (wanted <= room), True),
    )


START = Run(0, 0, 0, 0, 0, 0, 0, 0, 0, True)


def to_blocks(theory: Theory) -> list[Theorem]:
    horizon, delay = theory.constant("T", INT), theory.constant("delay", INT)
    runs = theory.lists("runs", INT)
    steps = theory.variable("steps", runs)
    after = theory.define(
        "run",
        [runs],
        Run._make([INT] * 9 + [BOOL]),
        empty=START,
        step=lambda this, rest, wanted: advance(this(rest), wanted, horizon, delay),
    )
    setting = {"T is positive": horizon >= 1, "δ is a count": delay >= 0}
    count, last_step = bounds.block_count(horizon, delay), bounds.block_horizon(horizon, delay)

    step, start = theory.variables("step start", INT)
    windows = theory.prove(
        "a window needs no outcome of its own plays",
        given={"the play is in the window that follows `start`": step > start},
        show={
            "a play at t is usable from t + δ + 1": usable_from(step, delay) == step + delay + 1,
            "which is past the window": usable_from(step, delay) > start + window_length(delay),
        },
    )
    earlier = theory.variable("earlier", INT)
    counted = theory.prove(
        "⌈T/(δ+1)⌉ windows cover the horizon",
        given=setting,
        show={
            "they cover it": count * window_length(delay) >= horizon,
            "no later one starts within it": implies(
                earlier * window_length(delay) < horizon, horizon + earlier * delay <= last_step
            ),
            "the stretched horizon is under 2T": last_step < 2 * horizon,
        },
    )

    run = after(steps)
    between, left = run.offset == 0, ite(run.offset == 0, 0, block_length(delay) - run.offset)
    given = {**setting, "the original plays at most once a step, up to T": run.in_time}
    invariant = theory.induct(
        "the block invariant",
        on=steps,
        given=given,
        show={
            "ranges": all_of(run.offset >= 0, run.offset <= 2 * delay, run.size <= delay + 1),
            "the clock": run.steps + left == run.blocks * (2 * delay + 1),
            "the original's clock": run.read == run.blocks * (delay + 1),
            "the plays fit": implies(run.size > 0, run.read - (delay + 1) + run.size <= horizon),
            "the plays owed": run.asked - run.made
            == ite(between, 0, maximum(0, run.size - run.offset)),
            "feedback lands in the block": run.last_due <= run.steps + left + 1,
            "the last play": run.last_play <= last_step,
        },
        using=[counted],
        step=lambda _, rest, wanted: [
            counted.at(earlier=after(rest).blocks),
            counted.at(earlier=after(rest).blocks - 1),
        ],
    )
    lemma = theory.prove(
        "Lemma 2: blocks make the same plays",
        given=given,
        show={
            "a block is 2δ+1 steps, with at most δ+1 plays": (run.size <= delay + 1)
            & implies(between, run.steps == run.blocks * (2 * delay + 1)),
            "it never plays more than asked": run.made <= run.asked,
            "between blocks, every play is made": implies(between, run.made == run.asked),
            "and has landed": implies(between, run.last_due <= run.steps + 1),
            "⌈T/(δ+1)⌉ blocks finish the original": implies(
                run.blocks >= count, run.read >= horizon
            ),
            "the last play is by T + (⌈T/(δ+1)⌉ − 1)δ < 2T": (run.last_play <= last_step)
            & (last_step < 2 * horizon),
        },
        using=[invariant, counted],
        trusting=[SAME_MACHINE, ONE_TAPE],
    )
    return [windows, lemma]
