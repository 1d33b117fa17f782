"""Theorems that conclude only what they assume. Terms are compared as they are written."""

from collections.abc import Iterator

import z3

from banditproof.proofs.kernel.nodes import Expr
from banditproof.proofs.kernel.proof import Proof, closure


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
        if lemma is None or not lemma.assumed:
            continue
        for part in _conjuncts(instance):
            guard, asserted = _parted(part)
            if all(each.get_id() in assumed for each in guard):
                assumed |= {each.get_id(): lemma.name for each in asserted}
    found = {}
    for words, conclusion in proof.origin.statement.conclusions.items():
        supposed, asserted = _parted(conclusion)
        known = assumed | {part.get_id(): "its antecedent" for part in supposed}
        if all(part.get_id() in known for part in asserted):
            found[words] = known[asserted[0].get_id()]
    return found
