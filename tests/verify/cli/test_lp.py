import json
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
TINY = EXAMPLES / "tiny_entry.mps"


def test_json_has_the_fixed_keys_and_the_warnings(command):
    Path("p.lp").write_text("min\n x\nst\n 3 x - 1 >= 0\nend")
    status, out, error = command("lp", "p.lp", "--json", "--values")
    found = json.loads(out)
    assert (status, found["status"], found["objective"]) == (0, "optimal", "1/3")
    assert (found["point"], found["duals"]) == ({"x": "1/3"}, {"R1": "1/3"})
    assert error == f"warning: {found['warnings'][0]}\n"
    assert (
        command("lp", "p.lp", "--read", "left-constant=ignored", "--json").json["objective"] == "0"
    )
    Path("p.lp").write_text("max\n x\nst\nend")
    assert command("lp", "p.lp", "--json").json["objective"] is None


def test_a_certificate_is_rechecked_without_solving(command, monkeypatch):
    assert command("lp", TINY, "--certificate", "c.json", "--vipr", "c.vipr").status == 0
    assert "RTP range -10000000000 -10000000000" in Path("c.vipr").read_text()
    monkeypatch.setattr("banditproof.model.lp.solve_exactly", None)
    assert command("lp", TINY, "--check", "c.json", "--json").json["valid"] is True
    Path("other.mps").write_text(TINY.read_text().replace("1e-10", "2e-10"))
    outcome = command("lp", "other.mps", "--check", "c.json", "--json")
    assert (outcome.status, outcome.json["valid"], "status" in outcome.json) == (1, False, False)


@pytest.mark.parametrize("name", ["lp1", "lp2", "upper_bound"])
@pytest.mark.parametrize("instance", ["ad_conversions.toml", "ad_allocation.toml"])
def test_an_instances_lp_goes_through_a_file(instance, name, command):
    expected = command("solve", EXAMPLES / instance, "--for", name, "--json").json["values"][name]
    command("lp", EXAMPLES / instance, "--of", name, "--write", "p.lp", "--fractions")
    assert command("lp", "p.lp", "--json").json["objective"] == expected
    command("lp", EXAMPLES / instance, "--of", name, "--write", "p.mps")
    assert command("lp", "p.mps", "--json").json["objective"] == expected


@pytest.mark.parametrize("name", ["t.lp", "t.mps"])
def test_a_third_is_not_rounded_on_its_way_to_a_file(name, command):
    Path("third.lp").write_text("Maximize\n x\nSubject To\n c: 1/3 x = 1\n d: x = 3\nEnd\n")
    assert command("lp", "third.lp", "--write", name).status == 0
    assert command("lp", name).out == "optimal\nobjective = 3\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.mps"], "missing.mps: cannot be read"),
        ([TINY, "--read", "infinty=never"], "did you mean 'infinity'"),
        ([TINY, "--read", "infinity"], "unknown reading '' of infinity"),
        ([TINY, "--certificate", TINY], "name another file"),
        ([TINY, "--write", "p.lp", "--vipr", "v"], "--write solves nothing"),
        ([EXAMPLES / "two_arms.toml"], "name its LP with --of"),
    ],
)
def test_bad_input_exits_2(arguments, message, command):
    status, out, error = command("lp", *arguments)
    assert (status, out, message in error) == (2, "", True)


def test_many_files_are_each_solved_and_a_bad_one_stops_none(command):
    Path("low.lp").write_text("Minimize\n x\nSubject To\n r: x >= 2\nEnd\n")
    Path("none.lp").write_text("Minimize\n x\nSubject To\n r: x <= -2\nEnd\n")
    status, out, _ = command("lp", "low.lp", "none.lp")
    assert (status, out) == (0, "low.lp: optimal\n  objective = 2\nnone.lp: infeasible\n")
    ran = command("lp", "low.lp", "lost.lp", "none.lp", "--json")
    found = [(each["file"], each.get("status")) for each in ran.json["results"]]
    assert found == [("low.lp", "optimal"), ("lost.lp", None), ("none.lp", "infeasible")]
    assert (ran.status, ran.json["error"]["message"][:8]) == (2, "lost.lp:")
    assert command("lp", "low.lp", "none.lp", "--certificate", "c.json").status == 2
    assert not Path("c.json").exists()


def test_solving_a_file_imports_no_slow_library_that_it_does_not_need(tmp_path):
    (tmp_path / "low.lp").write_text("Minimize\n x\nSubject To\n r: x >= 2\nEnd\n")
    script = "import sys, banditproof.verify.cli as c; c.main(); print(*sys.modules)"
    line = [sys.executable, "-c", script, "lp", "low.lp"]
    words = subprocess.check_output(line, cwd=tmp_path, text=True).split()
    assert words[0] == "optimal"
    slow = {"hypothesis", "pydantic", "rich", "scipy", "sympy", "z3"}
    assert not slow.intersection(words)
