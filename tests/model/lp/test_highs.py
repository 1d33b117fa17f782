import pytest
from sample_programs import random_program

from banditproof.model.lp import Column, LinearProgram, Row, solve_reference
from banditproof.model.lp.highs import solve_highs


def test_generated_programs_agree_with_the_reference():
    for seed in range(400, 550):
        program = random_program(seed)
        certificate, solution = solve_reference(program), solve_highs(program, {"presolve": "off"})
        assert solution.status == certificate.status, f"seed {seed}"
        if certificate.status == "optimal":
            assert solution.objective == pytest.approx(float(certificate.objective), abs=1e-9)


def test_the_point_and_the_duals_come_back():
    columns = [Column("x", 3, upper=3), Column("y", 2)]
    program = LinearProgram(columns, [Row("sum", {0: 1, 1: 1}, upper=4)], maximize=True)
    solution = solve_highs(program, {})
    assert list(solution.point) == pytest.approx([3, 1])
    assert list(solution.duals) == pytest.approx([2])


def test_a_program_that_highs_will_not_load_is_not_reported_as_solved():
    program = LinearProgram([Column("x", 1)], [Row("r", {0: "1e30"}, upper=1)], maximize=True)
    assert solve_highs(program, {}).status == "model error"


def test_an_option_that_highs_lacks_is_refused():
    with pytest.raises(ValueError, match="its option 'tolerance'"):
        solve_highs(random_program(0), {"tolerance": 1e-9})
