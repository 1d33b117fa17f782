"""Tuples of unknown length. Each item is coded as one integer, so that a solver can see it."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    INDEX,
    TRUE,
    Formula,
    Term,
    apply,
    at,
    greatest,
    ite,
    least,
    some,
    substitution,
    term,
)
from banditproof.proofs.symbolic.logic.vocabulary import UNIT, outcome
from banditproof.proofs.symbolic.python import numbers
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    ONE,
    Flag,
    Number,
    Queue,
    RefusedError,
    Value,
)

EMPTY = Queue(frozenset(), term(0), term(0))
NONE, FIRST_MEMBER = -1, -2
"""An outcome is coded as its place on the tape, and members of an enum from -2 downward."""

EACH = apply("each")
"""The place of the item that a generator is at. A queue made there has an `INDEX` of its own."""

_INTEGERS = frozenset(["int", "loose"])
_NESTED = RefusedError("it goes through one tuple of unknown length for each item of another")
MIXED = RefusedError(
    "it keeps a tuple of unknown length whose items are not all of one simple kind",
    "let it hold only integers, or only bools, outcomes or members of one enum, with None",
)


def landed(place: Term) -> Number:
    """The outcome at this place on the tape. A policy sees an `int` where it is whole."""
    return Number(outcome(place), UNIT, "exact")


def place_of(value: Value) -> Term | None:
    """The inverse of `landed`."""
    if isinstance(value, Number) and (value.bottom, value.kind) == (UNIT, "exact"):
        atom = value.top.atom
        return atom.args[0] if atom is not None and atom.op == "outcome" else None
    return None


def _coded(value: Value) -> tuple[Any, Term]:
    if value is None:
        return None, term(NONE)
    if isinstance(value, Enum) and id(value) in (members := list(map(id, type(value)))):
        return type(value), term(FIRST_MEMBER - members.index(id(value)))
    if (place := place_of(value)) is not None:
        return "outcome", place
    if isinstance(value, bool | Flag):
        return "bool", numbers.integer(value)
    if numbers.is_number(value) and (kind := numbers.number(value).kind) in _INTEGERS:
        return kind, numbers.integer(value)
    raise MIXED


def _compatible(sorts: frozenset[Any]) -> frozenset[Any]:
    if not (sorts <= {"bool", *_INTEGERS} if sorts & _INTEGERS else len(sorts - {None}) <= 1):
        raise MIXED
    return sorts


def queue(items: Sequence[Value] | Queue) -> Queue:
    if isinstance(items, Queue):
        return items
    coded = list(map(_coded, items))
    item = coded[-1][1] if coded else term(0)
    for place, (_, code) in reversed(list(enumerate(coded[:-1]))):
        item = ite(INDEX.equals(place), code, item)
    return Queue(_compatible(frozenset(sort for sort, _ in coded)), term(len(coded)), item)


def item(path: Path, items: Queue, index: Term) -> Value:
    """The index must be within the queue."""
    return decoded(path, items.sorts, at(items.item, index))


def decoded(path: Path, among: frozenset[Any], code: Term) -> Value:
    sorts = among - {None}
    if not sorts or (None in among and path.decide(code.equals(NONE))):
        return None
    if sorts & _INTEGERS:
        return Number(code, ONE, "int" if sorts == {"int"} else "loose")
    (sort,) = sorts
    if sort in ("bool", "outcome"):
        return numbers.flag(code >= 1) if sort == "bool" else landed(code)
    *others, last = sort
    return next((m for m in others if path.decide(code.equals(_coded(m)[1]))), last)


def _codes_of_constants(sorts: frozenset[Any]) -> list[int]:
    members = [m for sort in sorts if isinstance(sort, type) for m in sort]  # type: ignore[attr-defined]
    constants = [*members, *({None} & sorts), *((False, True) if "bool" in sorts else ())]
    return sorted(_coded(each)[1].constant for each in constants)


def is_a_code(sorts: frozenset[Any], code: Term) -> Formula:
    """Whether some item of these sorts has this code."""
    others = TRUE if sorts & _INTEGERS else code >= 0 if "outcome" in sorts else FALSE
    return others | some(map(code.equals, _codes_of_constants(sorts)))


def some_codes(sorts: frozenset[Any]) -> list[int]:
    """The codes of a few items of these sorts."""
    return [*_codes_of_constants(sorts), *(range(9) if sorts & {"outcome", *_INTEGERS} else ())]


def joined(first: Queue, second: Queue) -> Queue:
    sorts = _compatible(first.sorts | second.sorts)
    later = at(second.item, INDEX - first.length)
    code = ite(first.length > INDEX, first.item, later) if first.sorts else later
    return Queue(sorts, first.length + second.length, code)


def repeated(path: Path, value: Value, times: Term) -> Queue:
    if path.mapping is not None and times.value is None:
        raise _NESTED
    sort, code = _coded(value)
    numbers.require_a_length(path, least(times, 0))
    path.sizes.append(times)
    return Queue(frozenset([sort]), greatest(times, 0), code)


def sliced(items: Queue, start: Term | None, stop: Term | None) -> Queue:
    def clamped(bound: Term) -> Term:
        return ite(bound < 0, greatest(bound + items.length, 0), least(bound, items.length))

    low, high = term(0) if start is None else clamped(start), items.length
    length = high - low if stop is None else greatest(clamped(stop) - low, 0)
    return Queue(items.sorts, length, at(items.item, INDEX + low))


def mapped(path: Path, items: Queue, function: Callable[[Value], Value]) -> Queue:
    """The function is run once, on any item. So it may neither branch nor change anything."""
    if not items.sorts:
        return EMPTY
    if path.mapping is not None:
        raise _NESTED
    path.mapping, known = items.length, len(path.sizes)
    try:
        with path.frozen(may_fork=False):
            sort, code = _coded(function(item(path, items, EACH)))
    finally:
        path.mapping = None
    ends = [substitution({"each": place}) for place in (term(0), items.length)]
    path.sizes[known:] = [items.length, *(end(n) for n in path.sizes[known:] for end in ends)]
    return Queue(frozenset([sort]), items.length, substitution({"each": INDEX})(code))
