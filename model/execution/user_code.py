"""Which code is the user's own: whatever is not Python's, this package's or an installed one's."""

import inspect
import sysconfig
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

_PACKAGE = Path(__file__).parents[2]
_OURS = [_PACKAGE / name for name in ("model", "proofs", "verify")]
_STANDARD = Path(sysconfig.get_path("stdlib"))
_INSTALLED = {"site-packages", "dist-packages"}


@cache
def is_ours(file: str) -> bool:
    """Whether a file is part of this package."""
    return any(map(Path(file).is_relative_to, _OURS))


@cache
def is_installed(file: str) -> bool:
    """Whether a file is part of an installed library."""
    return not _INSTALLED.isdisjoint(Path(file).parts)


@cache
def is_standard(file: str) -> bool:
    """Whether a file is part of Python itself."""
    is_inside = Path(file).is_relative_to(_STANDARD) and not is_installed(file)
    return is_inside or file.startswith("<frozen")


@cache
def is_users(file: str) -> bool:
    """Whether a file is the user's. A notebook's cell is, and so is "<string>"."""
    return not (is_ours(file) or is_installed(file) or is_standard(file))


def calling_frame(depth: int = 1) -> FrameType:
    """The frame that called the function which asks, or with a `depth` of 2 that one's caller."""
    frame: Any = inspect.currentframe()
    for _ in range(1 + depth):
        frame = frame.f_back
    return frame  # type: ignore[no-any-return]
