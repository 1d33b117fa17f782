"""Every feasible point of LP1 yields a policy for each arm, with the point's R and N.

In each place the policy chooses its move by the model's own `Point.draw`. By induction over the
places in time order, its chance of making each move is that column's value.
"""

from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

from banditproof.model.planners.flows import Point
from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper import flows as lp1
from banditproof.proofs.paper.flows import FeasiblePoint, Flows
from banditproof.proofs.paper.machines import AnyMachine
from banditproof.proofs.paper.occupation import Occupation
from banditproof.proofs.paper.policies import Setting
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.trusted import LP1_PLACES, READ_BACK

MOVES = False, True


class Chances(NamedTuple):
    waits: Scalar
    plays: Scalar
    are_chances: Scalar
    """Whether each coin that is flipped has a chance in [0, 1], and nothing is raised."""


def _draw(wait: Scalar, play: Scalar, inflow: Scalar) -> Chances:
    """Run `Point.draw` in a place with these columns, for each way in which its coins can fall."""
    lp = SimpleNamespace(first_columns=[0], places=[SimpleNamespace(moves=MOVES)])
    point: Any = SimpleNamespace(lp=lp, _inflows=[inflow], _flows=[wait, play])

    def average(falls: tuple[bool, ...]) -> Chances:
        asked: list[Scalar] = []

        def coin(chance: Scalar) -> bool:
            asked.append(chance)
            return len(asked) > len(falls) or falls[len(asked) - 1]

        move = Point.draw(point, 0, coin)
        if len(asked) <= len(falls):
            return Chances(int(move == 0), int(move == 1), True)
        chance, heads, tails = asked[len(falls)], average((*falls, True)), average((*falls, False))
        return Chances(
            chance * heads.waits + (1 - chance) * tails.waits,
            chance * heads.plays + (1 - chance) * tails.plays,
            all_of(chance >= 0, chance <= 1, heads.are_chances, tails.are_chances),
        )

    (waits, plays, are_chances), raises = branched(lambda: average(()))
    return Chances(waits, plays, are_chances & negation(raises))


class ReadBack:
    """`policy` is each arm's, and `theorem` says that together they have the `point`'s R and N."""

    def __init__(self, flows: Flows, setting: Setting) -> None:
        theory, tapes = self.theory, self.tapes = flows.theory, flows.tapes
        self.flows, self.point = flows, FeasiblePoint(flows)
        policy = self.policy = AnyMachine(setting, "policy")
        a, t = tapes.arm, setting.t
        self._occupation = Occupation(
            flows,
            policy,
            policy.is_active,
            policy.plays_if_active,
            policy.is_known(1 + t, tapes.k, tapes.worlds.world),
        )
        self._kind = flows.kind_of(a)
        self._chances = theory.abbreviation(
            "draw", [REAL] * 3, Chances(REAL, REAL, BOOL), _draw, closed=True
        )
        self._inflow = theory.abbreviation(
            "inflow",
            [INT, INT],
            REAL,
            lambda g, place: (
                flows.bound(place) + flows.product(self.point(g), flows.arrivals(g, place))
            ),
        )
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

    def _drawn(self, kind: Scalar, place: Scalar) -> Chances:
        columns = (self.point(kind)(place, move) for move in MOVES)
        return self._chances(*columns, self._inflow(kind, place))  # type: ignore[no-any-return]

    @cached_property
    def coins(self) -> Theorem:
        flows, kind, place = self.flows, self.flows.kind, self.flows.target
        wait, play, inflow = self.theory.variables("wait play supply", REAL)
        drawn = self._chances(wait, play, inflow)
        splits = self.theory.prove(
            "the coins split an inflow into its columns",
            given={"the columns fit": all_of(play >= 0, wait >= 0, play + wait <= inflow)},
            show={
                "they are chances": drawn.are_chances,
                "waiting": inflow * drawn.waits == wait,
                "playing": inflow * drawn.plays == play,
            },
            using=[self.theory.opened(*drawn)],
        )
        point, drawn, inflow = self.point(kind), self._drawn(kind, place), self._inflow(kind, place)
        return self.theory.prove(
            "in each place, the coins are chances that split the inflow as the point does",
            given={"it is a place": flows.places.has(place)},
            show=all_of(drawn.are_chances, *(inflow * drawn[m] == point(place, m) for m in MOVES)),
            using=[
                splits.at(wait=point(place, False), play=point(place, True), supply=inflow),
                *(self.point.rows, *flows.net(point, kind)),
                *(self.point.signs.at(place=place, plays=move) for move in MOVES),
            ],
        )

    @cached_property
    def same_moves(self) -> Theorem:
        theory, flows, tapes, occupation = self.theory, self.flows, self.tapes, self._occupation
        a, kind, target, n = tapes.arm, self._kind, flows.target, theory.variable("n", COUNT)
        measure, point = occupation.of(a), self.point(kind)

        def flips(a: Scalar) -> Scalar:
            drawn, reach = self._drawn(flows.kind_of(a), target), occupation.reach(a, target)
            return all_of(*(occupation.measure(a, target, m) == reach * drawn[m] for m in MOVES))

        follows = theory.assume(
            "wherever an arm gets to, its policy makes each move with the chance that `draw` gives",
            tapes.arms.every(lambda a: implies(flows.places.has(target), flips(a))),
            trusting=[READ_BACK],
        )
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

        arrivals, drawn = flows.arrivals(kind, target), self._drawn(kind, target)
        next_place = theory.prove(
            "if the moves in earlier places are the point's, so are those in the next",
            given={
                **occupation.is_an_arm,
                "it is a place": flows.places.has(target),
                "the earlier ones agree": tapes.over(target).every(agree),
            },
            show=agree(target),
            using=[
                *(follows, occupation.forward, self.coins.at(kind=kind)),
                tapes.arms.one_of(lambda a: implies(flows.places.has(target), flips(a)), a),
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
