"""No limit, crash or malformed script is ever read as a pass."""

import json
import re
import signal
import subprocess
import sys
import threading

import psutil
import pytest
import z3
from proving import verdict

from banditproof.model import InputError
from banditproof.proofs.kernel import INT, Obligation, Solver, Theory, check, worker
from banditproof.proofs.kernel.solver import Answer


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr("banditproof.proofs.kernel.solver._DECIDED", {})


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


@pytest.mark.parametrize(
    ("name", "limit"), [("z3", "resource limit|canceled"), ("cvc5", "RESOURCEOUT")]
)
def test_only_an_unknown_answer_has_a_reason(name, limit):
    with Solver(name, effort=2_000) as solver:
        assert solver.ask(script("(assert false)")) == Answer("unsat") == ("unsat", "")
        assert solver.ask(script("(assert true)")) == ("sat", "")
        reason = solver.ask(script("(assert undeclared)")).reason
        assert re.match(r"(?s)(Z3Exception|RuntimeError): .*undeclared", reason)
        status, reason = solver.ask(cubes().proof.obligations[0])
    assert (status, bool(re.search(limit, reason))) == ("unknown", True)


@pytest.mark.parametrize("name", ["z3", "cvc5"])
def test_no_question_is_coloured_by_the_one_before(name):
    scripts = ["(declare-const x Int) (assert (< x x))", "(declare-const x Bool) (assert x)"]
    with Solver(name) as solver:
        assert [solver.ask(script(text)).status for text in scripts] == ["unsat", "sat"]


@pytest.fixture
def processes(monkeypatch):
    started, start = [], subprocess.Popen

    def recorded(command, **options):
        process = start(command, **options)
        if worker.__file__ in map(str, command):
            started.append(process)
        return process

    monkeypatch.setattr(subprocess, "Popen", recorded)
    return started


def test_a_later_solver_is_not_asked_what_an_earlier_one_decided(processes):
    for _ in range(2):
        with Solver() as solver:
            assert solver.ask(script("(assert false)")).status == "unsat"
    assert len(processes) == 1


def test_one_process_answers_each_question_once_and_is_ended(processes):
    with Solver() as solver:
        answers = [solver.ask(script(f"(assert {x})")) for x in ("true", "false", "true")]
    assert answers[0] is answers[2]
    assert [process.returncode for process in processes] == [-signal.SIGKILL]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_process_that_is_ended_between_questions_is_replaced(processes, ending):
    with Solver() as solver:
        solver.ask(script("(assert true)"))
        processes[0].send_signal(ending)
        processes[0].wait()
        assert solver.ask(script("(assert false)")) == ("unknown", "z3 crashed or ran past 30 s")
        assert solver.ask(script("(assert (not true))")).status == "unsat"


def test_the_process_ends_with_a_parent_that_is_killed():
    code = (
        "from banditproof.proofs.kernel import Obligation, Solver\n"
        "with Solver() as solver:\n"
        f"    solver.ask({script('(assert true)')!r})\n"
        "    print(flush=True), input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        for child in children:
            if worker.__file__ in child.cmdline():
                child.suspend()  # as if it were deep in a question, and read no input
        parent.kill()
    _, left = psutil.wait_procs(children, timeout=20)
    assert children
    assert [child for child in left if child.status() != psutil.STATUS_ZOMBIE] == []


def test_the_clock_stops_with_the_answer_and_holds_up_no_exit(monkeypatch):
    clocks, timer = [], threading.Timer
    monkeypatch.setattr(threading, "Timer", lambda *a: clocks.append(timer(*a)) or clocks[-1])
    with Solver() as solver:
        solver.ask(script("(assert true)"))
    assert [(clock.daemon, clock.finished.is_set()) for clock in clocks] == [(True, True)]


def test_a_solver_that_is_never_asked_starts_no_process(processes):
    with Solver():
        assert not processes


def test_a_solver_prints_nothing_of_its_own(capfd):
    with Solver() as solver:
        solver.ask(script("(set-option :verbosity 10) (declare-const x Int) (assert (> x 0))"))
    assert capfd.readouterr() == ("", "")


def test_a_script_says_what_it_is_and_what_it_needs():
    theory = Theory()
    x = theory.variable("x", INT)
    with Solver() as solver:
        proof = theory.prove("é", given={"a": x > 0}, show=x + 0 > 0).proof
        step, example = check([proof], solver).obligations
    assert step.script.splitlines()[:4] == [
        "; banditproof-obligation 1",
        '; "\\u00e9: conclusion"',
        "; needs: unsat",
        "(set-logic ALL)",
    ]
    assert "(+ _x 0)" in step.script  # as it was stated, and not simplified
    assert (example.name, example.needs) == ("é: the premises can be met", "sat")


@pytest.mark.parametrize(
    ("name", "effort", "sent"), [("z3", None, 5_000_000), ("cvc5", None, 500_000), ("z3", 7, 7)]
)
def test_the_limit_on_effort_reaches_the_solver(monkeypatch, name, effort, sent):
    lines, dumps = [], json.dumps
    monkeypatch.setattr(json, "dumps", lambda line: lines.append(line) or dumps(line))
    with Solver(name, effort=effort) as solver:
        solver.ask(script("(assert true)"))
    assert [limit for _, limit in lines] == [sent]


def test_an_answer_is_not_held_back_in_a_buffer(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Solver() as solver:
        assert solver.ask(script("(assert true)")).status == "sat"


def test_an_answer_does_not_count_if_cvc5_said_anything_before_it():
    assert worker.ask_cvc5(script('(echo "x") (assert false)').script, 1000)[0] == "unknown"


def test_z3_gets_a_new_context_each_time_and_no_reason_is_asked_of_an_answer(monkeypatch):
    contexts, read = [], z3.Solver.from_string
    monkeypatch.setattr(z3.Solver, "from_string", lambda s, x: contexts.append(s.ctx) or read(s, x))
    monkeypatch.delattr(z3.Solver, "reason_unknown")
    assert [worker.ask_z3("(assert true)", 1000) for _ in range(2)] == [("sat", "")] * 2
    assert contexts[0] is not contexts[1]
