"""Write a question for a solver, with the background facts about each term that is in it.

There are no quantifiers. Each fact is stated for just those terms, or pairs of them, that occur.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import TypeAlias

from banditproof.proofs.symbolic.logic import schemas
from banditproof.proofs.symbolic.logic.terms import (
    BUILT_IN,
    TRUE,
    Atom,
    Formula,
    Node,
    Term,
    apply,
    atoms,
    every,
    of_monomial,
    spelled_out,
    symbol,
    term,
    within,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    COUNTS,
    DELAY,
    END,
    HORIZON,
    TOTAL,
    UNIT,
    asked,
    is_starved,
)

EVERY_SETTING = every([HORIZON >= 1, DELAY >= 0, END >= 1, END <= HORIZON + 1, UNIT >= 1])

Premises: TypeAlias = Callable[[Sequence[Atom]], Iterable[Formula]]
"""What a contract's own premises say of these atoms."""


def facts_about(nodes: Sequence[Node], premises: Premises = lambda _: ()) -> list[Formula]:
    facts = [EVERY_SETTING, *_defining(atoms(*nodes, TOTAL))]
    facts += premises(atoms(*nodes, *facts))
    facts += _defining(atoms(*facts))
    known = atoms(*nodes, *facts)
    for function in COUNTS:
        steps = [atom.args[0] for atom in known if atom.op == function]
        facts += (_grows_slowly(function, u, v) for u, v in permutations(steps, 2))
    exponents = [atom.args[0] for atom in known if atom.op == "power"]
    for x, y in permutations(exponents, 2):
        facts.append(schemas.powers_double(x, y, apply("power", x), apply("power", y)))
    facts += _about_products([*nodes, *facts])
    return [fact for fact in dict.fromkeys(facts) if fact is not TRUE]


def _defining(known: Iterable[Atom]) -> Iterator[Formula]:
    for atom in known:
        yield (fact := _definition(atom))
        yield from map(_definition, atoms(fact))


@cache
def _definition(atom: Atom) -> Formula:
    value, args = of_monomial((atom,)), atom.args
    fact: Formula = TRUE
    match atom.op:
        case "original":
            fact = schemas.count_is_within(args[0], value) & (value <= TOTAL)
        case "result" | "count":
            fact = schemas.count_is_within(args[0], value)
        case "played_at":
            fact = schemas.count_rises_there(args[0], TOTAL, asked(value - 1), asked(value))
        case "outcome":
            fact = value >= 0
        case "quotient":
            fact = schemas.quotient_rounds_down(args[0], args[1], value)
        case "power":
            fact = schemas.power_is_large(args[0], value)
        case "bits":
            fact = schemas.bits_are_enough(args[0], value, apply("power", value))
        case "reach":
            fact = is_reach(args[0], args[1], args[2], value)
    return fact


def is_reach(start: Term, deposits: Term, limit: Term, step: Term) -> Formula:
    """The summary of `VirtualClock.run`, which `system.clock_lemma` proves of its source."""
    was_fed, starves = ~is_starved(step - 1, deposits), is_starved(step, deposits)
    return schemas.clock_stops_there(start, limit, step, was_fed, starves)  # type: ignore[no-any-return]


@cache
def _grows_slowly(function: str, u: Term, v: Term) -> Formula:
    return schemas.counts_grow_slowly(u, v, apply(function, u), apply(function, v))  # type: ignore[no-any-return]


def _about_products(nodes: Iterable[Node]) -> Iterator[Formula]:
    """Two multiples of one factor are ordered as their other factors are."""
    sums = dict.fromkeys(each for node in nodes for each in within(node) if isinstance(each, Term))
    others: dict[Atom, dict[Term, None]] = {}
    for monomial in dict.fromkeys(m for each in sums for m, _ in each.args if m[1:]):
        for place, factor in enumerate(monomial):
            rest = of_monomial(monomial[:place] + monomial[place + 1 :])
            others.setdefault(factor, {term(0): None})[rest] = None
    for factor, multiples in others.items():
        yield from (_ordered(of_monomial((factor,)), *pair) for pair in combinations(multiples, 2))


@cache
def _ordered(factor: Term, first: Term, second: Term) -> Formula:
    gaps = (second - first + shift for shift in range(-2, 3))
    return every(schemas.product_has_its_sign(gap, factor, gap * factor) for gap in gaps)


def declarations(nodes: Iterable[Node]) -> str:
    lines = dict.fromkeys(["(declare-fun times (Int Int) Int)\n"])
    for atom in atoms(*nodes):
        name, arity = (atom.text, 0) if atom.op == "count" else (symbol(atom.op), len(atom.args))
        if atom.op not in BUILT_IN:
            lines[f"(declare-fun {name} ({' '.join(['Int'] * arity)}) Int)\n"] = None
        if atom.op != "count" and atom.text != (text := spelled_out(atom.op, atom.args)):
            lines[f"(define-fun {atom.text} () Int {text})\n"] = None
    return "".join(lines)


def script(formulas: Sequence[Formula], others: Sequence[Node] = ()) -> str:
    """Declares what is in the formulas or the others, and asserts the formulas."""
    return declarations([*formulas, *others]) + "".join(f"(assert {each})\n" for each in formulas)
