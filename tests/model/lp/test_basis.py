"""The fast solver, against the reference simplex and Z3, however HiGHS behaves."""

from collections import Counter
from random import Random

import pytest
from gmpy2 import mpq
from sample_programs import random_program
from z3_programs import z3_answer

from banditproof.model.lp import (
    Column,
    LinearProgram,
    Row,
    basis,
    lu,
    proposals,
    solve_exactly,
    solve_reference,
)
from banditproof.model.lp.proposals import Proposal
from banditproof.verify.auditing.lp.generators import degenerate, ill_scaled


def answer(certificate):
    return certificate.status, getattr(certificate, "objective", None)


def test_three_solvers_agree():
    statuses = Counter()
    for seed in range(200):
        program = random_program(seed) if seed % 2 else ill_scaled(Random(seed))
        found = answer(solve_exactly(program))
        assert found == answer(solve_reference(program)) == z3_answer(program), seed
        statuses[found[0]] += 1
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 10


@pytest.mark.parametrize("behaviour", ["no basis", "any states"])
def test_the_answer_does_not_depend_on_highs(behaviour, monkeypatch):
    random = Random(0)

    def run(program, *_):
        size = len(program.cost) + len(program.row_lower)
        states = random.choices(["basic", "lower", "upper"], k=size)
        return Proposal(None if behaviour == "no basis" else states, random.random() < 0.5)

    monkeypatch.setattr(proposals, "_run", run)
    for seed in range(300):
        program = random_program(seed)
        assert answer(solve_exactly(program)) == answer(solve_reference(program)), seed


def equations(costs, *rows):
    columns = [Column(f"x{j}", cost) for j, cost in enumerate(costs)]
    rows = [Row(f"r{i}", dict(enumerate(a)), lower=b, upper=b) for i, (*a, b) in enumerate(rows)]
    return LinearProgram(columns, rows, maximize=False)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        (equations([-1, 0], ["1e-400", 1, 1]), ("optimal", -(10**400))),
        (equations(["1e400", 1], ["1e350", 1, "1e500"]), ("optimal", 10**500)),
        (equations([0, 1], [1, 1, 1], [1, "1.00000001", "1.000000005"]), ("optimal", mpq(1, 2))),
        (equations([1], [1, 1], [1, 1 + mpq(1, 10**50)]), ("infeasible", None)),
        (equations(["-1e-50", 0], [1, -1, 0]), ("unbounded", None)),
        (equations([], [0]), ("optimal", 0)),
        (equations([], [1]), ("infeasible", None)),
        (LinearProgram([Column("x", lower=1, upper=0)], [], maximize=True), ("infeasible", None)),
    ],
)
def test_what_floating_point_cannot_see(program, expected):
    assert answer(solve_exactly(program)) == expected


def test_beales_example_does_not_cycle(monkeypatch):
    """Beale (1955): the textbook rule returns to its first basis after six pivots."""
    monkeypatch.setattr(proposals, "_run", lambda *_: Proposal(None, False))
    columns = [Column(f"x{j}", cost) for j, cost in enumerate(["-3/4", 150, "-1/50", 6])]
    lines = [["1/4", -60, "-1/25", 9, 0], ["1/2", -90, "-1/50", 3, 0], [0, 0, 1, 0, 1]]
    rows = [Row(f"r{i}", dict(enumerate(a)), upper=b) for i, (*a, b) in enumerate(lines)]
    assert solve_exactly(LinearProgram(columns, rows, maximize=False)).objective == mpq(-1, 20)


def test_refinement_repairs_a_basis_with_no_exact_pivot(monkeypatch):
    """The costs differ by far less than HiGHS's tolerance, in an order that it cannot guess."""
    monkeypatch.setattr(basis, "pivot_to_the_end", None)
    offsets = Random(0).sample(range(30), 30)
    program = equations([1 + mpq(k, 10**25) for k in offsets], [1] * 31)
    assert solve_exactly(program).point[offsets.index(0)] == 1


def test_a_basis_on_which_lifting_stalls_is_eliminated(monkeypatch):
    monkeypatch.setattr(lu, "PATIENCE", -1)
    size = 22
    rows = [[mpq(1, i + j + 1) for j in range(size)] for i in range(size)]
    program = equations([1] * size, *([*row, sum(row)] for row in rows))
    assert solve_exactly(program).point == (1,) * size


def test_each_status_is_reached_with_no_exact_pivot(monkeypatch):
    monkeypatch.setattr(basis, "pivot_to_the_end", None)
    statuses = {solve_exactly(degenerate(Random(seed))).status for seed in range(150)}
    assert statuses == {"optimal", "infeasible", "unbounded"}
