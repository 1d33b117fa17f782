"""The points on which readers of LP files differ, and the reading that is taken at each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from banditproof.model.errors import InputError, suggestion

CHOICES: dict[str, tuple[str, ...]] = {
    "objective-rhs": ("negated", "as-written", "ignored"),
    "negative-upper": ("by-format", "free", "zero"),
    "infinity": ("1e30", "1e20", "1e100", "never"),
    "integer-upper": ("one-if-unbounded", "one", "infinite"),
    "later-sets": ("ignored", "merged"),
    "repeated-entry": ("added", "first", "last", "refused"),
    "repeated-bound": ("last", "first", "refused"),
    "objsense": ("followed", "ignored"),
    "objname": ("followed", "ignored"),
    "left-constant": ("moved", "ignored"),
    "sense-comment": ("followed", "as-written", "negated", "ignored"),
    "constant-comment": ("followed", "ignored"),
    "bounds-only": ("added", "ignored"),
    "lone-upper": ("free", "zero"),
    "late-free": ("both-sides", "lower-side"),
    "binary-bounds": ("narrowed", "kept"),
    "lookalike": ("distinct", "merged"),
    "arithmetic": ("refused", "names"),
    "layout": ("detected", "free", "fixed"),
}
"""The readings of each point. The first is the default."""


class Doubt(NamedTuple):
    """A place where solvers differ, and where nothing shows what the file's writer meant."""

    words: str
    choices: tuple[str, ...]


@dataclass
class Reading:
    """The choices for one file, and a record of where they mattered."""

    chosen: dict[str, str]
    meant: dict[str, str] = field(default_factory=dict)
    """What the file's writer is known to mean. It takes the place of the default, and of
    `followed`."""
    met: dict[str, str] = field(default_factory=dict)
    """The points that the file raises, each with its first warning, which may be empty."""
    doubts: dict[str, Doubt] = field(default_factory=dict)
    """Those of them that are open, and that nobody has chosen."""
    notes: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, chosen: Mapping[str, str] | None) -> "Reading":
        for point, choice in (chosen or {}).items():
            if point not in CHOICES:
                raise InputError(f"unknown point {point!r}: {suggestion(point, CHOICES)}")
            if choice not in CHOICES[point]:
                hint = suggestion(str(choice), CHOICES[point])
                raise InputError(f"unknown reading {choice!r} of {point}: {hint}")
        return cls(dict(chosen or {}))

    def __getitem__(self, point: str) -> str:
        choice = self.chosen.get(point, "followed")
        if choice == "followed" and point in self.meant:
            return self.meant[point]
        return self.chosen.get(point, CHOICES[point][0])

    def others(self, point: str) -> str:
        passed_over = {self[point], "refused", "by-format", "detected"}
        if point in self.meant:
            passed_over.add("followed")
        return f"--read {point}={'|'.join(c for c in CHOICES[point] if c not in passed_over)}"

    def warn(self, point: str, line: int, words: str) -> None:
        if not self.met.get(point):
            self.met[point] = f"line {line}: {words}. Readers differ here: see {self.others(point)}"

    def doubt(self, point: str, line: int, words: str, *choices: str) -> None:
        """The file may mean any of these readings. With none given, it may mean any at all."""
        if point not in self.chosen:
            fair = choices or tuple(choice for choice in CHOICES[point] if choice != "refused")
            self.doubts.setdefault(point, Doubt(f"line {line}: {words}", fair))

    def note(self, subject: str, line: int, words: str) -> None:
        """A warning that offers no other reading."""
        self.notes.setdefault(subject, f"line {line}: {words}")

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, [*self.met.values(), *self.notes.values()]))
