"""Write an obligation as SMT-LIB."""

import json
from collections.abc import Iterable
from typing import Literal

import z3

from banditproof.proofs.kernel.proof import Obligation
from banditproof.proofs.kernel.terms import Expr


def obligation(name: str, formulas: Iterable[Expr], needs: Literal["unsat", "sat"]) -> Obligation:
    """The name goes in a comment, escaped to one line of ASCII so that it stays a comment."""
    solver = z3.Tactic("skip").solver()  # which prints the formulas without simplifying them
    solver.add(*formulas)
    header = f"; banditproof-obligation 1\n; {json.dumps(name)}\n; needs: {needs}\n"
    return Obligation(name, f"{header}(set-logic ALL)\n{solver.sexpr()}(check-sat)\n", needs)
