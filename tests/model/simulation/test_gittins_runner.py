"""The Gittins policy on the fast engine, against the same policy taken a step at a time."""

import pickle

import pytest

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Categorical,
    Dirichlet,
    Instance,
    Live,
    Mixture,
    compare,
    gittins,
)

MIXED = Mixture([("3/4", Bernoulli("1/5")), ("1/4", Beta(2, 1))])
ARMS = {
    "smooth": [Arm(Beta(1, 1), delay=2), Arm(Beta(1, 3), bid=2), Arm(Bernoulli("1/2"))],
    "copies": [Arm(Beta(1, 2), delay=7)] * 3,
    "mixtures": [Arm(MIXED, delay=1), Arm(Dirichlet([1, 5], [2, 0]), delay=10**20)] * 2,
    "budgets": [
        Arm(Beta(4, 1), bid=2, budget=9, delay=3),
        Arm(Beta(1, 1), budget="7/2", budget_rule="paper"),
        Arm(Categorical([1], [3]), budget=4),
        Arm(Categorical([1], [0])),
        Arm(MIXED, delay=5),
    ],
}


@pytest.mark.parametrize("horizon", [9, 120])
@pytest.mark.parametrize("arms", ARMS)
def test_each_run_earns_what_the_global_policy_does(arms, horizon):
    instance = Instance(horizon, ARMS[arms])
    found = compare(instance, {"fast": "gittins", "plain": gittins(instance)}, runs=8)
    assert found.rewards["fast"].margin > 0
    assert found.gains["plain"] == (0, 0)


def test_it_is_ahead_of_thompson_sampling_on_two_uniform_arms():
    instance = Instance(200, [Arm(Beta(1, 1))] * 2)
    gain = compare(instance, ["gittins", "thompson"], runs=500).gains["thompson"]
    assert gain.mean > gain.margin


def test_a_live_run_resumes_from_a_pickle():
    def steps(live, count):
        for _ in range(count):
            arm = live.next_arm()
            live.report(arm, live.steps % (arm + 2) == 0)
            yield arm

    live = Live("gittins", Instance(1000, [Arm(Beta(1, 1), delay=3)] * 3))
    assert set(steps(live, 30)) == {0, 1, 2}
    resumed = pickle.loads(pickle.dumps(live))
    assert list(steps(resumed, 30)) == list(steps(live, 30))
