"""No limit, crash or malformed script is ever read as a pass."""

import pytest
from proving import verdict

from banditproof.model import InputError
from banditproof.proofs.kernel import INT, Obligation, Solver, Theory


def script(text):
    return Obligation("by hand", f"(set-logic ALL)\n{text}\n(check-sat)\n", "unsat")


def cubes():
    """True (Euler), and out of any solver's reach."""
    theory = Theory()
    x, y, z = theory.variables("x y z", INT)
    return theory.prove("cubes", show=(x * y * z == 0) | (x * x * x + y * y * y != z * z * z))


@pytest.mark.parametrize("name", ["z3", "cvc5"])
def test_each_solver_gives_all_three_answers(name):
    scripts = ["(assert false)", "(assert true)", "(assert undeclared)", "(assert (("]
    with Solver(name) as solver:
        answers = [solver.ask(script(text)).status for text in scripts]
    assert answers == ["unsat", "sat", "unknown", "unknown"]


@pytest.mark.parametrize("name", ["z3", "cvc5"])
def test_running_out_of_effort_is_unknown(name):
    with Solver(name, effort=2_000) as solver:
        assert verdict(cubes(), solver=solver) == "unknown"


def test_the_clock_ends_the_process_and_the_next_question_gets_a_new_one():
    with Solver(effort=2**31, seconds=0.01) as solver:
        (obligation,) = cubes().proof.obligations
        assert solver.ask(obligation) == ("unknown", "z3 crashed or ran past 0.01 s")
        solver._seconds = 60
        assert solver.ask(script("(assert false)")).status == "unsat"


def test_a_module_in_the_working_folder_cannot_answer(tmp_path, monkeypatch):
    (tmp_path / "z3.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    with Solver() as solver:
        assert solver.ask(script("(assert true)")).status == "sat"


def test_an_unknown_or_missing_solver_is_named(monkeypatch):
    with pytest.raises(InputError, match="did you mean 'cvc5'"):
        Solver("cvc4")
    monkeypatch.setattr("banditproof.model.errors.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'banditproof\[cvc5\]'"):
        Solver("cvc5")
