"""A theorem that no case can meet is not proved, wherever the contradiction is put."""

import pytest
from proving import verdict

from banditproof.model.rules.arithmetic import ite, negation
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theory, all_of, check, implies


@pytest.fixture
def theory():
    return Theory()


SPELLINGS = {
    "implies": implies,
    "or": lambda a, b: negation(a) | b,
    "or, reversed": lambda a, b: b | negation(a),
    "not and": lambda a, b: negation(a & negation(b)),
    "ite": lambda a, b: ite(a, b, True),
    "ite, reversed": lambda a, b: ite(negation(a), True, b),
    "nested": lambda a, b: implies(b | negation(b), implies(a, b)),
    "one of two": lambda a, b: all_of(a == a, implies(a, b)),
    "equal to true": lambda a, b: implies(a, b) == True,  # noqa: E712
}


@pytest.mark.parametrize("spelt", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize(("upper", "expected"), [(0, "vacuous"), (2, "proved")])
def test_an_antecedent_must_be_met(theory, solver, spelt, upper, expected):
    x = theory.variable("x", REAL)
    theorem = theory.prove("it", show=spelt((x > 1) & (x < upper), x * x > 1))
    assert verdict(theorem, solver=solver) == expected


def test_an_antecedent_must_be_met_with_the_premises_and_the_outer_ones(theory, solver):
    x, c = theory.variable("x", REAL), theory.constant("c", REAL)
    absurd = [
        theory.prove("given", given={"large": x > 1}, show=implies(x < 0, x == 7)),
        theory.prove("nested", show=implies(x > 1, implies(x < 0, x == 7))),
        theory.prove("standing", show=implies(c < 0, x == 7), using=[theory.assume("a", c > 1)]),
    ]
    assert [verdict(each, solver=solver) for each in absurd] == ["vacuous"] * 3


def test_an_abbreviation_or_a_definition_hides_no_antecedent(theory, solver):
    n = theory.variable("n", COUNT)
    fine = theory.abbreviation("fine", [INT], BOOL, lambda k: implies(k < k, k == 7))
    twice = theory.define("twice", [COUNT], INT, empty=0, step=lambda this, k: this(k) + 2)
    named = theory.prove("named", show=fine(n))
    defined = theory.induct("defined", on=n, show=implies(twice(n) < 0, False))
    behind = theory.prove("behind", show=implies(twice(n) < 0, n == 7), using=[defined])
    assert [verdict(each, solver=solver) for each in (named, behind)] == ["vacuous", "unknown"]


def test_a_case_analysis_may_have_a_path_that_no_run_takes(theory, solver):
    x = theory.variable("x", REAL)
    dead, live = (x > 1) & (x < 0) & (x == 7), (x > 1) & (x * x < 1)
    assert verdict(theory.prove("safe", show=negation(dead | live)), solver=solver) == "proved"


def test_a_lemma_may_be_vacuous(theory, solver):
    x = theory.variable("x", REAL)
    lemma = theory.prove("lemma", given={"never": x < x}, show=implies(x > x, x == 7))
    assert verdict(theory.prove("top", show=x * x >= 0, using=[lemma]), solver=solver) == "proved"


@pytest.mark.parametrize("standing", [(True, True), (True, False), (False, False)])
def test_the_premises_of_all_the_theorems_must_hold_together(theory, solver, standing):
    c = theory.constant("c", REAL)
    theorems = [
        theory.prove(name, show=c != 0, using=[theory.assume(name, sign)])
        if is_standing
        else theory.prove(name, given={name: sign}, show=c != 0)
        for name, sign, is_standing in zip("ab", (c > 0, c < 0), standing, strict=True)
    ]
    assert [verdict(each, solver=solver) for each in theorems] == ["proved"] * 2
    assert verdict(*theorems, solver=solver) == "vacuous"


def test_each_theorem_has_its_own_value_of_a_variable(theory, solver):
    x, c = theory.variable("x", REAL), theory.constant("c", REAL)
    above = theory.prove("above", given={"above": x > c}, show=x != c)
    below = theory.prove("below", given={"below": x < c}, show=x != c)
    assert verdict(above, below, solver=solver) == "proved"


@pytest.mark.parametrize(
    ("kind", "divide"),
    [
        (REAL, lambda a, b: a / b),
        (INT, lambda a, b: a // b),
        (INT, lambda a, b: ite(b == 0, a // b, 0)),
    ],
)
@pytest.mark.parametrize("place", ["given", "antecedent", "standing"])
def test_no_example_leans_on_a_quotient_by_zero(theory, solver, kind, divide, place):
    r, n = theory.constant("r", kind), theory.constant("n", kind)
    odd = (r == 0) & (divide(r, n) == 1)
    theorem = theory.prove(
        "absurd",
        given={"odd": odd} if place == "given" else None,
        show=implies(odd, n == r) if place == "antecedent" else n == r,
        using=[theory.assume("odd", odd)] if place == "standing" else [],
    )
    checked = check([theorem.proof], solver)
    assert checked.verdict == "vacuous"
    assert "dividing by zero" in checked.open[0][1].reason


def test_a_guarded_quotient_may_have_a_divisor_of_zero(theory, solver):
    r, n = theory.variables("r n", REAL)
    given = {"none": n == 0, "rate": ite(n == 0, 1, r / n) == 1, "or": (n == 0) | (r / n > 1)}
    assert verdict(theory.prove("it", given=given, show=r * n == 0), solver=solver) == "proved"


def test_other_small_shapes_are_tried(theory, solver):
    n, shape = theory.variable("n", COUNT), theory.lists("lists", INT)
    xs = theory.variable("xs", shape)
    twice = theory.define("twice", [COUNT], INT, empty=0, step=lambda this, k: this(k) + 2)
    nine = theory.prove("nine", given={"nine": twice(n) == 18}, show=twice(n) > 9)
    empty = {"given": {"empty": xs == shape.empty}, "show": shape.empty == xs}
    assert verdict(nine, theory.prove("empty", **empty), solver=solver) == "proved"


def test_no_list_is_its_own_extension(theory, solver):
    shape = theory.lists("lists", INT)
    xs = theory.variable("xs", shape)
    absurd = theory.prove("absurd", given={"padded": xs == shape.extend(xs, 1)}, show=xs == xs)
    assert verdict(absurd, solver=solver) == "unknown"
