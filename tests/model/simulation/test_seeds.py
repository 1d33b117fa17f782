"""What each seed gives. A change in these figures needs an entry in the changelog."""

import json
from pathlib import Path

import pytest

from banditproof import model
from banditproof.model import Arm, Bernoulli, Beta, Dirichlet, Instance, Mixture, allocation
from banditproof.verify.cli import main

ROOT = Path(__file__).parents[3]
BLEND = Mixture([("1/2", Bernoulli(0)), ("1/2", Beta(3, 1))])
MIXED = Instance(
    12,
    [
        Arm(BLEND),
        Arm(Beta(1, 1), delay=1, budget="5/2"),
        Arm(Beta(1, 3), bid=2, delay=2),
        Arm(BLEND),
    ],
)
COMMANDS = {
    "mixed": (MIXED, "--runs 300"),
    "delays": (MIXED, "--runs 50 --seed 7 --delays 0,3,40 --policies greedy,combine,thompson"),
    "default runs": (Instance(30, [Arm(Beta(1, 1))] * 2), ""),
    "known ties": (Instance(40, [Arm(Bernoulli("3/10"), delay=7)] * 3), "--runs 40 --seed 1"),
    "paper's rule": (
        Instance(60, [Arm(Beta(1, 4), delay=9, bid=2, budget=5, budget_rule="paper")] * 4),
        "--runs 40 --seed 2",
    ),
    "rounded ties": (
        Instance(512, [Arm(Beta(1, 1), delay=5)] * 3),
        "--runs 10 --policies thompson,greedy",
    ),
    "two batches": (
        Instance(100, [Arm(Beta(1, 9), delay=1), Arm(Beta(2, 9))] * 250),
        "--runs 410 --seed 3 --policies combine",
    ),
}
GRADED = Instance(7, [Arm(Dirichlet([1, 1, 2], [0, "1/2", 2]), delay=1, budget=3), Arm(BLEND)])


class Restless:
    start = 0

    def step(self, state, landed, coin):
        state = (state + (any(landed.values()) or coin("1/3"))) % 3
        return (state if state < 2 else None), state


def market():
    found = allocation.load_market(ROOT / "examples" / "ad_allocation.toml")
    return allocation.combine(found), found


CALLS = {
    "own": lambda: (Restless(), MIXED),
    "own, three outcomes": lambda: (Restless(), GRADED),
    "practical": lambda: (model.practical(MIXED), MIXED),
    "combine": lambda: (model.combine(GRADED), GRADED),
    "market": market,
}


def of_command(name, folder, capsys):
    instance, options = COMMANDS[name]
    model.save_instance(folder / "i.json", instance)
    assert main(["simulate", str(folder / "i.json"), "--json", *options.split()]) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    return [{key: result[key] for key in ("delay", "rewards", "leads")} for result in results]


def of_python(name):
    found = [model.simulate(*CALLS[name](), runs=40, seed=seed) for seed in (0, 5)]
    return [[each.mean, each.standard_error, each.runs] for each in found]


@pytest.fixture(scope="module")
def stored():
    """To 12 digits, since the last bits of an interval depend on the version of scipy."""
    text = (ROOT / "tests" / "stored" / "seeds.json").read_text()
    return json.loads(text, parse_float=lambda x: pytest.approx(float(x), rel=1e-12))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_command(name, stored, tmp_path, capsys):
    assert of_command(name, tmp_path, capsys) == stored["command"][name]


@pytest.mark.parametrize("name", CALLS)
def test_python(name, stored):
    assert of_python(name) == stored["python"][name]


def test_greedy_where_the_last_bits_decide_how_a_tie_is_rounded():
    """At T = 512 a mean of 1/2 is 513/1024 of the largest, which is halfway at nine decimals."""
    instance = Instance(512, [Arm(Beta(1, 1), delay=11)] * 3)
    assert model.simulate("greedy", instance, runs=100).mean == pytest.approx(374.97476667)
