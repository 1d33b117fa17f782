"""Stand-ins for Python's sequences, dicts and sets, when their length is unknown.

A sequence is a row of slots, and a filter empties slots without moving the rest. What is in a slot
is given once, in terms of the slot's number. Python's own operations fail on a stand-in, so code
can use one only through `comprehensions.Tracer`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Never, Self

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import KernelError
from banditproof.proofs.kernel.nodes import substitute
from banditproof.proofs.kernel.terms import Term, convert


@dataclass(frozen=True, eq=False)
class StandIn:
    """A value that is made of terms. It has no truth value, equality or hash to be misread."""

    def _refuse(self, *_: object) -> Never:
        raise KernelError(f"Python cannot test or compare a stand-in ({type(self).__name__})")

    __bool__ = __eq__ = __hash__ = _refuse


def replaced(value: Any, old: Sequence[Term], new: Sequence[Scalar]) -> Any:
    """The value, with `new` in place of the symbols `old` in each of its terms."""
    if isinstance(value, Term):
        exprs = [convert(term, symbol.expr.sort()) for symbol, term in zip(old, new, strict=True)]
        return Term(substitute(value.expr, [symbol.expr for symbol in old], exprs))
    if isinstance(value, tuple):
        items = [replaced(item, old, new) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    if isinstance(value, StandIn):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        return replace(value, **{name: replaced(part, old, new) for name, part in parts.items()})
    return value


def placeholder(*, real: bool = False) -> Term:
    """A symbol of no theory. It must be replaced before a statement or a definition can hold it."""
    return Term(z3.FreshReal() if real else z3.FreshInt())


@dataclass(frozen=True, eq=False)
class Items(StandIn):
    """A tuple, list or iterator. `filled` and `item` speak of the slot whose number is `slot`."""

    slot: Term
    slots: Scalar
    filled: Scalar
    item: Any

    @classmethod
    def of(
        cls,
        slots: Scalar,
        item: Callable[[Term], Any],
        filled: Callable[[Term], Scalar] = lambda _: True,
    ) -> Self:
        slot = placeholder()
        return cls(slot, slots, filled(slot), item(slot))

    def at(self, slot: Scalar) -> Any:
        return replaced(self.item, [self.slot], [slot])

    def is_filled(self, slot: Scalar) -> Scalar:
        return replaced(self.filled, [self.slot], [slot])

    def has(self, slot: Scalar) -> Scalar:
        within = (slot >= 0) & (slot < self.slots)
        return within if self.filled is True else within & self.is_filled(slot)


def unfiltered(items: object) -> Items:
    """Only where no slot is empty is a slot's number also its item's position."""
    if not isinstance(items, Items) or items.filled is not True:
        raise KernelError("positions are known only in a sequence that has not been filtered")
    return items


@dataclass(frozen=True, eq=False)
class Omissible(StandIn):
    """An argument that is `None` where `omitted` holds."""

    omitted: Scalar
    items: Items


@dataclass(frozen=True, eq=False)
class SymbolicDict(StandIn):
    """A dict. `found` is the last slot of `pairs` whose key is `key`, or −1."""

    pairs: Items
    key: Term
    found: Term

    def slot_of(self, key: Scalar) -> Scalar:
        return replaced(self.found, [self.key], [key])


@dataclass(frozen=True, eq=False)
class Members(StandIn):
    """The set of the numbers in a sequence, or in a sequence of sequences."""

    items: Items
