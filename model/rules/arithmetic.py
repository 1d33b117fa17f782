"""The operations that a step rule may use besides +, -, *, //, comparisons, & and |."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

from banditproof.model.exact import Unknown, rational

__all__ = ["floor", "ite", "maximum", "minimum", "negation", "ratio"]

Scalar: TypeAlias = Any
"""An `int`, a `bool` or a `Rational` when the model runs a rule, and `Symbolic` in a proof."""


class Symbolic(Unknown, ABC):
    """A value that stands for many. It supplies the operations that Python has no operator for."""

    @abstractmethod
    def select(self, then: Scalar, otherwise: Scalar) -> Scalar:
        """`then` where this condition holds, and `otherwise` elsewhere."""

    @abstractmethod
    def floor(self) -> Scalar:
        """The largest integer that is at most this number."""

    @abstractmethod
    def as_real(self) -> Scalar:
        """This number, in a type whose division does not round."""


def ite(condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar:
    """If-then-else: `then` where `condition` holds, and `otherwise` where it does not.

    Python's `if` cannot branch on a term of a proof. With this, one rule runs on numbers and terms.
    """
    if isinstance(condition, bool):
        return then if condition else otherwise
    return condition.select(then, otherwise)


def negation(condition: Scalar) -> Scalar:
    """The opposite of `condition`. Unlike `not`, it also takes the terms of a proof."""
    return ite(condition, False, True)


def minimum(first: Scalar, second: Scalar) -> Scalar:
    """The smaller of the two. Unlike `min`, it also takes the terms of a proof."""
    return ite(first <= second, first, second)


def maximum(first: Scalar, second: Scalar) -> Scalar:
    """The larger of the two. Unlike `max`, it also takes the terms of a proof."""
    return ite(first >= second, first, second)


def ratio(numerator: Scalar, denominator: Scalar) -> Scalar:
    """Exact division. On two integers, Python's `/` gives a float and Z3's rounds."""
    if isinstance(numerator, Symbolic):
        return numerator.as_real() / denominator
    return rational(numerator) / denominator


def floor(number: Scalar) -> Scalar:
    """The greatest integer that is not above `number`, which is exact or a term of a proof."""
    if isinstance(number, Symbolic):
        return number.floor()
    return int(number.numerator // number.denominator)


def ceiling(number: Scalar) -> Scalar:
    """The least integer that is not below `number`, which is exact or a term of a proof."""
    return -floor(-number)
