"""What a check can conclude, and how far each conclusion reaches."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any


class Verdict(StrEnum):
    """What is known of a claim. A bounded search is never `PROVED`, and a time-out is no pass."""

    PROVED = "proved"
    """Every size: Z3 discharged each obligation, and the premises are satisfiable."""
    EXHAUSTED = "exhausted"
    """Every case within the bounds that the result prints."""
    TESTED = "tested"
    """This many generated cases, from this seed."""
    REFUTED = "refuted"
    """A counterexample, replayed in exact arithmetic and saved as a witness file."""
    UNKNOWN = "unknown"
    """A limit was reached first, or a step of the proof did not go through."""
    VACUOUS = "vacuous"
    """No case met the premises."""


@dataclass(frozen=True)
class Result:
    """The verdict on one claim or contract, with how far it reaches and any counterexample."""

    claim: str
    verdict: Verdict
    scope: str
    """How far the verdict reaches, or why there is none."""
    trusted: tuple[str, ...] = ()
    """The steps that the verdict rests on and that no machine checked."""
    witness: Path | None = None
    on_record: Verdict | None = None
    """The verdict that the catalogue expects, if the claim is one of its own."""
    source: str | None = None
    """Where in a user's files the claim or contract is."""

    @property
    def explanation(self) -> str:
        """Lines for a person, such as a counterexample, if there is more to say than the scope."""
        return ""

    @property
    def full_text(self) -> str:
        """The same for a report, which is read without the command's other output."""
        return self.explanation

    @property
    def details(self) -> dict[str, Any]:
        """The further keys of the JSON form. They are derived from the fields."""
        return {} if self.source is None else {"source": self.source}

    def __str__(self) -> str:
        source = "" if self.source is None else f"   ({self.source})"
        return f"{self.claim}: {self.verdict}{source}\n{self.explanation or f'  {self.scope}'}"

    def _repr_pretty_(self, printer: Any, is_a_cycle: bool) -> None:
        """How a notebook shows it."""
        printer.text(str(self))

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it, with the keys of `details` at the top level."""
        return {
            "claim": self.claim,
            "verdict": self.verdict.value,
            "scope": self.scope,
            "trusted": list(self.trusted),
            "witness": None if self.witness is None else str(self.witness),
            **({"explanation": words} if (words := self.explanation) else {}),
            **self.details,
        }

    @property
    def exit_status(self) -> int:
        if self.verdict in (Verdict.UNKNOWN, Verdict.VACUOUS):
            return 3
        return int((self.verdict is Verdict.REFUTED) != (self.on_record is Verdict.REFUTED))


def exit_status(results: Iterable[Result]) -> int:
    """1 if anything is wrong, else 3 if anything is undecided, else 0."""
    statuses = {result.exit_status for result in results}
    return 1 if 1 in statuses else max(statuses, default=3)


@dataclass(frozen=True)
class SecondOpinion:
    """The obligations that a second solver did not confirm, by name."""

    undecided: list[str]
    disputed: list[str]
