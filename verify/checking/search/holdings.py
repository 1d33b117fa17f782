"""The values that a user's code holds, and the outcomes that they suggest."""

import numbers
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ONE, Exact, Rational
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.faults import is_users

_MOST_VALUES, _MOST_ITEMS, _MOST_CONSTANTS = 2_000, 32, 60
_HUGE = 10**30
_ALWAYS: tuple[Exact, ...] = (
    *(2, ONE / 2, 3, ONE / 3, ONE * 7 / 2, 10, 257, 1_001, 10**6 + 1, 2**64 + 1, _HUGE + ONE / 3),
    *(ONE / 1_001, ONE / _HUGE, 1 - ONE / _HUGE, 1 + ONE / _HUGE),
)
"""Among them are numbers that a byte, a machine word, a float and a decimal cannot hold."""


def odd_outcomes(contract: Transformation) -> list[Exact]:
    """Outcomes besides 0 and 1: very large, very fine, and near the numbers in the code.

    The plainest come first, so that a counterexample has one of those if it can.
    """
    held = dict.fromkeys(n for value in held_by(contract) for n in _numbers(value))
    constants = list(islice(held, _MOST_CONSTANTS))
    wholes = (c + more for more in (0, 1, -1) for c in constants)
    near = (c * (1 + ONE / apart) for apart in (1_000, -1_000) for c in constants)
    found = (*_ALWAYS[:2], *wholes, *_ALWAYS, *near)
    return list(dict.fromkeys(exact.outcome(n) for n in found if n > 0 and n != 1))


def _numbers(value: object) -> Iterator[Rational]:
    """A float stands both for the decimal that was written, and for its own binary value."""
    with suppress(InputError, LimitError):
        meanings = []
        if type(value) is float:
            meanings = [exact.rational(repr(value)), exact.from_float(value)]
        elif issubclass(type(value), numbers.Rational | Decimal | str):
            meanings = [exact.rational(value)]
        yield from (abs(n) for n in meanings if ONE / _HUGE**2 <= abs(n) <= _HUGE**2)


def held_by(root: object) -> Iterator[Any]:
    """Its attributes, and the constants and variables that its code names, the nearest first."""
    queue, seen = deque([root]), {id(root): root}
    while queue and len(seen) <= _MOST_VALUES:
        for part in _parts(queue.popleft()):
            if id(part) not in seen:
                seen[id(part)] = part
                queue.append(part)
                yield part


def _parts(value: Any) -> Iterable[Any]:
    """Containers and attributes are read directly, so that none of the user's code is run."""
    kind = type(value)
    if kind is FunctionType:
        return _of_a_function(value)
    if kind is MethodType:
        return value.__self__, value.__func__
    if kind in (staticmethod, classmethod):
        return (value.__func__,)
    if kind is property:
        return (value.fget,)
    if kind is partial:
        return value.func, value.args, value.keywords
    if kind is Transformation:
        return value.function, *value.links, *value.parameters.values()
    if kind is dict:
        return [part for pair in islice(value.items(), _MOST_ITEMS) for part in pair]
    if kind in (set, frozenset):
        return sorted(each for each in value if type(each) in (int, float))[:_MOST_ITEMS]
    if issubclass(kind, type):
        return [*value.__bases__, *_public(vars(value))]
    for sequence in tuple, list:
        if issubclass(kind, sequence):
            return list(islice(sequence.__iter__(value), _MOST_ITEMS))
    if kind is ModuleType or kind.__module__ == "builtins":
        return ()
    return [*_attributes(value).values(), kind]


def _attributes(value: object) -> dict[str, Any]:
    try:
        return dict(object.__getattribute__(value, "__dict__"))
    except AttributeError:
        return {}


def _public(members: Any) -> list[Any]:
    """Of the special members, only methods: the rest are Python's own bookkeeping."""
    return [v for name, v in members.items() if name[:2] != "__" or type(v) is FunctionType]


def _of_a_function(function: FunctionType) -> Iterator[Any]:
    yield _attributes(function).get("__wrapped__")
    if not is_users(function.__code__.co_filename):
        return
    codes = [function.__code__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        named = [function.__globals__.get(name) for name in code.co_names]
        yield from (*named, *code.co_consts)
        for module in (each for each in named if type(each) is ModuleType):
            yield from map(vars(module).get, code.co_names)
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # a variable that was never assigned
            continue
    yield from (function.__defaults__, function.__kwdefaults__)
