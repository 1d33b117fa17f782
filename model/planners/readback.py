"""Read single-arm policies back from a feasible point of LP1."""

from collections.abc import Sequence

from banditproof.model.exact import RationalLike
from banditproof.model.planners.flows import Point
from banditproof.model.planners.lp1 import Lp1
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy


class _FlowPolicy:
    """Its state maps each feedback that can come next to the place that the arm is then in."""

    def __init__(self, point: Point, first: int) -> None:
        self.point = point
        self.start: tuple[tuple[Feedback, int], ...] = ((None, first),)

    def step(
        self, state: tuple[tuple[Feedback, int], ...], feedback: Feedback, coin: Coin
    ) -> tuple[Action, tuple[tuple[Feedback, int], ...]]:
        place = dict(state).get(feedback)  # none past the horizon, or if the prior rules it out
        if place is None or (plays := self.point.draw(place, coin)) is None:
            return Action.STOP, ()
        successors = self.point.lp.places[place].moves[plays].successors
        after = tuple((successor.feedback, successor.state) for successor in successors)
        return Action.PLAY if plays else Action.WAIT, after


def lp1_policies(lp1: Lp1, point: Sequence[RationalLike]) -> tuple[Policy, ...]:
    """One policy for each arm of the instance. Together they have the point's R and N."""
    checked = Point(lp1, point)
    policies = {arm: _FlowPolicy(checked, first) for arm, first in lp1.starts.items()}
    return tuple(policies[arm] for arm in lp1.instance.arms)
