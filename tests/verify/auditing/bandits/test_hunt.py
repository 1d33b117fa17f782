"""The hunt, on a right planner and on that planner with a bug planted in its source."""

import shlex
from pathlib import Path

import pytest

from banditproof.model import load_instance, optimum
from banditproof.verify import audit_planner

SOURCE = (Path(__file__).parents[4] / "examples/planner.py").read_text(encoding="utf-8")
FIRST_LINE = "    arms = range(len(problem.a))\n"
LAST_LINE = "    return value(1, ((0, 0, ()),) * len(arms))\n"


def planted(old, new, *, covers="True"):
    assert SOURCE.count(old) == 1
    guard = f"    if not ({covers}):\n        raise NotImplementedError\n"
    text = SOURCE.replace(old, new).replace(FIRST_LINE, FIRST_LINE + guard)
    Path("mine.py").write_text(f"import math, numpy\n{text}", encoding="utf-8")
    return "mine.py:optimum"


BUGS = {
    "feedback came one step sooner": ("problem.delay[arm] + 1", "problem.delay[arm]"),
    "feedback came one step later": ("due[0] <= step", "due[0] < step"),
    "there were no delays": ("problem.delay[arm] + 1", "1"),
    "the first arm's delay": ("problem.delay[arm]", "problem.delay[0]"),
    "the longest delay": ("problem.delay[arm]", "max(problem.delay)"),
    "there were no budgets": ("problem.budget[arm]", "math.inf"),
    "could overshoot the budget": (
        "min(problem.budget[arm], problem.bid[arm] * state[arm][0])",
        "problem.bid[arm] * sum(k * problem.bid[arm] < problem.budget[arm] "
        "for k in range(state[arm][0]))",
    ),
    "every bid were 1": ("problem.bid[arm]", "1"),
    "one step shorter": ("step > problem.horizon", "step >= problem.horizon"),
    "one step longer": ("return value(1, ", "return value(0, "),
    "a and b were swapped": ("(problem.a[arm] + wins) /", "(problem.b[arm] + wins) /"),
    "could be pruned": ("p * won +", "p * won * (p > 1e-8) +"),
    "fixed number of decimals": (LAST_LINE, f"    return round({LAST_LINE[11:-1]}, 9)\n"),
    "greedy": (
        "max(value(step + 1, played(state, arm, step)) for arm in arms)",
        "value(step + 1, played(state, max(arms, key=lambda arm: "
        "problem.bid[arm] * mean(arm, *state[arm][:2])), step))",
    ),
}
QUICK = "feedback came one step sooner", "could overshoot the budget", "could be pruned"


@pytest.mark.parametrize(
    "cause",
    [pytest.param(cause, marks=[pytest.mark.slow] * (cause not in QUICK)) for cause in BUGS],
)
def test_a_planted_bug_is_caught_named_and_saved(cause, command):
    status, out, _ = command("audit", "--planner", planted(*BUGS[cause]))
    assert status == 1
    (named,) = (line for line in out.splitlines() if line.startswith("  cause"))
    assert cause in named
    again = command(*shlex.split(out.partition("replay with: banditproof")[2]), "--json")
    saved = load_instance(".banditproof/mine.py_optimum-seed0.json")
    assert (again.status, again.json["exact"]["objective"]) == (1, str(optimum(saved)))
    assert len(saved.arms) <= 2
    assert saved.horizon <= 4


def test_single_precision_is_named_where_the_tolerance_shows_it(command):
    name = planted(LAST_LINE, f"    return numpy.float32({LAST_LINE[11:-1]})\n")
    assert command("audit", "--planner", name, "--cases", 19).status == 0
    found = command("audit", "--planner", name, "--relative", "1e-12")
    assert "float32" in found.out
    assert found.out.endswith("--planner mine.py:optimum --relative 1e-12\n")


def test_no_cause_is_named_where_none_fits(command):
    found = command("audit", "--planner", planted("p * won +", "1.01 * p * won +"), "--json")
    assert (found.json["finding"], found.json["causes"]) == ("wrong", [])


@pytest.mark.parametrize("cases", [59, pytest.param(600, marks=pytest.mark.slow)])
def test_a_right_planner_passes_on_every_kind(cases, command):
    name = planted(FIRST_LINE, FIRST_LINE)
    found = command("audit", "--planner", name, "--cases", cases, "--relative", "1e-12", "--json")
    assert (found.status, found.json["finding"]) == (0, "within-tolerance")
    assert sum(found.json["cases"].values()) > 0.9 * cases
    assert min(found.json["kinds"].values()) >= cases // 30
    assert "unknown" not in found.json["cases"]
    assert not Path(".banditproof").exists()


NARROW = (
    "len(arms) == 2 and not any(problem.delay) and set(problem.bid) == {1} "
    "and min(problem.budget) == math.inf and all(x % 1 == 0 for x in problem.a + problem.b)"
)


def test_a_narrow_planner_is_judged_on_what_it_covers(command):
    name = planted(FIRST_LINE, FIRST_LINE, covers=NARROW)
    found = command("audit", "--planner", name, "--cases", 59, "--json").json
    assert found["kinds"]["two arms"] == sum(found["cases"].values()) > 45
    assert found["kinds"]["mixed delays"] == found["kinds"]["binding budgets"] == 0
    shown = command("audit", "--planner", name, "--cases", 19).out
    assert "none with one arm, more arms, a shared delay" in shown
    assert command("audit", "--planner", planted(*BUGS["greedy"], covers=NARROW)).status == 1


def test_a_planner_that_covers_nothing_does_not_pass(command):
    name = planted(FIRST_LINE, FIRST_LINE, covers="False")
    found = command(
        "audit", "--planner", name, "--cases", 9, "--timeout", 1, "--junit", "r.xml", "--json"
    )
    assert (found.status, found.json["finding"]) == (3, "not-covered")
    assert 'errors="1"' in Path("r.xml").read_text()


def test_a_cache_that_outlives_its_instance_is_repeated_by_the_hunt(command):
    Path("stale.py").write_text(
        f"{SOURCE}\nseen = {{}}\nstale = lambda p: seen.setdefault(p.horizon, optimum(p))\n"
    )
    status, out, _ = command("audit", "--planner", "stale.py:stale")
    assert status == 1
    assert "keeps something from one instance to the next" in out
    assert command(*shlex.split(out.partition("replay with: banditproof")[2])).out == out


def test_a_hunt_that_the_clock_ends_is_neither_a_fault_nor_a_pass(command):
    name = planted(FIRST_LINE, FIRST_LINE + "    while problem.horizon > 7:\n        pass\n")
    options = "--cases", 20, "--timeout", 2, "--junit", "r.xml", "--json"
    found = command("audit", "--planner", name, *options)
    assert (found.status, found.json["finding"], found.json["stopped_at"]) == (3, "unknown", 8)
    assert '<error message="unknown: cut short' in Path("r.xml").read_text()


def test_a_planner_that_declines_long_horizons_passes(command):
    name = planted(FIRST_LINE, FIRST_LINE, covers="problem.horizon <= 7")
    assert audit_planner(name, cases=20).finding == "within-tolerance"


def test_a_crash_is_shrunk_and_an_absolute_tolerance_that_hides_decides_nothing(command):
    crashing = audit_planner(planted("p * won +", "p * won + 0 / problem.budget[arm] +"))
    ((arm,), horizon) = crashing.instance.arms, crashing.instance.horizon
    assert (crashing.finding, crashing.answer, arm.budget, horizon) == ("wrong", None, 0, 1)
    loose = audit_planner(planted(*BUGS["fixed number of decimals"]), absolute="1e-6", cases=19)
    assert loose.finding == "unknown"
    right = audit_planner(planted(FIRST_LINE, FIRST_LINE), absolute="1e-6", cases=19)
    assert right.finding == "within-tolerance"


@pytest.mark.parametrize("tolerance", [("--absolute", 2), ("--relative", 1)])
def test_a_tolerance_that_passes_zero_passes_no_wrong_answer(command, tolerance):
    Path("one.csv").write_text("a,b\n1,1")
    Path("zero.py").write_text("plan = lambda problem: 0")
    words = "one.csv", "--horizon", 4, "--planner", "zero.py:plan", "--junit", "r.xml"
    status, out, _ = command("audit", *words, *tolerance)
    assert (status, out.splitlines()[0]) == (3, "zero.py:plan on one.csv: unknown")
    assert 'errors="1"' in Path("r.xml").read_text()


def test_planners_of_one_name_keep_their_own_instances(command):
    first = audit_planner(planted(*BUGS["every bid were 1"]), cases=40, out="caught")
    second = audit_planner(planted(*BUGS["one step shorter"]), cases=40, out="caught")
    assert first.instance != second.instance
    assert [load_instance(each.witness) for each in (first, second)] == [
        first.instance,
        second.instance,
    ]
