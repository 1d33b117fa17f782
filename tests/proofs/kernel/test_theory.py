"""True statements can be proved, and each way to cheat is closed."""

from typing import NamedTuple

import pytest
from frozen import assert_values_are_frozen
from proving import first_open, verdict

from banditproof.model import InputError
from banditproof.model.rules.arithmetic import ite, maximum
from banditproof.proofs.kernel import (
    BOOL,
    COUNT,
    INT,
    REAL,
    KernelError,
    Theory,
    check,
    checking,
    functions,
    implies,
    proof,
    theory as rules,
)
from banditproof.proofs.kernel.solver import Answer


@pytest.fixture
def theory():
    return Theory()


@pytest.fixture
def n(theory):
    return theory.variable("n", COUNT)


@pytest.fixture
def triangle(theory):
    return theory.define("triangle", [COUNT], INT, empty=0, step=lambda this, k: this(k) + k + 1)


@pytest.fixture
def trees(theory):
    shape = theory.forests("forests", INT)

    def fold(name, join):
        return theory.define(
            name, [shape], INT, empty=0, step=lambda this, s, _, c: join(this(s), this(c) + 1)
        )

    return theory.variable("f", shape), fold("size", lambda a, b: a + b), fold("depth", maximum)


def test_induction_on_a_count(theory, n, triangle, solver):
    gauss = theory.induct("gauss", on=n, show=2 * triangle(n) == n * (n + 1))
    assert verdict(gauss, solver=solver) == "proved"


def test_without_induction_a_recursive_fact_is_not_known(theory, n, triangle, solver):
    gauss = theory.prove("gauss", given={"count": n >= 0}, show=2 * triangle(n) == n * (n + 1))
    assert verdict(gauss, solver=solver) == "unknown"


@pytest.mark.parametrize(
    ("claim", "case"),
    [
        (lambda t, n: 2 * t(n) == n * (n + 1) + 2, "base"),
        (lambda t, n: t(n) == n, "step"),
        (lambda t, n: n != 1, "step"),
        (lambda t, n: n < 1000, "step"),
    ],
)
def test_each_case_of_an_induction_is_checked(theory, n, triangle, solver, claim, case):
    false = theory.induct("false", on=n, show=claim(triangle, n))
    assert first_open([false], solver) == (f"false, {case}: conclusion", "sat")


def test_induction_says_nothing_of_negative_numbers(theory, n, solver):
    counts = theory.induct("counts", on=n, show=n >= 0)
    absurd = theory.prove("absurd", show=False, using=[counts.at(n=-1)])
    assert (verdict(counts, solver=solver), verdict(absurd, solver=solver)) == ("proved", "unknown")


def test_a_definition_treats_negative_numbers_as_zero(theory, n, triangle, solver):
    below = theory.prove("below", given={"n": n < 0}, show=triangle(n + 1) == 0, example={"n": -1})
    numerals = theory.prove("numerals", show=(triangle(-3) == 0) & (triangle(4) == 10))
    always = theory.prove("always", show=triangle(n + 1) == triangle(n) + n + 1)
    assert verdict(below, numerals, solver=solver) == "proved"
    assert verdict(always, solver=solver) == "unknown"


def test_only_a_successor_is_unfolded_as_one(theory, n, triangle, solver):
    wrong = theory.prove("wrong", given={"n": n >= 0}, show=triangle(n + 2) == triangle(n) + n + 1)
    assert verdict(wrong, solver=solver) == "unknown"


def test_induction_on_a_list_of_records(theory, solver):
    class Play(NamedTuple):
        paid: object
        counted: object

    shape = theory.lists("plays", Play(REAL, BOOL))
    plays, floor = theory.variable("xs", shape), theory.variable("floor", REAL)
    best = theory.define(
        "best",
        [shape, REAL],
        REAL,
        empty=lambda floor: floor,
        step=lambda this, rest, play, floor: this(
            rest, ite(play.counted, maximum(floor, play.paid), floor)
        ),
    )

    def at_the_new_floor(hypothesis, rest, play):
        return [hypothesis(rest, floor=ite(play.counted, maximum(floor, play.paid), floor))]

    general = theory.induct("a", on=plays, show=best(plays, floor) >= floor, step=at_the_new_floor)
    too_weak = theory.induct("b", on=plays, show=best(plays, floor) >= floor)
    assert (verdict(general, solver=solver), verdict(too_weak, solver=solver)) == (
        "proved",
        "unknown",
    )


def test_induction_on_trees(theory, trees, solver):
    forest, size, depth = trees
    true = theory.induct(
        "a", on=forest, show=(depth(forest) >= 0) & (depth(forest) <= size(forest))
    )
    paths_only = theory.induct("b", on=forest, show=depth(forest) == size(forest))
    shallow_only = theory.induct("c", on=forest, show=depth(forest) <= 1)
    verdicts = [verdict(each, solver=solver) for each in (true, paths_only, shallow_only)]
    assert verdicts == ["proved", "unknown", "unknown"]


def test_a_lemma_that_fails_takes_down_what_uses_it(theory, n, solver):
    lemma = theory.prove("lemma", show=n > n)
    middle = theory.prove("middle", show=False, using=[lemma])
    checked = check([theory.prove("top", show=False, using=[middle]).proof], solver)
    assert checked.verdict == "unknown"
    assert [obligation.name for obligation, _ in checked.open] == ["lemma: conclusion"]


def test_a_lemma_gives_nothing_where_its_premises_fail(theory, n, solver):
    lemma = theory.prove("lemma", given={"large": n > 1}, show=n > 0)
    assert verdict(theory.prove("all", show=n > 0, using=[lemma]), solver=solver) == "unknown"


def test_every_conclusion_is_checked(theory, n, solver):
    mixed = theory.prove("mixed", show={"true": n == n, "false": n > 0, "also true": n <= n})
    assert first_open([mixed], solver) == ("mixed: false", "sat")


def test_contradictory_premises_are_vacuous(theory, n, solver):
    empty = theory.prove("empty", given={"up": n > 0, "down": n < 0}, show=False)
    assert verdict(empty, solver=solver) == "vacuous"


def test_premises_that_only_a_definition_rules_out_prove_nothing(theory, trees, solver):
    forest, size, _ = trees
    empty = theory.induct("empty", on=forest, given={"odd": size(forest) < 0}, show=False)
    assert verdict(empty, solver=solver) == "unknown"


def test_standing_premises_must_hold_together_and_for_all_values(theory, solver):
    i, weight = theory.variable("i", INT), theory.function("weight", [INT], REAL)
    signs, one = theory.assume("signs", weight(i) > 0), theory.assume("one", weight(7) < 0)
    inner = theory.prove("inner", show=weight(7) > 0, using=[signs.at(i=7)])
    assert verdict(inner, solver=solver) == "proved"
    absurd = theory.prove("absurd", show=False, using=[inner, one])
    assert verdict(absurd, solver=solver) == "vacuous"


def test_a_premise_named_as_the_kernels_own_is_kept(theory, n, solver):
    empty = theory.induct("empty", on=n, given={"n is not negative": n != n}, show=n >= 0)
    assert verdict(empty, solver=solver) == "vacuous"


def test_an_example_does_not_narrow_the_theorem(theory, solver):
    constant = theory.constant("c", INT, example=1)
    one = theory.prove("one", given={"positive": constant > 0}, show=constant == 1)
    assert verdict(one, solver=solver) == "unknown"


def test_an_example_can_replace_the_default_shape(theory, n, triangle, solver):
    m = theory.variable("m", COUNT)
    given = {"apart": (triangle(n) == 21) & (triangle(m) == 28)}
    default = theory.prove("a", given=given, show=triangle(n) > 4)
    chosen = theory.prove("b", given=given, show=triangle(n) > 4, example={"n": 6, "m": 7})
    assert (verdict(default, solver=solver), verdict(chosen, solver=solver)) == (
        "unknown",
        "proved",
    )


def test_an_assumption_alone_proves_nothing(theory, n, solver):
    assert verdict(theory.assume("wishful", n > n), solver=solver) == "unknown"
    assert check([], solver).verdict == "unknown"


def test_a_proof_records_its_lemmas_premises_and_trusted_steps(theory, n, solver):
    constant = theory.constant("c", INT)
    assumed = theory.assume("c is positive", constant > 0)
    lemma = theory.prove("lemma", show=constant >= 1, using=[assumed], trusting=["a step"])
    top = theory.prove("top", given={"count": n >= 0}, show=n + constant > 0, using=[lemma])
    checked = check([top.proof], solver)
    assert [(p.name, p.assumed, p.premises) for p in checked.proofs] == [
        ("c is positive", True, ()),
        ("lemma", False, ()),
        ("top", False, ("count",)),
    ]
    assert (checked.verdict, checked.trusted) == ("proved", ("a step",))


def test_a_name_cannot_add_commands_to_a_script(theory, n, solver):
    hostile = theory.prove("x\n(assert false)\r(assert false)", show={"|\n(assert false)": n > 0})
    assert verdict(hostile, solver=solver) == "unknown"
    with pytest.raises(KernelError, match="ASCII letters"):
        theory.variable("a| Int) (assert false", INT)


def test_a_solvers_own_word_can_be_a_name(theory, solver):
    first, second = theory.variables("and ite", INT)
    assert (
        verdict(theory.prove("words", show=first + second >= second + first), solver=solver)
        == "proved"
    )


class TestRefusals:
    def test_recursion_on_what_is_no_smaller(self, theory):
        with pytest.raises(KernelError, match="only on a part"):
            theory.define("loop", [COUNT], INT, empty=0, step=lambda this, k: this(k + 1) + 1)

    def test_recursion_on_another_argument(self, theory):
        with pytest.raises(KernelError, match="only on a part"):
            theory.define("swap", [COUNT, COUNT], INT, empty=0, step=lambda this, k, m: this(m, k))

    def test_recursion_on_a_number_that_is_no_count(self, theory):
        with pytest.raises(KernelError, match="first argument"):
            theory.define("real", [REAL], INT, empty=0, step=lambda this, k: 0)

    @pytest.mark.parametrize("place", ["empty", "step"])
    def test_a_definition_that_captures_a_variable(self, theory, n, place):
        cases = {"empty": 0, "step": lambda *_: 0, place: lambda *_: n}
        with pytest.raises(KernelError, match="n is not in scope"):
            theory.define("captures", [COUNT], INT, **cases)

    def test_the_hypothesis_at_the_whole(self, theory, n):
        with pytest.raises(KernelError, match="smaller part"):
            theory.induct("circle", on=n, show=n < 1, step=lambda hyp, k: [hyp(k + 1)])
        with pytest.raises(KernelError, match="smaller part"):
            theory.induct("circle", on=n, show=n < 1, step=lambda hyp, k: [hyp(k, n=k + 1)])

    def test_a_hypothesis_outside_its_induction(self, theory, n):
        stolen = []
        theory.induct("false", on=n, show=n < 0, step=lambda hyp, k: stolen.append(hyp(k)) or [])
        with pytest.raises(KernelError, match="another induction"):
            theory.prove("absurd", show=False, using=stolen)

    def test_a_statement_about_the_step_of_an_induction(self, theory, n):
        stolen = []
        theory.induct("true", on=n, show=n >= 0, step=lambda _, k: stolen.append(k) or [])
        with pytest.raises(KernelError, match="not in scope"):
            theory.induct("captures", on=n, show=implies(n > 0, n == stolen[0] + 1))

    def test_induction_on_a_constant(self, theory):
        size = theory.constant("size", COUNT)
        with pytest.raises(KernelError, match="needs a variable"):
            theory.induct("fixed", on=size, show=size >= 0)

    def test_giving_a_constant_a_value(self, theory, n):
        positive = theory.assume("positive", theory.constant("c", INT) > n - n)
        with pytest.raises(KernelError, match="not a variable"):
            positive.at(c=0)

    def test_a_real_for_an_integer(self, theory, n):
        gap = theory.prove("gap", show=(n <= 0) | (n >= 1))
        with pytest.raises(KernelError, match="sort Int"):
            gap.at(n=theory.variable("x", REAL))

    def test_a_theorem_of_another_theory(self, theory):
        with pytest.raises(KernelError, match="another theory"):
            theory.prove("borrowed", show=False, using=[Theory().assume("absurd", False)])

    def test_a_bare_formula_as_a_fact(self, theory, n):
        with pytest.raises(KernelError, match="not a bare formula"):
            theory.prove("wishful", show=n > 0, using=[n > 0])

    def test_a_name_used_twice(self, theory, triangle):
        with pytest.raises(KernelError, match="already in use"):
            theory.define("triangle", [COUNT], INT, empty=1, step=lambda this, k: 1)

    def test_a_theorem_with_no_conclusion(self, theory):
        with pytest.raises(KernelError, match="nothing to show"):
            theory.prove("blank", show={})

    def test_an_example_that_mentions_a_variable_or_itself(self, theory, n):
        with pytest.raises(KernelError, match="n is not in scope"):
            theory.constant("above_all", INT, example=n + 1)
        namesake = Theory().function("loop", [INT], INT)
        with pytest.raises(KernelError, match="loop is not in scope"):
            theory.function("loop", [INT], INT, example=lambda i: namesake(i) + 1)

    def test_a_standing_premise_that_only_a_collapsed_list_could_meet(self, theory, solver):
        shape = theory.lists("lists", INT)
        equal = theory.assume("a", theory.variable("xs", shape) == shape.empty)
        with pytest.raises(KernelError, match="only through definitions"):
            verdict(theory.prove("absurd", show=False, using=[equal]), solver=solver)

    def test_premises_or_trusted_steps_in_the_wrong_form(self, theory, n):
        with pytest.raises(KernelError, match="must map"):
            theory.prove("listed", given=[n > 0], show=n > 0)
        with pytest.raises(InputError, match=r"^trusting must be a list"):
            theory.prove("text", show=n == n, trusting="one step")

    def test_premises_that_no_example_settles(self, theory, triangle, solver):
        free = theory.variable("i", INT)
        odd = theory.assume("odd", triangle(free) < 0)
        with pytest.raises(KernelError, match=r"^stuck: .* give an example"):
            verdict(theory.prove("stuck", show=free < 0, using=[odd]), solver=solver)


def test_sections_keep_their_names_apart_and_share_their_theorems(theory, solver):
    first, second = theory.section("first"), theory.section("second")
    x, y = first.variable("x", INT), second.variable("x", INT)
    square = first.prove("a square", show=x * x >= x)
    used = second.prove("used", show=(y + 1) * (y + 1) > y, using=[square.at(x=y + 1)])
    assert verdict(used, solver=solver) == "proved"
    assert verdict(theory.prove("one symbol", show=x == y), solver=solver) == "unknown"
    with pytest.raises(KernelError, match="already in use"):
        theory.section("first")


def test_in_a_section_the_hypothesis_still_cannot_move_its_subject(theory):
    inner = theory.section("inner")
    k = inner.variable("k", COUNT)
    with pytest.raises(KernelError, match="only for a smaller part"):
        inner.induct("cheat", on=k, show=k < 1, step=lambda h, before: [h(before, k=before + 1)])


def test_nothing_that_is_stated_or_checked_can_be_altered():
    assert_values_are_frozen(checking, functions, proof, rules)


def test_an_example_that_is_not_found_leaves_the_theorem_unknown(theory, n):
    class Undecided:
        def ask(self, obligation):
            return Answer("unsat" if obligation.needs == "unsat" else "unknown")

    theorem = theory.prove("a", given={"positive": n > 0}, show=n >= 0)
    assert verdict(theorem, solver=Undecided()) == "unknown"


def test_premises_that_cannot_be_met_outweigh_a_step_that_fails(theory, n, solver):
    empty = theory.prove("empty", given={"never": n != n}, show=False)
    assert verdict(theory.prove("false", show=False), empty, solver=solver) == "vacuous"


def test_an_induction_records_all_that_it_rests_on(theory, n, solver):
    lemma = theory.prove("lemma", show=n + 1 > n, trusting=["shared"])
    other = theory.prove("other", show=True)
    theorem = theory.induct(
        "top",
        on=n,
        given={"large": n > 5},
        show={"positive": n > 0},
        using=[lemma, lemma.at(n=0)],
        step=lambda hypothesis, k: [other],
        trusting=["own", "shared"],
        example={"n": 6},
    )
    assert theorem.proof.lemmas == (lemma.proof, other.proof)
    assert theorem.proof.premises == ("large", "n is not negative")
    assert theorem.proof.conclusions == ("positive",)
    checked = check([theorem.proof, lemma.proof], solver)
    assert (checked.verdict, checked.trusted) == ("proved", ("shared", "own"))
    assert [obligation.name for obligation in checked.obligations] == [
        "lemma: conclusion",
        "other: conclusion",
        "top, base: positive",
        "top, step: positive",
        "top: the premises can be met",
    ]


def test_what_an_induction_uses_serves_its_base_and_its_step(theory, n, solver):
    weight = theory.function("weight", [INT], INT)
    signs = theory.assume("signs", weight(n) > 0)
    both = theory.induct("both", on=n, show=weight(7) > n - n, using=[signs.at(n=7)])
    assert verdict(both, solver=solver) == "proved"
    assert signs.proof.conclusions == ("signs",)
    step_only = theory.induct("a", on=n, show=weight(n) > 0, step=lambda _, k: [signs.at(n=k + 1)])
    assert first_open([step_only], solver) == ("a, base: conclusion", "sat")


def test_the_step_from_minus_one_is_not_asked_for(theory, n, solver):
    (_, step) = theory.induct("false", on=n, show=n != 0).proof.obligations
    assert solver.ask(step).status == "unsat"


def test_a_section_has_its_own_examples_and_premises(theory, solver):
    inner = theory.section("inner")
    k = inner.variable("k", COUNT)
    large = inner.induct("large", on=k, given={"large": k > 5}, show=k > 4, example={"k": 6})
    assert verdict(large, solver=solver) == "proved"
    assert large.proof.premises == ("large", "k is not negative")


def test_two_proofs_that_read_alike_are_both_kept(solver):
    first, second = (Theory().prove("same", show=True).proof for _ in range(2))
    assert len(check([first, second], solver).proofs) == 2


def test_induction_is_on_the_variable_that_it_names(theory, solver):
    i, (m, n) = theory.variable("i", INT), theory.variables("m n", COUNT)
    theorem = theory.induct("a", on=n, show=n + m * m >= 0)
    assert theorem.proof.premises == ("n is not negative",)
    with pytest.raises(KernelError, match="needs a variable"):
        theory.induct("b", on=i, show=i >= 0)


def test_a_premise_named_as_the_kernels_own_is_joined_to_it(theory, n, solver):
    small = theory.induct("small", on=n, given={"n is not negative": n < 5}, show=n >= 0)
    zero = theory.induct("zero", on=n, given={"n is not negative": n < 5}, show=n > 0)
    absurd = theory.prove("absurd", show=False, using=[small.at(n=-1)])
    verdicts = [verdict(each, solver=solver) for each in (small, zero, absurd)]
    assert verdicts == ["proved", "unknown", "unknown"]


def test_a_lemma_that_is_reached_in_many_ways_is_visited_once(theory):
    pair = [theory.prove(name, show=True) for name in "ab"]
    for _ in range(50):
        pair = [theory.prove(name, show=True, using=pair) for name in "ab"]
    assert len(proof.closure([pair[0].proof])) == 101
    assert "Theory" not in repr(theory.prove("c", show=True))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda t, n, alien: t.assume("it", alien > 0),
        lambda t, n, alien: t.prove("it", given=[], show=True),
        lambda t, n, alien: t.induct("it", on=n, given=[], show=True),
        lambda t, n, alien: t.induct("it", on=alien, show=True),
        lambda t, n, alien: t.constant("it", INT, example=alien),
        lambda t, n, alien: t.define("it", [COUNT], INT, empty=alien, step=lambda *_: 0),
        lambda t, n, alien: t.define("it", [COUNT], INT, empty=0, step=lambda *_: alien),
    ],
)
def test_a_refusal_names_what_is_refused(theory, n, misuse):
    with pytest.raises(KernelError, match=r"^(the example of )?it: "):
        misuse(theory, n, Theory().variable("alien", INT))
