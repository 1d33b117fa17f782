"""What a claim's theorems say and assume, as formulas that are generated from the terms."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypedDict

import z3

from banditproof.proofs.kernel.explanations.formulas import Printer, short_names
from banditproof.proofs.kernel.kinds import Structure
from banditproof.proofs.kernel.proof import Proof, closure
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.terms import Expr, conjunction, symbols

_SORTS = {"Int": "ℤ", "Real": "ℝ", "Bool": "Bool"}


class Stated(TypedDict):
    name: str
    variables: list[str]
    premises: dict[str, str]
    conclusions: dict[str, str]


class Formulas(TypedDict):
    symbols: list[str]
    """The constants and functions that are arbitrary, with their kinds."""
    definitions: list[str]
    standing: list[Stated]
    theorems: list[Stated]


def stem(head: Expr) -> str:
    """The name that the proof gave, without the field of a record."""
    return str(head.name()[1:].partition(".")[0])


def formulas_of(proofs: Sequence[Proof]) -> Formulas:
    """For the theorems of one theory, with each standing premise beneath them."""
    theory: Signature = proofs[0].origin.signature
    standing = [proof for proof in closure(proofs) if proof.assumed]
    reached = theory._reached(proof.origin.statement.formula for proof in [*standing, *proofs])
    heads: list[Expr] = [head for key, head in theory._fixed.items() if key in reached]
    fixed = short_names(dict.fromkeys(map(stem, heads)))
    plain = Printer(theory, fixed)
    return {
        "symbols": [_typed(plain, head) for head in heads if head.get_id() in theory._arbitrary],
        "definitions": [
            line
            for head in heads
            if plain.inlined(head) is None
            for line in _equations(theory, fixed, head)
        ],
        "standing": [_stated(proof, fixed) for proof in standing],
        "theorems": [_stated(proof, fixed) for proof in proofs],
    }


def _typed(printer: Printer, head: Expr) -> str:
    sorts = [*map(head.domain, range(head.arity())), head.range()]
    *takes, returns = (_SORTS.get(s.name()) or s.name()[1:].rpartition("$")[2] for s in sorts)
    return f"{printer.name(head)}: {' × '.join(takes)}{' → ' * bool(takes)}{returns}"


def _apart(fixed: dict[str, str], wishes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The names of the fixed symbols, and local ones that differ from those and from each other."""
    names = dict(fixed)
    for full, wish in dict(wishes).items():
        while wish in names.values():
            wish += "′"
        names[full] = wish
    return names


def _stated(proof: Proof, fixed: dict[str, str]) -> Stated:
    theory, statement = proof.origin.signature, proof.origin.statement
    used = {call.decl().get_id() for call in symbols(statement.formula)}
    variables = [leaf.decl() for key, leaf in theory._variable_ids.items() if key in used]
    printer = Printer(theory, _apart(fixed, short_names(map(stem, variables)).items()))
    return {
        "name": proof.name,
        "variables": [_typed(printer, head) for head in variables],
        "premises": {words: printer(each) for words, each in statement.premises.items()},
        "conclusions": {words: printer(each) for words, each in statement.conclusions.items()},
    }


def _equations(theory: Signature, fixed: dict[str, str], head: Expr) -> Iterator[str]:
    printer = Printer(theory, _apart(fixed, theory._parameters.get(stem(head), {}).items()))

    def equation(arguments: Sequence[Expr], value: Expr) -> str:
        return f"{printer(head(*arguments))} := {printer(value)}"

    if meaning := theory._abbreviations.get(head.get_id()):
        yield equation(meaning.parameters, meaning.body)
    elif rule := theory._recursions.get(head.get_id()):
        shape, fields = rule.shape, rule.fields
        built = shape.constructor(*fields) if isinstance(shape, Structure) else fields[0] + 1
        yield equation([rule.shape.empty.expr, *rule.parameters], rule.empty)
        yield equation([built, *rule.parameters], rule.step)


def _conjuncts(expr: Expr) -> Iterator[Expr]:
    for part in expr.children() if z3.is_and(expr) else ():
        yield from _conjuncts(part)
    if not z3.is_and(expr):
        yield expr


def _premises(proof: Proof) -> Iterator[tuple[str, Expr]]:
    """Each conjunct of a theorem's own premises and of the standing ones, under its words."""
    named = list(proof.origin.statement.premises.items())
    for beneath in closure([proof]):
        named += beneath.origin.statement.conclusions.items() if beneath.assumed else ()
    return ((words, part) for words, premise in named for part in _conjuncts(premise))


def restated_premise(proof: Proof) -> str | None:
    """If a theorem concludes nothing but what it assumes, word for word: that premise's words."""
    assumed = {part.get_id(): words for words, part in _premises(proof)}
    shown = conjunction(proof.origin.statement.conclusions.values())
    found = [assumed.get(part.get_id()) for part in _conjuncts(shown)]
    return None if None in found else found[0]


def size_limits(proofs: Sequence[Proof]) -> list[str]:
    """The premises of every one of these theorems that keep a count below some numeral."""
    theory: Signature = proofs[0].origin.signature

    def is_limit(part: Expr) -> bool:
        is_below, is_above = z3.is_le(part) or z3.is_lt(part), z3.is_ge(part) or z3.is_gt(part)
        if not (is_below or is_above or z3.is_eq(part)):
            return False
        sides = part.children()
        orders = [sides] * (not is_above) + [sides[::-1]] * (not is_below)
        return any(a.decl().get_id() in theory._counts and z3.is_int_value(b) for a, b in orders)

    printer = Printer(theory, {})
    each = [[printer(part) for _, part in _premises(proof) if is_limit(part)] for proof in proofs]
    return list(dict.fromkeys(limit for limits in each for limit in limits)) if all(each) else []
