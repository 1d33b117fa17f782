"""Solvers that are called from Python. `worker.py` calls each, in a process of its own."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, Rational
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer, status_of
from banditproof.model.lp.highs import FloatProgram
from banditproof.model.lp.program import LinearProgram
from banditproof.model.worker_process import NO_REPLY, WorkerProcess
from banditproof.verify.auditing.lp.numeric_solver import NOT_FINITE, REFUSED, NumericSolver, ending

LOADING_SECONDS = 60.0
_EXTRAS = {"scip": "pyscipopt", "glop": "ortools"}
"""The package of each solver that banditproof does not depend on."""


class FunctionSolver(NumericSolver):
    """A solver's Python package, or a user's function. One worker serves many programs."""

    def __init__(self, name: str, seconds: float) -> None:
        if name in _EXTRAS and find_spec(_EXTRAS[name]) is None:
            raise InputError(f"{name} is not installed: pip install {_EXTRAS[name]}")
        super().__init__(name, seconds)
        self.reads_files = name in ("highs", "scip", "glop")
        self._worker: WorkerProcess | None = None

    def restart(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.stop()

    def _exchange(self, request: object, seconds: float) -> dict[str, Any] | Answer:
        worker = self._worker
        assert worker is not None
        with worker.time_limit(seconds) as is_late:
            try:
                if request is not None:
                    worker.send(request)
                reply: dict[str, Any] = worker.receive()
            except NO_REPLY:
                crashed = Answer(said.CRASHED, detail=ending(worker.wait()))
                self.restart()
                return self._hung() if is_late.is_set() else crashed
        if "malformed" in reply:
            raise InputError(f"--solver {self.name}: {reply['malformed']}")
        return reply

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        request: dict[str, Any] = {
            "path": str(path),
            "column_names": [column.name for column in program.columns],
            "row_names": [row.name for row in program.rows],
        }
        if not self.reads_files:
            request |= FloatProgram.of(program)._asdict()
        if self._worker is None:
            # -P keeps the user's folder off the path until their own module is wanted.
            script = [sys.executable, "-B", "-P", "-m", f"{__package__}.worker"]
            self._worker = WorkerProcess([*script, self.name], quiet=False)
            greeting = self._exchange(None, max(LOADING_SECONDS, self.seconds))
            if isinstance(greeting, Answer):
                raise InputError(f"--solver {self.name}: loading it crashed, or did not end")
            self.version = greeting["version"]
        reply = self._exchange(request, self.seconds)
        return reply if isinstance(reply, Answer) else self._read(reply, program)

    def _read(self, reply: dict[str, Any], program: LinearProgram) -> Answer:
        if "raised" in reply:
            return Answer(said.CRASHED, detail=f"it raised {reply['raised']}")
        words = reply["status"]
        if status_of(words) != said.OPTIMAL:
            is_refusal = words == REFUSED and self.reads_files
            return Answer(REFUSED if is_refusal else status_of(words), detail=words)
        parts: dict[str, tuple[Rational, ...]] = {}
        lengths = {"objective": 1, "point": len(program.columns), "duals": len(program.rows)}
        for key in lengths.keys() & reply:
            if len(reply[key]) != lengths[key]:
                found = f"{len(reply[key])} entries, where {lengths[key]} are needed"
                raise InputError(f'--solver {self.name}: its "{key}" has {found}')
            if None in reply[key]:
                return NOT_FINITE
            parts[key] = tuple(ONE * int(top, 16) / int(bottom, 16) for top, bottom in reply[key])
        if "objective" not in parts and "point" not in parts:
            raise InputError(f'--solver {self.name}: "optimal" needs an "objective" or a "point"')
        objective = parts.get("objective", (None,))[0]
        return Answer(said.OPTIMAL, objective, parts.get("point"), parts.get("duals"))
