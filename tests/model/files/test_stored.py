"""Files of each released version, which every later release must read. Never edit them."""

from fractions import Fraction
from pathlib import Path

import pytest

from banditproof.model import (
    Action,
    Arm,
    Bernoulli,
    Beta,
    Categorical,
    Dag,
    Dirichlet,
    Instance,
    Mixture,
    load_instance,
    load_policy,
)
from banditproof.model.policies.tree import Act, Flip, Observe, Stop

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("name", ["instance-v1.toml", "instance-v1.json"])
def test_an_instance_of_version_1(name):
    nodes = {
        "new": [(0, "1/2", "bad"), (1, "1/2", "good")],
        "bad": [(0, 1, None)],
        "good": [(1, 1, "end")],
        "end": 1,
    }
    arms = [
        *[Arm(Beta(1, 3), delay=2, bid="3/2", budget=6)] * 2,
        Arm(Bernoulli("1/10"), budget="5/2", budget_rule="paper"),
        Arm(Dirichlet([1, 2, "1/2"])),
        Arm(Categorical(["3/4", "1/4"], [0, "5/2"])),
        Arm(Mixture([("1/3", Dirichlet([1, 1], [0, 3])), ("2/3", Categorical(["1/2", "1/2"]))])),
        Arm(Dag("new", nodes)),
    ]
    instance = load_instance(STORED / name)
    assert instance == Instance(2, arms)
    assert [arm.name for arm in instance.arms[:3]] == ["café", "café", None]


def test_a_policy_of_version_1():
    assert load_policy(STORED / "policy-v1.json").nodes == (
        Stop(),
        Act(Action.PLAY, 0),
        Flip(Fraction(1, 3), 1, 0),
        Observe(((0, 0), (Fraction(1, 2), 2), (2, 1))),
        Act(Action.WAIT, 3),
        Act(Action.PLAY, 4),
    )
