"""Read single-arm policies back from a feasible point of LP1."""

from collections.abc import Sequence

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Rational, RationalLike
from banditproof.model.planners.lp1 import Lp1, column_of
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy
from banditproof.model.rules.bayes import accumulate
from banditproof.model.rules.flow import move_chance, supply


class _FlowPolicy:
    """Its state maps each feedback that can come next to the place that the arm is then in."""

    def __init__(
        self, lp1: Lp1, first: int, flows: Sequence[Rational], inflows: Sequence[Rational]
    ) -> None:
        self.places, self.flows, self.inflows = lp1.places, flows, inflows
        self.start: tuple[tuple[Feedback, int], ...] = ((None, first),)

    def step(
        self, state: tuple[tuple[Feedback, int], ...], feedback: Feedback, coin: Coin
    ) -> tuple[Action, tuple[tuple[Feedback, int], ...]]:
        place = dict(state).get(feedback)
        if place is None:  # past the horizon, or after an outcome that the prior rules out
            return Action.STOP, ()
        unassigned = self.inflows[place]
        for action in Action.PLAY, Action.WAIT:
            plays = action is Action.PLAY
            flow = self.flows[column_of(place, plays)]
            if coin(move_chance(flow, unassigned)):
                successors = self.places[place].moves[plays].successors
                return action, tuple((after.feedback, after.state) for after in successors)
            unassigned -= flow
        return Action.STOP, ()


def lp1_policies(lp1: Lp1, point: Sequence[RationalLike]) -> tuple[Policy, ...]:
    """One policy for each arm of the instance. Together they have the point's R and N."""
    flows = [exact.non_negative(value, "each entry of the point") for value in point]
    if len(flows) != 2 * len(lp1.places):
        raise InputError(f"the point has {len(flows)} entries, for {2 * len(lp1.places)} columns")
    starts = set(lp1.starts.values())
    inflows = [ZERO + supply(index in starts) for index in range(len(lp1.places))]
    for index, place in enumerate(lp1.places):
        outflows = [flows[column_of(index, plays)] for plays in (False, True)]
        if sum(outflows, ZERO) > inflows[index]:
            raise InputError(f"the point is not feasible: it breaks the row flow_{place.name}")
        for flow, move in zip(outflows, place.moves, strict=True):
            for _, chance, after in move.successors:
                inflows[after] = accumulate(inflows[after], chance, flow)
    policies = {arm: _FlowPolicy(lp1, first, flows, inflows) for arm, first in lp1.starts.items()}
    return tuple(policies[arm] for arm in lp1.instance.arms)
