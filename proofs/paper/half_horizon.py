"""Lemma 5, repaired: what is left of a well-structured policy when it is cut at step ⌊T/2⌋.

A run is the list of its steps, each a play or a wait. Well-structured means that it waits only
within its first q blocks.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, minimum, negation, ratio
from banditproof.model.rules.timing import block_length
from banditproof.model.rules.truncation import half_horizon, is_used_up
from banditproof.proofs.kernel import BOOL, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.trusted import ONE_TAPE, SAME_MACHINE


class Run(NamedTuple):
    steps: Scalar
    plays: Scalar
    kept: Scalar
    """The plays that are made before the cut."""
    last: Scalar
    """The step of the last of those."""
    well_structured: Scalar


def cut_at_half(theory: Theory) -> list[Theorem]:
    horizon, delay, blocks = (theory.constant(name, INT) for name in ("T", "delay", "q"))
    half, in_blocks = half_horizon(horizon), blocks * block_length(delay)

    def advance(run: Run, plays: Scalar) -> Run:
        keeps = plays & negation(is_used_up(run.steps, half))
        return Run(
            run.steps + 1,
            run.plays + ite(plays, 1, 0),
            run.kept + ite(keeps, 1, 0),
            ite(keeps, run.steps + 1, run.last),
            run.well_structured & (plays | (run.steps < in_blocks)),
        )

    runs = theory.lists("runs", BOOL)
    steps = theory.variable("steps", runs)
    run = theory.define(
        "run",
        [runs],
        Run(INT, INT, INT, INT, BOOL),
        empty=Run(0, 0, 0, 0, True),
        step=lambda this, rest, plays: advance(this(rest), plays),
    )(steps)
    given = {
        "T is positive": horizon >= 1,
        "δ and q are counts": (delay >= 0) & (blocks >= 0),
        "the run waits only in its first q blocks": run.well_structured,
    }
    invariant = theory.induct(
        "all steps but those of the blocks are plays",
        on=steps,
        given=given,
        show={
            "counts": all_of(run.kept >= 0, run.kept <= run.plays, run.last <= half),
            "plays": run.plays >= run.steps - in_blocks,
            "before the cut": implies(run.steps <= half, run.kept == run.plays),
            "after the cut": implies(run.steps >= half, run.kept >= half - in_blocks),
        },
    )
    original, surviving = theory.variable("n", INT), bounds.surviving_plays(horizon, delay, blocks)
    lemma = theory.prove(
        "Lemma 5: the cut keeps β = (⌊T/2⌋ − q(2δ+1))/T of the original's plays",
        given={
            **given,
            "the original makes n ≤ T plays": (original >= 0) & (original <= horizon),
            "the run makes at least those": run.plays >= original,
        },
        show={
            "it ends by step T/2": 2 * run.last <= horizon,
            "it adds no play": run.kept <= run.plays,
            "it keeps the plays that fit": run.kept >= minimum(run.plays, surviving),
            "which are β·n or more": run.kept >= ratio(surviving, horizon) * original,
        },
        using=[invariant],
        trusting=[SAME_MACHINE, ONE_TAPE],
    )
    return [lemma]
