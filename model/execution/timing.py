"""When feedback lands. Whatever runs a policy asks here.

The plays that await their outcomes come in two forms. `Pending` is a value, for a state that is
hashed and merged. `InFlight` follows one run as it goes, over any number of arms.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from banditproof.model.rules.timing import usable_from

Pending: TypeAlias = tuple[int, ...]
"""For each outstanding play, oldest first, the step at which its outcome becomes usable."""


def lands(pending: Pending, step: int) -> bool:
    """Whether the oldest outstanding outcome becomes usable at this step."""
    return bool(pending) and pending[0] <= step


def advance(pending: Pending, step: int, plays: bool, delay: int) -> Pending:
    """The outstanding plays once this step has had its feedback and its action."""
    left = pending[1:] if lands(pending, step) else pending
    return (*left, usable_from(step, delay)) if plays else left


def landed_by(play_steps: Sequence[int], step: int, delay: int) -> int:
    """How many of the plays made at these steps have an outcome that is usable by `step`."""
    return sum(usable_from(played, delay) <= step for played in play_steps)


Timetable: TypeAlias = Callable[[int, int], int]
"""From the step of a play and its arm, to the first step that may use its outcome."""


def after_delays(delays: Sequence[int]) -> Timetable:
    """The timetable of arms that each have a delay of their own."""
    return lambda step, arm: usable_from(step, delays[arm])


class InFlight:
    """The plays of one run whose outcomes have yet to land."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._arms: dict[int, list[int]] = {}

    def add(self, step: int, arm: int) -> None:
        self._arms.setdefault(self._timetable(step, arm), []).append(arm)

    def due(self, step: int) -> Sequence[int]:
        """The arms whose oldest outstanding outcome becomes usable at this step."""
        return self._arms.get(step, ())

    def land(self, step: int) -> Sequence[int]:
        """The same arms, whose plays are then no longer outstanding."""
        return self._arms.pop(step, ())
