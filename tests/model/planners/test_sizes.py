"""The sizes that are counted beforehand, against those of the work itself."""

from functools import partial

import pytest

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Dag,
    Dirichlet,
    Instance,
    Mixture,
    build_lp1,
    build_lp2,
    expected_reward_float,
    gittins,
)
from banditproof.model.execution import refusals
from banditproof.model.execution.refusals import Unit, size_of
from banditproof.model.planners.bounds.windows import build_windows
from banditproof.model.planners.optimum.joint_counts import joint_states
from banditproof.model.planners.optimum.plain import listed_states
from banditproof.model.planners.optimum.tensors import Tensors, applies_to

uniform = partial(Arm, Beta(1, 1))
REVEALING = Dag(
    "new",
    {"new": [(0, "1/2", "bad"), (1, "1/2", "good")], "bad": [(0, 1, None)], "good": [(1, 1, None)]},
)
TWO_RATES = Mixture([("1/2", Bernoulli("1/3")), ("1/2", Bernoulli("2/3"))])
WITHOUT_DELAYS = {
    "two": Instance(14, [uniform()] * 2),
    "many copies": Instance(9, [uniform()] * 10),
    "unequal": Instance(8, [uniform(budget=2), Arm(Dirichlet([1, 2, 3])), uniform(), uniform()]),
}
INSTANCES = WITHOUT_DELAYS | {
    "late plays": Instance(16, [uniform(delay=8)] * 2),
    "budgets": Instance(14, [uniform(delay=2, budget=3)] * 2),
    "two delays": Instance(14, [uniform(delay=1), uniform(delay=4)]),
    "delayed copies": Instance(9, [uniform(delay=2)] * 7),
    "a DAG": Instance(14, [Arm(REVEALING, delay=1)] * 6),
    "beliefs that merge": Instance(14, [Arm(TWO_RATES)] * 3),
    "a known rate": Instance(16, [Arm(Bernoulli("1/2"), budget=4, delay=2), uniform()]),
    "nothing lands": Instance(12, [uniform(delay=30, budget=2), uniform()]),
}


@pytest.mark.parametrize("name", WITHOUT_DELAYS)
def test_without_delays_joint_states_are_counted_exactly(name):
    assert joint_states(INSTANCES[name]) == listed_states(INSTANCES[name])


@pytest.mark.parametrize("name", INSTANCES)
def test_the_optimum_is_estimated_within_a_small_factor(name):
    instance = INSTANCES[name]
    assert 1 / 3 < joint_states(instance) / listed_states(instance) < 1.25
    if applies_to(instance):
        tensors = Tensors(instance)
        layer, entries = {tensors.start}, 0
        for step in range(1, instance.horizon + 1):
            entries += tensors.entries(layer := tensors.following(layer, step))
        assert 1 / 3 < Unit.EXACT_ENTRY * tensors.size(in_float=False).states / entries < 1.25


@pytest.mark.parametrize("name", INSTANCES)
def test_the_rows_of_lp1_are_counted_exactly(name):
    assert size_of(build_lp1, INSTANCES[name]).states == len(build_lp1(INSTANCES[name]).places)


@pytest.mark.parametrize("build", [build_lp2, build_windows])
@pytest.mark.parametrize("name", ["two", "unequal", "late plays", "budgets", "two delays"])
def test_the_columns_of_the_other_lps_account_for_their_size(build, name):
    instance, entries = INSTANCES[name], 0
    lp = build(instance)
    for arm, numbers in lp.numbers.items():
        for move in (move for place in numbers.values() for move in lp.places[place].moves):
            plays = 0 if move.name == "enter" else move.cost
            entries += 1 + plays * (len(arm.prior.outcomes) - 1) + 1
    assert 1 <= size_of(build, instance).states / entries < 1.25


def test_long_horizons_are_projected():
    """Two distinct arms have C(T + 3, 4) joint states, and one has C(T + 2, 3) rows of LP1."""
    instance = Instance(10**4, [uniform(), Arm(Beta(1, 2))])
    assert joint_states(instance) == pytest.approx(10**16 / 24, rel=0.1)
    assert size_of(build_lp1, instance).states == pytest.approx(2 * 10**12 / 6, rel=0.01)
    assert size_of(build_windows, instance).states == pytest.approx(10 * 10**12 / 6, rel=0.01)


def test_a_policy_is_projected_from_a_trial(monkeypatch):
    instance = Instance(16, [uniform()] * 2)
    evaluate = partial(expected_reward_float, gittins(instance))
    counted = size_of(evaluate, instance).states
    monkeypatch.setattr(refusals, "TRIAL", counted)  # a seventh of the pass
    projected = size_of(evaluate, instance).states
    assert (projected != counted, 1 / 2 < projected / counted < 2) == (True, True)
    assert evaluate(instance, limit=projected) == evaluate(instance)


def test_a_pass_that_outgrows_its_projection_is_stopped(monkeypatch):
    instance = Instance(60, [uniform(delay=20)] * 2)
    monkeypatch.setattr(refusals, "TRIAL", 200)
    with pytest.raises(refusals.SizeError):
        expected_reward_float(gittins(instance), instance, limit=300)
