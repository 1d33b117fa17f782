"""Exact sums whose terms have very long denominators.

A chance that compounds for 80,000 steps has a million bits, and each sum of two such rationals
takes a gcd of that size. So the forward pass changes its unit of weight now and then, and a total
is put together only at the end, as a + u·(b + v·(c + …)). Each gcd then has one short side.
"""

from collections.abc import Collection

from gmpy2 import lcm

from banditproof.model.exact import ONE, Rational


def common_unit(weights: Collection[Rational]) -> Rational:
    """A unit in which all of these weights are whole numbers. A lone weight is its own unit."""
    if len(weights) == 1:
        return next(iter(weights)) or ONE
    unit: Rational = ONE / lcm(*(weight.denominator for weight in weights))
    return unit


class NestedSum:
    """A sum whose later terms are counted in other units."""

    def __init__(self) -> None:
        self._parts: list[tuple[Rational, Rational]] = []

    def close(self, part: Rational, unit: Rational) -> None:
        """Add this part. In the parts after it, 1 stands for what `unit` does in this one."""
        self._parts.append((part, unit))

    def total(self, last: Rational) -> Rational:
        for part, unit in reversed(self._parts):
            last = part + unit * last
        return last
