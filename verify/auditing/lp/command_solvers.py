"""Solvers that are programs: each is started on a file, and what it writes is read back."""

import re
import shutil
import struct
import subprocess
from math import isfinite
from pathlib import Path

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer, status_of
from banditproof.model.lp.formats.matching import to_answer
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.model.lp.program import LinearProgram
from banditproof.model.worker_process import ProcessGroup
from banditproof.verify.auditing.lp.numeric_solver import NOT_FINITE, REFUSED, NumericSolver, ending

_REFUSAL = Answer(REFUSED, detail="it refused the file")


class _CommandSolver(NumericSolver):
    title: str
    command: str
    install: str
    asks_version: str
    """An argument on which it prints its version, and stops."""

    def __init__(self, name: str, seconds: float) -> None:
        if shutil.which(self.command) is None:
            raise InputError(f"{self.command} is not installed: {self.install}")
        super().__init__(name, seconds)
        self.output = self.folder / "solution"
        printed = self._printed(self.asks_version)
        if isinstance(printed, str) and (number := re.search(r"devel \S+|\d+(\.\d+)+", printed)):
            self.version = f"{self.title} {number[0]}"

    def _call(self, *arguments: str) -> str | Answer:
        """What it printed, if it ended by itself and wrote its solution."""
        self.output.unlink(missing_ok=True)
        printed = self._printed(*arguments)
        return printed if isinstance(printed, Answer) or self.output.exists() else _REFUSAL

    def _answer(self, program: LinearProgram) -> Answer:
        try:
            return to_answer(read_solution(self.output), program)
        except InputError as error:
            return Answer(said.CRASHED, detail=f"its solution makes no sense: {error}")

    def _printed(self, *arguments: str) -> str | Answer:
        with (
            ProcessGroup() as group,
            subprocess.Popen(
                [self.command, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                text=True,
                errors="replace",
                process_group=group.id,
            ) as process,
        ):
            try:
                printed, _ = process.communicate(timeout=self.seconds)
            except subprocess.TimeoutExpired:
                return self._hung()
            finally:
                group.kill()
                process.kill()  # it may have left the group
        if process.returncode not in (0, 1):
            return Answer(said.CRASHED, detail=ending(process.returncode))
        return printed


class Glpk(_CommandSolver):
    title, command, asks_version = "GLPK", "glpsol", "--version"
    install = "apt-get install glpk-utils"

    def _run(self, program: LinearProgram, path: Path, kind: str) -> Answer:
        layout = {"lp": "--lp", "fixed-mps": "--mps", "free-mps": "--freemps"}[kind]
        if isinstance(printed := self._call(layout, path.name, "-w", self.output.name), Answer):
            return printed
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
        if isinstance(printed := self._call(path.name, "-solve", *saves, "-quit"), Answer):
            return printed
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
        if isinstance(printed := self._printed(path.name, "-x", "-y"), Answer):
            return printed
        if "SoPlex status" not in printed:
            return _REFUSAL
        self.output.write_text(printed, encoding="utf-8")
        return self._answer(program)
