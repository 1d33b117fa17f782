"""LP1's rows and objective over symbolic arms, with any number of places.

Identical arms are of one kind, and share their columns. A place is one state of a kind at one step.
Places are numbered in time order from 0, and each has a column for waiting and one for playing.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.model.rules.flow import flow_coefficient, play_cost, supply
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.tapes import NODE, Node, Tapes
from banditproof.proofs.trusted import LP1_PLACES

Weights: TypeAlias = Callable[[Scalar, Scalar], Scalar]
"""A number for each column of one kind, by its place and by whether its move plays."""

Point: TypeAlias = Callable[[Scalar], Weights]
"""The value of each column, for each kind."""


def both_moves(place: Scalar, point: Weights, weights: Weights) -> Scalar:
    """One place's part in the product of a point with a row."""
    return point(place, False) * weights(place, False) + point(place, True) * weights(place, True)


class Forecast:
    """`of(n, arm, node)` is what a play is expected to pay that comes after n more plays."""

    def __init__(self, tapes: Tapes) -> None:
        theory, a = tapes.theory, tapes.arm
        self._tapes, n, node = (
            tapes,
            theory.variable("unseen", INT),
            theory.variable("before", NODE),
        )
        self.of = theory.function("forecast", [INT, INT, NODE], REAL, example=lambda *_: 1)
        self._definition = theory.assume(
            "a forecast is the average of the forecasts after one more outcome",
            implies(
                n >= 0,
                self.of(n, a, node) == tapes.expected(a, node, lambda o: self.given(n, node, o)),
            ),
        )

    def given(self, n: Scalar, node: Node, outcome: Scalar) -> Scalar:
        tapes, a = self._tapes, self._tapes.arm
        return ite(
            n == 0, tapes.pay(a, node, outcome), self.of(n - 1, a, tapes.after(a, node, outcome))
        )

    def averages(self, n: Scalar, node: Node) -> Fact:
        return self._definition.at(unseen=n, before=node)


class Flows:
    """In the examples there is one kind, with one place for each step."""

    def __init__(self, tapes: Tapes) -> None:
        theory = self.theory = tapes.theory
        self.tapes, self.arms = tapes, tapes.arms
        last = tapes.example_length - 1

        def has_next(place: Scalar) -> Scalar:
            return (place >= 0) & (place < last)

        self.places = tapes.over(theory.constant("places", COUNT, example=last + 1))
        self.kinds = tapes.over(theory.constant("kinds", COUNT, example=1))
        self.kind_of = theory.function("kind_of", [INT], INT, example=lambda _: 0)
        self.arrival = theory.function(
            "arrival",
            [INT, INT, BOOL, INT],
            REAL,
            example=lambda kind, at, plays, to: ite(has_next(at) & (to == at + 1), 1, 0),
        )
        """The chance that a kind's move from a place takes it to the target."""
        self.payment = theory.function("payment", [INT, INT], REAL, example=lambda *_: 1)
        """What a play in a place is expected to earn."""
        self.next = theory.function(
            "next_place",
            [INT, INT, BOOL, INT],
            INT,
            example=lambda kind, at, *_: ite(has_next(at), at + 1, last),
        )
        """Where a kind's move from a place leads, on this feedback."""
        self.kind, self.place, self.target = theory.variables("kind place target", INT)
        self.plays = theory.variable("plays", BOOL)
        self.copies = theory.abbreviation(
            "copies", [INT], INT, lambda kind: self.among(kind, lambda _: 1)
        )

    def among(self, kind: Scalar, of: Indexed, total: Indexed | None = None) -> Scalar:
        """The sum over the arms of one kind."""
        return (total or self.arms)(lambda a: ite(kind == self.kind_of(a), of(a), 0))

    def product(self, point: Weights, weights: Weights, total: Indexed | None = None) -> Scalar:
        return (total or self.places)(lambda place: both_moves(place, point, weights))

    def arrivals(self, kind: Scalar, target: Scalar) -> Weights:
        return lambda place, plays: self.arrival(kind, place, plays, target)

    def row(self, kind: Scalar, target: Scalar) -> Weights:
        return lambda place, plays: flow_coefficient(
            place == target, self.arrival(kind, place, plays, target)
        )

    @staticmethod
    def bound(target: Scalar) -> Scalar:
        return supply(target == 0)

    @staticmethod
    def cost(kind: Scalar) -> Weights:
        return lambda place, plays: play_cost(plays)

    def gain(self, kind: Scalar) -> Weights:
        return lambda place, plays: ite(plays, self.payment(kind, place), 0)

    def whole(self, point: Point, weights: Point, total: Indexed | None = None) -> Scalar:
        """The objective, or the row of plays. A column counts once for each arm of its kind."""
        return (total or self.kinds)(lambda g: self.copies(g) * self.product(point(g), weights(g)))

    @cached_property
    def counts(self) -> Theorem:
        return self.theory.assume(
            "each kind has a first place, and each arm has a kind",
            all_of(self.places.count >= 1, self.kinds.has(self.kind_of(self.tapes.arm))),
            trusting=[LP1_PLACES],
        )

    @cached_property
    def leads(self) -> Theorem:
        there = self.next(self.kind, self.place, self.plays, self.tapes.j)
        return self.theory.assume(
            "a move leads to a place", self.places.has(there), trusting=[LP1_PLACES]
        )

    @cached_property
    def forecast(self) -> Forecast:
        return Forecast(self.tapes)

    def net(self, point: Weights, kind: Scalar) -> Facts:
        """Facts that the target's row is what leaves it, less what arrives."""
        target = self.target

        def leaving(place: Scalar) -> Scalar:
            return point(place, False) + point(place, True)

        return [
            *(self.counts, self.places.picks(leaving, target)),
            *self.places.termwise(
                lambda total: (
                    self.product(point, self.row(kind, target), total)
                    == total(lambda place: ite(place == target, leaving(place), 0))
                    - self.product(point, self.arrivals(kind, target), total)
                )
            ),
        ]

    def by_kinds(
        self, of_arm: Indexed, point: Point, weights: Point, because: Callable[[Scalar], Facts]
    ) -> Facts:
        """Facts that the arms' sum is the `whole`, if `because` shows that of each kind's arms."""

        def cell(kind: Scalar, a: Scalar) -> Scalar:
            return ite(kind == self.kind_of(a), of_arm(a), 0)

        return [
            *(self.counts, self.tapes.in_range, self.kinds.swaps(self.arms, cell)),
            *self.kinds.termwise(
                lambda total: (
                    self.whole(point, weights, total)
                    == total(lambda kind: self.among(kind, of_arm))
                ),
                because,
            ),
            *self.arms.termwise(
                lambda total: total(lambda a: self.kinds(lambda g: cell(g, a))) == total(of_arm),
                lambda a: [
                    self.counts.at(arm=a),
                    self.kinds.picks(lambda _: of_arm(a), self.kind_of(a)),
                ],
            ),
        ]


class FeasiblePoint:
    """Any point that meets the flow rows. In the examples it plays once."""

    def __init__(self, flows: Flows) -> None:
        theory, kind, target = flows.theory, flows.kind, flows.target
        self.value = theory.function(
            "x", [INT, INT, BOOL], REAL, example=lambda _, at, plays: ite(plays & (at == 0), 1, 0)
        )
        self.signs = theory.assume(
            "the point has no negative column", self.value(kind, flows.place, flows.plays) >= 0
        )
        self.rows = theory.assume(
            "the point meets each flow row",
            implies(
                flows.places.has(target),
                flows.product(self(kind), flows.row(kind, target)) <= flows.bound(target),
            ),
        )

    def __call__(self, kind: Scalar) -> Weights:
        return lambda place, plays: self.value(kind, place, plays)
