from fractions import Fraction
from itertools import repeat

import pytest
from sample_policies import ALWAYS, HALF_THE_TIME, UNTIL_FAILURE, Script, Spy, Stateless, spelled

from banditproof.model import Action, InputError, PolicyError, Setting, run


@pytest.mark.parametrize(
    ("delay", "seen"),
    [
        (0, [None, 7, 0, None, 9, None]),
        (1, [None, None, 7, 0, None, 9]),
        (3, [None, None, None, None, 7, 0]),
        (5, [None] * 6),
    ],
)
def test_feedback_comes_delay_plus_one_steps_after_its_play(delay, seen):
    spy = Spy(Script("PP.P.."))
    trace = run(spy, Setting(6, delay), [7, 0, 9, 5])
    assert spy.seen == seen
    assert trace.play_steps == (1, 2, 4)
    assert trace.outcomes == (7, 0, 9)


def test_stop_is_final():
    spy = Spy(UNTIL_FAILURE)
    trace = run(spy, Setting(10, 2), [1, 0, 1, 1, 1, 1])
    assert spelled(trace) == "PPPPS"
    assert trace.outcomes == (1, 0, 1, 1)
    assert len(spy.seen) == 5


@pytest.mark.parametrize("horizon", [0, 1, 4])
def test_the_horizon_ends_a_run(horizon):
    assert spelled(run(ALWAYS, Setting(horizon, 1), repeat(1))) == "P" * horizon


def test_outcomes_are_exact():
    assert run(ALWAYS, Setting(2), ["1/2", "2"]).outcomes == (Fraction(1, 2), 2)
    with pytest.raises(InputError, match="float"):
        run(ALWAYS, Setting(1), [0.5])


def test_a_short_tape_is_refused():
    with pytest.raises(InputError, match="no outcome left for the play at step 3"):
        run(ALWAYS, Setting(3), [1, 1])


def test_a_randomised_policy_uses_the_coin_it_is_given():
    results = iter([True, False, True])
    assert spelled(run(HALF_THE_TIME, Setting(3), [1, 1], lambda bias: next(results))) == "P.P"
    with pytest.raises(PolicyError, match="needs a coin"):
        run(HALF_THE_TIME, Setting(3), [1, 1])


def test_a_certain_flip_needs_no_coin():
    policy = Stateless(lambda _, coin: Action.PLAY if coin(1) and not coin("0") else Action.WAIT)
    assert spelled(run(policy, Setting(2), [1, 1])) == "PP"


@pytest.mark.parametrize(("horizon", "delay"), [(-1, 0), (1, -1), (2.0, 0), ("1/2", 0)])
def test_a_setting_takes_only_whole_numbers(horizon, delay):
    with pytest.raises(InputError, match=r"^(horizon|delay) "):
        Setting(horizon, delay)
