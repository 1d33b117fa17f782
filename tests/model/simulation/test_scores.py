"""A play is scored by what it is expected to pay. The mean must still be the exact reward."""

import pytest

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Categorical,
    Dirichlet,
    InputError,
    Instance,
    Mixture,
    compare,
    expected_reward,
    simulate,
)


class Switches:
    """It moves to the other arm after each failure, as a global policy or as a learner."""

    start = 0

    def __init__(self, *_):
        self.arm = 0

    def step(self, arm, landed, coin):
        arm = 1 - arm if landed.get(arm) == 0 else arm
        return arm, arm

    def choose(self):
        return self.arm

    def update(self, arm, outcome):
        self.arm = self.step(self.arm, {arm: outcome}, None)[0]


class Keeps:
    def __init__(self, arm):
        self.choose, self.update = lambda: arm, lambda *_: None


@pytest.mark.parametrize(
    "rare",
    [
        Arm(Bernoulli("1/1000000"), bid=10**7),
        Arm(Bernoulli("1/1000000"), bid=10**7, budget=10**7),
        Arm(Bernoulli("1/1000000"), bid=10**7, budget=50, budget_rule="paper"),
        Arm(Categorical(["999998/1000000", "1/1000000", "1/1000000"], [0, 10**6, 9 * 10**6])),
    ],
)
def test_a_prize_that_no_run_draws_is_counted(rare):
    found = compare(
        Instance(10, [rare, Arm(Bernoulli("1/2"))]), {"a": "greedy", "b": lambda *_: Keeps(1)}
    )
    assert [each.mean for each in found.rewards.values()] == pytest.approx([100, 5], rel=1e-4)
    assert found.gains["b"] == pytest.approx((95, 0), abs=0.01)


@pytest.fixture(params=[[], [Arm(Dirichlet([1, 1, 1]))]], ids=["fast tapes", "drawn tapes"])
def unplayed(request):
    """Further arms. One with three outcomes gives the whole instance the plain engine's tapes."""
    return request.param


@pytest.mark.parametrize("rule", ["cap", "paper"])
@pytest.mark.parametrize("budget", [None, "1/2", 3, 4, 9])
def test_the_mean_is_the_exact_reward(rule, budget, unplayed):
    arms = [Arm(Beta(1, 2), bid=2, delay=1, budget=budget, budget_rule=rule), Arm(Bernoulli("1/9"))]
    instance = Instance(6, arms + unplayed)
    found, exact = simulate(Switches(), instance, runs=1500), expected_reward(Switches(), instance)
    assert abs(found.mean - exact) < 3.5 * found.standard_error < 0.12 * exact


@pytest.mark.parametrize("rule", ["cap", "paper"])
def test_a_rare_prize_that_would_use_up_its_budget_is_counted(rule, unplayed):
    rare = Arm(Bernoulli("1/100000"), bid=10**6, budget=50, budget_rule=rule)
    instance = Instance(8, [rare, Arm(Bernoulli(0)), *unplayed])
    exact = float(expected_reward(Switches(), instance))
    assert simulate(Switches(), instance, runs=50).mean == pytest.approx(exact, rel=1e-3)


def test_one_play_of_an_arm_that_many_plays_would_use_up_is_counted():
    instance = Instance(3000, [Arm(Bernoulli("1/1000"), budget=1), Arm(Bernoulli(0))])

    class Once(Switches):
        def update(self, arm, outcome):
            self.arm = 1

    assert simulate(Once, instance, runs=5).mean == pytest.approx(1 / 1000)


def test_policies_that_use_up_a_budget_earn_it_and_tie():
    instance = Instance(200, [Arm(Bernoulli("1/2"), budget=3)])
    found = compare(instance, ["greedy", "thompson"])
    assert abs(found.rewards["greedy"].mean - 3) < 2 * found.rewards["greedy"].margin < 0.2
    assert found.gains["thompson"] == (0, 0)


def test_rounding_puts_neither_of_two_equal_policies_ahead():
    instance = Instance(29, [Arm(Bernoulli("1/10"))] * 2)
    assert compare(instance, [Switches, "greedy"], runs=200).gains["greedy"] == (0, 0)


@pytest.mark.parametrize(
    "prior",
    [
        Beta("1/1000000", 1),
        Mixture([("1/1000000", Bernoulli(1)), ("999999/1000000", Bernoulli(0))]),
    ],
)
def test_a_mean_that_comes_from_rates_that_no_run_draws_is_refused(prior):
    fair = Arm(Bernoulli("1/2"))
    with pytest.raises(InputError, match=r"mean of arm 1 .* too rare for 1,000 runs"):
        simulate("greedy", Instance(10, [fair, Arm(prior, bid=10**7)]))
    assert simulate("greedy", Instance(10, [fair, Arm(prior)])).mean == 5


def test_so_is_a_mean_of_which_a_tenth_comes_from_such_a_rate():
    prior = Mixture([("9999/10000", Bernoulli("1/1000")), ("1/10000", Bernoulli(1))])
    instance = Instance(10, [Arm(prior, bid=1000)])
    with pytest.raises(InputError, match="too rare for 1,000 runs"):
        simulate("greedy", instance)
    found = simulate("greedy", instance, runs=100_000)
    assert abs(found.mean - 10.999) < 4 * found.standard_error < 2
