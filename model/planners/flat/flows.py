"""The form that LP1 and LP2 share: a flow for each arm, and one row that counts all their plays.

A column is the chance that an arm makes one move in one place. A place's row lets no more flow out
than came in, and the rest is the chance of stopping there. Identical arms share their columns,
which stand for the average of their policies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate as running_totals, pairwise
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Rational, RationalLike
from banditproof.model.execution.arm_process import Move
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.policies.machine import Coin
from banditproof.model.rules.bayes import accumulate
from banditproof.model.rules.flow import flow_coefficient, move_chance, supply


class Place(NamedTuple):
    """One state of an arm at one step. Its moves lead only to places that come after it."""

    name: str
    copies: int
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class FlowLp:
    instance: Instance
    places: tuple[Place, ...]
    starts: dict[Arm, int]
    """The first place of each distinct arm."""

    @cached_property
    def first_columns(self) -> list[int]:
        """Place i has row i, and a column for each of its moves from this one on."""
        return [0, *running_totals(len(place.moves) for place in self.places)]

    def columns_by_arm(self) -> list[range]:
        """The columns of each distinct arm, in the order of `starts`."""
        ends = (self.first_columns[place] for place in [*self.starts.values(), len(self.places)])
        return [range(*pair) for pair in pairwise(ends)]

    @cached_property
    def flow_part(self) -> tuple[list[Column], list[Row]]:
        columns: list[Column] = []
        flows: list[dict[int, Rational]] = [{} for _ in self.places]
        for index, (name, copies, moves) in enumerate(self.places):
            for move in moves:
                arrivals = {index: ZERO}
                for _, chance, place in move.successors:
                    arrivals[place] = arrivals[place] + chance if place in arrivals else chance
                for place, arrival in arrivals.items():
                    flows[place][len(columns)] = flow_coefficient(place == index, arrival)
                columns.append(Column(f"{move.name}_{name}", copies * move.reward))
        starts = set(self.starts.values())
        return columns, [
            Row(f"flow_{place.name}", flows[index], upper=supply(index in starts))
            for index, place in enumerate(self.places)
        ]

    @cached_property
    def program(self) -> LinearProgram:
        """The LP, with a column for each move. Its last row holds the expected plays to T."""
        columns, rows = self.flow_part
        costs = (place.copies * move.cost for place in self.places for move in place.moves)
        plays = Row("plays", dict(enumerate(costs)), upper=self.instance.horizon)
        return LinearProgram(columns, [*rows, plays], maximize=True)


class Point:
    """A point that meets the flow rows, read as a randomised choice of move in each place."""

    def __init__(self, lp: FlowLp, values: Sequence[RationalLike]) -> None:
        self.lp, first = lp, lp.first_columns
        self._flows = [exact.non_negative(value, "each entry of the point") for value in values]
        if len(self._flows) != first[-1]:
            raise InputError(f"the point has {len(values)} entries, for {first[-1]} columns")
        starts = set(lp.starts.values())
        self._inflows = [ZERO + supply(index in starts) for index in range(len(lp.places))]
        for index, place in enumerate(lp.places):
            outflows = self._flows[first[index] : first[index + 1]]
            if sum(outflows, ZERO) > self._inflows[index]:
                raise InputError(f"the point is not feasible: it breaks the row flow_{place.name}")
            for flow, move in zip(outflows, place.moves, strict=True):
                for _, chance, after in move.successors if flow else ():
                    self._inflows[after] = accumulate(self._inflows[after], chance, flow)

    def draw(self, place: int, coin: Coin) -> int | None:
        """The index of a move, or `None` to stop. Each has a coin in turn, the last one first."""
        unassigned, first = self._inflows[place], self.lp.first_columns[place]
        for index in reversed(range(len(self.lp.places[place].moves))):
            flow = self._flows[first + index]
            if flow and coin(move_chance(flow, unassigned)):
                return index
            unassigned -= flow
        return None
