"""Find the function that a user names, such as a planner or a factory of learners."""

import reprlib
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.sandbox import user_files
from banditproof.verify.sandbox.home import home
from banditproof.verify.sandbox.watch import Watch

Target: TypeAlias = str | Callable[[Any], Any]
"""A function, or its name as `FILE.py:NAME` or `MODULE:NAME`."""

LOADING_SECONDS = 60.0


def name_of(target: Target) -> str:
    return target if isinstance(target, str) else getattr(target, "__name__", type(target).__name__)


def loaded(target: Target, watch: Watch) -> Callable[[Any], Any]:
    """The function itself, loaded if only its name is given."""
    return target if callable(target) else loaded_with_globals(target, watch)[0]


def loaded_with_globals(target: str, watch: Watch) -> tuple[Callable[[Any], Any], dict[str, Any]]:
    """The named function, and all that its module defines. Loading may take longer than a call."""
    place, _, name = target.rpartition(":") if isinstance(target, str) else ("", "", "")
    if not (place := place.rstrip(":")) or not name:
        raise InputError(f"expected FILE.py:NAME or MODULE:NAME, not {reprlib.repr(target)}")
    patience, watch.patience = watch.patience, max(watch.patience, LOADING_SECONDS)
    if place.endswith(".py"):
        names = user_files.load(Path(place), watch)
    else:
        sys.path.insert(0, str(home()))
        watch.note(target)
        module = watch.call(import_module, place)
        names = vars(module) | ({name: getattr(module, name)} if hasattr(module, name) else {})
    watch.patience = patience
    functions = {key: value for key, value in names.items() if callable(value)}
    if name not in functions:
        raise InputError(f"{target}: there is no function {name!r}: {suggestion(name, functions)}")
    return functions[name], names
