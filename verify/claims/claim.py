"""A claim is a statement with its evidence."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hypothesis import strategies as st

from banditproof.model.errors import InputError
from banditproof.verify.verdicts import Verdict
from banditproof.verify.witnesses.claim_file import Case

if TYPE_CHECKING:
    from banditproof.proofs.kernel import Theorem, Theory


observers: list[Callable[["Claim"], None]] = []
"""Each is shown every claim that is made, so that none in a user's file goes unjudged."""


class ViolationError(Exception):
    """The claim is false in the case at hand."""


class UnmetError(InputError):
    """The claim says nothing about the case at hand."""


def require(condition: bool, otherwise: str) -> None:
    """In a property's check: unless `condition` holds, refute the claim with these words."""
    if not condition:
        raise ViolationError(otherwise)


def premise(condition: bool, words: str) -> None:
    """Skip a generated case that the claim does not cover, and refuse one from a witness file."""
    if not condition:
        raise UnmetError(f"the case does not meet the claim's premise that {words}")


@dataclass(frozen=True)
class Property:
    """A test of a claim: `check` is called with the keywords of each dict that `cases` draws."""

    name: str
    cases: st.SearchStrategy[Case]
    check: Callable[..., Mapping[str, bool] | None]
    """Raises `ViolationError`, or says which kinds of case this one is, for counting."""
    examples: int = 100
    """The number of cases in the quick profile."""
    tests: Sequence[str] = ()
    """The trusted steps that it tests directly, each in the words that a proof trusts."""


@dataclass(frozen=True)
class Erratum:
    """Marks a claim as known to be false, so that refuting it is the expected result."""

    kind: str
    """In the catalogue: real gap, slip of notation, misreading, or artefact of our model."""
    repair: str
    """The id of the claim that holds in its place."""


@dataclass(frozen=True)
class Claim:
    """A statement for `banditproof verify` to judge, with a proof, properties to test, or both.

    `proof` takes an empty `Theory`, and returns the theorems that make up the statement. The
    `statement` itself is only words, so `proved` is about those theorems.
    """

    id: str
    statement: str
    proof: "Callable[[Theory], Iterable[Theorem]] | None" = None
    properties: Sequence[Property] = ()
    paper: str = ""
    """The statement's number or place in the paper, if it has one."""
    erratum: Erratum | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.id, str) and re.fullmatch(r"\w[\w.-]*", self.id)):
            raise InputError(f"a claim's id is letters, digits, dots and dashes, not {self.id!r}")
        if not isinstance(self.paper, str):
            raise InputError(f"the `paper` of {self.id} must be text, such as 'Lemma 4'")
        if len({each.name for each in self.properties}) < len(self.properties):
            raise InputError(f"two properties of {self.id} have the same name")
        for observer in observers:
            observer(self)

    @property
    def on_record(self) -> Verdict:
        if self.erratum is not None:
            return Verdict.REFUTED
        return Verdict.TESTED if self.proof is None else Verdict.PROVED
