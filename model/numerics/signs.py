"""Where on [0, 1] a polynomial is negative, decided exactly.

Given a Bernoulli rate θ, reward and plays are polynomials in θ, and any prior averages them. So an
inequality between them holds for every prior just when one polynomial has no negative point.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import comb
from typing import TypeAlias

from banditproof.model.exact import ONE, ZERO, Rational, rational

Bracket: TypeAlias = tuple[Rational, Rational]
"""One root: exactly known if the ends are equal, and otherwise strictly between them."""


def negative_point(terms: Mapping[tuple[int, ...], Rational]) -> Rational | None:
    """The simplest θ at which Σ c·(1−θ)^i·θ^j is negative, where `terms` maps (i, j) to c.

    Simplest means 1, then 0, then the smallest denominator.
    """
    if all(c >= 0 for c in terms.values()) or all(c >= 0 for c in _bernstein(terms)):
        return None
    coefficients = [ZERO] * (1 + max(map(sum, terms)))
    for (i, j), c in terms.items():
        for k in range(i + 1):
            coefficients[j + k] += c * (-1) ** k * comb(i, k)
    for theta in ONE, ZERO, ONE / 2:
        if _value(coefficients, theta) < 0:
            return theta
    points = (theta for theta in _between_roots(coefficients) if _value(coefficients, theta) < 0)
    return min(points, key=lambda theta: (theta.denominator, theta), default=None)


def simplest_between(low: Rational, high: Rational) -> Rational:
    """The rational of least denominator strictly between two others, for 0 ≤ low < high."""
    wholes = []
    while (whole := low.numerator // low.denominator) + 1 >= high and low != whole:
        wholes.append(whole)
        low, high = 1 / (high - whole), 1 / (low - whole)
    inverse = 1 / (high - whole)  # which is below 1 unless `low` is whole
    result = whole + ONE / (inverse.numerator // inverse.denominator + 1)
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def _bernstein(terms: Mapping[tuple[int, ...], Rational]) -> list[Rational]:
    """The same sum with every term raised to one degree. If none is negative, nor is the sum."""
    degree = max(map(sum, terms))
    raised = [ZERO] * (degree + 1)
    for (i, j), c in terms.items():
        for k in range(degree - i - j + 1):
            raised[j + k] += c * comb(degree - i - j, k)
    return raised


def _value(coefficients: Sequence[Rational], theta: Rational) -> Rational:
    total = ZERO
    for coefficient in reversed(coefficients):
        total = total * theta + coefficient
    return total


def _between_roots(coefficients: Sequence[Rational]) -> list[Rational]:
    """The simplest point of each stretch of (0, 1) in which the polynomial has no root."""
    from sympy import QQ, Poly, Symbol  # which is slow to import

    highest_first = [QQ(int(c.numerator), int(c.denominator)) for c in reversed(coefficients)]
    simple = Poly(highest_first, Symbol("theta"), domain=QQ).sqf_part()
    curve, slope = ([rational(c) for c in p.all_coeffs()[::-1]] for p in (simple, simple.diff()))
    found = [(rational(a), rational(b)) for a, b in simple.intervals(inf=0, sqf=True)]

    def narrowed(bracket: Bracket, at: Rational) -> Bracket:
        low, high = bracket
        if not low < at < high:
            return bracket
        start = _value(curve, low) or _value(slope, low)  # its sign just above `low`
        side = _value(curve, at) * start
        return (at, at) if side == 0 else (at, high) if side > 0 else (low, at)

    inside = {root for root in (narrowed(bracket, ONE) for bracket in found) if root[1] <= 1}
    points = []
    for left, right in pairwise(sorted({(ZERO, ZERO), (ONE, ONE), *inside})):
        while not left[1] <= (point := simplest_between(left[0], right[1])) <= right[0]:
            left, right = narrowed(left, point), narrowed(right, point)
            # Halve as well, or a tiny root would take for ever.
            left, right = (narrowed(b, (b[0] + b[1]) / 2) for b in (left, right))
        points.append(point)
    return points
