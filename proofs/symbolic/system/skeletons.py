"""A state is a skeleton, of which there are few, with an integer variable at each leaf."""

import dataclasses
from enum import Enum
from typing import Any, NamedTuple

from banditproof.proofs.symbolic.logic.terms import INDEX, Formula, Term, apply, term
from banditproof.proofs.symbolic.logic.vocabulary import Runs, is_fixed
from banditproof.proofs.symbolic.python import numbers, queues
from banditproof.proofs.symbolic.python.classes import lift, member_of
from banditproof.proofs.symbolic.python.objects import is_frozen
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    ArmNumber,
    Dictionary,
    Flag,
    Number,
    Object,
    Queue,
    Record,
    RefusedError,
    Simulated,
    Token,
    Value,
    refusal,
    serials,
)

MOST_FLAGS, MOST_INTEGERS = 4, 8
"""A longer tuple of like items is taken to be of any length, and so is an empty one."""

_BULKY = "tuple", "record", "instance", "token", "simulation"
"""A long tuple of these is a queue too, but not one that can be reasoned about."""


class Skeleton(NamedTuple):
    kind: str
    detail: Any = None
    parts: tuple["Skeleton", ...] = ()


def freeze(path: Path, value: Value, name: str, values: dict[str, Term]) -> Skeleton:
    """Puts the term for each leaf in `values`, under a name that starts with this one."""

    def parts(items: Any) -> tuple[Skeleton, ...]:
        return tuple(freeze(path, lift(v), f"{name}.{k}", values) for k, v in enumerate(items))

    match value := _widened(value):
        case Flag(formula):
            return Skeleton("constant", (bool, path.decide(formula)))
        case Enum():  # two members can be equal
            return Skeleton("constant", (id(value), value))
        case None | bool() | str():
            return Skeleton("constant", (type(value), value))
        case ArmNumber(arm):
            return Skeleton("arm", arm.value)
        case Token(steps):
            values[f"{name}.steps"] = steps
            return Skeleton("token")
        case Simulated(horizon, stopped, steps, deposits) if is_fixed(horizon):
            values[f"{name}.steps"] = steps
            named = zip(names_of_deposits(name, len(deposits)), deposits, strict=True)
            values.update(() if stopped else named)
            return Skeleton("simulation", (horizon, stopped))
        case Queue(sorts, length, item):
            values.update({f"{name}.length": length, f"{name}.item": item} if sorts else {})
            return Skeleton("queue", sorts)
        case tuple():
            found = parts(value)
            if len(found) > MOST_FLAGS and len({*found}) == 1 and found[0].kind in _BULKY:
                raise queues.MIXED
            return Skeleton("tuple", None, found)
        case Record(cls, items) if cls.__hash__ is not None:
            return Skeleton("record", cls, parts(items))
        case Dictionary(cls, keys) if cls is frozenset:
            return Skeleton("frozenset", None, tuple(sorted(map(_member, keys), key=_order)))
        case Object(cls, fields) if _is_a_value(cls, fields):
            names = tuple(field.name for field in dataclasses.fields(cls) if field.name in fields)
            return Skeleton("instance", (cls, names), parts(map(fields.get, names)))
    if type(value) is object:
        return Skeleton("constant", (object, value))
    if (place := queues.place_of(value)) is not None:
        values[name] = place
        return Skeleton("outcome")
    if not numbers.is_number(value):
        what = str(refusal("a state, or a variable of a loop, that holds", value))
        raise RefusedError(what, "use tuples, and frozen dataclasses that compare all their fields")
    if not is_fixed((known := numbers.number(value)).bottom):
        raise RefusedError("it keeps a fraction whose denominator varies", "keep two integers")
    values[name] = known.top
    return Skeleton("number", (known.kind, known.bottom))


def _member(value: Value) -> Skeleton:
    """Only constants are kept in a set, since two variables might come to be equal."""
    if isinstance(value, Enum):
        return Skeleton("constant", (id(value), value))
    if type(value) in (type(None), bool, int, str):
        return Skeleton("constant", (type(value), value))
    if isinstance(value, Number) and value.kind == "int" and value.top.value is not None:
        return Skeleton("constant", (int, value.top.value))
    error = refusal("a frozenset in a state that holds", value)
    raise RefusedError(str(error), "let it hold only arms, strings, enums and known integers")


def _order(member: Skeleton) -> tuple[str, str]:
    _, value = member.detail
    return type(value).__name__, value._name_ if isinstance(value, Enum) else repr(value)


def names_of_deposits(simulation: str, arms: int) -> list[str]:
    name = f"{simulation}.deposits"
    return [f"{name}.{arm}" for arm in range(arms)] if arms > 1 else [name]


def _widened(value: Value) -> Value:
    if isinstance(value, tuple) and not 0 < len(value) <= MOST_FLAGS:
        try:
            queue = queues.queue(value)
        except RefusedError:
            return value
        return queue if "int" not in queue.sorts or len(value) > MOST_INTEGERS else value
    return value


def _is_a_value(cls: type, fields: dict[str, Value]) -> bool:
    """Whether it is frozen, and two that are equal hold the same. Evaluators merge those."""
    if not ("__dataclass_fields__" in vars(cls) and cls.__hash__ is not None):
        return False
    declared = dataclasses.fields(cls)
    is_whole = fields.keys() <= {field.name for field in declared} and all(
        field.compare and (field.name in fields or _is_left_to_the_class(cls, field))
        for field in declared
    )
    compares = "__eq__" in vars(cls) or member_of(cls.__mro__, "__eq__") is object.__eq__
    return is_frozen(cls) and compares and is_whole


def _is_left_to_the_class(cls: type, field: dataclasses.Field[Any]) -> bool:
    return not field.init and member_of(cls.__mro__, field.name) is field.default


def is_well_formed(runs: Runs, simulation: Simulated) -> Formula:
    """What `clock_lemma` shows of every simulation that a clock gives."""
    steps, last = simulation.steps, runs.last_step(simulation.horizon)
    if simulation.stopped:
        return steps.equals(last)
    return (steps >= 0) & (steps < last) & ~runs.is_starved(steps - 1, simulation.deposits)


def thaw(
    path: Path, runs: Runs, skeleton: Skeleton, name: str, places: dict[int, tuple[str, Value]]
) -> Value:
    """Any value with this skeleton. `places` gets the name of each part, by its identity."""
    kind, detail, _ = skeleton
    parts = tuple(
        thaw(path, runs, part, f"{name}.{k}", places) for k, part in enumerate(skeleton.parts)
    )
    value: Value = parts
    match kind:
        case "constant":
            return detail[1]
        case "arm":
            value = ArmNumber(term(detail))
        case "token":
            value = Token(apply(f"{name}.steps"))
            path.assume(value.steps >= 0)
        case "simulation":
            names = names_of_deposits(name, runs.arms)
            deposits = tuple(term(0) if detail[1] else apply(each) for each in names)
            value = Simulated(detail[0], detail[1], apply(f"{name}.steps"), deposits)
            path.assume(is_well_formed(runs, value))
        case "queue" if detail:
            value = Queue(detail, apply(f"{name}.length"), apply(f"{name}.item", INDEX))
            path.assume(value.length >= 0)
        case "queue":
            value = dataclasses.replace(queues.EMPTY)
        case "record":
            value = Record(detail, parts)
        case "frozenset":
            value = Dictionary(frozenset, [*parts], [None] * len(parts), serial=0)
        case "instance":
            value = Object(detail[0], dict(zip(detail[1], parts, strict=True)), serial=0)
            path.copied[value.cls] = next(serials)
        case "outcome":
            value = queues.landed(apply(name))
        case "number":
            value = Number(apply(name), detail[1], detail[0])
    places[id(value)] = name, value
    return value
