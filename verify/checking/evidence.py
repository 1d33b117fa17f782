"""What the stages of a check can find. `verdict.fold` alone turns this into a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from banditproof.verify.checking.trials import Trial
from banditproof.verify.witnesses.counterexample import Counterexample, Violation


@dataclass
class Part:
    """Cases of one kind, in none of which a violation was confirmed."""

    name: str
    scope: str = ""
    cases: int = 0
    """The cases that met the premises."""
    outside: int = 0
    changed: int = 0
    leads: int = 0
    """Runs that fail on their tape. Those that are neither cleared nor held are open."""
    cleared: int = 0
    """The leads whose policy meets the bounds under every prior that is tried."""
    held: int = 0
    """The other leads whose policy meets them on arms that make the lead's tape likely."""
    too_large: int = 0
    uncleared: list[Trial] = field(default_factory=list)
    """Leads that the stage hands on, to be weighed on such arms."""

    def count(self, changed: bool | None) -> None:
        self.outside += changed is None
        self.cases += changed is not None
        self.changed += bool(changed)

    def counts(self) -> dict[str, int]:
        return {key: value for key, value in vars(self).items() if isinstance(value, int)}

    def add(self, counts: dict[str, int]) -> None:
        for key, count in counts.items():
            setattr(self, key, getattr(self, key) + count)

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "scope": self.scope, **self.counts()}

    def __str__(self) -> str:
        scope = self.scope if len(self.scope) <= 83 else self.scope.replace("; ", f";\n{'':<17}")
        words = f"  {self.name:<15}{scope}\n{'':<17}"
        words += f"{self.cases:,} cases met the premises, {self.changed:,} changed"
        if self.outside:
            words += f", {self.outside:,} left out"
        if self.leads:
            words += (
                f"\n{'':<17}{self.leads:,} lead{'s' * (self.leads > 1)}, {self.cleared:,} cleared"
            )
        if self.held:
            words += f", {self.held:,} held on likely arms"
        if self.too_large:
            words += f", {self.too_large:,} too large to evaluate"
        return words


def every_prior() -> Part:
    """Several stages judge small policies in expectation. Parts of one name are added up."""
    return Part("every prior", "small policies, listed and generated")


class Enumerated(NamedTuple):
    """How far every policy was run on every tape of 0s and 1s."""

    part: Part
    is_complete: bool
    """Whether its scope has runs in it, and all of them pass for every policy that it names."""
    deterministic_only: bool
    """Whether the contract also claims randomised policies, which these runs do not stand for."""


class Unfinished(NamedTuple):
    """Some of the search was not done, so that it cannot pass."""

    cause: str
    advice: str


class Refutation(NamedTuple):
    """A counterexample that the plain evaluator has replayed."""

    case: Counterexample
    violation: Violation
    lines: list[str]
    witness: Path | None = None
    was_saved: bool = False
    """Whether it comes from an earlier check."""


class Holds(NamedTuple):
    """A witness was replayed, and does not refute."""

    case: Counterexample


class NotCovered(NamedTuple):
    """A witness was replayed, and the contract claims nothing about it."""

    reason: str


class Unconfirmed(NamedTuple):
    """A search saw a violation that replay did not confirm, so nothing can be said either way."""

    reason: str


class BestFactors(NamedTuple):
    """These are reported beside the verdict, and have no part in it."""

    lines: list[str]
    enclosures: list[dict[str, Any]]


class Proved(NamedTuple):
    """Z3 has discharged the obligations, for every link and choice of parameters."""

    lines: list[str]
    trusted: tuple[str, ...]
    details: dict[str, Any]
    was_saved: bool


class Obstacle(NamedTuple):
    """What stands in the way of a proof."""

    goal: str
    cause: str
    place: str | None = None
    advice: str = ""
    obligation: str | None = None
    when: str = ""
    state: Mapping[str, str] = MappingProxyType({})
    """Values that break the obligation, by their names."""


class Remark(NamedTuple):
    words: str


Evidence: TypeAlias = (
    Part
    | Enumerated
    | Unfinished
    | Refutation
    | Holds
    | NotCovered
    | Unconfirmed
    | BestFactors
    | Proved
    | Obstacle
    | Remark
)
