"""Count the calls into a user's code, and interrupt one that does not come back."""

import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from types import FrameType
from typing import Any, TypeVar

from banditproof.model.errors import LimitError
from banditproof.verify.sandbox.faults import Fault, fault_of, place_of_call, place_of_function

_Answer = TypeVar("_Answer")


class Watch:
    """`work` counts steps, so that a verdict does not depend on the machine's speed."""

    def __init__(self, patience: float, note: Callable[[str], None] = lambda _: None) -> None:
        self.patience, self.note = patience, note
        self.work, self._ceiling, self._calls = 0, inf, 0
        self._is_late: Callable[[], bool] | None = None
        self.case: object = None
        """What the last note was about. The note is all that is left if the process is ended."""
        self.inside = False
        self.fault: Fault | None = None
        """Kept as well as raised, since the user's code may swallow it."""
        self._seen, self._since = -1, 0.0

    def call(self, function: Callable[..., _Answer], *arguments: Any) -> _Answer:
        self.spend(1)
        self._calls += 1
        self.inside, self.fault = True, None
        try:
            answer = function(*arguments)
        except (Fault, KeyboardInterrupt, LimitError):
            raise
        except BaseException as error:
            raise self.fault or fault_of(error, place_of_function(function)) from None
        finally:
            self.inside = False
        if self.fault is not None:
            raise self.fault
        return answer

    def beat(self) -> None:
        """A sign of progress from within a long call."""
        self._calls += 1

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self._ceiling:
            raise LimitError("this case is past the limit on the work for one case")
        if self._is_late is not None and self._is_late():
            raise LimitError("the time limit came first, so try a larger --max-seconds")

    @contextmanager
    def until(self, is_late: Callable[[], bool] | None) -> Iterator[None]:
        """A limit on time, which also applies between calls."""
        outer, self._is_late = self._is_late, is_late
        try:
            yield
        finally:
            self._is_late = outer

    @contextmanager
    def at_most(self, work: int) -> Iterator[None]:
        """The limit applies between calls, so that it never hides a call that does not end."""
        outer, self._ceiling = self._ceiling, self.work + work
        try:
            yield
        finally:
            self._ceiling = outer

    def fault_here(self, cause: str) -> Fault:
        """A fault at the user's line that is running now."""
        self.fault = self.fault or Fault(cause, place_of_call(inspect.currentframe()))
        return self.fault

    def tick(self, frame: FrameType | None) -> None:
        """Called by a timer, between two instructions of whatever is running."""
        now, place = time.monotonic(), place_of_call(frame)
        if self._calls != self._seen or not (self.inside or place):
            self._seen, self._since = self._calls, now
        elif now - self._since > self.patience:
            cause = "one call is still running after its time limit: is this an endless loop?"
            self.fault = Fault(cause, place, slow=True)
            raise self.fault
