"""States that are equal, but that a policy can tell apart, are never merged."""

from collections import namedtuple
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

import brute_force
import pytest
from naive_arms import NaiveArm
from work_budgets import briefly_and_at_length, check

from banditproof.model import (
    Action,
    Instance,
    Setting,
    evaluate,
    evaluate_given_theta,
    evaluate_global,
    expected_reward,
    to_tree,
)
from banditproof.verify import audit_policy, transformation

UNIFORM = NaiveArm("uniform")
Treated, Control = namedtuple("Treated", "inner"), namedtuple("Control", "inner")
Early, Late = IntEnum("Early", "ONE"), IntEnum("Late", "ONE")


@dataclass(frozen=True)
class Box:
    shown: object
    hidden: int = field(default=0, compare=False)


@dataclass(frozen=True, eq=False)
class Crate(Box):
    __hash__ = Box.__hash__

    def __eq__(self, other):
        return self.shown == other.shown


PAIRS = [
    (Treated(0), Control(0)),
    (Treated(0), (0,)),
    (True, 1),
    (1.0, Fraction(1)),
    (0.0, -0.0),
    (Decimal("1.0"), Decimal("1.00")),
    (Early.ONE, Late.ONE),
    (Box(0), Crate(0)),
    (Box(0, 1), Box(0, 2)),
    ((0, Box((frozenset([True]),))), (0, Box((frozenset([1]),)))),
    (frozenset([0, 8]), frozenset([8, 0])),
]
each_pair = pytest.mark.parametrize("pair", PAIRS, ids=repr)


class Forks:
    """A coin picks one of the pair, and it plays only in the first."""

    start = None

    def __init__(self, pair, moves=(Action.WAIT, Action.PLAY)):
        assert pair[0] == pair[1]
        self.pair, self.moves = pair, moves

    def step(self, state, feedback, coin):
        if state is None:
            return self.moves[0], self.pair[coin("2/3")]
        return self.moves[repr(state) == repr(self.pair[0])], state


@each_pair
def test_each_evaluator_agrees_with_a_brute_force(pair):
    policy, arm = Forks(pair), UNIFORM.model
    reward, plays = brute_force.reward_and_plays(policy, UNIFORM, 4)
    assert plays == 1
    for each in policy, to_tree(policy, Setting(4)):
        for value in evaluate(each, arm, 4), evaluate_given_theta(each, arm, 4):
            assert (value.reward, value.plays) == (reward, plays)
    chooser, instance = Forks(pair, (None, 0)), Instance(4, [arm])
    assert expected_reward(chooser, instance) == evaluate_global(chooser, instance).reward == reward
    assert audit_policy(lambda _: chooser, instance).reward == reward


class HoldsOut:
    """A fair coin picks one of the pair, and it runs the original only in the first."""

    start = None

    def __init__(self, policy, pair):
        self.policy, self.pair = policy, pair

    def step(self, state, feedback, coin):
        if state is None:
            return Action.WAIT, (self.pair[coin("1/2")], self.policy.start)
        if repr(state[0]) != repr(self.pair[0]):
            return Action.STOP, state
        action, inner = self.policy.step(state[1], feedback, coin)
        return action, (state[0], inner)


@pytest.mark.parametrize("pair", [PAIRS[0], PAIRS[2][::-1], PAIRS[8]], ids=repr)
@pytest.mark.parametrize(("share", "is_true"), [("1/2", True), ("2/3", False), ("1/3", False)])
@briefly_and_at_length
def test_a_check_finds_that_a_holdout_keeps_just_half(pair, share, is_true, work, tmp_path):
    claims = {"reward_at_least": share, "plays_at_most": share}
    holdout = transformation(**claims, horizon=lambda s: s.horizon + 1)(
        lambda policy, setting: HoldsOut(policy, pair)
    )
    assert (check(holdout, out=tmp_path, horizon=2, work=work).verdict != "refuted") == is_true


@each_pair
def test_the_states_of_a_transformed_original_are_kept_apart(pair):
    same = transformation(plays_at_most=1)(lambda policy, setting: policy)
    assert evaluate(same(Forks(pair), Setting(4)), UNIFORM.model, 4).plays == 1
