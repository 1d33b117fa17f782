"""The folder that work started in. A user's code may leave it, but our paths are still from it."""

import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

_home: Path | None = None


def settle() -> None:
    """Make the working folder home, in a process that is about to run a user's code."""
    global _home
    _home = _home or Path.cwd()


def home() -> Path:
    return _home or Path.cwd()


@contextmanager
def at_home() -> Iterator[None]:
    """Work in that folder for a while, and then go back to where the user's code was."""
    try:
        here = Path.cwd()
    except FileNotFoundError:  # the code has deleted the folder that it went to
        os.chdir(here := home())
    if here == home():
        yield
    else:
        with chdir(home()):
            yield
