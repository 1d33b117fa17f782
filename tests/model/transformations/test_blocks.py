from dataclasses import astuple
from fractions import Fraction
from itertools import count, repeat

import pytest
from brute_force import reward_and_plays
from naive_arms import NaiveArm
from sample_policies import ALWAYS, HALF_THE_TIME, UNTIL_FAILURE, Script, Spy, spelled

from banditproof.model import PolicyError, Setting, block_setting, evaluate, run, to_blocks


@pytest.mark.parametrize(
    ("original", "delay", "expected"),
    [
        ("P.PP", 0, "P.PP"),
        ("PPPP", 1, "PP.PP"),
        (".P..PP", 1, "P.....PP"),
        ("..P.PPP", 2, "P....PP...P"),
        ("P.P", 5, "PPS"),
        ("", 1, ""),
    ],
)
def test_the_plays_of_each_window_open_a_block(original, delay, expected):
    setting = Setting(len(original), delay)
    trace = run(to_blocks(Script(original), setting), block_setting(setting), repeat(1))
    assert spelled(trace) == expected


@pytest.mark.parametrize(
    ("horizon", "delay", "stretched"), [(0, 3, 0), (5, 0, 5), (3, 2, 3), (4, 2, 6), (20, 3, 32)]
)
def test_each_window_but_the_last_adds_one_delay(horizon, delay, stretched):
    assert block_setting(Setting(horizon, delay)) == Setting(stretched, delay)


def test_the_original_sees_what_it_would_see_alone():
    setting = Setting(10, 2)
    alone, inside = Spy(Script(".PP.P.PPP.")), Spy(Script(".PP.P.PPP."))
    run(alone, setting, count())
    run(to_blocks(inside, setting), block_setting(setting), count())
    assert inside.seen == alone.seen == [None] * 4 + [0, 1, None, 2, None, 3]


def test_the_original_keeps_its_own_horizon_in_a_longer_run():
    assert spelled(run(to_blocks(ALWAYS, Setting(3, 1)), Setting(50, 1), repeat(1))) == "PP.PS"


@pytest.mark.parametrize("policy", [UNTIL_FAILURE, HALF_THE_TIME], ids=["adaptive", "randomised"])
def test_reward_and_plays_are_unchanged(policy):
    arm, setting = NaiveArm("skewed", delay=1, budget=Fraction(5, 2)), Setting(6, 1)
    value = evaluate(to_blocks(policy, setting), arm.model, block_setting(setting).horizon)
    assert astuple(value) == reward_and_plays(policy, arm, 6)


def test_running_at_a_longer_delay_is_refused():
    with pytest.raises(PolicyError, match="must run at the delay it was made for, 1"):
        run(to_blocks(ALWAYS, Setting(8, 1)), Setting(20, 3), repeat(1))
