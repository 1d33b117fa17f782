"""Results repeat from a seed, and depend on nothing else. What a seed gives is not promised."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from banditproof import model
from banditproof.model import Arm, Bernoulli, Beta, Dirichlet, Instance, Mixture, allocation
from banditproof.model.algorithms.outlooks import BinaryArms
from banditproof.model.simulation import tapes
from banditproof.model.simulation.built_in import BUILT_IN

BLEND = Mixture([("1/2", Bernoulli(0)), ("1/2", Beta(3, 1))])
MIXED = Instance(8, [Arm(BLEND), Arm(Beta(1, 1), delay=1, budget="5/2"), Arm(Beta(1, 3), bid=2)])
GRADED = Instance(5, [Arm(Dirichlet([1, 1, 2], [0, "1/2", 2]), delay=1, budget=3), Arm(BLEND)])


class Restless:
    start = 0

    def step(self, state, landed, coin):
        state = (state + (any(landed.values()) or coin("1/3"))) % 3
        return (state if state < 2 else None), state


def estimates(seed):
    """Of each kind of policy on each engine, and of a market's."""
    market = allocation.load_market(Path(__file__).parents[3] / "examples" / "ad_allocation.toml")
    calls = [(each, instance) for instance in (MIXED, GRADED) for each in (*BUILT_IN, Restless())]
    calls.append((allocation.combine(market), market))
    return [model.simulate(*call, runs=20, seed=seed) for call in calls]


def test_a_seed_gives_the_same_in_another_process_and_another_seed_does_not():
    code = "import runpy, sys; print(runpy.run_path(sys.argv[1])['estimates'](5))"
    elsewhere = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code, __file__], env=elsewhere)
    ours = estimates(5)
    assert printed.decode().strip() == str(ours)
    assert all(one != other for one, other in zip(ours, estimates(6), strict=True))


def test_a_policys_draws_do_not_depend_on_its_company_or_its_label():
    alone = model.compare(MIXED, ["thompson"], runs=20).rewards["thompson"]
    assert model.compare(MIXED, {"a": "combine", "b": "thompson"}, runs=20).rewards["b"] == alone


@pytest.mark.parametrize("instance", [MIXED, GRADED], ids=["fast tapes", "drawn tapes"])
def test_a_global_policy_gets_the_same_tapes_alone_and_in_company(instance):
    together = model.compare(instance, ["greedy", Restless()], runs=20).rewards["Restless"]
    assert model.simulate(Restless(), instance, runs=20).mean == pytest.approx(together.mean)


def test_each_batch_has_tapes_of_its_own_which_both_engines_read(monkeypatch):
    monkeypatch.setattr(tapes, "BATCH_ARMS", 30)
    found = model.compare(MIXED, {"fast": "practical", "plain": model.practical(MIXED)}, runs=25)
    assert found.gains["plain"] == (0, 0)
    first, second, last = tapes.batches(BinaryArms(MIXED), 25, 0)
    assert ((first.thetas == second.thetas).all(), last.runs) == (False, range(20, 25))
