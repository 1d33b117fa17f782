"""Every premise of every claim is needed."""

from functools import cache

import pytest
from proved import PROVED
from proving import first_open

from banditproof.proofs.kernel import Theory
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.catalogue import select


class Forgetful(Theory):
    """Drops one premise from each statement that has it, standing premises included."""

    def __init__(self, premise):
        super().__init__()
        self.premise = premise

    def _state(self, name, given, show):
        kept = {words: condition for words, condition in given.items() if words != self.premise}
        return super()._state(name, kept, True if name == self.premise else show)


@cache
def premises_of(claim_id):
    proofs = [theorem.proof for theorem in select([claim_id])[0].proof(Theory())]
    standing = [proof.name for proof in closure(proofs) if proof.assumed]
    stated = {*standing, *(premise for proof in proofs for premise in proof.premises)}
    return stated - {f"{count} is not negative" for count in "knqt"}  # the kernel adds those


RESTS_ON = {
    "lp.rounding": ["lp.upper-bound"],
    "lp.theorem-3": ["lp.occupation", "lp.lp2", "lp.combine", "lp.theorem-4"],
    "lp.theorem-3.compaction": ["lp.theorem-3", "lp.theorem-4"],
    "lp.theorem-5": ["lp.theorem-3"],
}
"""A premise that comes with one of these is dropped there, and not again."""


@pytest.mark.slow
@pytest.mark.parametrize("claim", PROVED, ids=lambda claim: claim.id)
def test_dropping_any_premise_stops_the_proof(claim, solver):
    assert premises_of(claim.id)
    own = premises_of(claim.id).difference(*map(premises_of, RESTS_ON.get(claim.id, [])))
    assert [p for p in sorted(own) if not first_open(claim.proof(Forgetful(p)), solver)] == []
