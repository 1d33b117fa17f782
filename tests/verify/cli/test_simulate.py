from pathlib import Path
from xml.etree import ElementTree

import pytest

from banditproof.model import rational
from banditproof.verify.cli.simulate import _interval

EXAMPLES = Path(__file__).parents[3] / "examples"
SMALL = EXAMPLES / "ad_conversions.toml"


def test_each_delay_gets_its_rewards_and_the_plot_names_each_policy(command):
    found = command(
        "simulate", SMALL, "--delays", "0,3", "--runs", 200, "--plot", "p.svg", "--json"
    )
    assert [result["delay"] for result in found.json["results"]] == [0, 3]
    rewards, texts = (
        found.json["results"][1]["rewards"],
        set(ElementTree.parse("p.svg").getroot().itertext()),
    )
    assert {*rewards, "upper bound", "delay"} <= texts
    assert list(found.json["results"][0]) == ["delay", "bounds", "rewards", "gains", "skipped"]
    assert rewards["combine"]["mean"] < rewards["practical"]["mean"]


def test_a_gain_is_called_only_outside_its_interval(command):
    Path("one.toml").write_text("horizon = 4\n[[arms]]\nprior.beta = [1, 1]\n")
    lines = command("simulate", "one.toml", "--plot", "p.png").out.splitlines()
    assert [line.rpartition(", ")[2] for line in lines[3:7]] == ["too close to call"] * 3 + [
        "ahead"
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SMALL, "--policies", "thomson"], "did you mean 'thompson'"),
        ([SMALL, "--delays", "1,x"], "each delay must be"),
        ([SMALL, "--plot", "p.gif"], "must end in .svg"),
        ([SMALL, "--policies", "mine.py:Own"], "'mine.py:Own': use --learner"),
        ([SMALL, "--learner", "ucb1"], "expected FILE.py:NAME"),
        ([SMALL, "--learner", "absent.py:ucb1"], "cannot be read"),
        ([SMALL, "--learner", f"{EXAMPLES}/learners.py:ucb"], "did you mean 'ucb1'"),
        ([EXAMPLES / "ad_allocation.toml"], "is a market"),
    ],
)
def test_bad_input_exits_2(arguments, message, command):
    status, out, error = command("simulate", *arguments)
    assert (status, out, message in error) == (2, "", True)


FIRST = """
class First:
    def choose(self):
        print("choosing")
        return 0

    def update(self, arm, outcome):
        pass

def greedy(arms, horizon, seed):
    return First()
"""


def test_learners_go_by_their_factories_names_and_may_print(command):
    Path("mine.py").write_text(FIRST)
    learners = ["--learner", "mine.py:greedy", "--learner", f"{EXAMPLES}/learners.py:ucb1"]
    found = command(
        "simulate", SMALL, *learners, "--policies", "ucb1,greedy", "--runs", 5, "--json"
    )
    (result,) = found.json["results"]
    assert list(result["rewards"]) == ["ucb1", "greedy (built in)", "greedy"]


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("pass", "1 / 0", "mine.py:8"),
        ("return 0", "return 99", "mine.py:3"),
        ("First:", "", "mine.py:2"),
    ],
)
def test_a_faulty_learner_is_bad_input_at_its_line(old, new, place, command):
    Path("mine.py").write_text(FIRST.replace(old, new))
    status, out, error = command("simulate", SMALL, "--learner", "mine.py:greedy")
    assert (status, out, f"{place}: " in error, "Traceback" in error) == (2, "", True, False)


def test_a_skip_is_explained_in_text_and_in_json(command):
    arguments = "simulate", EXAMPLES / "ab_test.toml", "--runs", 5, "--limit", 10**5
    reason = command(*arguments, "--json").json["results"][0]["skipped"]["practical"]
    assert f"skipped practical: {reason}" in command(*arguments).out.splitlines()


@pytest.mark.parametrize(
    ("mean", "margin", "shown"),
    [
        (647.3123, 31.9, "647 ± 32"),
        (186_543.2, 2345.0, "186500 ± 2300"),
        (0.123456, 0.00996, "0.123 ± 0.010"),
        (3.0000000000000004, 1e-16, "3 ± 0"),
        (1.2341e50, 2.11e48, "1.234e+50 ± 2.1e+48"),
    ],
)
def test_a_mean_has_the_digits_of_its_margin(mean, margin, shown):
    assert _interval(mean, margin) == shown


def test_a_float_value_comes_with_an_enclosure(command):
    exact = rational(command("solve", SMALL, "--for", "lp2", "--json").json["values"]["lp2"])
    lower, upper = command("solve", SMALL, "--for", "lp2", "--float", "--json").json["enclosures"][
        "lp2"
    ]
    assert lower < exact < upper < lower + 1e-6
