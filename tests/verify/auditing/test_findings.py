"""Each way for an answer to be wrong is noticed, and rounding is not taken for one."""

from dataclasses import replace

import pytest
from sample_programs import random_program

from banditproof.model import rational
from banditproof.model.exact import approximate
from banditproof.model.lp import Column, LinearProgram, Row, solve_exactly
from banditproof.model.lp.answer import Answer, Digits
from banditproof.verify.auditing.findings import Tolerances
from banditproof.verify.auditing.lp.causes import explained
from banditproof.verify.auditing.lp.measures import judge

COLUMNS = [Column("x", 3, upper=3), Column("y", 2), Column("idle", 0, upper=5)]
ROWS = [Row("sum", {0: 1, 1: 3}, upper=4), Row("loose", {0: 1}, upper=9)]
PROGRAM = LinearProgram(COLUMNS, ROWS, maximize=True, constant=1)


def numbers(*texts):
    return tuple(map(rational, texts))


RIGHT = Answer("optimal", rational("32/3"), numbers(3, "1/3", 0), numbers("2/3", 0))


def audit(answer, program=PROGRAM, **tolerances):
    sizes = {name: rational(size) for name, size in tolerances.items()}
    return explained(judge(program, solve_exactly(program), answer, Tolerances(**sizes)), program)


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"status": "infeasible"}, {"status": None}),
        ({"status": "infeasible or unbounded"}, {"status": None}),
        ({"status": "gave up"}, {"gave up": None}),
        ({"objective": rational("10.667")}, {"objective": None}),
        ({"point": numbers(3, "1/3", "5.001")}, {"primal_column": "idle"}),
        ({"point": numbers(2, "11/6", 0), "duals": None}, {"primal_row": "sum"}),
        ({"point": numbers(3, 0, 0), "duals": None}, {"point_objective": None}),
        ({"duals": numbers("1/2", 0)}, {"dual_column": "y"}),
        ({"duals": numbers("2/3", -1)}, {"dual_row": "loose"}),
        ({"duals": numbers("2/3", 1)}, {"dual_row": "loose"}),
    ],
)
def test_a_fault_is_named_with_its_place(change, faults):
    found = audit(replace(RIGHT, **change))
    places = {kind: getattr(found.misses.get(kind), "name", None) for kind in found.faults}
    assert (found.finding, places) == ("wrong", faults)


def test_exact_means_no_error_at_all():
    tiny = rational("1e-30")
    assert audit(RIGHT).finding == "exact"
    assert audit(replace(RIGHT, objective=RIGHT.objective + tiny)).finding == "within-tolerance"
    assert audit(replace(RIGHT, duals=(RIGHT.duals[0], tiny))).finding == "within-tolerance"


def test_the_tolerances_and_the_digits_each_move_the_line():
    near = replace(RIGHT, objective=rational("10.667"))
    assert audit(near, relative="1e-4").finding == audit(near, absolute="1e-3").finding
    assert audit(near, relative="1e-4").finding == "within-tolerance"
    assert audit(replace(near, objective_digits=Digits(5))).finding == "within-tolerance"
    assert audit(replace(near, objective_digits=Digits(6))).finding == "wrong"


@pytest.mark.parametrize("digits", [3, 6])
def test_a_true_answer_is_never_wrong_for_its_rounding_alone(digits):
    def rounded(values):
        return tuple(rational(approximate(value, digits)) for value in values)

    findings = set()
    for program in map(random_program, range(150)):
        if (truth := solve_exactly(program)).status == "optimal":
            parts = *rounded([truth.objective]), rounded(truth.point), rounded(truth.duals)
            answer = Answer("optimal", *parts, Digits(digits), Digits(digits))
            findings.add(audit(answer, program, absolute=0, relative=0).finding)
    assert findings == {"exact", "within-tolerance"}


@pytest.mark.parametrize(
    ("objective", "cause"),
    [("29/3", "constant were dropped"), ("26/3", "other sign"), (1, "were minimised")],
)
def test_a_cause_is_named_if_one_fits(objective, cause):
    (found,) = audit(Answer("optimal", rational(objective))).causes
    assert cause in found
    assert audit(Answer("optimal", rational(77))).causes == ()


def test_a_narrowly_infeasible_program_is_said_to_be_so():
    program = LinearProgram(
        [Column("x", upper=1)], [Row("r", {0: 1}, lower="1.00000001")], maximize=True
    )
    found = audit(Answer("optimal", rational(0), numbers(1)), program)
    assert (found.finding, found.is_narrow, "by so little" in found.causes[0]) == (
        "wrong",
        True,
        True,
    )
    assert audit(Answer("infeasible or unbounded"), program).finding == "within-tolerance"
