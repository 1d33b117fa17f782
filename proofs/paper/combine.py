"""Lemma 6: in Combine, each arm keeps 1/8 of its policy's reward.

An arm's local clock stops only at a step that an arm of higher priority takes. If those would make
at most T/2 plays alone, it reaches ⌊T/2⌋, by when the policy has ended. They are independent of the
arm and make T/4 plays on average, so as in Markov's inequality it keeps half of what it earns.
"""

from functools import cached_property

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, minimum
from banditproof.model.rules.transformations import half_horizon
from banditproof.proofs.kernel import BOOL, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.independence import Independence
from banditproof.proofs.paper.machines import AnyMachine, Machine
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import Plays, Setting
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.trusted import LOCAL_CLOCKS


def example_tapes(theory: Theory, horizon: int = 2) -> Tapes:
    """The examples have one arm, which takes part in one world of four."""
    return Tapes(Worlds(theory, example=4), horizon, arms=1)


class Lemma6:
    """`policy` is each arm's, alone. `combined` has the plays that each arm gets in Combine."""

    def __init__(self, payments: Payments, policy: Machine) -> None:
        tapes, theory = self.tapes, self.theory = payments.tapes, payments.theory
        self.payments, self.policy, self._apart = payments, policy, Independence(policy)
        self._takes_part = theory.function(
            "takes_part", [INT, INT], BOOL, example=lambda a, w: (a == 0) & (w == 1)
        )
        self._played = theory.function(
            "played", [INT, INT], INT, example=lambda t, w: ite((t == 0) & (w == 1), 0, -1)
        )
        self._local = theory.function("local_clock", [INT] * 3, INT, example=lambda t, *_: t)
        self.combined = Plays(policy.setting, "combine", lambda t, a, w: self._played(t, w) == a)
        self._is_an_arm = {"it is an arm": tapes.arms.has(tapes.arm)}

    def _wanted(self, a: Scalar, w: Scalar) -> Scalar:
        return ite(self._takes_part(a, w), self.policy.total(a, w), 0)

    def _ahead(self, w: Scalar, total: Indexed | None = None) -> Scalar:
        """The plays that the arms of higher priority would make alone."""
        return (total or self.tapes.over(self.tapes.arm))(lambda b: self._wanted(b, w))

    def _hoped(self, w: Scalar) -> Scalar:
        a = self.tapes.arm
        return ite(self._takes_part(a, w), self.policy.earned(a, w), 0)

    @cached_property
    def _runs_to_its_end(self) -> Theorem:
        theory, tapes, policy, made = self.theory, self.tapes, self.policy, self.combined.made
        a, w, t, horizon = tapes.arm, tapes.worlds.world, policy.setting.t, policy.setting.horizon

        def ticks(t: Scalar, a: Scalar) -> Scalar:
            now, played = self._local(t, a, w), self._played(t, w)
            wants = all_of(self._takes_part(a, w), now < policy.horizon, policy.plays(now, a, w))
            return all_of(
                self._local(0, a, w) == 0,
                ite(wants, (played >= 0) & (played <= a), played != a),
                self._local(t + 1, a, w) == now + ite(wants & (played != a), 0, 1),
            )

        clocks = policy.setting.at_each_step(
            "the first arm that wants a step gets it, and the clocks of the others that do stop",
            ticks,
            LOCAL_CLOCKS,
        )
        so_far = {**self._is_an_arm, "there are t steps": t <= horizon}

        def reached(t: Scalar) -> Scalar:
            return minimum(self._local(t, a, w), policy.horizon)

        acts_alone = theory.induct(
            "in Combine an arm makes the plays that it would alone, up to its local clock",
            on=t,
            given=so_far,
            show=(self._local(t, a, w) >= 0)
            & (made(t, a, w) == ite(self._takes_part(a, w), policy.made(reached(t), a, w), 0)),
            using=[
                *(clocks.at(t=0), tapes.in_range, self.combined.none_yet(t, a, w)),
                policy.none_yet(reached(t), a, w),
            ],
            step=lambda _, t: [
                *(clocks.at(t=t), self.combined.one_more.at(t=t + 1, u=t)),
                policy.one_more.at(t=reached(t + 1), u=self._local(t, a, w)),
            ],
        )
        before = tapes.over(a)

        def taken(t: Scalar, total: Indexed = before) -> Scalar:
            return total(lambda b: made(t, b, w))

        waits = theory.induct(
            "a local clock loses only the steps that the arms ahead take",
            on=t,
            given=so_far,
            show=self._local(t, a, w) >= t - taken(t),
            using=[
                *(clocks.at(t=0), tapes.in_range),
                *before.termwise(
                    lambda total: taken(t, total) == 0, lambda b: [self.combined.none_yet(t, b, w)]
                ),
            ],
            step=lambda _, t: [
                *(clocks.at(t=t), before.picks(lambda _: 1, self._played(t, w))),
                *before.termwise(
                    lambda total: (
                        taken(t + 1, total)
                        == taken(t, total) + total(lambda b: ite(b == self._played(t, w), 1, 0))
                    ),
                    lambda b: [self.combined.one_more.at(t=t + 1, u=t, arm=b)],
                ),
            ],
        )
        no_more = theory.prove(
            "it makes no more plays than alone",
            given=self._is_an_arm,
            show=made(horizon, a, w) <= self._wanted(a, w),
            using=[
                *(acts_alone.at(t=horizon), tapes.in_range),
                policy.grows.at(t=policy.horizon, u=reached(horizon)),
            ],
        )
        return theory.prove(
            "if the arms ahead want at most T/2 plays, an arm makes all of its own",
            given=self._is_an_arm,
            show=(self._ahead(w) >= 0)
            & implies(2 * self._ahead(w) <= horizon, made(horizon, a, w) == self._wanted(a, w)),
            using=[
                *(acts_alone.at(t=horizon), waits.at(t=horizon), tapes.in_range),
                *before.termwise(
                    lambda total: taken(horizon, total) <= self._ahead(w, total),
                    lambda b: [no_more.at(arm=b)],
                ),
                *before.termwise(
                    lambda total: self._ahead(w, total) >= 0, lambda b: [policy.within.at(arm=b)]
                ),
            ],
        )

    @cached_property
    def _thinned(self) -> Theorem:
        theory, tapes, policy, worlds = self.theory, self.tapes, self.policy, self.tapes.worlds
        a, w, chance = tapes.arm, worlds.world, bounds.participation()
        untossed = theory.function("untossed", [INT, INT], INT, example=lambda *_: 0)

        def surprise(w: Scalar) -> Scalar:
            return ite(self._takes_part(a, w), 1, 0) - chance

        shares = theory.assume(
            "`untossed` is a world with the arm's tape, and its policy's coins",
            worlds.mean.has(untossed(a, w)) & tapes.share(a, w, untossed(a, w)),
        )
        tossed = theory.assume(
            "whatever those are, an arm takes part with chance 1/4",
            implies(
                tapes.arms.has(a), worlds.is_even(lambda w: untossed(a, w), surprise, worlds.cell)
            ),
        )

        def thins(name: str, alone: Indexed, kept: Indexed) -> Facts:
            nothing = worlds.gains_nothing(
                name,
                lambda w: untossed(a, w),
                surprise,
                alone,
                given=self._is_an_arm,
                even=lambda cell: [tossed.at(cell=cell)],
                settled=lambda w: [
                    shares.at(world=w),
                    policy.alone.at(world=w, twin=untossed(a, w)),
                ],
            )
            return [
                nothing,
                *worlds.on_average(
                    lambda mean: (
                        mean(kept) == chance * mean(alone) + mean(lambda w: alone(w) * surprise(w))
                    )
                ),
            ]

        return theory.prove(
            "the coin for taking part leaves 1/4 of an arm's R and N",
            given=self._is_an_arm,
            show=(worlds.mean(self._hoped) == chance * policy.reward(a))
            & (worlds.mean(lambda w: self._wanted(a, w)) == chance * policy.count(a)),
            using=[
                *thins("R", lambda w: policy.earned(a, w), self._hoped),
                *thins("N", lambda w: policy.total(a, w), lambda w: self._wanted(a, w)),
            ],
        )

    @cached_property
    def _uncorrelated(self) -> Theorem:
        tapes, apart, part = self.tapes, self._apart, self._takes_part
        a, other, w = tapes.arm, tapes.other, tapes.worlds.world
        own = self.theory.assume(
            "the coin for taking part is one of an arm's own",
            part(a, apart.own(a, w)) == part(a, w),
        )
        rest = self.theory.assume(
            "to another arm it is one of the rest",
            (other == a) | (part(other, apart.rest(a, w)) == part(other, w)),
        )
        return apart.product(
            self._hoped,
            self._ahead,
            self._is_an_arm,
            lambda w: [own.at(world=w), *apart.is_own(w)],
            lambda w: tapes.over(a).termwise(
                lambda total: self._ahead(w, total) == self._ahead(apart.rest(a, w), total),
                lambda b: [rest.at(other=b, world=w), *apart.is_rest(b, w)],
            ),
        )

    @cached_property
    def theorem(self) -> Theorem:
        theory, tapes, policy, worlds = self.theory, self.tapes, self.policy, self.tapes.worlds
        a, w, horizon, algebra = tapes.arm, worlds.world, policy.setting.horizon, worlds.algebra
        mean, before, chance = worlds.mean, tapes.over(a), bounds.participation()
        one_world = theory.prove(
            "an arm loses at most what it hoped for, times 2/T of the plays ahead of it",
            given=self._is_an_arm,
            show=horizon * self.combined.earned(a, w)
            >= horizon * self._hoped(w) - 2 * (self._ahead(w) * self._hoped(w)),
            using=[
                *(self._runs_to_its_end, policy.within, self.combined.within),
                *self.payments.no_less(0, self.combined.total(a, w)),
                *self.payments.no_less(0, policy.total(a, w)),
                algebra.scale(self._hoped(w), 0, self._ahead(w)),
                algebra.scale(self._hoped(w), horizon, 2 * self._ahead(w)),
                algebra.scale(horizon, self._hoped(w), self.combined.earned(a, w)),
                algebra.scale(horizon, 0, self.combined.earned(a, w)),
            ],
        )
        crowd = theory.prove(
            "the arms ahead want 1/4 of all plays at most",
            given=self._is_an_arm,
            show=mean(self._ahead) <= chance * tapes.arms(policy.count),
            using=[
                *(
                    worlds.signs,
                    before.swaps(mean, self._wanted),
                    policy.counts_grow.at(other=a, k=tapes.arms.count),
                ),
                *before.termwise(
                    lambda total: (
                        total(lambda b: mean(lambda w: self._wanted(b, w)))
                        == chance * total(policy.count)
                    ),
                    lambda b: [self._thinned.at(arm=b)],
                ),
            ],
        )
        hoped, kept = mean(self._hoped), self.combined.reward(a)
        return theory.prove(
            "Lemma 6: each arm keeps 1/8",
            given={
                **self._is_an_arm,
                "the policies make T plays at most": tapes.arms(policy.count) <= horizon,
            },
            show=kept >= bounds.combined_share() * policy.reward(a),
            using=[
                *(
                    crowd,
                    self._thinned,
                    self._uncorrelated,
                    tapes.in_range,
                    self.payments.is_positive(policy),
                ),
                algebra.scale(hoped, mean(self._ahead), chance * horizon),
                *worlds.on_average(
                    lambda mean: (
                        horizon * mean(lambda w: self.combined.earned(a, w))
                        >= horizon * mean(self._hoped)
                        - 2 * mean(lambda w: self._ahead(w) * self._hoped(w))
                    ),
                    lambda w: [one_world.at(world=w)],
                ),
            ],
        )


def lemma_6(theory: Theory) -> list[Theorem]:
    setting = Setting(tapes := example_tapes(theory))
    policy = AnyMachine(setting, "policy", half_horizon(setting.horizon))
    return [Lemma6(Payments(tapes), policy).theorem]
