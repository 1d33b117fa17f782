"""The direct calls give what Z3's own Python methods do."""

import pytest
import z3

from banditproof.proofs.kernel.expressions import applied, children, has_sort, substitute, updated

X, Y, R = z3.Int("x"), z3.Int("y"), z3.Real("r")
F = z3.Function("f", z3.IntSort(), z3.RealSort(), z3.RealSort())
LEAF = z3.Const("leaf", z3.DeclareSort("Leaf"))
TERMS = [X + 2 * Y, F(X, R), z3.If(X < Y, R, 1), z3.And(X > 0, Y == X), z3.Distinct(LEAF, LEAF)]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_a_term_is_taken_apart_and_put_together_as_by_z3(term):
    parts = children(term)
    assert all(ours.eq(theirs) for ours, theirs in zip(parts, term.children(), strict=True))
    assert updated(term, parts).eq(term)
    assert applied(term.decl(), parts).eq(term)
    assert [has_sort(term, sort) for sort in (z3.IntSort(), z3.RealSort(), z3.BoolSort())] == [
        term.sort() == sort for sort in (z3.IntSort(), z3.RealSort(), z3.BoolSort())
    ]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_a_substitution_is_simultaneous(term):
    assert substitute(term, [X, Y], [Y, X + 1]).eq(z3.substitute(term, (X, Y), (Y, X + 1)))


def test_a_substitution_of_the_wrong_length_or_sort_is_refused():
    with pytest.raises(ValueError, match="one new expression for each"):
        substitute(X, [X, Y], [Y])
    with pytest.raises(z3.Z3Exception):
        substitute(X + Y, [X], [X > 0])
