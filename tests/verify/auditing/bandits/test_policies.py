"""A policy's distance from the optimum, the states that it comes from, and impure policies."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from naive_arms import instance_of, naive_arms
from sample_global_policies import Erratic
from seeding import seeded

from banditproof.model import (
    Arm,
    Beta,
    Dirichlet,
    Instance,
    Mixture,
    expected_reward,
    optimal_policy,
    optimum,
    save_instance,
)
from banditproof.model.planners.optimum.lookahead import Lookahead
from banditproof.verify import FaultyCode, audit_policy
from banditproof.verify.auditing.bandits.losses import losses_of

TWO = Instance(4, [Arm(Beta(1, 1))] * 2)


@seeded(60)
@given(st.lists(naive_arms(), min_size=1, max_size=2), st.integers(1, 4), st.integers(0, 99))
def test_the_losses_sum_to_the_distance(arms, horizon, seed):
    instance = instance_of(horizon, arms + arms[:1] * (seed % 3))
    policy = Erratic(len(instance.arms), seed)
    losses = losses_of(policy, instance, Lookahead(instance))
    assert all(loss.each_time > 0 and 0 < loss.share <= 1 for loss in losses)
    distance = optimum(instance) - expected_reward(policy, instance)
    assert sum(loss.expected for loss in losses) == distance


class Stubborn:
    start = None

    def __init__(self, instance):
        pass

    def step(self, state, landed, coin):
        return 0, state


def test_the_worst_state_of_a_policy_that_never_switches():
    """After a failure, with chance 1/2, the last play earns 1/3 where the other arm has 1/2."""
    found = audit_policy(Stubborn, Instance(2, TWO.arms))
    (loss,) = found.losses
    assert (found.finding, found.distance, found.plays) == ("wrong", Fraction(1, 12), (2, 0))
    assert (loss.step, loss.played, loss.better) == (2, 0, 1)
    assert (loss.reached, loss.each_time) == (Fraction(1, 2), Fraction(1, 6))
    assert audit_policy(Stubborn, Instance(2, TWO.arms), relative="0.08").finding != "wrong"


def test_the_optimal_policy_is_exact():
    found = audit_policy("banditproof.model:optimal_policy", TWO)
    assert (found.finding, found.losses, found.warnings) == ("exact", (), ())
    assert audit_policy(optimal_policy, TWO).reward == Fraction(41, 18)


def test_a_randomised_policy_on_other_priors_is_shown_in_full(command):
    either = Mixture([("1/2", Beta(1, 3)), ("1/2", Dirichlet([1, 1], [0, 2]))])
    arms = [Arm(Beta(1, 1), delay=1, bid=9, budget=99, name="<b>"), Arm(either, delay=5)]
    save_instance("i.json", Instance(2, arms))
    Path("p.py").write_text(
        "class P:\n    start = 0\n    def __init__(self, instance): pass\n"
        "    def step(self, state, landed, coin):\n"
        "        return (None if state and coin('1/3') else 0), 1\n"
    )
    status, out, _ = command("audit", "i.json", "--policy", "p.py:P", "--html", "r.html")
    assert status == 1
    assert "Beta(1, 1), 99 of its budget left, 1 play pending (usable: after the end)" in out
    assert "(Beta(1, 3) with chance 1/2 or Dirichlet(1, 1) with chance 1/2), no play" in out
    assert "it plays  no arm, with chance 1/3" in out
    assert "&lt;b&gt;" in Path("r.html").read_text("utf-8")
    worst = command("audit", "i.json", "--policy", "p.py:P", "--json").json["worst"]
    assert (worst["played"], worst["better"], worst["expected"]) == (None, 0, "3/2")


def policy_of(choose):
    """Its state is the step and what has just landed, so no step is ever asked twice in a run."""

    class Made:
        start = 0

        def __init__(self, instance):
            self.wins, self.failed, self.cache = [0, 0], False, {}
            self.random, self.generator = random.Random(0), np.random.default_rng(0)
            self.counter, self.draw = itertools.count(), random.Random(1).random
            self.stream = (self.draw() for _ in itertools.count())
            self.drawn = iter([0.5] * 10_000)

        def step(self, state, landed, coin):
            return choose(self, state, landed), state + 1

    return Made


def counts_wins(self, state, landed):
    for arm, outcome in landed.items():
        self.wins[arm] += 2 * outcome - 1
    return self.wins.index(max(self.wins))


def latches(self, state, landed):
    self.failed |= 0 in landed.values()
    return int(self.failed)


def remembers_its_first_answer(self, state, landed):
    return self.cache.setdefault(state, sum(landed.values()))


HIDDEN = {}


def keeps_a_global(self, state, landed):
    return HIDDEN.setdefault(state, sum(landed.values()))


@pytest.mark.parametrize(
    "choose",
    [
        counts_wins,
        latches,
        remembers_its_first_answer,
        keeps_a_global,
        lambda self, state, landed: int(next(self.counter) > 2),
        lambda self, state, landed: int(random.random() < 1e-9),
        lambda self, state, landed: int(np.random.rand() < 1e-9),
        lambda self, state, landed: int(self.random.random() < 1e-9),
        lambda self, state, landed: int(self.generator.random() < 1e-9),
        lambda self, state, landed: int(self.draw() < 1e-9),
        lambda self, state, landed: int(next(self.stream) < 1e-9),
        lambda self, state, landed: int(next(self.drawn) < 1e-9),
        lambda self, state, landed: int(np.random.default_rng().random() < 1e-9),
        lambda self, state, landed: int(random.Random().random() < 1e-9),
        lambda self, state, landed: int(random.SystemRandom().random() < 1e-9),
    ],
)
def test_an_impure_policy_gets_no_value(choose):
    with pytest.raises(FaultyCode, match=r"test_policies\.py:\d+: .*(not pure|random generator)"):
        audit_policy(policy_of(choose), TWO)


def test_a_cache_is_allowed():
    made = policy_of(lambda self, state, landed: self.cache.setdefault(state, state % 2))
    found = audit_policy(made, TWO)
    assert (found.reward, found.warnings) == (2, ())


def test_a_policy_that_is_drawn_at_random_gets_a_value_only_if_the_draw_is_seeded():
    def drawn(instance):
        arm = random.randrange(2)
        return policy_of(lambda *_: arm)(instance)

    with pytest.raises(FaultyCode, match="another policy each time"):
        audit_policy(drawn, TWO)
    assert audit_policy(lambda instance: random.seed(1) or drawn(instance), TWO).reward == 2


def spin(*_):
    while True:
        pass


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda instance: 3, "int is not a policy"),
        (policy_of(lambda *_: 2), "must return .an arm from 0 to 1"),
        (policy_of(lambda *_: 1 / 0), "ZeroDivisionError"),
        (policy_of(spin), "time limit"),
    ],
)
def test_a_policy_that_breaks_the_protocol_is_bad_input(make, words):
    with pytest.raises(FaultyCode, match=words):
        audit_policy(make, TWO, seconds=0.3)
