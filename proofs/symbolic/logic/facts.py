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
    Monomial,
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
    Counts,
    Runs,
    added,
)

EVERY_SETTING = every([HORIZON >= 1, DELAY >= 0, END >= 1, END <= HORIZON + 1, UNIT >= 1])

Premises: TypeAlias = Callable[[Sequence[Atom]], Iterable[Formula]]
"""What a contract's own premises say of these atoms."""


def facts_about(nodes: Sequence[Node], premises: Premises = lambda _: ()) -> list[Formula]:
    has_arms = any(atom.op in COUNTS and atom.args[1:] for atom in atoms(*nodes))
    facts = [EVERY_SETTING, *_defining(atoms(*nodes) if has_arms else atoms(*nodes, TOTAL))]
    facts += premises(atoms(*nodes, *facts))
    facts += _defining(atoms(*facts))
    known = atoms(*nodes, *facts)
    for function in COUNTS:
        facts += _about_counts(function, [atom for atom in known if atom.op == function])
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
            total = apply("original", END - 1, *args[1:])
            fact = schemas.count_is_within(args[0], value) & (value <= total)
        case "result" | "count":
            fact = schemas.count_is_within(args[0], value)
        case "played_at":
            runs = Runs(*(arms.constant for arms in args[1:]))
            total, before, at = (added(runs.asked(step)) for step in (END - 1, value - 1, value))
            fact = schemas.count_rises_there(args[0], total, before, at)
        case "outcome":
            fact = value >= 0
        case "quotient":
            fact = schemas.quotient_rounds_down(args[0], args[1], value)
        case "power":
            fact = schemas.power_is_large(args[0], value)
        case "bits":
            fact = schemas.bits_are_enough(args[0], value, apply("power", value))
        case "reach":
            start, limit, delay, *deposits = args
            fact = is_reach(Runs(len(deposits), delay), start, tuple(deposits), limit, value)
    return fact


def is_reach(runs: Runs, start: Term, deposits: Counts, limit: Term, step: Term) -> Formula:
    """The summary of a clock's `run`, which `system.clock_lemma` proves of its source."""
    was_fed, starves = ~runs.is_starved(step - 1, deposits), runs.is_starved(step, deposits)
    return schemas.clock_stops_there(start, limit, step, was_fed, starves)  # type: ignore[no-any-return]


def _about_counts(who: str, known: Sequence[Atom]) -> Iterator[Formula]:
    """A run plays one arm at a time, so the sum of its arms' counts is a count too."""
    steps = dict.fromkeys(atom.args[0] for atom in known)
    arms = 1 + max((arm.constant for atom in known for arm in atom.args[1:]), default=-1)
    for step in steps if arms else ():
        each = _of_each_arm(who, step, arms)
        yield from (*_defining(atoms(*each)), schemas.count_is_within(step, added(each)))
    yield from (_grows_slowly(who, u, v, arms) for u, v in permutations(steps, 2))


def _of_each_arm(who: str, step: Term, arms: int) -> list[Term]:
    """With 0 arms, the count that names none."""
    return [apply(who, step, arm) for arm in range(arms)] or [apply(who, step)]


@cache
def _grows_slowly(who: str, u: Term, v: Term, arms: int) -> Formula:
    at_u, at_v = _of_each_arm(who, u, arms), _of_each_arm(who, v, arms)
    pairs = *zip(at_u, at_v, strict=True), (added(at_u), added(at_v))
    return every(schemas.counts_grow_slowly(u, v, *pair) for pair in pairs)


def _about_products(nodes: Iterable[Node]) -> Iterator[Formula]:
    """Two multiples of one factor are ordered as their other factors are."""
    others: dict[Atom, dict[Term, None]] = {}
    for monomial in dict.fromkeys(each for node in nodes for each in _products_in(node)):
        for place, factor in enumerate(monomial):
            rest = of_monomial(monomial[:place] + monomial[place + 1 :])
            others.setdefault(factor, {term(0): None})[rest] = None
    for factor, multiples in others.items():
        yield from (_ordered(of_monomial((factor,)), *pair) for pair in combinations(multiples, 2))


@cache
def _products_in(node: Node) -> tuple[Monomial, ...]:
    sums = (each for each in within(node) if isinstance(each, Term))
    return tuple(monomial for each in sums for monomial, _ in each.args if monomial[1:])


@cache
def _ordered(factor: Term, first: Term, second: Term) -> Formula:
    gaps = (second - first + shift for shift in range(-2, 3))
    return every(schemas.product_has_its_sign(gap, factor, gap * factor) for gap in gaps)


ANY_FUNCTION = "(declare-fun times (Int Int) Int)\n"
MULTIPLICATION = "(define-fun times ((a Int) (b Int)) Int (* a b))\n"
"""What a product may be to a solver. A proof takes the first, and so stays linear."""


def declarations(nodes: Iterable[Node], times: str = ANY_FUNCTION) -> str:
    lines = dict.fromkeys([times])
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
