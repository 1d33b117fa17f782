"""Sparse vectors and matrices of exact rationals, which `lu` and `lifting` share."""

from typing import TypeAlias

from banditproof.model.exact import Rational

Vector: TypeAlias = dict[int, Rational]
Matrix: TypeAlias = dict[int, Vector]
"""Each row's non-zero entries, by column."""


class StalledError(Exception):
    """Lifting gains nothing on this system. Factor it again without."""
