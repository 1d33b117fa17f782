"""What both audits are given: the tolerances and the time limit."""

from dataclasses import dataclass
from math import inf
from typing import Self

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, Rational, RationalLike
from banditproof.verify.auditing.findings import EXACT, WITHIN_TOLERANCE, WRONG, Tolerances

UNKNOWN = "unknown"
"""The finding of an audit that met nothing wrong, but could not have told right from wrong."""


@dataclass(frozen=True)
class Terms:
    absolute: Rational | None
    relative: Rational
    seconds: float

    @classmethod
    def of(cls, absolute: RationalLike | None, relative: RationalLike, seconds: float) -> Self:
        if not (isinstance(seconds, int | float) and 0 < seconds < inf):
            raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
        return cls(
            None if absolute is None else exact.non_negative(absolute, "the absolute tolerance"),
            exact.non_negative(relative, "the relative tolerance"),
            seconds,
        )

    def tolerances(self, instance: Instance, optimum: Rational) -> Tolerances:
        """No reward is negative, so a relative tolerance suits an optimum of any size. The default
        absolute one only leaves room for a planner that subtracts two payments."""
        if self.absolute is not None:
            return Tolerances(self.absolute, self.relative)
        largest = max(arm.bid * max(arm.prior.outcomes) for arm in instance.arms)
        bounds = largest / 10**12, ONE / 10**6, optimum / 1000 or ONE
        return Tolerances(min(bounds), self.relative)


def finding_of(value: Rational, optimum: Rational, tolerances: Tolerances) -> str:
    """A tolerance that would pass an answer of 0 passes only what the default would pass too."""
    if (miss := abs(value - optimum)) == 0:
        return EXACT
    if miss > tolerances.at(optimum):
        return WRONG
    if hides_everything(optimum, tolerances) and miss > Tolerances().relative * optimum:
        return UNKNOWN
    return WITHIN_TOLERANCE


def hides_everything(optimum: Rational, tolerances: Tolerances) -> bool:
    """Whether an answer of 0 would pass, although it is not right."""
    return 0 < optimum <= tolerances.at(optimum)
