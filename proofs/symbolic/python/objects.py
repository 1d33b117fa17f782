"""Attributes, and the making of instances."""

import dataclasses
from collections import namedtuple
from enum import Enum
from functools import cached_property
from inspect import Parameter, Signature
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from banditproof import model
from banditproof.model.execution.user_code import is_standard
from banditproof.proofs.symbolic.python import classes, numbers
from banditproof.proofs.symbolic.python.classes import (
    MISSING,
    is_generated,
    is_slot,
    lift,
    member_of,
)
from banditproof.proofs.symbolic.python.frames import Closure, bind
from banditproof.proofs.symbolic.python.methods import method_of
from banditproof.proofs.symbolic.python.paths import Caller
from banditproof.proofs.symbolic.python.sources import changed_names
from banditproof.proofs.symbolic.python.values import (
    Modelled,
    Mutable,
    Object,
    Partial,
    Primitive,
    RaisesError,
    Record,
    RefusedError,
    Value,
    refusal,
)

_FIELD = type(vars(namedtuple("Any", "field"))["field"])
"""What reads a field of a named tuple."""


@dataclasses.dataclass(frozen=True, eq=False)
class Super:
    after: type
    of: Object | Record


def changed_global(name: str) -> RefusedError:
    return RefusedError(
        f"it reads {name}, which a `global` or `nonlocal` statement changes",
        "keep all that changes in the state",
    )


def attribute(caller: Caller, value: Value, name: str) -> Value:
    is_plain = name in ("__init__", "__post_init__") or (value, name) == (object, "__setattr__")
    if name.startswith("__") and not is_plain:
        raise RefusedError(f"the attribute {name} is not understood", "begin it with one _ at most")
    match value:
        case Modelled():
            return value.attribute(name)
        case Super(after, of) if after in of.cls.__mro__:
            order = of.cls.__mro__
            return _bound(caller, member_of(order[order.index(after) + 1 :], name), of, name)
        case Object() | Record() | Enum():
            return _of_an_instance(caller, value, name)
        case ModuleType():
            file = getattr(value, "__file__", None) or "<frozen>"
            if not is_standard(file) and name in changed_names(file):
                raise changed_global(name)
            if value is model:  # it imports each of its names when first asked
                return _present(getattr(model, name, MISSING), name)
            return _present(vars(value).get(name, MISSING), name)
        case type():
            return _of_a_class(value, name)
    if numbers.is_number(value) and name in ("numerator", "denominator"):
        return numbers.attribute(value, name)
    return method_of(value, name)


def _present(member: object, name: str) -> Value:
    if member is MISSING:
        raise RaisesError(f"it raises AttributeError for {name}")
    return lift(member)


def _of_a_class(cls: type, name: str) -> Value:
    if cls is object and name == "__setattr__":
        return object.__setattr__
    classes.vet(cls)
    if issubclass(cls, Enum) and name in cls.__members__:
        return cls.__members__[name]
    return _unbound(member_of(cls.__mro__, name), cls, name)


def _of_an_instance(caller: Caller, value: Object | Record | Enum, name: str) -> Value:
    """In Python's order: a data descriptor of the class, the instance, and then the class."""
    member = member_of(_class_of(value).__mro__, name)
    if isinstance(value, Record):
        if type(member) is _FIELD:
            return member.__get__(value.items)
        if member is tuple.count:
            return method_of(value.items, "count")
        if name == "_replace" and is_generated(member):
            return Partial(Primitive(_replaced_record), (value,))
        return _bound(caller, member, value, name)
    held = vars(value) if isinstance(value, Enum) else value.fields
    if isinstance(value, Enum) and name in ("name", "value") and member is vars(Enum)[name]:
        return lift(held[f"_{name}_"])
    if name in held and not _takes_over(member, name):
        return lift(held[name])
    return _bound(caller, member, value, name)


def _class_of(value: Object | Record | Enum) -> Any:
    return type(value) if isinstance(value, Enum) else value.cls


def _takes_over(member: object, name: str) -> bool:
    """Whether a class's member comes before what the instance holds."""
    is_data = hasattr(type(member), "__set__") or hasattr(type(member), "__delete__")
    return is_data and not is_slot(member, name)


def _bound(caller: Caller, member: Any, value: Value, name: str) -> Value:
    """A member of a class, as an instance gives it."""
    if name == "__init__" and (member is object.__init__ or is_generated(member)):
        return Partial(Primitive(_initialise), (value, member))
    if isinstance(member, FunctionType | Closure):
        return Partial(member, (value,))
    if type(member) is property:
        return caller.call(lift(member.fget), value)
    return _unbound(member, _class_of(value), name)


def _unbound(member: Any, cls: type, name: str) -> Value:
    """A member of a class, as the class gives it."""
    if type(member) is staticmethod:
        return lift(member.__func__)
    if type(member) is classmethod and isinstance(member.__func__, FunctionType):
        return Partial(member.__func__, (cls,))
    is_a_descriptor = any(hasattr(type(member), f"__{verb}__") for verb in ("get", "set", "delete"))
    if is_a_descriptor and not isinstance(member, FunctionType):
        advice = "use a plain property" if isinstance(member, cached_property) else ""
        raise RefusedError(f"the attribute {cls.__name__}.{name} is not understood", advice)
    return _present(member, name)


def is_frozen(cls: type) -> bool:
    return is_generated(member_of(cls.__mro__, "__setattr__"))


def set_attribute(caller: Caller, target: Value, name: str, value: Value, *, raw: bool) -> None:
    """`raw` is for `object.__setattr__`, which a frozen dataclass does not stop."""
    if not isinstance(target, Object) or type(name) is not str or name.startswith("__"):
        raise refusal("setting an attribute of", target)
    caller.path.change(target)
    member = member_of(target.cls.__mro__, name)
    has_room = target.cls.__dictoffset__ or is_slot(member, name)
    if (is_frozen(target.cls) and not raw) or _takes_over(member, name) or not has_room:
        raise RefusedError(f"it sets {name}, which is frozen, a property or not a slot")
    target.fields[name] = value


def instantiate(caller: Caller, cls: Any, arguments: tuple[Value, ...], named: Any) -> Value:
    classes.vet(cls)
    if issubclass(cls, Enum) or getattr(cls, "_is_protocol", False):
        raise RefusedError(f"calling {cls.__name__} is not understood")
    if getattr(cls, "__abstractmethods__", None):
        raise RaisesError(f"it makes an instance of the abstract class {cls.__name__}")
    if classes.is_named_tuple(cls):
        if cls.__init__ is not object.__init__:
            raise RefusedError(f"the named tuple {cls.__name__} has an __init__")
        defaults = dict(
            zip(cls._fields[::-1], (cls.__new__.__defaults__ or ())[::-1], strict=False)
        )
        given = bind(_signature(cls._fields), arguments, named, defaults)
        return Record(cls, tuple(lift(given[name]) for name in cls._fields))
    if cls is SimpleNamespace and not arguments:
        return Object(cls, dict(named))
    made = Object(cls)
    if caller.call(attribute(caller, made, "__init__"), *arguments, **named) is not None:
        raise RaisesError("its __init__ returns something")
    return made


def _signature(names: Any, keyword_only: Any = ()) -> Signature:
    kinds = (names, Parameter.POSITIONAL_OR_KEYWORD), (keyword_only, Parameter.KEYWORD_ONLY)
    return Signature([Parameter(name, kind) for group, kind in kinds for name in group])


def _initialise(caller: Caller, made: Any, init: Any, /, *arguments: Value, **named: Value) -> None:
    """What `object.__init__` does, or the `__init__` that `dataclass` wrote."""
    owner: Any = next(cls for cls in made.cls.__mro__[::-1] if vars(cls).get("__init__") is init)
    if owner is object and not (arguments or named):
        return
    is_own = init.__qualname__ == f"{owner.__qualname__}.__init__"
    if not (is_own and "__dataclass_fields__" in vars(owner)):
        raise RefusedError(f"the __init__ of {owner.__name__} is not understood here")
    fields, unset = classes.fields_of(owner), dataclasses.MISSING
    code = init.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    taken = names[1 : code.co_argcount], names[code.co_argcount :]
    optional = {f.name: unset for f in fields if (f.default, f.default_factory) != (unset, unset)}
    given = bind(_signature(*taken), arguments, named, optional)
    used = {*code.co_names, *code.co_consts}
    for field in (each for each in fields if each.name in used):  # the class holds the others
        if (value := given.get(field.name, unset)) is unset:
            is_made = field.default_factory is not unset
            value = caller.call(lift(field.default_factory)) if is_made else field.default
        set_attribute(caller, made, field.name, lift(value), raw=owner.__dataclass_params__.frozen)
    if "__post_init__" in used:
        caller.call(attribute(caller, made, "__post_init__"))


def _replaced_record(_: Caller, record: Record, /, **changes: Value) -> Record:
    if not changes.keys() <= {*record.cls._fields}:
        raise RaisesError("it replaces a field that the named tuple lacks")
    pairs = zip(record.cls._fields, record.items, strict=True)
    return Record(record.cls, tuple(changes.get(name, item) for name, item in pairs))


def replaced(caller: Caller, value: Mutable, /, **changes: Value) -> Value:
    """`dataclasses.replace`."""
    if not (isinstance(value, Object) and dataclasses.is_dataclass(value.cls)):
        raise refusal("`replace` on", value)
    if any(not f.init and f.name in changes for f in classes.fields_of(value.cls)):
        raise RaisesError("it replaces a field that has init=False")
    names = [f.name for f in classes.fields_of(value.cls) if f.init and f.name not in changes]
    kept = {name: attribute(caller, value, name) for name in names}
    return caller.call(value.cls, **changes, **kept)
