"""Truth, equality, and what can be done to tuples, lists, dicts and ranges."""

import ast
import operator
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum
from types import FunctionType, ModuleType
from typing import Any

from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    INDEX,
    TRUE,
    Formula,
    Term,
    count,
    every,
    greatest,
    ite,
    quotient,
    some,
    term,
    truth,
)
from banditproof.proofs.symbolic.python import numbers, queues
from banditproof.proofs.symbolic.python.numbers import is_number
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Flag,
    Lazy,
    MissingError,
    Modelled,
    Number,
    Object,
    Queue,
    RaisesError,
    Record,
    RefusedError,
    Simulated,
    Span,
    Token,
    Value,
    View,
    refusal,
)

LONGEST = 64
"""The most items that are gone through one by one. A longer tuple is taken to be of any length."""

Items = tuple[Value, ...] | Queue


def items_of(value: Value) -> Items | None:
    """Of a tuple, a named tuple, a list or a deque."""
    if isinstance(value, Record | Cell):
        return value.items
    return value if isinstance(value, tuple | Queue) else None


def is_unique(value: Value) -> bool:
    """Whether it is a constant that equals only itself."""
    is_plain_member = isinstance(value, Enum) and not isinstance(value, int | str)
    is_a_sentinel = isinstance(value, Object) and value.cls is object
    return (
        is_plain_member
        or is_a_sentinel
        or type(value) in (type(None), object, FunctionType, ModuleType, type)
    )


def _along(span: Span, number: Term) -> Term:
    """How far a number is from the start, in the direction of the step."""
    return number - span.start if span.step > 0 else span.start - number


def length(value: Value) -> Term:
    if (items := items_of(value)) is not None:
        return items.length if isinstance(items, Queue) else term(len(items))
    if isinstance(value, Span):
        width, stride = _along(value, value.stop), abs(value.step)
        return greatest(quotient(width + stride - 1, term(stride)), 0)
    if isinstance(value, Dictionary | View):
        return term(len(value.keys if isinstance(value, Dictionary) else value.items))
    raise refusal("the length of", value)


def is_true(value: Value) -> Formula:
    if isinstance(value, bool | Flag):
        return numbers.formula_of(value)
    if is_number(value):
        return ~numbers.number(value).top.equals(0)
    if is_unique(value) or isinstance(value, str | Enum):
        return truth(bool(value))
    if isinstance(value, Object | Simulated | Modelled):
        return TRUE
    if isinstance(value, tuple | Record | Cell | Queue | Span | Dictionary | View):
        return length(value) > 0
    raise refusal("the truth of", value)


def _family(value: Value) -> object:
    """Values of two families are never equal. `None` if that is not known of this one."""
    if is_number(value) or isinstance(value, int):
        return int
    if isinstance(value, Cell | Dictionary):
        return set if value.cls is frozenset else dict if value.cls is Counter else value.cls
    if isinstance(value, tuple | Record | Queue | Simulated):
        return tuple
    if isinstance(value, Object):
        return value.cls
    return str if isinstance(value, str) else object if is_unique(value) else None


def identical(left: Value, right: Value) -> Formula:
    if all(isinstance(side, bool | Flag) for side in (left, right)):
        return equal_numbers(left, right)
    for one, other in (left, right), (right, left):
        is_vague = isinstance(other, Number) and other.kind == "loose"
        is_known = not isinstance(other, Token)
        if is_known and (is_unique(one) or isinstance(one, Enum)):
            return truth(one is other)
        if is_known and isinstance(one, bool | Flag) and not is_vague:
            return FALSE
    raise refusal("`is` between", left, right)


def equal_numbers(left: Value, right: Value) -> Formula:
    plain = (int(side) if isinstance(side, int) else side for side in (left, right))
    return numbers.compare(operator.eq, *plain)


def _require_no_lookalike(number: Value, other: Value) -> None:
    """Refuse to set a `Fraction`, or a number of gmpy2's, beside what it may take for a number.

    gmpy2 goes by the name of a class, and `Fraction` by what is registered with `numbers`.
    """
    if not is_number(number) or numbers.number(number).kind in ("int", "loose"):
        return
    if isinstance(other, Object | Record):
        is_doubtful = other.cls is not object
    else:
        is_doubtful = (is_unique(other) or isinstance(other, Enum)) and numbers.is_accepted(other)
    if is_doubtful:
        raise refusal("an operator on", number, other)


def equal(path: Path, left: Value, right: Value) -> Formula:
    family, other = _family(left), _family(right)
    if family is None or other is None:
        raise refusal("comparing", left, right)
    if family is not other:
        _require_no_lookalike(left, right)
        _require_no_lookalike(right, left)
        return FALSE
    if family is int:
        return equal_numbers(left, right)
    if family in (str, object):
        return truth(left == right)
    first, second = items_of(left), items_of(right)
    if first is None or second is None or (isinstance(first, Queue) and isinstance(second, Queue)):
        raise refusal("comparing", left, right)
    if not path.decide(length(first).equals(length(second))):
        return FALSE
    size = len(second if isinstance(first, Queue) else first)  # type: ignore[arg-type]
    pairs = zip(exactly(path, first, size), exactly(path, second, size), strict=True)
    return every([equal(path, *pair) for pair in pairs])


def exactly(path: Path, items: Items, size: int) -> tuple[Value, ...]:
    """The items of something that is known to have this many."""
    if isinstance(items, Queue):
        return tuple([queues.item(path, items, term(place)) for place in range(size)])
    return items


def how_many(path: Path, items: Queue, test: Any) -> Term:
    """Of the items, how many the test gives a true formula for."""
    tested = queues.mapped(path, items, lambda item: numbers.flag(test(item)))
    return count(items.length, tested.item >= 1)


def contains(path: Path, container: Value, value: Value) -> Formula:
    if isinstance(container, Span):
        known = numbers.integer(value)
        if numbers.number(value).kind == "whole":  # Python looks for an `mpz` item by item
            path.sizes.append(length(container))
        offset, stride = _along(container, known), abs(container.step)
        is_on_a_step = offset.equals(stride * quotient(offset, term(stride)))
        return (offset >= 0) & (offset < _along(container, container.stop)) & is_on_a_step
    if isinstance(container, Dictionary | View):
        keys = container.keys if isinstance(container, Dictionary) else container.items
        sought = _key(value)
        return some([equal(path, key, sought) for key in keys])
    if (items := items_of(container)) is None:
        raise refusal("`in` on", container)
    if isinstance(items, Queue):
        return how_many(path, items, lambda item: equal(path, item, value)) > 0
    return some([equal(path, item, value) for item in items])


def each(path: Path, value: Value, *, at_once: bool = False) -> Iterator[Value] | Queue:
    """What a `for` goes through. `at_once` says that no other code runs between the items."""
    if isinstance(value, Lazy):
        path.change(value)
        if getattr(items := value.items, "gi_running", False):
            raise RaisesError("it goes through a generator from within that generator")
        if isinstance(items, Iterator):
            return items
        if items is None or not at_once:
            raise RefusedError(
                "it goes twice, or bit by bit, through an iterator of unknown length",
                "make a tuple of it first",
            )
        value.items = None
        return items()
    if isinstance(value, Span):
        size = length(value)
        if size.value is not None and size.value <= LONGEST:
            return (numbers.of_term(value.start + k * value.step) for k in range(size.value))
        return Queue(frozenset(["int"]), size, INDEX * value.step + value.start)
    if isinstance(value, Cell | Dictionary):
        value.serial = 0  # it must not change while it is gone through
    if isinstance(value, Dictionary) and value.is_a_mapping:
        return iter(value.keys)
    if (found := value.items if isinstance(value, View) else items_of(value)) is None:
        raise refusal("going through", value)
    return found if isinstance(found, Queue) else iter(found)


def one_by_one(path: Path, value: Value) -> Iterator[Value]:
    if not isinstance(items := each(path, value), Queue):
        return items
    if items.sorts:
        raise refusal("going through", items)
    return iter(())


def collected(path: Path, value: Value) -> Items:
    """A copy of its items."""
    items = items_of(value)
    found = each(path, value, at_once=True) if items is None else items
    if not isinstance(found, Queue):
        return tuple(found)
    path.sizes.append(found.length)
    return found


def listed(path: Path, value: Value) -> tuple[Value, ...]:
    if isinstance(items := collected(path, value), Queue):
        if items.length.value is None or items.length.value > LONGEST:
            raise refusal("going through", items)
        return exactly(path, items, items.length.value)
    return items


def joined(first: Items, second: Items) -> Items:
    if isinstance(first, tuple) and isinstance(second, tuple):
        return first + second
    return queues.joined(queues.queue(first), queues.queue(second))


def binary(path: Path, op: type, left: Value, right: Value) -> Value:
    if op in (ast.BitOr, ast.Sub) and _family(left) is _family(right) is set:
        if op is ast.BitOr:
            return set_of(path, left.cls, [*left.keys, *right.keys])
        return set_of(path, left.cls, [k for k in left.keys if place_in(path, right, k) is None])
    if op is ast.Mult and is_number(left) and items_of(right) is not None:
        left, right = right, left
    first, second, cls = items_of(left), items_of(right), _family(left)
    if first is None or cls not in (tuple, list):
        return numbers.arithmetic(path, op, left, right)
    if op is ast.Add and second is not None and _family(right) is cls:
        result = joined(first, second)
    elif op is ast.Mult and isinstance(first, tuple):
        _require_no_lookalike(right, left)
        times = numbers.integer(right)
        if times.value is not None and times.value < -sys.maxsize:
            raise RaisesError("it raises OverflowError")
        if times.value is not None and times.value <= LONGEST:
            result = first * times.value
        elif len(first) == 1:
            result = queues.repeated(path, first[0], times)
        else:
            raise RefusedError("it repeats a tuple of several items an unknown number of times")
    else:
        raise refusal("this operator on", left, right)
    return Cell(list, result) if cls is list else result


def _key(value: Value) -> Value:
    if isinstance(value, tuple | Record):
        for item in value.items if isinstance(value, Record) else value:
            _key(item)
    elif _family(value) not in (int, str, object):
        raise refusal("a key that is", value)
    return value


def place_in(path: Path, table: Dictionary, key: Value) -> int | None:
    sought = _key(key)
    matches = (path.decide(equal(path, known, sought)) for known in table.keys)
    return next((place for place, is_match in enumerate(matches) if is_match), None)


def store(path: Path, table: Dictionary, key: Value, value: Value) -> None:
    if (place := place_in(path, table, key)) is None:
        table.keys.append(key)
        table.values.append(value)
    else:
        table.values[place] = value


def set_of(path: Path, cls: type, keys: Iterable[Value]) -> Dictionary:
    """Of equal keys, such as 1 and `True`, the first is kept."""
    made = Dictionary(cls, [], [])
    for key in keys:
        store(path, made, key, None)
    return made


def place_of(path: Path, items: Items, index: Value) -> Term:
    known, size = numbers.integer(index), length(items)
    if not path.decide((-size <= known) & (known < size)):
        raise MissingError("it has an index out of range", IndexError)
    return ite(known < 0, known + size, known)


def element(path: Path, container: Value, index: Value) -> Value:
    if isinstance(container, Dictionary) and container.is_a_mapping:
        if (found := place_in(path, container, index)) is not None:
            return container.values[found]
        if container.cls is Counter:
            return 0
        raise MissingError("it raises KeyError", KeyError)
    if (items := items_of(container)) is None:
        raise refusal("an index into", container)
    place = place_of(path, items, index)
    if isinstance(items, Queue):
        return queues.item(path, items, place)
    return next((v for k, v in enumerate(items[:-1]) if path.decide(place.equals(k))), items[-1])


def set_item(path: Path, container: Value, index: Value, value: Value) -> None:
    if isinstance(container, Dictionary) and container.is_a_mapping:
        path.change(container)
        store(path, container, index, value)
    elif isinstance(container, Cell) and isinstance(items := container.items, tuple):
        path.change(container)
        place = element(path, tuple(range(len(items))), index)
        container.items = (*items[:place], value, *items[place + 1 :])
    else:
        raise refusal("setting an item of", items_of(container) or container)


def part(items: Items, start: Term | None, stop: Term | None) -> Items:
    if isinstance(items, tuple) and all(b is None or b.value is not None for b in (start, stop)):
        return items[slice(*(None if bound is None else bound.value for bound in (start, stop)))]
    return queues.sliced(queues.queue(items), start, stop)


def sliced(container: Value, start: Value, stop: Value) -> Value:
    if (items := items_of(container)) is None or _family(container) not in (tuple, list):
        raise refusal("a slice of", container)
    result = part(items, *(None if b is None else numbers.integer(b) for b in (start, stop)))
    return Cell(list, result) if isinstance(container, Cell) else result
