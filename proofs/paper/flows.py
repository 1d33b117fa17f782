"""LP1's rows and objective over symbolic arms, with any number of places.

A place is one state of an arm at one step. Places are numbered in time order, and each has a
column for waiting and one for playing. A point gives the value of each column of each arm.
"""

from collections.abc import Callable
from typing import TypeAlias

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.model.rules.flow import flow_coefficient, play_cost, supply
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theory

Weights: TypeAlias = Callable[[Scalar, Scalar], Scalar]
"""A number for each column of one arm, as a function of the place and of whether the move plays."""


def both_moves(place: Scalar, point: Weights, weights: Weights) -> Scalar:
    """One place's part in the product of a point with a row."""
    return point(place, False) * weights(place, False) + point(place, True) * weights(place, True)


class Flows:
    """Each arm starts at its place 0. In the examples, it moves on to place 1 and ends."""

    def __init__(self, theory: Theory) -> None:
        self.places = theory.constant("places", COUNT)
        self.arrival = theory.function(
            "arrival",
            [INT, INT, BOOL, INT],
            REAL,
            example=lambda arm, place, plays, target: ite((place == 0) & (target == 1), 1, 0),
        )
        """The chance that an arm's move from a place takes it to the target."""
        self.payment = theory.function("payment", [INT, INT], REAL, example=lambda arm, place: 1)
        """What playing an arm in a place is expected to earn."""
        self.arm, self.place, self.target = theory.variables("arm place target", INT)
        self.plays, self.n = theory.variable("plays", BOOL), theory.variable("n", COUNT)

    def has(self, place: Scalar) -> Scalar:
        return (place >= 0) & (place < self.places)

    def row(self, arm: Scalar, target: Scalar) -> Weights:
        return lambda place, plays: flow_coefficient(
            place == target, self.arrival(arm, place, plays, target)
        )

    @staticmethod
    def bound(target: Scalar) -> Scalar:
        return supply(target == 0)

    @staticmethod
    def cost(arm: Scalar) -> Weights:
        return lambda place, plays: play_cost(plays)

    def gain(self, arm: Scalar) -> Weights:
        return lambda place, plays: ite(plays, self.payment(arm, place), 0)
