"""The plays whose feedback is outstanding. Every runner keeps them this way."""

from typing import TypeAlias

from banditproof.model.rules.timing import usable_from

Pending: TypeAlias = tuple[int, ...]
"""For each outstanding play, oldest first, the step at which its outcome becomes usable."""


def lands(pending: Pending, step: int) -> bool:
    """Whether the oldest outstanding outcome becomes usable at this step."""
    return bool(pending) and pending[0] <= step


def advance(pending: Pending, step: int, plays: bool, delay: int) -> Pending:
    """The outstanding plays once this step has had its feedback and its action."""
    left = pending[1:] if lands(pending, step) else pending
    return (*left, usable_from(step, delay)) if plays else left
