"""What every audited solver has: a folder for its files, a time limit, and a version."""

import signal
from abc import ABC, abstractmethod
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from banditproof.model.exact import Rational, approximate
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer
from banditproof.model.lp.formats.meanings import LpFile
from banditproof.model.lp.formats.writing import Writer, made_portable
from banditproof.model.lp.program import Column, LinearProgram, Row

REFUSED = "refused"
"""The status of a solver that will not read its file."""


class NumericSolver(ABC):
    """A solver that can be given programs, as a context manager."""

    reads_files = True

    def __init__(self, name: str, seconds: float) -> None:
        self.name, self.seconds = name, seconds
        self.version: str | None = None
        """With the solver's own name, once it has been started and if it states one."""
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
        """Its answer to a program. One that reads files gets MPS on which all readers agree."""
        if not self.reads_files:
            return self._on_text(program, FloatWriter(program, "mps").text(), "free-mps")
        writer, sense = (
            FloatWriter(_uncrossed(made_portable(program)), "mps"),
            -1 if program.maximize else 1,
        )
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
        found = self._run(program, path, kind)
        return replace(found, version=self.version)

    def _hung(self) -> Answer:
        return Answer(said.HUNG, detail=f"it gave no answer within {self.seconds:g} s")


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


def ending(code: int | None) -> str:
    if code is not None and code < 0:
        return f"it was ended by a signal ({signal.strsignal(-code)})"
    return f"it ended with exit status {code}"


NOT_FINITE = Answer(said.CRASHED, detail="its optimal answer holds a NaN or an infinity")
