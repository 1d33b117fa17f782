"""Every feasible point of LP1 yields a policy for each arm, with the point's R and N.

By induction over the places in time order, the policy's chance of making each move is that
column's value.
"""

from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper import flows as lp1
from banditproof.proofs.paper.flow_policy import MOVES, FlowPolicy
from banditproof.proofs.paper.flows import FeasiblePoint, Flows
from banditproof.proofs.paper.policies import Setting
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.trusted import LP1_PLACES


class ReadBack:
    """`policy` is each arm's, and `theorem` says that together they have the `point`'s R and N."""

    def __init__(self, flows: Flows, setting: Setting) -> None:
        theory, tapes = self.theory, self.tapes = flows.theory, flows.tapes
        self.flows, self.point = flows, FeasiblePoint(flows)
        self._kind = flows.kind_of(tapes.arm)
        self._inflow = theory.abbreviation(
            "inflow",
            [INT, INT],
            REAL,
            lambda g, place: (
                flows.bound(place) + flows.product(self.point(g), flows.arrivals(g, place))
            ),
        )
        policy = self.policy = FlowPolicy(flows, setting, self._columns)
        self._occupation = policy.occupation
        self.theorem = theory.prove(
            "the policies have the point's R and N",
            show={
                "R": flows.arms(policy.reward) == flows.whole(self.point, flows.gain),
                "N": flows.arms(policy.count) == flows.whole(self.point, flows.cost),
            },
            using=[
                *self._whole("R", flows.gain, policy.reward, self._occupation.same_reward),
                *self._whole("N", flows.cost, policy.count, self._occupation.same_plays),
            ],
        )

    def _columns(self, kind: Scalar, place: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        point = self.point(kind)
        return point(place, False), point(place, True), self._inflow(kind, place)

    @cached_property
    def coins(self) -> Theorem:
        flows, policy, kind, place = self.flows, self.policy, self.flows.kind, self.flows.target
        point, inflow = self.point(kind), self._inflow(kind, place)
        splits = (inflow * policy.drawn(kind, place, m) == point(place, m) for m in MOVES)
        return self.theory.prove(
            "in each place, the coins are chances that split the inflow as the point does",
            given={"it is a place": flows.places.has(place)},
            show=all_of(policy.is_sound(kind, place), *splits),
            using=[
                *(*policy.splits(kind, place), self.point.rows, *flows.net(point, kind)),
                *(self.point.signs.at(place=place, plays=move) for move in MOVES),
            ],
        )

    @cached_property
    def same_moves(self) -> Theorem:
        theory, flows, tapes, occupation = self.theory, self.flows, self.tapes, self._occupation
        a, kind, target, n = tapes.arm, self._kind, flows.target, theory.variable("n", COUNT)
        measure, point = occupation.of(a), self.point(kind)

        forward = theory.assume(
            "moves lead only to later places",
            implies(
                target <= flows.place,
                flows.arrival(flows.kind, flows.place, flows.plays, target) == 0,
            ),
            trusting=[LP1_PLACES],
        )

        def agree(place: Scalar) -> Scalar:
            return all_of(*(measure(place, move) == point(place, move) for move in MOVES))

        arrivals, drawn = (
            flows.arrivals(kind, target),
            [self.policy.drawn(kind, target, m) for m in MOVES],
        )
        next_place = theory.prove(
            "if the moves in earlier places are the point's, so are those in the next",
            given={
                **occupation.is_an_arm,
                "it is a place": flows.places.has(target),
                "the earlier ones agree": tapes.over(target).every(agree),
            },
            show=agree(target),
            using=[
                *(occupation.forward, self.coins.at(kind=kind)),
                *(self.policy.follows.at(plays=move) for move in MOVES),
                *(
                    tapes.worlds.algebra.times(
                        drawn[m], occupation.reach(a, target), self._inflow(kind, target)
                    )
                    for m in MOVES
                ),
                *flows.places.termwise(
                    lambda total: (
                        flows.product(measure, arrivals, total)
                        == flows.product(point, arrivals, total)
                    ),
                    lambda place: [
                        tapes.over(target).one_of(agree, place),
                        *(forward.at(kind=kind, place=place, plays=move) for move in MOVES),
                    ],
                ),
            ],
        )
        first = theory.induct(
            "the moves in the first n places are the point's",
            on=n,
            given={**occupation.is_an_arm, "there are n places": n <= flows.places.count},
            show=tapes.over(n).every(agree),
            step=lambda _, place: [next_place.at(target=place)],
        )
        return theory.prove(
            "an arm's occupation measure is the point",
            given={**occupation.is_an_arm, "it is a place": flows.places.has(flows.place)},
            show=agree(flows.place),
            using=[first.at(n=flows.places.count), flows.places.one_of(agree, flows.place)],
        )

    def _whole(self, name: str, weights: lp1.Point, of_arm: Indexed, by_measure: Theorem) -> Facts:
        flows, a, own = self.flows, self.tapes.arm, weights(self._kind)

        def by_point(kind: Scalar) -> Scalar:
            return flows.product(self.point(kind), weights(kind))

        one_arm = self.theory.prove(
            f"an arm has its kind's {name}",
            given=self._occupation.is_an_arm,
            show=of_arm(a) == by_point(self._kind),
            using=[
                *(by_measure, flows.counts),
                *flows.places.termwise(
                    lambda total: (
                        flows.product(self._occupation.of(a), own, total)
                        == flows.product(self.point(self._kind), own, total)
                    ),
                    lambda place: [self.same_moves.at(place=place)],
                ),
            ],
        )
        return flows.by_kinds(
            of_arm,
            self.point,
            weights,
            lambda kind: flows.arms.termwise(
                lambda total: (
                    flows.among(kind, of_arm, total)
                    == flows.among(kind, lambda _: 1, total) * by_point(kind)
                ),
                lambda a: [one_arm.at(arm=a)],
            ),
        )


def readback(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory))
    policies = ReadBack(Flows(tapes), Setting(tapes))
    return [policies.coins, policies.same_moves, policies.theorem]
