"""Theorem 4, with constants: LP2 loses little against any policies with T plays in all.

On each tape a policy becomes a path of LP2 that holds the plays of its truncation, which keeps β
of the reward by Theorem 1. The charges grow by Γ, so each arm starts with chance 1/Γ.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from banditproof.model.rules.arithmetic import Scalar, ratio
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts
from banditproof.proofs.paper.flows import Flows
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import Policy, Setting
from banditproof.proofs.paper.readback import ReadBack
from banditproof.proofs.paper.routes import Originals, Route, by_compaction
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.paper.truncation import PlayLimit
from banditproof.proofs.trusted import PATHS_ARE_A_POINT

By: TypeAlias = Callable[[Theory, Originals], Route]


class Relaxation:
    """`counted(arm)` and `charged(arm)` are R and N of an arm's paths, started with chance 1/Γ."""

    def __init__(self, payments: Payments, policy: Policy, by: By) -> None:
        tapes, theory, worlds = payments.tapes, payments.theory, payments.tapes.worlds
        self.policy, self.arms, a, w = policy, tapes.arms, tapes.arm, worlds.world

        def grows(u: Scalar, t: Scalar) -> Facts:
            return [policy.grows.at(u=u, t=t), policy.none_yet(u, a, w), policy.none_yet(t, a, w)]

        originals = Originals(a, w, policy.horizon, policy.setting.delay, policy.made, grows)
        route, cut = by(theory.section("route"), originals), PlayLimit(payments, policy)
        beta, factor, start = route.beta, route.factor, ratio(1, route.factor)
        counts = theory.abbreviation(
            "path_plays", [INT] * 2, INT, lambda a, w: route.path(a, w).counted, closed=True
        )
        costs = theory.abbreviation(
            "path_charge", [INT] * 2, INT, lambda a, w: route.path(a, w).charged, closed=True
        )

        def earned(a: Scalar, w: Scalar) -> Scalar:
            return tapes.earned(counts(a, w), a, w)

        self.counted = theory.abbreviation(
            "paths_R", [INT], REAL, lambda a: start * worlds.mean(lambda w: earned(a, w))
        )
        self.charged = theory.abbreviation(
            "paths_N", [INT], REAL, lambda a: start * worlds.mean(lambda w: costs(a, w))
        )
        kept = cut.kept(beta, a, w)
        one_tape = theory.prove(
            "on each tape, the path has the plays of the truncation",
            show=(kept >= 0)
            & (kept <= counts(a, w))
            & (costs(a, w) <= factor * policy.total(a, w)),
            using=[
                *route.facts,
                policy.within,
                tapes.in_range,
                policy.setting.counts,
                theory.opened(counts(a, w), costs(a, w)),
            ],
        )
        self.share = beta * start
        self.each_arm = theory.prove(
            f"each policy becomes paths of LP2 with {self.share} of its R, within its N",
            show=(self.counted(a) >= self.share * policy.reward(a))
            & (self.charged(a) <= policy.count(a)),
            using=[
                cut.theorem.at(beta=beta),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: earned(a, w))
                        >= mean(lambda w: tapes.earned(cut.kept(beta, a, w), a, w))
                    ),
                    lambda w: [
                        one_tape.at(world=w),
                        *payments.no_less(cut.kept(beta, a, w), counts(a, w), world=w),
                    ],
                ),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: costs(a, w)) <= factor * mean(lambda w: policy.total(a, w))
                    ),
                    lambda w: [one_tape.at(world=w)],
                ),
            ],
        )
        self.fits = self.arms(self.charged) <= policy.horizon
        self.value = theory.constant("LP2", REAL)

    def within_plays(self) -> Facts:
        """Facts that the paths of all arms are charged no more than the policies' N."""
        return [
            self.policy.tapes.in_range,
            *self.arms.termwise(
                lambda total: total(self.charged) <= total(self.policy.count),
                lambda a: [self.each_arm.at(arm=a)],
            ),
        ]

    @cached_property
    def theorem(self) -> Theorem:
        theory, policy, arms = self.policy.theory, self.policy, self.arms
        optimal = theory.assume(
            "LP2's value is at least that of the paths, if they fit in its row of plays",
            implies(self.fits, self.value >= arms(self.counted)),
            trusting=[PATHS_ARE_A_POINT],
        )
        return theory.prove(
            f"LP2 is at least {self.share} of the policies' reward",
            given={"they make T plays at most": arms(policy.count) <= policy.horizon},
            show=self.value >= self.share * arms(policy.reward),
            using=[
                *(optimal, *self.within_plays()),
                *arms.termwise(
                    lambda total: total(self.counted) >= self.share * total(policy.reward),
                    lambda a: [self.each_arm.at(arm=a)],
                ),
            ],
        )


def theorem_4(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory), length=6, arms=1)
    flows = Flows(tapes)
    policies = ReadBack(flows, Setting(tapes))
    relaxed, point = Relaxation(Payments(tapes), policies.policy, by_compaction), policies.point
    theorem = theory.prove(
        f"Theorem 4: LP2 is at least {relaxed.share} of any feasible point of LP1",
        given={
            "the point meets the row of plays": flows.whole(point, flows.cost)
            <= policies.policy.horizon
        },
        show=relaxed.value >= relaxed.share * flows.whole(point, flows.gain),
        using=[policies.theorem, relaxed.theorem],
    )
    return [theorem]
