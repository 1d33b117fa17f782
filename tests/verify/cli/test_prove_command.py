"""The `prove` command: its output, its files, and what it makes of a saved invariant."""

import json
import shutil
from pathlib import Path

import pytest
import z3
from speeds import slow
from work_budgets import BRIEF

EXAMPLES = Path(__file__).parents[3] / "examples"
STORED = Path(__file__).parents[1] / "stored" / "invariant-v1.json"
SAVED = Path(".banditproof/first_quarter.invariant.json")
TARGET = "sound.py::first_quarter"


@pytest.fixture
def work():
    """The search after a proof that fails is not the subject here."""
    return BRIEF


@pytest.fixture
def saved(command):
    shutil.copy(EXAMPLES / "sound.py", "sound.py")
    SAVED.parent.mkdir()
    shutil.copy(STORED, SAVED)


def result_of(command, *options):
    outcome = command("prove", TARGET, "--json", *options)
    (result,) = outcome.json["results"]
    return outcome.status, result


@pytest.mark.usefixtures("saved")
class TestSaved:
    @pytest.mark.parametrize("stored", [STORED, STORED.with_stem("invariant-v2")], ids=["1", "2"])
    def test_each_version_is_rechecked_and_left_as_it_is(self, command, stored):
        shutil.copy(stored, SAVED)
        status, out, _ = command("prove", TARGET)
        assert (status, "from the saved invariant" in out, "plays == result.plays" in out) == (
            0,
            True,
            True,
        )
        assert SAVED.read_bytes() == stored.read_bytes()

    def test_the_obligations_are_exported_rechecked_and_reported(self, command):
        reports = "--html", "page.html", "--junit", "report.xml"
        status, result = result_of(command, "--cvc5", "--smtlib", "smt", *reports)
        assert (status, result["cvc5"]) == (0, {"undecided": [], "disputed": []})
        files = sorted(Path("smt/first_quarter").iterdir())
        assert len(files) == result["obligations"]
        for file in files:
            solver = z3.Solver(ctx=z3.Context())
            solver.from_file(str(file))
            assert solver.check() == z3.unsat
        for report in reports[1::2]:
            text = Path(report).read_text(encoding="utf-8")
            assert ("plays == result.plays" in text, "Theorem 1" in text) == (True, True)

    def test_it_does_not_outlive_a_change_to_the_source(self, command):
        source = Path("sound.py")
        source.write_text(source.read_text().replace(">= self.limit", ">= min(self.limit, 700)"))
        status, result = result_of(command)
        assert (status, result["counterexample"]["horizon"]) == (1, 2801)

    @pytest.mark.parametrize(
        "clauses",
        [
            ["False"],
            pytest.param([], marks=slow),
            pytest.param(["nonsense > 0"], marks=slow),
            ["exit()"],
        ],
        ids=str,
    )
    def test_a_wrong_one_is_replaced(self, command, clauses):
        document = json.loads(SAVED.read_text(encoding="utf-8"))
        for block in document["invariants"]["first_quarter"]["locations"].values():
            block["clauses"] = clauses
        SAVED.write_text(json.dumps(document))
        assert [result_of(command)[1]["rechecked"] for _ in range(2)] == [False, True]

    @pytest.mark.parametrize("text", ["{", '{"format": "banditproof-invariant", "version": 3}'])
    def test_one_that_cannot_be_read_is_left_alone(self, command, text):
        SAVED.write_text(text)
        status, result = result_of(command)
        assert (status, SAVED.read_text(), str(SAVED) in result["warnings"][0]) == (0, text, True)


def test_code_that_is_not_understood_is_unknown_with_its_line_and_a_way_round(command):
    source = (
        (EXAMPLES / "sound.py")
        .read_text()
        .replace("-(-setting.horizon // 4)", "setting.horizon * 0.3")
    )
    Path("sound.py").write_text(source)
    status, result = result_of(command)
    assert (status, result["verdict"], result["obstacle"]["place"]) == (3, "unknown", "sound.py:23")
    assert "-(-a // b)" in result["obstacle"]["advice"]
