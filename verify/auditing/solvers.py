"""Run the solvers that are audited. Each has a process of its own, and a time limit."""

import shutil
import signal
import struct
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from dataclasses import replace
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from banditproof.model import exact
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import ONE, Rational
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer, status_of
from banditproof.model.lp.formats.loading import LpFile
from banditproof.model.lp.formats.matching import to_answer
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.model.lp.formats.writing import Writer, made_portable
from banditproof.model.lp.highs import FloatProgram
from banditproof.model.lp.program import LinearProgram
from banditproof.model.worker_process import NO_REPLY, WorkerProcess, kill_group

BUILT_IN = "highs", "glpk", "cbc", "scipy"
REFUSED = "refused"
"""The status of a solver that will not read its file."""

LOADING_SECONDS = 60.0


class NumericSolver(ABC):
    """A context manager."""

    reads_files = True

    def __init__(self, name: str, seconds: float) -> None:
        self.name, self.seconds = name, seconds
        self._folder = TemporaryDirectory(prefix="banditproof-")
        self.folder = Path(self._folder.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()
        self._folder.cleanup()

    def restart(self) -> None:  # noqa: B027 (most have nothing to forget)
        """Forget whatever earlier programs left behind."""

    @abstractmethod
    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer: ...

    def solve_file(self, file: LpFile) -> Answer:
        return self._on_text(file.program, file.text, file.format)

    def solve(self, program: LinearProgram) -> Answer:
        """A solver that reads files gets MPS in the form on which all readers agree."""
        if not self.reads_files:
            return self._on_text(program, Writer(program, "mps").text(), "free-mps")
        writer, sense = Writer(made_portable(program), "mps"), -1 if program.maximize else 1
        plain = LinearProgram(writer.program.columns, writer.rows, maximize=False)
        found = self._on_text(plain, writer.text(), "free-mps")
        has_duals = found.duals is not None and plain.rows == program.rows
        return replace(
            found,
            status=said.GAVE_UP if found.status == REFUSED else found.status,
            objective=None if found.objective is None else sense * found.objective,
            point=found.point and found.point[: len(program.columns)],
            duals=tuple(sense * y for y in found.duals or ()) if has_duals else None,
        )

    def _on_text(self, program: LinearProgram, text: str, kind: str) -> Answer:
        path = self.folder / ("program.lp" if kind == "lp" else "program.mps")
        path.write_text(text, encoding="utf-8")
        return self._run(program, path, kind)

    def _hung(self) -> Answer:
        return Answer(said.HUNG, detail=f"it gave no answer within {self.seconds:g} s")


def _ending(code: int | None) -> str:
    if code is not None and code < 0:
        return f"it was ended by a signal ({signal.strsignal(-code)})"
    return f"it ended with exit status {code}"


_NOT_FINITE = Answer(said.CRASHED, detail="its optimal answer holds a NaN or an infinity")


class _Function(NumericSolver):
    """HiGHS, scipy or a user's function. One worker serves many programs."""

    def __init__(self, name: str, seconds: float) -> None:
        super().__init__(name, seconds)
        self.reads_files = name == "highs"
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
                crashed = Answer(said.CRASHED, detail=_ending(worker.wait()))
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
            arrays = FloatProgram.of(program)._asdict().items()
            request |= {
                key: part.tolist() if hasattr(part, "tolist") else part for key, part in arrays
            }
        if self._worker is None:
            # -P keeps the user's folder off the path until their own module is wanted.
            script = [sys.executable, "-B", "-P", str(Path(__file__).with_name("worker.py"))]
            self._worker = WorkerProcess([*script, self.name], own_group=True, quiet=False)
            if isinstance(self._exchange(None, max(LOADING_SECONDS, self.seconds)), Answer):
                raise InputError(f"--solver {self.name}: loading it crashed, or did not end")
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
                return _NOT_FINITE
            parts[key] = tuple(ONE * int(top, 16) / int(bottom, 16) for top, bottom in reply[key])
        if "objective" not in parts and "point" not in parts:
            raise InputError(f'--solver {self.name}: "optimal" needs an "objective" or a "point"')
        objective = parts.get("objective", (None,))[0]
        return Answer(said.OPTIMAL, objective, parts.get("point"), parts.get("duals"))


class _Command(NumericSolver):
    command, package = "", ""

    def __init__(self, name: str, seconds: float) -> None:
        if shutil.which(self.command) is None:
            raise InputError(f"{self.command} is not installed: apt-get install {self.package}")
        super().__init__(name, seconds)
        self.output = self.folder / "solution"

    def _call(self, *arguments: str) -> str | Answer:
        """What it printed, if it ended by itself and wrote its solution."""
        self.output.unlink(missing_ok=True)
        with subprocess.Popen(
            [self.command, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self.folder,
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                printed, _ = process.communicate(timeout=self.seconds)
            except subprocess.TimeoutExpired:
                return self._hung()
            finally:
                if process.returncode is None:
                    kill_group(process)
        if process.returncode not in (0, 1):
            return Answer(said.CRASHED, detail=_ending(process.returncode))
        return printed if self.output.exists() else Answer(REFUSED, detail="it refused the file")


class _Glpk(_Command):
    command, package = "glpsol", "glpk-utils"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        layout = {"lp": "--lp", "fixed-mps": "--mps", "free-mps": "--freemps"}[kind]
        if isinstance(printed := self._call(layout, path.name, "-w", self.output.name), Answer):
            return printed
        try:
            found = to_answer(read_solution(self.output), program)
        except InputError as error:
            return Answer(said.CRASHED, detail=f"its solution makes no sense: {error}")
        if found.status == said.GAVE_UP:  # what its presolver finds is only printed
            for words, status in _GLPK_PRINTS.items():
                if words in printed:
                    return Answer(status)
        return found


_GLPK_PRINTS = {
    "HAS NO PRIMAL FEASIBLE": said.INFEASIBLE,
    "incorrect bounds": said.INFEASIBLE,
    "HAS UNBOUNDED": said.UNBOUNDED,
    "HAS NO DUAL FEASIBLE": said.NO_OPTIMUM,
}


class _Cbc(_Command):
    """Its text has only 8 digits, so the numbers are taken from its binary file."""

    command, package = "cbc", "coinor-cbc"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        saves = "-solu", self.output.name, "-saveSolution", "numbers"
        if isinstance(printed := self._call(path.name, "-solve", *saves, "-quit"), Answer):
            return printed
        words = self.output.read_text(errors="replace").partition(" - objective")[0][:80]
        if status_of(words) != said.OPTIMAL:
            return Answer(status_of(words), detail=words)
        data = (self.folder / "numbers").read_bytes()
        height, width = struct.unpack_from("ii", data)
        numbers = struct.unpack_from(f"{1 + 2 * height + width}d", data, 8)
        if not all(map(isfinite, numbers)):
            return _NOT_FINITE
        objective, *values = map(exact.from_float, numbers)
        point = tuple(values[2 * height :]) if width == len(program.columns) else None
        duals = tuple(values[height : 2 * height]) if height == len(program.rows) else None
        return Answer(said.OPTIMAL, objective, point, duals)


def solver_named(name: str, seconds: float) -> NumericSolver:
    if not 0 < seconds <= threading.TIMEOUT_MAX / 10**4:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    if name not in BUILT_IN and ":" not in name:
        hint = suggestion(name, [*BUILT_IN, "MODULE:FUNCTION"])
        raise InputError(f"unknown solver {name!r}: {hint}")
    return (
        _Glpk(name, seconds)
        if name == "glpk"
        else _Cbc(name, seconds)
        if name == "cbc"
        else _Function(name, seconds)
    )
