"""Put obligations to Z3 or cvc5.

Work is limited by the solver's own count of steps, which gives the same answer on every machine.
A solver can overrun that on a nonlinear goal, so it runs in a process that is ended by the clock.
"""

import os
import sys
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Self

from banditproof.model.errors import InputError, require_extra, suggestion
from banditproof.model.worker_process import NO_REPLY, WorkerProcess
from banditproof.proofs.kernel.proof import Obligation

EFFORT = {"z3": 5_000_000, "cvc5": 500_000}
"""The default limit on each solver's steps for one obligation."""

SECONDS = 30.0

_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
"""For glibc. Each fresh solver takes megabytes, and getting them back from the system is slow."""


class Answer(NamedTuple):
    status: str
    """`sat`, `unsat` or `unknown`."""
    reason: str = ""


_DECIDED: dict[tuple[str, int, bytes], Answer] = {}
"""By solver, effort and digest of the script. One process may start a solver for each claim."""


class Solver:
    """A context manager. Answers are remembered, since theories share many of their lemmas."""

    def __init__(self, name: str = "z3", *, effort: int | None = None, seconds: float = SECONDS):
        if name not in EFFORT:
            raise InputError(f"unknown solver {name!r}: {suggestion(name, EFFORT)}")
        require_extra(name, name)
        self.name, self._effort, self._seconds = name, effort or EFFORT[name], seconds
        self._worker: WorkerProcess | None = None
        self._undecided: dict[tuple[str, int, bytes], Answer] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def ask(self, obligation: Obligation) -> Answer:
        key = self.name, self._effort, sha256(obligation.script.encode()).digest()
        answer = _DECIDED.get(key) or self._undecided.get(key) or self._ask(obligation.script)
        (self._undecided if answer.status == "unknown" else _DECIDED)[key] = answer
        return answer

    def _ask(self, script: str) -> Answer:
        worker = self._worker = self._worker or self._start()
        try:
            with worker.time_limit(self._seconds):
                worker.send([script, self._effort])
                return Answer(*worker.receive())
        except NO_REPLY:
            self._stop()
            return Answer("unknown", f"{self.name} crashed or ran past {self._seconds:g} s")

    def _start(self) -> WorkerProcess:
        # -P keeps the user's folder off the path, where a z3.py or json.py could stand in.
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), self.name]
        return WorkerProcess(command, quiet=True, environment=_KEEP_FREED_MEMORY | os.environ)

    def _stop(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.stop()
