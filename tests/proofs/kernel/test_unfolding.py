"""Definitions unfold to what Python computes, exactly where their argument is visibly built."""

from functools import reduce
from typing import NamedTuple

import pytest
import z3
from proving import verdict

from banditproof.model.rules.arithmetic import ite, maximum
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, KernelError, Theory
from banditproof.proofs.kernel.vacuity.demands import demands


class Pair(NamedTuple):
    first: object
    second: object


@pytest.fixture
def theory():
    return Theory()


@pytest.fixture
def triangle(theory):
    return theory.define("triangle", [COUNT], INT, empty=0, step=lambda this, k: this(k) + k + 1)


def test_a_numeral_is_unfolded_up_to_64(theory, triangle, solver):
    sums = [theory.prove("sum", show=triangle(n) == sum(range(n + 1))) for n in (0, 1, 2, 64, 65)]
    assert [verdict(each, solver=solver) for each in sums] == [*["proved"] * 4, "unknown"]


def test_a_numeral_leaves_no_test_behind(theory, triangle):
    (obligation,) = theory.prove("six", show=triangle(3) == 6).proof.obligations
    assert "ite" not in obligation.script
    assert "triangle" not in obligation.script


def test_a_successor_is_unfolded_from_zero_on(theory, triangle, solver):
    n = theory.variable("n", INT)
    step = triangle(n + 1) == ite(n >= 0, triangle(n) + n + 1, 0)
    assert verdict(theory.prove("step", show=step), solver=solver) == "proved"


@pytest.mark.parametrize("subject", [lambda n: n - 1, lambda n: n * 1, lambda n: n + 0])
def test_nothing_else_passes_for_a_successor(theory, triangle, solver, subject):
    n = theory.variable("n", COUNT)
    wrong = triangle(subject(n)) == triangle(n) + n + 1
    assert verdict(theory.prove("a", given={"n": n >= 0}, show=wrong), solver=solver) == "unknown"


def test_only_a_numeral_or_a_successor_is_taken_apart():
    assert COUNT.take_apart(z3.Sum(z3.Int("n"), z3.IntVal(1), z3.Int("m"))) is None
    assert COUNT.take_apart(z3.If(z3.Bool("p"), 1, 2)) is None
    assert [z3.is_true(COUNT.take_apart(z3.IntVal(n))[0]) for n in (0, 1)] == [False, True]


def test_a_shared_term_is_unfolded_once(theory, triangle):
    term = triangle(2)
    for _ in range(100):
        term = term + term
    (obligation,) = theory.prove("large", show=term > 0).proof.obligations
    assert "triangle" not in obligation.script


def test_each_symbol_is_named_after_where_it_comes_from(theory):
    """These are the names that a reader of the SMT-LIB, or of an error, meets."""
    lists, forests, seen = theory.lists("L", INT), theory.forests("F", INT), []

    def note(*values):
        seen.extend(str(value.expr) for value in values)
        return 0

    theory.function("f", [INT, INT], INT, example=note)
    theory.define("g", [COUNT, INT], INT, empty=0, step=lambda this, *values: note(*values))
    for name, shape in ("xs", lists), ("ts", forests):
        on = theory.variable(name, shape)
        theory.induct(name, on=on, show=True, step=lambda _, *fields: note(*fields) or ())
    note(lists.extend(lists.empty, 7))
    assert seen == [
        *["_f.1", "_f.2", "_g.1.before", "_g.2", "_xs.rest", "_xs.item"],
        *["_ts.siblings", "_ts.node", "_ts.children", "_L.extend(_L.empty, 7)"],
    ]


def test_the_other_arguments_reach_both_cases(theory, solver):
    scaled = theory.define(
        "scaled", [COUNT, INT], INT, empty=lambda x: x, step=lambda this, k, x: this(k, 2 * x) + k
    )
    n, x = theory.variables("n x", INT)
    cases = {
        "numeral": scaled(3, x) == 8 * x + 3,
        "successor": scaled(n + 1, x) == ite(n >= 0, scaled(n, 2 * x) + n, x),
    }
    assert verdict(theory.prove("cases", show=cases), solver=solver) == "proved"


def test_an_empty_case_is_unfolded_in_its_turn(theory, triangle, solver):
    six = theory.define("six", [COUNT], INT, empty=triangle(3), step=lambda this, k: 6)
    n = theory.variable("n", INT)
    always = theory.prove("always", show=(six(0) == 6) & (six(n + 1) == 6))
    assert verdict(always, solver=solver) == "proved"


def test_a_choice_of_arguments_is_unfolded_on_each_side(theory, solver):
    times = theory.define("times", [COUNT, INT], INT, empty=0, step=lambda f, k, x: f(k, x) + x)
    p = theory.variable("p", BOOL)
    chosen = theory.prove("chosen", show=times(ite(p, 2, 3), 5) == ite(p, 10, 15))
    assert verdict(chosen, solver=solver) == "proved"


def test_a_list_is_read_with_its_last_item_on_the_right(theory, solver):
    shape = theory.lists("digits", INT)
    number = theory.define(
        "number", [shape], INT, empty=0, step=lambda this, rest, digit: 10 * this(rest) + digit
    )
    read = theory.prove("read", show=number(reduce(shape.extend, [1, 2, 3], shape.empty)) == 123)
    assert verdict(read, solver=solver) == "proved"


def test_a_record_is_defined_and_chosen_field_by_field(theory, solver):
    fibonacci = theory.define(
        "fibonacci",
        [COUNT],
        Pair(INT, INT),
        empty=Pair(0, 1),
        step=lambda this, k: Pair(this(k).second, this(k).first + this(k).second),
    )
    p = theory.variable("p", BOOL)
    chosen = ite(p, fibonacci(10), Pair(1, 2))
    show = (chosen.first == ite(p, 55, 1)) & (chosen.second == ite(p, 89, 2))
    assert verdict(theory.prove("tenth", show=show), solver=solver) == "proved"


def test_no_two_symbols_are_taken_for_one(theory, solver):
    """Fields, arguments, lists and sections all get names of their own."""
    nested = theory.variable("v", Pair(Pair(INT, INT), Pair(INT, INT)))
    f, g = (theory.function(name, [], Pair(INT, INT)) for name in "fg")
    numbers = [*nested.first, *nested.second, *f(), *g()]
    rising = reduce(lambda a, b: a & b, (x == i for i, x in enumerate(numbers)))
    assert verdict(theory.prove("a", given={"all": rising}, show=True), solver=solver) == "proved"
    with pytest.raises(KernelError, match="expected a term of sort"):
        theory.lists("these", INT).extend(theory.lists("those", INT).empty, 1)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda t: t.function("f", [INT], INT)(1, 2), "f takes 1 arguments"),
        (lambda t: t.function("f", [Pair(INT, INT)], INT)((1, 2)), "expected a Pair"),
        (lambda t: t.variable("x", int), "x: <class 'int'> is not a sort"),
        (lambda t: t.variable("x", Pair), "is not a sort"),
        (lambda t: t.variable("x", (INT, INT)), "is not a sort"),
        (lambda t: t.variable("x", Pair(INT, "real")), "x.second: 'real' is not a sort"),
        (lambda t: t.function("f", [int], INT), "^f: .* is not a sort"),
        (lambda t: t.lists("xs", int), "^xs: .* is not a sort"),
        (lambda t: t.define("f", [], INT, empty=0, step=lambda this: 0), "first argument"),
    ],
)
def test_a_value_or_kind_of_the_wrong_form_is_refused(theory, misuse, message):
    with pytest.raises(KernelError, match=message):
        misuse(theory)


class TestExamples:
    """By default a count is 2, a list has two items, and a forest has two levels of two."""

    def can_be_met(self, theory, solver, condition):
        """By the example that is tried first."""
        theorem = theory.prove("met", given={"premise": condition}, show=True)
        (demand,) = demands([theorem.proof])
        return {"sat": True, "unsat": False}[solver.ask(demand.first_example()).status]

    def test_counts(self, theory, solver):
        m, n = theory.variable("m", COUNT), theory.constant("n", COUNT)
        assert self.can_be_met(theory, solver, (m == 2) & (n == 2))
        assert not self.can_be_met(theory, solver, (m != 2) | (n != 2))

    def test_lists(self, theory, solver):
        shape = theory.lists("lists", Pair(INT, REAL))
        length = theory.define("length", [shape], INT, empty=0, step=lambda f, r, _: f(r) + 1)
        turns = theory.define("turns", [shape], INT, empty=0, step=lambda f, r, x: x.first - f(r))
        xs, ys = theory.variables("xs ys", shape)
        zs, ws = (theory.constant(name, shape) for name in ("zs", "ws"))
        apart = (turns(xs) == 1) & (turns(ys) == 2) & (turns(zs) == 3) & (turns(ws) == 4)
        assert self.can_be_met(theory, solver, (length(xs) == 2) & apart)

    def test_forests(self, theory, solver):
        shape = theory.forests("forests", INT)

        def fold(name, join):
            return theory.define(
                name, [shape], INT, empty=0, step=lambda f, s, x, c: join(f(s), x, f(c))
            )(forest)

        forest = theory.variable("forest", shape)
        size = fold("size", lambda s, x, c: s + 1 + c)
        depth = fold("depth", lambda s, x, c: maximum(s, 1 + c))
        assert self.can_be_met(theory, solver, (size == 6) & (depth == 2))

    def test_a_function_has_its_example_and_is_otherwise_free(self, theory, triangle, solver):
        double = theory.function("double", [INT], INT, example=lambda i: 2 * i)
        free = theory.function("free", [INT], INT)
        three = theory.constant("three", COUNT, example=3)
        assert self.can_be_met(
            theory, solver, (triangle(double(three)) == 21) & (free(0) < free(1))
        )
        assert not self.can_be_met(theory, solver, double(3) != 6)

    def test_a_standing_premise_is_met_for_all_values_only_of_its_variables(self, theory, solver):
        c, i = theory.constant("c", INT), theory.variable("i", INT)
        least = theory.assume("least", (c <= i * i) & (c >= 0))
        used = theory.prove("used", show=c == 0, using=[least.at(i=0)])
        assert verdict(used, solver=solver) == "proved"


def test_an_abbreviation_stands_for_its_body(solver):
    theory = Theory()
    x = theory.variable("x", INT)
    twice = theory.abbreviation("twice", [INT], INT, lambda y: y + y)
    right, wrong = (
        theory.prove("it is even", given={"x is 3": twice(x) == 6}, show=twice(x + 1) == total)
        for total in (8, 7)
    )
    assert [verdict(t, solver=solver) for t in (right, wrong)] == ["proved", "unknown"]
    with pytest.raises(KernelError, match="x is not in scope"):
        theory.abbreviation("captures", [INT], INT, lambda y: x + y)


def test_a_closed_abbreviation_is_seen_only_where_it_is_opened(solver):
    theory = Theory()
    x = theory.variable("x", INT)
    twice = theory.abbreviation("twice", [INT], INT, lambda y: y + y, closed=True)

    def attempt(claim, *opened):
        facts = [theory.opened(call) for call in opened]
        return verdict(theory.prove("it", show=claim, using=facts), solver=solver)

    assert attempt(twice(x) == 2 * x) == "unknown"
    assert attempt(twice(x) == 2 * x, twice(x + 1)) == "unknown"
    assert attempt(twice(x) == 2 * x, twice(x)) == "proved"
    assert attempt(twice(x) == 3 * x, twice(x)) == "unknown"


def test_only_an_abbreviation_of_the_same_theory_can_be_opened():
    theory, other = Theory(), Theory()
    with pytest.raises(KernelError, match="not a call of an abbreviation"):
        theory.opened(theory.function("f", [INT], INT)(1))
    own = theory.abbreviation("g", [INT], INT, lambda y: y, closed=True)
    foreign = other.abbreviation("g", [INT], INT, lambda y: y + 1, closed=True)
    with pytest.raises(KernelError, match="another theory"):
        theory.prove("it", show=own(0) == 1, using=[other.opened(foreign(0))])


def test_a_closed_abbreviation_hides_no_contradiction(solver):
    theory = Theory()
    x = theory.variable("x", INT)
    twice = theory.abbreviation("twice", [INT], INT, lambda y: y + y, closed=True)
    theorem = theory.prove("it", given={"it is odd": twice(x) == 1}, show=twice(x) > 0)
    assert verdict(theorem, solver=solver) == "vacuous"
