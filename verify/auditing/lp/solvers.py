"""The solvers that are audited, by name. Each has a process of its own, and a time limit.

A program is started on a file, and what it writes is read back. A Python function is called by
`worker.py`.
"""

import re
import shutil
import signal
import struct
import subprocess
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec
from math import isfinite
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import ONE, Rational, approximate
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import NOT_FINITE, Answer, status_of
from banditproof.model.lp.formats.loading import LpFile
from banditproof.model.lp.formats.matching import to_answer
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.model.lp.formats.writing import Writer, made_portable
from banditproof.model.lp.highs import FloatProgram
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.worker_process import NO_REPLY, ProcessGroup, WorkerProcess
from banditproof.verify.auditing.findings import time_limit

REFUSED = "refused"
"""The status of a solver that will not read its file."""

LOADING_SECONDS = 60.0
_EXTRAS = {"scip": "pyscipopt", "glop": "ortools"}
"""The package of each solver that banditproof does not depend on."""


class _NoAnswerError(Exception):
    """The solver hung, crashed or refused its file. The arguments are that status and its words."""


def _hung(seconds: float) -> _NoAnswerError:
    return _NoAnswerError(said.HUNG, f"it gave no answer within {seconds:g} s")


def _crashed(code: int) -> _NoAnswerError:
    if code < 0:
        return _NoAnswerError(said.CRASHED, f"it was ended by a signal ({signal.strsignal(-code)})")
    return _NoAnswerError(said.CRASHED, f"it ended with exit status {code}")


class NumericSolver(ABC):
    """A solver that can be given programs. Its files go in `folder`."""

    reads_files = True

    def __init__(self, name: str, seconds: float, folder: Path) -> None:
        self.name, self.seconds, self.folder = name, seconds, folder
        self.version: str | None = None
        """With the solver's own name, once it has been started and if it states one."""

    def restart(self) -> None:  # noqa: B027 (most have nothing to forget)
        """Forget whatever earlier programs left behind."""

    @abstractmethod
    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer: ...

    def solve_file(self, file: LpFile) -> Answer:
        return self._on_text(file.program, file.text, file.format)

    def solve(self, program: LinearProgram) -> Answer:
        """Its answer to a program. One that reads files gets MPS on which all readers agree."""
        if not self.reads_files:
            return self._on_text(program, FloatWriter(program, "mps").text(), "free-mps")
        writer = FloatWriter(_uncrossed(made_portable(program)), "mps")
        sense = -1 if program.maximize else 1
        plain = LinearProgram(writer.program.columns, writer.rows, maximize=False)
        found = self._on_text(plain, writer.text(), "free-mps")
        has_duals = found.duals is not None and plain.rows == program.rows
        return replace(
            found,
            status=said.GAVE_UP if found.status == REFUSED else found.status,
            objective=None if found.objective is None else sense * found.objective,
            point=found.point and found.point[: len(program.columns)],
            duals=tuple(sense * y for y in found.duals or ()) if has_duals else None,
            statements=found.statements if plain == program else (),
        )

    def _on_text(self, program: LinearProgram, text: str, kind: str) -> Answer:
        path = self.folder / ("program.lp" if kind == "lp" else "program.mps")
        path.write_text(text, encoding="utf-8")
        try:
            found = self._run(program, path, kind)
        except _NoAnswerError as error:
            status, detail = error.args
            found = Answer(status, detail=detail)
        return replace(found, version=self.version)


class FloatWriter(Writer):
    """Writes rounded numbers, for a solver that works in floats and would round them itself."""

    def number(self, number: Rational) -> str:
        """Enough digits to name a float. Cbc will not read a float's whole expansion."""
        return approximate(number, 17)

    bound = number


def _uncrossed(program: LinearProgram) -> LinearProgram:
    """The program with a row for the upper bound of each empty range, which Cbc will not read."""
    columns, rows = list(program.columns), list(program.rows)
    for j, column in enumerate(program.columns):
        if column.lower is not None and column.upper is not None and column.lower > column.upper:
            columns[j] = Column(column.name, column.cost, lower=column.lower)
            rows.append(Row(f"{column.name}_up", {j: 1}, upper=column.upper))
    return replace(program, columns=tuple(columns), rows=tuple(rows))


class _CommandSolver(NumericSolver):
    title: str
    command: str
    install: str
    asks_version: str
    """An argument on which it prints its version, and stops."""

    def __init__(self, name: str, seconds: float, folder: Path) -> None:
        if shutil.which(self.command) is None:
            raise InputError(f"{self.command} is not installed: {self.install}")
        super().__init__(name, seconds, folder)
        self.output = folder / "solution"
        with suppress(_NoAnswerError):
            if number := re.search(r"devel \S+|\d+(\.\d+)+", self._printed(self.asks_version)):
                self.version = f"{self.title} {number[0]}"

    def _call(self, *arguments: str) -> str:
        """What it printed, if it wrote its solution."""
        self.output.unlink(missing_ok=True)
        printed = self._printed(*arguments)
        if not self.output.exists():
            raise _NoAnswerError(REFUSED, "it refused the file")
        return printed

    def _answer(self, program: LinearProgram) -> Answer:
        try:
            return to_answer(read_solution(self.output), program)
        except InputError as error:
            return Answer(said.CRASHED, detail=f"its solution makes no sense: {error}")

    def _printed(self, *arguments: str) -> str:
        try:
            with ProcessGroup() as group:
                ended = subprocess.run(
                    [self.command, *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    cwd=self.folder,
                    text=True,
                    errors="replace",
                    process_group=group.id,
                    timeout=self.seconds,
                    check=False,
                )
        except subprocess.TimeoutExpired:
            raise _hung(self.seconds) from None
        if ended.returncode not in (0, 1):
            raise _crashed(ended.returncode)
        return ended.stdout


class Glpk(_CommandSolver):
    title, command, asks_version = "GLPK", "glpsol", "--version"
    install = "apt-get install glpk-utils"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        layout = {"lp": "--lp", "fixed-mps": "--mps", "free-mps": "--freemps"}[kind]
        printed = self._call(layout, path.name, "-w", self.output.name)
        found = self._answer(program)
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


class Cbc(_CommandSolver):
    """Cbc. Its text has only 8 digits, so the numbers are taken from its binary file."""

    title, command, asks_version = "Cbc", "cbc", "-quit"
    install = "apt-get install coinor-cbc"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        saves = "-solu", self.output.name, "-saveSolution", "numbers"
        printed = self._call(path.name, "-solve", *saves, "-quit")
        words = self.output.read_text(errors="replace").partition(" - objective")[0][:80]
        if words == "Status unknown" and "infeasibility proved" in printed:  # as newer ones end
            return Answer(said.INFEASIBLE)
        if status_of(words) != said.OPTIMAL:
            return Answer(status_of(words), detail=words)
        data = (self.folder / "numbers").read_bytes()
        height, width = struct.unpack_from("ii", data)
        numbers = struct.unpack_from(f"{1 + 2 * height + width}d", data, 8)
        if not all(map(isfinite, numbers)):
            return NOT_FINITE
        objective, *values = map(exact.from_float, numbers)
        point = tuple(values[2 * height :]) if width == len(program.columns) else None
        duals = tuple(values[height : 2 * height]) if height == len(program.rows) else None
        return Answer(said.OPTIMAL, objective, point, duals)


class Soplex(_CommandSolver):
    """SoPlex in floating point, as by default. Its status and objective are only printed."""

    title, command, asks_version = "SoPlex", "soplex", "-v3"
    install = "conda install -c conda-forge soplex"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        printed = self._printed(path.name, "-x", "-y")
        if "SoPlex status" not in printed:
            raise _NoAnswerError(REFUSED, "it refused the file")
        self.output.write_text(printed, encoding="utf-8")
        return self._answer(program)


class FunctionSolver(NumericSolver):
    """A solver's Python package, or a user's function. One worker serves many programs."""

    def __init__(self, name: str, seconds: float, folder: Path) -> None:
        if name in _EXTRAS and find_spec(_EXTRAS[name]) is None:
            raise InputError(f"{name} is not installed: pip install {_EXTRAS[name]}")
        super().__init__(name, seconds, folder)
        self.reads_files = name in ("highs", "scip", "glop")
        self._worker: WorkerProcess | None = None

    def restart(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker.stop()

    def _exchange(self, request: object, seconds: float) -> dict[str, Any]:
        worker = self._worker
        assert worker is not None
        with worker.time_limit(seconds) as is_late:
            try:
                if request is not None:
                    worker.send(request)
                reply: dict[str, Any] = worker.receive()
            except NO_REPLY:
                code = worker.wait()
                self.restart()
                raise _hung(self.seconds) if is_late.is_set() else _crashed(code) from None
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
            try:
                self.version = self._exchange(None, max(LOADING_SECONDS, self.seconds))["version"]
            except _NoAnswerError:
                words = "loading it crashed, or did not end"
                raise InputError(f"--solver {self.name}: {words}") from None
        return self._read(self._exchange(request, self.seconds), program)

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


BUILT_IN: dict[str, Callable[[str, float, Path], NumericSolver]] = {
    **dict.fromkeys(["highs", "scipy", "scip", "glop"], FunctionSolver),
    "glpk": Glpk,
    "cbc": Cbc,
    "soplex": Soplex,
}


@contextmanager
def solver_named(name: str, seconds: float) -> Iterator[NumericSolver]:
    """The solver, for the length of a `with` block."""
    if name not in BUILT_IN and ":" not in name:
        hint = suggestion(name, [*BUILT_IN, "MODULE:FUNCTION"])
        raise InputError(f"unknown solver {name!r}: {hint}")
    with TemporaryDirectory(prefix="banditproof-") as folder:
        solver = BUILT_IN.get(name, FunctionSolver)(name, time_limit(seconds), Path(folder))
        try:
            yield solver
        finally:
            solver.restart()
