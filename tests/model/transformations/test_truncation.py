from fractions import Fraction
from itertools import repeat

import pytest
from sample_policies import ALWAYS, HALF_THE_TIME, UNTIL_FAILURE, Script, Spy, spelled

from banditproof.model import (
    Arm,
    Bernoulli,
    InputError,
    Setting,
    cut_at_half,
    evaluate,
    run,
    truncate,
)


@pytest.mark.parametrize(
    ("fraction", "expected"),
    [(0, "S"), ("1/8", ".PS"), ("1/4", ".P.PS"), ("0.26", ".P.PPS"), (1, ".P.PP.PP")],
)
def test_truncation_counts_plays_and_rounds_up(fraction, expected):
    setting = Setting(8, 1)
    policy = truncate(Script(".P.PP.PP"), setting, fraction)
    assert spelled(run(policy, setting, repeat(1))) == expected


def test_truncation_passes_feedback_on_and_stops_with_the_original():
    setting, spy = Setting(8, 1), Spy(UNTIL_FAILURE)
    assert spelled(run(truncate(spy, setting, "3/4"), setting, [1, 0, 1])) == "PPPS"
    assert spy.seen == [None, None, 1, 0]


def test_truncation_passes_the_coin_on():
    policy = truncate(HALF_THE_TIME, Setting(3), "1/3")
    assert evaluate(policy, Arm(Bernoulli(1)), 3).plays == Fraction(7, 8)


@pytest.mark.parametrize("fraction", [-1, "3/2", 0.5])
def test_the_fraction_is_an_exact_probability(fraction):
    with pytest.raises(InputError, match="the fraction β"):
        truncate(ALWAYS, Setting(4), fraction)


@pytest.mark.parametrize(("horizon", "expected"), [(1, "S"), (2, ".S"), (7, ".P.S"), (8, ".P.PS")])
def test_cutting_counts_steps_and_rounds_down(horizon, expected):
    setting = Setting(horizon, 1)
    assert spelled(run(cut_at_half(Script(".P.PP.PP"), setting), setting, repeat(1))) == expected
