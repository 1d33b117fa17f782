"""Count work in lines of Python, so that a costly step gets fewer runs on any machine."""

import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from banditproof.model.errors import LimitError
from banditproof.verify.checking.budgets import LONGEST_CALL_LINES, Clock

_Answer = TypeVar("_Answer")
_LINES_IN_A_CALL, _ITEMS_IN_A_LINE = 3, 12
_INTERRUPTIONS = "tick", "gc_callback"
"""The sandbox's timer and Hypothesis's hook, which run when they will."""


class Meter:
    """Tracing is slow. So a sample of each kind of work is traced, and the rest is charged here."""

    def __init__(self, lines: int, clock: Clock) -> None:
        self.left, self._late = lines, clock.allowance(None)

    def affords(self, lines: int) -> bool:
        return lines <= self.left and not self._late()

    def spend(self, lines: int) -> None:
        self.left -= lines
        if not self.affords(0):
            raise LimitError("this search is past the limit on its work")


def traced(work: Callable[[], _Answer]) -> tuple[_Answer, int]:
    """The answer, and the lines that it took."""
    lines, interrupted = 0, False

    def resume(frame: FrameType, event: str, _: object) -> Any:
        nonlocal interrupted
        interrupted = event != "return"
        return resume

    def count(frame: FrameType, event: str, _: object) -> Any:
        nonlocal lines, interrupted
        if interrupted:
            return None
        if event == "call" and frame.f_code.co_name in _INTERRUPTIONS:
            interrupted = True
            return resume
        lines += _LINES_IN_A_CALL if event == "call" else event == "line"
        if lines > LONGEST_CALL_LINES:
            raise LimitError(f"one call is past the limit of {LONGEST_CALL_LINES:,} lines")
        return count

    tracing = sys.gettrace()
    sys.settrace(count)
    try:
        answer = work()
    finally:
        sys.settrace(tracing)
    return answer, lines


def copying_cost(value: Any) -> int:
    """The lines that a copy is worth. A state that keeps its history is copied at each step."""
    return _items(value, 4) // _ITEMS_IN_A_LINE


def _items(value: Any, depth: int) -> int:
    if isinstance(value, int):
        return value.bit_length() // 200
    if isinstance(value, str | bytes):
        return len(value) // 50
    if not isinstance(value, tuple | list | frozenset | set | dict):
        names = () if callable(value) else getattr(value, "__dataclass_fields__", ())
        value = [getattr(value, name, None) for name in names]
    if depth == 0 or len(value) > 16:
        return len(value)
    return len(value) + sum(_items(item, depth - 1) for item in value)
