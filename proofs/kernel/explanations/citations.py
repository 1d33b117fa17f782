"""Find the lemmas that a claim cites and does not need."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from banditproof.proofs.kernel.proof import Proof, closure
from banditproof.proofs.kernel.solver import Solver

EFFORT = 400_000
SECONDS = 5.0
"""For one step without one lemma. A step that is undecided by then is taken to need it."""


class Citation(NamedTuple):
    lemma: Proof
    cited_by: list[Proof]

    def is_idle(self, solver: Solver) -> bool:
        """Whether each step of each proof that cites the lemma follows with no instance of it."""
        return all(
            solver.ask(step.obligation(without=[self.lemma])).status == "unsat"
            for proof in self.cited_by
            for step in reversed(proof.origin.steps)
            if any(lemma is self.lemma for lemma, _ in step.known)
        )


def citations(proofs: Sequence[Proof]) -> Iterator[Citation]:
    """Each lemma and standing premise beneath these theorems, from the top down."""
    citing: dict[Proof, list[Proof]] = {}
    for proof in reversed(closure(proofs)):
        for lemma in proof.lemmas:
            citing.setdefault(lemma, []).append(proof)
    return (Citation(lemma, users) for lemma, users in citing.items() if lemma not in proofs)


def impatient_solver() -> Solver:
    return Solver(effort=EFFORT, seconds=SECONDS)
