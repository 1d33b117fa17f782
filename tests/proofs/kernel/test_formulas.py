"""A formula, read as a mathematician would read it, means what the solver was given."""

import math
import operator
import re
from dataclasses import asdict
from fractions import Fraction
from typing import NamedTuple

import pytest
import z3
from hypothesis import given, settings, strategies as st

from banditproof.model.rules.arithmetic import floor, ite, maximum, minimum, negation, ratio
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theory, implies
from banditproof.proofs.kernel.explanations.formulas import (
    CUT,
    LONGEST,
    FormulaPrinter,
    short_names,
)
from banditproof.proofs.kernel.explanations.statements import formulas_of
from banditproof.proofs.kernel.terms import Term, lift

THEORY = Theory()
X, Y, Z = THEORY.variables("x y z", INT)
P = THEORY.variable("p", BOOL)


def shown(term):
    return FormulaPrinter(THEORY._signature, {})(term.expr)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ((X + Y) * Z - (X - Y), "(x + y)·z − (x − y)"),
        (ratio(X, Y * Z) > 2, "x/(y·z) > 2"),
        (-1 * X + -3 + 1 * (0 + Y), "−x − 3 + y"),
        (X // (Y + 1), "⌊x/(y + 1)⌋"),
        (minimum(X, maximum(Y, 2)), "min(x, max(y, 2))"),
        (ite(P, X, Y) + 1 != 0, "(if p then x else y) + 1 ≠ 0"),
        (implies(implies(P, X < 0), P), "(p ⟹ x < 0) ⟹ p"),
        ((P | (X > 0)) & True & negation(P), "(p ∨ x > 0) ∧ ¬p"),
        ((X == Y) == P, "x = y ⟺ p"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_notation(term, expected):
    assert shown(term) == expected


LEVELS = [
    {"⟹": lambda a, b: not a or b, "⟺": operator.eq},
    {"∨": operator.or_},
    {"∧": operator.and_},
    {
        "=": operator.eq,
        "≠": operator.ne,
        "<": operator.lt,
        "≤": operator.le,
        ">": operator.gt,
        "≥": operator.ge,
    },
    {"+": operator.add, "−": operator.sub},
    {"·": operator.mul, "/": operator.truediv},
]


class Reader:
    """Evaluates text by the usual order of operations. It shares nothing with the printer."""

    def __init__(self, text, values):
        self.tokens, self.values = [*re.findall(r"#?\w+|\S", text), ""][::-1], values

    def takes(self, token):
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def up_to(self, token):
        value = self.read()
        assert self.tokens.pop() == token
        return value

    def read(self, level=0):
        if level == 0 and self.takes("if"):
            test, then, otherwise = self.up_to("then"), self.up_to("else"), self.read()
            return then if test else otherwise
        if level == len(LEVELS):
            return self.atom()
        value = 0 if "−" in LEVELS[level] and self.tokens[-1] == "−" else self.read(level + 1)
        while self.tokens[-1] in LEVELS[level]:
            value = LEVELS[level][self.tokens.pop()](value, self.read(level + 1))
            assert level not in (0, 3) or self.tokens[-1] not in LEVELS[level], "it is ambiguous"
        return value

    def atom(self):
        match token := self.tokens.pop():
            case "(":
                return self.up_to(")")
            case "⌊":
                return Fraction(math.floor(self.up_to("⌋")))
            case "¬":
                return not self.atom()
            case "min" | "max" if self.takes("("):
                return {"min": min, "max": max}[token](self.up_to(","), self.up_to(")"))
        return Fraction(token) if token.isdigit() else self.values[token]


def value_of(text, values):
    formula, _, named = text.partition(", where ")
    values = {**values, "true": True, "false": False}
    for name, _, part in (each.partition(" = ") for each in named.split("; ") if each):
        values[name] = Reader(part, values).up_to("")
    return Reader(formula, values).up_to("")


def applied(operations, *operands):
    return st.builds(lambda f, *terms: f(*terms), st.sampled_from(operations), *operands)


def numbers(depth):
    leaves = st.sampled_from([X, Y, Z, *(Term(lift(n)) for n in (-2, -1, 0, 1, 3))])
    if not depth:
        return leaves
    smaller = numbers(depth - 1)
    binary = [operator.add, operator.sub, operator.mul, minimum, maximum, lambda a, b: a * b + a]
    binary += [lambda a, b: a // (2 * b + 1), lambda a, b: floor(ratio(a, 2 * b + 1))]
    chosen = applied([ite], conditions(depth - 1), smaller, smaller)
    return leaves | applied(binary, smaller, smaller) | chosen


def conditions(depth):
    leaves = st.sampled_from([P, Term(lift(True)), Term(lift(False))])
    if not depth:
        return leaves
    smaller, sides = conditions(depth - 1), numbers(depth - 1)
    binary = [operator.and_, operator.or_, operator.eq, operator.ne, implies]
    return (
        applied(list(LEVELS[3].values()), sides, sides)
        | applied(binary, smaller, smaller)
        | applied([negation], smaller)
        | applied([ite], smaller, smaller, smaller)
        | leaves
    )


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(numbers(3) | conditions(3), st.tuples(*[st.integers(-5, 5)] * 3), st.booleans())
def test_a_formula_has_the_value_of_its_term(term, xyz, p):
    pairs = zip((X, Y, Z, P), (*xyz, p), strict=True)
    value = z3.simplify(z3.substitute(term.expr, *((v.expr, lift(at)) for v, at in pairs)))
    values = dict(zip("xyzp", (*map(Fraction, xyz), p), strict=True))
    expected = z3.is_true(value) if z3.is_bool(value) else value.as_long()
    assert value_of(shown(term), values) == expected


def test_a_long_part_that_repeats_is_named_once():
    part = sum(k * X * Y for k in range(2, 10))
    text = shown(part * part > part)
    assert text.startswith("#1·#1 > #1, where #1 = 2·x·y + 3·x·y")
    assert value_of(text, {"x": 1, "y": 1}) is True


@pytest.mark.parametrize("grown", [lambda t, k: t * t + k, lambda t, k: (t + k) * X])
def test_a_formula_that_is_too_long_says_that_it_is_cut(grown):
    term = X
    for k in range(2, 400):
        term = grown(term, k)
    assert shown(term).endswith(CUT)
    assert len(shown(term)) <= LONGEST + len(CUT)


def test_a_name_keeps_the_sections_that_tell_it_from_others():
    names = "a$n", "b$n", "n", "a$c$m"
    assert list(short_names(names).values()) == ["a:n", "b:n", "n", "m"]


def test_a_symbol_cannot_pass_for_a_truth_value():
    theory = Theory()
    true, x = theory.variable("true", BOOL), theory.variable("x", INT)
    theorem = theory.prove("it", show=implies(true & (x > 0), true))
    (stated,) = formulas_of([theorem.proof]).theorems
    assert stated.conclusions == {"conclusion": "true′ ∧ x > 0 ⟹ true′"}


class Bill(NamedTuple):
    size: object = REAL
    is_due: object = BOOL


def test_a_statement_comes_with_its_standing_premises_and_the_definitions_that_it_reaches():
    theory = Theory()
    bills, cap = theory.lists("bills", Bill()), theory.constant("cap", REAL)
    charge = theory.abbreviation("charge", [REAL], REAL, lambda size: minimum(size, cap))
    paid = theory.define(
        "paid", [bills], REAL, empty=0, step=lambda f, rest, bill: f(rest) + charge(bill.size)
    )
    theory.define("unused", [COUNT], INT, empty=0, step=lambda this, k: this(k))
    xs, free = theory.variable("xs", bills), theory.assume("nothing is charged", cap == 0)
    theorem = theory.induct("it", on=xs, show={"no gain": paid(xs) <= 0}, using=[free])
    assert asdict(formulas_of([theorem.proof])) == {
        "symbols": ["cap: ℝ"],
        "definitions": [
            "charge(size) := min(size, cap)",
            "paid(bills.empty) := 0",
            "paid(bills.extend(rest, bill.size, bill.is_due)) := paid(rest) + charge(bill.size)",
        ],
        "standing": [
            {
                "name": "nothing is charged",
                "variables": [],
                "premises": {},
                "conclusions": {"nothing is charged": "cap = 0"},
            }
        ],
        "theorems": [
            {
                "name": "it",
                "variables": ["xs: bills"],
                "premises": {},
                "conclusions": {"no gain": "paid(xs) ≤ 0"},
            }
        ],
    }


def test_a_sum_with_no_name_is_written_in_place_with_an_index_of_its_own():
    theory = Theory()
    i, f = theory.variable("i", COUNT), theory.function("f", [INT], REAL)
    inner = theory.define("sum_1", [COUNT], REAL, empty=0, step=lambda s, k: s(k) + (f(k) + 1))
    outer = theory.define("sum_2", [COUNT], REAL, empty=0, step=lambda s, k: s(k) + inner(k))
    offset = theory.define("sum_3", [COUNT], REAL, empty=1, step=lambda s, k: s(k) + f(k))
    formulas = formulas_of([theory.prove("it", show=2 * outer(i) > offset(i)).proof])
    (text,) = formulas.theorems[0].conclusions.values()
    assert text == "2·(Σ[j < i] (Σ[k < j] (f(k) + 1))) > sum_3(i)"
    assert formulas.definitions == [
        "sum_3(0) := 1",
        "sum_3(k + 1) := sum_3(k) + f(k), for k ≥ 0",
    ]
