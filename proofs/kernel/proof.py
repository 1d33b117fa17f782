"""A proof as plain data: SMT-LIB questions, the answers they need, and what else it rests on."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import z3

from banditproof.proofs.kernel.nodes import Expr


@dataclass(frozen=True)
class Obligation:
    """One question for an SMT solver, with the answer that a proof needs it to give."""

    name: str
    script: str
    """A complete SMT-LIB script. Solvers are given this text, so an export is what was checked."""
    needs: Literal["unsat", "sat"]
    """`unsat` for a step of the argument, and `sat` for an example that meets the premises."""


def obligation(name: str, formulas: Iterable[Expr], needs: Literal["unsat", "sat"]) -> Obligation:
    solver = z3.Tactic("skip").solver()  # which prints the formulas without simplifying them
    solver.add(*formulas)
    return from_text(name, solver.sexpr(), needs)


def from_text(name: str, commands: str, needs: Literal["unsat", "sat"]) -> Obligation:
    """The name goes in a comment, escaped to one line of ASCII so that it stays a comment."""
    header = f"; banditproof-obligation 1\n; {json.dumps(name)}\n; needs: {needs}\n"
    return Obligation(name, f"{header}(set-logic ALL)\n{commands}(check-sat)\n", needs)


@dataclass(frozen=True, eq=False)
class Proof:
    """It proves nothing until a solver has given each obligation under it the answer it needs."""

    name: str
    premises: tuple[str, ...]
    conclusions: tuple[str, ...]
    obligations: tuple[Obligation, ...]
    lemmas: tuple["Proof", ...]
    trusted: tuple[str, ...]
    """Steps from the formal statement to the informal one, which no solver has checked."""
    assumed: bool = False
    """True for a standing premise. Whatever uses it holds only where it does."""
    origin: Any = field(default=None, repr=False)
    """The terms behind it, if a `Theory` made it. `check` builds its examples from them."""


def closure(proofs: Iterable[Proof]) -> tuple[Proof, ...]:
    """These proofs and all that they rest on, once each, with every lemma before its uses."""
    ordered: dict[Proof, None] = {}

    def visit(proof: Proof) -> None:
        if proof not in ordered:
            for lemma in proof.lemmas:
                visit(lemma)
            ordered[proof] = None

    for proof in proofs:
        visit(proof)
    return tuple(ordered)
