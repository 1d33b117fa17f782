"""The order of numbers and tuples, and `sorted`, `min` and `max`, which rest on it."""

import operator
from collections.abc import Iterable
from itertools import combinations

from banditproof.proofs.symbolic.logic.terms import Formula, truth
from banditproof.proofs.symbolic.python import containers, numbers
from banditproof.proofs.symbolic.python.classes import MISSING
from banditproof.proofs.symbolic.python.paths import Caller, Path
from banditproof.proofs.symbolic.python.values import (
    Dictionary,
    Flag,
    Lazy,
    RaisesError,
    Record,
    RefusedError,
    Value,
    refusal,
)

MOST_SORTED = 16
"""Each order of the items that is possible is a path of its own."""


def is_less(left: Value, right: Value) -> Formula:
    """Two tuples must be comparable at every place, even one that Python would not come to."""
    if type(left) is type(right) is str:
        return truth(left < right)
    if numbers.is_number(left) and numbers.is_number(right):
        return numbers.compare(operator.lt, left, right)
    first, second = (side.items if isinstance(side, Record) else side for side in (left, right))
    if not (isinstance(first, tuple) and isinstance(second, tuple)):
        raise refusal("ordering", left, right)
    holds = truth(len(first) < len(second))
    for one, other in reversed(list(zip(first, second, strict=False))):
        holds = is_less(one, other) | ~is_less(other, one) & holds
    return holds


def _items(path: Path, given: Value, key: Value) -> tuple[Value, ...]:
    """A set's order is not known. That does not matter if any two of its items can be ordered."""
    if isinstance(given, Dictionary) and given.is_a_mapping:
        return tuple(given.keys)
    if isinstance(given, Dictionary) and key is None:
        _require_comparable(given.keys)
        return tuple(given.keys)
    return containers.listed(path, given)


def _require_comparable(values: Iterable[Value]) -> None:
    for pair in combinations(values, 2):
        is_less(*pair)


def _rank(caller: Caller, key: Value, item: Value) -> Value:
    with caller.path.frozen():
        return item if key is None else caller.call(key, item)


def in_order(
    caller: Caller, given: Value, /, *, key: Value = None, reverse: Value = False
) -> tuple[Value, ...]:
    """The items as `sorted` gives them. Any stable sort agrees, once all pairs are comparable."""
    path = caller.path
    if not isinstance(reverse, bool | Flag):
        raise refusal("a `reverse` that is", reverse)
    if len(items := _items(path, given, key)) > MOST_SORTED:
        raise RefusedError(f"it sorts more than {MOST_SORTED} items")
    ranks = [_rank(caller, key, item) for item in items]
    _require_comparable(ranks)
    falls = path.decide(containers.is_true(reverse))

    def precedes(new: int, old: int) -> bool:
        low, high = (old, new) if falls else (new, old)
        return path.decide(is_less(ranks[low], ranks[high]))

    order: list[int] = []
    for new in range(len(items)):
        order.insert(next((k for k, old in enumerate(order) if precedes(new, old)), new), new)
    return tuple(items[place] for place in order)


def extreme(
    is_max: bool,
    caller: Caller,
    first: Value,
    /,
    *others: Value,
    key: Value = None,
    default: Value = MISSING,
) -> Value:
    """The first of the least items, or of the largest."""
    path, best, leading = caller.path, default, MISSING
    if others and default is not MISSING:
        raise RaisesError("it raises TypeError, by giving a default beside several arguments")
    items: Iterable[Value]
    if others:
        items = first, *others
    elif isinstance(first, Lazy) and key is not None:  # each key comes before the next item
        items = containers.one_by_one(path, first)
    else:
        items = _items(path, first, key)
    for item in items:
        rank = _rank(caller, key, item)
        if leading is MISSING:
            best, leading = item, rank
            continue
        wins = is_less(leading, rank) if is_max else is_less(rank, leading)
        if key is None:
            best = leading = numbers.choose(path, wins, item, best)
        elif path.decide(wins):
            best, leading = item, rank
    if best is MISSING:
        raise RaisesError("it takes the least or the largest of nothing")
    return best
