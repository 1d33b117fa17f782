"""Solution files, as the installed solvers write them and as the others' manuals describe them."""

import subprocess
from pathlib import Path

import highspy
import pytest
from installed import NEEDS_CBC, NEEDS_GLPK

from banditproof.model import InputError
from banditproof.verify import audit

LONG = "a_name_that_is_longer_than_any_fixed_field"
MODEL = f"""\
Maximize
 gain: 3 x + 2 {LONG} - z
Subject To
 x + 3 {LONG} <= 4
 {LONG}_row: x - z <= 100
Bounds
 x <= 3
End
"""


@pytest.fixture(autouse=True)
def _model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.lp").write_text(MODEL)


def assert_is_read(*, duals):
    found = audit("m.lp", solution="s.txt", absolute=0, relative=0)
    assert found.finding == "within-tolerance"
    assert (found.answer.point is not None, found.answer.duals is not None) == (True, duals)
    Path("other.lp").write_text(MODEL.replace("<= 4", "<= 4.001"))
    assert audit("other.lp", solution="s.txt").finding == "wrong"


def write_with_highs(style, model="m.lp"):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(model)
    solver.run()
    solver.writeSolution("s.txt", style)


@pytest.mark.parametrize("style", range(5))
def test_each_style_of_highs(style):
    write_with_highs(style)
    assert_is_read(duals=style != 4)
    Path("none.lp").write_text(MODEL.replace("<= 4", "<= -4"))
    write_with_highs(style, "none.lp")
    assert audit("none.lp", solution="s.txt").finding == "exact"
    assert audit("m.lp", solution="s.txt").finding == "wrong"


@pytest.mark.parametrize(
    ("command", "duals"),
    [
        pytest.param("glpsol --lp m.lp -w s.txt", True, marks=NEEDS_GLPK),
        pytest.param("glpsol --lp m.lp -o s.txt", True, marks=NEEDS_GLPK),
        pytest.param("cbc m.lp -solve -solu s.txt", False, marks=NEEDS_CBC),
        pytest.param("cbc m.lp -solve -printingOptions all -solu s.txt", True, marks=NEEDS_CBC),
    ],
)
def test_what_a_command_writes(command, duals):
    subprocess.run(command.split(), check=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert_is_read(duals=duals)


SCIP = f"objective value:  9.66666666666667\nx  3 \t(obj:3)\n{LONG}  0.333333333333333 \t(obj:2)\n"
GUROBI = f"# Objective value = 9.6666666666666661e+00\nx 3\n{LONG} 3.3333333333333331e-01\nz 0\n"


@pytest.mark.parametrize(
    "text",
    [
        SCIP,
        f"solution status: optimal solution found\n{SCIP}",
        GUROBI,
        f"x 3\n{LONG} 0.333333\nz 0",
    ],
)
def test_scip_and_gurobi(text):
    Path("s.txt").write_text(text)
    assert_is_read(duals=False)


def test_few_digits_are_allowed_for_only_when_stated():
    Path("s.txt").write_text(f"x 3\n{LONG} 0.33\nz 0")
    findings = [audit("m.lp", solution="s.txt", digits=digits).finding for digits in (None, 2)]
    assert findings == ["wrong", "within-tolerance"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GUROBI.replace("x 3", "w 3"), "line 2: the LP has no column 'w'"),
        (GUROBI + "x 2", "line 5: the column 'x' is given twice"),
        (GUROBI.replace("z 0\n", ""), "it has no value for the column 'z'"),
        (SCIP.replace("x  3", "x  three"), "line 2: a value must be"),
        (f"solution status: time limit reached\n{SCIP}", "its status is 'time limit reached'"),
        (
            "Model status\nOptimal\n# Primal solution values\n# Columns 3\nx 3\n",
            "line 5: the file ends",
        ),
        ("s mip 2 3 o 9\n", "line 1: expected an LP's"),
        ("s bas 0 1 f f 9\nj 1 b 3 0\ne o f\n", "it has 1 columns, and the LP has 3"),
        ("HiGHS_basis_file v2\nValid\n", "line 1: this is a basis"),
        ("VER 1.0\n", "line 1: this is a VIPR certificate"),
        (MODEL, "line 1: expected a name and a value"),
    ],
)
def test_a_file_that_is_no_solution_of_this_program_is_refused(text, message):
    Path("s.txt").write_text(text)
    with pytest.raises(InputError, match=f"s.txt: {message}"):
        audit("m.lp", solution="s.txt")


def test_whole_numbers_are_no_sign_of_rounding():
    Path("c.lp").write_text("min\n x - y\nst\n x - y >= 5\n y = 100000\nend")
    Path("s.txt").write_text("x 100004\ny 100000\n")
    assert audit("c.lp", solution="s.txt").finding == "wrong"
    (warning,) = audit("c.lp", solution="s.txt", digits=5).warnings
    assert "only by the allowance for its 5 digits" in warning


def test_a_file_that_may_be_cut_short_is_said_to_be():
    Path("s.txt").write_text(SCIP.splitlines()[0] + "\n")
    assert "may be cut short" in audit("m.lp", solution="s.txt").warnings[0]


def test_a_pass_by_the_allowance_for_full_precision_is_said_to_be():
    Path("c.lp").write_text("max\n x - y\nst\n x - y <= 1\nend")
    Path("s.txt").write_text("x 1e17\ny 1e17\n")
    (warning,) = audit("c.lp", solution="s.txt").warnings
    assert "only by the allowance for its 16 digits" in warning
