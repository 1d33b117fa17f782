"""Where a policy is cut short: by plays (Theorem 1) or by steps (Lemma 5)."""

from banditproof.model.rules.arithmetic import Scalar, ceiling


def play_limit(fraction: Scalar, horizon: Scalar) -> Scalar:
    """The fewest plays that are `fraction` of every run within the horizon."""
    return ceiling(fraction * horizon)


def is_used_up(used: Scalar, limit: Scalar) -> Scalar:
    """Whether an allowance of plays or steps has nothing left."""
    return used >= limit


def half_horizon(horizon: Scalar) -> Scalar:
    return horizon // 2
