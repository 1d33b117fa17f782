"""The decisions that the paper's transformations make."""

from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ceiling, floor, ite, negation, ratio

# Truncation: where a policy is cut short, by plays (Theorem 1) or by steps (Lemma 5).


def play_limit(fraction: Scalar, horizon: Scalar) -> Scalar:
    """The fewest plays that are `fraction` of every run within the horizon."""
    return ceiling(fraction * horizon)


def is_used_up(used: Scalar, limit: Scalar) -> Scalar:
    """Whether an allowance of plays or steps has nothing left."""
    return used >= limit


def half_horizon(horizon: Scalar) -> Scalar:
    return horizon // 2


# Delay-free policies: when one starts to play at every step, and when it ends (Lemma 3).


def is_dense(size: Scalar, delay: Scalar, threshold: Scalar) -> Scalar:
    """Whether a block of `size` plays has at least cδ of them. An empty block never has."""
    return (size >= 1) & (size >= threshold * delay)


def keeps_playing(original_stopped: Scalar, made: Scalar, asked: Scalar) -> Scalar:
    """Play on until the original is seen to stop, and every play that it asked for is made."""
    return negation(original_stopped) | (made < asked)


# Compaction: the ledger that decides which blocks are kept, and how large they grow (Lemma 4).


class Rung(NamedTuple):
    """A size class, with the smallest size in it: `least` is 2 to the power `level`."""

    level: Scalar
    least: Scalar


class Kept(NamedTuple):
    """A kept block: the plays asked of it, their size class, and the blocks it can still serve."""

    size: Scalar
    level: Scalar
    credit: Scalar


def first_credit(alpha: Scalar) -> Scalar:
    """m = ⌊1/α⌋, the number of later blocks that one kept block can serve."""
    return floor(ratio(1, alpha))


def growth(credit: Scalar) -> Scalar:
    """The factor on a kept block's plays. Each block that it serves is under twice its size."""
    return 2 * credit + 1


def density_threshold(credit: Scalar) -> Scalar:
    """The c below which a grown block still fits in δ steps."""
    return ratio(1, growth(credit))


def lowest_rung() -> Rung:
    return Rung(0, 1)


def climb(rung: Rung, size: Scalar) -> Rung:
    """One round of computing ⌊log₂ size⌋. Once there, the rung stays as it is."""
    higher = 2 * rung.least <= size
    return Rung(ite(higher, rung.level + 1, rung.level), ite(higher, 2 * rung.least, rung.least))


def offer(kept: Kept, level: Scalar, served: Scalar) -> tuple[Kept, Scalar]:
    """Ask one kept block to serve a block of class `level`, unless an older one already has."""
    serves = negation(served) & (kept.credit > 0) & (kept.level >= level)
    return Kept(kept.size, kept.level, ite(serves, kept.credit - 1, kept.credit)), served | serves


# Doubling: how large a block is, and when blocks give way to playing at every step.


def doubled_block(known: Scalar) -> Scalar:
    """The plays of the next block, with `known` outcomes in hand and the original wanting more."""
    return known + 2


def still_doubles(known: Scalar, delay: Scalar) -> Scalar:
    """Whether a block is cheaper than playing at every step, which can cost δ plays too many."""
    return known + 1 < delay
