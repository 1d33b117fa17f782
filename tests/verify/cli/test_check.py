"""The examples, and a counterexample's life from its witness to its fix."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
from speeds import quick_only
from work_budgets import BRIEF, briefly_and_at_length

EXAMPLES = Path(__file__).parents[3] / "examples"
STORED = Path(__file__).parents[1] / "stored" / "transformation-witness-v1.json"
WITNESS = Path(".banditproof/halve_horizon.json")
PAPER = "truncation", "blocks", "no_waiting", "compaction", "first_half", "pipeline"


def verdicts(outcome):
    return {result["claim"]: result["verdict"] for result in outcome.json["results"]}


@briefly_and_at_length
def test_the_sound_examples(command):
    outcome = command("check", EXAMPLES / "sound.py", "--json", "--horizon", 6)
    expected = {"first_quarter": "exhausted", "eager": "exhausted", "one_time_in_three": "tested"}
    assert (outcome.status, verdicts(outcome)) == (0, expected)
    assert list(Path().iterdir()) == []


def test_the_broken_examples(command):
    outcome = command("check", EXAMPLES / "broken.py", "--json", "--out", "found")
    names = ["rounded_down", "a_step_short", "looks_before_it_plays"]
    assert (outcome.status, verdicts(outcome)) == (1, dict.fromkeys(names, "refuted"))
    assert [r["witness"] for r in outcome.json["results"]] == [f"found/{n}.json" for n in names]


@pytest.mark.parametrize("name", quick_only(PAPER, ["truncation", "compaction"]))
@briefly_and_at_length
def test_the_papers_transformations(command, name):
    outcome = command("check", f"{EXAMPLES / 'paper.py'}::{name}", "--json")
    assert (outcome.status, verdicts(outcome)) == (0, {name: "exhausted"})
    assert "T ≤ 10, δ ≤ 2" in outcome.json["results"][0]["scope"]


@pytest.fixture
def refuted(command):
    shutil.copy(EXAMPLES / "halve.py", "halve.py")
    assert command("check", "halve.py").status == 1


def fix(path="halve.py"):
    source = (EXAMPLES / "halve.py").read_text()
    Path(path).write_text(source.replace("used + 1", "used + (action is Action.PLAY)"))


@pytest.mark.usefixtures("refuted")
class TestWitness:
    def test_replay_says_what_it_loads_and_a_fix_turns_it_green(self, command):
        status, out, _ = command("replay", WITNESS)
        assert (status, out.splitlines()[0]) == (1, f"loading {Path('halve.py').resolve()}")
        fix()
        outcome = command("replay", WITNESS, "--json")
        assert (outcome.status, verdicts(outcome)) == (0, {"halve_horizon": "tested"})

    def test_source_names_another_file(self, command):
        fix("fixed.py")
        assert command("replay", WITNESS, "--source", "fixed.py").status == 0
        assert command("replay", WITNESS, "--source", "fixed.py::halve").status == 2

    def test_the_source_is_found_when_the_project_moves_and_when_the_witness_does(self, command):
        shutil.copytree(WITNESS.parent, "moved" / WITNESS.parent)
        fix("moved/halve.py")
        assert command("replay", "moved" / WITNESS).status == 0
        Path("a/b").mkdir(parents=True)
        assert command("replay", shutil.copy(WITNESS, "a/b")).status == 1
        Path("halve.py").unlink()
        status, _, err = command("replay", WITNESS)
        assert (status, "--source" in err) == (2, True)

    def test_it_is_tried_first_and_kept_when_another_is_found(self, command):
        again = command("check", "halve.py", "--json").json["results"][0]
        assert (again["witness"], "from a saved witness" in again["scope"]) == (str(WITNESS), True)
        first = WITNESS.read_text()
        fix()
        Path("halve.py").write_text(Path("halve.py").read_text().replace("+ 1) // 2", "+ 0) // 2"))
        later = command("check", "halve.py", "--json").json["results"][0]
        assert (later["witness"], WITNESS.read_text()) == (
            ".banditproof/halve_horizon-2.json",
            first,
        )

    def test_the_regression_test_fails_until_the_fix(self, command):
        Path("test_it.py").write_text(command("replay", WITNESS, "--pytest").out)
        shutil.rmtree(".banditproof")
        test = runpy.run_path("test_it.py")["test_halve_horizon_survives_its_counterexample"]
        with pytest.raises(AssertionError, match="0 < 1/2 × 1"):
            test()
        fix()
        test()

    def test_a_name_in_a_witness_stays_text_in_the_regression_test(self, command):
        document = json.loads(WITNESS.read_text()) | {"transformation": "x(): 1/0\n'''\"\"\""}
        WITNESS.write_text(json.dumps(document))
        test = command("replay", WITNESS, "--pytest", "--source", "halve.py").out
        Path("test_it.py").write_text(test)
        assert runpy.run_path("test_it.py")["SOURCE"].endswith(document["transformation"])

    @pytest.mark.parametrize(
        "narrowed", ["where=lambda s: s.delay > 0", "takes=lambda p, s: 2 not in p"]
    )
    def test_a_case_that_the_contract_no_longer_covers_refutes_nothing(self, command, narrowed):
        source = Path("halve.py").read_text()
        Path("halve.py").write_text(source.replace("plays_at_most=1", narrowed))
        outcome = command("replay", WITNESS, "--json")
        assert (outcome.status, verdicts(outcome)) == (3, {"halve_horizon": "vacuous"})

    @pytest.mark.parametrize(
        ("changes", "message"),
        [
            ({"version": 9}, "Upgrade banditproof"),
            ({"kind": "other"}, "kind: "),
            ({"tape": []}, "tape: "),
            (
                {"policy": {"format": "banditproof-policy", "version": 1, "nodes": [{"play": 0}]}},
                "policy: ",
            ),
            ({"instance": {"horizon": 2}}, "instance: arms"),
        ],
    )
    def test_a_damaged_one_is_refused_by_replay_and_left_alone_by_check(
        self, command, changes, message
    ):
        damaged = json.dumps(json.loads(WITNESS.read_text()) | changes)
        WITNESS.write_text(damaged)
        status, _, err = command("replay", WITNESS)
        assert (status, err.startswith(f"error: {WITNESS}: "), message in err) == (2, True, True)
        assert (command("check", "halve.py").status, WITNESS.read_text()) == (1, damaged)


def test_a_stored_witness_of_version_1_still_replays(command, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    assert command("replay", STORED).status == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.py"], "nowhere.py: cannot be read"),
        ([f"{EXAMPLES / 'halve.py'}::halve_horizn"], "did you mean 'halve_horizon'?"),
        ([EXAMPLES / "halve.py", "--horizon", "1000"], "limit"),
        ([EXAMPLES / "halve.py", "--timeout", "0"], "timeout must be a positive"),
    ],
)
def test_bad_arguments(command, arguments, message):
    outcome = command("check", *arguments, "--json")
    assert (outcome.status, message in outcome.json["error"]["message"]) == (2, True)


@pytest.mark.parametrize(
    "premise", ["where=lambda s: s.delay == 0", "takes=lambda p, s: 2 not in p"]
)
def test_an_exhausted_scope_says_when_premises_narrow_it(command, premise):
    Path("same.py").write_text(
        "from banditproof.verify import transformation\n"
        f"@transformation(reward_at_least=1, {premise})\n"
        "def same(policy, setting):\n    return policy\n"
    )
    (result,) = command("check", "same.py", "--horizon", 3, "--json", work=BRIEF).json["results"]
    assert result["verdict"] == "exhausted"
    assert result["scope"].endswith("only what meets the contract's premises")
