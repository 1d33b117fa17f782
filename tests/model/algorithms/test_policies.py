"""Rounding, Combine and the practical policy, on cases that can be followed by hand."""

import runpy
from fractions import Fraction
from itertools import groupby
from pathlib import Path

import pytest
from sample_policies import Script, Spy

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    InputError,
    Instance,
    Live,
    combine,
    expected_reward,
    practical,
    rounding,
)
from banditproof.model.algorithms.combine import Combine


def driven(policy, instance, outcome=lambda step: 1, seed=0):
    live, arms = Live(policy, instance, seed=seed), []
    for step in range(instance.horizon):
        arms.append(live.next_arm())
        if arms[-1] is not None:
            live.report(arms[-1], outcome(step))
    return arms


def test_rounding_takes_the_best_rate_first():
    arms = [Arm(Bernoulli(1), budget=2), Arm(Bernoulli(1), bid=3, budget=3), Arm(Bernoulli(0))]
    assert driven(rounding(Instance(3, arms)), Instance(3, arms)) == [1, 0, 0]


def test_rounding_never_returns_to_an_arm():
    instance = Instance(10, [Arm(Beta(1, 2))] * 4)
    runs = [
        driven(rounding(instance), instance, lambda step: int(step % 4 == 3), seed)
        for seed in range(10)
    ]
    turns = [[arm for arm, _ in groupby(run)] for run in runs]
    assert all(len(set(each)) == len(each) for each in turns)
    assert max(map(len, turns)) > 2


def test_rounding_refuses_a_delay():
    with pytest.raises(InputError, match="instant feedback"):
        rounding(Instance(2, [Arm(Beta(1, 1), delay=1)]))


def test_a_blocked_arm_stops_its_clock_and_ignores_early_feedback():
    instance = Instance(8, [Arm(Beta(1, 1), delay=1)] * 2)
    spy = Spy(Script("PP.."))
    policy, state, played = Combine(instance, [Script(".PP"), spy]), None, []
    for landed in [{}, {}, {1: 1}, {0: 1}, {0: 1}, {1: 0}]:
        arm, state = policy.step(state, landed, lambda chance: True)
        played.append(arm)
    assert (played, spy.seen) == ([1, 0, 0, 1, None, None], [None, None, 1, 0])


def test_an_arm_alone_in_combine_earns_a_quarter_of_half_the_horizon():
    instance = Instance(8, [Arm(Bernoulli(1))])
    assert expected_reward(combine(instance), instance) == 1


def test_practical_idles_only_when_nothing_can_pay():
    instance = Instance(5, [Arm(Bernoulli(1), budget=2, delay=4), Arm(Bernoulli(1), budget=1)])
    arms = driven(practical(instance), instance)
    assert (sorted(arms[:3]), arms[3:]) == ([0, 0, 1], [None, None])


def test_practical_explores_only_if_the_lesson_comes_in_time():
    def first_arm(delay):
        instance = Instance(10, [Arm(Bernoulli("11/20")), Arm(Beta(1, 1), delay=delay)])
        return Live(practical(instance), instance).next_arm()

    assert (first_arm(0), first_arm(9)) == (1, 0)


def test_practical_is_within_five_percent_on_its_benchmark():
    shares = runpy.run_path(Path(__file__).parents[3] / "benchmarks" / "practical.py")["shares"]()
    assert len(shares) == 108
    assert Fraction(95, 100) <= min(share for share, _ in shares) < 1
