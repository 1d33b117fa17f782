"""LP1: one policy for each arm, run under that arm's delay, with T plays in all on average.

A column is the chance that an arm makes a move (play or wait) in one state at one step. A state's
row lets no more flow out than came in, and the rest is the chance of stopping there. One last row
holds the plays. Identical arms share their columns, which stand for the average of their policies.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import ZERO, Rational
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.planners.chain import ArmChain, Move, projected_states, require_room
from banditproof.model.rules.flow import flow_coefficient, play_cost, supply

MAX_ARM_STATES = 500_000
"""The default limit on LP1's rows."""


class Place(NamedTuple):
    """One arm state at one step. Place i has row i, and the columns 2i (wait) and 2i+1 (play)."""

    name: str
    copies: int
    moves: tuple[Move, Move]
    """Waiting and playing. Their successors are indices of later places."""


def column_of(place: int, plays: bool) -> int:
    return 2 * place + plays


@dataclass(frozen=True)
class Lp1:
    instance: Instance
    places: tuple[Place, ...]
    starts: dict[Arm, int]
    """The first place of each distinct arm."""

    @cached_property
    def program(self) -> LinearProgram:
        columns = []
        flows: list[dict[int, Rational]] = [{} for _ in self.places]
        plays_made = {}
        for index, (name, copies, moves) in enumerate(self.places):
            for plays in False, True:
                column, (reward, successors) = column_of(index, plays), moves[plays]
                columns.append(Column(f"{'play' if plays else 'wait'}_{name}", copies * reward))
                plays_made[column] = copies * play_cost(plays)
                arrivals = {index: ZERO}
                for _, chance, place in successors:
                    arrivals[place] = arrivals.get(place, ZERO) + chance
                for place, arrival in arrivals.items():
                    flows[place][column] = flow_coefficient(place == index, arrival)
        starts = set(self.starts.values())
        rows = [
            Row(f"flow_{place.name}", flows[index], upper=supply(index in starts))
            for index, place in enumerate(self.places)
        ]
        rows.append(Row("plays", plays_made, upper=self.instance.horizon))
        return LinearProgram(columns, rows, maximize=True)


def build_lp1(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Lp1:
    places: list[Place] = []
    starts = {}
    advice = "Try a shorter horizon or smaller delays: each step of delay doubles the states"
    for kind, (arm, copies) in enumerate(Counter(instance.arms).items()):
        chain = ArmChain(arm)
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
    return Move(move.reward, tuple(successors))
