from collections import Counter
from fractions import Fraction

import pytest
from sample_programs import random_program
from z3_programs import z3_answer

from banditproof.model.lp import (
    CertificateError,
    Column,
    Infeasible,
    LinearProgram,
    Row,
    reference,
    solve_reference,
)


def answer(program):
    certificate = solve_reference(program)
    return certificate.status, getattr(certificate, "objective", None)


def test_generated_programs_agree_with_z3():
    statuses = Counter()
    for seed in range(400):
        program = random_program(seed)
        status, objective = answer(program)
        assert (status, objective) == z3_answer(program), f"seed {seed}"
        statuses[status] += 1
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) >= 40


def test_beales_example_does_not_cycle():
    costs = ["-3/4", 150, "-1/50", 6]
    program = LinearProgram(
        [Column(f"x{index}", cost) for index, cost in enumerate(costs)],
        [
            Row("first", {0: "1/4", 1: -60, 2: "-1/25", 3: 9}, upper=0),
            Row("second", {0: "1/2", 1: -90, 2: "-1/50", 3: 3}, upper=0),
            Row("third", {2: 1}, upper=1),
        ],
        maximize=False,
    )
    certificate = solve_reference(program)
    assert certificate.objective == Fraction(-1, 20)
    assert certificate.point == (Fraction(1, 25), 0, 1, 0)


def test_the_klee_minty_cube():
    size = 6
    columns = [Column(f"x{j}", 2 ** (size - 1 - j)) for j in range(size)]
    rows = [
        Row(f"r{i}", {**{j: 2 ** (i - j + 1) for j in range(i)}, i: 1}, upper=5 ** (i + 1))
        for i in range(size)
    ]
    assert answer(LinearProgram(columns, rows, maximize=True)) == ("optimal", 5**size)


@pytest.mark.parametrize(
    ("columns", "rows", "expected"),
    [
        pytest.param([], [], ("optimal", 7), id="nothing"),
        pytest.param([], [Row("r", {}, lower=0, upper=0)], ("optimal", 7), id="0 = 0"),
        pytest.param([], [Row("r", {}, lower=1)], ("infeasible", None), id="0 >= 1"),
        pytest.param([Column("x", 1)], [], ("unbounded", None), id="no rows"),
        pytest.param([Column("x", -1, lower=-3)], [], ("optimal", 10), id="negative bound"),
        pytest.param([Column("x", 0, lower=None)], [], ("optimal", 7), id="free at no cost"),
        pytest.param([Column("x", 1, upper=-1)], [], ("infeasible", None), id="crossed column"),
        pytest.param(
            [Column("x", 1, lower=None)],
            [Row("r", {0: 1}, lower=2, upper=1)],
            ("infeasible", None),
            id="crossed row",
        ),
        pytest.param(
            [Column("x", 1), Column("y")],
            [Row("r", {1: 1}, upper=-1)],
            ("infeasible", None),
            id="infeasible with an improving ray",
        ),
        pytest.param(
            [Column("x", 1), Column("y", 2)],
            [Row(f"r{k}", {0: k, 1: k}, lower=k, upper=k) for k in (1, 2, -3)],
            ("optimal", 9),
            id="redundant equalities",
        ),
    ],
)
def test_corner_cases(columns, rows, expected):
    assert answer(LinearProgram(columns, rows, maximize=True, constant=7)) == expected


@pytest.mark.parametrize("maximize", [True, False])
def test_a_dual_is_the_objectives_rate_of_change_in_its_bound(maximize):
    def solved(wood, hours):
        sense = 1 if maximize else -1
        columns = [Column("x", 3 * sense), Column("y", Fraction(5, 2) * sense)]
        rows = [Row("wood", {0: 2, 1: 1}, upper=wood), Row("hours", {0: -1, 1: -3}, lower=hours)]
        return solve_reference(LinearProgram(columns, rows, maximize=maximize))

    base = solved(10, -15)
    rates = [moved.objective - base.objective for moved in (solved(11, -15), solved(10, -14))]
    assert list(base.duals) == rates
    assert 0 not in rates


def test_a_gap_far_below_any_tolerance_is_seen():
    tiny = Fraction(1, 10**5000)
    rows = [Row("low", {0: 1}, lower=1 + tiny), Row("high", {0: 1}, upper=1)]
    assert answer(LinearProgram([Column("x", 1)], rows, maximize=False))[0] == "infeasible"
    assert answer(LinearProgram([Column("x", 1)], rows[:1], maximize=False))[1] == 1 + tiny


def test_a_wrong_answer_does_not_get_past_the_checker(monkeypatch):
    monkeypatch.setattr(reference, "_solve", lambda program: Infeasible(()))
    with pytest.raises(CertificateError):
        solve_reference(LinearProgram([Column("x")], [], maximize=True))
