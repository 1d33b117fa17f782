"""A worker answers, or is known to have hung or crashed, and leaves nothing running."""

import os
import select
import signal
import sys
import threading

import pytest

from banditproof.model import InputError
from banditproof.model.worker_process import NO_REPLY, WorkerProcess

ECHO = "while True: print(input())"
SLEEP = "import time; print(0); time.sleep(60)"


@pytest.fixture
def start():
    started = []

    def start(code, *, quiet=True):
        command = [sys.executable, "-S", "-u", "-c", code]
        started.append(WorkerProcess(command, quiet=quiet))
        return started[-1]

    yield start
    for worker in started:
        worker._process.kill()
        worker.stop()


def test_each_request_gets_its_reply(start):
    worker = start(ECHO)
    for request in ["é\n", 1], {"a": None}:
        with worker.time_limit(30) as is_late:
            worker.send(request)
            assert worker.receive() == request
        assert not is_late.is_set()


def test_a_byte_that_is_no_text_is_replaced(start):
    assert start(r"""import os; os.write(1, b'"\xff"\n')""").receive() == "\ufffd"


def test_a_worker_that_hangs_is_killed_and_is_late(start):
    worker = start(SLEEP)
    worker.receive()
    with worker.time_limit(0.01) as is_late, pytest.raises(NO_REPLY):
        worker.receive()
    assert (is_late.is_set(), worker.wait()) == (True, -signal.SIGKILL)


def test_a_worker_that_crashes_has_its_status_and_can_still_be_stopped(start):
    worker = start("raise SystemExit(7)")
    with worker.time_limit(30) as is_late:
        assert worker.wait() == 7
        with pytest.raises(NO_REPLY):
            worker.send(1)
    worker.stop()
    assert not is_late.is_set()


def test_the_clock_kills_a_group_that_is_gone_without_an_error(start, monkeypatch):
    clocks, timer = [], threading.Timer
    monkeypatch.setattr(threading, "Timer", lambda *a: clocks.append(timer(*a)) or clocks[-1])
    worker = start("")
    worker.wait()
    with worker.time_limit(30):
        clocks[0].function()
    assert [(clock.daemon, clock.finished.is_set()) for clock in clocks] == [(True, True)]


def test_a_worker_is_out_of_reach_of_ctrl_c(start):
    assert start("import os; print(os.getpgrp())").receive() != os.getpgrp()


def test_what_a_worker_started_is_killed_with_its_group(start, tmp_path):
    """The child holds a named pipe open, so the pipe's end shows that it is gone."""
    os.mkfifo(path := tmp_path / "pipe")
    with os.fdopen(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        code = f"import os; held = open({str(path)!r}, 'w'); os.fork(); {SLEEP}"
        worker = start(code)
        for _ in "worker", "child":
            worker._process.stdout.readline()
        worker.stop()
        assert select.select([pipe], [], [], 30)[0]


@pytest.mark.parametrize("missing", ["fork", "killpg"])
def test_no_worker_is_started_where_it_could_not_be_ended(start, monkeypatch, missing):
    monkeypatch.delattr(os, missing)
    with pytest.raises(InputError, match=r"no fork. Use Linux"):
        start(SLEEP)


def test_a_worker_that_leaves_its_group_is_still_killed(start):
    worker = start(f"import os; os.setsid(); {SLEEP}")
    worker.receive()
    worker.stop()
    assert worker._process.returncode == -signal.SIGKILL


@pytest.mark.parametrize(("quiet", "shown"), [(True, ""), (False, "oh\n")])
def test_a_quiet_worker_prints_no_errors(start, capfd, quiet, shown):
    start("raise SystemExit('oh')", quiet=quiet).wait()
    assert capfd.readouterr().err == shown
