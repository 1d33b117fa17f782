from fractions import Fraction

import pytest
from contracts import BROKEN, IN_EXPECTATION, ON_EVERY_TAPE
from work_budgets import ENUMERATION, check


@pytest.fixture
def enclosures(tmp_path):
    def run(contract, horizon):
        result = check(contract, out=tmp_path, horizon=horizon, tightest=True, work=ENUMERATION)
        found = result.details["tightest"]
        return {each["factor"]: each for each in found}  # the narrower scope comes last

    return run


def ends(enclosure):
    return enclosure["low"], enclosure["high"]


def test_a_worst_tape_that_an_arm_attains_gives_an_exact_factor(enclosures):
    found = enclosures(BROKEN["a limit rounded to nearest"], 5)
    assert (ends(found["reward"]), ends(found["plays"])) == (("1/4", "1/4"), ("1", "1"))
    assert found["reward"]["scope"].startswith("T ≤ 5, δ ≤ 2")
    assert found["reward"]["case"] == (
        "horizon 4, delay 0, an arm that always pays, the policy: play×4, stop"
    )


def test_lemma_3_costs_one_plus_one_over_c(enclosures):
    assert ends(enclosures(ON_EVERY_TAPE["no waiting"], 5)["plays"]) == ("3", "3")


def test_a_factor_that_holds_only_in_expectation(enclosures):
    found = enclosures(IN_EXPECTATION["thinning by a coin"], 2)
    assert (ends(found["reward"]), ends(found["plays"])) == (("2/3", "2/3"), ("2/3", "2/3"))


def test_a_factor_that_is_only_approached(enclosures):
    low, high = map(Fraction, ends(enclosures(IN_EXPECTATION["a second chance"], 2)["reward"]))
    assert low <= Fraction(3, 4) < high <= low + Fraction(1, 10**6)


def test_plays_where_the_original_has_none_have_no_finite_factor(enclosures):
    assert enclosures(IN_EXPECTATION["a probe that costs no reward"], 1)["plays"]["low"] == "inf"
