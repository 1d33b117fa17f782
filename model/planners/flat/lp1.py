"""LP1: one policy for each arm, run under that arm's delay, with T plays in all on average."""

from collections import Counter
from collections.abc import Sequence

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.exact import RationalLike
from banditproof.model.execution.arm_process import ArmProcess, Move
from banditproof.model.execution.refusals import Size, summed, ways_to_shrink
from banditproof.model.planners.census import Census, censuses
from banditproof.model.planners.flat.flows import FlowLp, Place, Point
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy

MAX_ARM_STATES = 500_000
"""The default limit on LP1's rows."""

BYTES_PER_ROW = 4000


class Lp1(FlowLp):
    """LP1 of an instance, whose `program` is a `LinearProgram`.

    A place is one state of an arm at one step. Its two moves are to wait and to play.
    """


def column_of(place: int, plays: bool) -> int:
    return 2 * place + plays


def build_lp1(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Lp1:
    """LP1, whose value bounds the optimum: each arm runs alone, with T plays in all on average.

    Each step of delay doubles an arm's states. Past `limit` rows, it raises `LimitError`.
    """
    require_instance(instance)
    _require_room(instance, limit)
    places: list[Place] = []
    starts = {}
    for kind, (arm, copies) in enumerate(Counter(instance.arms).items()):
        chain = ArmProcess(arm)
        starts[arm] = len(places)
        layer = {chain.start: len(places)}
        for step in range(1, instance.horizon + 1):
            steps_after, first = instance.horizon - step, len(places) + len(layer)
            following: dict[int, int] = {}
            for state in layer:
                wait, play = (
                    _renumber(chain.move(state, plays, steps_after), following, first, steps_after)
                    for plays in (False, True)
                )
                places.append(Place(f"a{kind}_t{step}_s{state}", copies, (wait, play)))
            layer = following
    return Lp1(instance, tuple(places), starts)


def _require_room(instance: Instance, limit: int) -> None:
    kinds = censuses(instance)
    samples = max(16, 20_000 // len(kinds))
    rows = sum(_rows(arm, census, instance.horizon, samples) for arm, census in kinds.items())
    advice = ways_to_shrink(instance, joint=False)
    if any(arm.delay for arm in kinds):
        advice += ". Each step of delay doubles LP1, but not the bound upper_bound"
    Size(rows, BYTES_PER_ROW * rows).require("LP1", limit, advice)


def _rows(arm: Arm, census: Census, horizon: int, samples: int) -> int:
    """Count an arm's rows: by step, belief, which plays are pending, and how many land late."""
    last_to_land = horizon - arm.delay - 1

    def at(step: int) -> int:
        landed = max(0, step - 1 - arm.delay)
        pending = max(0, min(step - 1, last_to_land) - landed)
        late = 0 if arm.budget is None else step - 1 - landed - pending
        return census.within(landed) * (late + 1) << min(pending, 400)

    return summed(at, horizon, samples)


def _renumber(move: Move, following: dict[int, int], first: int, steps_after: int) -> Move:
    """The move with places for successors, numbered on from `first`. The last step has none."""
    successors = (
        successor._replace(state=following.setdefault(successor.state, first + len(following)))
        for successor in (move.successors if steps_after else ())
    )
    return move._replace(successors=tuple(successors))


class _FlowPolicy:
    """A point's policy. Its state maps each feedback that can come to the place it leads to."""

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
