"""The built-in and library functions that are understood. Each is known by its identity."""

import ast
import dataclasses
import math
import operator
import typing
from abc import ABCMeta
from collections import Counter, deque
from collections.abc import Callable
from enum import Enum, EnumType
from functools import partial, reduce
from types import FunctionType
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.proofs.symbolic.logic.terms import Formula, every, some
from banditproof.proofs.symbolic.python import (
    containers,
    counters,
    floats,
    iterators,
    messages,
    numbers,
    objects,
    ordering,
    queues,
    sources,
)
from banditproof.proofs.symbolic.python.classes import MISSING, is_local
from banditproof.proofs.symbolic.python.frames import Closure
from banditproof.proofs.symbolic.python.paths import Caller
from banditproof.proofs.symbolic.python.values import (
    FLOAT,
    ONE,
    Cell,
    Dictionary,
    Flag,
    Lazy,
    Number,
    Object,
    Partial,
    Primitive,
    Queue,
    RaisesError,
    Record,
    RefusedError,
    Span,
    Value,
    refusal,
)


def _length(caller: Caller, value: Value, /) -> Value:
    if isinstance(value, Span):
        numbers.require_a_length(caller.path, containers.length(value))
    return numbers.of_term(containers.length(value))


def _abs(caller: Caller, value: Value, /) -> Value:
    plain = numbers.negative(numbers.negative(numbers.number(value)))
    is_negative = numbers.compare(operator.lt, plain, 0)
    return numbers.choose(caller.path, is_negative, numbers.negative(plain), plain)


def _to_round(value: Value) -> Number:
    return numbers.number(floats.for_rounding(value))


def _ceiling(_: Caller, value: Value, /) -> Value:
    return numbers.negative(numbers.floor(numbers.negative(_to_round(value))))


def _int(caller: Caller, value: Value = 0, /) -> Value:
    known = _to_round(value)
    rounds_down = known.bottom is ONE or caller.path.decide(known.top >= 0)
    return numbers.of_term((numbers.floor(known) if rounds_down else _ceiling(caller, known)).top)


def _divmod(caller: Caller, top: Value, bottom: Value, /) -> Value:
    return tuple(numbers.arithmetic(caller.path, op, top, bottom) for op in (ast.FloorDiv, ast.Mod))


def _sum(caller: Caller, given: Value, /, start: Value = 0) -> Value:
    may_be_a_bool = isinstance(start, bool | Flag) or getattr(start, "kind", "") == "loose"
    if may_be_a_bool or not (numbers.is_number(start) or isinstance(start, tuple | Queue)):
        raise refusal("a sum that starts from", start)
    path, items = caller.path, containers.collected(caller.path, given)
    if isinstance(items, Queue):
        if not items.sorts <= {"bool"}:
            raise RefusedError(
                "it adds up a tuple of unknown length", "keep the running total in the state"
            )
        items = (numbers.of_term(containers.how_many(path, items, containers.is_true)),)
    return reduce(partial(containers.binary, path, ast.Add), items, start)


def _quantifier(is_all: bool, caller: Caller, given: Value, /) -> Value:
    def decides(item: Value) -> Formula:
        return ~containers.is_true(item) if is_all else containers.is_true(item)

    path = caller.path
    items = containers.items_of(given)
    if isinstance(items, tuple):
        return numbers.flag((every if is_all else some)(map(containers.is_true, items)))
    if isinstance(
        found := containers.each(path, given, at_once=True) if items is None else items, Queue
    ):
        counted = containers.how_many(path, found, decides)
        return numbers.flag(counted <= 0 if is_all else counted > 0)
    return any(path.decide(decides(item)) for item in found) is not is_all


def _range(_: Caller, first: Value, second: Value = MISSING, step: Value = 1, /) -> Span:
    if not (stride := numbers.integer(step).value):
        raise RefusedError("it makes a range whose step is unknown, or 0", "use a `while` loop")
    ends = (0, first) if second is MISSING else (first, second)
    return Span(numbers.integer(ends[0]), numbers.integer(ends[1]), stride)


def _sorted(caller: Caller, given: Value, /, *, key: Value = None, reverse: Value = False) -> Cell:
    return Cell(list, ordering.in_order(caller, given, key=key, reverse=reverse))


def _set(cls: type, caller: Caller, given: Value = (), /) -> Dictionary:
    path = caller.path
    keys = given.keys if isinstance(given, Dictionary) else containers.listed(path, given)
    return containers.set_of(path, cls, keys)


def _dict(caller: Caller, given: Value = (), /, **named: Value) -> Dictionary:
    path, table = caller.path, Dictionary(dict, [], [])
    if isinstance(given, Dictionary) and given.is_a_mapping:
        table = Dictionary(dict, [*given.keys], [*given.values])
    elif isinstance(given, Record) and hasattr(given.cls, "keys"):
        raise refusal("a dict of", given)
    else:
        for pair in containers.one_by_one(caller.path, given):
            if len(parts := containers.listed(path, pair)) != 2:
                raise RaisesError("it makes a dict of items that are not pairs")
            containers.store(path, table, *parts)
    for name, value in named.items():
        containers.store(path, table, name, value)
    return table


def _reversed(caller: Caller, given: Value, /) -> Lazy:
    if isinstance(given, Lazy):
        raise RaisesError("it reverses an iterator")
    return Lazy(reversed(list(containers.one_by_one(caller.path, given))))


def _map(caller: Caller, function: Value, given: Value, /) -> Lazy:
    items, call = containers.each(caller.path, given), partial(caller.call, function)
    if isinstance(items, Queue):
        return Lazy(partial(queues.mapped, caller.path, items, call))
    return Lazy(map(call, items))


def _next(caller: Caller, given: Value, default: Value = MISSING, /) -> Value:
    found = (
        next(containers.one_by_one(caller.path, given), default)
        if isinstance(given, Lazy)
        else MISSING
    )
    if found is MISSING:
        raise RaisesError("its call of next has nothing to give")
    return found


def _is_instance(caller: Caller, value: Value, cls: Value, /) -> bool:
    if isinstance(cls, tuple):
        return any(_is_instance(caller, value, each) for each in cls)
    if type(cls) not in (type, ABCMeta, EnumType):
        raise refusal("isinstance of", cls)
    if isinstance(value, Number):
        return numbers.is_instance(value, cls)
    if isinstance(value, Object | Record | Cell | Dictionary):
        if type(cls) is ABCMeta and is_local(value.cls):  # its hooks would look at our copy
            raise refusal("isinstance of an abstract class on", value)
        return issubclass(value.cls, cls)
    if isinstance(value, Flag | Queue):
        return issubclass(bool if isinstance(value, Flag) else tuple, cls)
    if numbers.is_number(value) or isinstance(value, tuple | str | Enum | None):
        return isinstance(value, cls)
    raise refusal("isinstance on", value)


def _type(_: Caller, value: Value, /) -> type:
    if isinstance(value, Flag) or (isinstance(value, Number) and value.kind == "int"):
        return bool if isinstance(value, Flag) else int
    if type(value) not in (type(None), bool, int):
        raise refusal("the type of", value)
    return type(value)


def _rational(_: Caller, value: Value, what: Value = "") -> Value:
    if isinstance(value, Number) and value.kind != "loose":
        return Number(value.top, value.bottom, "fraction")
    if isinstance(value, Number | Flag) or not (numbers.is_number(value) or type(value) is str):
        raise refusal("`rational` of", value)
    try:
        return exact.rational(value)
    except InputError as error:
        raise RaisesError(str(error)) from None


def _fraction(cls: Any, caller: Caller, top: Value, bottom: Value = MISSING, /) -> Value:
    given = (top,) if bottom is MISSING else (top, bottom)
    if all(type(each) in (int, str) for each in given):
        try:
            return cls(*given)
        except (ArithmeticError, TypeError, ValueError) as error:
            raise RaisesError(f"it raises {type(error).__name__}") from None
    over, under = map(numbers.number, (top, 1 if bottom is MISSING else bottom))
    kind = numbers.KINDS[cls]
    if kind == "Fraction" and {over.kind, under.kind} - {"loose", "int", "Fraction"}:
        raise RefusedError(  # it would keep an `mpz` as a part, which gmpy2 then refuses
            "it makes a Fraction of a number that may be one of gmpy2's",
            "apply int() to a whole number, or use rational(a) / b",
        )
    return numbers.arithmetic(caller.path, ast.Div, Number(over.top, over.bottom, kind), under)


def _partial(_: Caller, function: Value, /, *given: Value, **named: Value) -> Partial:
    is_an_object = isinstance(function, Object) and "__call__" in dir(function.cls)
    if not (
        callable(function) or is_an_object or isinstance(function, Partial | Closure | Primitive)
    ):
        raise refusal("a partial of", function)
    return Partial(function, given, named)


def _of_known_integers(function: Any, _: Caller, /, *arguments: Value) -> Value:
    if not all(type(each) is int and each >= 0 for each in arguments):
        raise refusal(f"{function.__name__} of", *arguments)
    return function(*arguments)


def _floats(*_: object) -> None:
    raise FLOAT


_FUNCTIONS: dict[Any, Callable[..., Value]] = {
    len: _length,
    min: partial(ordering.extreme, False),
    max: partial(ordering.extreme, True),
    sorted: _sorted,
    abs: _abs,
    int: _int,
    bool: lambda _, value=False, /: numbers.flag(containers.is_true(value)),
    divmod: _divmod,
    sum: _sum,
    any: partial(_quantifier, False),
    all: partial(_quantifier, True),
    tuple: lambda caller, given=(), /: containers.collected(caller.path, given),
    list: lambda caller, given=(), /: Cell(list, containers.collected(caller.path, given)),
    deque: lambda caller, given=(), /: Cell(deque, containers.collected(caller.path, given)),
    dict: _dict,
    Counter: counters.counter,
    set: partial(_set, set),
    frozenset: partial(_set, frozenset),
    range: _range,
    zip: lambda caller, /, *given: Lazy(
        zip(*[containers.one_by_one(caller.path, g) for g in given], strict=False)
    ),
    reversed: _reversed,
    map: _map,
    next: _next,
    isinstance: _is_instance,
    type: _type,
    partial: _partial,
    typing.cast: lambda _, __, value, /: value,
    dataclasses.replace: objects.replaced,
    object.__setattr__: lambda caller, target, name, value, /: objects.set_attribute(
        caller, target, name, value, raw=True
    ),
    **iterators.FUNCTIONS,
    **messages.FUNCTIONS,
    math.floor: lambda _, value, /: numbers.floor(_to_round(value)),
    math.ceil: _ceiling,
    **{each: partial(_of_known_integers, each) for each in (math.gcd, math.lcm)},
    **dict.fromkeys([float, math.log, math.log2, math.log10, math.sqrt, math.exp], _floats),
}


def model_of(function: Any) -> Callable[..., Value] | None:
    """It takes the interpreter, and then the function's own arguments."""
    if isinstance(function, type) and function in numbers.TYPES["fraction"]:
        return partial(_fraction, function)
    is_exacts = isinstance(function, FunctionType) and function.__globals__ is vars(exact)
    if is_exacts and getattr(sources.definition(function), "name", "") == "rational":
        return _rational
    return next((model for known, model in _FUNCTIONS.items() if known is function), None)
