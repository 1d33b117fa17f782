"""Within any policy, an arm moves through LP1's places by their chances, and earns their payments.

This is derived from the law of the tapes. What is assumed is only that the places are built from
the right posterior: the one at the outcomes that have landed, whatever plays are pending.
"""

from collections.abc import Callable
from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import COUNT, INT, Theorem, all_of, implies
from banditproof.proofs.library.ranges import Facts
from banditproof.proofs.paper.flows import Flows
from banditproof.proofs.paper.policies import NO_FEEDBACK, Policy
from banditproof.proofs.paper.tapes import Ending
from banditproof.proofs.trusted import LP1_PLACES


class Walk:
    """`place(t, arm, world)` is where an arm is after t steps of the policy."""

    def __init__(self, flows: Flows, policy: Policy) -> None:
        tapes, theory = policy.tapes, policy.theory
        self.flows, self.policy, self.tapes, self.theory = flows, policy, tapes, theory
        self.place = theory.define(
            f"{policy.name}_place",
            [COUNT, INT, INT],
            INT,
            empty=0,
            step=lambda this, t, a, w: self._onward(
                this(t, a, w), t, a, w, tapes.outcome(a, policy.landed(t, a, w), w)
            ),
        )

    def _onward(self, place: Scalar, t: Scalar, a: Scalar, w: Scalar, outcome: Scalar) -> Scalar:
        """The place after step t + 1, if the next entry to land is this outcome."""
        policy = self.policy
        feedback = ite(policy.landed(1 + t, a, w) > policy.landed(t, a, w), outcome, NO_FEEDBACK)
        return self.flows.next(self.flows.kind_of(a), place, policy.plays(t, a, w), feedback)

    @cached_property
    def in_range(self) -> Theorem:
        flows, a, w, t = self.flows, self.tapes.arm, self.tapes.worlds.world, self.policy.setting.t
        return self.theory.induct(
            "an arm is always in a place",
            on=t,
            show=flows.places.has(self.place(t, a, w)),
            using=[flows.counts],
            step=lambda _, t: [
                flows.leads.at(
                    kind=flows.kind_of(a),
                    place=self.place(t, a, w),
                    plays=self.policy.plays(t, a, w),
                    j=feedback,
                )
                for feedback in (NO_FEEDBACK, self.tapes.outcome(a, self.policy.landed(t, a, w), w))
            ],
        )

    def _timing(self, t: Scalar, w: Scalar) -> Facts:
        """That the outcomes which have landed are among the plays made, and grow by 0 or 1."""
        policy, lag = self.policy, self.policy.setting.lag(self.tapes.arm)
        return [
            policy.setting.counts,
            policy.grows.at(t=t, u=t - lag, world=w),
            policy.grows.at(t=1 + t - lag, u=t - lag, world=w),
            *(policy.none_yet(each - lag, self.tapes.arm, w) for each in (t, 1 + t)),
        ]

    @cached_property
    def _same_past(self) -> Theorem:
        policy, tapes = self.policy, self.tapes
        a, w, k, t = tapes.arm, tapes.worlds.world, tapes.k, policy.setting.t
        twin = tapes.known(a, k, w)
        return self.theory.induct(
            "an arm's place and plays so far depend on no entry that has yet to land",
            on=t,
            given={"k is an entry": tapes.entries.has(k), "t is a step": t < policy.horizon},
            show=implies(
                policy.landed(t, a, w) <= k,
                (self.place(t, a, w) == self.place(t, a, twin))
                & (policy.made(t, a, w) == policy.made(t, a, twin)),
            ),
            using=[policy.none_yet(t, a, w), policy.none_yet(t, a, twin)],
            step=lambda _, t: [
                *(*self._timing(t, w), policy.blind.at(t=t), tapes.earlier_known),
                *(*policy.has_landed(t), *policy.has_landed(1 + t)),
                *(policy.one_more.at(t=t, world=each) for each in (w, twin)),
                tapes.over(k).one_of(tapes.same_entry(a, w, twin), policy.landed(t, a, w)),
            ],
        )

    def _is_known(self) -> Facts:
        """That all which step t + 1 rests on is known before an entry k that has not landed."""
        policy, tapes, t = self.policy, self.tapes, self.policy.setting.t
        return [
            *(self._same_past, policy.blind, policy.setting.counts),
            *(*policy.has_landed(t), *policy.has_landed(1 + t)),
            *tapes.node_is_known(tapes.k, tapes.worlds.world),
        ]

    def moves(self, active: Callable[[Scalar, Scalar], Scalar], is_known: Facts) -> Theorem:
        """The forward equation for step t + 1, among the worlds in which `active(t, world)`."""
        flows, policy, tapes, target = self.flows, self.policy, self.tapes, self.flows.target
        a, w, k, t = tapes.arm, tapes.worlds.world, tapes.k, policy.setting.t

        def reaches(t: Scalar, a: Scalar, w: Scalar, o: Scalar) -> Scalar:
            return ite(self._onward(self.place(t, a, w), t, a, w, o) == target, 1, 0)

        def by_posterior(t: Scalar, a: Scalar, w: Scalar) -> Scalar:
            node = tapes.node(policy.landed(t, a, w), a, w)
            return tapes.expected(a, node, lambda o: reaches(t, a, w, o))

        def by_lp(t: Scalar, a: Scalar, w: Scalar) -> Scalar:
            return flows.arrival(
                flows.kind_of(a), self.place(t, a, w), policy.plays(t, a, w), target
            )

        built = policy.setting.at_each_step(
            "a place's moves have the posterior's chances, and those of the last step have none",
            lambda t, a: by_lp(t, a, w) == ite(t + 1 < policy.horizon, by_posterior(t, a, w), 0),
            LP1_PLACES,
        )
        closed = tapes.worlds.ranges.closed
        lands = closed(
            "lands",
            2,
            lambda k, w: all_of(active(t, w), t + 1 < policy.horizon, policy.landed(t, a, w) == k),
        )

        def arrives(w: Scalar) -> Scalar:
            there = self.place(t + 1, a, w) == target
            return ite(all_of(active(t, w), t + 1 < policy.horizon, there), 1, 0)

        def sent(w: Scalar) -> Scalar:
            return ite(active(t, w), by_lp(t, a, w), 0)

        def stake(k: Scalar, w: Scalar, o: Scalar) -> Scalar:
            return ite(lands(k, w), reaches(t, a, w, o), 0)

        node, opened = tapes.node(k, a, w), self.theory.opened
        return tapes.game(
            "an arm reaches a place as often as LP1's chances say",
            lambda k, w: ite(policy.landed(t, a, w) < k, arrives(w) - sent(w), 0),
            stake,
            given=policy.setting.is_a_step,
            moves=[
                *(built, tapes.in_range, opened(lands(k, w))),
                *tapes.outcomes.termwise(
                    lambda total: (
                        tapes.expected(a, node, lambda o: stake(k, w, o), total)
                        == ite(
                            lands(k, w),
                            tapes.expected(a, node, lambda o: reaches(t, a, w, o), total),
                            0,
                        )
                    )
                ),
            ],
            settled=[
                *self._is_known(),
                *is_known,
                opened(lands(k, w), lands(k, tapes.known(a, k, w))),
            ],
            ending=Ending(arrives, sent, lambda w: self._timing(t, w)),
        )

    @cached_property
    def pays(self) -> Theorem:
        """What step t + 1 earns on average, by the tape and by LP1."""
        flows, policy, tapes, theory = self.flows, self.policy, self.tapes, self.theory
        a, w, k, t = tapes.arm, tapes.worlds.world, tapes.k, policy.setting.t
        forecast = flows.forecast

        def by_posterior(t: Scalar, a: Scalar, w: Scalar) -> Scalar:
            landed = policy.landed(t, a, w)
            return forecast.of(policy.made(t, a, w) - landed, a, tapes.node(landed, a, w))

        def by_lp(t: Scalar, a: Scalar, w: Scalar) -> Scalar:
            return flows.payment(flows.kind_of(a), self.place(t, a, w))

        built = policy.setting.at_each_step(
            "a place's payment is the posterior's forecast for the play after the pending ones",
            lambda t, a: by_lp(t, a, w) == by_posterior(t, a, w),
            LP1_PLACES,
        )

        def paid(w: Scalar) -> Scalar:
            return ite(policy.plays(t, a, w), tapes.payment(policy.made(t, a, w), a, w), 0)

        def counted(w: Scalar) -> Scalar:
            return ite(policy.plays(t, a, w), by_lp(t, a, w), 0)

        def fortune(k: Scalar, w: Scalar) -> Scalar:
            made, node = policy.made(t, a, w), tapes.node(k, a, w)
            best = ite(policy.plays(t, a, w), forecast.of(made - k, a, node), 0)
            return ite(k <= policy.landed(t, a, w), counted(w), ite(k <= made, best, paid(w)))

        pending = tapes.worlds.ranges.closed(
            "pending",
            2,
            lambda k, w: all_of(
                policy.plays(t, a, w), policy.landed(t, a, w) <= k, k <= policy.made(t, a, w)
            ),
        )

        def later(k: Scalar, w: Scalar, o: Scalar) -> Scalar:
            return forecast.given(policy.made(t, a, w) - k, tapes.node(k, a, w), o)

        def stake(k: Scalar, w: Scalar, o: Scalar) -> Scalar:
            return ite(pending(k, w), later(k, w, o), 0)

        node, twin = tapes.node(k, a, w), tapes.known(a, k, w)
        return tapes.game(
            "a play earns its place's payment on average",
            fortune,
            stake,
            given=policy.setting.is_a_step,
            moves=[
                *(built, tapes.in_range, theory.opened(pending(k, w)), *self._timing(t, w)),
                forecast.averages(policy.made(t, a, w) - k, node),
                *tapes.outcomes.termwise(
                    lambda total: (
                        tapes.expected(a, node, lambda o: stake(k, w, o), total)
                        == ite(
                            pending(k, w),
                            tapes.expected(a, node, lambda o: later(k, w, o), total),
                            0,
                        )
                    )
                ),
            ],
            settled=[*self._is_known(), theory.opened(pending(k, w), pending(k, twin))],
            ending=Ending(paid, counted, lambda w: self._timing(t, w)),
        )
