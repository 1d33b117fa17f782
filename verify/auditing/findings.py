"""What every audit shares: the findings that it can end in, its tolerances and its time limit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple, Self

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, Rational, RationalLike, approximate, non_negative
from banditproof.model.lp.answer import Answer

EXACT, WITHIN_TOLERANCE, WRONG = "exact", "within-tolerance", "wrong"
UNKNOWN = "unknown"
"""Nothing was found wrong, but something wrong might have passed."""
NOT_COVERED = "not-covered"
"""The audited code declined every case."""

HIDDEN = "the tolerance is above the whole optimum"
"""Why a finding may be `unknown`."""

_LONGEST_WAIT = 2 * 10**6
"""In seconds, or 23 days. The system cannot wait for a process much longer than that."""


def worst(findings: Iterable[str]) -> str:
    """The finding of an audit whose parts have these."""
    order = WRONG, UNKNOWN, WITHIN_TOLERANCE, EXACT
    return min(findings, key=order.index, default=NOT_COVERED)


class Tolerances(NamedTuple):
    absolute: Rational = ONE / 10**6
    relative: Rational = ONE / 10**6

    @classmethod
    def of(cls, absolute: RationalLike, relative: RationalLike) -> Self:
        return cls(
            non_negative(absolute, "the absolute tolerance"),
            non_negative(relative, "the relative tolerance"),
        )

    def at(self, size: Rational) -> Rational:
        """The error that a number of this size is allowed."""
        return self.absolute + self.relative * abs(size)


class Miss(NamedTuple):
    """How far something is from what it should be, and how far it may be."""

    amount: Rational
    allowed: Rational
    name: str | None = None

    @property
    def is_too_large(self) -> bool:
        return self.amount > self.allowed

    @property
    def finding(self) -> str:
        if self.is_too_large:
            return WRONG
        return WITHIN_TOLERANCE if self.amount else EXACT

    def __str__(self) -> str:
        place = "" if self.name is None else f" at {self.name!r}"
        return (
            f"{approximate(self.amount, 3)}{place}, where {approximate(self.allowed, 3)} is allowed"
        )


@dataclass(frozen=True)
class Judgement:
    """What was found of one answer, be it a solver's or a planner's."""

    finding: str
    answer: Answer
    tolerances: Tolerances
    misses: Mapping[str, Miss]
    """Each error that could be measured, by kind."""
    faults: Mapping[str, str]
    """What makes the answer wrong, by kind."""
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def time_limit(seconds: float | None, *, is_hunt: bool = False) -> float:
    """The time that the audited code has for one answer. By default a hunt is less patient."""
    if seconds is None:
        return 10.0 if is_hunt else 60.0
    if not (isinstance(seconds, int | float) and 0 < seconds < inf):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    return min(seconds, _LONGEST_WAIT)
