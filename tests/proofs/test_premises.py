"""Every premise of every claim is needed."""

import pytest
from proved import PROVED
from proving import first_open

from banditproof.proofs.kernel import Theory
from banditproof.proofs.kernel.proof import closure


class Forgetful(Theory):
    """Drops one premise from each statement that has it."""

    def __init__(self, premise):
        super().__init__()
        self.premise = premise

    def _state(self, name, given, show):
        kept = {words: condition for words, condition in given.items() if words != self.premise}
        return super()._state(name, kept, show)


def is_needed(words, everything, solver):
    """Whether some step fails without the standing premises that have these words."""
    dropped = {proof for proof in everything if proof.assumed and proof.name == words}
    users = (proof for proof in everything if not dropped.isdisjoint(proof.lemmas))
    steps = (step.obligation(without=dropped) for proof in users for step in proof.origin.steps)
    return any(solver.ask(step).status != "unsat" for step in steps)


@pytest.mark.slow
@pytest.mark.parametrize("claim", PROVED, ids=lambda claim: claim.id)
def test_dropping_any_premise_stops_the_proof(claim, solver):
    proofs = [theorem.proof for theorem in claim.proof(Theory())]
    everything = closure(proofs)
    standing = {proof.name for proof in everything if proof.assumed}
    given = {premise for proof in proofs for premise in proof.premises}
    given -= {f"{count} is not negative" for count in "knqt"}  # the kernel adds those
    assert standing | given
    assert [p for p in sorted(standing) if not is_needed(p, everything, solver)] == []
    assert [p for p in sorted(given) if not first_open(claim.proof(Forgetful(p)), solver)] == []
