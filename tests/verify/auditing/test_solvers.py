"""Each solver's words mean what we take them to, and each finding says which version spoke."""

import re
from pathlib import Path
from random import Random

import pytest
from installed import CBC, GLOP, GLPK, SCIP, SOPLEX

from banditproof.model.lp import from_linprog, solve_exactly
from banditproof.verify.auditing.findings import Tolerances
from banditproof.verify.auditing.lp import solvers
from banditproof.verify.auditing.lp.generators import degenerate
from banditproof.verify.auditing.lp.measures import judge
from banditproof.verify.auditing.lp.solvers import solver_named

EXAMPLES = Path(__file__).parents[3] / "examples"
ODD = [
    from_linprog([1], bounds=(2, 1)),
    from_linprog([1], [[0]], [-1]),
    from_linprog([-1, 0], [[0, 1]], [-1]),  # neither it nor its dual is feasible
    from_linprog([-1, -1], [[1, -1]], [1]),
    from_linprog([0.1, 1e-5 / 3], [[-1 / 3, -0.7]], [-1e-3 / 7], bounds=(1e-7 / 3, 1e9 / 7)),
]


@pytest.mark.parametrize("name", ["highs", "scipy", GLPK, CBC, SCIP, SOPLEX, GLOP])
def test_every_status_is_understood_and_has_a_version(name):
    with solver_named(name, 60) as solver:
        for program in [*ODD, *(degenerate(Random(seed)) for seed in range(20))]:
            found = judge(program, solve_exactly(program), solver.solve(program), Tolerances())
            assert found.faults == {}, program
            assert re.fullmatch(rf"{name} .*\d+\.\d+", found.version, re.IGNORECASE)


def test_scipys_model_error_is_not_taken_for_infeasible(command):
    Path("p.lp").write_text("Minimize\n z: x\nSubject To\n r: 3e15 x >= 6e15\nEnd\n")
    found = command("audit", "p.lp", "--solver", "scipy", "--json").json
    assert (found["answer"]["status"], "Model error" in found["faults"][0]) == ("gave up", True)


@pytest.mark.parametrize(
    ("name", "words"),
    [("scip", "pip install pyscipopt"), ("glop", "pip install ortools"), ("soplex", "conda-forge")],
)
def test_a_missing_solver_is_named_with_how_to_install_it(name, words, command, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(solvers, "find_spec", lambda _: None)
    status, _, error = command("audit", "--solver", name)
    assert (status, f"{name} is not installed" in error, words in error) == (2, True, True)


@pytest.mark.parametrize(
    ("words", "version"),
    [
        (["--cases", 1], "HiGHS 1."),
        ([EXAMPLES / "two_arms.toml", "--horizon", 4], "HiGHS 1."),
        (["--solver", "mine:solve", "--cases", 1], "mine 0.3"),
    ],
)
def test_hunts_and_pipelines_record_the_version(words, version, command):
    Path("mine.py").write_text("__version__ = '0.3'\ndef solve(lp): return {'status': 'tired'}")
    found = command("audit", *words, "--json", "--junit", "r.xml").json
    assert found["solver_version"].startswith(version)
    assert found["solver_version"] in Path("r.xml").read_text(encoding="utf-8")
