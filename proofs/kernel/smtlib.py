"""Write an obligation as SMT-LIB."""

import json
from collections.abc import Iterable
from typing import Literal

import z3

from banditproof.proofs.kernel.proof import Obligation
from banditproof.proofs.kernel.terms import Expr


def obligation(name: str, formulas: Iterable[Expr], needs: Literal["unsat", "sat"]) -> Obligation:
    solver = z3.Tactic("skip").solver()  # which prints the formulas without simplifying them
    solver.add(*formulas)
    return from_text(name, solver.sexpr(), needs)


def from_text(name: str, commands: str, needs: Literal["unsat", "sat"]) -> Obligation:
    """The name goes in a comment, escaped to one line of ASCII so that it stays a comment."""
    header = f"; banditproof-obligation 1\n; {json.dumps(name)}\n; needs: {needs}\n"
    return Obligation(name, f"{header}(set-logic ALL)\n{commands}(check-sat)\n", needs)
