"""The simulator on arrays, against the plain policies and the exact evaluator."""

import re
from itertools import product

import numpy as np
import pytest

from banditproof import model
from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Dag,
    Dirichlet,
    Instance,
    LimitError,
    Mixture,
    compare,
)
from banditproof.model.algorithms.baselines import Baseline
from banditproof.model.algorithms.outlooks import TabulatedArms
from banditproof.model.algorithms.planner import Planner
from banditproof.model.algorithms.posteriors import Thetas
from banditproof.model.simulation.built_in import BUILT_IN
from banditproof.model.simulation.pace import Pace
from banditproof.model.simulation.tapes import TapeOfBatch, Tapes

BLEND = Mixture([("1/2", Bernoulli(0)), ("1/2", Beta(3, 1))])
MIXED = Instance(
    8, [Arm(Beta(1, 1), delay=1, budget=3), Arm(Beta(1, 3), bid=2, delay=2), *[Arm(BLEND)] * 2]
)


def plays_when_driven(policy, instance, tape):
    live, made = model.Live(policy, instance), [0] * len(instance.arms)
    for _ in range(instance.horizon):
        if (arm := live.next_arm()) is not None:
            made[arm] += 1
            live.report(arm, tape.read(arm))
    return made


@pytest.mark.parametrize(
    "instance",
    [
        MIXED,
        Instance(20, [Arm(Beta(1, 4), delay=4, budget=4)] * 5),
        Instance(5, [Arm(BLEND, budget=1)]),
        Instance(6, [Arm(Beta(1, 1), delay=delay) for delay in (4, 5, 10**30)]),
    ],
    ids=["mixed", "copies", "idle", "late"],
)
@pytest.mark.parametrize("name", ["practical", "greedy"])
def test_both_engines_make_the_plays_of_the_exact_policy_on_every_tape(instance, name):
    planner, row = Planner(instance), BUILT_IN[name]
    tapes = Tapes(planner.arms, range(40), 0)
    made = row.fast(planner)(tapes, None, lambda _: None).tolist()
    exact = model.practical(instance) if name == "practical" else Baseline(instance, draws=False)
    for policy in exact, row.binary(planner):
        driven = [plays_when_driven(policy, instance, TapeOfBatch(tapes, run)) for run in range(40)]
        assert made == driven


@pytest.mark.parametrize("prior", [Beta(1, 1), Beta("1/2", 40), Bernoulli("1/3"), BLEND])
@pytest.mark.parametrize("rule", ["cap", "paper"])
def test_the_formulas_for_long_horizons_agree_with_the_tables(prior, rule):
    arms = [Arm(prior, bid=2, budget=budget, budget_rule=rule) for budget in (None, 0, 7, 24, 7)]
    planner = Planner(Instance(70, arms))
    tabulated = TabulatedArms(planner.instance, planner.without_delays.lattices.values())
    counts = np.random.default_rng(0).integers(0, [[[14]], [[20]], [[35]]], (3, 300, 5))
    ours, theirs = (each.outlook(1, *counts) for each in (planner.arms, tabulated))
    assert np.allclose(ours.chance, theirs.chance, rtol=1e-11, atol=0)
    assert np.allclose(ours.payment, theirs.payment, rtol=1e-10, atol=0)
    assert planner.arms.unit == pytest.approx(max(x.reward.max() for x in tabulated.lattices))


@pytest.mark.parametrize(
    "instance",
    [MIXED, Instance(16, [Arm(Beta(1, 2), delay=1)] * 3), Instance(6, [Arm(Bernoulli(1))] * 5)],
    ids=["mixed", "blocks", "crowded"],
)
def test_the_means_are_those_of_the_exact_evaluator(instance):
    found = compare(instance, ["practical", "combine"], runs=60_000)
    for name, (mean, margin) in found.rewards.items():
        exact = model.expected_reward(getattr(model, name)(instance), instance)
        assert abs(mean - float(exact)) <= 2 * margin
        assert exact <= found.upper_bound


def test_greedy_and_thompson_earn_what_two_steps_give_by_hand():
    """After a success or a failure, Thompson keeps the arm with chance 2/3 or 1/3."""
    found = compare(Instance(2, [Arm(Beta(1, 1))] * 2), ["greedy", "thompson"], runs=200_000)
    for (mean, margin), exact in zip(found.rewards.values(), [13 / 12, 37 / 36], strict=True):
        assert abs(mean - exact) < 2 * margin < 0.01


def test_tapes_have_the_priors_own_chances():
    tapes = Tapes(Planner(Instance(3, [Arm(BLEND)])).arms, range(100_000), 0)
    tapes = tapes.outcomes(np.arange(100_000), 0)
    for outcomes in product((0, 1), repeat=3):
        exact = BLEND.moment({1: sum(outcomes), 0: 3 - sum(outcomes)})
        assert abs((tapes == outcomes).all(axis=1).mean() - float(exact)) < 0.006
    ones = np.ones((10_000,), dtype=int)
    drawn = Thetas(BLEND).draw(0 * ones, ones, np.random.default_rng(0))
    assert abs((drawn == 0).mean() - 4 / 5) < 0.02


def test_policies_share_their_tapes_whichever_are_compared():
    alone, both = (
        compare(MIXED, names, runs=500) for names in (["greedy"], ["practical", "greedy"])
    )
    assert (
        alone.rewards["greedy"]
        == both.rewards["greedy"]
        != compare(MIXED, runs=500, seed=1).rewards["greedy"]
    )
    assert both.gains["greedy"].margin < both.rewards["greedy"].margin


def test_simulate_gives_a_named_policy_the_same_runs():
    alone = model.simulate("thompson", MIXED, runs=50, seed=3)
    assert alone.mean == pytest.approx(compare(MIXED, runs=50, seed=3).rewards["thompson"].mean)


@pytest.mark.slow
def test_the_plain_thompson_earns_what_the_fast_one_does():
    instance = Instance(
        12, [Arm(BLEND, delay=1), Arm(Beta(1, 1), budget=3), Arm(Beta(1, 3), bid=2)]
    )
    plain = {
        "exact": Baseline(instance, draws=True),
        "live": BUILT_IN["thompson"].binary(Planner(instance)),
    }
    found = compare(instance, {"fast": "thompson", **plain}, runs=400)
    assert all(abs(mean) < 1.5 * margin < 0.3 for mean, margin in found.gains.values())


def test_other_arms_get_the_plain_engine_and_each_policy_that_applies():
    dag = Dag(
        "s", {"s": [(1, "1/2", "w"), (0, "1/2", "l")], "w": [(1, 1, None)], "l": [(0, 1, None)]}
    )
    instance = Instance(4, [Arm(Dirichlet([2, 1, 1]), delay=1, budget=3), Arm(dag)])
    found = compare(instance, runs=600)
    assert "explicit DAG" in found.skipped["thompson"]
    exact = {"greedy": Baseline(instance, draws=False), "practical": model.practical(instance)}
    for name, policy in exact.items():
        mean, margin = found.rewards[name]
        assert abs(mean - model.expected_reward(policy, instance)) < 2 * margin
    assert found.bound == "windows"
    assert model.optimum(instance) <= found.upper_bound < found.bounds["known_rates"]


def test_the_least_bound_is_shown():
    few = compare(Instance(1000, [Arm(Beta(1, 1))] * 2), ["greedy"], runs=2)
    assert (few.bound, 2000 / 3 <= few.upper_bound <= 666.7) == ("known_rates", True)
    assert compare(Instance(60, [Arm(Beta(1, 20))] * 50), ["greedy"], runs=2).bound == "lp1"


def test_what_does_not_fit_is_skipped_and_the_others_run():
    instance = Instance(1000, [Arm(Beta(2, 200), delay=100, budget=5)] * 5)
    found = compare(instance, ["practical", "thompson", "greedy", "combine"], runs=3, limit=10**5)
    assert {"thompson", "greedy"} <= set(found.rewards)
    assert {"practical", "combine", "lp1", "windows"} <= set(found.skipped)
    assert found.upper_bound < 12.5


@pytest.mark.parametrize(
    ("arm", "name", "runs"),
    [
        (Arm(Beta(1, 1)), "greedy", 5000),
        (Arm(Beta(1, 1)), "practical", 2),
        (Arm(Beta(1, 1)), "combine", 2),
        (Arm(Dirichlet([1, 1, 1]), delay=1), "practical", 2),
    ],
)
def test_a_refusal_names_a_limit_that_is_enough(arm, name, runs):
    instance = Instance(12, [arm] * 2)
    with pytest.raises(LimitError) as refused:
        compare(instance, [name], runs=runs, limit=20)
    enough = int(re.search(r"--limit (\d+) would be enough", str(refused.value))[1])
    assert name in compare(instance, [name], runs=runs, limit=enough).rewards
    with pytest.raises(LimitError):
        compare(instance, [name], runs=runs, limit=enough // 2)


def test_a_global_policy_has_the_same_limit_as_any_other():
    with pytest.raises(LimitError, match="making 1000 runs is past the limit"):
        model.simulate(Baseline(MIXED, draws=False), MIXED, runs=1000, limit=1000)


@pytest.mark.parametrize("name", ["greedy", "thompson"])
def test_the_baselines_make_no_table(name):
    arms = [Arm(Beta(1, 1), delay=9), Arm(BLEND, budget=5), Arm(Bernoulli("1/2"))]
    planner = Planner(Instance(50, arms), limit=1)
    tapes = Tapes(planner.arms, range(3), 0)
    made = BUILT_IN[name].fast(planner)(tapes, np.random.default_rng(0), lambda _: None)
    assert made.sum(axis=1).tolist() == [50] * 3


def test_notice_is_given_of_a_long_wait_and_again_if_it_doubles():
    notices, times = [], iter([0, 30, 33, 36, 39])
    pace = Pace("ucb", 1000, lambda _: None, notices.append, lambda: next(times))
    for done in 10, 40, 70, 75:
        pace.reach(done)
    assert [re.search(r"about (\d+) min", words)[1] for words in notices] == ["2", "10"]


@pytest.mark.slow
def test_a_million_steps_run_by_default_and_thompson_finds_the_best_ad():
    instance = Instance(10**6, [Arm(Beta(2, 200), delay=100)] * 5)
    found = compare(instance, ["thompson", "greedy"])
    mean, margin = found.rewards["thompson"]
    assert (found.runs, abs(mean - found.upper_bound) < 1.5 * margin) == (40, True)
    assert found.gains["greedy"].mean > 0
