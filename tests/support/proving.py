"""Ask whether a proof still goes through, as quickly as a failure allows."""

import sys
from functools import cache

from banditproof.proofs.kernel import Solver, Theory, check
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.claims import CATALOGUE

PROVED = [claim for claim in CATALOGUE if claim.proof]


def verdict(*theorems, solver):
    return check([theorem.proof for theorem in theorems], solver).verdict


def first_open(theorems, solver):
    """The first obligation that does not get the answer it needs, with that answer."""
    for proof in closure(theorem.proof for theorem in theorems):
        for obligation in proof.obligations:
            if (answer := solver.ask(obligation)).status != obligation.needs:
                return obligation.name, answer.status
    return None


def impatient_solver():
    """Enough effort for every real proof, as a test checks, and little to waste on a broken one."""
    return Solver(effort=400_000)


@cache
def _calls(claim_id):
    (claim,) = (claim for claim in PROVED if claim.id == claim_id)
    called, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_code))
    try:
        theorems = claim.proof(Theory())
    finally:
        sys.setprofile(before)
    return called, len(closure(theorem.proof for theorem in theorems))


def claims_that_run(function):
    """The claims whose proofs call this function, with the shortest proof first."""
    users = [claim for claim in PROVED if function.__code__ in _calls(claim.id)[0]]
    return sorted(users, key=lambda claim: _calls(claim.id)[1])
