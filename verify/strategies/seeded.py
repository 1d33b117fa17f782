"""Run Hypothesis from a seed, with no clock and no database.

It also draws on the literals of each imported module that is outside site-packages, and has no
switch for that. So a seed gives the same cases only with the same such code.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky

_Case = TypeVar("_Case")


class _ShrinkThisError(Exception):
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
            raise _ShrinkThisError

    try:
        with suppress(_ShrinkThisError):
            search()
    except Flaky:
        if not found:  # a failure that comes and goes is left to the replay
            raise
    return found[0] if found else None


_SCRATCH: list[str | None] = [None]


@contextmanager
def scratch_for_hypothesis() -> Iterator[str]:
    """Hypothesis would otherwise leave a cache in the user's folder."""
    with TemporaryDirectory(prefix="banditproof-") as folder:
        _SCRATCH.append(folder)
        set_hypothesis_home_dir(folder)
        try:
            yield folder
        finally:
            _SCRATCH.pop()
            set_hypothesis_home_dir(_SCRATCH[-1])
