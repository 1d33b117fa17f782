"""Run a claim's properties on generated cases."""

import pickle
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from banditproof.model.errors import InputError, LimitError
from banditproof.verify.claims.claim import Property, UnmetError, ViolationError
from banditproof.verify.strategies.seeded import smallest_failure
from banditproof.verify.witnesses.claim_file import Case


@dataclass
class Tally:
    passed: int = 0
    too_large: int = 0
    unmet: int = 0
    met: Counter[str] = field(default_factory=Counter)
    """How many of the cases that passed were of each kind. A kind that was never met has 0."""
    untested: list[str] = field(default_factory=list)
    """The properties in which no case passed."""


def violation(property: Property, case: Case, tally: Tally | None = None) -> str | None:
    """What is wrong in this case, if anything."""
    try:
        kinds = property.check(**case)
    except ViolationError as found:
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
    """Hypothesis may draw a case again, which is then run but not counted."""
    seen, before = set[str](), tally.passed

    def fails(case: Case) -> bool:
        counted = Tally() if (key := _key(case)) in seen else tally
        seen.add(key)
        try:
            return violation(property, case, counted) is not None
        except LimitError:
            counted.too_large += 1
        except UnmetError:
            counted.unmet += 1
        return False

    found = smallest_failure(property.cases, fails, effort * property.examples, seed)
    tally.untested += [property.name] * (tally.passed == before)
    return found


def _key(case: Case) -> str:
    try:
        return repr(sorted(case.items()))
    except ValueError:  # an integer that is longer than Python will print
        return pickle.dumps(case).hex()
