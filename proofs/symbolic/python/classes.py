"""Which classes are understood, and how a live object becomes a value."""

import dataclasses
import sys
from abc import ABC, ABCMeta
from collections import deque
from contextlib import suppress
from enum import Enum, EnumType, IntEnum, ReprEnum, StrEnum
from functools import cache, partial
from types import (
    BuiltinFunctionType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, Generic, Protocol

from banditproof.proofs.symbolic.python import numbers, values
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Object,
    Opaque,
    Partial,
    Record,
    RefusedError,
    Value,
)

MISSING = object()

_BASES: tuple[Any, ...] = (object, ABC, Generic, Protocol)
_ENUMS = Enum, IntEnum, ReprEnum, StrEnum, int, str
_METACLASSES = type, ABCMeta, EnumType, type(Protocol)
_IS_IN_PYTHON = 1 << 9
"""The flag of a class that a `class` statement made."""

_HARMLESS = {
    *("__init__", "__post_init__", "__call__", "__repr__", "__str__", "__format__", "__doc__"),
    *("__init_subclass__", "__class_getitem__", "__annotate__", "__annotate_func__"),
    *("__getnewargs__", "__getstate__", "__setstate__", "__replace__", "__new_member__"),
}
"""The special members that a class may have, whatever they do."""

_HOOKS = {
    *(name for cls in (object, int, list, property) for name in vars(cls)),
    *("__del__", "__dict__", "__getattr__"),
} - {"__name__"}
"""Python consults these even where they are not functions, as in `__bool__ = None`."""

_PARTS_OF_A_NUMBER = "numerator", "denominator", "real", "imag"
"""A `Fraction` reads these of an integer that it is compared with."""


def is_named_tuple(cls: type) -> bool:
    """Whether `namedtuple` made it or a base, and nothing has replaced what that wrote."""
    owners = {owner_of(cls, name) for name in ("_fields", "_make", "__new__")}
    return issubclass(cls, tuple) and len(owners) == 1 and is_generated(cls.__new__)


def is_built_in(cls: type) -> bool:
    """Whether it is of the standard library, or is not written in Python."""
    is_standard = cls.__module__.partition(".")[0] in sys.stdlib_module_names
    return is_standard or not cls.__flags__ & _IS_IN_PYTHON


def is_local(cls: type) -> bool:
    """Whether it is the interpreter's copy of a class that is defined in a function."""
    return cls.__module__.startswith(f"{__package__}.")


def owner_of(cls: type, name: str) -> type | None:
    return next((base for base in cls.__mro__ if name in vars(base)), None)


def is_generated(member: object) -> bool:
    """By `dataclass`, `namedtuple`, `Enum` or `Protocol`, whose behaviour is built in here."""
    function = getattr(member, "__func__", member)
    if not isinstance(function, FunctionType):
        return False
    module = function.__globals__.get("__name__", "")
    if function.__code__.co_filename != "<string>":
        return module in ("collections", "enum", "typing")
    by_dataclass = function.__code__.co_qualname.startswith("__create_fn__.")
    return by_dataclass or module.startswith("namedtuple_")


@cache
def vet(cls: type) -> None:
    """Refuse a class on which an operator, or an attribute, could mean something unusual."""
    if type(cls) not in _METACLASSES:
        raise RefusedError(f"the class {cls.__name__} has a metaclass")
    known = _ENUMS if issubclass(cls, Enum) else (tuple,) if is_named_tuple(cls) else ()
    for base in () if cls is SimpleNamespace else cls.__mro__:
        if base in _BASES or base in known:
            continue
        if is_built_in(base):
            raise RefusedError(f"the class {base.__name__} is not understood")
        for name, member in vars(base).items():
            is_special = name.startswith("__") and name.endswith("__") and name not in _HARMLESS
            is_code = callable(member) or isinstance(member, classmethod | property)
            is_a_hook = is_special and (is_code or name in _HOOKS)
            is_a_part = issubclass(cls, int) and name in _PARTS_OF_A_NUMBER
            if is_a_part or (is_a_hook and not _is_usual(cls, base, name)):
                raise RefusedError(
                    f"the class {base.__name__} overrides {name}",
                    "use a plain method, and leave operators, equality and hashing as they are",
                )


def _is_usual(cls: type, base: type, name: str) -> bool:
    """Whether a hook that `cls` inherits from `base` does what the interpreter takes it to."""
    member, is_a_constant = vars(base)[name], issubclass(cls, tuple | Enum)
    if name == "__dict__":
        return isinstance(member, GetSetDescriptorType)
    if name == "__hash__" and member is object.__hash__:
        return not issubclass(cls, tuple | int | str)
    if name == "__hash__" and member is None:
        return not is_a_constant
    return is_generated(member) and (name in ("__new__", "__subclasshook__") or not is_a_constant)


def member_of(classes: tuple[type, ...], name: str) -> Any:
    """As it stands in the first of these that has it, with no descriptor run."""
    return next((vars(cls)[name] for cls in classes if name in vars(cls)), MISSING)


def is_slot(member: object, name: str) -> bool:
    return isinstance(member, MemberDescriptorType) and member.__name__ == name


def fields_of(cls: Any) -> tuple[dataclasses.Field[Any], ...]:
    """Of a dataclass whose `__init__` does no more than store its fields."""
    fields = dataclasses.fields(cls)
    pseudo = {*cls.__dataclass_fields__} - {field.name for field in fields}
    is_own = owner_of(cls, "__init__") is owner_of(cls, "__dataclass_fields__")
    if pseudo and not (is_own and is_generated(cls.__init__)):
        raise RefusedError(f"the dataclass {cls.__name__} may have an InitVar")
    if pseudo and not pseudo.isdisjoint(cls.__init__.__code__.co_varnames):
        raise RefusedError(f"the dataclass {cls.__name__} has an InitVar")
    return fields


def held_by(value: object) -> dict[str, Any]:
    """The attributes that a live object of a vetted class holds itself."""
    held, order = dict(getattr(value, "__dict__", {})), type(value).__mro__
    for name in {name for base in order for name in vars(base)} - {"__dict__"}:
        if is_slot(slot := member_of(order, name), name):
            held.pop(name, None)
            with suppress(AttributeError):
                held[name] = slot.__get__(value)
    return held


def lift(value: object) -> Value:
    """What a global, a default or an attribute holds now. Nothing in it may be changed."""
    cls = type(value)
    if cls.__module__.startswith(values.__package__.rpartition(".")[0]):
        return value
    if numbers.is_number(value) or cls in (str, type(None), object, FunctionType, ModuleType):
        return value
    if value.__class__ is not cls:  # a proxy, which would match the patterns of what it stands for
        return Opaque(value)
    match value:
        case type() | BuiltinFunctionType():
            return value
        case tuple() if cls is tuple:
            return tuple(map(lift, value))
        case list() | deque() if cls is list or (cls is deque and value.maxlen is None):  # type: ignore[union-attr]
            return Cell(cls, tuple(map(lift, value)), serial=0)
        case dict() if cls is dict:
            return Dictionary(cls, [*map(lift, value)], [*map(lift, value.values())], serial=0)
        case set() | frozenset() if cls in (set, frozenset):
            return Dictionary(
                cls, sorted(map(lift, value), key=repr), [None] * len(value), serial=0
            )
        case range(start=start, stop=stop, step=step):
            return values.Span(numbers.integer(start), numbers.integer(stop), step)
        case MethodType():
            return Partial(lift(value.__func__), (lift(value.__self__),))
        case partial() if cls is partial:
            keywords = {name: lift(each) for name, each in value.keywords.items()}
            return Partial(lift(value.func), lift(value.args), keywords)
    return _of_a_class(value, cls)


def _of_a_class(value: Any, cls: type) -> Value:
    try:
        vet(cls)
    except RefusedError:
        return Opaque(value)
    if isinstance(value, Enum):
        return value
    if is_named_tuple(cls):
        has_more = bool(getattr(value, "__dict__", None))
        return Opaque(value) if has_more else Record(cls, tuple(map(lift, value)))
    return Object(cls, held_by(value), serial=0)
