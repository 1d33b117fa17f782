"""Every premise of every claim is needed."""

import pytest
from proving import PROVED, first_open

from banditproof.proofs.kernel import Theory
from banditproof.proofs.kernel.proof import closure


class Forgetful(Theory):
    """Drops one premise from each statement that has it, standing premises included."""

    def __init__(self, premise):
        super().__init__()
        self.premise = premise

    def _state(self, name, given, show):
        kept = {words: condition for words, condition in given.items() if words != self.premise}
        return super()._state(name, kept, True if name == self.premise else show)


def premises_of(claim):
    proofs = [theorem.proof for theorem in claim.proof(Theory())]
    standing = [proof.name for proof in closure(proofs) if proof.assumed]
    stated = {*standing, *(premise for proof in proofs for premise in proof.premises)}
    return sorted(stated - {f"{count} is not negative" for count in "knq"})  # the kernel adds those


@pytest.mark.parametrize("claim", PROVED, ids=lambda claim: claim.id)
def test_dropping_any_premise_stops_the_proof(claim, solver):
    premises = premises_of(claim)
    assert premises
    assert [p for p in premises if not first_open(claim.proof(Forgetful(p)), solver)] == []
