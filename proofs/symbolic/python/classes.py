"""Which classes are understood, and how a live object becomes a value."""

import dataclasses
import sys
from abc import ABC, ABCMeta
from collections import deque
from enum import Enum, EnumType, IntEnum, ReprEnum, StrEnum
from functools import cache, partial
from types import (
    BuiltinFunctionType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, Generic, Protocol

from banditproof.proofs.symbolic.python import numbers, values
from banditproof.proofs.symbolic.python.sources import is_standard
from banditproof.proofs.symbolic.python.values import (
    Bound,
    Cell,
    Instance,
    Record,
    RefusedError,
    Table,
    Unknown,
    Value,
)

MISSING = object()

_BASES: tuple[Any, ...] = (object, ABC, Generic, Protocol, SimpleNamespace)
_ENUMS = Enum, IntEnum, ReprEnum, StrEnum, int, str
_METACLASSES = type, ABCMeta, EnumType, type(Protocol)
_HARMLESS = {
    "__init__",
    "__post_init__",
    "__call__",
    "__repr__",
    "__str__",
    "__format__",
    "__init_subclass__",
}
_GENERATED = {
    "__eq__",
    "__hash__",
    "__lt__",
    "__le__",
    "__gt__",
    "__ge__",
    "__new__",
    "__replace__",
}
_GENERATED |= {"__setattr__", "__delattr__", "__getnewargs__", "__getstate__", "__setstate__"}
_GENERATED |= {"__subclasshook__", "__class_getitem__", "__annotate__"}


def is_named_tuple(cls: type) -> bool:
    return issubclass(cls, tuple) and hasattr(cls, "_fields")


def is_generated(member: object) -> bool:
    """By `dataclass`, `namedtuple` or `Enum`, whose behaviour the interpreter has built in."""
    function = getattr(member, "__func__", member)
    return isinstance(function, FunctionType) and is_standard(function.__code__.co_filename)


@cache
def vet(cls: type) -> None:
    """Refuse a class on which an operator, or an attribute, could mean something unusual."""
    if type(cls) not in _METACLASSES:
        raise RefusedError(f"the class {cls.__name__} has a metaclass")
    known = _BASES + _ENUMS * issubclass(cls, Enum) + (tuple,) * is_named_tuple(cls)
    for base in (base for base in cls.__mro__ if base not in known):
        is_in_python = base.__flags__ & 1 << 9
        if not is_in_python or base.__module__.partition(".")[0] in sys.stdlib_module_names:
            raise RefusedError(f"the class {base.__name__} is not understood")
        for name, member in vars(base).items():
            is_special = name.startswith("__") and name.endswith("__") and name not in _HARMLESS
            is_code = callable(member) or isinstance(member, classmethod | property)
            is_default = name == "__hash__" and member is object.__hash__
            if (
                is_special
                and is_code
                and not (is_default or (name in _GENERATED and is_generated(member)))
            ):
                raise RefusedError(
                    f"the class {base.__name__} overrides {name}",
                    "use a plain method, and leave operators, equality and hashing as they are",
                )


def member_of(classes: tuple[type, ...], name: str) -> Any:
    """As it stands in the first of these that has it, with no descriptor run."""
    return next((vars(cls)[name] for cls in classes if name in vars(cls)), MISSING)


def fields_of(cls: Any) -> tuple[dataclasses.Field[Any], ...]:
    """Of a dataclass whose `__init__` does no more than store its fields."""
    fields = dataclasses.fields(cls)
    pseudo = {*cls.__dataclass_fields__} - {field.name for field in fields}
    if pseudo & {*cls.__init__.__code__.co_varnames}:
        raise RefusedError(f"the dataclass {cls.__name__} has an InitVar")
    return fields


def lift(value: object) -> Value:
    """What a global, a default or an attribute holds now. Nothing in it may be changed."""
    cls = type(value)
    if cls.__module__.startswith(values.__package__.rpartition(".")[0]):
        return value
    if numbers.kind_of_type(cls) or cls in (str, type(None), object, FunctionType, ModuleType):
        return value
    match value:
        case type() | BuiltinFunctionType():
            return value
        case tuple() if cls is tuple:
            return tuple(map(lift, value))
        case list() | deque() if cls is list or (cls is deque and value.maxlen is None):  # type: ignore[union-attr]
            return Cell(cls, tuple(map(lift, value)), serial=0)
        case dict() if cls is dict:
            return Table(cls, [*map(lift, value)], [*map(lift, value.values())], serial=0)
        case set() | frozenset() if cls in (set, frozenset):
            return Table(cls, sorted(map(lift, value), key=repr), [None] * len(value), serial=0)
        case range() if value.step == 1:
            return values.Span(numbers.integer(value.start), numbers.integer(value.stop))
        case MethodType():
            return Bound(lift(value.__func__), (lift(value.__self__),))
        case partial() if cls is partial:
            keywords = {name: lift(each) for name, each in value.keywords.items()}
            return Bound(lift(value.func), lift(value.args), keywords)
    return _of_a_class(value, cls)


def _of_a_class(value: Any, cls: type) -> Value:
    try:
        vet(cls)
    except RefusedError:
        return Unknown(value)
    if isinstance(value, Enum):
        return value
    if is_named_tuple(cls):
        has_more = bool(getattr(value, "__dict__", None))
        return Unknown(value) if has_more else Record(cls, tuple(map(lift, value)))
    members = (pair for base in cls.__mro__ for pair in vars(base).items())
    slots = [name for name, member in members if isinstance(member, MemberDescriptorType)]
    fields = {name: getattr(value, name) for name in slots if hasattr(value, name)}
    return Instance(cls, fields | getattr(value, "__dict__", {}), serial=0)
