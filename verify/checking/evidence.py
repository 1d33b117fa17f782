"""What the stages of a check can find. `verdict.fold` alone turns this into a verdict."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.exact import Rational, show
from banditproof.verify.checking.trials import Trial
from banditproof.verify.verdicts import SecondOpinion
from banditproof.verify.witnesses.counterexample import Counterexample, Violation
from banditproof.verify.witnesses.text import Account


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
    account: Account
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


class BestFactor(NamedTuple):
    """The best factor of reward or of plays, or the least slack at a delay, as an enclosure."""

    kind: str
    """Either "reward" or "plays"."""
    low: Rational | None
    high: Rational | None
    """`None` is infinity, at either end."""
    scope: str
    case: str
    """One that attains the high end of a reward factor, and otherwise the low end."""
    delay: int | None = None
    """Only a slack has one."""

    @property
    def title(self) -> str:
        if self.delay is None:
            return f"the best {self.kind} factor"
        return f"the least {self.kind}_slack"

    @property
    def value(self) -> str:
        low, high = _end(self.low), _end(self.high)
        return low if self.low == self.high else f"in [{low}, {high}]"

    @property
    def example(self) -> str:
        """The case and what it attains. That no slack is needed takes no case to show."""
        if self.delay is not None and self.high == 0:
            return ""
        is_high = self.delay is None and self.kind == "reward"
        return f"{_end(self.high if is_high else self.low)} at {self.case}"

    def to_json(self) -> dict[str, Any]:
        ends = {"low": _end(self.low), "high": _end(self.high)}
        keys = {"factor": self.kind, **ends, "scope": self.scope, "case": self.case}
        if self.delay is None:
            return keys
        return keys | {"factor": f"{self.kind}_slack", "delay": self.delay}


def _end(number: Rational | None) -> str:
    return "inf" if number is None else show(number)


class BestFactors(NamedTuple):
    """These are reported beside the verdict, and have no part in it."""

    found: list[BestFactor]
    why_none: str
    """What to say if none was found."""


class Assertion(NamedTuple):
    """What an invariant says at one location, in the user's names."""

    where: str
    clauses: Sequence[str]
    decreases: str | None


class Proved(NamedTuple):
    """Z3 has discharged the obligations, for every link and choice of parameters."""

    scope: str
    trusted: tuple[str, ...]
    assertions: tuple[Assertion, ...]
    invariants: Mapping[str, object]
    """The same, as the file of saved invariants holds them."""
    rechecked: bool
    """Whether they came from that file."""
    obligations: int
    runs: int
    paths: int
    path_cases: int
    cvc5: SecondOpinion | None

    def checks(self) -> Iterator[str]:
        """What was checked, in sentences."""
        source = "the saved invariant" if self.rechecked else "this invariant"
        yield f"Z3 discharged {self.obligations} obligations from {source}."
        yield (
            f"Python agreed with the interpreter in {self.path_cases:,} cases of the code's "
            f"{self.paths:,} paths."
        )
        if self.cvc5 and self.cvc5.undecided:
            yield f"cvc5 confirmed them, but for {len(self.cvc5.undecided)} that it left undecided."
        elif self.cvc5:
            yield "cvc5 confirmed them."


class Obstacle(NamedTuple):
    """What stands in the way of a proof."""

    goal: str
    cause: str
    place: str | None = None
    advice: str = ""
    obligation: str | None = None
    when: str = ""
    state: Mapping[str, str] | None = None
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
