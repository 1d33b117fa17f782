"""Outcomes besides 0 and 1 that are worth a try: very large, very fine, and those in the code."""

import numbers
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ONE, Exact, Rational
from banditproof.verify.checking.budgets import MOST_CONSTANTS
from banditproof.verify.checking.sampled.holdings import held_by
from banditproof.verify.contracts.transformation import Transformation

_HUGE = 10**30
_ALWAYS: tuple[Exact, ...] = (
    *(2, ONE / 2, 3, ONE / 3, ONE * 7 / 2, 10, 257, 1_001, 10**6 + 1, 2**64 + 1, _HUGE + ONE / 3),
    *(ONE / 1_001, ONE / _HUGE, 1 - ONE / _HUGE, 1 + ONE / _HUGE),
)
"""Among them are numbers that a byte, a machine word, a float and a decimal cannot hold."""


def worth_trying(contract: Transformation) -> list[Exact]:
    """The plainest come first, so that a counterexample has one of those if it can."""
    held = dict.fromkeys(n for value in held_by(contract) for n in _numbers(value))
    constants = list(islice(held, MOST_CONSTANTS))
    wholes = (c + more for more in (0, 1, -1) for c in constants)
    near = (c * (1 + ONE / apart) for apart in (1_000, -1_000) for c in constants)
    found = (*_ALWAYS[:2], *wholes, *_ALWAYS, *near)
    return list(dict.fromkeys(exact.outcome(n) for n in found if n > 0 and n != 1))


def _numbers(value: object) -> Iterator[Rational]:
    """A float stands both for the decimal that was written, and for its own binary value."""
    with suppress(InputError, LimitError):
        readings = []
        if type(value) is float:
            readings = [exact.rational(repr(value)), exact.from_float(value)]
        elif issubclass(type(value), numbers.Rational | Decimal | str):
            readings = [exact.rational(value)]
        yield from (abs(n) for n in readings if ONE / _HUGE**2 <= abs(n) <= _HUGE**2)
