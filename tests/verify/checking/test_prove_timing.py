"""`prove` finds the invariants of wrappers that rest, ration, batch and hold back."""

from dataclasses import replace

import pytest
import timing
from speeds import quick_only, slow

from banditproof.verify.contracts.clauses import Clause
from banditproof.verify.contracts.transformation import Transformation

SOUND = {name: each for name, each in vars(timing).items() if isinstance(each, Transformation)}
READ_BACK = [SOUND.pop("works_five_days_in_seven"), SOUND.pop("buys_three_at_a_time")]
FAR = 10**6 + 8


@pytest.mark.parametrize("name", quick_only(SOUND, ["rests_after_each_play"]))
def test_a_timing_wrapper_is_proved_with_no_hint(name, attempt):
    result = attempt(SOUND[name], max_seconds=900)
    assert result.verdict == "proved", str(result)


@slow
@pytest.mark.parametrize("contract", READ_BACK, ids=["a potential", "a deadline"])
def test_a_potential_or_a_deadline_is_found_and_then_read_back_from_its_file(contract, attempt):
    first, again = (attempt(contract, max_seconds=900) for _ in range(2))
    assert (first.details["rechecked"], again.details["rechecked"]) == (False, True)


@slow
def test_a_potential_does_not_prove_a_horizon_that_is_one_step_short_past_the_samples(attempt):
    contract = SOUND["rests_after_each_play"]
    clause = contract.clauses.horizon
    short = Clause("horizon", lambda s: 5 * s.horizon - 4 - (s.horizon == FAR), clause.read)
    tightened = replace(contract, clauses=replace(contract.clauses, horizon=short))
    result = attempt(tightened, max_seconds=5)
    assert result.verdict == "unknown"
    assert result.details["obstacle"]["cause"].startswith(("it is not", "one run", "no inv"))
