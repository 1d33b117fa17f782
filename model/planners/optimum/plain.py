"""The optimum of any arms, one joint state at a time.

Copies of one arm are interchangeable, so a joint state lists their states in sorted order. No step
is left idle: outcomes are never negative, so a further play cannot lower what an arm pays.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.arm_process import ArmProcess, require_room
from banditproof.model.policies.machine import Feedback

_Joint: TypeAlias = tuple[int, ...]
"""One code for each arm, sorted. A code packs the arm's kind with its state."""


def plain_optimum(instance: Instance, *, in_float: bool = False) -> Any:
    """One joint state at a time, for any arms. The tests compare the other methods with this."""
    return _Recursion(instance, exact.converter(in_float)).value()


def listed_states(instance: Instance) -> int:
    """The joint states of all the steps, counted one by one."""
    recursion = _Recursion(instance, exact.rational)
    return sum(map(len, recursion.reachable({recursion.start}, instance.horizon - 1, {})))


class _Move(NamedTuple):
    reward: Any
    chances: tuple[Any, ...]
    codes: tuple[int, ...]


class _Recursion:
    def __init__(self, instance: Instance, convert: Callable[[Rational], Any]) -> None:
        copies = Counter(instance.arms)
        self.horizon, self.convert = instance.horizon, convert
        self.chains = [ArmProcess(arm) for arm in copies]
        self.start: _Joint = tuple(
            kind
            for kind, count in enumerate(copies.values())
            for _ in range(min(count, self.horizon))
        )

    def value(self) -> Any:
        layers = self.reachable({self.start}, self.horizon - 1, {})
        values: dict[_Joint, Any] = {}
        for steps_after, layer in enumerate(reversed(layers)):
            values = self._values(layer, steps_after, values)
        return values[self.start]

    def _values(
        self, layer: set[_Joint], steps_after: int, later: dict[_Joint, Any]
    ) -> dict[_Joint, Any]:
        move = self._mover(steps_after)
        return {
            joint: max(
                reward + (_expected(later, moves) if steps_after else 0)
                for reward, moves in _options(joint, move)
            )
            for joint in layer
        }

    def reachable(
        self, first: set[_Joint], steps: int, known: Mapping[int, Container[_Joint]]
    ) -> list[set[_Joint]]:
        """This layer and the `steps` after it, but for states that are known with so many left."""
        layers = [first]
        for steps_after in range(steps, 0, -1):
            move = self._mover(steps_after)
            layer: set[_Joint] = set()
            for joint in layers[-1]:
                for _, moves in _options(joint, move):
                    layer.update(_successors(moves))
            solved = known.get(steps_after - 1)
            layers.append({joint for joint in layer if joint not in solved} if solved else layer)
        return layers

    def _mover(self, steps_after: int) -> Callable[[int, bool], _Move]:
        kinds = len(self.chains)

        @cache
        def move(code: int, plays: bool) -> _Move:
            state, kind = divmod(code, kinds)
            _, reward, _, successors = self.chains[kind].move(state, plays, steps_after)
            return _Move(
                self.convert(reward),
                tuple(self.convert(successor.chance) for successor in successors),
                tuple(successor.state * kinds + kind for successor in successors),
            )

        return move


class PlainTable(_Recursion):
    """Every layer kept, for `Lookahead`. An arm's state is its code."""

    def __init__(self, instance: Instance, limit: int) -> None:
        super().__init__(instance, exact.rational)
        self._limit, self._on_demand = limit, 0
        self._known = defaultdict[int, dict[_Joint, Rational]](dict)
        self._movers = cache(self._mover)
        self._solve({self.start}, self.horizon - 1)

    def _solve(self, joints: set[_Joint], steps: int) -> None:
        layers = self.reachable(joints, steps, self._known)
        self._on_demand += (
            len(self.start) * sum(map(len, layers)) if steps < self.horizon - 1 else 0
        )
        require_room("the optimum", self._on_demand, self._limit, "Try a shorter horizon")
        for steps_after, layer in enumerate(reversed(layers)):
            values = self._values(layer, steps_after, self._known[steps_after - 1])
            self._known[steps_after].update(values)

    def fresh(self, kind: int) -> int:
        return kind

    def follow(self, code: int, step: int, plays: bool, feedback: Feedback) -> int | None:
        state, kind = divmod(code, len(self.chains))
        ways = self.chains[kind].move(state, plays, self.horizon - step).successors
        if (ways[0].feedback is None) != (feedback is None):
            return None
        way = max(ways, key=lambda way: (way.feedback == feedback, way.chance))
        return way.state * len(self.chains) + kind

    def worth(self, codes: _Joint, step: int, played: int | None) -> Any:
        steps_after = self.horizon - step
        moves = [self._movers(steps_after)(code, i == played) for i, code in enumerate(codes)]
        reward = sum(move.reward for move in moves)
        if not steps_after:
            return reward
        later = self._known[steps_after - 1]
        if missing := {joint for joint in _successors(moves) if joint not in later}:
            self._solve(missing, steps_after - 1)
        return reward + _expected(later, moves)

    def unit(self, codes: _Joint) -> Rational:
        return ONE


def _options(
    joint: _Joint, move: Callable[[int, bool], _Move]
) -> Iterator[tuple[Any, list[_Move]]]:
    """For each arm worth trying, the reward of playing it and the move of every arm."""
    waits = [move(code, False) for code in joint]
    for index, code in enumerate(joint):
        if index == 0 or code != joint[index - 1]:
            play = move(code, True)
            yield play.reward, [*waits[:index], play, *waits[index + 1 :]]


def _successors(moves: list[_Move]) -> Iterator[_Joint]:
    return map(tuple, map(sorted, product(*[move.codes for move in moves])))


def _expected(values: dict[_Joint, Any], moves: list[_Move]) -> Any:
    chances = product(*[move.chances for move in moves if len(move.chances) > 1])
    pairs = zip(chances, _successors(moves), strict=True)
    return sum(prod(factors, start=values[joint]) for factors, joint in pairs)
