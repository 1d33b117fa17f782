"""Budgets that spare a test the stages that it is not about."""

from dataclasses import replace
from functools import partial

import pytest
from speeds import slow

from banditproof import verify
from banditproof.verify.checking.budgets import WorkBudget

NO_SEARCH = WorkBudget(stages=())
ENUMERATION = WorkBudget(stages=("every policy",))
SHORT_RUNS = WorkBudget(stages=("every policy", "patterns", "odd outcomes", "sweep", "generated"))
LONG_RUNS = WorkBudget(stages=("sizes", "long patterns", "long runs"))
BRIEF = replace(SHORT_RUNS, short_runs=3_000, long_runs=3_000, drawn=5)
"""Each kind of short run is made, but only a few times."""

briefly_and_at_length = pytest.mark.parametrize(
    "work", [pytest.param(BRIEF, id="brief"), pytest.param(SHORT_RUNS, id="long", marks=slow)]
)
"""For a test that no run refutes what is sound, which every further run makes stronger."""

check = partial(verify.check, work=SHORT_RUNS)
prove = partial(verify.prove, work=SHORT_RUNS)
