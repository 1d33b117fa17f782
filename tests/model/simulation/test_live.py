"""`Live` at the command's sizes, with everyday outcomes, and across a pickle."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from banditproof import model
from banditproof.model import Arm, Bernoulli, Beta, Dirichlet, InputError, Instance, Live, Mixture
from banditproof.model.algorithms.combine import combine_on_lattices
from banditproof.model.algorithms.planner import Planner
from banditproof.model.planners.lattices.plans import LatticePolicy, plan_lp2
from banditproof.model.simulation.built_in import BUILT_IN

SMALL = Instance(14, [Arm(Beta(1, 1), delay=2, budget=4), Arm(Beta(1, 2), bid=2)] * 4)
GRADED = Instance(10, [Arm(Dirichlet([1, 1, 1]), delay=1)] * 8)


def driven(live, steps):
    arms = []
    for _ in range(steps):
        arms.append(live.next_arm())
        if arms[-1] is not None:
            live.report(arms[-1], (live.steps + arms[-1]) % 3 == 0)
    return arms


def runs():
    for instance in SMALL, GRADED:
        yield from (Live(name, instance, seed=4) for name in BUILT_IN)
        yield from (Live(plan(instance), instance) for plan in (model.practical, model.combine))
        few = Instance(10, instance.arms[:2])
        yield Live(model.optimal_policy(few), few)


RESUME = """
import pickle, runpy, sys
driven = runpy.run_path(sys.argv[1])["driven"]
print([driven(live, 6) for live in pickle.load(sys.stdin.buffer)])
"""


def test_a_pickled_run_goes_on_in_another_process_as_it_would_have():
    lives = list(runs())
    for live in lives:
        driven(live, 4)
    command = [sys.executable, "-c", RESUME, __file__]
    done = subprocess.run(command, input=pickle.dumps(lives), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str([driven(live, 6) for live in lives])


def test_the_runs_that_an_earlier_release_saved_go_on():
    """Of each policy that can be saved, for arms of two outcomes and of three, after two steps."""
    stored = Path(__file__).with_name("stored") / "live-v1.pickle"
    lives = [pickle.loads(saved) for saved in pickle.loads(stored.read_bytes()).values()]
    played = [driven(live, 4) for live in lives]
    assert [live.steps for live in lives] == [6] * 14
    assert played[3][:2] == played[6][:2] == [7, 7]  # Combine, on lattices and on a flat LP


@pytest.mark.parametrize("name", ["practical", "combine"])
def test_a_plan_past_the_flat_limit_is_the_commands(name):
    instance = Instance(300, [Arm(Beta(1, 1), delay=2)] * 6)
    named, planned = (Live(policy, instance) for policy in (name, getattr(model, name)(instance)))
    arms = driven(named, 300)
    assert (arms == driven(planned, 300), len(set(arms)) > 1) == (True, True)


@pytest.mark.parametrize("name", ["thompson", "greedy"])
def test_a_long_run_settles_on_the_arm_that_pays(name):
    live, arms = Live(name, Instance(10**6, [Arm(Beta(1, 9), delay=5)] * 3)), []
    for _ in range(300):
        arms.append(live.next_arm())
        live.report(arms[-1], arms[-1] == 2)
    assert arms[-50:] == [2] * 50


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_the_policies_read_from_lattices_earn_lp2_within_its_plays(delay):
    instance = Instance(20, [Arm(Beta(1, 2), delay=delay, budget=4)] * 5)
    plan, arm = plan_lp2(instance), instance.arms[0]
    value = model.evaluate(LatticePolicy(plan, arm), arm, 20)
    exact = model.solve_lp2(model.build_lp2(instance)).objective
    assert float(5 * value.reward) >= float(exact) * (1 - 1e-7)
    assert 5 * value.plays <= 20


def test_combine_on_lattices_earns_what_the_fast_engine_says():
    instance = Instance(12, [Arm(Beta(1, 2), delay=1)] * 3)
    exact = model.expected_reward_float(combine_on_lattices(Planner(instance)), instance)
    found = model.simulate("combine", instance, runs=30_000)
    assert abs(found.mean - exact) < 4 * found.standard_error


def test_an_outcome_that_the_prior_rules_out_changes_no_belief():
    coin = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])
    live = Live("greedy", Instance(4, [Arm(coin), Arm(Bernoulli("1/3"))]))
    for outcome in 1, 0, 0, 0:
        assert live.next_arm() == 0
        live.report(0, outcome)


class Echo:
    """It plays arm 0, and its state is what landed last."""

    start = None

    def step(self, state, landed, coin):
        self.seen = landed.get(0)
        return 0, None


NAMED = Instance(
    3,
    [Arm(Dirichlet([1, 1, 1], [0, "1/10", 1]), name="control")] + [Arm(Beta(1, 1), name="ad")] * 2,
)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        *((one, 1) for one in (True, 1.0, np.True_, np.int8(1), np.float64(1), "1")),
        *((tenth, "1/10") for tenth in (0.1, np.float32(0.1))),
        (False, 0),
    ],
)
def test_an_outcome_is_taken_in_any_everyday_type_for_a_named_arm(given, meant):
    live = Live(policy := Echo(), NAMED)
    live.next_arm()
    live.report("control", given)
    live.next_arm()
    assert (policy.seen, isinstance(policy.seen, bool | float)) == (model.rational(meant), False)


@pytest.mark.parametrize(
    ("arm", "outcome", "message"),
    [
        ("contrl", 1, "did you mean 'control'"),
        ("ad", 1, "2 arms are named 'ad'"),
        (0, 0.11, "0.11 is not an outcome"),
        (np.int64(0), float("nan"), "nan is not an outcome"),
    ],
)
def test_a_report_that_is_unclear_is_refused_and_can_be_made_again(arm, outcome, message):
    live = Live(Echo(), NAMED)
    live.next_arm()
    with pytest.raises(InputError, match=message):
        live.report(arm, outcome)
    live.report(0, 1)
    assert live.next_arm() == 0
