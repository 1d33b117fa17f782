"""The kinds of thing that can hold a memory, and how each is read and written back.

Only the methods of built-in types are used, so that no code of the thing's own class is run.
"""

import pickle
import random
import sys
import threading
from array import array
from collections import OrderedDict, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from importlib import import_module
from io import IOBase
from itertools import count
from operator import length_hint
from types import (
    CellType,
    CodeType,
    FunctionType,
    GeneratorType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any, NamedTuple, cast

from banditproof.model.execution.user_code import is_ours, is_standard, is_users

CACHE: Any = type(cache(len))
_HOLD_DATA = {"argparse", "collections", "queue", "types"}
"""The modules of the standard library whose objects are opened."""


class Access(NamedTuple):
    """How one kind of thing is read, as a list, and how such a list is written back."""

    read: Callable[[Any], list[Any]]
    write: Callable[[Any, list[Any]], object] | None = None


def is_shut(file: str) -> bool:
    return is_ours(file) or is_standard(file)


def is_a(thing: object, kinds: Any) -> bool:
    """As `isinstance`, which would ask the thing for its `__class__`."""
    return issubclass(type(thing), kinds)


def _of_class(kind: type, name: str) -> Any:
    return vars(type)[name].__get__(kind)


def bases_of(kind: type) -> tuple[type, ...]:
    return tuple(_of_class(kind, "__mro__"))


def name_of(kind: type) -> str:
    return str(_of_class(kind, "__name__"))


def _module_of(thing: Any) -> str:
    if is_a(thing, ModuleType):
        name = dict_of(thing).get("__name__")
    elif type(thing) is MethodType:
        name = _module_of(thing.__func__)
    elif type(thing) is FunctionType:
        name = thing.__module__
    else:
        name = _of_class(thing if is_a(thing, type) else type(thing), "__module__")
    return name if type(name) is str else ""


def package_of(thing: object) -> str:
    return _module_of(thing).partition(".")[0]


@lru_cache(maxsize=4096)
def _fields_of(kind: type) -> dict[str, Any]:
    """The built-in descriptors of an object's slots, and of its `__dict__`."""
    return {
        name: field
        for own in (_of_class(base, "__dict__") for base in bases_of(kind))
        for name, field in own.items()
        if (type(field) is MemberDescriptorType and ("__slots__" in own or name == "__dict__"))
        or (type(field) is GetSetDescriptorType and name == "__dict__")
    }


def dict_of(thing: Any) -> dict[Any, Any]:
    """A copy of its `__dict__`, if it has one."""
    if is_a(thing, type):
        return dict(_of_class(thing, "__dict__"))
    if is_a(thing, threading.local):
        return dict(threading.local.__getattribute__(thing, "__dict__"))
    field = _fields_of(cast(Any, type(thing))).get("__dict__")
    return dict(dict.items(field.__get__(thing))) if field else {}


@lru_cache(maxsize=4096)
def is_our_class(kind: type) -> bool:
    return package_of(kind) == "banditproof"


def _file_of(kind: type) -> str | None:
    return dict_of(sys.modules.get(_module_of(kind))).get("__file__")


@lru_cache(maxsize=4096)
def is_open(kind: Any) -> bool:
    """Whether a class is the user's, or a library's whose objects may keep what they learn."""
    file = _file_of(kind)
    is_pythons = is_standard(file) if file else package_of(kind) in sys.stdlib_module_names
    return not is_pythons and package_of(kind) not in ("banditproof", "gmpy2", "numpy")


@lru_cache(maxsize=4096)
def is_own(kind: Any, home: str) -> bool:
    """Whether a class is the user's. What a library keeps on its classes is its own affair."""
    return is_open(kind) and (is_users(_file_of(kind) or "") or package_of(kind) == home)


def wrapped_function(thing: Any, home: str) -> object | None:
    """The function behind a library's decorator, such as a compiler, whose workings stay shut."""
    kind: Any = type(thing)
    if is_a(thing, type) or not callable(thing) or not is_open(kind) or is_own(kind, home):
        return None
    return dict_of(thing).get("__wrapped__")


def accesses_of(thing: Any, home: str) -> tuple[Access, ...]:
    kind: Any = type(thing)
    if kind is FunctionType or kind is ModuleType:
        file = thing.__code__.co_filename if kind is FunctionType else vars(thing).get("__file__")
        if not file or is_shut(file) or not (is_users(file) or package_of(thing) == home):
            return ()
        return (_GLOBALS if kind is FunctionType else ATTRIBUTES,)
    if issubclass(kind, type):
        return (ATTRIBUTES,) if is_own(thing, home) else ()
    accesses = accesses_to(kind)
    if accesses == (ITERATOR,):
        if kind is count and not any(map(str.isalpha, repr(thing).removeprefix("count"))):
            return (COUNT,)
        return accesses if length_hint(thing, -1) >= 0 else (OPAQUE,)
    return accesses


@lru_cache(maxsize=4096)
def accesses_to(kind: Any) -> tuple[Access, ...]:
    known = (_BY_TYPE.get(base) or _OF_NUMPY.get(_dotted(base)) for base in bases_of(kind))
    accesses = tuple(dict.fromkeys(filter(None, known)))[:1]
    if issubclass(kind, random.SystemRandom):
        return ()
    if is_open(kind) or _module_of(kind) in _HOLD_DATA or issubclass(kind, threading.local):
        return *accesses, ATTRIBUTES
    if not accesses and issubclass(kind, Iterator) and not issubclass(kind, IOBase):
        return (ITERATOR,)
    return accesses


def _dotted(kind: type) -> str:
    return f"{package_of(kind)}.{name_of(kind)}"


def _as_list(mapping: dict[Any, Any]) -> list[Any]:
    return [*mapping, *mapping.values()]


def as_dict(held: list[Any]) -> dict[Any, Any]:
    return dict(zip(held[: len(held) // 2], held[len(held) // 2 :], strict=True))


def attributes_of(thing: Any) -> dict[str, Any]:
    found = {}
    for name, field in _fields_of(cast(Any, type(thing))).items():
        if name != "__dict__":
            with suppress(AttributeError):  # the slot is empty
                found[name] = field.__get__(thing)
    for name, value in dict_of(thing).items():
        if type(name) is str:
            # From Python 3.14, a class's function for its annotations holds the class's own dict.
            is_method = is_a(value, FunctionType | staticmethod) and "annotate" not in name
            if is_method or not name.endswith("__"):
                found[name] = value
    return found


def _data(thing: Any) -> list[Any]:
    pairs, caches = attributes_of(thing).items(), _caches_of(cast(Any, type(thing)))
    return _as_list({name: value for name, value in pairs if name not in caches})


@lru_cache(maxsize=4096)
def _caches_of(kind: type) -> set[str]:
    pairs = (pair for base in bases_of(kind) for pair in dict_of(base).items())
    return {name for name, value in pairs if type(value) is cached_property}


def _set_attributes(thing: Any, held: list[Any]) -> None:
    """The base's own methods go past a frozen dataclass's guard."""
    base: Any = next(k for k in (type, threading.local, object) if is_a(thing, k))
    now, wanted = attributes_of(thing), as_dict(held)
    for key in now.keys() - wanted.keys():
        base.__delattr__(thing, key)
    for key in (key for key in wanted if now.get(key, held) is not wanted[key]):
        base.__setattr__(thing, key, wanted[key])


@lru_cache(maxsize=4096)
def names_in(code: CodeType) -> tuple[str, ...]:
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(inner, code.co_names)


def _globals(function: FunctionType) -> list[Any]:
    scope = function.__globals__
    return _as_list({name: scope[name] for name in names_in(function.__code__) if name in scope})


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


def _columns(thing: Any) -> list[Any]:
    """Plain views of an array: one for each field, if any field holds objects."""
    ndarray = import_module("numpy").ndarray
    plain = ndarray.view(thing, ndarray)
    if plain.dtype.hasobject and plain.dtype.names:
        return [column for name in plain.dtype.names for column in _columns(plain[name])]
    return [plain]


def _array(thing: Any) -> list[Any]:
    return [x for c in _columns(thing) for x in (c.flat if c.dtype.hasobject else [c.tobytes()])]


def _set_array(thing: Any, held: list[Any]) -> None:
    items = iter(held)
    for column in _columns(thing):
        if column.dtype.hasobject:
            for place in range(column.size):
                column[import_module("numpy").unravel_index(place, column.shape)] = next(items)
        else:
            column.flat = import_module("numpy").frombuffer(next(items), column.dtype)


def _items(base: Any) -> Access:
    def write(thing: Any, held: list[Any]) -> None:
        if base is array:
            base.__delitem__(thing, slice(None))
        else:
            base.clear(thing)
        (base.update if base is set else base.extend)(thing, held)

    return Access(lambda x: [*base.__iter__(x)], write)


def _entries(base: Any) -> Access:
    def write(thing: Any, held: list[Any]) -> None:
        base.clear(thing)
        for key, value in as_dict(held).items():
            base.__setitem__(thing, key, value)

    return Access(lambda x: [*base.keys(x), *base.values(x)], write)


def _generator(get: Callable[[Any], object], put: Callable[[Any, Any], object]) -> Access:
    return Access(lambda x: [pickle.dumps(get(x))], lambda x, held: put(x, pickle.loads(held[0])))


ATTRIBUTES = Access(lambda x: _as_list(attributes_of(x)), _set_attributes)
_GLOBALS = Access(_globals, _set_globals)
DATA = Access(_data)
NAMED = ATTRIBUTES, _GLOBALS, DATA

COUNT, ITERATOR = Access(lambda x: [repr(x)]), Access(lambda x: [length_hint(x)])
GENERATOR = Access(
    lambda x: [x.gi_frame.f_lasti, *x.gi_frame.f_locals.values()] if x.gi_frame else []
)
OPAQUE = Access(lambda _: [])
"""An iterator that does not show how far it has got, as `itertools.cycle` does not."""

_BY_TYPE: dict[type, Access] = {
    **{base: _items(base) for base in (list, deque, set, bytearray, array)},
    **{base: _entries(base) for base in (dict, OrderedDict)},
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
    "numpy.ndarray": Access(_array, _set_array),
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
