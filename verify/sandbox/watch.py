"""Count the calls into a user's code, and interrupt one that does not come back."""

import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from banditproof.model.errors import LimitError
from banditproof.verify.sandbox.faults import Fault, fault_of, place_of_call, place_of_function

_Answer = TypeVar("_Answer")


class Watch:
    """Work is measured in `calls`, so that a verdict does not depend on the machine's speed."""

    def __init__(self, patience: float, note: Callable[[str], None] = lambda _: None) -> None:
        self.patience, self.note = patience, note
        self.calls = 0
        self.case: object = None
        """What the last note was about. The note is all that is left if the process is ended."""
        self.inside = False
        self.fault: Fault | None = None
        """Kept as well as raised, since the user's code may swallow it."""
        self._seen, self._since = -1, 0.0

    def call(self, function: Callable[..., _Answer], *arguments: Any) -> _Answer:
        self.calls += 1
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

    def breach(self, cause: str) -> Fault:
        """A fault at the user's line that is running now."""
        self.fault = self.fault or Fault(cause, place_of_call(sys._getframe()))
        return self.fault

    def tick(self, frame: FrameType | None) -> None:
        """Called by a timer, between two instructions of whatever is running."""
        now, place = time.monotonic(), place_of_call(frame)
        if self.calls != self._seen or not (self.inside or place):
            self._seen, self._since = self.calls, now
        elif now - self._since > self.patience:
            cause = "one call is still running after its time limit: is this an endless loop?"
            self.fault = Fault(cause, place, slow=True)
            raise self.fault
