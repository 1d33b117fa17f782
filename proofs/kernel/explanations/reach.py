"""Where a theorem says less than it seems to: it repeats a premise, or keeps a size small."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import z3

from banditproof.proofs.kernel.example_search import meet
from banditproof.proofs.kernel.explanations.formulas import Printer
from banditproof.proofs.kernel.expressions import substitute
from banditproof.proofs.kernel.proof import Proof, closure
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.smtlib import obligation
from banditproof.proofs.kernel.solver import Solver
from banditproof.proofs.kernel.terms import Expr, KernelError, conjunction, symbols
from banditproof.proofs.kernel.vacuity import Demand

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


def _subjects(theory: Signature, expr: Expr) -> list[Expr]:
    """What each call of a definition recurses on, within abbreviations too."""
    found = dict[int, Expr]()
    for call in symbols(expr):
        if (key := call.decl().get_id()) in theory._recursions:
            found[call.arg(0).get_id()] = call.arg(0)
        elif meaning := theory._visible.get(key):
            body = substitute(meaning.body, meaning.parameters, call.children())
            found |= {each.get_id(): each for each in _subjects(theory, body)}
    return list(found.values())


def _is_plain(expr: Expr) -> bool:
    return all(map(z3.is_const, symbols(expr)))


class Caps(NamedTuple):
    premises: list[str]
    """Those that keep some size small."""
    is_total: bool
    """Whether they do so for every size."""


def caps(proof: Proof, solver: Solver) -> dict[str, Caps]:
    """For each conclusion that has any. A size is a count, or what a definition recurses on."""
    found = {}
    for words, conclusion in proof.origin.statement.conclusions.items():
        parts = [_caps_on(proof, part, solver) for part in _conjuncts(conclusion)]
        if premises := list(dict.fromkeys(each for part in parts for each in part.premises)):
            found[words] = Caps(premises, all(part.is_total for part in parts))
    return found


def _caps_on(proof: Proof, conclusion: Expr, solver: Solver) -> Caps:
    theory: Signature = proof.origin.signature
    printer, (supposed, asserted) = Printer(theory, {}), _parted(conclusion)
    if len(asserted) == 1 and z3.is_or(asserted[0]):
        supposed += map(z3.Not, asserted[0].children()[:-1])
    known = [*(part for _, part in _premises(proof)), *supposed]
    plain = list(filter(_is_plain, map(theory._unfold, known)))
    stated = conjunction([*proof.origin.statement.premises.values(), conclusion])
    counts = (each for each in symbols(conjunction([stated, *plain])) if _is_count(theory, each))
    sizes = {each.get_id(): each for each in (*counts, *_subjects(theory, stated))}.values()
    free = [size for size in sizes if not z3.is_int_value(z3.simplify(size))]
    if sizes and not free:
        return Caps([f"the size is {' or '.join(map(printer, sizes))}"], True)
    small = [size for size in free if z3.is_int(size) and _is_small(size, plain, solver)]
    limits = [each for each in map(printer, _linked(small, plain)) if not each.endswith(" ≥ 0")]
    return Caps(limits, bool(limits) and len(small) == len(free))


def _linked(sizes: list[Expr], premises: list[Expr]) -> list[Expr]:
    """The premises that share a symbol with these sizes, or with another such premise."""
    leaves = {leaf.get_id() for size in sizes for leaf in symbols(size)}
    found = [each for each in premises if any(e.get_id() in leaves for e in symbols(each))]
    is_closed = all(leaf.get_id() in leaves for each in found for leaf in symbols(each))
    return found if is_closed else _linked([*sizes, *found], premises)


def _is_count(theory: Signature, leaf: Expr) -> bool:
    return leaf.decl().get_id() in theory._counts


def _is_small(size: Expr, premises: list[Expr], solver: Solver) -> bool:
    question = obligation("a cap", [*premises, size > HUGE], "sat")
    return _is_plain(size) and solver.ask(question).status == "unsat"


def empty_sizes(proof: Proof, solver: Solver) -> tuple[list[str], bool]:
    """What it recurses on that is empty in every example found, and whether that is all of it."""
    theory: Signature = proof.origin.signature
    statement = proof.origin.statement
    standing = [each.origin.statement.formula for each in closure([proof]) if each.assumed]
    subjects = [each for each in _subjects(theory, statement.formula) if list(symbols(each))]
    empty = []
    for subject in subjects if standing or statement.premises else ():
        shape = theory._shapes.get(subject.sort().get_id())
        filled = subject >= 1 if shape is None else z3.Not(subject == shape.empty.expr)
        condition = conjunction([*statement.premises.values(), filled])
        with suppress(KernelError):
            demand = Demand("a size", theory, standing, [(proof.origin, condition)])
            if meet(demand, solver)[1].status == "unsat":
                empty.append(Printer(theory, {})(subject))
    return empty, bool(empty) and len(empty) == len(subjects)


def is_one_case(proof: Proof) -> bool:
    """Whether it speaks of nothing that is arbitrary."""
    theory: Signature = proof.origin.signature
    formula = proof.origin.statement.formula
    has_variable = any(leaf.decl().get_id() in theory._variable_ids for leaf in symbols(formula))
    return not has_variable and theory._arbitrary.isdisjoint(theory._reached([formula]))
