"""Where a theorem that holds says less than it seems to: it repeats a premise, or caps a count."""

from collections.abc import Iterator

import z3

from banditproof.proofs.kernel.explanations.formulas import Printer
from banditproof.proofs.kernel.proof import Proof, closure
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.smtlib import obligation
from banditproof.proofs.kernel.solver import Solver
from banditproof.proofs.kernel.terms import Expr, symbols

HUGE = 10**100
"""A count that cannot be this large is capped."""


def _conjuncts(expr: Expr) -> Iterator[Expr]:
    if z3.is_implies(expr) and z3.is_true(expr.arg(0)):
        yield from _conjuncts(expr.arg(1))
    elif z3.is_and(expr):
        yield from (each for part in expr.children() for each in _conjuncts(part))
    else:
        yield expr


def _premises(proof: Proof) -> Iterator[tuple[str, Expr]]:
    """Each conjunct of a theorem's own premises and of the standing ones, under its words."""
    named = list(proof.origin.statement.premises.items())
    for beneath in closure([proof]):
        named += beneath.origin.statement.conclusions.items() if beneath.assumed else ()
    return ((words, part) for words, premise in named for part in _conjuncts(premise))


def _parted(conclusion: Expr) -> tuple[list[Expr], list[Expr]]:
    """The conjuncts of what a conclusion supposes, and those of what it then asserts."""
    supposed = list[Expr]()
    while z3.is_implies(conclusion):
        supposed += _conjuncts(conclusion.arg(0))
        conclusion = conclusion.arg(1)
    return supposed, list(_conjuncts(conclusion))


def restated(proof: Proof) -> dict[str, str]:
    """Each conclusion that asserts only what is assumed, with the words of that premise."""
    assumed = {part.get_id(): words for words, part in _premises(proof)}
    for lemma, instance in proof.origin.steps[0].known:
        if lemma is not None and lemma.assumed:
            assumed |= {part.get_id(): lemma.name for part in _conjuncts(instance)}
    found = {}
    for words, conclusion in proof.origin.statement.conclusions.items():
        supposed, asserted = _parted(conclusion)
        known = assumed | {part.get_id(): "its antecedent" for part in supposed}
        if all(part.get_id() in known for part in asserted):
            found[words] = known[asserted[0].get_id()]
    return found


def size_limits(proof: Proof, solver: Solver) -> list[str]:
    """The premises that keep some count small, wherever the theorem asserts anything."""
    theory: Signature = proof.origin.signature
    given, printer = [part for _, part in _premises(proof)], Printer(theory, {})
    limits = list[Expr]()
    for conclusion in proof.origin.statement.conclusions.values():
        plain = [p for p in given + _parted(conclusion)[0] if all(map(z3.is_const, symbols(p)))]
        about: dict[int, tuple[Expr, list[Expr]]] = {}
        for part in plain:
            for leaf in symbols(part):
                if leaf.decl().get_id() in theory._counts:
                    about.setdefault(leaf.get_id(), (leaf, []))[1].append(part)
        own = [
            part
            for count, parts in about.values()
            if solver.ask(obligation("a cap", [*plain, count > HUGE], "sat")).status == "unsat"
            for part in parts
            if printer(part) != f"{printer(count)} ≥ 0"
        ]
        if not own:
            return []
        limits += own
    return list(dict.fromkeys(map(printer, limits)))


def is_one_case(proof: Proof) -> bool:
    """Whether it speaks of nothing that is arbitrary."""
    theory: Signature = proof.origin.signature
    formula = proof.origin.statement.formula
    has_variable = any(leaf.decl().get_id() in theory._variable_ids for leaf in symbols(formula))
    return not has_variable and theory._arbitrary.isdisjoint(theory._reached([formula]))
