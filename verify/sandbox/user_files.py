"""Load a user's Python file, and find what it defines: a named function, or its contracts."""

import inspect
import os
import reprlib
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from importlib.util import decode_source
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.contracts.transformation import Place, Transformation, observers
from banditproof.verify.sandbox import reads
from banditproof.verify.sandbox.definitions import line_of, redefinition
from banditproof.verify.sandbox.faults import FaultyCode, shown
from banditproof.verify.sandbox.home import home
from banditproof.verify.sandbox.watch import Watch

Target: TypeAlias = str | Callable[[Any], Any]
"""A function, or its name as `FILE.py:NAME` or `MODULE:NAME`."""

LOADING_SECONDS = 60.0

_numbers = count()


def split_target(target: str) -> tuple[Path, str | None]:
    """`FILE.py` or `FILE.py::NAME`."""
    file, separator, name = target.rpartition("::")
    return (Path(file), name) if separator else (Path(target), None)


def load(path: Path, watch: Watch) -> dict[str, Any]:
    """Run the file as it is now, with its folder on the path so that it can import its neighbours.

    No bytecode is read or written: a cached copy can outlive an edit made within the same second.
    """
    file = Path(os.path.realpath(home() / path))
    if reads.current is not None:
        reads.current.note("file", str(file))
    try:
        source = decode_source(file.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (SyntaxError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: is not Python source ({error}). Save it as UTF-8") from None
    module = ModuleType(f"_banditproof_user_{next(_numbers)}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(file.parent))
    sys.dont_write_bytecode = True
    watch.note(str(path))
    watch.call(lambda: exec(compile(source, file, "exec", dont_inherit=True), vars(module)))
    return vars(module)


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
        names = load(Path(place), watch)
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


class UnreachedError(FaultyCode):
    """A file makes a contract that no name holds, and so that cannot be checked."""


def transformations_in(path: Path, name: str | None, watch: Watch) -> list[Transformation]:
    """The one of this name, or else all that the file makes."""
    return survey(path, name, watch)[0]


def survey(
    path: Path, name: str | None, watch: Watch
) -> tuple[list[Transformation], list[UnreachedError]]:
    """Those transformations, each named for its variable, and a complaint for each that has none.

    One that is made for this file by a function of another is placed at this file's line.
    """
    file = Path(os.path.realpath(home() / path))
    with _noting_contracts(str(file)) as made:
        names = load(path, watch)
    held = _held_in(names)
    unreached = _unreached(file, made, list(held.values()), name)
    if name is None:
        found = {key: each for key, each in held.items() if id(each.clauses) in made}
    elif (known := _by_any_name(held)) and name not in known:
        raise InputError(f"{path}: it has no transformation {name!r}: {suggestion(name, known)}")
    else:
        found = {name: known[name]} if known else {}
    if not found:
        lack = f"{path}: it defines no transformation at its top level"
        raise InputError("\n".join([lack, *map(str, unreached)]))
    once: dict[int, Transformation] = {}
    for variable, each in sorted(found.items(), key=lambda pair: pair[0] != pair[1].name):
        place = each.place
        if id(each.clauses) in made and place.file != str(file):
            place = made[id(each.clauses)][1]
        elif variable != each.name and place.file != str(file):  # imported under another name
            place = Place(str(file), line_of(file, variable))
        once.setdefault(id(each), replace(each, name=variable, place=place))
    return sorted(once.values(), key=lambda each: each.place.line), unreached


def _held_in(names: dict[str, Any]) -> dict[str, Transformation]:
    return {key: value for key, value in names.items() if type(value) is Transformation}


def _by_any_name(held: dict[str, Transformation]) -> dict[str, Transformation]:
    """By variable, or else by a name of its own that no other has."""
    uses = Counter(each.name for each in set(held.values()))
    return {each.name: each for each in held.values() if uses[each.name] == 1} | held


_Made: TypeAlias = dict[int, tuple[Transformation, Place]]
"""Each contract and the top-level line that made it, by the identity of its clauses."""


@contextmanager
def _noting_contracts(file: str) -> Iterator[_Made]:
    made: _Made = {}

    def note(contract: Transformation) -> None:
        frames = traceback.walk_stack(inspect.currentframe())
        tops = (Place(f.f_code.co_filename, n) for f, n in frames if f.f_code.co_name == "<module>")
        place = next((top for top in tops if not top.file.startswith("<")), None)
        if place is not None and place.file == file:
            made.setdefault(id(contract.clauses), (contract, place))

    observers.append(note)
    try:
        yield made
    finally:
        observers.remove(note)


def _unreached(
    file: Path, made: _Made, held: list[Transformation], wanted: str | None
) -> list[UnreachedError]:
    """A link of a chain is reached through it, and so is a shorter chain of its links."""
    reached = {id(each.clauses) for contract in held for each in (contract, *contract.links)}
    complaints = {}
    for contract, place in made.values():
        is_in_a_chain = contract.links and any(
            len(each.links) > len(contract.links) and {*contract.links} <= {*each.links}
            for each in held
        )
        if id(contract.clauses) in reached or is_in_a_chain:
            continue
        name, line = redefinition(file, place.line) or (None, 0)
        if name is not None and wanted in (None, name):
            complaints[place] = (
                f"{name} is defined twice. Line {line} hides this contract, which was not "
                "checked: rename one of them"
            )
        elif wanted is None:
            complaints[place] = (
                "a contract that is made here was not checked, since no variable at the top level "
                "holds it: give it one, or choose another with FILE.py::NAME"
            )
    return [UnreachedError(f"{shown(place)}: {words}") for place, words in complaints.items()]


def is_in_a_file(contract: Transformation) -> bool:
    """Whether loading its file would find it. One made in a notebook or in a function is not."""
    modules = (vars(each) for each in list(sys.modules.values()) if type(each) is ModuleType)
    homes = (names for names in modules if names.get("__file__") == contract.place.file)
    found = filter(None, (_by_any_name(_held_in(names)).get(contract.name) for names in homes))
    return Path(contract.place.file).is_file() and any(x.clauses is contract.clauses for x in found)
