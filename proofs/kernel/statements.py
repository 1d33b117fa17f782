"""What a proof is about, as terms. A `Proof` that a theory made keeps this as its `origin`."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.nodes import Expr
from banditproof.proofs.kernel.proof import Obligation, Proof, obligation
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.terms import conjunction

_TRUE = z3.BoolVal(True)


@dataclass(frozen=True, eq=False)
class Statement:
    name: str
    premises: Mapping[str, Expr]
    conclusions: Mapping[str, Expr]

    @cached_property
    def formula(self) -> Expr:
        premises, conclusions = self.premises.values(), self.conclusions.values()
        return z3.Implies(conjunction(premises), conjunction(conclusions))


@dataclass(frozen=True, eq=False)
class Step:
    """One conclusion in one case, with the definitions unfolded."""

    name: str
    known: list[tuple[Proof | None, Expr]]
    """Each premise and fact, with the lemma that it is an instance of, if there is one."""
    goal: Expr

    def obligation(self, without: Container[Proof | None] = ()) -> Obligation:
        """Whatever is known is replaced by true within the goal.

        Unfolding a sum leaves tests such as n ≥ 0, behind which cvc5 does not see a polynomial.
        """
        context = [expr for lemma, expr in self.known if lemma not in without]
        denial = z3.substitute(z3.Not(self.goal), *((each, _TRUE) for each in context))
        return obligation(self.name, [*context, denial], "unsat")


@dataclass(frozen=True, eq=False)
class Origin:
    signature: Signature
    statement: Statement
    steps: tuple[Step, ...]
    """One for each of the proof's obligations, in the same order."""
    example: Mapping[str, Scalar]
    """Values to try first for some variables, by their full names."""
