"""Sums and `every` over a range of integers, written inline, with the lemmas to argue about them.

None of this is trusted: it only writes definitions and inductions, which the kernel checks. A sum
becomes a function of each part of its term that does not mention the index. Two sums of the same
form share that function, so an instance of a theorem about one is a fact about the other.

A lemma here says "the claim holds, or it fails at this index". Facts about that one index then
finish the argument, and so no obligation needs a quantifier.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count as counter
from typing import TypeAlias

import z3

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.kinds import Sort
from banditproof.proofs.kernel.nodes import Expr, Node, calls, node_of, substitute, symbols
from banditproof.proofs.kernel.terms import Term, convert, lift
from banditproof.proofs.kernel.theory import Fact

Facts: TypeAlias = list[Theorem | Fact]
Indexed: TypeAlias = Callable[[Scalar], Scalar]
Because: TypeAlias = Callable[[Scalar], Iterable[Theorem | Fact]]
"""The facts that are needed about one index."""

_FRESH = counter()


def _hole(sort: Expr = INT.sort) -> Expr:
    return z3.Const(f"hole!{next(_FRESH)}", sort)


@cache
def _numbered(name: str, number: int, sort: Expr) -> Node:
    return node_of(z3.Const(f"{name}!{number}", sort))


def _parted(
    nodes: Iterable[Node], holes: Mapping[Node, Node], stand_in: Callable[[Node], Node]
) -> list[Node]:
    """Rename the holes, and apply `stand_in` to each largest part that mentions none."""
    mentions = dict.fromkeys(holes, True)

    def has_hole(node: Node) -> bool:
        if node not in mentions:
            mentions[node] = any(map(has_hole, node.children))
        return mentions[node]

    def parted(node: Node) -> Node:
        if not has_hole(node):
            return stand_in(node)
        return holes.get(node) or node.with_children(map(parted, node.children))

    return list(map(parted, nodes))


@dataclass(frozen=True)
class _Template:
    """Some expressions, apart from the parts that mention no hole."""

    nodes: list[Node]
    holes: list[Node]
    slots: list[Node]
    parts: list[Term]

    @classmethod
    def of(cls, exprs: Sequence[Expr], holes: Sequence[Expr], *, merge: bool) -> "_Template":
        """Without `merge`, the form is the same whatever is substituted into the parts."""
        slots: list[Node] = []
        parts: list[Node] = []

        def slot(part: Node) -> Node:
            if merge and all(call.children for call in calls(part.expr)):
                return part
            if merge and part in parts:
                return slots[parts.index(part)]
            parts.append(part)
            slots.append(_numbered("slot", len(slots), part.expr.sort()))
            return slots[-1]

        renamed = {
            node_of(hole): _numbered("index", k, hole.sort()) for k, hole in enumerate(holes)
        }
        bare = _parted(map(node_of, exprs), renamed, slot)
        return cls(bare, list(renamed.values()), slots, [Term(part.expr) for part in parts])

    @property
    def key(self) -> tuple[Hashable, ...]:
        return (*self.nodes, *self.slots)

    @property
    def kinds(self) -> list[Sort]:
        return [Sort(slot.expr.sort()) for slot in self.slots]

    def filled(self, place: int, holes: Sequence[Scalar], parts: Sequence[Scalar]) -> Scalar:
        old = [*self.holes[: len(holes)], *self.slots]
        pairs = zip([*holes, *parts], old, strict=True)
        new = (node_of(convert(value, at.expr.sort())) for value, at in pairs)
        return Term(self.nodes[place].replacing(old, new).expr)


class Ranges:
    """One for each theory. `over(n)` is the range 0, ..., n − 1."""

    def __init__(self, theory: Theory) -> None:
        self._theory, self._numbers = theory.section("ranges"), counter()
        self._folds: dict[Hashable, Function] = {}
        self._lemmas: dict[Hashable, tuple[Theorem, Function | None]] = {}

    def over(self, count: Scalar, weight: Indexed | None = None) -> "Range":
        return Range(self, count, weight)

    def closed(self, name: str, arity: int, of: Callable[..., Scalar]) -> Callable[..., Scalar]:
        """A closed abbreviation for a function of integers, which may mention variables too."""
        holes = [_hole() for _ in range(arity)]
        body, ids = lift(of(*map(Term, holes))), {hole.get_id() for hole in holes}
        free = [leaf for leaf in symbols(body) if z3.is_const(leaf) and leaf.get_id() not in ids]
        function = self._theory.abbreviation(
            f"{name}_{next(self._numbers)}",
            [Sort(leaf.sort()) for leaf in (*holes, *free)],
            Sort(body.sort()),
            lambda *values: Term(substitute(body, [*holes, *free], list(map(lift, values)))),
            closed=True,
        )
        return lambda *values: function(*values, *map(Term, free))

    def fold(self, count: Scalar, term: Indexed) -> Scalar:
        """The sum of numbers, or the conjunction of conditions."""
        index = _hole()
        form = _Template.of([body := lift(term(Term(index)))], [index], merge=False)
        if (key := form.key) not in self._folds:
            is_sum = not z3.is_bool(body)

            def step(this: Function, i: Scalar, *parts: Scalar) -> Scalar:
                so_far, last = this(i, *parts), form.filled(0, [i], parts)
                return so_far + last if is_sum else so_far & last

            self._folds[key] = self._theory.define(
                f"{'sum' if is_sum else 'every'}_{len(self._folds)}",
                [COUNT, *form.kinds],
                (INT if z3.is_int(body) else REAL) if is_sum else BOOL,
                empty=0 if is_sum else True,
                step=step,
            )
        return self._folds[key](count, *form.parts)

    def instance(
        self,
        kind: str,
        form: _Template,
        prove: Callable[[Theory, Scalar, list[Scalar]], tuple[Theorem, Function | None]],
        count: Scalar,
    ) -> tuple[Fact, Scalar]:
        """Prove a lemma once for a form, with variables for its parts. Give it, and its index."""
        if (key := (kind, *form.key)) not in self._lemmas:
            theory = self._theory.section(f"{kind}_{next(self._numbers)}")
            parts = [theory.variable(f"p{k}", sort) for k, sort in enumerate(form.kinds)]
            self._lemmas[key] = prove(theory, theory.variable("n", COUNT), parts)
        lemma, index = self._lemmas[key]
        fact = lemma.at(n=count, **{f"p{k}": part for k, part in enumerate(form.parts)})
        return fact, index and index(count, *form.parts)


def _last_failure(theory: Theory, form: _Template, holds: Callable[..., Scalar]) -> Function:
    return theory.define(
        "failure",
        [COUNT, *form.kinds],
        INT,
        empty=lambda *_: 0,
        step=lambda this, i, *parts: ite(holds(i, parts), this(i, *parts), i),
    )


def _congruence(theory: Theory, term: Indexed) -> Callable[[Scalar, Scalar], Fact]:
    """The solver is slow to see this by itself, where the term has products in it."""
    i, j = theory.variables("i j", INT)
    lemma = theory.prove(
        "equal indices have equal terms", given={"i = j": i == j}, show=term(i) == term(j)
    )
    return lambda i, j: lemma.at(i=i, j=j)


@dataclass(frozen=True)
class Range:
    """Call it with a term for the sum over the range, each index counting by its `weight`.

    Each lemma holds where the count is not negative, and the caller must know that.
    """

    ranges: Ranges
    count: Scalar
    weight: Indexed | None = None

    def __call__(self, term: Indexed) -> Scalar:
        weight = self.weight
        return self.ranges.fold(self.count, (lambda i: weight(i) * term(i)) if weight else term)

    def has(self, index: Scalar) -> Scalar:
        return (index >= 0) & (index < self.count)

    def every(self, holds: Indexed) -> Scalar:
        return self.ranges.fold(self.count, holds)

    def termwise(
        self, claim: Callable[[Indexed], Scalar], because: Because = lambda _: ()
    ) -> Facts:
        """Facts that give `claim(self)`, if the claim holds with each sum read as its one term.

        The claim is a linear equation or inequality in its sums, with no constant term, as in
        `lambda total: total(f) >= 2 * total(g)`. For an inequality, `because` must also show that
        the index has no negative weight.
        """
        index, sums, terms = _hole(), list[Expr](), list[Expr]()

        def recorded(term: Indexed) -> Scalar:
            terms.append(lift(term(Term(index))))
            sums.append(_hole(REAL.sort if self.weight else terms[-1].sort()))
            return Term(sums[-1])

        linear = lift(claim(recorded))
        weights = [lift(self.weight(Term(index)))] if self.weight else []
        form = _Template.of([linear, *terms, *weights], [index, *sums], merge=True)

        def said(total: Callable[[Indexed], Scalar], parts: Sequence[Scalar]) -> Scalar:
            values = [
                total(lambda i, k=k: form.filled(k, [i], parts))  # type: ignore[misc]
                for k in range(1, len(terms) + 1)
            ]
            return form.filled(0, [0, *values], parts)

        def holds(i: Scalar, parts: Sequence[Scalar]) -> Scalar:
            at_index = said(lambda term: term(i), parts)
            if self.weight is None or z3.is_eq(linear):
                return at_index
            return at_index & (form.filled(-1, [i], parts) >= 0)

        def prove(theory: Theory, n: Scalar, parts: list[Scalar]) -> tuple[Theorem, Function]:
            failure = _last_failure(theory, form, holds)
            some = self.ranges.over(n, self.weight and (lambda i: form.filled(-1, [i], parts)))
            at = failure(n, *parts)
            shown = said(some, parts) | (some.has(at) & negation(holds(at, parts)))
            equal = _congruence(theory, lambda i: holds(i, parts))

            def step(_: object, i: Scalar) -> Facts:
                later = failure(i + 1, *parts)
                return [equal(later, i), equal(later, failure(i, *parts))]

            name = "sums compare as their terms do"
            return theory.induct(name, on=n, show=shown, step=step), failure

        fact, at = self.ranges.instance("weighed" if weights else "terms", form, prove, self.count)
        return [fact, *because(at)]

    def throughout(self, holds: Indexed, because: Because = lambda _: ()) -> Facts:
        """Facts that give `every(holds)`."""
        form = self._form(holds)

        def prove(theory: Theory, n: Scalar, parts: list[Scalar]) -> tuple[Theorem, Function]:
            failure = _last_failure(theory, form, lambda i, parts: form.filled(0, [i], parts))
            some, at = self.ranges.over(n), failure(n, *parts)
            fails = some.has(at) & negation(form.filled(0, [at], parts))
            shown = some.every(lambda i: form.filled(0, [i], parts)) | fails
            return theory.induct(
                "a condition holds throughout, or fails", on=n, show=shown
            ), failure

        fact, at = self.ranges.instance("throughout", form, prove, self.count)
        return [fact, *because(at)]

    def one_of(self, holds: Indexed, index: Scalar) -> Fact:
        """If `every(holds)`, and the index is in the range, then it holds there."""

        def shown(some: Range, term: Indexed, at: Scalar) -> Scalar:
            return implies(some.every(term) & some.has(at), term(at))

        return self._about("one", "what holds throughout holds at an index", holds, index, shown)

    def picks(self, term: Indexed, index: Scalar) -> Fact:
        """The sum of `ite(i == index, term(i), 0)` is `term(index)`, if the range has the index."""

        def shown(some: Range, term: Indexed, at: Scalar) -> Scalar:
            return some(lambda i: ite(i == at, term(i), 0)) == ite(some.has(at), term(at), 0)

        return self._about("picks", "a sum with one term", term, index, shown)

    def swaps(self, inner: "Range", term: Callable[[Scalar, Scalar], Scalar]) -> Fact:
        """The two orders of a double sum of `term(i, j)` agree. Only `inner` may have weights."""
        i, j = _hole(), _hole()
        weights = [lift(inner.weight(Term(j)))] if inner.weight else []
        exprs = [lift(term(Term(i), Term(j))), lift(inner.count), *weights]
        form = _Template.of(exprs, [i, j], merge=True)

        def prove(theory: Theory, n: Scalar, parts: list[Scalar]) -> tuple[Theorem, None]:
            weight = inner.weight and (lambda j: form.filled(2, [0, j], parts))
            columns = self.ranges.over(form.filled(1, [], parts), weight)

            def cell(i: Scalar, j: Scalar) -> Scalar:
                return form.filled(0, [i, j], parts)

            def rows(n: Scalar) -> Indexed:
                return lambda j: self.ranges.fold(n, lambda i: cell(i, j))

            by_rows = self.ranges.fold(n, lambda i: columns(lambda j: cell(i, j)))
            return theory.induct(
                "the order of a double sum",
                on=n,
                given={"the inner range has a count": columns.count >= 0},
                show=by_rows == columns(rows(n)),
                using=columns.termwise(lambda total: total(rows(n)) == 0),
                step=lambda _, i: columns.termwise(
                    lambda total: total(rows(i + 1)) == total(rows(i)) + total(lambda j: cell(i, j))
                ),
            ), None

        return self.ranges.instance("swaps", form, prove, self.count)[0]

    def _form(self, term: Indexed, *others: Scalar) -> _Template:
        index = _hole()
        return _Template.of([lift(term(Term(index))), *map(lift, others)], [index], merge=True)

    def _about(
        self, kind: str, name: str, term: Indexed, index: Scalar, shown: Callable[..., Scalar]
    ) -> Fact:
        form = self._form(term, index)

        def prove(theory: Theory, n: Scalar, parts: list[Scalar]) -> tuple[Theorem, None]:
            at = form.filled(1, [], parts)
            claim = shown(self.ranges.over(n), lambda i: form.filled(0, [i], parts), at)
            equal = _congruence(theory, lambda i: form.filled(0, [i], parts))
            return theory.induct(name, on=n, show=claim, step=lambda _, i: [equal(i, at)]), None

        return self.ranges.instance(kind, form, prove, self.count)[0]
