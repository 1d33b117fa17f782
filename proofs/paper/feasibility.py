"""LP1 is a relaxation: every global policy gives it a feasible point, with the same reward.

Identical arms share their columns, so the point is the average of their occupation measures.
"""

from banditproof.model.rules.arithmetic import Scalar, ite, ratio
from banditproof.proofs.kernel import BOOL, INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.flows import Flows, Point, Weights, both_moves
from banditproof.proofs.paper.occupation import Occupation
from banditproof.proofs.paper.policies import GlobalPolicy, Setting
from banditproof.proofs.paper.tapes import Tapes


class Feasibility:
    def __init__(self, flows: Flows, policy: GlobalPolicy) -> None:
        theory, tapes = flows.theory, flows.tapes
        self.flows, self.policy, self._each = flows, policy, Occupation(flows, policy)
        kind, place, plays, target = flows.kind, flows.place, flows.plays, flows.target
        self._average = theory.abbreviation(
            "average",
            [INT, INT, BOOL],
            REAL,
            lambda kind, *column: ratio(self._together(kind)(*column), flows.copies(kind)),
            closed=True,
        )
        self._is_a_kind = {"it is a kind": flows.kinds.has(kind)}
        copies = flows.copies(kind)
        used = theory.assume("each kind has an arm", implies(flows.kinds.has(kind), copies >= 1))
        self._scaled = theory.prove(
            "a kind's column, times its copies, is the sum of its arms' columns",
            given=self._is_a_kind,
            show=copies * self._average(kind, place, plays) == self._together(kind)(place, plays),
            using=[used, theory.opened(self._average(kind, place, plays))],
        )
        self.signs = theory.prove(
            "the point is within the columns' bounds",
            given=self._is_a_kind,
            show=self._average(kind, place, plays) >= 0,
            using=[
                *(used, self._scaled, tapes.in_range),
                *flows.arms.termwise(
                    lambda total: self._together(kind, total)(place, plays) >= 0,
                    lambda a: [self._each.signs.at(arm=a)],
                ),
            ],
        )
        row, bound = flows.row(kind, target), flows.bound(target)
        self.rows = theory.prove(
            "the point meets each flow row",
            given={**self._is_a_kind, "it is a place": flows.places.has(target)},
            show=flows.product(self.point(kind), row) <= bound,
            using=[
                *(used, tapes.in_range, self._shared("a row", row)),
                *flows.arms.termwise(
                    lambda total: (
                        flows.among(kind, lambda a: self._of(a, row), total)
                        <= bound * flows.among(kind, lambda _: 1, total)
                    ),
                    lambda a: [self._each.rows.at(arm=a)],
                ),
            ],
        )
        self.plays_fit = theory.prove(
            "the point meets the row of plays",
            show={
                "it has the policy's N": flows.whole(self.point, flows.cost)
                == flows.arms(policy.count),
                "which is at most T": flows.whole(self.point, flows.cost) <= policy.horizon,
            },
            using=[
                policy.fits,
                *self._whole("plays", flows.cost, policy.count, self._each.same_plays),
            ],
        )
        self.same_reward = theory.prove(
            "the point's objective is the policy's R",
            show=flows.whole(self.point, flows.gain) == flows.arms(policy.reward),
            using=self._whole("reward", flows.gain, policy.reward, self._each.same_reward),
        )

    def point(self, kind: Scalar) -> Weights:
        return lambda place, plays: self._average(kind, place, plays)

    def _together(self, kind: Scalar, total: Indexed | None = None) -> Weights:
        return lambda *column: self.flows.among(
            kind, lambda a: self._each.measure(a, *column), total
        )

    def _of(self, a: Scalar, weights: Weights, total: Indexed | None = None) -> Scalar:
        return self.flows.product(self._each.of(a), weights, total)

    def _shared(self, name: str, weights: Weights) -> Theorem:
        flows, kind, arms, places = self.flows, self.flows.kind, self.flows.arms, self.flows.places
        copies, place = flows.copies(kind), flows.place

        def cell(place: Scalar, a: Scalar) -> Scalar:
            return ite(kind == flows.kind_of(a), both_moves(place, self._each.of(a), weights), 0)

        one_place = flows.theory.prove(
            f"{name} of a kind, in one place",
            given=self._is_a_kind,
            show=copies * both_moves(place, self.point(kind), weights)
            == arms(lambda a: cell(place, a)),
            using=[
                *(flows.tapes.in_range, self._scaled.at(plays=False), self._scaled.at(plays=True)),
                *(
                    flows.tapes.worlds.algebra.times(
                        weights(place, m),
                        copies * self.point(kind)(place, m),
                        self._together(kind)(place, m),
                    )
                    for m in (False, True)
                ),
                *arms.termwise(
                    lambda total: (
                        both_moves(place, self._together(kind, total), weights)
                        == total(lambda a: cell(place, a))
                    )
                ),
            ],
        )
        return flows.theory.prove(
            f"{name} of a kind is the average of its arms'",
            given=self._is_a_kind,
            show=copies * flows.product(self.point(kind), weights)
            == flows.among(kind, lambda a: self._of(a, weights)),
            using=[
                *(flows.counts, flows.tapes.in_range, places.swaps(arms, cell)),
                *places.termwise(
                    lambda total: (
                        copies * flows.product(self.point(kind), weights, total)
                        == total(lambda p: arms(lambda a: cell(p, a)))
                    ),
                    lambda p: [one_place.at(place=p)],
                ),
                *arms.termwise(
                    lambda total: (
                        total(lambda a: places(lambda p: cell(p, a)))
                        == flows.among(kind, lambda a: self._of(a, weights), total)
                    ),
                    lambda a: places.termwise(
                        lambda total: (
                            total(lambda p: cell(p, a))
                            == ite(kind == flows.kind_of(a), self._of(a, weights, total), 0)
                        )
                    ),
                ),
            ],
        )

    def _whole(self, name: str, weights: Point, of_arm: Indexed, each: Theorem) -> Facts:
        flows = self.flows
        shared = self._shared(f"the {name}", weights(flows.kind))
        return flows.by_kinds(
            of_arm,
            self.point,
            weights,
            lambda kind: [
                shared.at(kind=kind),
                *flows.arms.termwise(
                    lambda total: (
                        flows.among(kind, lambda a: self._of(a, weights(kind)), total)
                        == flows.among(kind, of_arm, total)
                    ),
                    lambda a: [each.at(arm=a)],
                ),
            ],
        )


def feasible(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory))
    point = Feasibility(Flows(tapes), GlobalPolicy(Setting(tapes), "policy"))
    return [point.signs, point.rows, point.plays_fit, point.same_reward]
