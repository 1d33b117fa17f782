"""The operations that a step rule may use besides +, -, *, //, comparisons, & and |."""

from abc import ABC, abstractmethod
from typing import Any, TypeAlias

from banditproof.model.exact import rational

Scalar: TypeAlias = Any
"""An `int`, a `bool` or a `Rational` when the model runs a rule, and `Symbolic` in a proof."""


class Symbolic(ABC):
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
    if isinstance(condition, bool):
        return then if condition else otherwise
    return condition.select(then, otherwise)


def negation(condition: Scalar) -> Scalar:
    return ite(condition, False, True)


def minimum(first: Scalar, second: Scalar) -> Scalar:
    return ite(first <= second, first, second)


def maximum(first: Scalar, second: Scalar) -> Scalar:
    return ite(first >= second, first, second)


def ratio(numerator: Scalar, denominator: Scalar) -> Scalar:
    """Exact division. On two integers, Python's `/` gives a float and Z3's rounds."""
    if isinstance(numerator, Symbolic):
        return numerator.as_real() / denominator
    return rational(numerator) / denominator


def floor(number: Scalar) -> Scalar:
    if isinstance(number, Symbolic):
        return number.floor()
    return int(number.numerator // number.denominator)


def ceiling(number: Scalar) -> Scalar:
    return -floor(-number)
