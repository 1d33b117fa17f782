"""The tensors, against the plain recursion and published values."""

from math import isclose

import pytest
from hypothesis import given
from seeding import seeded

from banditproof.model import Arm, Bernoulli, Beta, Dirichlet, Instance, LimitError, optimum
from banditproof.model.planners.optimum import tensors
from banditproof.model.planners.optimum.plain import plain_optimum
from banditproof.verify.strategies import instances

UNIFORM = Arm(Beta(1, 1))


def by_tensors(instance, in_float=False):
    return tensors.Tensors(instance).value(in_float=in_float)


def assert_agree(instance):
    best = plain_optimum(instance)
    assert by_tensors(instance) == best
    assert isclose(by_tensors(instance, in_float=True), best, rel_tol=1e-12)


@seeded(120)
@given(instances(max_horizon=6).filter(tensors.applies_to))
def test_both_recursions_agree(instance):
    assert_agree(instance)


@pytest.mark.parametrize(
    "arms",
    [
        [Arm(Beta(1, 2), delay=1)] * 4,
        [Arm(Beta(1, 1), delay=9, budget=2), Arm(Bernoulli("1/3"), delay=2)],
        [Arm(Beta(1, 1), bid=2, budget=budget, budget_rule="paper") for budget in (0, 3, 4)],
        [Arm(Dirichlet([1, 2, 3], [5, 0, "1/2"]), delay=1, budget=6)] * 2,
    ],
    ids=["copies", "late feedback", "the paper's budgets", "three outcomes"],
)
def test_the_corners(arms):
    assert_agree(Instance(7, arms))


@pytest.mark.parametrize(("copies", "horizon"), [(2, 8), (3, 5), (3, 6), (4, 6)])
@pytest.mark.parametrize("delay", [0, 1, 2])
@pytest.mark.parametrize("budget", [None, 1, 2])
def test_copies_with_the_same_plays_can_differ_in_their_outcomes(copies, horizon, delay, budget):
    assert_agree(Instance(horizon, [Arm(Beta(1, 1), delay=delay, budget=budget)] * copies))


def test_payments_that_depend_on_their_order_are_left_to_the_plain_one():
    arm = Arm(Dirichlet([1, 1, 1]), budget=2, budget_rule="paper")
    assert not tensors.applies_to(Instance(3, [arm]))


def test_a_published_value():
    """Two arms at T = 100, from the repository mskyt88/info-relax-sampling."""
    assert round(float(optimum(Instance(100, [UNIFORM] * 2))), 6) == 64.918421


def test_work_past_the_limit_is_refused_before_any_is_done(monkeypatch):
    monkeypatch.setattr(tensors.Tensors, "following", None)
    with pytest.raises(LimitError, match=r"needs about [0-9,]+\. --limit [0-9]+ would be enough"):
        optimum(Instance(1000, [UNIFORM] * 2))
