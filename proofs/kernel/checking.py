"""Decide what a solver's answers establish."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from banditproof.proofs.kernel import vacuity
from banditproof.proofs.kernel.proof import Obligation, Proof, closure
from banditproof.proofs.kernel.solver import Answer, Solver


@dataclass(frozen=True)
class Checked:
    """What `check` found. Its `verdict` is `proved` only if no obligation is left `open`."""

    proofs: tuple[Proof, ...]
    """Every theorem, lemma and standing premise that took part."""
    open: tuple[tuple[Obligation, Answer], ...]
    """The obligations that did not get the answer they need."""
    examples: tuple[Obligation, ...] = ()
    """The obligations which show that the theorems that were asked about have cases."""

    @property
    def verdict(self) -> Literal["proved", "vacuous", "unknown"]:
        """A step that fails leaves its theorem unknown: a bad argument refutes nothing."""
        if any(o.needs == "sat" and answer.status == "unsat" for o, answer in self.open):
            return "vacuous"
        return "unknown" if self.open or not self.obligations else "proved"

    @property
    def obligations(self) -> tuple[Obligation, ...]:
        return (*(o for proof in self.proofs for o in proof.obligations), *self.examples)

    @property
    def trusted(self) -> tuple[str, ...]:
        """The steps, in words, that these proofs rest on and that no solver has checked."""
        return tuple(dict.fromkeys(step for proof in self.proofs for step in proof.trusted))


def check(proofs: Iterable[Proof], solver: Solver) -> Checked:
    """Put to the solver every obligation of these proofs, and of the lemmas that they rest on."""
    proofs = tuple(dict.fromkeys(proofs))
    everything, examples = closure(proofs), tuple(vacuity.examples_of(proofs))
    answers = ((o, solver.ask(o)) for o in Checked(everything, (), examples).obligations)
    return Checked(everything, tuple((o, a) for o, a in answers if a.status != o.needs), examples)
