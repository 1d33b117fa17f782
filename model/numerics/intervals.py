"""Decide inequalities that hold a logarithm or an exponential, with mpmath's intervals."""

from collections.abc import Callable
from typing import Any

from mpmath import iv

from banditproof.model.errors import LimitError
from banditproof.model.exact import Exact

PRECISIONS = 64, 256, 1024, 4096
"""The bits tried in turn."""


def is_at_least(number: Exact, factor: Exact, constant: Callable[[Any], Any]) -> bool:
    """Whether number ≥ factor × constant, where `constant` computes in the context it is given."""
    before = iv.prec
    try:
        for iv.prec in PRECISIONS:
            left = iv.mpf(int(number.numerator) * int(factor.denominator))
            right = iv.mpf(int(factor.numerator) * int(number.denominator)) * constant(iv)
            if left.a >= right.b or left.b < right.a:
                return bool(left.a >= right.b)
    finally:
        iv.prec = before
    raise LimitError(f"the two sides agree past the limit of {PRECISIONS[-1]:,} bits")
