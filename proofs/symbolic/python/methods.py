"""The methods of integers, tuples, lists, deques and dicts that are understood."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from functools import partial

from banditproof.proofs.symbolic.logic.terms import term
from banditproof.proofs.symbolic.logic.vocabulary import indicator
from banditproof.proofs.symbolic.python import containers, counters, messages, numbers
from banditproof.proofs.symbolic.python.paths import Caller
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Lazy,
    Opaque,
    Partial,
    Primitive,
    Queue,
    RaisesError,
    RefusedError,
    Value,
    View,
    refusal,
)


def _count(caller: Caller, container: Value, sought: Value, /) -> Value:
    items = containers.collected(caller.path, container)
    matches = partial(containers.equal, caller.path, sought)
    if isinstance(items, Queue):
        return numbers.of_term(containers.how_many(caller.path, items, matches))
    return numbers.of_term(sum([indicator(matches(item)) for item in items], term(0)))


def _index(caller: Caller, container: Value, sought: Value, /) -> int:
    for place, item in enumerate(containers.listed(caller.path, container)):
        if caller.path.decide(containers.equal(caller.path, item, sought)):
            return place
    raise RaisesError("it raises ValueError, by asking for the index of an item that is missing")


def _add(caller: Caller, table: Dictionary, key: Value, /) -> None:
    caller.path.change(table)
    containers.store(caller.path, table, key, None)


def extend(caller: Caller, cell: Cell, more: Value, /) -> None:
    """An iterator's items go in one by one, since making the next may read the list."""
    path = caller.path
    if isinstance(more, Lazy):
        parts: Iterable[containers.Items] = zip(containers.one_by_one(path, more))
    else:
        parts = [containers.collected(path, more)]
    for part in parts:
        path.change(cell)
        cell.items = containers.joined(cell.items, part)


def _append(caller: Caller, cell: Cell, item: Value, /) -> None:
    extend(caller, cell, (item,))


def _pop_left(caller: Caller, cell: Cell, /) -> Value:
    caller.path.change(cell)
    item = containers.element(caller.path, cell, 0)
    cell.items = containers.part(cell.items, term(1), None)
    return item


def _pop_right(caller: Caller, cell: Cell, /) -> Value:
    caller.path.change(cell)
    item = containers.element(caller.path, cell, -1)
    cell.items = containers.part(cell.items, None, term(-1))
    return item


def _pop(caller: Caller, cell: Cell, index: Value = -1, /) -> Value:
    if type(index) is not int or index not in (0, -1):
        raise RefusedError("it pops from the middle of a list")
    return _pop_right(caller, cell) if index else _pop_left(caller, cell)


def _get(caller: Caller, table: Dictionary, key: Value, default: Value = None, /) -> Value:
    place = containers.place_in(caller.path, table, key)
    return default if place is None else table.values[place]


def _view(shown: Callable[[Value, Value], Value], _: Caller, table: Dictionary, /) -> View:
    table.serial = 0  # the view would change with it
    return View(tuple(map(shown, table.keys, table.values)))


_METHODS: dict[type, dict[str, Callable[..., Value]]] = {
    int: {"bit_length": lambda caller, value, /: numbers.bit_length(caller.path, value)},
    str: {"join": messages.join},
    set: {"add": _add},
    tuple: {"count": _count, "index": _index},
    list: {"count": _count, "index": _index, "append": _append, "extend": extend, "pop": _pop},
    deque: {"append": _append, "extend": extend, "pop": _pop_right, "popleft": _pop_left},
    dict: {
        "get": _get,
        "keys": partial(_view, lambda key, _: key),
        "values": partial(_view, lambda _, value: value),
        "items": partial(_view, lambda *pair: pair),
    },
}
_METHODS[Counter] = _METHODS[dict] | {"total": counters.total, "most_common": counters.most_common}


def method_of(value: Value, name: str) -> Value:
    if isinstance(value, Opaque):
        return messages.method_of_a_logger(value, name)
    cls = value.cls if isinstance(value, Cell | Dictionary) else type(value)
    if isinstance(value, Queue):
        cls = tuple
    elif numbers.is_number(value) and name in _METHODS[int]:
        cls, value = int, numbers.of_term(numbers.integer(value))
    if name not in _METHODS.get(cls, ()):
        raise refusal(f"the attribute {name} of", value)
    return Partial(Primitive(_METHODS[cls][name]), (value,))
