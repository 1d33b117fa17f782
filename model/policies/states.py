"""When two states of a policy are the same, so that the runs which reach them may be merged.

Python's `==` is too loose for that. It holds of 1, True and 1.0, of named tuples of two classes,
and of objects that differ in a field which it ignores, and a policy can tell all of those apart.
"""

import sys
from collections import deque
from collections.abc import Hashable
from functools import cached_property, lru_cache
from types import FunctionType, MemberDescriptorType
from typing import Any, NamedTuple, cast

from banditproof.model.exact import ONE

PLAIN = frozenset({int, bool, str, bytes, type(ONE), type(ONE.numerator)})
"""Two values of one of these types are the same if they are equal."""

_ABSENT = object()


class Key:
    """Stands for a state in a dict or a set. Two keys are equal if their states are the same."""

    __slots__ = ("_hash", "state")

    def __init__(self, state: Hashable) -> None:
        self.state: Any = state
        self._hash = hash(state)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and (
            self.state is other.state or is_same(self.state, other.state)
        )


def is_same(first: Any, second: Any, *, copies: bool = False) -> bool:
    """Whether two values have the same types and contents, at every depth.

    A named constant, or an object with no `==`, is the same only as itself, unless `copies` is set.
    """
    agenda: list[tuple[Any, Any]] = [((first,), (second,))]
    opened: set[tuple[int, int]] = set()
    while agenda:
        these, those = agenda.pop()
        if len(these) != len(those):
            return False
        for this, that in zip(these, those):  # noqa: B905 (the keyword doubles the cost of a call)
            if this is that:
                continue
            kind: Any = type(this)
            if kind is not type(that):
                return False
            if kind is tuple:
                agenda.append((this, that))
            elif kind in PLAIN:
                if this != that:
                    return False
            elif isinstance(this, Key):
                agenda.append(((this.state,), (that.state,)))
            elif (
                (layout := _layout(cast(Any, kind))).named
                and not copies
                and _has_a_name(layout, this, that)
            ):
                return False
            elif layout.is_bare_tuple:
                agenda.append((this, that))
            elif (pair := (id(this), id(that))) not in opened:
                opened.add(pair)
                if not (copies or layout.has_equality):
                    return False
                if layout.base is not object:
                    if (contents := _contents(layout.base, this, that)) is None:
                        return False
                    agenda.append(contents)
                agenda.append(_attributes(layout, this, that))
    return True


class _Attributes(NamedTuple):
    base: Any
    """The built-in type that holds whatever is not in an attribute."""
    has_equality: bool
    is_bare_tuple: bool
    slots: tuple[str, ...]
    caches: frozenset[str]
    named: dict[int, object]
    """The instances that the class or its module holds, by id. Code may look for one by `is`."""


def _has_a_name(layout: _Attributes, this: object, that: object) -> bool:
    return id(this) in layout.named or id(that) in layout.named


@lru_cache(maxsize=1024)
def _layout(kind: type) -> _Attributes:
    equalities = [(base, vars(base)["__eq__"]) for base in kind.__mro__ if "__eq__" in vars(base)]
    base = next(base for base, equality in equalities if not isinstance(equality, FunctionType))
    members = (pair for each in kind.__mro__ for pair in vars(each).items())
    slotted = (x for each in kind.__mro__ if "__slots__" in vars(each) for x in vars(each).items())
    module = getattr(sys.modules.get(kind.__module__), "__dict__", {})
    constants = [*module.values(), *vars(kind).values()]
    return _Attributes(
        base,
        equalities[0][0] is not object,
        base is tuple and not kind.__dictoffset__,
        tuple(name for name, member in slotted if isinstance(member, MemberDescriptorType)),
        frozenset(name for name, member in members if isinstance(member, cached_property)),
        {id(each): each for each in constants if type(each) is kind},
    )


def _contents(base: Any, this: Any, that: Any) -> tuple[Any, Any] | None:
    """The items that are still to be compared, or `None` if the two already differ."""
    if issubclass(base, tuple | list | deque | set | frozenset):  # equal sets can differ in order
        return this, that
    if issubclass(base, dict):
        return (*this, *this.values()), (*that, *that.values())
    if hasattr(base, "dtype") and hasattr(base, "tobytes"):  # numpy's arrays and scalars
        if (this.dtype, this.shape) != (that.dtype, that.shape):
            return None
        if this.dtype.hasobject:
            return [this.tolist()], [that.tolist()]
        return [this.tobytes()], [that.tobytes()]
    if base.__repr__(this) != base.__repr__(that):  # 0.0 and -0.0 are equal
        return None
    return ((), ()) if base is float or base.__eq__(this, that) is True else None


def _attributes(layout: _Attributes, this: Any, that: Any) -> tuple[list[Any], list[Any]]:
    these = [getattr(this, name, _ABSENT) for name in layout.slots]
    those = [getattr(that, name, _ABSENT) for name in layout.slots]
    if hasattr(this, "__dict__"):
        mine, theirs = vars(this), vars(that)
        for name in (mine.keys() | theirs.keys()) - layout.caches:
            these.append(mine.get(name, _ABSENT))
            those.append(theirs.get(name, _ABSENT))
    return these, those
