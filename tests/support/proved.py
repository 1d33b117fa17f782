"""The catalogue's proved claims, and which of the model's functions each proof runs."""

import sys
from functools import cache

from mutants import calls_to, functions_of

from banditproof.proofs.kernel import Theory
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.catalogue import CATALOGUE

PROVED = [claim for claim in CATALOGUE if claim.proof]


_RULES = [
    function
    for name, module in sys.modules.copy().items()
    if name.startswith("banditproof.model.rules.")
    for function in functions_of(module)
]


@cache
def _calls(claim_id):
    (claim,) = (claim for claim in PROVED if claim.id == claim_id)
    with calls_to(_RULES) as called:
        theorems = claim.proof(Theory())
    return called, len(closure(theorem.proof for theorem in theorems))


def claims_that_run(function):
    """The claims whose proofs call this function, with the shortest proof first."""
    users = [claim for claim in PROVED if function in _calls(claim.id)[0]]
    return sorted(users, key=lambda claim: _calls(claim.id)[1])
