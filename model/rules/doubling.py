"""Doubling: how large a block is, and when blocks give way to playing at every step."""

from banditproof.model.rules.arithmetic import Scalar


def doubled_block(known: Scalar) -> Scalar:
    """The plays of the next block, with `known` outcomes in hand and the original wanting more."""
    return known + 2


def still_doubles(known: Scalar, delay: Scalar) -> Scalar:
    """Whether a block is cheaper than playing at every step, which can cost δ plays too many."""
    return known + 1 < delay
