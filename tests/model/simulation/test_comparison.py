"""The simulator on arrays, against the plain policies and the exact evaluator."""

from itertools import product

import numpy as np
import pytest

from banditproof import model
from banditproof.model import Arm, Bernoulli, Beta, Instance, LimitError, Mixture
from banditproof.model.planners.lattice_plans import plan_without_delays
from banditproof.model.simulation import vectorised
from banditproof.model.simulation.comparison import compare
from banditproof.model.simulation.tapes import Thetas

BLEND = Mixture([("1/2", Bernoulli(0)), ("1/2", Beta(3, 1))])
MIXED = Instance(
    8, [Arm(Beta(1, 1), delay=1, budget=3), Arm(Beta(1, 3), bid=2, delay=2), *[Arm(BLEND)] * 2]
)


def plays_when_driven(policy, instance, tape):
    live, made = model.Live(policy, instance), [0] * len(instance.arms)
    for _ in range(instance.horizon):
        if (arm := live.next_arm()) is not None:
            made[arm] += 1
            live.report(arm, int(tape[arm, made[arm]] - tape[arm, made[arm] - 1]))
    return made


@pytest.mark.parametrize(
    "instance",
    [
        MIXED,
        Instance(20, [Arm(Beta(1, 4), delay=4, budget=4)] * 5),
        Instance(5, [Arm(BLEND, budget=1)]),
    ],
    ids=["mixed", "copies", "idle"],
)
def test_practical_makes_the_plays_of_the_plain_one_on_every_tape(instance):
    random = np.random.default_rng(0)
    parts = [Thetas(arm.prior).tapes((150, 1), instance.horizon, random) for arm in instance.arms]
    tapes, plain = np.concatenate(parts, axis=1), model.practical(instance)
    made = vectorised.practical(instance, plan_without_delays(instance))(tapes, random)
    assert made.tolist() == [plays_when_driven(plain, instance, tape) for tape in tapes]


@pytest.mark.parametrize(
    "instance",
    [MIXED, Instance(16, [Arm(Beta(1, 2), delay=1)] * 3), Instance(6, [Arm(Bernoulli(1))] * 5)],
    ids=["mixed", "blocks", "crowded"],
)
def test_the_means_are_those_of_the_exact_evaluator(instance):
    found = compare(instance, names=["practical", "combine"], runs=60_000)
    for name, (mean, margin) in found.rewards.items():
        exact = model.expected_reward(getattr(model, name)(instance), instance)
        assert abs(mean - float(exact)) <= 2 * margin
        assert exact <= found.upper_bound


def test_greedy_and_thompson_earn_what_two_steps_give_by_hand():
    """After a success or a failure, Thompson keeps the arm with chance 2/3 or 1/3."""
    found = compare(Instance(2, [Arm(Beta(1, 1))] * 2), names=["greedy", "thompson"], runs=200_000)
    for (mean, margin), exact in zip(found.rewards.values(), [13 / 12, 37 / 36], strict=True):
        assert abs(mean - exact) < 2 * margin < 0.01


def test_tapes_have_the_priors_own_chances():
    tapes = Thetas(BLEND).tapes((100_000, 1), 3, np.random.default_rng(0))[:, 0]
    for outcomes in product((0, 1), repeat=3):
        exact = BLEND.moment({1: sum(outcomes), 0: 3 - sum(outcomes)})
        assert abs((np.diff(tapes) == outcomes).all(axis=1).mean() - float(exact)) < 0.006
    ones = np.ones((10_000,), dtype=int)
    drawn = Thetas(BLEND).draw(0 * ones, ones, np.random.default_rng(0))
    assert abs((drawn == 0).mean() - 4 / 5) < 0.02


def test_policies_share_their_tapes_whichever_are_compared():
    alone, both = (
        compare(MIXED, names=names, runs=500) for names in (["greedy"], ["practical", "greedy"])
    )
    assert (
        alone.rewards["greedy"]
        == both.rewards["greedy"]
        != compare(MIXED, runs=500, seed=1).rewards["greedy"]
    )
    assert both.leads["greedy"].margin < both.rewards["greedy"].margin


def test_too_much_is_refused_with_its_size():
    with pytest.raises(LimitError, match="it needs 32000000000000"):
        compare(MIXED, runs=10**12)
    with pytest.raises(LimitError, match="the practical policy is past the limit"):
        compare(Instance(5000, [Arm(Beta(1, 1))]), runs=2)
