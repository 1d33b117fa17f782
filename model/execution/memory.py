"""What a user's code can remember between calls: to see if that changes, and to put it back.

That is whatever it can reach: attributes, class attributes, closures, default arguments, caches,
random generators, and the globals that it names, also in the user's other modules. The globals of
libraries are not opened, and nor are their classes, most objects of the standard library and of
extensions, or anything that fails to be read. Those are judged only by how the code behaves.
"""

import dis
import gc
import random
import sys
from ast import literal_eval
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property, lru_cache, partial
from importlib import import_module
from importlib.util import find_spec
from itertools import count
from operator import is_
from types import (
    BuiltinMethodType,
    CodeType,
    FunctionType,
    MethodType,
    MethodWrapperType,
    ModuleType,
)
from typing import Any, NamedTuple

from banditproof.model.execution.holders import (
    ATTRIBUTES,
    CACHE,
    COUNT,
    DATA,
    DRAWN,
    GENERATOR,
    ITERATOR,
    NAMED,
    OPAQUE,
    RANDOM,
    Access,
    accesses_of,
    accesses_to,
    as_dict,
    attributes_of,
    bases_of,
    dict_of,
    is_a,
    is_our_class,
    is_own,
    is_shut,
    name_of,
    names_in,
    package_of,
    wrapped_function,
)
from banditproof.model.execution.user_code import is_users
from banditproof.model.policies.states import PLAIN

_ATOMS = frozenset(map(id, PLAIN | {float, type(None)}))


class _Holder(NamedTuple):
    name: str
    """The attribute or variable through which it was reached."""
    thing: Any
    access: Access
    held: list[Any]

    def now(self) -> list[Any]:
        try:
            return self.access.read(self.thing)
        except Exception:  # a thing that cannot be read is taken to be as it was
            return self.held

    def has_changed(self) -> bool:
        if self.access is OPAQUE:
            return True
        now, held = self.now(), self.held
        return len(now) != len(held) or not (
            all(map(is_, now, held)) or all(map(_is_same, now, held))
        )

    def changes(self) -> list[str]:
        if self.access not in NAMED:
            return [self.name]
        held, now = as_dict(self.held), as_dict(self.now())
        keys = (k for k in held | now if not _is_same(held.get(k, self), now.get(k, self)))
        return [_path(self.name, self.thing, key) for key in keys]


class Memory:
    """A shallow copy of each changeable thing that some objects, each called `self`, can reach."""

    def __init__(self, *roots: object) -> None:
        self._holders: list[_Holder] = []
        self._seen: dict[int, object] = {}
        self._walk("random", random.random)
        if "numpy" in sys.modules:
            self._walk("numpy.random", import_module("numpy.random").get_state)
        for root in roots:
            self.add(root)

    @classmethod
    def of_state(cls, state: object) -> "Memory":
        """Only the data: not its classes or functions, or the cached properties that it fills."""
        memory = cls.__new__(cls)
        memory._holders, memory._seen = [], {}
        memory._walk("state", state, only_data=True)
        return memory

    def add(self, root: object) -> None:
        """The package that a root comes from counts as the user's, even if it is installed."""
        self._walk("self", root, home=package_of(root.func if type(root) is partial else root))

    def with_draws_so_far(self) -> "Memory":
        """The same, but with random generators, and what cannot be put back, as they are now."""
        other = copy(self)
        other._seen = dict(self._seen)
        other._holders = [
            x._replace(held=x.now()) if x.access in DRAWN else x for x in self._holders
        ]
        return other

    def generators_of(self, made: object) -> "Memory":
        """The random generators that an object holds beyond those of this memory."""
        other = copy(self)
        other._holders, other._seen = [], dict(self._seen)
        other.add(made)
        other._holders, other._seen = [x for x in other._holders if x.access in RANDOM], {}
        return other

    def draw_as(self, other: "Memory") -> None:
        """Set each of these generators as its counterpart among the other's was."""
        for own, model in zip(self._holders, other._holders, strict=False):
            if own.access is model.access:
                _put_back(own._replace(held=model.held))

    def names(self) -> set[str]:
        """The globals and attributes that the functions in it mention."""
        functions = (x.thing for x in self._holders if type(x.thing) is FunctionType)
        return {name for function in functions for name in names_in(function.__code__)}

    def changed(self) -> list[str]:
        """The names of what is not as it was, or may not be. Random generators are left out."""
        return self._names(x for x in self._holders if x.access not in RANDOM)

    def drawn(self) -> list[str]:
        """Those of the random generators that have moved on."""
        return self._names(x for x in self._holders if x.access in RANDOM)

    def used_up(self) -> list[str]:
        """Those of the iterators that have moved on, and cannot be put back."""
        return self._names(x for x in self._holders if x.access in (GENERATOR, ITERATOR))

    def _names(self, holders: Iterable[_Holder]) -> list[str]:
        return list(dict.fromkeys(n for x in holders if x.has_changed() for n in x.changes()))

    @contextmanager
    def as_it_was(self) -> Iterator[None]:
        """Put back what was held, and afterwards what is held now.

        An `itertools.count` cannot be turned back, so a new one takes its place.
        """
        counts = {id(x.thing): _count(*x.held) for x in self._holders if x.access is COUNT}
        now = [x._replace(held=x.now()) for x in self._holders]
        try:
            for each in self._holders:
                held = [counts.get(id(x), x) for x in each.held] if counts else each.held
                _put_back(each._replace(held=held))
            yield
        finally:
            for each in now:
                _put_back(each)

    def _walk(self, name: str, root: object, home: str = "", *, only_data: bool = False) -> None:
        agenda = deque([(name, root)])
        while agenda:
            name, thing = agenda.popleft()
            if id(thing) in self._seen or (only_data and callable(thing)):
                continue
            try:
                if id(type(thing)) not in _ATOMS:
                    self._seen[id(thing)] = thing
                    agenda += self._open(name, thing, home, only_data=only_data)
            except Exception:  # a thing that cannot be read stays shut
                continue

    def _open(self, name: str, thing: Any, home: str, *, only_data: bool) -> list[tuple[str, Any]]:
        """Note what a thing holds, and return what it leads to."""
        if type(thing) is tuple:  # most of a state is
            return _named(name, thing)
        if (function := wrapped_function(thing, home)) is not None:
            return [(name, function)]
        name, found = name_of(thing) if is_a(thing, type) else name, []
        for access in accesses_of(thing, home):
            kept = DATA if only_data and access is ATTRIBUTES else access
            self._holders.append(holder := _Holder(name, thing, kept, kept.read(thing)))
            if kept in NAMED:
                found += [(_path(name, thing, k), x) for k, x in as_dict(holder.held).items()]
            else:
                found += _named(name, holder.held)
        return found + _parts(name, thing, home)


def _named(name: str, things: Iterable[object]) -> list[tuple[str, Any]]:
    """Atoms are left out by their class's identity, since a class need not be hashable."""
    return [(name, thing) for thing in things if id(type(thing)) not in _ATOMS]


def users_policy(policy: object) -> object | None:
    """The policy if it is not this package's, or else the first such that it is made from."""
    kind: type = type(policy)
    if not is_our_class(kind):
        return policy if callable(getattr(policy, "step", None)) else None
    inner = (users_policy(part) for part in _wrapped_by(policy) if _has_start(part))
    return next((each for each in inner if each is not None), None)


def _has_start(thing: object) -> bool:
    return any("start" in dict_of(each) for each in (thing, *bases_of(type(thing))))


def _wrapped_by(ours: object) -> Iterator[object]:
    """The policies and functions that an object of this package holds. Its tables are left shut."""
    for value in dict_of(ours).values():
        items = value if type(value) in (tuple, list) else (value,)
        if items and (_has_start(items[0]) or type(items[0]) is FunctionType):
            yield from items


def _parts(name: str, thing: Any, home: str) -> list[tuple[str, object]]:
    """What a thing leads to, besides what it holds in a way that can change."""
    kind: type = type(thing)
    parts: list[object] = []
    if kind is FunctionType:
        return [] if is_shut(thing.__code__.co_filename) else _parts_of_function(thing)
    if is_our_class(kind) and not is_a(thing, tuple):
        slots = attributes_of(thing).keys() - dict_of(thing).keys()
        parts += *_wrapped_by(thing), *(getattr(thing, slot) for slot in sorted(slots))
    elif is_a(thing, tuple | frozenset):
        parts += tuple.__iter__(thing) if is_a(thing, tuple) else frozenset.__iter__(thing)
    elif is_a(thing, MethodType | BuiltinMethodType | MethodWrapperType):
        parts += thing.__self__, getattr(thing, "__func__", None)
    elif is_a(thing, partial):
        return [(name, thing.func), (name, thing.args), *thing.keywords.items()]
    elif is_a(thing, staticmethod | classmethod):
        parts += [thing.__func__]
    elif is_a(thing, property | cached_property):
        parts += [thing.fget if is_a(thing, property) else thing.func]
    elif kind is CACHE:
        inside = gc.get_referents(thing)
        parts += [x for each in inside for x in (each.values() if type(each) is dict else [each])]
    elif is_a(thing, type):
        parts += bases_of(thing)
    elif {ITERATOR, GENERATOR} & {*accesses_to(kind)}:
        parts += [x for x in gc.get_referents(thing) if callable(x) or is_a(x, Iterator)]
    return _named(name, (*parts, kind if is_own(kind, home) else None))


def _parts_of_function(function: FunctionType) -> list[tuple[str, object]]:
    code = function.__code__
    return [
        *zip(code.co_freevars, function.__closure__ or (), strict=True),
        *zip(code.co_varnames[: code.co_argcount][::-1], (function.__defaults__ or ())[::-1]),  # noqa: B905
        *(function.__kwdefaults__ or {}).items(),
        (function.__name__, vars(function)),
        *(_imported_by(code) if is_users(code.co_filename) else ()),
    ]


def _imported_by(code: CodeType) -> Iterator[tuple[str, ModuleType]]:
    """The user's modules that a function imports as it runs. They are imported now."""
    for name in _imports(code):
        with suppress(Exception):  # the function will meet the same error, if it gets there
            spec = find_spec(name)
            if spec is not None and spec.has_location and is_users(str(spec.origin)):
                yield name, import_module(name)


@lru_cache(maxsize=4096)
def _imports(code: CodeType) -> list[str]:
    return [each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME"]


def _path(name: str, thing: object, key: str) -> str:
    """Names go one attribute deep, which is enough to find the line."""
    if is_a(thing, FunctionType):
        return key
    return f"{name}.{key}" if name.isidentifier() else name


def _is_same(first: object, second: object) -> bool:
    kind = type(first)
    return first is second or (kind is type(second) and id(kind) in _ATOMS and first == second)


def _put_back(holder: _Holder) -> None:
    if holder.access.write is not None and holder.has_changed():
        with suppress(Exception):  # as a read-only array: it is then judged as it is
            holder.access.write(holder.thing, holder.held)


def _count(shown: str) -> Iterator[Any]:
    return count(*literal_eval(f"[{shown.removeprefix('count(').removesuffix(')')}]"))
