"""A rule must mean the same on terms as on numbers, or refuse to run."""

import operator
from fractions import Fraction
from itertools import product

import pytest
import z3
from hypothesis import given, strategies as st
from seeding import seeded

from banditproof.model import InputError, rational
from banditproof.model.rules.arithmetic import (
    ceiling,
    floor,
    ite,
    maximum,
    minimum,
    negation,
    ratio,
)
from banditproof.proofs.kernel import BOOL, INT, REAL, KernelError, Theory, all_of, implies
from banditproof.proofs.kernel.nodes import symbols
from banditproof.proofs.kernel.terms import Term, lift

INTEGERS = st.integers(-9, 9)
NUMBERS = INTEGERS | st.fractions(-9, 9, max_denominator=5).map(rational)
COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


def value_of(term):
    expr = z3.simplify(term.expr)
    return z3.is_true(expr) if z3.is_bool(expr) else Fraction(expr.as_string())


def agrees(operation, first, second):
    symbolic = [(Term(lift(first)), second), (first, Term(lift(second)))]
    return [value_of(operation(*pair)) for pair in symbolic] == [operation(first, second)] * 2


@pytest.mark.parametrize(
    "operation", [operator.add, operator.sub, operator.mul, minimum, maximum, *COMPARISONS]
)
@seeded(40)
@given(NUMBERS, NUMBERS)
def test_arithmetic_agrees_with_python(operation, first, second):
    assert agrees(operation, first, second)


@seeded(150)
@given(INTEGERS, INTEGERS.filter(bool))
def test_floor_division_agrees_with_python_for_every_sign(first, second):
    assert agrees(operator.floordiv, first, second)


@seeded(60)
@given(NUMBERS, NUMBERS.filter(bool))
def test_a_ratio_is_exact_even_for_integers(first, second):
    assert agrees(ratio, first, second)


@pytest.mark.parametrize("operation", [floor, ceiling, operator.neg])
@seeded(40)
@given(NUMBERS)
def test_rounding_agrees_with_python(operation, number):
    assert value_of(operation(Term(lift(number)))) == operation(number)


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("second", [False, True])
def test_logic_agrees_with_python(first, second):
    assert agrees(operator.and_, first, second)
    assert agrees(operator.or_, first, second)
    assert value_of(negation(Term(lift(first)))) == (not first)
    assert value_of(ite(Term(lift(first)), 3, rational("1/2"))) == (3 if first else Fraction(1, 2))


def test_a_numeral_may_be_longer_than_python_will_print():
    huge = 10**5000
    assert value_of(Term(lift(huge + 1)) - huge) == 1
    assert value_of(Term(lift(rational(1) / huge)) * huge) == 1


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda n, x, p: 1 if n == 0 else 2, "neither true nor false"),
        (lambda n, x, p: 0 < n < 5, "neither true nor false"),
        (lambda n, x, p: min(n, 3), "neither true nor false"),
        (lambda n, x, p: p and n > 0, "neither true nor false"),
        (lambda n, x, p: n / 2, "ratio"),
        (lambda n, x, p: 1 / n, "ratio"),
        (lambda n, x, p: x // 2, "two integers"),
        (lambda n, x, p: n + p, "sort"),
        (lambda n, x, p: x + p, "sort"),
        (lambda n, x, p: p + p, "not a number"),
        (lambda n, x, p: n & 1, "sort"),
        (lambda n, x, p: ite(n, 1, 2), "sort"),
    ],
)
def test_what_would_be_misread_is_refused(misuse, message):
    theory = Theory()
    with pytest.raises(KernelError, match=message):
        misuse(theory.variable("n", INT), theory.variable("x", REAL), theory.variable("p", BOOL))


def test_a_float_is_refused():
    with pytest.raises(InputError, match=r"^a number in a term is the float .* inexact"):
        Theory().variable("x", REAL) * (1 / 3)


@pytest.mark.parametrize("size", range(4))
def test_all_of_agrees_with_python(size):
    for truths in product([False, True], repeat=size):
        assert value_of(all_of(*truths)) == all(truths)


def test_implies_is_false_only_from_true_to_false():
    for first, second in product([False, True], repeat=2):
        assert value_of(implies(first, second)) == (first <= second)


def test_a_term_knows_whether_it_is_whole_and_shows_itself():
    n, x = Theory().variable("n", INT), Theory().variable("x", REAL)
    assert [each.is_integer for each in (n, x, n + x, floor(x))] == [True, False, False, True]
    assert repr(n + 1) == "Term(_n + 1)"


def test_each_symbol_is_visited_once_however_often_it_is_shared():
    term = x = Theory().variable("x", INT)
    for _ in range(3):
        term = term + term
    assert [each.get_id() for each in symbols(term.expr)] == [x.expr.get_id()]


def test_one_condition_is_its_own_conjunction():
    """SMT-LIB's `and` takes two or more."""
    p = Theory().variable("p", BOOL)
    assert all_of(p).expr.eq(p.expr)
