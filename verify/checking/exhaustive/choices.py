"""What both enumerations share: a way to backtrack, and the actions that an input may take."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import TypeVar

from banditproof.model.policies.machine import Action, Steps
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.purity import UNREPEATABLE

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
            raise Fault(UNREPEATABLE)
        self._at += 1
        return options[index]

    def toss(self) -> bool:
        return self.pick((True, False))

    def rewind(self) -> None:
        """Make the same picks again."""
        self._at = 0

    def __iter__(self) -> Iterator[None]:
        path = self._path = []
        while True:
            self._at = 0
            yield
            if self._at != len(path):
                raise Fault(UNREPEATABLE)
            while path and path[-1][0] + 1 == path[-1][1]:
                path.pop()
            if not path:
                return
            path[-1][0] += 1


class Admissible:
    """The runs that a shape allows, as an automaton. Prefixes with the same futures share a state.

    State 0 is the end. `start` is `None` if the shape allows no run at all.
    """

    def __init__(self, horizon: int, allows: Callable[[Steps], bool] | None) -> None:
        self.moves: list[tuple[tuple[Action, int], ...]] = [()]
        self.start: int | None = 0
        if allows is None:
            for after in range(horizon):
                self.moves.append(((Action.STOP, 0), (Action.PLAY, after), (Action.WAIT, after)))
            self.start = horizon
            return
        runs = product((False, True), repeat=horizon)
        layer: list[tuple[int | None, bool]]
        layer = [(0, True) if allows(_steps(run)) else (None, False) for run in runs]
        numbers: dict[tuple[tuple[Action, int], ...], int] = {}
        while len(layer) > 1:
            pairs, layer = zip(layer[::2], layer[1::2], strict=True), []
            for (waited, may_stop), (played, _) in pairs:
                ends = (
                    (Action.STOP, 0 if may_stop else None),
                    (Action.PLAY, played),
                    (Action.WAIT, waited),
                )
                moves = tuple((action, after) for action, after in ends if after is not None)
                state = numbers.setdefault(moves, len(numbers) + 1) if moves else None
                layer.append((state, may_stop))
        self.moves += numbers
        self.start = layer[0][0]


def _steps(run: tuple[bool, ...]) -> Steps:
    return tuple(step for step, plays in enumerate(run, 1) if plays)
