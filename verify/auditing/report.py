"""The report of any audit: labelled rows for a person to read, and a JSON form."""

import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from banditproof.model import exact
from banditproof.model.exact import Exact, Rational
from banditproof.verify.auditing.findings import (
    EXACT,
    WITHIN_TOLERANCE,
    WRONG,
    Judgement,
    Tolerances,
)
from banditproof.verify.columns import Row, labelled

BLANK: Row = "", ""

_LONGEST_NUMBER = 40


@dataclass(frozen=True)
class AuditReport:
    finding: str
    rows: Sequence[Row]
    details: Mapping[str, Any]
    """The other keys of the JSON form. They may hold exact numbers, paths and named tuples."""
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()
    commands: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """The arguments of each command that follows up the finding, by what it is for."""

    @property
    def exit_status(self) -> int:
        return {EXACT: 0, WITHIN_TOLERANCE: 0, WRONG: 1}.get(self.finding, 3)

    def within(self, rows: Iterable[Row], **details: Any) -> Self:
        """This report as part of a larger one, which has these rows and further details."""
        return replace(self, rows=[*rows], details={**self.details, **details})

    def text(self) -> str:
        commands = [f"  {purpose} with: {line}" for purpose, line in self._command_rows()]
        return "\n".join([labelled(self.rows), "", *commands]).rstrip()

    def outline(self) -> tuple[str, list[Row]]:
        """For a page: what is wrong or else the first row, and then the other rows."""
        warnings = [("warning", words) for words in self.warnings]
        rows = [row for row in (*self.rows, *self._command_rows(), *warnings) if row != BLANK]
        if self.faults:
            return "; ".join(self.faults), [row for row in rows if row[0] != WRONG]
        return " ".join(rows[0]), rows[1:]

    def _command_rows(self) -> Iterator[Row]:
        for purpose, words in self.commands.items():
            yield purpose, f"banditproof {shlex.join(map(str, words))}"

    def to_json(self) -> Any:
        lists = {"faults": self.faults, "warnings": self.warnings}
        return _plain({"finding": self.finding, "exact": None, **self.details, **lists})


def _plain(value: Any) -> Any:
    """The value in the types of JSON. An exact number becomes a string."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, Path):
        return str(value)
    return exact.show(value) if exact.are_rational([value]) else value


def of_answer(
    found: Judgement, status: str, optimum: Rational | None, rows: Iterable[Row]
) -> AuditReport:
    """The report of one answer, to a case whose true status and optimum are given."""
    details = {
        "exact": {"status": status, "objective": optimum},
        "answer": {"status": found.answer.status, "objective": found.answer.objective},
        "errors": found.misses,
        "causes": found.causes,
        "tolerances": found.tolerances,
    }
    return AuditReport(found.finding, [*rows], details, [*found.faults.values()], found.warnings)


def blame(found: Judgement) -> Iterator[Row]:
    yield from ((WRONG, words) for words in found.faults.values())
    yield from (("cause", words) for words in found.causes)


def number(value: Exact, digits: int = 12) -> str:
    """A fraction with its decimal beside it, or only the decimal if the fraction is long."""
    text, near = exact.show(value), f"≈ {exact.approximate(value, digits)}"
    if len(text) > _LONGEST_NUMBER:
        return near
    return text if value.denominator == 1 else f"{text} {near}"


def counted(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


def tallied(tally: Counter[str], thing: str, seed: int) -> str:
    """Such as "2 programs from seed 0: 1 exact, 1 wrong"."""
    counts = ", ".join(f"{count} {finding}" for finding, count in sorted(tally.items()))
    return f"{counted(tally.total(), thing)} from seed {seed}: {counts}"


def allowed(tolerances: Tolerances, size: str) -> Row:
    absolute, relative = (exact.approximate(each, 3) for each in tolerances)
    return "allowed", f"{absolute} + {relative} × {size}"
