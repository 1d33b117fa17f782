"""What a symbol can stand for: a number, a truth value, a finite structure, or a record of those.

Counts, lists and trees are *shapes*: each is either empty, or is built from smaller ones. That is
all that recursion and induction need to know. The solver is told nothing about a list or a tree,
so whatever it proves holds in particular for the finite ones.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.nodes import Expr
from banditproof.proofs.kernel.terms import KernelError, Term, convert

Kind: TypeAlias = Any
"""A `Sort`, or a named tuple of kinds. A value of the latter is the same named tuple of values."""

LARGEST_UNFOLDED_COUNT = 64


class Sort:
    def __init__(self, sort: Any) -> None:
        self.sort = sort


INT = Sort(z3.IntSort())
"""The kind of a symbol that stands for any integer, of either sign and any size."""

REAL = Sort(z3.RealSort())
"""The kind of a symbol that stands for any real number, such as a reward or a chance."""

BOOL = Sort(z3.BoolSort())
"""The kind of a symbol that stands for a truth value."""


def leaves(name: str, kind: Kind) -> Iterator[tuple[str, Sort]]:
    """The sorts in a kind, in order, each under its dotted name."""
    if isinstance(kind, Sort):
        yield name, kind
    elif isinstance(kind, tuple) and hasattr(kind, "_asdict"):
        for field, inner in kind._asdict().items():
            yield from leaves(f"{name}.{field}", inner)
    else:
        raise KernelError(f"{name}: {kind!r} is not a sort, a shape or a named tuple of them")


def build(name: str, kind: Kind, leaf: Callable[[str, Any], Expr]) -> Scalar:
    """A value of this kind, with `leaf(dotted name, sort)` for each of its terms."""
    if isinstance(kind, Sort):
        term = Term(leaf(name, kind))
        term.sort = kind.sort  # which saves asking Z3
        return term
    return type(kind)(*(build(f"{name}.{f}", inner, leaf) for f, inner in kind._asdict().items()))


def flatten(value: Scalar, kind: Kind) -> list[Expr]:
    """The expressions in a value, in the order of `leaves`."""
    if isinstance(kind, Sort):
        return [convert(value, kind.sort)]
    if type(value) is not type(kind):
        raise KernelError(f"expected a {type(kind).__name__}, not {value!r}")
    return [expr for pair in zip(value, kind, strict=True) for expr in flatten(*pair)]


def symbol(name: str) -> str:
    """The name in SMT-LIB. The underscore keeps it clear of every solver's own words."""
    return f"_{name}"


def unknown(name: str, kind: Kind) -> Scalar:
    return build(name, kind, lambda path, leaf: z3.Const(symbol(path), leaf.sort))


class Shape(Sort, ABC):
    empty: Term
    fields: dict[str, Kind]
    """What a non-empty one is built from. The fields of this same shape are its smaller parts."""

    @abstractmethod
    def extend(self, *fields: Scalar) -> Scalar:
        """The one that is built from these fields."""

    @abstractmethod
    def take_apart(self, expr: Expr) -> tuple[Expr, list[Expr]] | None:
        """If `expr` is visibly built: the condition for it to be non-empty, and its fields."""

    def is_empty(self, expr: Expr) -> bool:
        """Whether `expr` is visibly empty."""
        return bool(expr.eq(self.empty.expr))

    def unknown_fields(self, name: str) -> list[Scalar]:
        return [unknown(f"{name}.{field}", kind) for field, kind in self.fields.items()]

    def parts(self, fields: list[Scalar]) -> list[Term]:
        pairs = zip(fields, self.fields.values(), strict=True)
        return [value for value, kind in pairs if kind is self]

    def flatten_fields(self, fields: list[Scalar]) -> list[Expr]:
        pairs = zip(fields, self.fields.values(), strict=True)
        return [expr for pair in pairs for expr in flatten(*pair)]


class _Counts(Shape):
    """0, 1, 2, ... A recursive definition treats a negative integer as it does zero."""

    def __init__(self) -> None:
        super().__init__(z3.IntSort())
        self.empty, self.fields = Term(z3.IntVal(0)), {"before": self}

    def extend(self, *fields: Scalar) -> Scalar:
        return Term(self.flatten_fields(list(fields))[0]) + 1

    def take_apart(self, expr: Expr) -> tuple[Expr, list[Expr]] | None:
        value = z3.simplify(expr)
        if z3.is_int_value(value) and z3.is_true(z3.simplify(value <= LARGEST_UNFOLDED_COUNT)):
            return z3.simplify(value > 0), [z3.simplify(value - 1)]
        if z3.is_add(expr) and expr.num_args() == 2 and expr.arg(1).eq(z3.IntVal(1)):
            return (Term(expr.arg(0)) >= 0).expr, [expr.arg(0)]
        return None

    def is_empty(self, expr: Expr) -> bool:
        return bool(z3.is_true(z3.simplify(expr <= 0)))


COUNT = _Counts()
"""The kind of an integer to recurse on. Only `induct` adds the premise that it is not negative."""


class Structure(Shape):
    """Lists, or forests of trees.

    A list is `extend(rest, item)`, with its last item on the right. A forest is
    `extend(siblings, node, children)`: a tree added to a forest, so that a node can have any number
    of children and induction folds them in one at a time.
    """

    def __init__(self, name: str, item: Kind, *, branching: bool) -> None:
        super().__init__(z3.DeclareSort(symbol(name)))
        self.fields = (
            {"siblings": self, "node": item, "children": self}
            if branching
            else {"rest": self, "item": item}
        )
        sorts = [leaf.sort for kind in self.fields.values() for _, leaf in leaves(name, kind)]
        self.empty = unknown(f"{name}.empty", self)
        self.constructor = z3.Function(symbol(f"{name}.extend"), *sorts, self.sort)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Structure | Term):
            raise KernelError("a kind of list or forest is not a term: compare its values instead")
        return False

    __hash__ = object.__hash__

    def extend(self, *fields: Scalar) -> Scalar:
        """A list from `(rest, item)`, or a forest from `(siblings, node, children)`."""
        return Term(self.constructor(*self.flatten_fields(list(fields))))

    def take_apart(self, expr: Expr) -> tuple[Expr, list[Expr]] | None:
        return (z3.BoolVal(True), expr.children()) if expr.decl().eq(self.constructor) else None
