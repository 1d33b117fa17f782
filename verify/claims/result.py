"""The result of judging a claim: what its properties met, and what its proof rests on."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from banditproof.proofs.kernel.explanations.countermodels import Countermodel
from banditproof.proofs.kernel.explanations.statements import Formulas
from banditproof.verify.claims.claim import Erratum
from banditproof.verify.claims.properties import Tally
from banditproof.verify.columns import Row
from banditproof.verify.verdicts import Result, SecondOpinion


class Dependent(NamedTuple):
    """A theorem or lemma of a proof, with the numbers of the earlier ones that it uses."""

    name: str
    uses: tuple[int, ...]


@dataclass(frozen=True)
class IdleLemma:
    """A lemma that does no work, and the theorems that it can be dropped from."""

    lemma: str
    cited_by: tuple[str, ...]


@dataclass(frozen=True)
class ProofCheck:
    """What came of checking a claim's proof. The fields are keys of the JSON form."""

    lemmas: tuple[Dependent, ...]
    theorems: dict[str, tuple[str, ...]]
    """The names of each one's conclusions."""
    premises: tuple[str, ...]
    conditional_on: tuple[str, ...]
    obligations: int
    open: dict[str, str]
    """The solver's answer to each obligation that needs another."""
    countermodels: dict[str, Countermodel]
    cvc5: SecondOpinion | None = None
    formulas: Formulas | None = None
    idle: tuple[IdleLemma, ...] | None = None
    """`None` if they were not looked for."""
    not_tried: int | None = None
    """How many lemmas there was no time to try the proof without."""

    def doubts(self) -> Iterator[Row]:
        """What is open, what does no work, and what the second solver left undecided."""
        for name, answer in self.open.items():
            yield "open", f"{name} ({answer})"
            if found := self.countermodels.get(name):
                values = [f"{term} = {value}" for term, value in found.values.items()]
                if found.omitted:
                    values.append(f"and {found.omitted} more")
                yield "it needs", found.goal
                if values:
                    yield "countermodel", ", ".join(values)
        for each in self.idle or ():
            citing = ", ".join(map(repr, each.cited_by))
            yield "idle", f"{each.lemma!r} does no work, and can be dropped from {citing}"
        if left := self.not_tried:
            yield "not tried", f"there was no time to try the proof without {left} of its lemmas"
        for obligation in self.cvc5.undecided if self.cvc5 else ():
            yield "cvc5 cannot decide", obligation


@dataclass(frozen=True, kw_only=True, repr=False)  # a notebook would show a repr of its own
class ClaimResult(Result):
    """The verdict on a claim. Its `source` is the file of a user's own claim."""

    paper: str
    statement: str
    erratum: Erratum | None = None
    tally: Tally | None = None
    """The cases of its properties, if none of them failed."""
    proof: ProofCheck | None = None
    case: str | None = None
    """A counterexample's values, in words. The scope says what is wrong with them."""

    @property
    def conditional_on(self) -> tuple[str, ...]:
        return self.proof.conditional_on if self.proof else ()

    @property
    def explanation(self) -> str:
        if self.case is None:
            return ""
        lines = [f"  {self.scope}", f"  case: {self.case}"]
        if self.witness is not None:
            lines.append(f"  witness: {self.witness}")
        return "\n".join(lines)

    def rows(self) -> Iterator[Row]:
        """What a page tabulates under the statement."""
        if self.erratum:
            yield self.erratum.kind, f"it is repaired by {self.erratum.repair}"
        if self.case is not None:
            yield "case", self.case
        if self.witness is not None:
            yield "witness", str(self.witness)
        if self.proof:
            yield from self.proof.doubts()

    @property
    def full_text(self) -> str:
        rows = [("conditional on", condition) for condition in self.conditional_on]
        if self.proof:
            rows += [*(("premise", each) for each in self.proof.premises), *self.proof.doubts()]
        notes = (f"{label}: {words}" for label, words in rows)
        return "\n".join(filter(None, [self.statement, self.explanation, *notes]))

    @property
    def details(self) -> dict[str, Any]:
        keys: dict[str, Any] = {"paper": self.paper, "statement": self.statement}
        if self.tally:
            keys |= {"cases": self.tally.passed, "met": dict(self.tally.met)}
        if self.proof:
            keys |= _PROOF_CHECK.dump_python(self.proof, mode="json", exclude_none=True)
        if self.case is not None:
            keys["case"] = self.case
        if self.erratum:
            keys["erratum"] = asdict(self.erratum)
        return keys | super().details


_PROOF_CHECK = TypeAdapter(ProofCheck)
