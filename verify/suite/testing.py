"""Run a claim's properties on generated cases."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from banditproof.model.errors import InputError, LimitError
from banditproof.verify.generating import smallest_failure
from banditproof.verify.suite.claim import Case, Property, UnmetError, Violation


@dataclass
class Tally:
    passed: int = 0
    too_large: int = 0
    unmet: int = 0
    met: Counter[str] = field(default_factory=Counter)
    """How many of the cases that passed were of each kind. A kind that was never met has 0."""


def violation(property: Property, case: Case, tally: Tally | None = None) -> str | None:
    """What is wrong in this case, if anything."""
    try:
        kinds = property.check(**case)
    except Violation as found:
        return str(found)
    if not isinstance(kinds, Mapping | None):  # such as False, which must not pass for a success
        raise InputError(
            f"the check of {property.name!r} returns {kinds!r}: state what must hold with require()"
        )
    if tally is not None:
        tally.passed += 1
        tally.met.update({kind: int(is_met) for kind, is_met in (kinds or {}).items()})
    return None


def find_violation(property: Property, tally: Tally, effort: int, seed: int) -> Case | None:
    def fails(case: Case) -> bool:
        try:
            return violation(property, case, tally) is not None
        except LimitError:
            tally.too_large += 1
        except UnmetError:
            tally.unmet += 1
        return False

    return smallest_failure(property.cases, fails, effort * property.examples, seed)
