"""Arms are independent: what one arm does alone says nothing of what the others do alone."""

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import INT, Theorem, all_of
from banditproof.proofs.kernel.theory import Named
from banditproof.proofs.library.probability import Draw
from banditproof.proofs.library.ranges import Because, Facts, Indexed
from banditproof.proofs.paper.machines import Machine


class Independence:
    """`own(arm, world)` stands for the worlds with that arm's tape and coins, and `rest` likewise
    for those with the tapes and coins of all other arms. In the examples only arm 0 has any."""

    def __init__(self, policy: Machine) -> None:
        tapes, theory, worlds = policy.tapes, policy.theory, policy.tapes.worlds
        self.policy, self.tapes, a, other, w = policy, tapes, tapes.arm, tapes.other, worlds.world
        count = worlds.example
        self.own, self.rest = (
            theory.function(
                name,
                [INT, INT],
                INT,
                example=lambda a, w, first=first: ite(
                    all_of((a == 0) == first, w >= 0, w < count), w, 0
                ),
            )
            for name, first in (("own", True), ("rest", False))
        )
        self._draw = Draw(
            tapes.over(worlds.mean.count),
            lambda w: self.own(a, w),
            lambda w: self.rest(a, w),
            lambda _, v: self._chance(v),
        )
        self._are_worlds = theory.assume(
            "`own` and `rest` are worlds",
            worlds.mean.has(self.own(a, w)) & worlds.mean.has(self.rest(a, w)),
        )
        self._own = theory.assume(
            "`own` has the arm's tape and coins", tapes.share(a, w, self.own(a, w))
        )
        self._rest = theory.assume(
            "`rest` has those of the other arms",
            (other == a) | tapes.share(other, w, self.rest(a, w)),
        )
        self._law = theory.assume(
            "the arms are independent", worlds.is_fair(self._draw, worlds.cell, worlds.value)
        )

    def _chance(self, v: Scalar) -> Scalar:
        return self.tapes.worlds.mean(lambda w: ite(self.own(self.tapes.arm, w) == v, 1, 0))

    def is_own(self, w: Scalar) -> Facts:
        """Facts that the arm's policy plays and earns the same in its `own` world."""
        twin = self.own(self.tapes.arm, w)
        return [self._own.at(world=w), self.policy.alone.at(world=w, twin=twin)]

    def is_rest(self, other: Scalar, w: Scalar) -> Facts:
        """The same, for another arm's policy in the world of the `rest`."""
        twin = self.rest(self.tapes.arm, w)
        return [
            self._rest.at(other=other, world=w),
            self.policy.alone.at(arm=other, world=w, twin=twin),
        ]

    def product(
        self, own: Indexed, rest: Indexed, given: Named, is_own: Because, is_rest: Because
    ) -> Theorem:
        """E[own·rest] = E[own]·E[rest], if each factor depends only on what its name says."""
        theory, worlds, draw = self.tapes.theory, self.tapes.worlds, self._draw
        mean, level = worlds.mean, draw.values(lambda v: self._chance(v) * own(v))

        def staking(name: str, on: Indexed, is_settled: Because) -> Theorem:
            def stake(w: Scalar, v: Scalar) -> Scalar:
                return on(w) * own(v)

            def average(w: Scalar, total: Indexed = draw.values) -> Scalar:
                return total(lambda v: self._chance(v) * stake(w, v))

            times = worlds.algebra.times
            drawn = worlds.drawn(
                name,
                draw,
                stake,
                given=given,
                fair=lambda cell, v: [self._law.at(cell=cell, value=v)],
                settled=lambda w, v: [
                    *(self._are_worlds.at(world=w), *is_settled(w)),
                    times(own(v), on(w), on(draw.cell(w))),
                ],
            )
            return theory.prove(
                name,
                given=given,
                show=mean(lambda w: on(w) * own(w)) == level * mean(on),
                using=[
                    drawn,
                    *worlds.on_average(
                        lambda mean: (
                            mean(lambda w: on(w) * own(w))
                            == mean(lambda w: stake(w, draw.value(w)))
                        ),
                        lambda w: [*is_own(w), times(on(w), own(w), own(draw.value(w)))],
                    ),
                    *worlds.on_average(
                        lambda mean: mean(average) == level * mean(on),
                        lambda w: draw.values.termwise(
                            lambda total: (
                                average(w, total)
                                == total(lambda v: self._chance(v) * own(v)) * on(w)
                            )
                        ),
                    ),
                ],
            )

        return theory.prove(
            "the mean of the product is the product of the means",
            given=given,
            show=mean(lambda w: rest(w) * own(w)) == mean(own) * mean(rest),
            using=[
                staking("an arm's own mean", lambda _: 1, lambda _: []),
                staking("a stake on the other arms", rest, is_rest),
                *worlds.on_average(lambda mean: mean(lambda w: 1 * own(w)) == mean(own)),
                *(worlds.certain, worlds.algebra.times(mean(rest), level, mean(own))),
            ],
        )
