"""The bound from knowing the rates, against closed forms, sampling and the exact optimum."""

import numpy as np
import pytest
from hypothesis import given
from seeding import seeded

from banditproof.model import Arm, Bernoulli, Beta, Dag, Dirichlet, Instance, Mixture, optimum
from banditproof.model.planners.bounds.known_rates import known_rates_bound
from banditproof.verify.strategies import instances

COIN = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])


@pytest.mark.parametrize(
    ("instance", "truth"),
    [
        (Instance(1000, [Arm(Beta(1, 1))] * 2), 2000 / 3),
        (Instance(10**6, [Arm(Beta(1, 1), bid=3, delay=50)] * 99), 2.97e6),
        (Instance(10**6, [Arm(Beta(2, 10**7))]), 2e6 / (2 + 10**7)),
        (Instance(8, [Arm(Beta(1, 1)), Arm(Bernoulli("1/2"))]), 5),
        (Instance(8, [Arm(COIN)] * 3), 7),
        (Instance(8, [Arm(Dirichlet([1, 1], [1, 3]))] * 2), 8 * 7 / 3),
        (Instance(10, [Arm(Beta(1, 1), budget=5)]), 3.75),
        (Instance(10, [Arm(Bernoulli(1), bid=2, budget=3), Arm(Bernoulli("1/2"))]), 7.25),
        (Instance(10, [Arm(Bernoulli(1), bid=2, budget=3, budget_rule="paper")]), 4),
        (Instance(5, [Arm(Beta(1, 1), budget=0), Arm(Beta(1, 1), bid=0)]), 0),
    ],
)
def test_it_is_just_above_the_closed_form(instance, truth):
    assert truth <= known_rates_bound(instance) <= truth * (1 + 5e-5)


@pytest.mark.parametrize(
    "arms",
    [
        [(2, 200, 1, 4000)] * 5,
        [(2, 200, 1, 4000), (1, 50, 2, 9000), (3, 300, 1, None)],
        [(1, 99, 1, 200 + k) for k in range(100)],
    ],
    ids=["copies", "mixed", "many"],
)
def test_with_budgets_it_is_near_the_mean_of_sampled_knapsacks(arms):
    horizon, random = 10**6, np.random.default_rng(0)
    rates = np.array([bid * random.beta(a, b, 40_000) for a, b, bid, _ in arms]).T
    order = np.argsort(-rates)
    plays = np.take_along_axis(np.array([arm[3] or np.inf for arm in arms]) / rates, order, 1)
    made = np.diff(np.minimum(plays.cumsum(axis=1), horizon), prepend=0)
    earned = (made * np.take_along_axis(rates, order, 1)).sum(axis=1)
    instance = Instance(horizon, [Arm(Beta(a, b), bid=bid, budget=c) for a, b, bid, c in arms])
    doubt = 4 * earned.std() / 200
    assert earned.mean() - doubt <= known_rates_bound(instance) <= 1.02 * earned.mean()


@seeded(15)
@given(instances())
def test_it_is_never_below_the_optimum(instance):
    assert optimum(instance) <= known_rates_bound(instance)


@pytest.mark.parametrize("budget", [None, 2, "7/2"])
@pytest.mark.parametrize("rule", ["cap", "paper"])
def test_three_outcomes_and_a_dag_are_bounded_too(budget, rule):
    dag = Dag(
        "s", {"s": [(1, "1/2", "w"), (0, "1/2", "l")], "w": [(1, 1, None)], "l": [(0, 1, None)]}
    )
    for prior, looseness in (Dirichlet([9, 9, 9]), 1.4), (dag, 2.01):
        instance = Instance(4, [Arm(prior, budget=budget, budget_rule=rule)] * 2)
        assert optimum(instance) <= known_rates_bound(instance) <= looseness * optimum(instance)
