"""What is written is read back the same, by our reader and by other solvers."""

from fractions import Fraction
from math import isclose
from random import Random

import highspy
import pytest
from sample_programs import random_program

from banditproof.model import InputError, exact
from banditproof.model.lp import Column, LinearProgram, Row, solve_exactly
from banditproof.model.lp.formats import load_lp, save_lp
from banditproof.verify.auditing.lp.generators import degenerate


def answer(program):
    found = solve_exactly(program)
    return found.status, getattr(found, "objective", None)


@pytest.mark.parametrize("name", ["p.mps", "p.lp", "p.mps.gz"])
def test_a_program_comes_back(name, tmp_path):
    for seed in range(80):
        program = random_program(seed)
        save_lp(tmp_path / name, program, fractions=True)
        back = load_lp(tmp_path / name).program
        assert (back.columns, back.constant, answer(back)) == (
            program.columns,
            program.constant,
            answer(program),
        )
        bounded = tuple(row for row in program.rows if (row.lower, row.upper) != (None, None))
        assert "lp" in name or back.rows == bounded


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_highs_reads_the_same_program(name, portable, tmp_path):
    compared = 0
    for seed in range(60):
        program, solver = degenerate(Random(seed)), highspy.Highs()
        status, best = answer(program)
        if status == "optimal":
            save_lp(tmp_path / name, program, portable=portable)
            solver.setOptionValue("output_flag", False)
            solver.readModel(str(tmp_path / name))
            solver.run()
            sign = -1 if portable and program.maximize else 1
            assert isclose(sign * solver.getObjectiveValue(), best, abs_tol=1e-7), seed
            compared += 1
    assert compared > 20


def in_sevenths(seed):
    """Each row and column is rescaled, so that any rounding would break its many ties."""
    rng = Random(seed)
    program = degenerate(rng)

    def ends(item, by):
        return {side: (end := getattr(item, side)) and end * by for side in ("lower", "upper")}

    def share():
        return exact.ONE * rng.randint(1, 20) / rng.choice([1, 3, 7, 9, 1013])

    units = [share() for _ in program.columns]
    columns = [
        Column(c.name, c.cost / unit, **ends(c, unit))
        for c, unit in zip(program.columns, units, strict=True)
    ]
    rows = [
        Row(row.name, {j: a * by / units[j] for j, a in row.terms}, **ends(row, by))
        for row, by in ((row, share()) for row in program.rows)
    ]
    return LinearProgram(columns, rows, maximize=program.maximize, constant=share())


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_fractions_are_written_in_decimals_with_the_same_optimum(name, tmp_path):
    solver, compared = highspy.Highs(), 0
    solver.setOptionValue("output_flag", False)
    for seed in range(60):
        program = in_sevenths(seed)
        save_lp(path := tmp_path / name, program)
        assert "/" not in path.read_text()
        back, (status, best) = load_lp(path).program, answer(program)
        assert answer(back) == (status, best), seed
        if status == "optimal":
            assert program.objective(solve_exactly(back).point[: len(program.columns)]) == best
            solver.readModel(str(path))
            solver.run()
            assert isclose(solver.getObjectiveValue(), best, abs_tol=1e-6), seed
            compared += 1
    assert compared > 20


def test_a_decimal_is_written_in_full(tmp_path):
    for cost in Fraction(1, 2**70), Fraction(1e-20), Fraction(1, 10**400):
        program = LinearProgram([Column("x", cost)], [], maximize=False)
        assert save_lp(tmp_path / "p.mps", program) == ()
        assert load_lp(tmp_path / "p.mps").program == program


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
@pytest.mark.parametrize(
    "upper", [10**30, Fraction(1, 2**400), Fraction(1, 10**6000)], ids=range(3)
)
def test_what_decimals_cannot_hold_needs_fractions(upper, name, tmp_path):
    program = LinearProgram([Column("x", 1, upper=upper)], [], maximize=True)
    with pytest.raises(InputError, match="write it with --fractions"):
        save_lp(tmp_path / name, program)
    assert not (tmp_path / name).exists()
    save_lp(tmp_path / name, program, fractions=True)
    assert answer(load_lp(tmp_path / name).program) == ("optimal", upper)


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_a_name_cannot_change_the_program(name, tmp_path):
    names = [
        "a b",
        "x\nENDATA\nEnd",
        "",
        "e1",
        "inf",
        "bounds",
        "x1",
        "x1",
        "$c",
        "é",
        "2 + y",
        "obj",
        "y(1",
        "abs(obj)",
    ]
    columns = [Column(text, -1 - j, upper=1) for j, text in enumerate(names)]
    rows = [Row(text, {j: 2}, upper=1) for j, text in enumerate(names)]
    program = LinearProgram(columns, rows, maximize=False)
    (warning,) = save_lp(tmp_path / name, program)
    assert "are replaced" in warning
    assert answer(load_lp(tmp_path / name).program) == ("optimal", Fraction(-105, 2))


@pytest.mark.parametrize("name", ["p.mps", "p.lp"])
def test_empty_ranges_stay_empty(name, tmp_path):
    for column, row in [({"upper": -2}, {"upper": 5}), ({}, {"lower": 2, "upper": 1})]:
        program = LinearProgram([Column("x", **column)], [Row("r", {0: 1}, **row)], maximize=False)
        save_lp(tmp_path / name, program)
        assert answer(load_lp(tmp_path / name).program)[0] == "infeasible"


def test_the_name_must_say_which_format(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.mps or \.lp"):
        save_lp(tmp_path / "p.txt", random_program(0))


@pytest.mark.parametrize("word", ["NAME", "OBJSENSE", "RHS", "BOUND", "RANGE", "max", "QSECTION"])
def test_highs_is_not_misled_by_a_name_that_is_a_keyword(word, tmp_path):
    columns = [Column(word, 1, lower=5), Column("y", 1)]
    program = LinearProgram(columns, [Row(word, {1: 1}, lower=1, upper=3)], maximize=False)
    save_lp(tmp_path / "p.mps", program)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "p.mps"))
    solver.run()
    assert solver.getObjectiveValue() == 6
