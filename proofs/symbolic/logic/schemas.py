"""The background facts, each as a rule that runs on these terms and on the kernel's alike.

One false fact would prove everything. So the claim `prover.facts` proves each of these from the
definition of what it is about.
"""

from banditproof.model.rules.arithmetic import Scalar


def counts_grow_slowly(u: Scalar, v: Scalar, at_u: Scalar, at_v: Scalar) -> Scalar:
    """A count of plays never falls, and rises by at most 1 a step."""
    return (v < u) | (at_u <= at_v) & (at_v - at_u <= v - u)


def count_is_within(length: Scalar, counted: Scalar) -> Scalar:
    """Of the places from 1 to `length`, no more than that many can count."""
    return (counted >= 0) & ((counted <= length) | (counted <= 0))


def count_rises_there(place: Scalar, total: Scalar, before: Scalar, at: Scalar) -> Scalar:
    """Each of the plays has a step, at which the count goes from `place` to one more."""
    rises = (before >= place) & (before <= place) & (at >= place + 1) & (at <= place + 1)
    return (place < 0) | (place >= total) | rises


def product_has_its_sign(factor: Scalar, other: Scalar, product: Scalar) -> Scalar:
    return (other < 0) | ((factor < 0) | (product >= 0)) & ((factor > 0) | (product <= 0))


def quotient_rounds_down(top: Scalar, bottom: Scalar, quotient: Scalar) -> Scalar:
    return (bottom <= 0) | (quotient * bottom <= top) & (top < quotient * bottom + bottom)


def power_is_large(x: Scalar, power: Scalar) -> Scalar:
    """`power` is 2 to the x."""
    return (x < 0) | (power > x) & ((x > 0) | (power <= 1))


def powers_double(x: Scalar, y: Scalar, at_x: Scalar, at_y: Scalar) -> Scalar:
    return (x < 0) | (y <= x) | (at_y >= 2 * at_x) & ((y > x + 1) | (at_y <= 2 * at_x))


def bits_are_enough(x: Scalar, bits: Scalar, power: Scalar) -> Scalar:
    """`bits` is the bit length of x, and `power` is 2 to that."""
    return (x < 0) | (bits >= 0) & (x < power) & ((bits <= 0) | (power <= 2 * x))


def keeps_a_share(made: Scalar, asked: Scalar, top: Scalar, bottom: Scalar) -> Scalar:
    """Linear reasons for made ≥ (top/bottom)·asked, where the counts are not negative."""
    return (top <= 0) | (made >= asked) & (top <= bottom) | (made >= top) & (asked <= bottom)


def clock_stops_there(
    start: Scalar, limit: Scalar, step: Scalar, was_fed: Scalar, starves: Scalar
) -> Scalar:
    """A virtual clock runs from `start` to its limit, or to the first step at which it starves.

    It is the claim `prover.clock` that proves this one, from the clock's source.
    """
    is_over = (step >= limit) | starves
    return (step >= start) & ((step <= start) | (step <= limit) & was_fed) & is_over
