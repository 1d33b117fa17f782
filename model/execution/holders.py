"""The kinds of thing that can hold a memory, and how each is read and written back."""

import pickle
import random
import sys
import threading
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from importlib import import_module
from inspect import getmro
from io import IOBase
from itertools import count
from operator import length_hint
from types import (
    CellType,
    CodeType,
    FunctionType,
    GeneratorType,
    ModuleType,
)
from typing import Any, NamedTuple

from banditproof.model.execution.user_code import is_ours, is_standard, is_users
from banditproof.model.policies.states import slots_of

CACHE: Any = type(cache(len))
_HOLD_DATA = {"argparse", "collections", "queue", "types"}
"""The modules of the standard library whose objects are opened."""


class Access(NamedTuple):
    """How one kind of thing is read, as a list, and how such a list is written back."""

    read: Callable[[Any], list[Any]]
    write: Callable[[Any, list[Any]], object] | None = None


def is_shut(file: str) -> bool:
    return is_ours(file) or is_standard(file)


def package_of(thing: object) -> str:
    name = (
        vars(thing)["__name__"] if type(thing) is ModuleType else getattr(thing, "__module__", "")
    )
    return str(name).partition(".")[0]


@lru_cache(maxsize=4096)
def is_our_class(kind: type) -> bool:
    return package_of(kind) == "banditproof"


@lru_cache(maxsize=4096)
def is_open(kind: Any) -> bool:
    """Whether a class is the user's, or a library's whose objects may keep what they learn."""
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    is_pythons = is_standard(file) if file else package_of(kind) in sys.stdlib_module_names
    return not is_pythons and package_of(kind) not in ("banditproof", "gmpy2", "numpy")


def accesses_of(thing: Any, home: str) -> tuple[Access, ...]:
    kind: Any = type(thing)
    if kind is FunctionType or kind is ModuleType:
        file = thing.__code__.co_filename if kind is FunctionType else vars(thing).get("__file__")
        if not file or is_shut(file) or not (is_users(file) or package_of(thing) == home):
            return ()
        return (_GLOBALS if kind is FunctionType else ATTRIBUTES,)
    if issubclass(kind, type):
        return (ATTRIBUTES,) if is_open(thing) else ()
    accesses = accesses_to(kind)
    if accesses == (ITERATOR,):
        if kind is count and not any(map(str.isalpha, repr(thing).removeprefix("count"))):
            return (COUNT,)
        return accesses if length_hint(thing, -1) >= 0 else (OPAQUE,)
    return accesses


@lru_cache(maxsize=4096)
def accesses_to(kind: Any) -> tuple[Access, ...]:
    known = (_BY_TYPE.get(base) or _OF_NUMPY.get(_dotted(base)) for base in getmro(kind))
    accesses = tuple(dict.fromkeys(filter(None, known)))[:1]
    if issubclass(kind, random.SystemRandom):
        return ()
    if is_open(kind) or kind.__module__ in _HOLD_DATA or issubclass(kind, threading.local):
        return *accesses, ATTRIBUTES
    if not accesses and issubclass(kind, Iterator) and not issubclass(kind, IOBase):
        return (ITERATOR,)
    return accesses


def _dotted(kind: type) -> str:
    return f"{package_of(kind)}.{kind.__name__}"


def _as_list(mapping: dict[Any, Any]) -> list[Any]:
    return [*mapping, *mapping.values()]


def as_dict(held: list[Any]) -> dict[Any, Any]:
    return dict(zip(held[: len(held) // 2], held[len(held) // 2 :], strict=True))


def _attributes(thing: Any) -> list[Any]:
    kind: type = type(thing)
    found = {name: getattr(thing, name) for name in slots_of(kind) if hasattr(thing, name)}
    for name, value in getattr(thing, "__dict__", {}).items():
        # From Python 3.14, a class's function for its annotations holds the class's own dict.
        is_method = isinstance(value, FunctionType | staticmethod) and "annotate" not in name
        if is_method or not name.endswith("__"):
            found[name] = value
    return _as_list(found)


def _data(thing: Any) -> list[Any]:
    pairs, kind = as_dict(_attributes(thing)).items(), type(thing)
    return _as_list({k: v for k, v in pairs if type(getattr(kind, k, 0)) is not cached_property})


def _set_attributes(thing: Any, held: list[Any]) -> None:
    """The base's own methods go past a frozen dataclass's guard."""
    base: Any = next(k for k in (type, threading.local, object) if isinstance(thing, k))
    now, wanted = as_dict(_attributes(thing)), as_dict(held)
    for key in now.keys() - wanted.keys():
        base.__delattr__(thing, key)
    for key in (key for key in wanted if now.get(key, held) is not wanted[key]):
        base.__setattr__(thing, key, wanted[key])


@lru_cache(maxsize=4096)
def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(inner, code.co_names)


def _globals(function: FunctionType) -> list[Any]:
    scope = function.__globals__
    return _as_list({name: scope[name] for name in _names_in(function.__code__) if name in scope})


def _set_globals(function: FunctionType, held: list[Any]) -> None:
    for key in as_dict(_globals(function)).keys() - as_dict(held).keys():
        del function.__globals__[key]
    function.__globals__.update(as_dict(held))


def _cell(cell: CellType) -> list[Any]:
    with suppress(ValueError):  # it is empty
        return [cell.cell_contents]
    return []


def _set_cell(cell: CellType, held: list[Any]) -> None:
    if held:
        (cell.cell_contents,) = held
    else:
        del cell.cell_contents


def _set_array(thing: Any, held: list[Any]) -> None:
    if thing.dtype == "O":
        for place, item in enumerate(held):
            thing.flat[place] = item
    elif thing.flags.writeable:
        thing.flat = import_module("numpy").frombuffer(held[0], thing.dtype)


def _set_items(thing: Any, held: list[Any]) -> None:
    if isinstance(thing, array):
        del thing[:]
    else:
        thing.clear()
    (thing.update if isinstance(thing, set) else thing.extend)(held)


def _generator(get: Callable[[Any], object], put: Callable[[Any, Any], object]) -> Access:
    return Access(lambda x: [pickle.dumps(get(x))], lambda x, held: put(x, pickle.loads(held[0])))


ATTRIBUTES, _GLOBALS = Access(_attributes, _set_attributes), Access(_globals, _set_globals)
DATA = Access(_data)
NAMED = ATTRIBUTES, _GLOBALS, DATA

COUNT, ITERATOR = Access(lambda x: [repr(x)]), Access(lambda x: [length_hint(x)])
GENERATOR = Access(
    lambda x: [x.gi_frame.f_lasti, *x.gi_frame.f_locals.values()] if x.gi_frame else []
)
OPAQUE = Access(lambda _: [])
"""An iterator that does not show how far it has got, as `itertools.cycle` does not."""

_BY_TYPE: dict[type, Access] = {
    **dict.fromkeys([list, deque, set, bytearray, array], Access(list, _set_items)),
    dict: Access(_as_list, lambda x, held: (x.clear(), x.update(as_dict(held)))),
    CellType: Access(_cell, _set_cell),
    GeneratorType: GENERATOR,
    random.Random: _generator(random.Random.getstate, random.Random.setstate),
    # Entries can only be dropped, and only all at once.
    CACHE: Access(
        lambda x: [x.cache_info().currsize],
        lambda x, held: x.cache_info().currsize > held[0] and x.cache_clear(),
    ),
}
_OF_NUMPY = {
    "numpy.ndarray": Access(
        lambda x: [*x.flat] if x.dtype.hasobject else [x.tobytes()], _set_array
    ),
    "numpy.Generator": _generator(
        lambda x: x.bit_generator.state, lambda x, state: setattr(x.bit_generator, "state", state)
    ),
    "numpy.RandomState": _generator(
        lambda x: x.get_state(legacy=False), lambda x, state: x.set_state(state)
    ),
}
"""By name, so that numpy is not imported for code that does without it."""

RANDOM = _BY_TYPE[random.Random], _OF_NUMPY["numpy.Generator"], _OF_NUMPY["numpy.RandomState"]
DRAWN = *RANDOM, GENERATOR, ITERATOR
