"""A policy on the tapes, with its reward R and its plays N. They are defined here, and only here.

All that the proofs need of a policy is that it does not act on an outcome before that has landed.
`AnyPolicy` is every rule with that property. machines.py shows that a `step` function has it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar, ite, minimum
from banditproof.model.rules.timing import usable_from
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.theory import Fact, Named
from banditproof.proofs.library.ranges import Facts
from banditproof.proofs.paper.tapes import Tapes

NO_FEEDBACK = -1


class Setting:
    """The horizon T, and each arm's delay."""

    def __init__(self, tapes: Tapes) -> None:
        theory = tapes.theory
        self.tapes, self.horizon = tapes, tapes.entries.count
        self.delay = theory.function("delay", [INT], INT, example=lambda _: 0)
        self.t, (self.u, self.ago) = theory.variable("t", COUNT), theory.variables("u ago", INT)
        self.counts = theory.assume("no delay is negative", self.delay(tapes.arm) >= 0)

    def lag(self, a: Scalar) -> Scalar:
        """After t steps, the plays of the first t − lag have landed."""
        return usable_from(0, self.delay(a)) - 1

    @property
    def is_a_step(self) -> Named:
        tapes = self.tapes
        return {"t is a step": tapes.entries.has(self.t), "it is an arm": tapes.arms.has(tapes.arm)}

    def at_each_step(self, name: str, holds: Callable[..., Scalar], *trusting: str) -> Theorem:
        """Assume `holds(t, arm)` at each step of each arm. `trusting` marks a link to the code."""
        tapes, t, a = self.tapes, self.t, self.tapes.arm

        def of_arm(a: Scalar) -> Scalar:
            return tapes.entries.every(lambda t: holds(t, a))

        return tapes.theory.prove(
            f"at one step, {name}",
            given=self.is_a_step,
            show=holds(t, a),
            using=[
                tapes.theory.assume(name, tapes.arms.every(of_arm), trusting=trusting),
                tapes.arms.one_of(of_arm, a),
                tapes.entries.one_of(lambda t: holds(t, a), t),
            ],
        )


class Plays:
    """`plays(t, arm, world)` says whether the arm is played at step t + 1, up to a horizon ≤ T.

    Its theorems have the variables `arm` and `world`, the steps `t` and `u`, and the entry `k`.
    """

    def __init__(
        self, setting: Setting, name: str, plays: Callable[..., Scalar], horizon: Scalar = None
    ) -> None:
        tapes = setting.tapes
        self.setting, self.tapes, self.theory = setting, tapes, tapes.theory
        self.name, self.plays, named = name, plays, self.theory.abbreviation
        self.horizon = setting.horizon if horizon is None else horizon
        self.made = named(f"{name}_made", [INT] * 3, INT, self._made, closed=True)
        """made(t, arm, world) counts the plays of the first t steps."""
        mean = tapes.worlds.mean
        self.reward = named(f"{name}_R", [INT], REAL, lambda a: mean(lambda w: self.earned(a, w)))
        self.count = named(f"{name}_N", [INT], REAL, lambda a: mean(lambda w: self.total(a, w)))

    def _sum(self, t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        return self.tapes.over(t)(lambda s: ite(self.plays(s, a, w), 1, 0))

    def _made(self, t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        return ite(t <= 0, 0, self._sum(t, a, w))

    def none_yet(self, t: Scalar, a: Scalar, w: Scalar) -> Fact:
        """Nothing is made by a step t ≤ 0."""
        return self.theory.opened(self.made(t, a, w))

    def total(self, a: Scalar, w: Scalar) -> Scalar:
        return self.made(self.horizon, a, w)

    def earned(self, a: Scalar, w: Scalar) -> Scalar:
        return self.tapes.earned(self.total(a, w), a, w)

    def landed(self, t: Scalar, a: Scalar, w: Scalar) -> Scalar:
        """The outcomes that the step t + 1 may use."""
        return self.made(t - self.setting.lag(a), a, w)

    @cached_property
    def one_more(self) -> Theorem:
        a, w, t, u = self.tapes.arm, self.tapes.worlds.world, self.setting.t, self.setting.u
        follows = (t == u + 1) & (u >= 0)
        return self.theory.induct(
            f"{self.name}: each step adds its play",
            on=t,
            show=(self.made(t, a, w) == self._sum(t, a, w))
            & implies(
                follows, self.made(t, a, w) == self.made(u, a, w) + ite(self.plays(u, a, w), 1, 0)
            ),
            using=[self.theory.opened(self.made(t, a, w), self.made(u, a, w))],
        )

    @cached_property
    def grows(self) -> Theorem:
        """From u steps to t ≥ u."""
        a, w, t, u = self.tapes.arm, self.tapes.worlds.world, self.setting.t, self.setting.u
        early, late = self.made(u, a, w), self.made(t, a, w)
        return self.theory.induct(
            f"{self.name}: the plays grow by at most 1 a step",
            on=t,
            show=all_of(
                late >= 0,
                late <= t,
                implies(u <= t, all_of(early >= 0, early <= late, late - early <= t - u)),
            ),
            using=[self.none_yet(t, a, w), self.none_yet(u, a, w)],
            step=lambda _, before: [self.one_more.at(t=u, u=before), self.one_more.at(t=before)],
        )

    @cached_property
    def within(self) -> Theorem:
        n = self.total(self.tapes.arm, self.tapes.worlds.world)
        return self.theory.prove(
            f"{self.name}: it makes at most one play a step",
            show=all_of(n >= 0, n <= self.horizon, self.horizon <= self.setting.horizon),
            using=[self.grows.at(t=self.horizon), self.tapes.in_range],
        )

    @cached_property
    def counts_grow(self) -> Theorem:
        """The first k arms have no less N than the first `other` of them."""
        tapes, k, other = self.tapes, self.tapes.k, self.tapes.other
        fewer, more = tapes.over(other)(self.count), tapes.over(k)(self.count)
        some = self.theory.induct(
            f"{self.name}: one more arm adds its N",
            on=k,
            show=implies(k == 0, more == 0)
            & implies((k == other + 1) & (other >= 0), more == fewer + self.count(other)),
        )
        return self.theory.induct(
            f"{self.name}: more arms have no less N",
            on=k,
            show=implies((other >= 0) & (other <= k), fewer <= more),
            using=[some.at(k=other)],
            step=lambda _, a: [
                some.at(k=other, other=a),
                *tapes.worlds.on_average(
                    lambda mean: mean(lambda w: self.total(a, w)) >= 0,
                    lambda w: [self.within.at(arm=a, world=w)],
                ),
            ],
        )


class Policy(Plays, ABC):
    def is_blind(self, t: Scalar, k: Scalar, w: Scalar) -> Scalar:
        """While entry k has not landed, the step t + 1 does not depend on it."""
        a = self.tapes.arm
        twin = self.tapes.known(a, k, w)
        return implies(self.landed(t, a, w) <= k, self.plays(t, a, w) == self.plays(t, a, twin))

    @property
    @abstractmethod
    def blind(self) -> Theorem:
        """`is_blind(t, k, world)`, for each step t within the horizon and each entry k."""

    @cached_property
    def stops(self) -> Theorem:
        """Whether its first t steps read entry k is known before that entry."""
        tapes, setting = self.tapes, self.setting
        a, w, k, t = tapes.arm, tapes.worlds.world, tapes.k, setting.t
        twin = tapes.known(a, k, w)
        return self.theory.induct(
            f"{self.name}: its plays are a stopping time",
            on=t,
            given={"k is an entry": tapes.entries.has(k), "t is a step": t <= self.horizon},
            show=minimum(self.made(t, a, w), k + 1) == minimum(self.made(t, a, twin), k + 1),
            using=[self.none_yet(t, a, w), self.none_yet(t, a, twin)],
            step=lambda _, t: [
                *(self.blind.at(t=t), setting.counts),
                self.grows.at(t=t, u=t - setting.lag(a)),
                *(self.one_more.at(t=t, world=each) for each in (w, twin)),
            ],
        )

    def has_landed(self, t: Scalar) -> Facts:
        """Facts that whether entry k has landed after t steps is known before that entry."""
        a, w, early = self.tapes.arm, self.tapes.worlds.world, t - self.setting.lag(self.tapes.arm)
        twin = self.tapes.known(a, self.tapes.k, w)
        return [self.stops.at(t=early), self.none_yet(early, a, w), self.none_yet(early, a, twin)]

    def is_stopping(self) -> Facts:
        """Facts that `total` is a count up to T, and a stopping time."""
        return [self.stops.at(t=self.horizon), self.within]

    def _blindness(self, using: Facts) -> Theorem:
        tapes, t = self.tapes, self.setting.t
        return self.theory.prove(
            f"{self.name}: no step depends on an outcome that has not landed",
            given={
                "t is a step": (t >= 0) & (t < self.horizon),
                "k is an entry": tapes.entries.has(tapes.k),
            },
            show=self.is_blind(t, tapes.k, tapes.worlds.world),
            using=using,
            example={"t": 0, "k": 0},
        )


class AnyPolicy(Policy):
    """Any rule for when to play. It may use coins, and any outcome of any arm that has landed."""

    @cached_property
    def blind(self) -> Theorem:
        tapes, t, w = self.tapes, self.setting.t, self.tapes.worlds.world

        def at_each_entry(t: Scalar) -> Scalar:
            return tapes.entries.every(lambda k: self.is_blind(t, k, w))

        premise = self.theory.assume(
            f"the {self.name} does not act on an outcome before it lands",
            tapes.entries.every(at_each_entry),
        )
        return self._blindness(
            [
                *(premise, tapes.entries.one_of(at_each_entry, t)),
                tapes.entries.one_of(lambda k: self.is_blind(t, k, w), tapes.k),
            ]
        )


def any_policy(setting: Setting, name: str) -> AnyPolicy:
    """A policy for each arm. In the examples, each plays at the first step."""
    plays = setting.tapes.theory.function(
        f"{name}_plays", [INT] * 3, BOOL, example=lambda t, *_: t == 0
    )
    return AnyPolicy(setting, name, plays)


class GlobalPolicy(AnyPolicy):
    """It chooses one arm at each step, or a number that is no arm."""

    def __init__(self, setting: Setting, name: str) -> None:
        theory = setting.tapes.theory
        self.chosen = theory.function(f"{name}_arm", [INT] * 2, INT, example=lambda t, _: t)
        super().__init__(setting, name, lambda t, a, w: self.chosen(t, w) == a)

    @cached_property
    def fits(self) -> Theorem:
        tapes, t, worlds = self.tapes, self.setting.t, self.tapes.worlds
        arms, mean, w = tapes.arms, worlds.mean, worlds.world

        def made(t: Scalar, total: Callable[..., Scalar] = arms) -> Scalar:
            return total(lambda a: self.made(t, a, w))

        def played(t: Scalar, total: Callable[..., Scalar]) -> Scalar:
            return total(lambda a: ite(a == self.chosen(t, w), 1, 0))

        one_a_step = self.theory.induct(
            f"{self.name}: all arms together have at most one play a step",
            on=t,
            show=made(t) <= t,
            using=[
                tapes.in_range,
                *arms.termwise(
                    lambda total: made(t, total) == 0, lambda a: [self.none_yet(t, a, w)]
                ),
            ],
            step=lambda _, t: [
                arms.picks(lambda _: 1, self.chosen(t, w)),
                *arms.termwise(
                    lambda total: made(t + 1, total) == made(t, total) + played(t, total),
                    lambda a: [self.one_more.at(t=t + 1, u=t, arm=a)],
                ),
            ],
        )
        return self.theory.prove(
            f"{self.name}: the arms' N add up to at most T",
            show=arms(self.count) <= self.horizon,
            using=[
                *(tapes.in_range, worlds.certain, arms.swaps(mean, self.total)),
                *arms.termwise(
                    lambda total: (
                        total(self.count) == total(lambda a: mean(lambda w: self.total(a, w)))
                    )
                ),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: arms(lambda a: self.total(a, w)))
                        <= self.horizon * mean(lambda _: 1)
                    ),
                    lambda w: [one_a_step.at(t=self.horizon, world=w)],
                ),
            ],
        )
