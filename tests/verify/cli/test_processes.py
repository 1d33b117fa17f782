"""No worker outlives its command, Ctrl-C works, and no code of a user's can forge an answer."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

SCRIPT = "import sys, banditproof.verify.cli as c; sys.exit(c.main())"
FILES = {
    "p.lp": "Maximize\n x\nSubject To\n c: x <= 2\nEnd\n",
    "i.toml": "horizon = 2\n[[arms]]\nprior.beta = [1, 1]\ncount = 2\n",
}
CODE = """
import ctypes, os, subprocess, sys
from banditproof.verify import Claim, Property, transformation
from hypothesis import strategies as st

def act():
    {}

@transformation(plays_at_most=0)
def contract(policy, setting):
    act()
    return policy

def solver(problem):
    act()
    return dict(status="infeasible")

def planner(problem):
    act()
    return 0

def policy(instance):
    act()

class Learner:
    def __init__(self, *_, **__): act()
    def choose(self): return 0
    def update(self, arm, outcome): pass

cases = st.fixed_dictionaries(dict(n=st.just(0)))
tests = [Property("p", cases, lambda n: act())]
claims = [Claim(f"mine.{{k}}", "s", None, tests) for k in "ab"]
"""
COMMANDS = {
    "check": "check u.py --timeout 99",
    "prove": "prove u.py --timeout 99",
    "shards": "check u.py --horizon 11 --jobs 2 --timeout 99",
    "verify": "verify u.py --jobs 1",
    "solver": "audit p.lp --solver u.py:solver",
    "planner": "audit i.toml --planner u.py:planner",
    "policy": "audit i.toml --policy u.py:policy",
    "learner": "simulate i.toml --policies greedy --learner u.py:Learner --runs 2",
}
STUCK = "subprocess.Popen(['sleep', '99']); open('stuck', 'w'); sum(range(10**12))"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def ended(words, number, script=SCRIPT):
    """The status of a command that gets this signal once it is stuck. It must leave no process."""
    script = f"import signal; signal.signal(2, signal.default_int_handler)\n{script}"
    process, workers = subprocess.Popen([sys.executable, "-c", script, *words.split()]), []
    try:
        eventually(Path("stuck").exists)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        status = process.wait(20)
        eventually(lambda: not any(map(is_running, workers)), 20)
        return status
    finally:
        process.kill()
        for worker in filter(is_running, workers):
            worker.kill()


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGKILL,
        *(pytest.param(each, marks=pytest.mark.slow) for each in (signal.SIGTERM, signal.SIGINT)),
    ],
)
@pytest.mark.parametrize("words", COMMANDS.values(), ids=COMMANDS)
def test_no_worker_outlives_its_command(words, number):
    Path("u.py").write_text(CODE.format(STUCK))
    assert ended(words, number) == (130 if number == signal.SIGINT else -number)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_nor_does_a_solver_that_is_a_program(number, tmp_path, monkeypatch):
    Path("glpsol").write_text(f"#!/bin/sh\nsleep 99 &\n: > '{tmp_path}/stuck'\nwait\n")
    Path("glpsol").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert ended("audit p.lp --solver glpk", number) == (130 if number == signal.SIGINT else -9)


@pytest.mark.parametrize(
    "body",
    [
        "__import__('hashlib').pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)",
        "time.sleep(99)",
        "[swallowed() for _ in range(99)]",
        "swallowed()",
    ],
)
def test_ctrl_c_works_in_native_code_and_where_it_is_caught(body):
    script = f"""
import contextlib, threading, time, banditproof.verify.cli as c
def swallowed():
    with contextlib.suppress(BaseException):
        time.sleep(99)
def run(*_):
    threading.Timer(0.2, open, ('stuck', 'w')).start()
    {body}
    return 0
c._run = run
{SCRIPT}"""
    assert ended("lp p.lp", signal.SIGINT, script) == 130


@pytest.mark.parametrize(
    "code", ["os._exit(0)", "sys.exit(0)", "os.fork() and os._exit(0); ctypes.CDLL(None).pause()"]
)
@pytest.mark.parametrize("name", ["check", "verify", "planner", "policy", "learner"])
def test_code_that_ends_its_process_earns_no_pass(command, name, code):
    Path("u.py").write_text(CODE.format(code))
    outcome = command(*COMMANDS[name].split(), "--json")
    assert (outcome.status, "error" in outcome.json) in [(2, True), (1, False)]


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"shards", "prove"}))
def test_what_code_writes_to_descriptor_1_is_not_in_the_json(name):
    noise = "os.write(1, b'noise'); os.system('echo noise'); print('noise', file=sys.__stdout__)"
    Path("u.py").write_text(CODE.format(f"{noise}; ctypes.CDLL(None).puts(b'noise')"))
    words = [sys.executable, "-c", SCRIPT, *COMMANDS[name].split(), "--json"]
    done = subprocess.run(words, capture_output=True, check=False)
    assert (type(json.loads(done.stdout)), b"noise" in done.stderr) == (dict, True)


@pytest.mark.parametrize("words", COMMANDS.values(), ids=COMMANDS)
def test_without_fork_no_code_is_run(command, monkeypatch, words):
    Path("u.py").write_text("open('ran', 'w')")
    monkeypatch.delattr(os, "fork")
    status, _, err = command(*words.split())
    assert (status, "has no fork" in err, Path("ran").exists()) == (2, True, False)


def test_a_learner_keeps_its_log_and_does_not_move_the_plot(command):
    Path("sub").mkdir()
    code = CODE.format("log.write('made')") + "log = open('log', 'w'); os.chdir('sub')"
    Path("u.py").write_text(code)
    assert command(*COMMANDS["learner"].split(), "--plot", "p.svg").status == 0
    assert (Path("p.svg").exists(), Path("log").read_text()[:4]) == (True, "made")
