"""What `solve` says when a value is out of reach."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from banditproof.model import load_instance, optimum
from banditproof.model.execution import refusals
from banditproof.verify import quantities
from banditproof.verify.cli import bracket

EXAMPLES = Path(__file__).parents[3] / "examples"


def written(horizon, *arms):
    Path("i.json").write_text(json.dumps({"horizon": horizon, "arms": arms}))
    return "i.json"


def beta(a=1, b=1, **more):
    return {"prior": {"beta": [a, b]}, **more}


SMALL = {
    "copies": lambda: written(9, beta(count=2)),
    "delays": lambda: written(8, beta(delay=2, budget=2), beta(2, 3, delay=1), beta(1, 4)),
    "a market": lambda: EXAMPLES / "ad_allocation.toml",
}


@pytest.mark.parametrize("floats", [(), ("--float",)])
@pytest.mark.parametrize("kind", SMALL)
def test_the_limit_that_is_advised_is_enough(command, kind, floats):
    path, refused = SMALL[kind](), 0
    for name, value in command("solve", path, "--json", *floats).json["values"].items():
        arguments = "solve", path, "--for", name, *floats, "--limit"
        if (first := command(*arguments, 1)).status:
            enough = re.search(r"--limit (\d+) would be enough", first.err)[1]
            assert command(*arguments, enough, "--json").json["values"] == {name: value}
            refused += 1
    assert refused >= 5


@pytest.mark.slow
@pytest.mark.parametrize("name", ["optimum", "lp1", "practical", "gittins", "rounding", "combine"])
def test_and_so_is_one_that_is_projected(command, name):
    arguments = "solve", written(36, beta(), beta(2, 3)), "--for", name, "--limit"
    enough = re.search(r"--limit (\d+) would", command(*arguments, 1000).err)[1]
    assert command(*arguments, enough).status == 0


def test_the_estimate_does_not_depend_on_the_limit(command):
    """Two distinct arms at T = 400 have 1.1 × 10⁹ entries, and 20 make an arm state."""
    arguments = "solve", written(400, beta(), beta(1, 2)), "--for", "optimum"
    for limit in (), ("--limit", 5):
        assert "it needs about 56,000,000. --limit 56000000" in command(*arguments, *limit).err


@pytest.mark.parametrize(
    ("horizon", "arms", "name", "advice"),
    [
        (10**6, [beta()], "optimum", set()),
        (10**6, [beta(count=50)], "lp1", set()),
        (423, [beta(count=2)], "optimum", {"--float"}),
        (423, [beta(count=2)], "lp1", {"--float"}),
        (75, [beta(count=2, delay=10)], "optimum", {"--float", "shorter delays"}),
        (75, [beta(count=2, delay=10)], "lp1", {"shorter delays"}),
        (5000, [beta(count=2)], "optimum", set()),
        (200, [beta(count=5)], "optimum", {"fewer arms"}),
        (200, [beta(delay=3), beta(1, 2)], "upper_bound", {"fewer distinct arms"}),
    ],
)
def test_the_advice_fits_the_instance(command, horizon, arms, name, advice):
    status, _, error = command("solve", written(horizon, *arms), "--for", name)
    phrases = "--float", "shorter delays", "fewer arms", "fewer distinct arms"
    assert (status, {phrase for phrase in phrases if phrase in error}) == (2, advice)


def test_no_limit_is_advised_where_none_would_do(command):
    path = written(300, beta(count=20))
    for name in "optimum", "combine":
        status, _, error = command("solve", path, "--for", name)
        assert (status, "--limit" in error) == (2, False)


@pytest.fixture
def short_trials(monkeypatch):
    monkeypatch.setattr(refusals, "TRIAL", 20_000)
    monkeypatch.setattr(bracket, "MOST_RUNS", 1000)


def test_a_trial_with_a_long_delay_is_bracketed(command, short_trials):
    """Its optimum is 47.07491..., by `--float`, and 48.43154... without the delay."""
    path = written(75, beta(count=2, delay=10))
    found = command("solve", path, "--json", "--limit", 50_000).json["bracket"]
    assert found["lower"] == {"value": "75/2", "source": "one_arm"}
    assert found["upper"]["source"] == "optimum_without_delays"
    assert found["upper"]["value"] == pytest.approx(48.43155, abs=1e-4)
    assert 45 < found["estimate"]["mean"] < 47.075 + 2 * found["estimate"]["margin"]
    text = command("solve", path, "--limit", 50_000).out
    assert "  at most 48.4316: the optimum without delays" in text
    assert re.search(r"probably at least [\d.]+ ± [\d.]+: an estimate", text)
    assert re.search(r"^lp2 is .* not a bound on the optimum", text, re.MULTILINE)


@pytest.mark.parametrize("floats", [(), ("--float",)])
@pytest.mark.parametrize(
    "arms",
    [
        [beta(count=3, delay=2)],
        [beta(budget=2, delay=1), beta(1, 2, bid=2, budget=3), beta(2, 2, budget=1)],
        [{"prior": {"dirichlet": [1, 1, 2]}, "count": 2, "delay": 1}, beta(bid=2)],
    ],
)
def test_the_bracket_holds_the_optimum(command, monkeypatch, arms, floats):
    path, compute = written(7, *arms), quantities.compute

    def all_but_the_optimum(name, instance, *, in_float, limit):
        return compute(name, instance, in_float=in_float, limit=1 if name == "optimum" else limit)

    monkeypatch.setattr(quantities, "compute", all_but_the_optimum)
    found = command("solve", path, "--json", *floats).json
    values, (lower, estimate, upper) = found["values"], found["bracket"].values()
    low, high = Fraction(lower["value"]), Fraction(upper["value"])
    assert (low <= optimum(load_instance(path)) <= high, estimate) == (True, None)
    assert low >= max(Fraction(values[name]) for name in ("practical", "gittins")) - 1e-6
    assert high <= min(Fraction(values[name]) for name in ("lp1", "upper_bound")) + 1e-4


def test_a_market_is_bracketed(command, short_trials):
    path = EXAMPLES / "ad_allocation.toml"
    best = Fraction(command("solve", path, "--for", "optimum", "--json").json["values"]["optimum"])
    found = command("solve", path, "--json", "--limit", 400).json["bracket"]
    assert found["estimate"]["mean"] < best <= Fraction(found["upper"]["value"])


def test_floats_are_printed_short_and_kept_whole_in_json(command):
    arguments = "solve", written(60, beta(count=2)), "--for", "optimum", "--float"
    assert command(*arguments).out == "optimum ≈ 38.56234325\n"
    value = command(*arguments, "--json").json["values"]["optimum"]
    assert value == pytest.approx(38.562343246635564, abs=1e-12)


def test_a_table_of_arms_takes_its_horizon_from_the_command(command):
    Path("arms.csv").write_text("a,b\n1,1\n1,1\n")
    assert "13/12" in command("solve", "arms.csv", "--horizon", 2, "--for", "optimum").out


def test_floats_do_not_break_a_near_tie_the_other_way(command):
    path = written(4, beta(10**12, 1), beta(10**12, 2), beta(10**18, 1))
    arguments = "solve", path, "--for", "practical,gittins,rounding,combine", "--json"
    exactly = {k: float(Fraction(v)) for k, v in command(*arguments).json["values"].items()}
    assert command(*arguments, "--float").json["values"] == pytest.approx(exactly, rel=1e-12)


def test_the_table_of_a_great_many_arms_runs_no_policy(command):
    found = command("solve", written(4, beta(count=10_001)), "--json").json
    assert found["values"]["optimum"] == "341/144"
    assert set(found["skipped"]) == {"practical", "gittins", "rounding", "combine"}


def test_the_longest_delay_works_in_floats_and_a_longer_one_is_refused(command):
    arguments = "solve", written(4, beta(delay="1e100"), beta(1, 2)), "--json"
    exactly = {k: float(Fraction(v)) for k, v in command(*arguments).json["values"].items()}
    assert command(*arguments, "--float").json["values"] == pytest.approx(exactly)
    status, _, error = command("solve", written(4, beta(delay="1e900")), "--float")
    assert (status, "arms[0]: delay" in error, "past the limit" in error) == (2, True, True)


@pytest.mark.parametrize("arm", [beta("1e30"), beta(bid="1e-99")])
def test_an_lp_that_only_exact_pivots_could_solve_must_be_small(command, arm):
    arguments = "--for", "upper_bound,optimum", "--json"
    values = command("solve", written(4, arm, beta(1, 2)), *arguments).json["values"]
    assert Fraction(values["upper_bound"]) >= Fraction(values["optimum"])
    status, _, error = command("solve", written(20, arm, beta(1, 2)), "--for", "upper_bound")
    assert (status, "a factor of over 10^20" in error) == (2, True)


@pytest.mark.parametrize("arm", [beta("1e98"), beta("1e98", "1e98")])
def test_long_numbers_count_against_the_limit_of_the_exact_optimum(command, arm):
    status, _, error = command("solve", written(200, arm, beta(1, 2)), "--for", "optimum")
    assert (status, "the optimum is past the limit" in error) == (2, True)
