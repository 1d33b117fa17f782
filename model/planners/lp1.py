"""LP1: one policy for each arm, run under that arm's delay, with T plays in all on average."""

from collections import Counter

from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.execution.arm_process import ArmProcess, Move, projected_states, require_room
from banditproof.model.planners.flows import FlowLp, Place

MAX_ARM_STATES = 500_000
"""The default limit on LP1's rows."""


class Lp1(FlowLp):
    """A place is one state of an arm at one step. Its two moves are to wait and to play."""


def column_of(place: int, plays: bool) -> int:
    return 2 * place + plays


def build_lp1(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Lp1:
    """LP1, whose value bounds the optimum: each arm runs alone, with T plays in all on average.

    Each step of delay doubles an arm's states. Past `limit` rows, it raises `LimitError`.
    """
    require_instance(instance)
    places: list[Place] = []
    starts = {}
    advice = "Try a shorter horizon or smaller delays: each step of delay doubles the states"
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
                ahead = projected_states(len(following), steps_after, arm.delay)
                require_room("LP1", first + ahead, limit, advice)
            layer = following
    return Lp1(instance, tuple(places), starts)


def _renumber(move: Move, following: dict[int, int], first: int, steps_after: int) -> Move:
    """The move with places for successors, numbered on from `first`. The last step has none."""
    successors = (
        successor._replace(state=following.setdefault(successor.state, first + len(following)))
        for successor in (move.successors if steps_after else ())
    )
    return move._replace(successors=tuple(successors))
