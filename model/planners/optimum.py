"""The best expected reward of any global policy, by dynamic programming over joint states.

Copies of one arm are interchangeable, so a joint state lists their states in sorted order. No step
is left idle: outcomes are never negative, so a further play cannot lower what an arm pays.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.exact import Rational
from banditproof.model.execution.arm_process import ArmProcess, projected_states, require_room

MAX_ARM_STATES = 10_000_000
"""The default limit on joint states times arms."""

ENTRIES_PER_STATE = 20
"""An entry of a tensor counts as this much less than an arm state, being that much quicker."""

_ADVICE = "Try a shorter horizon, fewer arms, the bound lp1, or `banditproof simulate`"

_Joint: TypeAlias = tuple[int, ...]
"""One code for each arm, sorted. A code packs the arm's kind with its state."""


def optimum(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Rational:
    """OPT, exactly: the best expected reward of any policy that plays one arm at each step.

    The work is exponential in the number of arms. Past `limit`, it raises `LimitError`.
    """
    return exact.rational(_best(instance, False, limit))


def optimum_float(instance: Instance, *, limit: int = MAX_ARM_STATES) -> float:
    """The same recursion in floating point, from rounded chances and rewards."""
    return exact.finite(float(_best(instance, True, limit)), "the optimum")


def _best(instance: Instance, in_float: bool, limit: int) -> Any:
    from banditproof.model.planners import tensors  # numpy is slow to import

    require_instance(instance)
    if tensors.applies_to(instance):
        fast = tensors.Tensors(instance)
        entries = fast.lay_out(ENTRIES_PER_STATE * limit)
        if entries <= ENTRIES_PER_STATE * limit:
            return fast.value(in_float=in_float)
        if fast.is_as_small_as_any:
            require_room("the optimum", entries // ENTRIES_PER_STATE + 1, limit, _ADVICE)
    return plain_optimum(instance, in_float=in_float, limit=limit)


def plain_optimum(
    instance: Instance, *, in_float: bool = False, limit: int = MAX_ARM_STATES
) -> Any:
    """One joint state at a time, for any arms. The tests compare the tensors with this."""
    return _Planner(instance, exact.converter(in_float)).value(limit)


class _Move(NamedTuple):
    reward: Any
    chances: tuple[Any, ...]
    codes: tuple[int, ...]


class _Planner:
    def __init__(self, instance: Instance, convert: Callable[[Rational], Any]) -> None:
        copies = Counter(instance.arms)
        self.horizon, self.convert = instance.horizon, convert
        self.chains = [ArmProcess(arm) for arm in copies]
        self.start: _Joint = tuple(
            kind
            for kind, count in enumerate(copies.values())
            for _ in range(min(count, self.horizon))
        )

    def value(self, limit: int) -> Any:
        layers = self._reachable(limit)
        values: dict[_Joint, Any] = {}
        for steps_after, layer in enumerate(reversed(layers)):
            move = self._mover(steps_after)
            values = {
                joint: max(
                    reward + (_expected(values, moves) if steps_after else 0)
                    for reward, moves in _options(joint, move)
                )
                for joint in layer
            }
        return values[self.start]

    def _reachable(self, limit: int) -> list[set[_Joint]]:
        layers, done, width = [{self.start}], 0, len(self.start)
        delay = max(chain.arm.delay for chain in self.chains)
        for steps_after in range(self.horizon - 1, 0, -1):
            done += width * len(layers[-1])
            move = self._mover(steps_after)
            layer: set[_Joint] = set()
            for joint in layers[-1]:
                for _, moves in _options(joint, move):
                    layer.update(_successors(moves))
                ahead = projected_states(len(layer), steps_after, delay)
                require_room("the optimum", done + width * ahead, limit, _ADVICE)
            layers.append(layer)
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
