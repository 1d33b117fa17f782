"""Broken transformations are refuted, by the smallest case, and sound ones are not."""

import pytest
from contracts import BROKEN, IN_EXPECTATION, ON_EVERY_TAPE, SAME, trap
from speeds import quick_only, slow, slow_only
from work_budgets import briefly_and_at_length, check
from wrappers import Relayed, Watched

from banditproof.verify import replay, transformation

ALWAYS = "an arm that always pays"

# Horizon, delay, nodes in the policy tree (with its stop), and the arm. Each is worked out by hand.
SMALLEST = {
    "a limit rounded down": (1, 0, 2, ALWAYS),
    "a limit rounded to nearest": (4, 0, 5, ALWAYS),
    "a limit with a ceiling of its own": (1001, 0, 1002, ALWAYS),
    "steps counted for plays": (2, 0, 3, ALWAYS),
    "blocks with no more time": (3, 1, 4, ALWAYS),
    "twice the reward, under a budget": (1, 0, 2, f"{ALWAYS}, budget 1"),
    "outcomes as truth values": (2, 0, 4, f"{ALWAYS} 2"),
    "a preview": (1, 0, 3, ALWAYS),
    "only at δ = 37": (3, 37, 4, ALWAYS),
    "only at δ = 51, for a randomised policy": (1, 51, 3, ALWAYS),
    "only after 8 outcomes": (11, 2, 12, "an arm that pays 1 with chance 1/2"),
    "only for very poor priors": (2, 0, 3, "an arm that pays 1 with chance 1/250000001"),
    "only by 10^-18 in a coin": (1, 0, 2, ALWAYS),
}

FOUND_LATE = [
    "a limit with a ceiling of its own",
    "a switch too early for its factor",
    "compaction with a smaller factor",
    "Lemma 4's construction as delay-free",
    "compaction to a single block",
    "only at δ = 64, after a failure",
    "only at δ = 23, by a rare coin",
    "only at δ = 51, for a randomised policy",
    "only at δ = 43, with slack",
    "only after 8 outcomes, in blocks",
    "only after 8 outcomes, with slack",
    "only for other outcomes, with much slack",
]


def test_every_smallest_case_is_of_a_listed_variant():
    assert SMALLEST.keys() <= BROKEN.keys()


@pytest.mark.parametrize("name", slow_only(BROKEN, FOUND_LATE))
def test_a_broken_variant_is_refuted_by_a_witness_that_replays(name, tmp_path):
    result = check(BROKEN[name], out=tmp_path)
    assert (result.verdict, result.exit_status) == ("refuted", 1)
    found = result.details["counterexample"]
    assert replay(result.witness, BROKEN[name]).details["counterexample"] == found
    if name in SMALLEST:
        assert (found["horizon"], found["delay"], found["nodes"], found["arm"]) == SMALLEST[name]


@pytest.mark.parametrize("name", ON_EVERY_TAPE)
@briefly_and_at_length
def test_what_holds_on_every_tape_is_exhausted(name, work, tmp_path):
    horizon = 5 if "run again" in name else None  # each of its steps takes the whole history again
    result = check(ON_EVERY_TAPE[name], out=tmp_path, horizon=horizon, work=work)
    assert (result.verdict, result.witness, result.details["leads"]) == ("exhausted", None, 0)
    assert f"T ≤ {horizon or 10}, δ ≤ 2" in result.scope
    assert ("deterministic policies only" in result.scope) == ("deterministic" in name)
    assert (result.details["changed"] == 0) == any(
        word in name for word in ("identity", "deterministic", "truth values")
    )


@pytest.mark.parametrize(
    "name", quick_only(IN_EXPECTATION, ["thinning by a coin", "a second chance"])
)
@briefly_and_at_length
def test_what_holds_only_in_expectation_is_tested_and_not_refuted(name, work, tmp_path):
    result = check(IN_EXPECTATION[name], out=tmp_path, horizon=4, work=work)
    assert (result.verdict, result.exit_status) == ("tested", 0)
    assert result.details["leads"] - result.details["held"] == result.details["cleared"] > 0
    assert "were cleared" in result.scope


@slow
def test_a_fault_hidden_among_leads_is_still_found(tmp_path):
    def quits(setting, steps, plays, seen, coin):
        return (steps == 0 and coin("1/2")) or (setting.delay == 63 and plays == 2)

    result = check(trap(quits, reward_at_least="1/2"), out=tmp_path, horizon=3)
    assert result.details["counterexample"]["delay"] == 63


@briefly_and_at_length
def test_stepping_the_input_with_another_coin_leaves_randomised_policies_to_tests(work, tmp_path):
    def relay(step, state, feedback, coin):
        return step(state, feedback, lambda chance: coin(chance))

    relayed = transformation(**SAME)(lambda p, s: Relayed(p, relay))
    result = check(relayed, out=tmp_path, horizon=3, work=work)
    assert (result.verdict, "deterministic policies only" in result.scope) == ("exhausted", True)


@briefly_and_at_length
def test_comparing_the_inputs_states_is_not_exhausted(work, tmp_path):
    """A policy whose state never changes would be cut short here, but no history shows that."""

    def relay(step, state, feedback, coin):
        action, after = step(state, feedback, coin)
        return (action.STOP if after == state else action), after

    relayed = transformation(**SAME)(lambda p, s: Relayed(p, relay))
    result = check(relayed, out=tmp_path, horizon=3, work=work)
    assert result.verdict == "tested"
    assert "states never repeat" in " ".join(result.explanation.split())


def test_a_premise_that_no_small_setting_meets_is_tested_at_large_ones(tmp_path):
    large = transformation(**SAME, where=lambda s: s.delay >= 18 and s.horizon >= 40 * s.delay)
    result = check(large(lambda p, s: p), out=tmp_path)
    assert (result.verdict, result.details["parts"][0]["cases"]) == ("tested", 0)
    broken = large(lambda p, s: Watched(p, lambda steps, plays, *_: plays == 3))
    assert check(broken, out=tmp_path).details["counterexample"]["delay"] == 18


@pytest.mark.parametrize(
    "contract",
    [{**SAME, "where": lambda s: False}, {**SAME, "takes": lambda steps, s: False}, {}],
    ids=["no setting", "no policy", "no claim"],
)
@briefly_and_at_length
def test_a_contract_with_nothing_to_check_is_vacuous(contract, work, tmp_path):
    result = check(transformation(**contract)(lambda p, s: p), out=tmp_path, horizon=2, work=work)
    assert (result.verdict, result.exit_status) == ("vacuous", 3)


def test_running_out_of_time_is_never_exhaustive(tmp_path):
    result = check(ON_EVERY_TAPE["identity"], out=tmp_path, max_seconds=1e-9)
    assert (result.verdict, result.exit_status) == ("unknown", 3)
