"""What both enumerations share: a way to backtrack, and the actions that an input may take."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, TypeVar

from banditproof.model.policies.machine import Action, Steps
from banditproof.model.policies.moves import Arms, play
from banditproof.verify.sandbox.faults import Unrepeatable

_Option = TypeVar("_Option")


class Chooser:
    """`for _ in chooser:` repeats its body until every sequence of picks has been made."""

    def __init__(self) -> None:
        self._path: list[list[int]] = []
        self._at = 0

    def pick(self, options: Sequence[_Option]) -> _Option:
        if self._at == len(self._path):
            self._path.append([0, len(options)])
        index, width = self._path[self._at]
        if width != len(options):
            raise Unrepeatable
        self._at += 1
        return options[index]

    def toss(self) -> bool:
        return self.pick((True, False))

    def __iter__(self) -> Iterator[None]:
        path = self._path = []
        while True:
            self._at = 0
            yield
            if self._at != len(path):
                raise Unrepeatable
            while path and path[-1][0] + 1 == path[-1][1]:
                path.pop()
            if not path:
                return
            path[-1][0] += 1


class Admissible:
    """The runs that a shape allows, as an automaton. Prefixes with the same futures share a state.

    State 0 is the end. `start` is `None` if the shape allows no run at all. A state's first move
    is its most idle. With `arms` the runs are a global policy's, which idles and never stops.
    """

    def __init__(
        self, horizon: int, allows: Callable[[Steps, Arms], bool] | None, arms: int | None = None
    ) -> None:
        self.moves: list[tuple[tuple[Any, int], ...]] = [()]
        self.start: int | None = 0
        stop = [(Action.STOP, 0)] if arms is None else []
        choices = [0, None] if arms is None else [None, *range(arms)]
        if allows is None:
            self.moves += [
                (*stop, *((play(c), after) for c in choices)) for after in range(horizon)
            ]
            self.start = horizon
            return
        layer: list[tuple[int | None, bool]] = [
            (0, True) if allows(*_plays(run)) else (None, False)
            for run in product(choices, repeat=horizon)
        ]
        numbers: dict[tuple[tuple[Any, int], ...], int] = {}
        while len(layer) > 1:
            groups, layer = zip(*[iter(layer)] * len(choices), strict=True), []
            for group in groups:
                may_stop = group[choices.index(None)][1]
                ends = ((play(c), after) for c, (after, _) in zip(choices, group, strict=True))
                moves = (*stop * may_stop, *((a, after) for a, after in ends if after is not None))
                state = numbers.setdefault(moves, len(numbers) + 1) if moves else None
                layer.append((state, may_stop))
        self.moves += numbers
        self.start = layer[0][0]


def _plays(run: tuple[int | None, ...]) -> tuple[Steps, Arms]:
    steps = tuple(step for step, arm in enumerate(run, 1) if arm is not None)
    return steps, tuple(arm for arm in run if arm is not None)
