"""The hunt that solvers and planners share, on code whose cases are whole numbers."""

from banditproof.model import rational
from banditproof.model.lp.answer import Answer
from banditproof.verify.auditing.findings import Judgement, Miss, Tolerances
from banditproof.verify.auditing.hunt import hunt


def hunted(cases, error):
    """`error(case, earlier cases)` is allowed up to 1, and is `None` if the case is declined."""
    earlier, restarts = [], []

    def judge(case):
        amount = error(case, earlier)
        earlier.append(case)
        if amount is None:
            return None
        miss = Miss(rational(amount), rational(1))
        faults = {"objective": str(miss)} if miss.is_too_large else {}
        return Judgement(miss.finding, Answer("optimal"), Tolerances(), {"objective": miss}, faults)

    def restart():
        earlier.clear()
        restarts.append(None)

    tally, catch = hunt(cases, judge, lambda case, fails: any(map(fails, range(case))), restart)
    return dict(tally), catch and (catch.first, catch.case, catch.repeats), len(restarts)


def test_a_pass_counts_every_case_that_was_not_declined():
    found = hunted(range(5), lambda case, _: None if case == 4 else case % 2)
    assert found == ({"exact": 2, "within-tolerance": 2}, None, 0)


def test_it_stops_at_the_first_wrong_answer_and_restarts_once():
    found = hunted([0, 9, 20], lambda case, _: case)
    assert found == ({"exact": 1, "wrong": 1}, (9, 2, True), 1)


def test_a_plain_error_is_not_shrunk_to_the_edge_of_the_tolerance():
    assert hunted([99], lambda case, _: case)[1] == (99, 31, True)


def test_what_earlier_cases_left_behind_does_not_mislead_the_shrinking():
    assert hunted([9], lambda case, earlier: 2 if earlier or case >= 5 else 0)[1] == (9, 5, True)


def test_an_error_that_needs_earlier_cases_is_reported_as_it_was_found():
    assert hunted([3, 9], lambda _, earlier: 2 if earlier else 0)[1] == (9, 9, False)
