"""The examples from the literature have the verdicts that the manual gives them."""

import runpy
from pathlib import Path

import pytest
from speeds import slow_only
from work_budgets import ENUMERATION

from banditproof.verify import check, replay

FOLDER = Path(__file__).parents[3] / "examples" / "literature"

SOUND = {
    "qpm_d.py::qpm_d": "exhausted",
    "bold.py::bold": "tested",
    "doubling_batches.py::doubling_batches": "exhausted",
    "instant_under_delay.py::play_ahead": "exhausted",
    "global_truncation.py::truncate_rounds": "exhausted",
}

# The horizon and delay of the smallest counterexample.
BROKEN = {
    "qpm_d.py::one_less_of_slack": (2, 1),
    "qpm_d.py::without_queues": (6, 1),
    "bold.py::one_copy_too_few": (2, 1),
    "doubling_batches.py::one_size_for_all_arms": (3, 1),
    "instant_under_delay.py::wait_for_each": (2, 1),
    "global_truncation.py::truncate_any_policy": (3, 0),
}


def example(target):
    file, name = target.split("::")
    return runpy.run_path(str(FOLDER / file))[name]


@pytest.mark.parametrize("target", SOUND)
def test_a_published_result_holds_of_every_small_policy(target, tmp_path):
    horizon = 4 if SOUND[target] == "exhausted" else 2  # leads are costly to clear
    result = check(example(target), out=tmp_path, horizon=horizon, delay=1, work=ENUMERATION)
    assert (result.verdict, result.witness) == (SOUND[target], None)
    assert result.details["changed"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("target", SOUND)
def test_a_published_result_survives_a_whole_check(target, tmp_path):
    assert check(example(target), out=tmp_path).verdict == SOUND[target]


@pytest.mark.parametrize("target", slow_only(BROKEN, ["qpm_d.py::without_queues"]))
def test_a_broken_variant_is_refuted_by_a_witness_that_replays(target, tmp_path):
    result = check(example(target), out=tmp_path)
    assert result.verdict == "refuted"
    found = result.details["counterexample"]
    assert (found["horizon"], found["delay"]) == BROKEN[target]
    assert replay(result.witness, f"{FOLDER}/{target}").details["counterexample"] == found
