"""What Python's comprehensions and built-ins do to sequences of unknown length.

A comprehension's body is run once, on a slot whose number is unknown. A sum becomes a definition
by recursion, and a look-up becomes a `LastIndex`. Nothing raises: each way to raise is recorded
as a check, and the run goes on as if it had passed. These meanings are trusted.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import z3

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.proofs.kernel import COUNT, INT, REAL, KernelError, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.terms import Term
from banditproof.proofs.library.searches import LastIndex
from banditproof.proofs.library.sequences import (
    Items,
    Members,
    Omissible,
    StandIn,
    SymbolicDict,
    placeholder,
    replaced,
    unfiltered,
)


@dataclass
class TracedCall:
    """What one call did. Its sums and searches take a length, its arguments, and the open slots."""

    theory: Theory
    arguments: Sequence[Term]
    value: Any = None
    checks: list[Scalar] = field(default_factory=list)
    """The call returns if, and only if, these hold for all values of the run's variables."""
    facts: list[Scalar] = field(default_factory=list)
    """What is true of the sets that it built, for all values of the run's variables."""
    sums: list[Function] = field(default_factory=list)
    searches: list[LastIndex] = field(default_factory=list)
    listings: list[Function] = field(default_factory=list)
    """For each set that it sorted, the position of a member."""


class Tracer:
    """Each public method but `trace` stands for a piece of syntax or for a built-in."""

    def __init__(self, variables: Sequence[Term]) -> None:
        self._variables = variables
        self._slots: list[Term] = []
        self._conditions: list[Scalar] = []
        self._unread: dict[int, tuple[Term, list[int]] | None] = {}
        """By the id of its slot, the conditions under which an iterator was made, until read."""
        self._iterators: list[Items] = []

    def trace(
        self, theory: Theory, arguments: Sequence[Term], code: Callable[[], Any]
    ) -> TracedCall:
        self._trace = TracedCall(theory, arguments)
        try:
            self._trace.value = code()
        except (TypeError, AttributeError) as error:
            raise KernelError(f"the code cannot be run on unknown lengths: {error}") from error
        if any(self._unread.values()):
            raise KernelError("an iterator is never read")
        return self._trace

    @contextmanager
    def _where(self, condition: Scalar, *slots: Term) -> Iterator[None]:
        outer = self._slots, self._conditions
        self._slots, self._conditions = [*self._slots, *slots], [*self._conditions, condition]
        yield
        self._slots, self._conditions = outer

    def _everywhere(self, condition: Scalar) -> Scalar:
        whole = implies(all_of(*self._conditions), condition)
        return replaced(whole, self._slots, self._variables[: len(self._slots)])

    def _check(self, condition: Scalar) -> None:
        if condition is not True:
            self._trace.checks.append(self._everywhere(condition))

    @property
    def _scope(self) -> list[Term]:
        return [*self._trace.arguments, *self._slots]

    def _iterator(self, items: Items) -> Items:
        self._iterators.append(items)  # so that its id is not used again
        self._unread[items.slot.expr.get_id()] = items.slot, list(map(id, self._conditions))
        return items

    def _read(self, items: object) -> Items:
        """An iterator is empty the second time, so it must be read once, where it was made."""
        if not isinstance(items, Items):
            raise KernelError(f"expected a sequence of unknown length, not {type(items).__name__}")
        if (key := items.slot.expr.get_id()) in self._unread:
            made, self._unread[key] = self._unread[key], None
            if made is None or made[1] != list(map(id, self._conditions)):
                raise KernelError("an iterator may be read twice")
        return Items.of(items.slots, items.at, items.is_filled)

    def _indexed(self, items: Items) -> Items:
        if items.slot.expr.get_id() in self._unread:
            raise KernelError("an iterator has no length and no index")
        return items

    def comprehension(self, kind: str, source: object, body: Callable[[Any], Any]) -> StandIn:
        """`body(item)` gives two functions: the filter, and the element."""
        items = self._read(source)
        with self._where(items.has(items.slot), items.slot):
            test, element = body(items.item)
            kept = self.truth(test())
            with self._where(kept):
                filled = items.filled if kept is True else items.filled & kept
                result = Items(items.slot, items.slots, filled, element())
        if kind == "DictComp":
            key = placeholder(real=True)
            return SymbolicDict(result, key, self._search(result, lambda pair: pair[0] == key, key))
        if kind == "SetComp":
            return Members(result)
        return self._iterator(result) if kind == "GeneratorExp" else result

    def _search(self, items: Items, test: Callable[[Any], Scalar], *keys: Term) -> Scalar:
        trace, scope = self._trace, [*self._scope, *keys]
        holds = all_of(items.filled, test(items.item))
        search = LastIndex(
            trace.theory,
            f"search{len(trace.searches) + 1}",
            lambda *values: replaced(holds, [items.slot, *scope], values),
            [INT if term.is_integer else REAL for term in scope],
        )
        trace.searches.append(search)
        return search(items.slots, *scope)

    def loop(self, source: object, body: Callable[[Scalar, Any], Scalar], start: Scalar) -> Scalar:
        """A `for` whose body only assigns to one number."""
        items, trace, scope = self._read(source), self._trace, self._scope
        so_far, checks = placeholder(real=True), len(trace.checks)
        following = ite(items.filled, body(so_far, items.item), so_far)
        if len(trace.checks) > checks:
            raise KernelError("the body of a loop may raise")
        total = trace.theory.define(
            f"sum{len(trace.sums) + 1}",
            [COUNT, *[INT] * len(scope)],
            REAL,
            empty=lambda *values: replaced(start, scope, values),
            step=lambda this, *values: replaced(
                following, [so_far, items.slot, *scope], [this(*values), *values]
            ),
        )
        trace.sums.append(total)
        return total(items.slots, *scope)

    def truth(self, value: Any) -> Scalar:
        if isinstance(value, Items):
            return self._search(self._indexed(value), lambda _: True) >= 0
        return value if isinstance(value, Term) else bool(value)

    def negated(self, value: Any) -> Scalar:
        return negation(self.truth(value))

    def refuse(self, condition: Any) -> None:
        """`if condition: raise ...`"""
        self._check(self.negated(condition))

    def either(self, test: Any, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        """`then if test else otherwise`"""
        if isinstance(test := self.truth(test), bool):
            return then() if test else otherwise()
        with self._where(test):
            first = then()
        with self._where(negation(test)):
            second = otherwise()
        if not isinstance(first, Items):
            return ite(test, first, second)
        one, other = (unfiltered(self._indexed(side)) for side in (first, second))
        slots = ite(test, one.slots, other.slots)
        return Items.of(slots, lambda slot: ite(test, one.at(slot), other.at(slot)))

    def is_none(self, value: object) -> Scalar:
        return value.omitted if isinstance(value, Omissible) else value is None

    def contains(self, container: Any, key: Any) -> Scalar:
        return (
            container.slot_of(key) >= 0 if isinstance(container, SymbolicDict) else key in container
        )

    def subscript(self, container: Any, key: Any) -> Any:
        """A negative position counts from the end in Python. Here it fails a check."""
        if isinstance(container, SymbolicDict):
            self._check(self.contains(container, key))
            return container.pairs.at(container.slot_of(key))[1]
        if isinstance(container, Items):
            self._check(unfiltered(self._indexed(container)).has(key))
            return container.at(key)
        return container[key]

    def scalar(self, function: Callable[..., Scalar], *arguments: Any) -> Scalar:
        """A call to a function of numbers, which may branch and may raise."""
        value, raises = branched(lambda: function(*arguments))
        if not z3.is_false(raises.expr):
            self.refuse(raises)
        return value

    def call_listed(self, items: object, _: str) -> Items:
        if isinstance(items, Omissible):
            self.refuse(items.omitted)
            return items.items
        return self._read(items)

    def call_tuple(self, items: object) -> Items:
        return self._read(items)

    def call_range(self, count: Scalar) -> Items:
        return Items.of(ite(count > 0, count, 0), lambda slot: slot)

    def call_enumerate(self, source: object) -> Items:
        items = unfiltered(self._read(source))
        return self._iterator(Items.of(items.slots, lambda slot: (slot, items.at(slot))))

    def call_zip(self, first: object, second: object, *, strict: bool = False) -> Items:
        one, other = unfiltered(self._read(first)), unfiltered(self._read(second))
        self._check(not strict or one.slots == other.slots)
        slots = ite(one.slots <= other.slots, one.slots, other.slots)
        return self._iterator(Items.of(slots, lambda slot: (one.at(slot), other.at(slot))))

    def call_map(self, function: Callable[[Any], Any], items: object) -> StandIn:
        return self.comprehension("GeneratorExp", items, lambda x: (lambda: 1, lambda: function(x)))

    def call_sum(self, items: object, start: Scalar = 0) -> Scalar:
        return self.loop(items, lambda total, item: total + item, start)

    def call_all(self, source: object) -> Scalar:
        if (items := self._read(source)).item is not True:
            raise KernelError("`all` is known only of items that are plainly true")
        return items.item

    def call_set(self, items: object) -> Members:
        return Members(self._read(items))

    def call_len(self, value: Any) -> Scalar:
        """Of a set's size it is known only that, if nothing was lost, no item was repeated."""
        if isinstance(value, Items):
            return unfiltered(self._indexed(value)).slots
        if not isinstance(value, Members):
            return len(value)
        items, (i, j) = unfiltered(value.items), self._variables[:2]
        size = self._unknown("set_size", [], INT, lambda: items.slots)(*self._scope)
        repeats = all_of(items.has(i), items.has(j), items.at(i) == items.at(j), i != j)
        self._trace.facts.append(implies(size == items.slots, negation(repeats)))
        return size

    def call_sorted(self, members: object) -> Items:
        """Of a sorted set it is known that each member has one position. Examples hold only 0."""
        if not isinstance(members, Members) or not isinstance(members.items.item, Members):
            raise KernelError("`sorted` is known only of a set comprehension with two loops")
        scope, (i, j) = self._scope, self._variables[:2]
        size = self._unknown("sorted_size", [], INT, lambda: 1)(*scope)
        item = self._unknown("sorted_item", [INT], REAL, lambda: 0)
        position = self._unknown("sorted_position", [REAL], INT, lambda: 0)
        listing, inner = Items.of(size, lambda slot: item(*scope, slot)), members.items.at(i).items
        found = position(*scope, inner.at(j))
        self._trace.listings.append(position)
        self._trace.facts += [
            size >= 0,
            implies(listing.has(i), position(*scope, listing.at(i)) == i),
            implies(
                members.items.has(i) & inner.has(j),
                listing.has(found) & (listing.at(found) == inner.at(j)),
            ),
        ]
        return listing

    def _unknown(
        self, name: str, takes: list[Any], returns: Any, example: Callable[[], Scalar]
    ) -> Function:
        if self._conditions:
            raise KernelError("a set is known only outside comprehensions")
        scope = self._scope
        return self._trace.theory.function(
            name,
            [*[INT] * len(scope), *takes],
            returns,
            example=lambda *values: replaced(example(), scope, values[: len(scope)]),
        )
