import os
from importlib import import_module
from pkgutil import walk_packages

import pytest


@pytest.fixture(scope="session", autouse=True)
def _whole_package():
    """In a parallel run, import every module and have Hypothesis read them, once in each worker.

    Hypothesis draws on the literals of those modules of a checkout that are imported. So a seed
    then gives the same cases whichever tests came first.
    """
    if "PYTEST_XDIST_WORKER" in os.environ:
        from hypothesis import strategies as st

        import banditproof
        from banditproof.verify.strategies.seeded import smallest_failure

        for module in walk_packages(banditproof.__path__, "banditproof."):
            import_module(module.name)
        smallest_failure(st.integers(), lambda _: False, 200, from_seed=0)


@pytest.fixture
def work():
    """The try at a proof and the long runs add seconds to each check of what is sound."""
    from work_budgets import SHORT_RUNS

    return SHORT_RUNS
