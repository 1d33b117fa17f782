"""When a policy starts to play at every step, and when it ends (Lemma 3)."""

from banditproof.model.rules.arithmetic import Scalar, negation


def is_dense(size: Scalar, delay: Scalar, threshold: Scalar) -> Scalar:
    """Whether a block of `size` plays has at least cδ of them. An empty block never has."""
    return (size >= 1) & (size >= threshold * delay)


def keeps_playing(original_stopped: Scalar, made: Scalar, asked: Scalar) -> Scalar:
    """Play on until the original is seen to stop, and every play that it asked for is made."""
    return negation(original_stopped) | (made < asked)
