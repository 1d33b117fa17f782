import pytest


@pytest.fixture
def work():
    """The try at a proof and the long runs add seconds to each check of what is sound."""
    from work_budgets import SHORT_RUNS

    return SHORT_RUNS
