"""Exact numbers: the one way in, and the one way out.

They are always GMP's rationals, which is what sympy's `QQ` holds unless python-flint is installed.
Flint's neither equal a `Fraction` nor compare with a float, so users' code would change its meaning
with what else is on the machine. GMP also converts digits, of which Python refuses more than 4,300.
"""

from __future__ import annotations

import numbers
import operator
import re
import reprlib
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from math import isfinite
from typing import Any, Protocol, TypeAlias, TypeVar, cast

from gmpy2 import lcm, mpq, mpz

from banditproof.model.errors import InputError, LimitError

MAX_DIGITS = 1_000_000
"""The longest numeral that is read."""

MAX_EXPONENT = 5_000
"""Quadruple precision stays below it. With more, a few bytes could ask for hours of arithmetic."""


class Rational(Protocol):
    """What the source may do with gmpy2's `mpq`. Nothing here takes a float."""

    @property
    def numerator(self) -> int: ...
    @property
    def denominator(self) -> int: ...
    def __add__(self, other: Exact, /) -> Rational: ...
    def __radd__(self, other: int, /) -> Rational: ...
    def __sub__(self, other: Exact, /) -> Rational: ...
    def __rsub__(self, other: int, /) -> Rational: ...
    def __mul__(self, other: Exact, /) -> Rational: ...
    def __rmul__(self, other: int, /) -> Rational: ...
    def __truediv__(self, other: Exact, /) -> Rational: ...
    def __rtruediv__(self, other: int, /) -> Rational: ...
    def __pow__(self, exponent: int, /) -> Rational: ...
    def __float__(self) -> float: ...
    def __neg__(self) -> Rational: ...
    def __abs__(self) -> Rational: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __lt__(self, other: Exact, /) -> bool: ...
    def __le__(self, other: Exact, /) -> bool: ...
    def __gt__(self, other: Exact, /) -> bool: ...
    def __ge__(self, other: Exact, /) -> bool: ...


class Unknown:
    """A number in a proof. It passes through the checks below, so that the proof can run them."""

    @property
    def is_integer(self) -> bool:
        raise NotImplementedError


Exact: TypeAlias = Rational | int
RationalLike: TypeAlias = Rational | numbers.Rational | Decimal | int | str

_Number = TypeVar("_Number")

_fraction: Callable[..., Rational] = mpq
ZERO, ONE = _fraction(0), _fraction(1)

_TEN = _fraction(10)
_FRACTION = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eE]([+-]?[0-9]+))?")


def rational(value: Any, what: str = "the number") -> Rational:
    """Read an integer, a rational, a `Decimal`, or text such as "3/2" or "0.1", exactly."""
    if type(value) is mpq:
        return value  # type: ignore[no-any-return]
    if type(value) is int:
        return _fraction(value)
    if not isinstance(value, bool):
        with suppress(AttributeError, TypeError):  # not all of sympy's are a `numbers.Rational`
            return _fraction(operator.index(value.numerator), operator.index(value.denominator))
    if isinstance(value, str | Decimal):
        return _parse(str(value).strip(), what)
    if isinstance(value, Unknown):
        return cast(Rational, value)
    if isinstance(value, float):
        raise InputError(f'{what} is the float {value!r}, which is inexact: write "1/3" or "0.1"')
    raise InputError(f'{what} must be an integer, a decimal or "p/q", not {reprlib.repr(value)}')


def are_rational(values: Iterable[object]) -> bool:
    """Whether `rational` would return each as it is. This takes a tenth of its time."""
    return set(map(type, values)) <= {mpq}


def _parse(text: str, what: str) -> Rational:
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{what} is past the limit of {MAX_DIGITS:,} digits")
    if match := _FRACTION.fullmatch(text):
        numerator, denominator = map(mpz, match.groups())
        if denominator == 0:
            raise InputError(f"{what} {reprlib.repr(text)} divides by zero")
        return _fraction(numerator, denominator)
    if _DECIMAL.fullmatch(text):
        return decimal(text, what)
    raise InputError(f'{what} must be an integer, a decimal or "p/q", not {reprlib.repr(text)}')


def decimal(text: str, what: str = "the number") -> Rational:
    """Read text such as "-1.5e-3", and nothing else."""
    if len(text) > MAX_DIGITS or not (match := _DECIMAL.fullmatch(text)):
        raise InputError(f"{what} must be a decimal, not {reprlib.repr(text)}")
    sign, units, places, exponent = match.groups()
    shift = -len(places)
    if exponent is not None:
        if abs(mpz(exponent)) > MAX_EXPONENT:
            raise LimitError(f"{what} has an exponent past the limit of {MAX_EXPONENT:,}")
        shift += int(mpz(exponent))
    return _fraction(mpz(sign + units + places)) * _TEN**shift


def positive(value: object, what: str) -> Rational:
    number = rational(value, what)
    if number <= 0:
        raise InputError(f"{what} must be positive, not {brief(number)}")
    return number


def non_negative(value: object, what: str) -> Rational:
    number = rational(value, what)
    if number < 0:
        raise InputError(f"{what} must not be negative, but is {brief(number)}")
    return number


def probability(value: object, what: str) -> Rational:
    number = rational(value, what)
    if not 0 <= number <= 1:
        raise InputError(f"{what} must be between 0 and 1, not {brief(number)}")
    return number


def whole(value: object, what: str, least: int = 0) -> int:
    number = rational(value, what)
    is_whole = value.is_integer if isinstance(value, Unknown) else number.denominator == 1
    if not is_whole or number < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {brief(number)}")
    return cast(int, value) if isinstance(value, Unknown) else int(number.numerator)


def outcome(value: object) -> Exact:
    """An outcome as policies see it: an `int` where it is whole, so that it can index a list."""
    number = non_negative(value, "an outcome")
    is_whole = not isinstance(number, Unknown) and number.denominator == 1
    return int(number.numerator) if is_whole else number


def show(number: Exact) -> str:
    """The number in lowest terms, such as "13/12" or "-70"."""
    numerator, denominator = mpz(int(number.numerator)), mpz(int(number.denominator))
    return str(numerator) if denominator == 1 else f"{numerator!s}/{denominator!s}"


def brief(number: Exact) -> str:
    """As `show`, with the middle of a very long number left out. For messages only."""
    parts = ["an unknown"] if isinstance(number, Unknown) else show(number).split("/")
    return "/".join(part if len(part) <= 40 else f"{part[:15]}...{part[-15:]}" for part in parts)


def approximate(number: Exact | float, digits: int = 12, rounding: str = ROUND_HALF_EVEN) -> str:
    """The number in decimal, rounded to this many digits. It may be past the range of floats.

    `rounding` is a mode of `decimal`. Round a bound outward, so that what is printed is still true.
    """
    number = from_float(number) if isinstance(number, float) else number
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    parts = (Decimal(show(part)) for part in (number.numerator, number.denominator))
    return f"{context.divide(*parts):g}"  # from an `int`, `Decimal` would take quadratic time


def nearest_float(number: Exact) -> float:
    """Correctly rounded. A tiny number loses digits or becomes 0, which `to_float` refuses."""
    return int(number.numerator) / int(number.denominator)


def to_float(number: Exact) -> float:
    """The nearest float. This is where the numeric pipeline leaves the exact one."""
    with suppress(OverflowError):
        nearest = nearest_float(number)
        if number == 0 or abs(nearest) >= sys.float_info.min:  # below that, digits are lost
            return nearest
    raise LimitError(f"{approximate(number)} is past the limit of floating point")


def converter(in_float: bool) -> Callable[[Rational], Any]:
    """What a planner that serves both pipelines applies to each chance and reward."""
    return to_float if in_float else rational


def from_float(number: float) -> Rational:
    """The float's own binary value. This is where a numeric answer comes back to be judged."""
    return _fraction(*number.as_integer_ratio())


def finite(number: _Number, what: str) -> _Number:
    """A result of either pipeline, unless it is a float that has overflowed."""
    if isinstance(number, float) and not isfinite(number):
        raise LimitError(f"{what} is past the limit of floating point")
    return number


def dot_products(
    lines: Iterable[Iterable[tuple[int, Rational]]], vector: Sequence[Rational]
) -> list[Rational]:
    """The vector times each line of (index, entry) pairs.

    Its denominators are cleared first. They can have thousands of digits, and every sum would
    otherwise take their gcd.
    """
    denominators = {value.denominator for value in vector}
    common = lcm(1, *denominators)
    factors = {each: _fraction(common // each) for each in denominators}
    whole = [factors[value.denominator] * value.numerator for value in vector]
    return [sum([a * whole[j] for j, a in line if whole[j]], ZERO) / common for line in lines]


def sum_of_products(pairs: Iterable[tuple[Rational, Rational]]) -> Rational:
    """Σ a × b, where only the b may be long."""
    terms = [(a, b) for a, b in pairs if a and b]
    return dot_products([enumerate(a for a, _ in terms)], [b for _, b in terms])[0]
