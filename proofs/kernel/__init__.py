"""The rules of inference. Only the modules directly in this package can make a theorem true.

A proof trusts them. The packages `vacuity` and `explanations` read theorems, and make none.
"""

from banditproof.proofs.kernel.checking import Checked, check
from banditproof.proofs.kernel.kinds import BOOL, COUNT, INT, REAL
from banditproof.proofs.kernel.proof import Obligation, Proof
from banditproof.proofs.kernel.solver import Solver
from banditproof.proofs.kernel.terms import KernelError, all_of, implies
from banditproof.proofs.kernel.theory import Theorem, Theory

__all__ = [
    "BOOL",
    "COUNT",
    "INT",
    "REAL",
    "Checked",
    "KernelError",
    "Obligation",
    "Proof",
    "Solver",
    "Theorem",
    "Theory",
    "all_of",
    "check",
    "implies",
]
