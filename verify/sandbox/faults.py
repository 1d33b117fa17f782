"""A fault in a user's code, and the line to blame."""

import re
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from types import FrameType

from banditproof.model.errors import InputError
from banditproof.model.execution.guard import DIFFERS
from banditproof.model.execution.user_code import is_users as is_users
from banditproof.model.policies.machine import Setting
from banditproof.verify.columns import Row, labelled
from banditproof.verify.contracts.transformation import Place
from banditproof.verify.sandbox.home import home


class FaultyCode(InputError):  # noqa: N818 (the name reads as the finding)
    """A user's code broke its side of the protocol. The message names the line and the input."""

    def __init__(self, headline: str, rows: Sequence[Row] = ()) -> None:
        super().__init__(headline, rows)
        self.headline, self.rows = headline, rows
        """The line and the cause, and then the input that shows it."""

    def __str__(self) -> str:
        return f"{self.headline}\n{labelled(self.rows)}" if self.rows else self.headline


class HangError(FaultyCode):
    """One call of a user's code outlasted its time limit."""


class Fault(BaseException):
    """A fault whose smallest input is still to be found. `except Exception` does not stop it."""

    def __init__(self, cause: str, place: Place | None = None, *, slow: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.place, self.slow = cause, place, slow

    def as_error(self, otherwise: object = None) -> FaultyCode:
        """The error that reports it with no input. `otherwise` stands in for a line to blame."""
        where = shown(self.place) if self.place else otherwise
        kind = HangError if self.slow else FaultyCode
        return kind(self.cause if where is None else f"{where}: {self.cause}")


class Unrepeatable(Fault):
    """A step that is not pure, for which no line has been blamed yet."""

    def __init__(self, cause: str = f"step is not pure: {DIFFERS}") -> None:
        super().__init__(cause)


def innermost(places: Iterable[Place]) -> Place | None:
    """The first that is in a user's file. Dataclasses' generated methods are in "<string>"."""
    return next((p for p in places if is_users(p.file) and p.file != "<string>"), None)


def place_of_call(frame: FrameType | None) -> Place | None:
    """The user's line that is running. Frames above the sandbox's own are not looked at."""
    places = []
    while frame is not None and frame.f_code.co_name != "_in_the_sandbox":
        places.append(Place(frame.f_code.co_filename, frame.f_lineno or 0))
        frame = frame.f_back
    return innermost(places)


def place_of_error(error: BaseException) -> Place | None:
    if isinstance(error, SyntaxError) and error.filename and is_users(error.filename):
        return Place(error.filename, error.lineno or 1)
    frames = reversed(list(traceback.walk_tb(error.__traceback__)))
    return innermost(Place(frame.f_code.co_filename, line) for frame, line in frames)


def place_of_function(function: object) -> Place | None:
    code = getattr(function, "__code__", None)
    return code and innermost([Place(code.co_filename, code.co_firstlineno)])


def fault_of(error: BaseException, otherwise: Place | None = None) -> Fault:
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    if isinstance(error, AttributeError) and isinstance(error.obj, Setting):
        words += f". A setting has {', '.join(field.name for field in fields(error.obj))}"
        if type(error.obj) is Setting:
            words += ", and arms if the contract gives `arms`"
    cause = words if isinstance(error, InputError) else f"{type(error).__name__}: {words}"
    return Fault(cause.rstrip(": "), place_of_error(error) or otherwise)


def shown(place: Place) -> str:
    """As `file:line`, with the file relative to the working folder if it is inside it."""
    path = Path(place.file)
    if re.search(r"ipykernel_\d+|^<ipython-input-", place.file):
        return f"line {place.line} of its cell"
    return f"{path.relative_to(home()) if path.is_relative_to(home()) else path}:{place.line}"
