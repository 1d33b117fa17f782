"""Under true delay, a path of the corrected LP2 earns what it counts, for what it is charged.

A path through LP2 makes some plays in blocks, and then m plays in which each outcome is seen at
once. The real policy plays at every step until the m-th of those outcomes has landed.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum
from banditproof.model.rules.timing import block_length, largest_block, usable_from
from banditproof.proofs.kernel import COUNT, INT, Theorem, Theory, all_of
from banditproof.proofs.library.worlds import Tapes
from banditproof.proofs.trusted import LP2_PATHS


class Run(NamedTuple):
    made: Scalar
    landed: Scalar


def _advance(run: Run, step: Scalar, delay: Scalar, counted: Scalar) -> Run:
    lands = (run.landed < run.made) & (usable_from(run.landed + 1, delay) <= step)
    landed = run.landed + ite(lands, 1, 0)
    return Run(run.made + ite(landed < counted, 1, 0), landed)


def charge(in_blocks: Scalar, continuous: Scalar, delay: Scalar) -> Scalar:
    """A path's entry in LP2's row of plays."""
    return in_blocks + continuous + ite(continuous > 0, bounds.extra_plays(delay), 0)


def _blocks_are_real(theory: Theory) -> Theorem:
    step, last, size, delay = theory.variables("step H size delay", INT)
    final = step + size - 1
    return theory.prove(
        "LP2 offers just the blocks that end by step H, and land before the next decision",
        show=(size <= largest_block(step, last, delay))
        == (final <= last) & (usable_from(final, delay) <= step + block_length(delay)),
    )


class TrueDelay:
    """A point of LP2, as a path for each arm and world, beside the real run of its policy."""

    def __init__(self, theory: Theory) -> None:
        self.blocks = _blocks_are_real(theory.section("block"))
        steps, (delay, counted) = (
            theory.variable("steps", COUNT),
            theory.variables("d counted", INT),
        )
        lagging = theory.define(
            "lagging",
            [COUNT, INT, INT],
            Run(INT, INT),
            empty=Run(0, 0),
            step=lambda this, before, *others: _advance(this(before, *others), before + 1, *others),
        )
        run = lagging(steps, delay, counted)
        invariant = theory.induct(
            "continuous play runs δ steps ahead of the LP",
            on=steps,
            given={"δ is a count": delay >= 0},
            show=(run.made == ite(counted > 0, minimum(steps, counted + delay), 0))
            & (run.landed == maximum(0, minimum(run.made, steps - delay - 1))),
        )

        tapes = Tapes(theory)
        arm, world = tapes.arm, tapes.world
        delay_of = theory.function("delay_of", [INT], INT, example=lambda _: 0)
        in_blocks, continuous, steps_left = (
            theory.function("in_blocks", [INT, INT], INT, example=lambda *_: 0),
            theory.function("continuous", [INT, INT], INT, example=lambda *_: 1),
            theory.function("steps_left", [INT, INT], INT, example=lambda *_: 1),
        )
        plays = in_blocks(arm, world), continuous(arm, world)
        is_path = theory.assume(
            "δ and a path's plays are counts, and its continuous ones fit in the steps up to H",
            all_of(*(n >= 0 for n in (*plays, delay_of(arm))), plays[1] <= steps_left(arm, world)),
        )

        def made(i: Scalar, k: Scalar) -> Scalar:
            return in_blocks(i, k) + lagging(steps_left(i, k), delay_of(i), continuous(i, k)).made

        self.planned = tapes.reward("planned", lambda i, k: in_blocks(i, k) + continuous(i, k))
        self.charged = tapes.mean(
            "charged", lambda i, k: charge(in_blocks(i, k), continuous(i, k), delay_of(i))
        )
        self.reward, self.plays = tapes.reward("reward", made), tapes.mean("plays", made)
        known = [
            is_path.at(),
            invariant.at(steps=steps_left(arm, world), d=delay_of(arm), counted=plays[1]),
        ]
        earns = tapes.on_average(
            "the policy earns what the LP counts",
            lambda real, planned: real - planned,
            [self.reward, self.planned],
            [*known, tapes.earns_no_less(plays[0] + plays[1], made(arm, world))],
        )
        costs = tapes.on_average(
            "it makes no more plays than the LP charges",
            lambda real, charged: charged - real,
            [self.plays, self.charged],
            known,
        )
        self.theorem = theory.prove(
            "LP2's policies, under true delay",
            show={
                "R is at least the LP's": self.reward(arm) >= self.planned(arm),
                "N is at most the LP's": self.plays(arm) <= self.charged(arm),
            },
            using=[earns, costs, self.blocks],
            trusting=[LP2_PATHS],
        )


def true_delay(theory: Theory) -> list[Theorem]:
    runs = TrueDelay(theory)
    return [runs.blocks, runs.theorem]
