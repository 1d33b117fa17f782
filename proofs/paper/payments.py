"""What the priors and budgets give every tape: no payment is negative, or is expected to rise.

The premise on each prior is the martingale identity, which martingale.py proves of every family.
Under a budget it must hold of each outcome's chance, as it does if the outcomes are i.i.d. given a
θ. With no budget it need only hold of the mean.
"""

from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.proofs.kernel import COUNT, INT, Theorem, all_of, implies
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.policies import Plays
from banditproof.proofs.paper.tapes import NODE, Node, Tapes


class Payments:
    """Its theorems have the variables `arm`, `world` and `k`, or `at` for any node."""

    def __init__(self, tapes: Tapes) -> None:
        theory = self.theory = tapes.theory
        self.tapes, self.scale = tapes, tapes.worlds.algebra.scale
        self.at, self.fewer = theory.variable("at", NODE), theory.variable("fewer", COUNT)
        self.belief, self.o = theory.variables("belief o", INT)

    def is_sound(self, node: Node) -> Scalar:
        tapes, a = self.tapes, self.tapes.arm
        return implies(tapes.has_budget(a) & tapes.capped(a), node.spent <= tapes.budget(a))

    @cached_property
    def _worths(self) -> Theorem:
        tapes, a = self.tapes, self.tapes.arm
        return self.theory.assume(
            "no outcome's worth, and no budget, is negative",
            (tapes.worth(a, self.o) >= 0) & (tapes.budget(a) >= 0),
        )

    @cached_property
    def _chances(self) -> Theorem:
        chance = self.tapes.chance(self.tapes.arm, self.belief, self.o)
        return self.theory.assume("no outcome has a negative chance", chance >= 0)

    @cached_property
    def sound(self) -> Theorem:
        tapes, a, w, k = self.tapes, self.tapes.arm, self.tapes.worlds.world, self.tapes.k
        node = tapes.node(k, a, w)
        return self.theory.induct(
            "a cap is never overspent",
            on=k,
            show=self.is_sound(node),
            using=[self._worths],
            step=lambda _, k: [tapes.charging(tapes.node(k, a, w), tapes.outcome(a, k, w))],
        )

    @cached_property
    def _monotone(self) -> Theorem:
        tapes, a, w, k = self.tapes, self.tapes.arm, self.tapes.worlds.world, self.tapes.k
        less, more = tapes.earned(self.fewer, a, w), tapes.earned(k, a, w)
        return self.theory.induct(
            "on one tape, more plays earn no less",
            on=k,
            show=(more >= 0) & implies((self.fewer >= 0) & (self.fewer <= k), less <= more),
            using=[tapes.one_more.at(k=self.fewer)],
            step=lambda _, k: [
                *(tapes.one_more.at(k=self.fewer, j=k), self.sound.at(k=k)),
                self._worths.at(o=tapes.outcome(a, k, w)),
                tapes.charging(tapes.node(k, a, w), tapes.outcome(a, k, w)),
            ],
        )

    def no_less(self, fewer: Scalar, more: Scalar, **values: Scalar) -> Facts:
        """If 0 ≤ fewer ≤ more, then the first plays earn no more than the second, nor below 0."""
        return [self._monotone.at(fewer=fewer, k=more, **values)]

    def is_positive(self, policy: Plays) -> Theorem:
        a, worlds = self.tapes.arm, self.tapes.worlds
        return self.theory.prove(
            f"{policy.name}: R is not negative",
            show=policy.reward(a) >= 0,
            using=worlds.on_average(
                lambda mean: mean(lambda w: policy.earned(a, w)) >= 0,
                lambda w: [
                    policy.within.at(world=w),
                    *self.no_less(0, policy.total(a, w), world=w),
                ],
            ),
        )

    def _mean(self, node: Node, total: Indexed | None = None) -> Scalar:
        a = self.tapes.arm
        return self.tapes.expected(a, node, lambda o: self.tapes.worth(a, o), total)

    def _next_mean(self, node: Node, total: Indexed | None = None) -> Scalar:
        tapes, a = self.tapes, self.tapes.arm
        return tapes.expected(a, node, lambda o: self._mean(tapes.after(a, node, o)), total)

    @cached_property
    def unbudgeted(self) -> Theorem:
        tapes, a, node = self.tapes, self.tapes.arm, self.at
        free = negation(tapes.has_budget(a))
        identity = self.theory.assume(
            "with no budget, an arm's mean is a martingale",
            implies(free, self._next_mean(node) == self._mean(node)),
        )
        is_mean = self.theory.prove(
            "with no budget, a play is expected to pay the mean",
            given={"there is no budget": free},
            show=tapes.value(a, node) == self._mean(node),
            using=[
                *(tapes.in_range, self.theory.opened(tapes.value(a, node))),
                *tapes.outcomes.termwise(
                    lambda total: (
                        tapes.expected(a, node, lambda o: tapes.pay(a, node, o), total)
                        == self._mean(node, total)
                    ),
                    lambda o: [tapes.charging(node, o)],
                ),
            ],
        )
        return self.theory.prove(
            "with no budget, the expected payment is a martingale",
            given={"there is no budget": free},
            show=tapes.later_value(a, node) == tapes.value(a, node),
            using=[
                *(identity, is_mean, tapes.in_range),
                *tapes.outcomes.termwise(
                    lambda total: tapes.later_value(a, node, total) == self._next_mean(node, total),
                    lambda o: [is_mean.at(at=tapes.after(a, node, o))],
                ),
            ],
        )

    @cached_property
    def _budgeted(self) -> Theorem:
        tapes, a, node, o = self.tapes, self.tapes.arm, self.at, self.o
        outcomes, j = tapes.outcomes, tapes.j

        def chance(o: Scalar) -> Scalar:
            return tapes.chance(a, node.belief, o)

        def then(o: Scalar, j: Scalar) -> Scalar:
            return tapes.chance(a, tapes.posterior(a, node.belief, o), j)

        def frozen(o: Scalar, j: Scalar) -> Scalar:
            """The second play's part, as if the first were free."""
            return chance(o) * then(o, j) * tapes.pay(a, node, j)

        identity = self.theory.assume(
            "under a budget, each outcome's chance is a martingale",
            implies(
                tapes.has_budget(a) & outcomes.has(j),
                tapes.expected(a, node, lambda o: then(o, j)) == chance(j),
            ),
        )
        given = {"there is a budget": tapes.has_budget(a), "it is kept": self.is_sound(node)}
        after = tapes.after(a, node, o)
        child = self.theory.prove(
            "having paid, a child earns no more",
            given=given,
            show=chance(o) * tapes.value(a, after) <= outcomes(lambda j: frozen(o, j)),
            using=[
                *(tapes.in_range, self.theory.opened(tapes.value(a, after))),
                *outcomes.termwise(
                    lambda total: (
                        chance(o)
                        * tapes.expected(a, after, lambda j: tapes.pay(a, after, j), total)
                        <= total(lambda j: frozen(o, j))
                    ),
                    lambda j: [
                        *(self._worths, self._worths.at(o=j), self._chances.at(belief=node.belief)),
                        self._chances.at(belief=after.belief, o=j),
                        *(tapes.charging(*each) for each in [(node, o), (node, j), (after, j)]),
                        self.scale(chance(o), 0, then(o, j)),
                        self.scale(
                            chance(o) * then(o, j), tapes.pay(a, after, j), tapes.pay(a, node, j)
                        ),
                    ],
                ),
            ],
        )
        regrouped = self.theory.prove(
            "each second outcome has the first one's chance",
            given={**given, "j is an outcome": outcomes.has(j)},
            show=outcomes(lambda o: frozen(o, j)) == chance(j) * tapes.pay(a, node, j),
            using=[
                *(identity, tapes.in_range),
                *outcomes.termwise(
                    lambda total: (
                        total(lambda o: frozen(o, j))
                        == tapes.expected(a, node, lambda o: then(o, j), total)
                        * tapes.pay(a, node, j)
                    )
                ),
            ],
        )
        return self.theory.prove(
            "under a budget, the expected payment is a supermartingale",
            given=given,
            show=tapes.later_value(a, node) <= tapes.value(a, node),
            using=[
                *(tapes.in_range, outcomes.swaps(outcomes, frozen)),
                self.theory.opened(tapes.value(a, node)),
                *outcomes.termwise(
                    lambda total: (
                        tapes.later_value(a, node, total)
                        <= total(lambda o: outcomes(lambda j: frozen(o, j)))
                    ),
                    lambda o: [child.at(o=o)],
                ),
                *outcomes.termwise(
                    lambda total: (
                        total(lambda j: outcomes(lambda o: frozen(o, j)))
                        == tapes.expected(a, node, lambda j: tapes.pay(a, node, j), total)
                    ),
                    lambda j: [regrouped.at(j=j)],
                ),
            ],
        )

    @cached_property
    def supermartingale(self) -> Theorem:
        tapes, a, k = self.tapes, self.tapes.arm, self.tapes.k
        node = tapes.node(k, a, tapes.worlds.world)
        return self.theory.prove(
            "along a tape, the expected payments are a non-negative supermartingale",
            given={"k is a count": k >= 0},
            show=all_of(
                tapes.value(a, node) >= 0, tapes.later_value(a, node) <= tapes.value(a, node)
            ),
            using=[
                *(self.sound, tapes.in_range, self.theory.opened(tapes.value(a, node))),
                *(each.at(at=node) for each in (self.unbudgeted, self._budgeted)),
                *tapes.outcomes.termwise(
                    lambda total: (
                        tapes.expected(a, node, lambda o: tapes.pay(a, node, o), total) >= 0
                    ),
                    lambda o: [
                        *(self._worths.at(o=o), self._chances.at(belief=node.belief, o=o)),
                        tapes.charging(node, o),
                        self.scale(tapes.chance(a, node.belief, o), 0, tapes.pay(a, node, o)),
                    ],
                ),
            ],
        )
