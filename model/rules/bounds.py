"""The constants in Lemmas 2 to 6 and the guarantees. The proofs and the code read them here."""

from banditproof.model.rules.arithmetic import Scalar, ite, minimum, ratio


def block_count(horizon: Scalar, delay: Scalar) -> Scalar:
    """Lemma 2: the blocks that hold all plays, ⌈T/(δ+1)⌉."""
    return (horizon + delay) // (delay + 1)


def block_horizon(horizon: Scalar, delay: Scalar) -> Scalar:
    """Lemma 2: the last step at which the block-structured policy can play."""
    return horizon + (block_count(horizon, delay) - 1) * delay


def extra_plays(delay: Scalar) -> Scalar:
    """Lemma 3: the plays made before the original is seen to have stopped."""
    return delay


def delay_free_factor(threshold: Scalar) -> Scalar:
    """Lemma 3: the factor on plays, 1 + 1/c."""
    return 1 + ratio(1, threshold)


def compaction_factor(credit: Scalar) -> Scalar:
    """Lemmas 3 and 4 together: the factor on plays, 2m + 2."""
    return 2 * credit + 2


def largest_sparse_block(delay: Scalar, credit: Scalar) -> Scalar:
    """Lemma 4: the most plays below cδ, for c = 1/(2m+1)."""
    return (delay - 1) // (2 * credit + 1)


def size_classes(largest: Scalar, its_level: Scalar) -> Scalar:
    """Lemma 4: L, the number of size classes from 1 up to the largest sparse block."""
    return ite(largest >= 1, its_level + 1, 0)


def kept_blocks(blocks: Scalar, classes: Scalar, credit: Scalar) -> Scalar:
    """Lemma 4: q, the most blocks kept out of k."""
    return minimum(blocks, classes + (blocks - classes) // (credit + 1))


def surviving_plays(horizon: Scalar, delay: Scalar, blocks: Scalar) -> Scalar:
    """Lemma 5: the steps up to T/2 that are left after q blocks. The fraction β is this over T."""
    return horizon // 2 - blocks * (2 * delay + 1)


def doubling_factor() -> Scalar:
    """Doubling: the factor on plays."""
    return 2


def doubling_horizon(horizon: Scalar, delay: Scalar, blocks: Scalar) -> Scalar:
    """Doubling: the last step at which it can need to play, if it has at most this many blocks."""
    return horizon + blocks * (2 * delay + 1)


def doubling_room(delay: Scalar, blocks: Scalar) -> Scalar:
    """The least T for which a quarter of T is left before T/2, after doubling's blocks."""
    return 4 * blocks * (2 * delay + 1) + 2


def compaction_room(delay: Scalar, classes: Scalar) -> Scalar:
    """Theorem 4: a T for which an eighth of T is left before T/2, after compaction's blocks."""
    return 6 * (classes + 1) * (2 * delay + 1)


def participation() -> Scalar:
    """Figure 2: the chance that an arm takes part."""
    return ratio(1, 4)


def combined_share() -> Scalar:
    """Lemma 6: the share of its policy's reward that each arm keeps in Combine."""
    return ratio(1, 8)
