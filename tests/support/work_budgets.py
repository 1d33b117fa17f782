"""Budgets that spare a test the stages that it is not about."""

from functools import partial

from banditproof import verify
from banditproof.verify.checking.budgets import WorkBudget

NO_SEARCH = WorkBudget(stages=())
ENUMERATION = WorkBudget(stages=("every policy",))
SHORT_RUNS = WorkBudget(stages=("every policy", "patterns", "odd outcomes", "sweep", "generated"))
LONG_RUNS = WorkBudget(stages=("sizes", "long patterns", "long runs"))

check = partial(verify.check, work=SHORT_RUNS)
prove = partial(verify.prove, work=SHORT_RUNS)
