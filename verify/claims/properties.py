"""Run a claim's properties on generated cases."""

import pickle
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable

from banditproof.model.errors import InputError, LimitError
from banditproof.verify.claims.claim import Property, UnmetError, ViolationError
from banditproof.verify.strategies.seeded import smallest_failure
from banditproof.verify.witnesses.claim_file import Case, Search
from banditproof.verify.witnesses.claim_values import in_words, stored

MOST_DISCARDED = 400
"""Hypothesis ends a search early if it runs out of cases, or if it has to discard too many draws.
It does not say which, but it never gives up before it has discarded this many."""


@dataclass
class Tally:
    passed: int = 0
    too_large: int = 0
    unmet: int = 0
    met: Counter[str] = field(default_factory=Counter)
    """How many of the cases that passed were of each kind. A kind that was never met has 0."""
    untested: list[str] = field(default_factory=list)
    """The properties in which no case passed."""
    cut_short: list[str] = field(default_factory=list)
    """The properties whose strategy discarded so many draws that it gave too few cases."""

    def in_words(self, seed: int | None = None) -> str:
        words = f"{self.passed} cases" if seed is None else f"{self.passed} cases from seed {seed}"
        if self.too_large:
            words += f", and {self.too_large} too large to evaluate"
        if self.unmet:
            words += f", and {self.unmet} that did not meet the premises"
        if self.passed and self.untested:
            words += f"; none for the property {', '.join(map(repr, self.untested))}"
        for name in self.cut_short:
            words += f"; the search of {name!r} was cut short, since most draws were discarded"
        return words


class Failure(NamedTuple):
    """A failing case as it was drawn, before the check could change it."""

    found: str | None
    """What is wrong, or `None` if nothing was when the case was drawn and run again."""
    words: str
    values: dict[str, Any] | None
    """The case as a witness holds it, or `None` if a witness cannot."""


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


def find_violation(property: Property, tally: Tally, search: Search) -> Failure | None:
    """Hypothesis may draw a case again, which is then run but not counted.

    Its last act is to draw the smallest failing case afresh, so the last run is the one to report.
    """
    seen, before, draws, runs = set[str](), tally.passed, 0, 0
    last: Failure | None = None

    def count_draw() -> None:
        nonlocal draws
        draws += 1

    def judged(case: Case) -> str | None:
        counted = Tally() if (key := _key(case)) in seen else tally
        seen.add(key)
        try:
            return violation(property, case, counted)
        except LimitError:
            counted.too_large += 1
        except UnmetError:
            counted.unmet += 1
        return None

    def fails(drawn: tuple[None, Case]) -> bool:
        nonlocal last, runs
        _, case = drawn
        if last is not None:
            words, values = in_words(case), stored(case)
            last = Failure(judged(case), words, values)
            return last.found is not None
        if judged(case) is not None:
            last = Failure(None, "", None)
        runs += 1
        return last is not None

    cases = st.tuples(st.builds(count_draw), property.cases)
    with suppress(Unsatisfiable):
        smallest_failure(cases, fails, search.examples, search.seed)
    is_short = runs < search.examples or 10 * len(seen) <= runs  # it may repeat what it has left
    if tally.passed == before:
        tally.untested.append(property.name)
    elif is_short and draws - runs >= MOST_DISCARDED:
        tally.cut_short.append(property.name)
    return last


def _key(case: Case) -> str:
    try:
        return repr(sorted(case.items()))
    except ValueError:  # an integer that is longer than Python will print
        return pickle.dumps(case).hex()
