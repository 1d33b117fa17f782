"""Every premise of every claim is needed, and so is every lemma of the catalogue."""

import pytest
from proved import PROVED
from proving import first_open

from banditproof.proofs.kernel import INT, Solver, Theory
from banditproof.proofs.kernel.explanations.citations import citations
from banditproof.proofs.kernel.proof import closure
from banditproof.verify import Claim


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


def droppable(claims, solver):
    """The names of the lemmas that Z3 and cvc5 both do without, wherever they are cited.

    The library proves one lemma for many terms, so one use that needs it keeps it.
    """
    needed, spare = set(), {}
    for claim in claims:
        proofs = [theorem.proof for theorem in claim.proof(Theory())]
        needed |= {proof.name for proof in proofs}
        for each in citations(proofs):
            if (name := each.lemma.name) not in needed and each.is_idle(solver):
                spare.setdefault(name, []).append(each)
            else:
                needed.add(name)
    with Solver("cvc5") as second:
        left = sorted(spare.keys() - needed)
        return [name for name in left if all(each.is_idle(second) for each in spare[name])]


@pytest.mark.slow
def test_no_lemma_of_the_catalogue_can_be_dropped(solver):
    assert droppable(PROVED, solver) == []


def test_a_lemma_that_can_be_dropped_is_found(solver):
    def proof(theory):
        x = theory.variable("x", INT)
        return [theory.prove("it", show=x + 1 > x, using=[theory.prove("spare", show=x * x >= 0)])]

    assert droppable([Claim("mine", "", proof)], solver) == ["spare"]
