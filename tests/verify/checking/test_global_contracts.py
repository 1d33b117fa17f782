"""Verdicts on contracts with several arms, a change of delay, a slack or a comparison."""

import json
from functools import partial
from pathlib import Path

import pytest
from global_contracts import (
    BROKEN,
    IN_EXPECTATION,
    ON_EVERY_TAPE,
    GivesUp,
    PlaysOn,
    Renamed,
    Sometimes,
    of_two,
    queued,
    stranded,
)
from speeds import slow_only
from work_budgets import ENUMERATION, check

from banditproof.model import Action, GlobalSetting, InputError, Setting, rational
from banditproof.verify import FaultyCode, block_structured, chain, replay, transformation
from banditproof.verify.checking.budgets import FULL, WorkBudget

STORED = Path(__file__).parents[1] / "stored/transformation-witness-v2.json"


@pytest.fixture
def checked(tmp_path):
    return lambda contract, **options: check(contract, out=tmp_path, **{"horizon": 4} | options)


@pytest.mark.parametrize("name", ON_EVERY_TAPE)
def test_what_holds_on_every_tape_is_exhausted(name, checked):
    assert checked(ON_EVERY_TAPE[name], horizon=3, work=ENUMERATION).verdict == "exhausted"


@pytest.mark.parametrize("name", IN_EXPECTATION)
def test_what_holds_only_in_expectation_is_tested_and_names_its_rates(name, checked):
    result = checked(IN_EXPECTATION[name], horizon=2, delay=1, work=ENUMERATION)
    assert result.verdict == "tested"
    assert "each arm's rate in {0, 1/1000, 1/10, 1/3, 1/2," in result.scope


@pytest.mark.slow
@pytest.mark.parametrize("name", ON_EVERY_TAPE | IN_EXPECTATION)
def test_no_stage_refutes_what_holds(name, tmp_path):
    result = check((ON_EVERY_TAPE | IN_EXPECTATION)[name], out=tmp_path, work=FULL)
    assert result.verdict == ("exhausted" if name in ON_EVERY_TAPE else "tested")


@pytest.mark.parametrize("name", slow_only(BROKEN, ["the slack of two arms at three"]))
def test_what_is_broken_has_a_least_witness_that_replays(name, checked):
    contract, expected = BROKEN[name]
    result = checked(contract)
    assert result.details["counterexample"].items() >= expected.items()
    assert replay(result.witness, contract).details == result.details


@pytest.mark.slow
@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        (queued(reward_slack=lambda s: min(s.delay, 300)), {"delay": 301}),
        (queued(reward_slack=lambda s: s.delay - (s.delay == 37)), {"delay": 37}),
        (queued(reward_slack=stranded, horizon=lambda s: min(s.horizon, 30_000)), {"arms": 2}),
        (of_two(lambda p, s: GivesUp(p, 1, (1,) * 40), reward_slack=5), {"horizon": 46}),
        (of_two(lambda p, s: GivesUp(p, 0, (1, 0) * 6), reward_at_least=1), {"horizon": 13}),
        (transformation(input_delay=0, plays_slack=lambda s: min(s.delay, 300))(PlaysOn), {}),
    ],
)
def test_a_fault_at_a_large_size_is_found(contract, expected, tmp_path):
    result = check(contract, out=tmp_path, work=FULL)
    assert result.details["counterexample"].items() >= expected.items()


class TwiceOrNever:
    """On heads it plays at every step."""

    start = None

    def step(self, heads, feedback, coin):
        heads = coin("1/2") if heads is None else heads
        return Action.PLAY if heads else Action.STOP, heads


@pytest.mark.parametrize(
    "contract",
    [
        of_two(lambda policy, setting: Renamed(policy, (1, 0)), plays_slack=12),
        pytest.param(
            transformation(reward_slack=8, horizon=lambda s: 2 * s.horizon)(
                lambda *_: TwiceOrNever()
            ),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_what_a_slack_hides_in_small_settings_is_found(contract, checked):
    work = WorkBudget(stages=("every policy", "sweep"))
    assert checked(contract, horizon=1, delay=0, work=work).verdict == "refuted"


def test_the_timelines_name_the_arms(checked):
    assert str(checked(BROKEN["one less of slack"][0])).splitlines()[6:9] == [
        "  step         1        2",
        "  original     arm 0→0  arm 1→1",
        "  transformed  arm 0→0  arm 0→0",
    ]


def test_the_least_slack_is_found_for_each_delay(checked):
    found = checked(ON_EVERY_TAPE["queues"], tightest=True, work=ENUMERATION).details["tightest"]
    slacks = [(e["delay"], e["low"], e["high"]) for e in found if e["factor"] == "reward_slack"]
    assert slacks == [(0, "0", "0"), (1, "1", "1"), (2, "2", "2")]


class TestChain:
    THIRD = of_two(lambda p, s: Sometimes(p, "1/3"), reward_at_least="1/3", reward_slack=1)

    def test_each_link_gets_the_delay_that_the_next_needs_and_slacks_compose(self):
        whole = chain(self.THIRD, ON_EVERY_TAPE["queues"], self.THIRD)
        terms = whole.terms(Setting(9, 6), next(whole.combinations()))
        assert (terms.reward, terms.reward_slack) == (rational("1/9"), rational("10/3"))
        assert (terms.original, terms.setting) == tuple(GlobalSetting(9, d, arms=2) for d in (0, 6))

    def test_it_is_checked_as_one(self, checked):
        checked = partial(checked, work=ENUMERATION)
        identity, queues = ON_EVERY_TAPE["identity"], ON_EVERY_TAPE["queues"]
        assert checked(chain(identity, queues, identity), horizon=3).verdict == "exhausted"
        assert checked(chain(identity, BROKEN["one less of slack"][0])).verdict == "refuted"

    def test_its_links_must_share_a_number_of_arms(self):
        with pytest.raises(InputError, match="no number of `arms` in common"):
            chain(ON_EVERY_TAPE["queues"], ON_EVERY_TAPE["one arm plays on"])


class TestWitness:
    def test_a_stored_one_replays(self):
        assert replay(STORED, BROKEN["the slack of two arms at three"][0]).verdict == "refuted"
        assert replay(STORED, ON_EVERY_TAPE["queues at three arms"]).verdict == "tested"

    @pytest.mark.parametrize("name", ["queues", "one arm plays on"])
    def test_it_says_nothing_of_another_number_of_arms(self, name):
        assert replay(STORED, ON_EVERY_TAPE[name]).verdict == "vacuous"

    @pytest.mark.parametrize(
        ("changes", "message"),
        [
            ({"tapes": [["1"], ["1"]]}, "one for each arm"),
            ({"tapes": [["1"], ["1"], ["1", "0"]]}, "the same length"),
            ({"tape": ["1"]}, "exactly one of tape, tapes"),
            ({"arm_at_node": [None, 0]}, "an arm for each node that plays"),
            ({"arm_at_node": [None, 0, 1, 2, 3]}, "numbered from 0 to 2"),
            ({"version": 3}, "Upgrade"),
        ],
    )
    def test_one_that_does_not_fit_is_bad_input(self, changes, message):
        with pytest.raises(InputError, match=message):
            replay(json.loads(STORED.read_text()) | changes, ON_EVERY_TAPE["queues at three arms"])


@pytest.mark.parametrize(
    ("contract", "message"),
    [
        (queued(lambda p, s: p, plays_at_most=1), r"is fed \{\} at its step 2, but is owed the"),
        (of_two(lambda p, s: Renamed(p, (0, 2)), plays_at_most=1), "an arm from 0 to 1 or None"),
        (of_two(PlaysOn, plays_at_most=1), "but is global.*GlobalClock"),
        (of_two(lambda p, s: p, plays_slack=lambda s: s.k), "A setting has horizon, delay, arms"),
        (transformation(plays_slack=lambda s: s.arms)(lambda p, s: p), "if the contract gives"),
        (of_two(lambda p, s: p, compare=lambda a, b, s: None), "must be True or False"),
    ],
)
def test_faulty_code_is_told_what_is_owed(contract, message, checked):
    with pytest.raises(FaultyCode, match=message):
        checked(contract)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"slack": 1}, "no keyword 'slack'. It takes reward_at_least, .*, invariant"),
        ({"arms": 0}, "at least 1"),
        ({"arms": ()}, "at least one number"),
        ({"arms": 17}, "past the limit of 16"),
        ({"arms": 2, "gives": block_structured}, "a shape of single-arm policies"),
        ({"input_delay": -1}, "whole number"),
        ({"reward_slack": 0.5}, "inexact"),
        ({"compare": True}, "a function of the two runs"),
    ],
)
def test_a_contract_that_is_not_well_formed_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        transformation(**keywords)


def test_a_lambda_is_reported_by_its_source(checked):
    shown = str(checked(BROKEN["a shape that is not given"][0]))
    assert "the result is of the shape lambda run, s: switches(run) <= 1 (line " in shown
