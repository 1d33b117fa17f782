"""Every global policy's occupation measure is feasible for LP1, with the same reward.

The occupation measure of an arm's column is the chance that the arm is ever in that place and makes
that move. A kind's column is the average of those of its arms.
"""

from collections.abc import Callable
from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import BOOL, INT, REAL, Theorem, all_of
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.flows import Flows, Weights, both_moves
from banditproof.proofs.paper.places import Walk
from banditproof.proofs.paper.policies import Policy


class Occupation:
    """One arm's measure. Its policy has not stopped by step t + 1 if `active(t, arm, world)`."""

    def __init__(
        self,
        flows: Flows,
        policy: Policy,
        active: Callable[..., Scalar] = lambda *_: True,
        plays_if_active: Callable[[Scalar, Scalar], Facts] = lambda *_: [],
        is_known: Facts | None = None,
    ) -> None:
        tapes, theory = policy.tapes, policy.theory
        self.flows, self.policy, self.tapes, self.theory = flows, policy, tapes, theory
        self.walk, self._active, self._plays_if_active = (
            Walk(flows, policy),
            active,
            plays_if_active,
        )
        self._is_known, self.kind = is_known or [], flows.kind_of(tapes.arm)
        self.is_an_arm = {"it is an arm": tapes.arms.has(tapes.arm)}
        self.measure = theory.abbreviation(
            f"{policy.name}_occupation",
            [INT, INT, BOOL],
            REAL,
            lambda a, place, plays: self.over_time(lambda t, w: self.is_at(t, a, w, place, plays)),
            closed=True,
        )
        self.reach = theory.abbreviation(
            f"{policy.name}_reach",
            [INT, INT],
            REAL,
            lambda a, place: self.over_time(lambda t, w: self.reaches(t, a, w, place)),
            closed=True,
        )
        """The chance that an arm gets to a place, whether or not it stops there."""

    def of(self, a: Scalar) -> Weights:
        return lambda place, plays: self.measure(a, place, plays)

    def over_time(
        self, of: Callable[[Scalar, Scalar], Scalar], steps: Indexed | None = None
    ) -> Scalar:
        return (steps or self.tapes.entries)(lambda t: self.tapes.worlds.mean(lambda w: of(t, w)))

    def is_at(self, t: Scalar, a: Scalar, w: Scalar, place: Scalar, plays: Scalar) -> Scalar:
        there = (place == self.walk.place(t, a, w)) & (self.policy.plays(t, a, w) == plays)
        return ite(there & self._active(t, a, w), 1, 0)

    def reaches(self, t: Scalar, a: Scalar, w: Scalar, place: Scalar) -> Scalar:
        return ite(
            (self.walk.place(t, a, w) == place) & ((t == 0) | self._active(t - 1, a, w)), 1, 0
        )

    def _stepwise(
        self,
        claim: Callable[..., Scalar],
        because: Callable[[Scalar, Scalar], Facts] = lambda *_: [],
    ) -> Facts:
        """Facts that give `claim(over_time)`, for a linear claim true at each step and world."""
        return self.tapes.entries.termwise(
            lambda steps: claim(lambda of: self.over_time(of, steps)),
            lambda t: self.tapes.worlds.on_average(
                lambda mean: claim(lambda of: mean(lambda w: of(t, w))), lambda w: because(t, w)
            ),
        )

    def _entry(self, weights: Weights) -> Callable[[Scalar, Scalar], Scalar]:
        a = self.tapes.arm
        return lambda t, w: ite(
            self._active(t, a, w), weights(self.walk.place(t, a, w), self.policy.plays(t, a, w)), 0
        )

    def _expectation(self, name: str, weights: Weights) -> Theorem:
        """The measure times some weights is the expected sum of the weights of the moves."""
        flows, tapes, theory, worlds = self.flows, self.tapes, self.theory, self.tapes.worlds
        a, t, place, places = tapes.arm, self.policy.setting.t, flows.place, flows.places

        def picked(place: Scalar, t: Scalar, w: Scalar) -> Scalar:
            return ite(self._active(t, a, w), weights(place, self.policy.plays(t, a, w)), 0)

        def cell(place: Scalar, t: Scalar, w: Scalar) -> Scalar:
            return ite(place == self.walk.place(t, a, w), picked(place, t, w), 0)

        def at_step(place: Scalar, t: Scalar) -> Scalar:
            return worlds.mean(lambda w: cell(place, t, w))

        def column(over_time: Callable[..., Scalar]) -> Scalar:
            def visits(place: Scalar, plays: Scalar) -> Scalar:
                return over_time(lambda t, w: self.is_at(t, a, w, place, plays))

            return both_moves(place, visits, weights) == over_time(lambda t, w: cell(place, t, w))

        one_place = theory.prove(
            f"{name}: one place",
            show=both_moves(place, self.of(a), weights)
            == tapes.entries(lambda t: at_step(place, t)),
            using=[
                *(tapes.in_range, *self._stepwise(column)),
                theory.opened(self.measure(a, place, False), self.measure(a, place, True)),
            ],
        )
        one_step = theory.prove(
            f"{name}: one step",
            given={"t is a count": t >= 0},
            show=places(lambda p: at_step(p, t))
            == worlds.mean(lambda w: self._entry(weights)(t, w)),
            using=[
                *(flows.counts, places.swaps(worlds.mean, lambda p, w: cell(p, t, w))),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: places(lambda p: cell(p, t, w)))
                        == mean(lambda w: self._entry(weights)(t, w))
                    ),
                    lambda w: [
                        self.walk.in_range.at(world=w),
                        places.picks(lambda p: picked(p, t, w), self.walk.place(t, a, w)),
                    ],
                ),
            ],
        )
        return theory.prove(
            f"{name} of the occupation measure is an expectation",
            show=flows.product(self.of(a), weights) == self.over_time(self._entry(weights)),
            using=[
                *(flows.counts, tapes.in_range, places.swaps(tapes.entries, at_step)),
                *places.termwise(
                    lambda total: (
                        flows.product(self.of(a), weights, total)
                        == total(lambda p: tapes.entries(lambda t: at_step(p, t)))
                    ),
                    lambda p: [one_place.at(place=p)],
                ),
                *tapes.entries.termwise(
                    lambda total: (
                        total(lambda t: places(lambda p: at_step(p, t)))
                        == self.over_time(self._entry(weights), total)
                    ),
                    lambda t: [one_step.at(t=t)],
                ),
            ],
        )

    @cached_property
    def forward(self) -> Theorem:
        """The forward equations: a place is reached at the start, or by a move."""
        flows, tapes, worlds, target = self.flows, self.tapes, self.tapes.worlds, self.flows.target
        a, t, arrivals = tapes.arm, self.policy.setting.t, flows.arrivals(self.kind, flows.target)
        moves = self.walk.moves(lambda t, w: self._active(t, a, w), self._is_known)
        horizon = self.policy.horizon

        def reaches(t: Scalar, mean: Indexed = worlds.mean) -> Scalar:
            return mean(lambda w: self.reaches(t, a, w, target))

        def arrives(t: Scalar, mean: Indexed) -> Scalar:
            def moved(w: Scalar) -> Scalar:
                return all_of(
                    self._active(t, a, w), t + 1 < horizon, self.walk.place(t + 1, a, w) == target
                )

            return mean(lambda w: ite(moved(w), 1, 0))

        so_far = self.theory.induct(
            "the forward equations, over the first t steps",
            on=t,
            given={**self.is_an_arm, "there are t steps": t <= horizon},
            show=tapes.over(t)(reaches) + ite(t < horizon, reaches(t), 0)
            == flows.bound(target) + self.over_time(self._entry(arrivals), tapes.over(t)),
            using=[
                *(tapes.in_range, worlds.certain),
                *worlds.on_average(
                    lambda mean: reaches(t, mean) == ite(target == 0, mean(lambda _: 1), 0)
                ),
            ],
            step=lambda _, t: [
                moves.at(t=t),
                *worlds.on_average(
                    lambda mean: ite(t + 1 < horizon, reaches(t + 1, mean), 0) == arrives(t, mean)
                ),
            ],
        )
        return self.theory.prove(
            "the forward equations",
            given=self.is_an_arm,
            show=self.reach(a, target) == flows.bound(target) + flows.product(self.of(a), arrivals),
            using=[
                *(so_far.at(t=horizon), self._expectation("what arrives", arrivals)),
                *(tapes.in_range, self.theory.opened(self.reach(a, target))),
            ],
        )

    @cached_property
    def signs(self) -> Theorem:
        a, place, plays = self.tapes.arm, self.flows.place, self.flows.plays
        return self.theory.prove(
            "no occupation is negative",
            show=self.measure(a, place, plays) >= 0,
            using=[
                *(self.tapes.in_range, self.theory.opened(self.measure(a, place, plays))),
                *self._stepwise(
                    lambda total: total(lambda t, w: self.is_at(t, a, w, place, plays)) >= 0
                ),
            ],
        )

    @cached_property
    def rows(self) -> Theorem:
        """For a policy that never stops."""
        flows, a, target = self.flows, self.tapes.arm, self.flows.target

        def leaves(total: Callable[..., Scalar], plays: bool) -> Scalar:
            return total(lambda t, w: self.is_at(t, a, w, target, plays))

        return self.theory.prove(
            "an arm's measure meets each flow row",
            given={**self.is_an_arm, "it is a place": flows.places.has(target)},
            show=flows.product(self.of(a), flows.row(self.kind, target)) <= flows.bound(target),
            using=[
                *(self.forward, self.tapes.in_range, *flows.net(self.of(a), self.kind)),
                self.theory.opened(
                    self.reach(a, target), *(self.measure(a, target, m) for m in (False, True))
                ),
                *self._stepwise(
                    lambda total: (
                        leaves(total, False) + leaves(total, True)
                        == total(lambda t, w: self.reaches(t, a, w, target))
                    )
                ),
            ],
        )

    def _summed(
        self,
        name: str,
        of_step: Callable[[Scalar, Scalar], Scalar],
        of_plays: Callable[..., Scalar],
    ) -> Theorem:
        """`of_plays(n, world)` is the sum of `of_step(t, world)` over the steps."""
        tapes, policy, worlds = self.tapes, self.policy, self.tapes.worlds
        a, w, t = tapes.arm, worlds.world, policy.setting.t
        one_world = self.theory.induct(
            f"{name}, step by step",
            on=t,
            show=tapes.over(t)(lambda s: of_step(s, w)) == of_plays(policy.made(t, a, w), w),
            using=[policy.none_yet(t, a, w), tapes.one_more.at(k=policy.made(t, a, w))],
            step=lambda _, t: [
                *(policy.one_more.at(t=t), policy.grows.at(t=t)),
                tapes.one_more.at(k=policy.made(t + 1, a, w), j=policy.made(t, a, w)),
            ],
        )
        return self.theory.prove(
            f"{name}, on average",
            show=self.over_time(of_step) == worlds.mean(lambda w: of_plays(policy.total(a, w), w)),
            using=[
                *(tapes.in_range, tapes.entries.swaps(worlds.mean, of_step)),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: tapes.entries(lambda t: of_step(t, w)))
                        == mean(lambda w: of_plays(policy.total(a, w), w))
                    ),
                    lambda w: [one_world.at(t=policy.horizon, world=w)],
                ),
            ],
        )

    @cached_property
    def same_plays(self) -> Theorem:
        a, policy, cost = self.tapes.arm, self.policy, self.flows.cost(self.kind)

        def played(t: Scalar, w: Scalar) -> Scalar:
            return ite(policy.plays(t, a, w), 1, 0)

        return self.theory.prove(
            "an arm's measure has its N",
            show=self.flows.product(self.of(a), cost) == policy.count(a),
            using=[
                *(
                    self._expectation("the cost", cost),
                    self._summed("plays", played, lambda n, _: n),
                ),
                self.tapes.in_range,
                *self._stepwise(
                    lambda total: total(self._entry(cost)) == total(played), self._plays_if_active
                ),
            ],
        )

    @cached_property
    def same_reward(self) -> Theorem:
        tapes, policy, gain = self.tapes, self.policy, self.flows.gain(self.kind)
        a, worlds = tapes.arm, tapes.worlds

        def paid(t: Scalar, w: Scalar) -> Scalar:
            return ite(policy.plays(t, a, w), tapes.payment(policy.made(t, a, w), a, w), 0)

        def counted(t: Scalar, w: Scalar) -> Scalar:
            return ite(
                policy.plays(t, a, w), self.flows.payment(self.kind, self.walk.place(t, a, w)), 0
            )

        return self.theory.prove(
            "an arm's measure has its R",
            given=self.is_an_arm,
            show=self.flows.product(self.of(a), gain) == policy.reward(a),
            using=[
                *(self._expectation("the gain", gain), tapes.in_range),
                self._summed("earnings", paid, lambda n, w: tapes.earned(n, a, w)),
                *tapes.entries.termwise(
                    lambda total: (
                        self.over_time(self._entry(gain), total) == self.over_time(paid, total)
                    ),
                    lambda t: [
                        self.walk.pays.at(t=t),
                        *worlds.on_average(
                            lambda mean: (
                                mean(lambda w: self._entry(gain)(t, w))
                                == mean(lambda w: counted(t, w))
                            ),
                            lambda w: self._plays_if_active(t, w),
                        ),
                    ],
                ),
            ],
        )
