"""Marks that leave the long cases of a test to `make test-all`."""

import pytest

slow = pytest.mark.slow


def quick_only(names, quick):
    """All the names as cases of a test, each of them slow unless it is among `quick`."""
    assert set(quick) <= set(names)
    return [name if name in quick else pytest.param(name, marks=slow) for name in names]


def slow_only(names, long):
    """All the names as cases of a test, of which those among `long` are slow."""
    assert set(long) <= set(names)
    return quick_only(names, set(names) - set(long))
