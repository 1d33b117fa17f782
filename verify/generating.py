"""Run Hypothesis the same way on every machine: from a seed, with no clock and no database."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Flaky

_Case = TypeVar("_Case")


class _FoundError(Exception):
    """Tells Hypothesis to shrink the current case."""


def smallest_failure(
    cases: st.SearchStrategy[_Case], fails: Callable[[_Case], bool], examples: int, from_seed: int
) -> _Case | None:
    """The simplest failing case that Hypothesis reaches. It only proposes: replay it."""
    found: list[_Case] = []

    @seed(from_seed)
    @settings(
        settings.get_profile("default"),
        max_examples=examples,
        deadline=None,
        database=None,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(cases)
    def search(case: _Case) -> None:
        if fails(case):
            found[:] = [case]
            raise _FoundError

    with suppress(_FoundError, Flaky):  # a failure that comes and goes is left to the replay
        search()
    return found[0] if found else None
