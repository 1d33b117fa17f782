"""Lemma 3: from its first dense block on, a policy can play at every step.

The machine starts at that block. At each real step the original is run until it stops or is owed
an outcome that has not landed, and the list supplies how far it has then got. `compaction` ends
with the same machine, but may enter it with plays in hand.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, negation
from banditproof.model.rules.delay_free import is_dense, keeps_playing
from banditproof.model.rules.timing import usable_from
from banditproof.proofs.kernel import BOOL, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.trusted import ONE_TAPE, SAME_MACHINE


class Progress(NamedTuple):
    """The original, once it has been run as far as it can go."""

    asked: Scalar
    stopped: Scalar


class Run(NamedTuple):
    steps: Scalar
    made: Scalar
    landed: Scalar
    ended: Scalar
    truthful: Scalar
    """Whether the original has asked for at most its n plays, and for all n once it stopped."""
    starved: Scalar
    """Whether each time it paused without stopping, it was owed an outcome that had not landed."""


def advance(run: Run, original: Progress, delay: Scalar, base: Scalar, total: Scalar) -> Run:
    """`base` plays were made and landed before the first step, and the original makes `total`."""
    step, oldest = run.steps + 1, run.landed - base + 1
    lands = (run.landed < run.made) & (usable_from(oldest, delay) <= step)
    landed = run.landed + ite(lands, 1, 0)
    plays = negation(run.ended) & keeps_playing(original.stopped, run.made, original.asked)
    return Run(
        step,
        run.made + ite(plays, 1, 0),
        landed,
        negation(plays),
        run.truthful & ite(original.stopped, original.asked == total, original.asked <= total),
        run.starved & (original.stopped | (original.asked > landed)),
    )


class Continuous:
    """The machine, and what it does for an original that makes n plays in all."""

    def __init__(self, theory: Theory, delay: Scalar) -> None:
        runs = theory.lists("runs", Progress(INT, BOOL))
        self.steps = theory.variable("steps", runs)
        self.base, self.total = theory.variables("base n", INT)
        self._after = theory.define(
            "run",
            [runs, INT, INT],
            Run(INT, INT, INT, BOOL, BOOL, BOOL),
            empty=lambda base, _: Run(0, base, base, False, True, True),
            step=lambda this, rest, original, base, total: advance(
                this(rest, base, total), original, delay, base, total
            ),
        )
        base, total, run = self.base, self.total, self.run(self.base)
        going = negation(run.ended)
        self.invariant = theory.induct(
            "at most δ plays are ever outstanding",
            on=self.steps,
            given={"δ is a count": delay >= 0, **self.premises(run)},
            show={
                "it plays at every step": (run.steps >= 0)
                & implies(going, run.made == base + run.steps),
                "outcomes land δ+1 steps later": implies(
                    going, run.landed == base + maximum(0, run.steps - delay - 1)
                ),
                "it ends only when all is played": implies(run.ended, run.made >= total),
                "it overshoots by at most δ": run.made
                <= maximum(base, total + bounds.extra_plays(delay)),
            },
        )

    def run(self, base: Scalar) -> Scalar:
        return self._after(self.steps, base, self.total)

    @staticmethod
    def premises(run: Run) -> dict[str, Scalar]:
        return {
            "the original makes n plays in all": run.truthful,
            "the original is run until it needs an outcome": run.starved,
        }

    def finishes(self, run: Run, before: Scalar) -> Scalar:
        """After the `before` plays ahead of the dense block, the original needs a step a play."""
        return implies(run.ended | (run.steps >= self.total - before), run.made >= self.total)


def to_delay_free(theory: Theory) -> list[Theorem]:
    delay, threshold = theory.constant("delay", INT), theory.constant("c", REAL)
    machine = Continuous(theory, delay)
    before, total, size = machine.base, machine.total, theory.variable("size", INT)
    run = machine.run(before)
    switch = theory.prove(
        "the switch is at the first block of cδ plays, as Definition 3 has it",
        show=is_dense(size, delay, threshold) == all_of(size > 0, size >= threshold * delay),
    )
    lemma = theory.prove(
        "Lemma 3: playing on costs at most δ plays",
        given={
            "δ is a count": delay >= 0,
            "c is positive": threshold > 0,
            "the block is dense": is_dense(size, delay, threshold),
            "the block is among the n plays": (before >= 0) & (before + size <= total),
            **machine.premises(run),
        },
        show={
            "it never waits": run.ended | (run.made == before + run.steps),
            "it makes all n plays, no later than the original": machine.finishes(run, before),
            "and at most δ more": run.made <= total + bounds.extra_plays(delay),
            "which is at most (1 + 1/c)·n": run.made <= bounds.delay_free_factor(threshold) * total,
        },
        using=[machine.invariant, Inequalities(theory).divide(threshold, delay, total)],
        trusting=[SAME_MACHINE, ONE_TAPE],
    )
    return [switch, lemma]
