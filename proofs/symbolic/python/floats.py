"""The floats whose floor and ceiling are known: `a / b`, and a product such as `0.25 * a`.

Python rounds a quotient correctly, so its error is at most 2⁻⁵³·|a/b|. If |a| < 2⁵³ that is less
than 1/|b|, which is the least distance from an inexact quotient to an integer. So the float lies
between the same two integers as a/b does, and is a/b itself if that is whole. A bound on |b| rules
out underflow. A product by m/2ᵉ is exact while its numerator is below 2⁵³.
"""

import ast
from math import isfinite

from banditproof.proofs.symbolic.logic.terms import TRUE, Term, every, term
from banditproof.proofs.symbolic.python import numbers
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    FLOAT,
    Float,
    Number,
    Opaque,
    RefusedError,
    Value,
)

EXACT_BELOW = 2**53
LARGEST_PART = 2**16
"""Of a constant's numerator and denominator. So 0.375 is understood, and 0.1 is not."""


def _is_a_constant(value: Value) -> bool:
    return isinstance(value, Opaque) and type(value.value) is float


def is_float(value: Value) -> bool:
    return isinstance(value, Float) or _is_a_constant(value)


def is_made_by(op: type, left: Value, right: Value) -> bool:
    """Whether this is an operation for `made`."""
    if op is ast.Div and all(map(numbers.is_plain_integer, (left, right))):
        return True
    return op in (ast.Mult, ast.Div) and any(
        numbers.is_plain_integer(one) and _is_a_constant(other)
        for one, other in ((left, right), (right, left))
    )


def _ratio(operand: Value) -> tuple[Term, Term]:
    if not _is_a_constant(operand):
        return numbers.integer(operand), term(1)
    if not isfinite(operand.value):
        raise FLOAT
    top, bottom = operand.value.as_integer_ratio()
    if max(abs(top), bottom) > LARGEST_PART:
        raise FLOAT
    return term(top), term(bottom)


def made(path: Path, op: type, left: Value, right: Value) -> Float:
    """That the operands are small enough is a branch, whose other side a proof must rule out."""
    (a, b), (c, d) = _ratio(left), _ratio(right)
    top, bottom = (a * c, b * d) if op is ast.Mult else (a * d, b * c)
    path.require(~bottom.equals(0), "it divides by zero")
    sizes = dict.fromkeys([a, c, top, bottom])
    is_small = every((size > -EXACT_BELOW) & (size < EXACT_BELOW) for size in sizes)
    if is_small is not TRUE:
        path.limit_the_setting()
    if not path.decide(is_small):
        raise RefusedError(
            "it computes a float from an integer that is not shown to be below 2**53", FLOAT.advice
        )
    top, bottom = (top, bottom) if path.decide(bottom > 0) else (-top, -bottom)
    return Float(Number(top, bottom, "Fraction"))


def for_rounding(value: Value) -> Value:
    """An exact number with the same floor and ceiling. Any other value is left as it is."""
    return value.near if isinstance(value, Float) else value


def for_ordering(left: Value, right: Value) -> tuple[Value, Value]:
    """Python orders a float and an `int` exactly, so the float's floor and ceiling decide."""
    if numbers.is_plain_integer(left) or numbers.is_plain_integer(right):
        return for_rounding(left), for_rounding(right)
    return left, right
