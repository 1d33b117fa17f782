"""The ledger that decides which blocks compaction keeps, and how large they grow (Lemma 4)."""

from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, floor, ite, negation, ratio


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
