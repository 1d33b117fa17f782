"""A solution is judged by the program that its solver read, and in that program's columns."""

from pathlib import Path

import pytest

from banditproof.model import InputError
from banditproof.verify import audit


@pytest.fixture
def judged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def judge(model, solution, **options):
        Path("m.txt").write_text(model)
        Path("s.txt").write_text(solution)
        return audit("m.txt", solution="s.txt", **options)

    return judge


def mps(more="", head="", rhs=" b r 1\n"):
    columns = " x obj 1 r 1\n y obj 1 s 1\n"
    return f"{head}NAME t\nROWS\n N obj\n G r\n G s\nCOLUMNS\n{columns}RHS\n{rhs}{more}ENDATA\n"


def listed(**values):
    return "".join(f"{name} {value}\n" for name, value in values.items())


def gurobi(objective, **values):
    return f"# Solution for model t\n# Objective value = {objective}\n{listed(**values)}"


def scip(objective, **values):
    return f"objective value: {objective}\n{listed(**values)}"


def cbc(objective, *lines):
    """A line that has no reduced cost gets 0."""
    whole = (line if len(line.split()) == 4 else f"{line} 0" for line in lines)
    return f"Optimal - objective value {objective}\n" + "".join(f" {line}\n" for line in whole)


def soplex(**values):
    return f"Primal solution (name, value):\n{listed(**values)}All other variables are zero.\n"


def lp_solve(objective, **values):
    heading = f"Value of objective function: {objective}\nActual values of the variables:\n"
    return heading + listed(**values)


SETS = mps(rhs=" b r 1\n c s 5\n")
BOXED = "BOUNDS\n UP b x 3\n UP b y 4\n"
MAXIMUM = mps(BOXED, "*SENSE:Maximize\n", " b r 1.000000000000e+00\n")
NEGATED = mps(BOXED, "*SENSE:Maximize\n", " b r 1.000000000000e0\n").replace("obj 1", "obj -1")
UNUSED = mps("BOUNDS\n LO b u 1\n UP b u 7\n")
LATE_FREE = "min\n - x\nst\n x <= 9\nbounds\n x <= 4\n x free\nend"
RANGED = mps("RANGES\n g r 3\n")
CONSTANT = "min\n x + 2 Constant\nst\n x >= 1\nbounds\n Constant = 1\nend"
BRACKETS = "min\n 2 x1 + 3 x0 + 9 y[1]\nst\n x1 + x0 + y[1] >= 4\nend"
SLACK = "min\n - x\nst\n k: 3 x - ~r_1 = 1\nbounds\n ~r_1 <= 3999999\nend"
PULP = "min\n b + 2 a\nst\n k: a + b >= 3\n _dummy: __dummy = 0\nend"


@pytest.mark.parametrize(
    ("model", "right", "wrong", "warning"),
    [
        (SETS, gurobi(6, x=1, y=5), gurobi(1, x=1, y=0), "which is merged"),
        (SETS, scip(1, x=1), scip(6, x=1, y=5), "which is ignored"),
        (LATE_FREE, scip(-4, x=4), scip(-9, x=9), "frees lower-side"),
        (LATE_FREE, soplex(x=9), soplex(x=4), "frees both-sides"),
        (MAXIMUM, cbc(7, "0 x 3 1", "1 y 4 1"), cbc(1, "0 x 1", "1 y 0 1"), "it is followed"),
        (NEGATED, cbc(-7, "0 x 3 -1", "1 y 4 -1"), cbc(-1, "0 x 1", "1 y 0 -1"), "same optimal"),
        (mps(BOXED, "OBJSENSE MAX\n", " b r 1 obj 2\n"), listed(x=3, y=4), listed(x=1, y=0), ""),
        (mps(rhs=" b obj 2\n"), lp_solve(2, x=0, y=0), lp_solve(0, x=0, y=0), "rhs=as-written"),
        (UNUSED, gurobi(1, x=1, y=0), gurobi(1, x=1, y=0, u=8), "It is ignored"),
        (UNUSED, soplex(x=1, u=7), soplex(x=1, u=8), "bounds-only=added"),
        (UNUSED, scip(1, x=1, u=1), scip(1, x=1), "It is added"),
        (RANGED, gurobi(1, x=1, y=0, MPS_Rgr=3), gurobi(1, x=0, y=1, MPS_Rgr=3), "solver's own"),
        (RANGED, gurobi(1, C0=1, C1=0, C2=3), gurobi(1, C0=0, C1=1, C2=3), "by its position"),
        (CONSTANT, gurobi(3, x=1), gurobi(1, x=1), "'Constant' is left out"),
        (CONSTANT, gurobi(3, **{"C0(1)": 1}), scip(3, x=1), "by its position"),
        (BRACKETS, cbc(8, "0 x0 4"), cbc(8, "1 x1 4"), "by its position"),
        (BRACKETS, listed(x1=4, x0=0, y_1_=0), listed(x1=0, x0=0, y_1_=4), ""),
        (SLACK, listed(x="1.33333e6"), listed(x="1.33339e6"), "'~r_1' is left out"),
        (
            PULP,
            cbc(3, "0 C0000000 3 1", "0 X0000000 0 1", "1 X0000001 3"),
            cbc(6, "0 X0000000 3", "1 X0000001 0"),
            "by its position",
        ),
        (mps(), lp_solve(1, x=1, y=0, u=0), lp_solve(1, C1=0, C2=1), "solver's own"),
    ],
)
def test_a_right_answer_passes_and_a_wrong_one_does_not(model, right, wrong, warning, judged):
    found = judged(model, right)
    assert found.faults == {}
    assert warning in "".join(found.warnings)
    assert judged(model, wrong).finding == "wrong"


def test_pulps_numbers_are_matched_only_in_an_order_that_fits(judged):
    model = "max\n 3 c + b + 2 a\nst\n k: a + b + c <= 6\nbounds\n c <= 1\n a <= 2\nend"

    def numbered(objective, *values):
        return cbc(objective, *(f"{k} X{k:07} {value}" for k, value in enumerate(values)))

    assert judged(model, numbered(10, "2 1", 3, "1 2")).faults == {}
    assert judged(model, numbered(-10, "1 -2", 3, "2 -1")).faults == {}
    assert judged(model, numbered(-8, 1, 5, 0)).finding == "wrong"
    with pytest.raises(InputError, match="in no order that PuLP is known to use"):
        judged(model, numbered(-10, 3, 1, 2))


def test_an_order_that_fits_by_chance_accuses_no_right_answer(judged):
    solution = cbc(-10, "0 X0000000 10", "1 X0000001 0 2")
    rest = "\nst\n k: buy + sell <= 10\nend"
    assert judged(f"max\n sell - buy{rest}", solution).faults == {}
    assert judged(f"min\n - sell + buy{rest}", solution).faults == {}
    for objective in "max\n - buy + sell", "min\n buy - sell":
        with pytest.raises(InputError, match=r"NAME-pulp\.mps"):
            judged(objective + rest, solution)


def test_pulps_rows_are_found_in_an_lp_file_that_has_sorted_them(judged):
    model = "min\n 2 a + 3 b\nst\n j: a >= 1\n k: b >= 1\n m: a + b <= 9\nend"
    columns = "0 X0000000 1", "1 X0000001 1"

    def finding(*rows):
        lines = (f"{k} C{k:07} {row}" for k, row in enumerate(rows))
        return judged(model, cbc(5, *lines, *columns)).finding

    assert finding("2 0", "1 3", "1 2") == "exact"
    assert finding("2 0", "1 3", "1 7") == finding("8 0", "1 3", "1 2") == "unknown"


def test_a_solution_is_refused_where_an_open_point_decides_whether_it_is_right(judged):
    with pytest.raises(InputError, match="later-sets=ignored gives a right solution"):
        judged(SETS, listed(x=1, y=0))
    assert judged(SETS, listed(x=1, y=0), reading={"later-sets": "ignored"}).finding == "exact"
    assert judged(SETS, listed(x=1, y=4)).finding == "wrong"


@pytest.mark.parametrize("solver", ["highs", "scipy"])
@pytest.mark.parametrize("model", [MAXIMUM, NEGATED])
def test_a_solver_is_judged_on_the_maximum_that_pulp_meant(model, solver, tmp_path):
    (tmp_path / "m.mps").write_text(model)
    found = audit(tmp_path / "m.mps", solver=solver)
    assert (found.finding, found.exact.objective) == ("exact", 7)


def test_the_users_reading_stands(judged):
    found = judged(SETS, listed(x=1, y=5), reading={"later-sets": "ignored"})
    assert (found.finding, "later-sets=merged" in found.causes[0]) == ("wrong", True)


def test_glpsols_word_for_the_sense_counts_only_where_the_file_has_none(judged):
    values = "s bas 2 2 f f 7\ni 1 b 3 0\ni 2 b 4 0\nj 1 u 3 1\nj 2 u 4 1\ne o f\n"
    solution = f"c Problem: t\nc Objective:  obj = 7 (MAXimum)\n{values}"
    found = judged(mps(BOXED), solution)
    assert (found.finding, "states a maximum" in found.warnings[0]) == ("exact", True)
    assert judged(mps(BOXED), solution.replace("MAX", "MIN")).finding == "wrong"
    minimum = "min\n x + y\nst\n x >= 1\n y >= 0\nbounds\n x <= 3 y <= 4\nend"
    assert judged(minimum, solution).finding == "wrong"


def test_a_constant_that_is_only_in_a_comment_may_be_counted_or_not(judged):
    model = "Minimize\n z: x\n\\* constant term = 10 *\\\nSubject To\n k: x >= 1\nEnd\n"
    solutions = [f"s bas 1 1 f f {value}\ni 1 l 1 1\nj 1 b 1 0\ne o f\n" for value in (11, 1, 2)]
    assert [judged(model, each).finding for each in solutions] == ["exact", "exact", "wrong"]
    (cause,) = judged(model, solutions[0], reading={"constant-comment": "ignored"}).causes
    assert cause.endswith("constant-comment=followed, which makes the objective's constant 10")


@pytest.mark.parametrize(
    ("model", "solution", "message"),
    [
        (mps(), gurobi(1, x=1, y=0, MPS_Rgr=0), "line 5: the LP has no column 'MPS_Rgr'"),
        (mps(), cbc(1, "0 x0 1"), "line 2: the LP has no column 'x0'"),
        (mps(), gurobi(1, C1=1, C0=0), "line 3: the LP has no column 'C1'"),
        (CONSTANT, gurobi(3, **{"C0(2)": 1}), r"line 3: the LP has no column 'C0\(2\)'"),
        ("min\n a.b + a,b\nst\nend", listed(a_b=0), "line 1: the LP has no column 'a_b'"),
    ],
)
def test_names_that_no_known_habit_explains_are_refused(model, solution, message, judged):
    with pytest.raises(InputError, match=message):
        judged(model, solution)
