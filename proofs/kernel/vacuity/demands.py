"""The examples that a claim needs. Its lemmas need none, since a vacuous lemma is still true."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import z3

from banditproof.proofs.kernel.functions import Meaning
from banditproof.proofs.kernel.kinds import unknown
from banditproof.proofs.kernel.nodes import Expr, calls, node_of
from banditproof.proofs.kernel.proof import Obligation, Proof, closure, obligation
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.statements import Origin
from banditproof.proofs.kernel.terms import conjunction
from banditproof.proofs.kernel.vacuity import examples
from banditproof.proofs.kernel.vacuity.antecedents import Implications

_APART = ". To state separate cases, use a variable in place of the constant, or two claims"


@dataclass(frozen=True, eq=False)
class Demand:
    """Some value of the constants and functions must meet all of this at once."""

    name: str
    signature: Signature
    samples: Mapping[int, Meaning]
    """The value of each constant in the first example, if its author gave it none."""
    standing: Sequence[Expr]
    """Each must hold for all values of its variables."""
    conditions: Sequence[tuple[Origin, Expr]]
    """Each must hold for some values of its variables, which it shares with no other."""
    advice: str = ""
    may_be_empty: bool = False
    """Whether a count of 0 or an empty list will do. Those meet any condition on each item."""

    def formulas(self, *, hinted: bool, sampled: bool) -> list[Expr]:
        """The conditions, at the theorems' examples or sample shapes if asked, then the rest."""
        theory, formulas = self.signature, []
        make = examples.sample if sampled else unknown
        for number, (origin, condition) in enumerate(self.conditions):
            at_hints = theory.bound(node_of(condition), origin.example if hinted else {})
            leaves = self.variables(at_hints.expr)
            names = {leaf.decl().name()[1:].split(".")[0] for leaf in leaves}
            own = {name: make(f"{name}@{number}", theory.variables[name]) for name in names}
            formulas.append(theory.bound(at_hints, own).expr)
        return [*formulas, *self.standing]

    def variables(self, expr: Expr) -> list[Expr]:
        ids = self.signature.variable_ids
        return [call.expr for call in calls(expr) if call.head.id in ids]

    def evaluator(self, meanings: Mapping[int, Meaning], *limit: float) -> examples.ExampleUnfolder:
        return examples.ExampleUnfolder(self.signature, meanings, *limit)

    def question(self, unfolded: Sequence[Expr]) -> Obligation:
        """`unsat` rules out the example, or every example if none was put in."""
        closed = []
        for formula in unfolded:
            universal = self.variables(formula)
            closed.append(z3.ForAll(universal, formula) if universal else formula)
        return obligation(self.name, closed, "sat")

    def example(self, evaluator: examples.ExampleUnfolder, formulas: Sequence[Expr]) -> Obligation:
        """`sat` shows that the demand is met."""
        unfolded = list(map(evaluator, formulas))
        evaluator.require_settled(self.name, unfolded)
        return self.question(list(map(examples.holds, unfolded)))

    def first_example(self) -> Obligation:
        evaluator = self.evaluator({**self.samples, **self.signature.examples})
        return self.example(evaluator, self.formulas(hinted=True, sampled=True))


def demands(proofs: Sequence[Proof]) -> Iterator[Demand]:
    """Each theorem's premises, all of those together, and each antecedent of a conclusion."""
    theories: dict[Signature, list[Proof]] = {}
    for proof in proofs:
        if proof.origin is not None and not proof.assumed:
            theories.setdefault(proof.origin.signature, []).append(proof)
    for signature, theorems in theories.items():
        yield from _within_one_theory(signature, theorems)


def _within_one_theory(theory: Signature, proofs: Sequence[Proof]) -> Iterator[Demand]:
    samples = examples.sample_constants(theory)
    standing = [proof.origin.statement.formula for proof in closure(proofs) if proof.assumed]
    given = {p.origin: conjunction(p.origin.statement.premises.values()) for p in proofs}
    for origin, premises in given.items():
        if origin.statement.premises or standing:
            name = f"{origin.statement.name}: the premises can be met"
            recurses = not theory.recursions.keys().isdisjoint(theory.reached([premises]))
            conditions, has_items = [(origin, premises)], recurses or bool(standing)
            yield Demand(name, theory, samples, standing, conditions, may_be_empty=not has_items)
    about_constants = [
        (origin, premises)
        for origin, premises in given.items()
        if not theory.arbitrary.isdisjoint(theory.reached([premises]))
    ]
    if len(about_constants) > 1:
        name = "the premises of all the theorems can be met together"
        yield Demand(name, theory, samples, standing, about_constants, _APART)
    for origin, premises in given.items():
        for name, antecedent in _antecedents(origin):
            conditions = [(origin, z3.And(premises, antecedent))]
            yield Demand(name, theory, samples, standing, conditions, may_be_empty=True)


def _antecedents(origin: Origin) -> Iterator[tuple[str, Expr]]:
    for words, conclusion in origin.statement.conclusions.items():
        found = Implications(origin.signature.abbreviations).antecedents(conclusion)
        for number, antecedent in enumerate(found, 1):
            which = f"antecedent {number}" if len(found) > 1 else "the antecedent"
            yield f"{origin.statement.name}: {words}: {which} can be met", antecedent
