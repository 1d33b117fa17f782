"""Neither Python's own truth values nor objects made by hand pass for the kernel's."""

import copy
from dataclasses import replace

import pytest

from banditproof.proofs.kernel import INT, KernelError, Proof, Theorem, Theory, check, implies
from banditproof.proofs.kernel.checking import claimed
from banditproof.proofs.kernel.theory import Fact


@pytest.fixture
def theory():
    return Theory()


@pytest.fixture
def x(theory):
    return theory.variable("x", INT)


@pytest.mark.parametrize(
    "compare", [lambda f, g, x: f != g, lambda f, g, x: f == f, lambda f, g, x: x != f]
)
def test_functions_cannot_be_compared(theory, x, compare):
    f, g = (theory.function(name, [INT], INT) for name in "fg")
    with pytest.raises(KernelError, match="a Function is not a term"):
        compare(f, g, x)


@pytest.mark.parametrize(
    "show",
    [
        lambda x: 2 + 2 == 4,
        lambda x: (x, x) != (x,),
        lambda x: implies(x > 0, x is not None),
        lambda x: {"a formula": x * x >= 0, "none": [x] == [x]},
    ],
)
def test_a_claim_cannot_conclude_what_python_worked_out(theory, x, show):
    with pytest.raises(KernelError, match="plain True"):
        claimed([theory.prove("it", show=show(x))], "the proof")


def altered(value, **fields):
    for name, new in fields.items():
        object.__setattr__(value, name, new)
    return value


@pytest.mark.parametrize(
    "forge",
    [
        lambda lemma, goal: Fact(goal, lemma),
        lambda lemma, goal: replace(lemma.at(), _formula=goal),
        lambda lemma, goal: altered(lemma.at(), _formula=goal),
        lambda lemma, goal: altered(copy.copy(lemma.at()), _formula=goal),
        lambda lemma, goal: Theorem(lemma.proof, lemma._theory),
    ],
)
def test_a_forged_fact_is_refused(theory, x, forge):
    lemma, goal = theory.prove("trivial", show=x == x), x == x + 1
    with pytest.raises(KernelError, match="by hand"):
        theory.prove("absurd", show=goal, using=[forge(lemma, goal.expr)])


def test_a_false_theorem_cannot_take_another_proof(theory, x, solver):
    true, false = theory.prove("true", show=x == x), theory.prove("false", show=x != x)
    bare = Proof("false", (), ("conclusion",), true.proof.obligations, (), ())
    with pytest.raises(KernelError, match="by hand"):
        claimed([Theorem(bare, theory)], "the proof")
    with pytest.raises(KernelError, match="by hand"):
        check([replace(false.proof, obligations=true.proof.obligations)], solver)
    top = theory.prove("top", show=x > x, using=[false])
    altered(false.proof, obligations=())
    with pytest.raises(KernelError, match="by hand"):
        check([top.proof], solver)


def test_a_claim_cannot_part_its_premises_between_two_theories():
    theorems = [t.prove("it", show=t.constant("c", INT) * 0 == 0) for t in (Theory(), Theory())]
    with pytest.raises(KernelError, match="one theory"):
        claimed(theorems, "the proof")
