"""Doubling: at most ⌊log₂ δ⌋ blocks and twice the plays, for any original that makes n plays.

A block is played only while the original wants more than the outcomes in hand, so each is paid for
by the original's own plays. After the last one, Lemma 3's machine takes over.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.model.rules.doubling import doubled_block, still_doubles
from banditproof.model.rules.timing import block_length, window_length
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem, Theory, implies
from banditproof.proofs.library.sums import powers
from banditproof.proofs.paper.delay_free import Continuous
from banditproof.proofs.trusted import ONE_TAPE, SAME_MACHINE


class Run(NamedTuple):
    known: Scalar
    called_for: Scalar
    """Whether each block so far was wanted by the original, and chosen by the rule."""
    fits: Scalar


def doubling(theory: Theory) -> list[Theorem]:
    delay, horizon = theory.constant("delay", INT), theory.constant("T", INT)
    blocks, machine = theory.variable("q", COUNT), Continuous(theory, delay)
    total = machine.total

    def advance(run: Run, total: Scalar) -> Run:
        size = doubled_block(run.known)
        return Run(
            run.known + size,
            run.called_for & (total > run.known) & still_doubles(run.known, delay),
            run.fits & (size <= window_length(delay)),
        )

    run = theory.define(
        "doubled",
        [COUNT, INT],
        Run(INT, BOOL, BOOL),
        empty=Run(0, True, True),
        step=lambda this, before, total: advance(this(before, total), total),
    )(blocks, total)
    power = powers(theory, 2, INT)(blocks)
    factor, called_for = bounds.doubling_factor(), {"the rule plays q blocks": run.called_for}
    in_blocks = theory.induct(
        "doubling: the blocks",
        on=blocks,
        given=called_for,
        show={
            "they make 2^(q+1) − 2 plays": (power >= 1) & (run.known == 2 * power - 2),
            "2^q ≤ δ, unless there are none": (blocks == 0) | (power <= delay),
            "each fits in a block": run.fits,
            "they make at most 2n plays": implies(total >= 0, run.known <= factor * total),
        },
        trusting=[SAME_MACHINE, ONE_TAPE],
    )
    end = machine.run(run.known)
    last_step = bounds.doubling_horizon(horizon, delay, blocks)
    overall = theory.prove(
        "doubling makes between n and 2n plays",
        given={
            **called_for,
            "δ and q are counts": (delay >= 0) & (blocks >= 0),
            "then it plays at every step": negation(still_doubles(run.known, delay)),
            "the original wants more, and has T steps": (total > run.known) & (total <= horizon),
            **machine.premises(end),
        },
        show={
            "it makes all n plays by step T + q(2δ+1)": implies(
                end.ended | (blocks * block_length(delay) + end.steps >= last_step),
                end.made >= total,
            ),
            "and at most 2n": end.made <= factor * total,
        },
        using=[in_blocks, machine.invariant.at(base=run.known)],
    )
    return [in_blocks, overall]
