"""Lemma 6: in Combine, each arm keeps 1/8 of its policy's reward.

An arm's local clock stops only at a step that an arm of higher priority takes. If those take at
most T/2 steps, it reaches ⌊T/2⌋, by when the policy has ended. Here a world is what those arms do,
and Markov's inequality says that they take so few in half of the worlds.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.model.rules.truncation import half_horizon
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory
from banditproof.proofs.library.worlds import Worlds
from banditproof.proofs.trusted import INDEPENDENT_TURNS, LOCAL_CLOCKS


class Clock(NamedTuple):
    local: Scalar
    taken: Scalar
    """The steps that went to arms of higher priority."""


class Lemma6:
    """`alone(arm)` is the reward of an arm's policy, and `plays` the sum of all of their N."""

    def __init__(
        self, theory: Theory, horizon: Scalar, alone: Callable[[Scalar], Scalar], plays: Scalar
    ) -> None:
        crowd, steps = Worlds(theory), theory.variable("steps", COUNT)
        arm, world, scale = crowd.arm, crowd.world, crowd.algebra.scale
        wants, is_taken = (
            theory.function(name, [INT] * 3, BOOL, example=lambda *_: False)
            for name in ("wants", "is_taken")
        )

        def tick(clock: Clock, *when: Scalar) -> Clock:
            stops = wants(*when) & is_taken(*when)
            return Clock(clock.local + ite(stops, 0, 1), clock.taken + ite(is_taken(*when), 1, 0))

        clock = theory.define(
            "clock",
            [COUNT, INT, INT],
            Clock(INT, INT),
            empty=Clock(0, 0),
            step=lambda this, step, *others: tick(this(step, *others), step, *others),
        )
        now = clock(steps, arm, world)
        ticking = theory.induct(
            "a local clock loses only the steps that are taken",
            on=steps,
            show=(now.taken >= 0) & (now.local >= steps - now.taken),
        )
        positive = theory.assume("T is positive", horizon >= 1)
        one, certain = crowd.certainty()
        taken = crowd.mean("taken", lambda *where: clock(horizon, *where).taken)
        ends = crowd.mean(
            "ends", lambda *where: ite(clock(horizon, *where).local >= half_horizon(horizon), 1, 0)
        )
        markov = crowd.on_average(
            "Markov's inequality",
            lambda ends, taken, one: horizon * (ends - one) + 2 * taken,
            [ends, taken, one],
            [ticking.at(steps=horizon), positive],
        )
        chance = bounds.participation()
        thinned = theory.assume(
            "the arms ahead take part with chance 1/4, and then play as they would alone",
            taken(arm) <= chance * plays,
        )
        likely = theory.prove(
            "an arm's policy can run to its end with chance 1/2",
            given={"the policies make T plays at most": plays <= horizon},
            show=chance * ends(arm) >= bounds.combined_share(),
            using=[markov, certain, thinned, positive],
            trusting=[LOCAL_CLOCKS],
        )
        self.reward = theory.function("combined", [INT], REAL, example=alone)
        undisturbed = theory.assume(
            "an arm that takes part, and whose clock reaches ⌊T/2⌋, earns what it would alone",
            (alone(arm) >= 0) & (self.reward(arm) >= chance * ends(arm) * alone(arm)),
        )
        self.theorem = theory.prove(
            "Lemma 6: each arm keeps 1/8",
            given={"the policies make T plays at most": plays <= horizon},
            show=self.reward(arm) >= bounds.combined_share() * alone(arm),
            using=[
                likely,
                undisturbed,
                scale(alone(arm), bounds.combined_share(), chance * ends(arm)),
            ],
            trusting=[INDEPENDENT_TURNS],
        )


def lemma_6(theory: Theory) -> list[Theorem]:
    horizon, plays = theory.constant("T", COUNT), theory.constant("N", REAL)
    alone = theory.function("alone", [INT], REAL, example=lambda _: 1)
    return [Lemma6(theory, horizon, alone, plays).theorem]
