"""Z3 terms that behave as the model's numbers do, so that one step rule runs on both.

A bare Z3 term would not do: its `==` reads as False in an `if`, its `/` rounds integers, its
integer division differs from Python's below zero, and it takes a float for a nearby rational.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import cached_property
from typing import Any, NoReturn

import z3

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.rules.arithmetic import Scalar, Symbolic
from banditproof.proofs.kernel.nodes import Expr

DECIDE: ContextVar[Callable[[Expr], bool] | None] = ContextVar("DECIDE", default=None)
"""What takes one side of a condition. It is set only while `branching` runs a function."""

_BOOL, _REAL = z3.BoolSort(), z3.RealSort()


class KernelError(InputError):
    """A definition or a theorem is ill formed. Nothing has been said about its truth."""


class Incomparable:
    """Python's own `==` would compare two of these as objects, and pass for a formula's value."""

    def __eq__(self, other: object) -> NoReturn:
        raise KernelError(
            f"a {type(self).__name__} is not a term, so == and != cannot state anything about it. "
            "Compare values, as in f(n) == g(n)"
        )

    __hash__ = object.__hash__


def lift(value: Scalar) -> Expr:
    """The Z3 expression for a term, a truth value, an integer or a rational."""
    if isinstance(value, Term):
        return value.expr
    if isinstance(value, Incomparable):
        raise KernelError(f"a {type(value).__name__} is not a term")
    if isinstance(value, bool):
        return z3.BoolVal(value)
    if isinstance(value, int):
        return z3.IntVal(exact.show(value))
    try:
        return z3.RealVal(exact.show(exact.rational(value, "a number in a term")))
    except InputError as error:
        raise KernelError(str(error)) from None


def convert(value: Scalar, sort: Any) -> Expr:
    """As `lift`, into a given sort. The only conversion is from an integer to a real."""
    term = _term(value)
    if term.sort is sort or term.sort == sort:
        return term.expr
    if term.is_integer and sort == _REAL:
        return z3.ToReal(term.expr)
    raise KernelError(f"expected a term of sort {sort}, but {term.expr} has sort {term.sort}")


def _term(value: Scalar) -> Term:
    return value if isinstance(value, Term) else Term(lift(value))


def formula(value: Scalar) -> Expr:
    return convert(value, _BOOL)


def _counted(value: Scalar) -> Scalar:
    """In Python's own code, which `branching` runs, a truth value is also the number 0 or 1."""
    is_counted = DECIDE.get() is not None and z3.is_bool(lift(value))
    return Term(z3.If(lift(value), 1, 0)) if is_counted else value


def _alike(first: Scalar, second: Scalar) -> tuple[Expr, Expr]:
    left, right = _term(first), _term(second)
    sort = _REAL if right.sort == _REAL else left.sort
    return convert(left, sort), convert(right, sort)


def _numeric(operation: Callable[[Expr, Expr], Expr], *, flip: bool = False) -> Any:
    def method(self: Term, other: Scalar) -> Term:
        left, right = _alike(*map(_counted, (other, self) if flip else (self, other)))
        if not z3.is_arith(left):
            raise KernelError(f"{left} is not a number: count a condition with ite(it, 1, 0)")
        return Term(operation(left, right))

    return method


def _divisor(right: Expr) -> Expr:
    if (decide := DECIDE.get()) and decide(right == 0):
        raise ZeroDivisionError
    return right


def _divide(left: Expr, right: Expr) -> Expr:
    if z3.is_int(left):
        raise KernelError("`/` on two integers is inexact in Python: use ratio(), or //")
    return left / _divisor(right)


def _floor_divide(left: Expr, right: Expr) -> Expr:
    if not z3.is_int(left):
        raise KernelError("`//` takes two integers: use floor(ratio(a, b))")
    return z3.If(_divisor(right) > 0, left / right, -left / -right)


def _remainder(left: Expr, right: Expr) -> Expr:
    return left - right * _floor_divide(left, right)


class Term(Symbolic):
    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    __add__, __radd__ = _numeric(operator.add), _numeric(operator.add, flip=True)
    __sub__, __rsub__ = _numeric(operator.sub), _numeric(operator.sub, flip=True)
    __mul__, __rmul__ = _numeric(operator.mul), _numeric(operator.mul, flip=True)
    __truediv__, __rtruediv__ = _numeric(_divide), _numeric(_divide, flip=True)
    __floordiv__, __rfloordiv__ = _numeric(_floor_divide), _numeric(_floor_divide, flip=True)
    __mod__, __rmod__ = _numeric(_remainder), _numeric(_remainder, flip=True)
    __lt__, __le__ = _numeric(operator.lt), _numeric(operator.le)
    __gt__, __ge__ = _numeric(operator.gt), _numeric(operator.ge)

    def __neg__(self) -> Scalar:
        return 0 - self

    def __eq__(self, other: Scalar) -> Scalar:
        return Term(operator.eq(*_alike(self, other)))

    def __ne__(self, other: Scalar) -> Scalar:
        return Term(z3.Not((self == other).expr))

    def __and__(self, other: Scalar) -> Scalar:
        return Term(z3.And(formula(self), formula(other)))

    def __or__(self, other: Scalar) -> Scalar:
        return Term(z3.Or(formula(self), formula(other)))

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        if decide := DECIDE.get():
            return decide(self.expr if z3.is_bool(self.expr) else (self != 0).expr)
        raise KernelError(
            "a symbolic value is neither true nor false: use ite, & and | in place of if, and, "
            "or, min, max and chained comparisons"
        )

    def __repr__(self) -> str:
        return f"Term({self.expr})"

    @cached_property
    def sort(self) -> Any:
        return self.expr.sort()

    @property
    def is_integer(self) -> bool:
        return bool(z3.is_int(self.expr))

    def select(self, then: Scalar, otherwise: Scalar) -> Scalar:
        """Records are chosen field by field."""
        if isinstance(then, tuple):
            fields = (self.select(*pair) for pair in zip(then, otherwise, strict=True))
            return type(then)(*fields)
        return Term(z3.If(formula(self), *_alike(then, otherwise)))

    def floor(self) -> Scalar:
        return Term(z3.ToInt(self.as_real().expr))

    def as_real(self) -> Scalar:
        return Term(convert(self, _REAL))


def conjunction(formulas: Iterable[Expr]) -> Expr:
    parts = list(formulas)
    return z3.And(parts) if len(parts) > 1 else parts[0] if parts else z3.BoolVal(True)


def all_of(*conditions: Scalar) -> Scalar:
    """The term that says that every condition holds. Python's `and` and `all` cannot take terms."""
    return Term(conjunction(map(formula, conditions)))


def implies(condition: Scalar, consequence: Scalar) -> Scalar:
    """The term that says that `consequence` holds wherever `condition` does."""
    return Term(z3.Implies(formula(condition), formula(consequence)))
