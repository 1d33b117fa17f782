"""Nodes give what Z3's own methods do."""

import pytest
import z3

from banditproof.proofs.kernel import nodes
from banditproof.proofs.kernel.nodes import node_of, substitute

X, Y, R = z3.Int("x"), z3.Int("y"), z3.Real("r")
F = z3.Function("f", z3.IntSort(), z3.RealSort(), z3.RealSort())
LEAF = z3.Const("leaf", z3.DeclareSort("Leaf"))
TERMS = [
    X + 2 * Y,
    F(X, R),
    z3.If(X < Y, R, 1),
    z3.And(X > 0, Y == X),
    z3.And(X > 0, z3.And(Y == X, X > 1), z3.Sum(X, Y, X) - Y - X > 3),
    z3.Distinct(LEAF, LEAF),
]


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_a_term_is_taken_apart_and_put_together_as_by_z3(term):
    node = node_of(term)
    assert [child.expr.get_id() for child in node.children] == [c.get_id() for c in term.children()]
    assert (node.head.id, node.head.kind) == (term.decl().get_id(), term.decl().kind())
    assert node.head.sort == term.sort().get_id()
    assert node.with_children(node.children).expr.eq(term)


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_a_substitution_is_simultaneous_and_gives_the_one_node_of_its_result(term):
    ours = node_of(term).replacing(map(node_of, [X, Y]), map(node_of, [Y, X + 1]))
    theirs = z3.substitute(term, (X, Y), (Y, X + 1))
    assert node_of(theirs) is ours
    assert substitute(term, [X, Y], [Y, 7 * X]).eq(z3.substitute(term, (X, Y), (Y, 7 * X)))


def test_a_substitution_of_the_wrong_length_or_sort_is_refused():
    with pytest.raises(ValueError, match="shorter"):
        substitute(X, [X, Y], [Y])
    for other in X > 0, R:
        with pytest.raises(TypeError, match="keep each sort"):
            substitute(X + Y, [X], [other])


def test_a_term_that_takes_the_id_of_a_freed_one_does_not_take_its_node(monkeypatch):
    monkeypatch.setattr(nodes, "_RECENT", nodes.deque(maxlen=1))
    ids = []
    for k in range(1000, 1050):
        function = z3.Function(f"f{k}", z3.IntSort(), z3.IntSort())
        assert str(substitute(function(X) + k, [X], [Y])) == f"f{k}(y) + {k}"
        ids.append(function.get_id())
    assert len(set(ids)) < len(ids)
