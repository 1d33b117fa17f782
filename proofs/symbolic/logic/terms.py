"""Integer polynomials over atoms, and formulas about them.

Each is built once, so equal ones are the same object, and carries its SMT-LIB text. Polynomials are
kept multiplied out. That lets a solver treat each product as one unknown, and so stay linear.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from hashlib import sha256
from itertools import chain, product
from math import gcd, prod
from typing import Any, NoReturn, TypeAlias


class Node:
    op: str
    args: tuple[Any, ...]
    text: str

    def __init__(self, op: str, args: tuple[Any, ...], text: str) -> None:
        self.op, self.args, self.text = op, args, text

    def __repr__(self) -> str:
        return self.text

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{self.text} has no truth value until a path decides it")


class Atom(Node):
    """A variable, a function applied to terms, or one of the operators in `BUILT_IN`."""


Monomial: TypeAlias = tuple[Atom, ...]


class Term(Node):
    """A sum. Its `args` are its monomials, each with a coefficient that is not 0."""

    args: tuple[tuple[Monomial, int], ...]

    def __add__(self, other: Term | int) -> Term:
        return _sum((*self.args, *term(other).args))

    def __mul__(self, other: Term | int) -> Term:
        pairs = product(self.args, term(other).args)
        return _sum((tuple(sorted(m + n, key=repr)), a * b) for (m, a), (n, b) in pairs)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Term:
        return _polynomial(tuple((monomial, -factor) for monomial, factor in self.args))

    def __sub__(self, other: Term | int) -> Term:
        return self + -term(other)

    def __rsub__(self, other: int) -> Term:
        return -self + other

    def __ge__(self, other: Term | int) -> Formula:
        return _not_negative(self - other)

    def __le__(self, other: Term | int) -> Formula:
        return term(other) >= self

    def __gt__(self, other: Term | int) -> Formula:
        return self - 1 >= other

    def __lt__(self, other: Term | int) -> Formula:
        return term(other) > self

    def equals(self, other: Term | int) -> Formula:
        return _is_zero(self - other)

    @property
    def constant(self) -> int:
        """The coefficient of the empty monomial."""
        return dict(self.args).get((), 0)

    @property
    def value(self) -> int | None:
        return None if any(monomial for monomial, _ in self.args) else self.constant

    @property
    def atom(self) -> Atom | None:
        """The one atom that this is, if it is no more than that."""
        match self.args:
            case [([only], 1)]:
                return only
        return None


class Formula(Node):
    """`>=` or `=`, of a term and 0; or `and`, `or` or `not`."""

    def __and__(self, other: Formula) -> Formula:
        return every((self, other))

    def __or__(self, other: Formula) -> Formula:
        return some((self, other))

    def __invert__(self) -> Formula:
        match self.op:
            case ">=":
                return _not_negative(-1 - self.args[0])
            case "=":
                return _formula("not", (self,))
            case "not":
                return self.args[0]  # type: ignore[no-any-return]
        return (some if self.op == "and" else every)(~each for each in self.args)


BUILT_IN = {"ite", "div"}
"""A solver knows these. Every other atom is an unknown, of which it is told `facts`."""

LONGEST_TEXT = 70
"""A longer atom goes by a name. So does a `count`, whose condition a solver is not shown."""


def symbol(name: str) -> str:
    """Names are made of Python identifiers and indices, so they hold no `|` and no backslash."""
    return f"|{name.encode('ascii', 'xmlcharrefreplace').decode()}|"


def _numeral(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"


def _monomial_text(monomial: Monomial) -> str:
    first, *rest = monomial
    return f"(times {first} {_monomial_text(tuple(rest))})" if rest else first.text


@cache
def _polynomial(parts: tuple[tuple[Monomial, int], ...]) -> Term:
    texts = [
        _numeral(factor)
        if not monomial
        else _monomial_text(monomial)
        if factor == 1
        else f"(* {_numeral(factor)} {_monomial_text(monomial)})"
        for monomial, factor in parts
    ]
    return Term("+", parts, f"(+ {' '.join(texts)})" if texts[1:] else "".join(texts) or "0")


def _sum(parts: Iterable[tuple[Monomial, int]]) -> Term:
    total: dict[Monomial, int] = {}
    for monomial, factor in parts:
        total[monomial] = total.get(monomial, 0) + factor
    kept = [part for part in total.items() if part[1]]
    return _polynomial(tuple(sorted(kept, key=lambda part: [atom.text for atom in part[0]])))


def term(value: Term | int) -> Term:
    return value if isinstance(value, Term) else _polynomial((((), int(value)),) if value else ())


def of_monomial(monomial: Monomial) -> Term:
    return _polynomial(((monomial, 1),))


@cache
def _atom(op: str, args: tuple[Node, ...]) -> Term:
    text = spelled_out(op, args)
    if op == "count" or (args and op not in BUILT_IN and len(text) > LONGEST_TEXT):
        text = symbol(f"{op} {sha256(text.encode()).hexdigest()[:32]}")
    return of_monomial((Atom(op, args, text),))


def spelled_out(op: str, args: tuple[Node, ...]) -> str:
    name = op if op in BUILT_IN else symbol(op)
    return f"({name} {' '.join(each.text for each in args)})" if args else name


def apply(function: str, *arguments: Term | int) -> Term:
    """With no arguments, this is a variable."""
    return _atom(function, tuple(map(term, arguments)))


INDEX = apply("index")
"""The place of an item in a queue."""


def ite(condition: Formula, then: Term | int, otherwise: Term | int) -> Term:
    if condition is TRUE or term(then) is term(otherwise):
        return term(then)
    if condition is FALSE:
        return term(otherwise)
    return _atom("ite", (condition, term(then), term(otherwise)))


def least(first: Term, second: Term | int) -> Term:
    return ite(first <= second, first, second)


def greatest(first: Term, second: Term | int) -> Term:
    return ite(first >= second, first, second)


def quotient(top: Term, bottom: Term) -> Term:
    """Rounded down. The divisor must be positive."""
    if top.value is None and all(factor < 0 for monomial, factor in top.args if monomial):
        lowest = bottom - 1 - top  # a ceiling has one form, so that two can be compared
        if any(factor > 0 for monomial, factor in lowest.args if monomial):
            return -quotient(lowest, bottom)
    if (divisor := bottom.value) is None or divisor <= 0:
        return apply("quotient", top, bottom)
    if all(factor % divisor == 0 for monomial, factor in top.args if monomial):
        return _sum((monomial, factor // divisor) for monomial, factor in top.args)
    return apply("div", top, bottom)


def count(length: Term, condition: Formula) -> Term:
    """How many values of `INDEX`, from 0 and below `length`, meet the condition."""
    return _atom("count", (length, condition))


@cache
def _formula(op: str, args: tuple[Node, ...]) -> Formula:
    inner = " ".join(each.text for each in args) + (" 0" if op in (">=", "=") else "")
    return Formula(op, args, f"({op} {inner})" if args else {"and": "true", "or": "false"}[op])


TRUE, FALSE = _formula("and", ()), _formula("or", ())


def truth(value: bool) -> Formula:
    return TRUE if value else FALSE


def _reduced(number: Term) -> tuple[Term, int]:
    """Divided by the gcd of all but its constant, which is rounded down; and what that drops."""
    common = gcd(*(factor for monomial, factor in number.args if monomial))
    return _sum((m, factor // common) for m, factor in number.args), number.constant % common


@cache
def _not_negative(number: Term) -> Formula:
    if number.value is not None:
        return truth(number.value >= 0)
    return _formula(">=", (_reduced(number)[0],))


@cache
def _is_zero(number: Term) -> Formula:
    if number.value is not None:
        return truth(number.value == 0)
    reduced, remainder = _reduced(number)
    return (
        FALSE if remainder else _formula("=", (reduced if reduced.args[-1][1] > 0 else -reduced,))
    )


def _joined(op: str, parts: Iterable[Formula], decisive: Formula) -> Formula:
    flat = dict.fromkeys(
        each for part in parts for each in (part.args if part.op == op else [part])
    )
    if decisive in flat:
        return decisive
    return next(iter(flat)) if len(flat) == 1 else _formula(op, tuple(flat))


def every(parts: Iterable[Formula]) -> Formula:
    return _joined("and", parts, FALSE)


def some(parts: Iterable[Formula]) -> Formula:
    return _joined("or", parts, TRUE)


def children(node: Node) -> Iterator[Node]:
    if isinstance(node, Term):
        return (atom for monomial, _ in node.args for atom in monomial)
    return iter(node.args)


@cache
def within(node: Node) -> tuple[Node, ...]:
    """The node and all that is in it, once each. What a `count` binds is left out."""
    below = node.args[:1] if node.op == "count" else children(node)
    return tuple(dict.fromkeys([*(each for child in below for each in within(child)), node]))


def atoms(*nodes: Node) -> list[Atom]:
    return list(dict.fromkeys(chain.from_iterable(map(_atoms_in, nodes))))


@cache
def _atoms_in(node: Node) -> tuple[Atom, ...]:
    return tuple(each for each in within(node) if isinstance(each, Atom))


Valuation: TypeAlias = Mapping[str, Term]
"""New values for variables. A queue's items are given as a term in `INDEX`."""


def substitution(values: Valuation) -> Callable[[Any], Any]:
    """Replaces all of them at once, in a term or a formula."""

    @cache
    def replace(node: Node) -> Any:
        if isinstance(node, Term):
            return sum((prod(map(replace, m), start=term(c)) for m, c in node.args), term(0))
        if node.op == "count":
            unbound = {name: value for name, value in values.items() if name != "index"}
            return count(replace(node.args[0]), substitution(unbound)(node.args[1]))
        args = tuple(map(replace, node.args))
        if isinstance(node, Formula) or node.op == "ite":
            return _REBUILD[node.op](*args)
        if node.op not in values:
            return _atom(node.op, args)
        return at(values[node.op], *args) if args else values[node.op]

    return replace


def at(item: Any, index: Term) -> Any:
    return substitution({"index": index})(item)


_REBUILD: dict[str, Callable[..., Node]] = {
    ">=": _not_negative,
    "=": _is_zero,
    "not": Formula.__invert__,
    "and": lambda *parts: every(parts),
    "or": lambda *parts: some(parts),
    "ite": ite,
}
