"""One pair of runs in numbers, in which any term has a value."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat
from math import prod
from random import Random
from typing import Any, TypeVar

from banditproof.model.policies.scripts import Script
from banditproof.proofs.symbolic.logic.terms import Formula, Node, Term, Valuation
from banditproof.proofs.symbolic.logic.vocabulary import variables

LAGS_TRIED, MOMENTS_TRIED = 9, 60
"""A clause about every k is tried at so many values of it, in so many of the moments."""

_Item = TypeVar("_Item")


@dataclass
class World:
    horizon: int
    delay: int
    tape: Sequence[int]
    """In multiples of 1/`unit`. It repeats."""
    unit: int
    random: Random
    asked: Sequence[int] = ()
    """The steps at which the original plays."""
    end: int = 1
    opening: int = 0
    made: list[int] = field(default_factory=list)
    falls: list[bool] = field(default_factory=list)
    asked_arms: Sequence[int] = ()
    """The arm of each of the original's plays, if there are several."""
    made_arms: list[int] = field(default_factory=list)

    @property
    def script(self) -> Script:
        """A policy that acts as the original does here."""
        return Script(tuple(self.asked), self.end - 1, arms=tuple(self.asked_arms) or (0,))

    def count(self, who: str, step: int, arm: int | None = None) -> int:
        is_original = who == "original"
        plays = bisect_right(self.asked if is_original else self.made, step)
        arms = self.asked_arms if is_original else self.made_arms
        return plays if arm is None else arms[:plays].count(arm)

    def outcome(self, place: int) -> int:
        return self.tape[place % len(self.tape)]

    def power(self, exponent: int) -> int:
        return 1 << min(max(exponent, 0), 4096)

    def reach(self, start: int, limit: int, delay: int, *deposits: int) -> int:
        left = list(deposits)
        for step, arm in zip(self.asked, self.asked_arms or repeat(0), strict=False):
            left[arm] -= 1
            if left[arm] < 0:
                return max(start, min(limit, step + delay))
        return max(start, limit)


class Moment:
    """A world, with the values that the variables have at one location."""

    def __init__(self, world: World, variables: dict[str, Any]) -> None:
        self.world, self.variables = world, variables
        self._known: dict[Node, Any] = {}

    def __getitem__(self, node: Node) -> Any:
        try:
            return self._known[node]
        except KeyError:
            value = self._known[node] = self._compute(node)
            return value

    def with_value(self, name: str, value: int) -> "Moment":
        return Moment(self.world, {**self.variables, name: value})

    def after(self, values: Valuation, *, keep_coins: bool) -> "Moment":
        new = {
            name: self.items(item, self[values[name.removesuffix("item") + "length"]])
            if name.endswith(".item")
            else self[item]
            for name, item in values.items()
        }
        old = {n: v for n, v in self.variables.items() if keep_coins or not n.startswith("coin ")}
        return Moment(self.world, old | new)

    def items(self, item: Node, length: int) -> list[int]:
        return [self.with_value("index", place)[item] for place in range(length)]

    def _compute(self, node: Node) -> Any:
        if isinstance(node, Term):
            return sum([factor * prod([self[a] for a in atoms]) for atoms, factor in node.args])
        args = node.args
        match node.op:
            case ">=":
                return self[args[0]] >= 0
            case "=":
                return self[args[0]] == 0
            case "not":
                return not self[args[0]]
            case "and":
                return all(self[each] for each in args)
            case "or":
                return any(self[each] for each in args)
            case "ite":
                return self[args[1] if self[args[0]] else args[2]]
            case "count":
                return sum(self.items(args[1], self[args[0]]))
        return self._applied(node.op, *[self[each] for each in args])

    def _applied(self, name: str, *args: int) -> int:
        world = self.world
        if name in self.variables:
            value = self.variables[name]
            return value if not args else value[args[0]] if 0 <= args[0] < len(value) else 0
        match name:
            case "original" | "result":
                return world.count(name, *args)
            case "div" | "quotient":
                return args[0] // args[1] if args[1] > 0 else 0
            case "outcome":
                return world.outcome(*args)
            case "played_at":
                return world.asked[args[0]] if 0 <= args[0] < len(world.asked) else 0
            case "power":
                return world.power(*args)
            case "bits":
                return args[0].bit_length()
            case "reach":
                return world.reach(*args)
        if name.startswith("coin "):
            world.falls.append(heads := world.random.random() < 0.6)
            self.variables[name] = int(heads)
            return heads
        return getattr(world, name)  # type: ignore[no-any-return]


def spread_out(items: Sequence[_Item], most: int = 500) -> Sequence[_Item]:
    """At most so many of them, evenly spaced."""
    return items[:: 1 + len(items) // most]


def broken_at(clause: Formula, moments: Sequence[Moment]) -> Moment | None:
    if "k" not in variables(clause):
        return next((moment for moment in moments if not moment[clause]), None)
    some = spread_out(moments, MOMENTS_TRIED)
    lagged = (moment.with_value("k", lag) for lag in range(LAGS_TRIED) for moment in some)
    return next((moment for moment in lagged if not moment[clause]), None)
