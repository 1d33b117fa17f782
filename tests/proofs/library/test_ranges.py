"""Inline sums unfold to what Python computes, and their lemmas prove what is true and no more."""

import pytest
from proving import verdict

from banditproof.model.rules.arithmetic import ite
from banditproof.proofs.kernel import COUNT, INT, REAL, Theory
from banditproof.proofs.library.ranges import Ranges


class Bench:
    def __init__(self, solver):
        self.theory, self.solver = Theory(), solver
        self.ranges = Ranges(self.theory)
        self.n, self.m = self.theory.variables("n m", COUNT)
        self.k, self.c = self.theory.variable("k", INT), self.theory.variable("c", REAL)
        self.f = self.theory.function("f", [INT], REAL)
        self.g = self.theory.function("g", [INT, INT], REAL)

    def proves(self, claim, *facts):
        given = {"counts": (self.n >= 0) & (self.m >= 0)}
        theorem = self.theory.prove("it", given=given, show=claim, using=facts)
        return verdict(theorem, solver=self.solver) == "proved"


@pytest.fixture
def b(solver):
    return Bench(solver)


def test_a_nested_sum_has_the_value_that_python_gives(b):
    total = b.ranges.over(4)(lambda i: b.ranges.over(i)(lambda j: i * j + 1))
    expected = sum(i * j + 1 for i in range(4) for j in range(i))
    assert b.proves(total == expected)
    assert not b.proves(total == expected + 1)


def test_an_instance_of_a_theorem_is_about_the_sum_that_is_written_with_that_value(b):
    def total(k):
        return b.ranges.over(b.n)(lambda i: b.g(i, k) * b.g(i, k))

    signs = b.theory.induct("squares", on=b.n, show=total(b.k) >= 0)
    assert b.proves(total(b.m + 2) >= 0, signs.at(k=b.m + 2))
    assert not b.proves(total(b.m + 2) >= 0, signs.at(k=b.m + 1))


@pytest.mark.parametrize(("shift", "is_true"), [(0, True), (1, True), (-1, False)])
def test_sums_compare_as_their_terms_do(b, shift, is_true):
    def claim(total):
        return total(lambda i: b.c * b.f(i) + shift) >= b.c * total(b.f)

    some = b.ranges.over(b.n)
    assert b.proves(claim(some), *some.termwise(claim)) == is_true


def test_a_weighted_inequality_needs_weights_that_are_not_negative(b):
    def claim(total):
        return total(lambda i: b.f(i) + 1) >= total(b.f)

    for weight, is_true in (lambda i: b.g(i, 0), False), (lambda i: b.f(i) * b.f(i), True):
        some = b.ranges.over(b.n, weight)
        assert b.proves(claim(some), *some.termwise(claim)) == is_true


def test_a_sum_with_one_term_is_that_term_only_within_the_range(b):
    some = b.ranges.over(b.n)
    total, fact = some(lambda i: ite(i == b.k, b.f(i), 0)), some.picks(b.f, b.k)
    assert b.proves(total == ite(some.has(b.k), b.f(b.k), 0), fact)
    assert not b.proves(total == b.f(b.k), fact)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_two_orders_of_a_double_sum_agree(b, weighted):
    rows, columns = b.ranges.over(b.n), b.ranges.over(b.m, b.f if weighted else None)
    by_rows = rows(lambda i: columns(lambda j: b.g(i, j)))
    by_columns = columns(lambda j: rows(lambda i: b.g(i, j)))
    assert b.proves(by_rows == by_columns, rows.swaps(columns, b.g))
    assert not b.proves(by_rows == by_columns)


def test_every_is_shown_from_one_index_and_used_at_one(b):
    some, is_low = b.ranges.over(b.n), lambda i: b.f(i) <= b.c
    assert b.proves(some.every(lambda i: i < b.n), *some.throughout(lambda i: i < b.n))
    assert not b.proves(some.every(lambda i: i > 0), *some.throughout(lambda i: i > 0))
    used = ite(some.every(is_low), is_low(b.k), True)
    assert b.proves(ite(some.has(b.k), used, True), some.one_of(is_low, b.k))
    assert not b.proves(used, some.one_of(is_low, b.k))
