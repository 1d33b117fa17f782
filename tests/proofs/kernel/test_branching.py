"""Code that is run on terms must do what Python does with it on numbers, or be refused."""

from fractions import Fraction
from itertools import count, product
from typing import NamedTuple

import pytest
import z3

from banditproof.model import InputError, Setting, exact, rational
from banditproof.model.rules.arithmetic import ratio
from banditproof.proofs.kernel import INT, KernelError, Theory
from banditproof.proofs.kernel.branching import branched, merged
from banditproof.proofs.kernel.terms import lift

X, Y = Theory().variables("x y", INT)


class Pair(NamedTuple):
    first: object
    second: object


def nested(x, y):
    if x > y:
        return Pair(x, (1, x > 2)) if y else Pair(-x, (2, True))
    return Pair(max(x, y, 1), (3 if x > y or x == -1 else min(x, 0), not x))


def counting(x, y):
    return x + (y > 0) - (x < y) * 2 + ((x > 0) + (y > 0)) + True + (x in (1, y))


def refusing(x, y):
    if x < -1:
        raise InputError("too small")
    if 0 < x <= y:
        if x == 2:
            raise InputError("two")
        return rational("1/2")
    return y


def looping(x, y):
    for rounds in range(3):
        if x + rounds >= y:
            break
    return rounds


def dividing(x, y):
    return x // y, x % y, 7 % y, ratio(y, x)


def validating(x, y):
    setting = Setting(x, y + 1)
    return setting.horizon, setting.delay, exact.probability(exact.positive(ratio(x, 2), "c"), "c")


def at(value, x, y):
    if isinstance(value, tuple):
        return tuple(at(item, x, y) for item in value)
    expr = z3.simplify(z3.substitute(lift(value), (X.expr, lift(x)), (Y.expr, lift(y))))
    return z3.is_true(expr) if z3.is_bool(expr) else Fraction(expr.as_string())


@pytest.mark.parametrize("code", [nested, counting, refusing, looping, dividing, validating])
def test_it_agrees_with_python(code):
    value, raises = branched(lambda: code(X, Y))
    for x, y in product(range(-3, 4), repeat=2):
        try:
            expected = code(x, y)
        except (InputError, ZeroDivisionError):
            assert at(raises, x, y)
        else:
            assert (at(raises, x, y), at(value, x, y)) == (False, expected)


def test_a_record_keeps_its_type():
    assert type(merged(lambda: nested(X, Y))) is Pair


def test_one_run_may_be_inside_another():
    value = merged(lambda: merged(lambda: max(X, Y)) if X > 0 else min(X, Y))
    assert [at(value, *pair) for pair in [(1, 2), (3, 2), (0, 2), (0, -1)]] == [2, 3, 0, -1]


def endless():
    x = X
    while x > 0:
        x -= 1
    return x


def impure(ask):
    calls = count()
    return lambda: 1 if ask(next(calls)) else 0


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (endless, "loop on a term"),
        (lambda: sum(1 for n in range(12) if n < X), "paths"),
        (impure(lambda calls: calls < X), "asks something else"),
        (impure(lambda calls: calls or X > 0), "asks less"),
        (lambda: None if X else 1, "must return terms"),
        (lambda: 0.5, "must return terms"),
        (lambda: (1, 2) if X else Pair(1, 2), "differ in form"),
        (lambda: (1, 2) if X else (1,), "differ in form"),
        (lambda: True if X else 2, "sort"),
        (lambda: X + 0.5 if X else X, "inexact"),
        (lambda: exact.whole(ratio(X, 2), "n"), "every path"),
        (lambda: refusing(X, Y), "use branched"),
        (lambda: X / Y, "two integers"),
    ],
)
def test_what_it_cannot_follow_is_refused(code, words):
    with pytest.raises(KernelError, match=words):
        merged(code)


def test_another_exception_is_a_fault_and_leaves_terms_undecided():
    with pytest.raises(IndexError):
        branched(lambda: ()[0] if X else 0)
    with pytest.raises(KernelError, match="neither true nor false"):
        bool(X > 0)
    with pytest.raises(KernelError):
        X + (Y > 0)
