"""The strategies reach the cases that matter, and shrink to the simplest."""

import pytest
from hypothesis import strategies as st

from banditproof.model import Arm, Bernoulli, Beta, Mixture, Setting, evaluate, run
from banditproof.model.policies.tree import Flip, Observe
from banditproof.verify import strategies
from banditproof.verify.strategies.seeded import smallest_failure


def smallest(cases, condition):
    return smallest_failure(cases, condition, examples=200, from_seed=0)


def test_the_simplest_arm_and_policy():
    assert smallest(strategies.arms(), lambda _: True) == Arm(Bernoulli(0))
    policy = smallest(strategies.policies(Setting(3)), lambda _: True)
    assert run(policy, Setting(3), [0, 0, 0]).play_steps == (1, 2, 3)


@pytest.mark.parametrize("kind", [Flip, Observe])
def test_policies_flip_coins_and_react(kind):
    found = smallest(
        strategies.policies(Setting(4, 1)), lambda p: any(type(n) is kind for n in p.nodes)
    )
    assert 0 < evaluate(found, Arm(Beta(1, 1), delay=1), 4).plays < 4


def test_a_seed_means_the_same_cases():
    first, again, other = drawn = [], [], []
    for cases, seed in zip(drawn, (0, 0, 1), strict=True):
        smallest_failure(st.integers(1000, 2000), cases.append, 50, seed)
    assert first == again != other


def test_the_keywords_narrow_the_cases():
    deterministic = strategies.policies(Setting(4), randomised=False)
    assert smallest(deterministic, lambda p: any(type(n) is Flip for n in p.nodes)) is None
    assert smallest(strategies.priors(binary=True), lambda p: p.outcomes != (0, 1)) is None
    assert smallest(strategies.arms(budgets=False), lambda arm: arm.budget is not None) is None
    assert smallest(strategies.arms(delays=st.just(40)), lambda arm: arm.delay != 40) is None
    assert smallest(strategies.priors(binary=True), lambda p: isinstance(p, Mixture))
