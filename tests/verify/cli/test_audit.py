from pathlib import Path
from random import Random

import pytest
from installed import CBC, GLOP, GLPK, SCIP, SOPLEX

from banditproof.model import InputError
from banditproof.model.lp import from_linprog, solve_exactly
from banditproof.model.lp.formats import load_lp, save_lp
from banditproof.model.lp.formats.loading import parse_lp
from banditproof.verify.auditing.findings import Tolerances
from banditproof.verify.auditing.lp.generators import FAMILIES, degenerate
from banditproof.verify.auditing.lp.measures import judge
from banditproof.verify.auditing.lp.solvers import solver_named

EXAMPLES = Path(__file__).parents[3] / "examples"
TINY = EXAMPLES / "tiny_entry.mps"


def mps(rhs, more="", head=""):
    rows = "ROWS\n N  obj\n G  r\nCOLUMNS\n    x         obj       1\n    x         r         1\n"
    Path("p.mps").write_text(f"NAME\n{head}{rows}RHS\n    b         {rhs}\n{more}ENDATA\n")
    return "p.mps"


def test_highs_is_wrong_where_it_drops_an_entry(command):
    outcome = command("audit", TINY, "--solver", "highs", "--json")
    assert (outcome.status, outcome.json["finding"]) == (1, "wrong")
    assert outcome.json["exact"] == {"status": "optimal", "objective": "-10000000000"}
    assert "size 1e-10 in row 'share'" in outcome.json["causes"][0]


@pytest.mark.parametrize("name", ["highs", "scipy", GLPK, CBC, SCIP, SOPLEX, GLOP])
def test_a_solvers_right_answers_are_read_as_right(name, tmp_path):
    """From a file of each format, and from memory. Points and duals must keep order and sign."""
    judged = 0
    with solver_named(name, 60) as solver:
        for seed in range(40):
            program = degenerate(Random(seed))
            if solve_exactly(program).status == "optimal":
                kind = "lp" if seed % 2 and name != "glop" else "mps"
                save_lp(path := tmp_path / f"p.{kind}", program, portable=True)
                file = load_lp(path)
                answers = (program, solver.solve(program)), (file.program, solver.solve_file(file))
                for each, answer in answers:
                    found = judge(each, solve_exactly(each), answer, Tolerances())
                    assert found.faults == {}, seed
                    judged += ("primal_row" if name == "scip" else "dual_row") in found.misses
    assert judged > 20


@pytest.mark.parametrize(
    ("name", "objective"), [("highs", "-10"), pytest.param("glpk", "10", marks=GLPK.marks)]
)
def test_an_audit_follows_the_solvers_reading_of_an_open_point(name, objective, command):
    found = command("audit", mps("obj       10"), "--solver", name, "--json").json
    assert (found["finding"], found["exact"]["objective"]) == ("exact", objective)
    found = command("audit", "p.mps", "--solver", name, "--read", "objective-rhs=ignored", "--json")
    assert "objective-rhs=" in found.json["causes"][0]


def test_but_not_a_solver_that_drops_a_number(command):
    Path("p.lp").write_text("Minimize\n obj: x\nSubject To\n c: x - 1 >= 2\nEnd\n")
    found = command("audit", "p.lp", "--solver", "highs", "--json").json
    assert (found["finding"], found["exact"]["objective"]) == ("wrong", "3")
    assert "left-constant=ignored" in found["causes"][0]


@pytest.mark.parametrize("name", [GLPK, CBC])
def test_a_file_that_a_solver_refuses_is_rewritten_for_it(name, command):
    path = mps("r         1", "BOUNDS\n UP b         x         4D0\n", "OBJSENSE MAX\n")
    found = command("audit", path, "--solver", name, "--json").json
    assert (found["finding"], found["answer"]["objective"]) == ("exact", "4")
    assert "refused the file" in found["warnings"][-1]


@pytest.mark.parametrize(
    ("script", "fault"), [("kill -SEGV $$", "crashed"), ("/bin/sleep 60", "hung")]
)
def test_a_command_that_crashes_or_hangs_is_a_finding(script, fault, command, monkeypatch):
    Path("glpsol").write_text(f"#!/bin/sh\n{script}\n")
    Path("glpsol").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()))
    outcome = command("audit", TINY, "--solver", "glpk", "--timeout", 1, "--json")
    assert (outcome.status, f"the solver {fault}" in outcome.json["faults"][0]) == (1, True)
    assert "apt-get install coinor-cbc" in command("audit", TINY, "--solver", "cbc").err


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("print('noise'); return {'status': 'optimal', 'point': [Fraction(1, 3)]}", 0, '"exact",'),
        ("return {'status': 'optimal', 'objective': 1 / 3}", 0, "within-tolerance"),
        ("return 1 / 0", 1, "raised ZeroDivisionError: division by zero at mine.py:4"),
        ("os._exit(7)", 1, "ended with exit status 7"),
        ("while True: pass", 1, "no answer within 1 s"),
        ("return {'status': 'optimal', 'objective': float('nan')}", 1, "NaN"),
        ("return {'status': 'iteration limit'}", 1, "gave up: iteration limit"),
        ("return 0.33", 2, "must return a"),
        ("return (", 2, "cannot be loaded: SyntaxError"),
    ],
)
def test_a_users_function(body, status, words, command):
    Path("mine.py").write_text(
        f"import os\nfrom fractions import Fraction\ndef solve(lp):\n    {body}\n"
    )
    limit = 1 if "while" in body else 60
    outcome = command(
        "audit", mps("r         1/3"), "--solver", "mine:solve", "--timeout", limit, "--json"
    )
    assert (outcome.status, words in outcome.out) == (status, True)


def test_each_malformed_reply_is_bad_input(tmp_path):
    """One worker gives them all, since starting it is most of the cost."""
    complaints = {
        "{'status': 'optimal'}": "needs an",
        "{'status': 'optimal', 'point': [1, 2]}": "2 entries, where 1 are needed",
        "{'status': 'optimal', 'point': {0: 1 / 3}}": "must be a list",
        "{'status': 'optimal', 'objective': '1/3'}": "is not a number",
        "{'status': 'optimal', 'objective': 1 / 3, 'x': [9]}": "returns the key 'x'",
    }
    source = f"replies = [{', '.join(complaints)}]\nsolve = lambda lp: replies.pop(0)"
    (tmp_path / "mine.py").write_text(source)
    with solver_named(f"{tmp_path}/mine.py:solve", 60) as solver:
        for words in complaints.values():
            with pytest.raises(InputError, match=words):
                solver.solve(from_linprog([1]))


def assert_replays(found, solver, command):
    assert (found.status, found.json["repeats"]) == (1, True)
    assert command("audit", found.json["witness"], "--solver", solver).status == 1
    assert command("lp", found.json["witness"], "--check", found.json["certificate"]).status == 0
    return load_lp(found.json["witness"]).program


def test_the_hunt_finds_and_shrinks_a_planted_bug(command):
    solver = f"{EXAMPLES / 'solver.py'}:careless"
    program = assert_replays(command("audit", "--solver", solver, "--json"), solver, command)
    (column,) = program.columns
    assert (len(program.rows) <= 1, column.lower is None or column.lower < 0) == (True, True)


def test_the_hunt_finds_a_real_wrong_answer_of_highs(command):
    program = assert_replays(command("audit", "--cases", 45, "--json"), "highs", command)
    assert len(program.rows) + len(program.columns) <= 12


def test_a_hunt_that_finds_nothing_says_how_far_it_went(command):
    outcome = command(
        "audit", "--solver", f"{EXAMPLES / 'solver.py'}:solve", "--cases", 1, "--json"
    )
    assert (outcome.status, sum(outcome.json["cases"].values()), outcome.json["witness"]) == (
        0,
        1,
        None,
    )


def test_a_hunt_counts_the_blocks_that_passed_as_shards(command, monkeypatch):
    Path("mine.py").write_text("def solve(lp): return {'status': 'optimal', 'objective': 1}")
    for family, least in zip(FAMILIES, (1, 1, 2), strict=True):
        program = parse_lp(f"min\n x\nst\n x >= {least}\nend", cplex=True).program
        monkeypatch.setitem(FAMILIES, family, lambda _, program=program: program)
    monkeypatch.setattr("banditproof.verify.auditing.lp.hunt.BLOCK", 2)
    found = command("audit", "--solver", "mine:solve", "--cases", 6, "--jobs", 1, "--json").json
    assert (found["cases"], found["family"]) == ({"exact": 4, "wrong": 1}, "ill-scaled")


def test_a_hunt_that_could_not_judge_is_unknown(command, monkeypatch):
    def hunt(text, *options):
        program = parse_lp(text, cplex=True).program
        monkeypatch.setitem(FAMILIES, "degenerate", lambda _: program)
        outcome = command("audit", "--solver", "mine:solve", "--cases", 1, "--json", *options)
        return outcome.status, outcome.json["finding"]

    Path("mine.py").write_text("def solve(lp): return {'status': 'optimal', 'point': [0]}")
    assert hunt("min\n x\nst\n x <= -1e-9\nend") == (3, "unknown")
    assert hunt("max\n 1e-9 x\nst\n x <= 1\nend") == (3, "unknown")
    assert hunt("max\n 1e-9 x\nst\n x <= 1\nend", "--absolute", 0) == (1, "wrong")


def instance(prior, bid=1):
    Path("i.toml").write_text(
        f"horizon = 4\n[[arms]]\nprior.beta = {prior}\nbid = {bid}\ncount = 9\n"
    )
    return "i.toml"


@pytest.mark.parametrize("of", ["lp1", "lp2"])
def test_the_pipeline_holds_on_an_ordinary_instance(of, command):
    outcome = command("audit", EXAMPLES / "ad_conversions.toml", "--of", of, "--json")
    names = [stage["name"] for stage in outcome.json["stages"]]
    assert (outcome.status, outcome.json["first_departure"]) == (0, None)
    assert names == ["transition probabilities", "LP", "policies", "value"]


@pytest.mark.parametrize(
    ("prior", "bid", "stage"),
    [
        ("[1e-400, 1]", 1, "transition probabilities"),
        ("[1e-13, 1]", "1e13", "LP"),
        ("[1e-9, 1]", 1, "value"),
    ],
)
def test_the_first_stage_that_departs_is_named(prior, bid, stage, command):
    outcome = command("audit", instance(prior, bid), "--solver", "highs", "--json")
    assert (outcome.status, outcome.json["first_departure"]) == (1, stage)


def test_a_broken_readback_departs_at_the_policies(command, monkeypatch):
    monkeypatch.setattr("banditproof.model.planners.flat.flows.move_chance", lambda *_: "1/2")
    assert command("audit", instance("[1, 1]"), "--json").json["first_departure"] == "policies"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TINY], "takes one of --solver NAME and --solution FILE"),
        ([TINY, "--solver", "hihgs"], "did you mean 'highs'"),
        ([TINY, "--solver", "highs", "--relative", "-1"], "must not be negative"),
        ([TINY, "--solver", "highs", "--timeout", "0"], "positive number of seconds"),
        (["--solution", TINY], "need an LP file"),
        ([EXAMPLES / "ad_allocation.toml"], "audit that file"),
    ],
)
def test_bad_input_exits_2(arguments, message, command):
    status, out, error = command("audit", *arguments)
    assert (status, out, message in error) == (2, "", True)
