"""What is said beside a proof: its reach, its conditions, its idle lemmas and its countermodels."""

from fractions import Fraction
from html import unescape
from pathlib import Path

import pytest

from banditproof.model.rules.arithmetic import negation
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, implies
from banditproof.verify.claims.claim import Claim
from banditproof.verify.claims.judge import Judge
from banditproof.verify.cli.claim_table import print_claims
from banditproof.verify.reports import page
from banditproof.verify.reports.entries import of_result

MISLEADING = Path(__file__).with_name("misleading_claims.py")


@pytest.fixture
def judge(solver, tmp_path):
    def run(proof, source=Path("mine.py")):
        return Judge(solver, None, 0, "quick", tmp_path).judge(Claim("mine", "", proof), source)

    return run


def test_a_misleading_claim_is_proved_only_as_stated(command):
    outcome = command("verify", MISLEADING, "--jobs", 1, "--json")
    assert {result["claim"]: result["verdict"] for result in outcome.json["results"]} == {
        "pinned": "proved",
        **dict.fromkeys(["hidden_premise", "joint", "by_zero", "assumed"], "vacuous"),
    }
    message = outcome.json["error"]["message"]
    assert (outcome.status, "claim uncalled" in message, "claim forged" in message) == (2, 1, 1)


def test_a_users_formulas_and_idle_lemmas_are_printed_unasked(command):
    out = command("verify", f"{MISLEADING}::pinned", f"{MISLEADING}::assumed", "--jobs", 1).out
    assert ("as stated\n" in out, "every size" in out) == (True, False)
    assert "premise  n is a count:  n = 2\n" in out
    assert "'optimal' concludes only its own premise 'by Lemma 6'" in out
    assert "premise    by Lemma 6:  got ≥ OPT\n" in out
    assert "idle: 'Lemma 6' does no work, and can be dropped from 'optimal'" in out


def doubles(theory):
    return theory.define("twice", [COUNT], INT, empty=0, step=lambda this, k: this(k) + 2)


def of_doubles(given, show):
    def proof(theory):
        n, twice = theory.variable("n", COUNT), doubles(theory)
        closed = theory.induct("closed form", on=n, show=twice(n) == 2 * n)
        premises = {"a count": n >= 0} | ({"it is so": given(n, twice)} if given else {})
        return [theory.prove("it", given=premises, show=show(n, twice), using=[closed])]

    return proof


@pytest.mark.parametrize(
    ("given", "show", "formula"),
    [
        (None, lambda n, f: f(n) >= n, "twice(n) ≥ n"),
        (None, lambda n, f: (f(n) <= 6) | (n > 3), "twice(n) ≤ 6 ∨ n > 3"),
        (None, lambda n, f: (n > 3) | (f(n) <= 6), "n > 3 ∨ twice(n) ≤ 6"),
        (None, lambda n, f: negation((n <= 3) & (f(n) > 6)), "¬(n ≤ 3 ∧ twice(n) > 6)"),
        (None, lambda n, f: (n + 1 > 0) | (f(n) == 7), "n + 1 > 0 ∨ twice(n) = 7"),
        (None, lambda n, f: negation((n + 1 < 0) & (f(n) > 6)), "twice(n) > 6)"),
        (None, lambda n, f: f(3) == 6, "twice(3) = 6"),
        (None, lambda n, f: implies(n < 1, f(n) == 0), "twice(n) = 0"),
        (lambda n, f: n == 2, lambda n, f: f(n) == n * n, "n = 2"),
        (lambda n, f: n == 0, lambda n, f: f(n) == 0, "n = 0"),
        (lambda n, f: n >= 1000, lambda n, f: f(n) >= 2000, "n ≥ 1000"),
        (lambda n, f: n > 1, lambda n, f: {"main": n > 1, "more": n > 0}, "n > 0"),
    ],
)
def test_a_users_claim_holds_as_stated_beside_its_formulas(judge, given, show, formula):
    result = judge(of_doubles(given, show))
    assert (result.verdict, result.scope) == ("proved", "as stated")
    assert formula in unescape(page.render("", [of_result(result)]))


@pytest.mark.parametrize(
    ("given", "show", "verdict", "scope"),
    [
        (None, lambda n, f: implies(n > 3, n > 3), "vacuous", "its antecedent"),
        (lambda n, f: n * n < 0, lambda n, f: n < 2, "vacuous", "no values meet it"),
        (lambda n, f: f(n) == 1000, lambda n, f: n == 500, "unknown", "no small example"),
    ],
)
def test_a_claim_is_vacuous_only_if_that_was_shown(judge, given, show, verdict, scope):
    result = judge(of_doubles(given, show))
    assert (result.verdict, scope in result.scope) == (verdict, True)


def test_an_instance_of_a_standing_premise_is_no_theorem(judge):
    def proof(theory):
        (i, j), f = theory.variables("i j", INT), theory.function("f", [INT], INT)
        positive = theory.assume("f is positive", f(i) > 0)
        return [theory.prove("it", show=f(j) > 0, using=[positive.at(i=j)])]

    assert judge(proof).verdict == "vacuous"


def test_a_premise_that_no_item_can_meet_is_not_met_by_having_none(judge):
    def proof(theory):
        bills = theory.lists("bills", REAL)
        xs = theory.variable("xs", bills)
        total = theory.define("total", [bills], REAL, empty=0, step=lambda f, r, x: f(r) + x)
        fine = theory.define(
            "fine", [bills], BOOL, empty=True, step=lambda f, r, x: f(r) & (x <= 0) & (x >= 1)
        )
        return [theory.induct("it", on=xs, given={"in [0, 1]": fine(xs)}, show=total(xs) == 0)]

    assert judge(proof).verdict == "unknown"


def conditional(theory):
    got, lp, best = (theory.constant(name, REAL) for name in ("got", "LP", "OPT"))
    link = theory.assume("the LP bounds OPT", lp >= best, trusting=["The LP is a relaxation."])
    half = theory.assume("half is earned", 2 * got >= lp)
    lemma = theory.prove("lemma", show=2 * got >= best, using=[link, half])
    return [theory.prove("it", show=4 * got >= 2 * best, using=[lemma])]


def test_a_link_that_is_not_derived_makes_a_claim_conditional(judge, capsys):
    result = judge(conditional)
    assert result.to_json()["conditional_on"] == ["the LP bounds OPT"]
    assert result.scope == "as stated, conditional on 'the LP bounds OPT'"
    assert "conditional on: the LP bounds OPT" in of_result(result).text
    print_claims([result], verbose=False)
    out = capsys.readouterr().out
    assert all(words in out for words in ("1 proved (1 conditional).", "The LP is a relaxation."))
    assert result.details["idle"] == []


def with_spare_lemmas(theory):
    n, f = theory.variable("n", COUNT), theory.function("f", [INT], INT)
    total = theory.define("total", [COUNT], INT, empty=0, step=lambda this, k: this(k) + f(k))
    needed, small = theory.assume("needed", f(n) >= 0), theory.assume("small", f(n) <= 9)
    spare = theory.prove("spare", show=f(n) <= 10, using=[small])
    lemma = theory.induct(
        "lemma", on=n, show=total(n) >= 0, using=[spare], step=lambda _, k: [needed.at(n=k)]
    )
    return [theory.prove("it", given={"a count": n >= 0}, show=total(n) > -1, using=[lemma])]


def test_an_idle_lemma_is_found_at_any_depth_and_leaves_the_verdict_alone(judge):
    result = judge(with_spare_lemmas)
    assert (result.verdict, result.details["not_tried"]) == ("proved", 0)
    assert result.details["idle"] == [{"lemma": "spare", "cited_by": ["lemma"]}]


def test_only_a_users_claims_are_searched_for_idle_lemmas(judge):
    assert "idle" not in judge(with_spare_lemmas, source=None).details


def test_lemmas_that_there_was_no_time_for_are_counted(judge, monkeypatch):
    monkeypatch.setattr("banditproof.verify.claims.judge.SECONDS_FOR_IDLE", 0)
    result = judge(with_spare_lemmas)
    assert (result.verdict, result.details["idle"]) == ("proved", [])
    assert "no time to try the proof without 4 of its lemmas" in of_result(result).text


def test_a_countermodel_meets_the_premises_and_breaks_the_goal(judge):
    def proof(theory):
        x, y = theory.variables("x y", REAL)
        premises = {"x is a chance": (x > 0) & (x < 1), "y is negative": y + 3 * x == 0}
        return [theory.prove("it", given=premises, show=x * x >= x)]

    result = judge(proof)
    found = result.to_json()["countermodels"]["it: conclusion"]
    x, y = (Fraction(found["values"][name].replace("−", "-")) for name in "xy")
    assert (result.verdict, found["goal"]) == ("unknown", "x·x ≥ x")
    assert (0 < x < 1, y) == (True, -3 * x)
    assert f"countermodel: x = {x}, y = −{-y}" in of_result(result).text


def test_a_countermodel_of_an_induction_step_gives_the_values_before_it(judge):
    def proof(theory):
        n = theory.variable("n", COUNT)
        twice = theory.define("twice", [COUNT], INT, empty=0, step=lambda this, k: this(k) + 2)
        return [theory.induct("it", on=n, show=twice(n) != 7)]

    ((name, found),) = judge(proof).details["countermodels"].items()
    assert (name, found["values"]["twice(n.before)"]) == ("it, step: conclusion", "5")


def test_an_irrational_value_is_marked_as_rounded(judge):
    def proof(theory):
        x = theory.variable("x", REAL)
        return [theory.prove("it", given={"x is positive": x > 0}, show=x * x != 2)]

    (found,) = judge(proof).details["countermodels"].values()
    assert found["values"] == {"x": "about 1.414213"}
