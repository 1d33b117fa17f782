"""Ask whether a proof still goes through, as quickly as a failure allows."""

from banditproof.proofs.kernel import Solver, check
from banditproof.proofs.kernel.proof import closure


def verdict(*theorems, solver):
    return check([theorem.proof for theorem in theorems], solver).verdict


def first_open(theorems, solver):
    """The first obligation that does not get the answer it needs, with that answer."""
    proofs = [theorem.proof for theorem in theorems]
    for proof in closure(proofs):
        for obligation in proof.obligations:
            if (answer := solver.ask(obligation)).status != obligation.needs:
                return obligation.name, answer.status
    return next(((o.name, answer.status) for o, answer in check(proofs, solver).open), None)


def impatient_solver():
    """Enough effort for every real proof, as a test checks, and little to waste on a broken one."""
    return Solver(effort=400_000)
