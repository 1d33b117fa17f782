"""Ctrl-C reaches Python while HiGHS works, and HiGHS stops."""

import signal
import threading
from random import Random

import highspy
import pytest

from banditproof.model.lp import Column, LinearProgram, Row, highs, solve_exactly


def long_program(size=1500):
    rng = Random(0)
    columns = [Column(f"x{j}", rng.randint(1, 99)) for j in range(size)]
    rows = [
        Row(f"r{i}", {j: rng.randint(1, 99) for j in rng.sample(range(size), 30)}, upper=1000)
        for i in range(size)
    ]
    return LinearProgram(columns, rows, maximize=True)


@pytest.fixture
def interrupted(monkeypatch):
    """The solvers that were made. Each sends Ctrl-C at its first pivot, and waits to be told."""
    solvers = []

    class Interrupted(highspy.Highs):
        def __init__(self):
            super().__init__()
            self.told = threading.Event()
            self.cbSimplexInterrupt += self.pivot
            solvers.append(self)

        def pivot(self, _):
            if not self.told.is_set():
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                self.told.wait(60)

        def cancelSolve(self):  # noqa: N802
            super().cancelSolve()
            self.told.set()

    monkeypatch.setattr(highs, "Highs", Interrupted)
    monkeypatch.setattr(highs, "STOPPING_SECONDS", 60)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield solvers
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("solve", [solve_exactly, lambda program: highs.solve_highs(program, {})])
def test_python_gets_the_interrupt_and_highs_stops(solve, interrupted, capsys):
    with pytest.raises(KeyboardInterrupt):
        solve(long_program())
    assert [each.getModelStatus().name for each in interrupted] == ["kInterrupt"]
    assert capsys.readouterr().out == ""
