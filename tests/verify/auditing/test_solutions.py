"""Solution files, as the installed solvers write them, and in the layouts seen from the others."""

import re
import subprocess
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import highspy
import pytest
from installed import NEEDS_CBC, NEEDS_GLPK, needs

from banditproof.model import InputError
from banditproof.model.lp.formats import load_lp, save_lp
from banditproof.verify import audit

NEEDS_SOPLEX, NEEDS_LP_SOLVE = needs("soplex", "soplex"), needs("lp_solve", "lp-solve")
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


def unjudged_numbers(text):
    """The lines of a right solution in which some number can be changed, and it still passes."""
    found = set()
    for number in re.finditer(r'(?<![^\s:"])-?[0-9][0-9.e+-]*(?:/[0-9]+)?(?![^\s)",}])', text):
        if "Row name" in text and number.end() - text.rfind("\n", 0, number.start()) == 7:
            continue  # glpsol counts its lines there
        changed = f"{float(Fraction(number[0])) + 1.5:g}".rjust(len(number[0]))
        start = number.start() - (len(changed) - len(number[0]))
        if not text[start - 1 : number.start()].isspace():  # a table keeps its columns
            start = number.start()
        Path("s.txt").write_text(text[:start] + changed + text[number.end() :])
        with suppress(InputError):
            if audit("m.lp", solution="s.txt").finding in ("exact", "within-tolerance"):
                found.add(text.split("\n")[text.count("\n", 0, number.start())].strip())
    return found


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


SIZES_AND_ESTIMATES = (
    "# Columns",
    "c Rows",
    "c Columns",
    "c Non-",
    "Rows:",
    "Columns:",
    "Non-zeros",
    "KKT",
    "max.",
)


@pytest.mark.parametrize("style", range(5))
def test_every_number_from_highs_is_judged(style):
    write_with_highs(style)
    passed = unjudged_numbers(Path("s.txt").read_text())
    assert {line for line in passed if not line.startswith(SIZES_AND_ESTIMATES)} == set()


@pytest.mark.parametrize(
    "line",
    [
        pytest.param("glpsol --lp m.lp -w s.txt", marks=NEEDS_GLPK),
        pytest.param("glpsol --lp m.lp -o s.txt", marks=NEEDS_GLPK),
        pytest.param("cbc m.lp -solve -solu s.txt", marks=NEEDS_CBC),
        pytest.param("cbc m.lp -solve -printingOptions all -solu s.txt", marks=NEEDS_CBC),
    ],
)
def test_every_number_from_a_command_is_judged(line):
    subprocess.run(line, shell=True, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    passed = unjudged_numbers(Path("s.txt").read_text())
    assert {line for line in passed if not line.startswith(SIZES_AND_ESTIMATES)} == set()


def test_false_activities_and_reduced_costs_are_each_named():
    write_with_highs(0)
    right = Path("s.txt").read_text()
    for old, new, kind in [
        ("_row 3\n", "_row 1\n", "activity"),
        ("\nz -1\n", "\nz -7\n", "reduced_cost"),
        ("\nx 2\n", "\nx 0\n", "basis"),
    ]:
        Path("s.txt").write_text(right.replace(old, new))
        assert list(audit("m.lp", solution="s.txt").faults) == [kind]


def test_reduced_costs_with_no_duals_are_right_if_any_optimal_duals_give_them():
    """The row's dual may be anything from 0 to 1."""
    Path("c.lp").write_text("max\n x + y\nst\n x + y <= 2\nbounds\n x <= 1\n y <= 1\nend")

    def finding(first, second):
        lines = f"Optimal - objective value 2\n 0 x 1 {first}\n 1 y 1 {second}\n"
        Path("s.txt").write_text(lines)
        return audit("c.lp", solution="s.txt").finding

    assert {finding(rate, rate) for rate in (0, 0.25, 1)} == {"exact"}
    assert {finding(0, 1), finding(2, 2), finding(-1, -1)} == {"wrong"}


@pytest.mark.parametrize(
    ("command", "duals"),
    [
        pytest.param("glpsol --lp m.lp -w s.txt", True, marks=NEEDS_GLPK),
        pytest.param("glpsol --lp m.lp -o s.txt", True, marks=NEEDS_GLPK),
        pytest.param("cbc m.lp -solve -solu s.txt", False, marks=NEEDS_CBC),
        pytest.param("cbc m.lp -solve -printingOptions all -solu s.txt", True, marks=NEEDS_CBC),
        pytest.param("soplex m.lp -x=s.txt", False, marks=NEEDS_SOPLEX),
        pytest.param("soplex m.lp -x=s.txt -y=s.txt", True, marks=NEEDS_SOPLEX),
        pytest.param("soplex m.lp -x -y > s.txt", True, marks=NEEDS_SOPLEX),
        pytest.param("lp_solve -fmps m.mps > s.txt", False, marks=NEEDS_LP_SOLVE),
        pytest.param("lp_solve -fmps m.mps -ia > s.txt", False, marks=NEEDS_LP_SOLVE),
        pytest.param("lp_solve -fmps m.mps -S4 -nonames > s.txt", True, marks=NEEDS_LP_SOLVE),
        pytest.param("lp_solve -fmps m.mps -S7 > s.txt", True, marks=NEEDS_LP_SOLVE),
    ],
)
def test_what_a_command_writes(command, duals):
    save_lp("m.mps", load_lp("m.lp").program)
    subprocess.run(command, shell=True, check=True, capture_output=True, stdin=subprocess.DEVNULL)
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


SOPLEX = f"""
Primal solution (name, value):
x\t3
{LONG}\t1/3
All other variables are zero. Solution has 2 nonzero entries.

Dual solution (name, value):
C1\t2/3
All other dual values are zero.

Reduced costs (name, value):
x\t7/3
z\t-1
All other reduced costs are zero.
"""
LP_SOLVE = f"""
Value of objective function: 9.66666667

Actual values of the variables:
x                               3
{LONG}     0.333333
z                               0

Actual values of the constraints:
R1                              4
{LONG}_row            3

Dual values with from - till limits:
                           Dual value            From            Till
R1                          0.6666667               3           1e+30
{LONG}_row               0          -1e+30           1e+30
x                            2.333333          -1e+30               4
"""
JSON = f"""{{ "SolutionInfo": {{ "Status": 2, "ObjVal": 9.6666666666666661e+00}},
"Vars": [ {{ "VarName": "x", "X": "3"}}, {{ "VarName": "{LONG}", "X": 3.3333333333333331e-01}}],
"Constrs": [ {{ "ConstrName": "R0", "Pi": 6.6666666666666663e-01}},
{{ "ConstrName": "{LONG}_row", "Pi": 0}}]}}"""


@pytest.mark.parametrize(
    ("text", "dual"),
    [
        (
            SOPLEX.replace("1/3", "0.3333333333333333").replace("zero.", "zero (within 1.0e-16)."),
            "2/3",
        ),
        (LP_SOLVE, "0.6666667"),
        ("\x1b[32m" + LP_SOLVE.replace(" ", "\xa0") + "\x1b[0m", "0.6666667"),
        (JSON, "6.6666666666666663e-01"),
    ],
)
def test_soplex_lp_solve_and_json_with_their_duals(text, dual):
    Path("s.txt").write_text(text)
    assert_is_read(duals=True)
    Path("s.txt").write_text(text.replace(dual, "0.7"))
    assert "dual_column" in audit("m.lp", solution="s.txt").faults


ESOLVER = f"""\
status = OPTIMAL
status OPTIMAL
\tValue = 29/3
VARS:
x = 3
{LONG} = 1/3
REDUCED COST:
x = 7/3
z = -1
PI:
R1 = 2/3
SLACK:
{LONG}_row = 97
"""
DETAILED = JSON.replace('"X": "3"', '"X": "3", "RC": 2.3333333333333335').replace(
    '"Pi": 0}', '"Pi": 0, "Slack": 97}'
)


@pytest.mark.parametrize(
    "text",
    [
        SCIP,
        SOPLEX.partition(" Solution has")[0] + SOPLEX.partition("entries.")[2],
        ESOLVER,
        DETAILED,
    ],
)
def test_every_number_in_the_other_layouts_is_judged(text):
    Path("s.txt").write_text(text)
    assert audit("m.lp", solution="s.txt").faults == {}
    assert unjudged_numbers(text) == set()


def test_lp_solves_activities_and_reduced_costs_are_judged_and_its_ranges_are_said_not_to_be(
    command,
):
    for old, new in ("_row            3", "_row            4"), ("2.333333", "2.5"):
        Path("s.txt").write_text(LP_SOLVE.replace(old, new))
        status, out, _ = command("audit", "m.lp", "--solution", "s.txt")
        assert (status, "unchecked its ranges of sensitivity" in out) == (1, True)


def test_rationals_from_soplex_get_no_allowance():
    findings = []
    for third in "1/3", f"{10**30 + 1}/{3 * 10**30}":
        Path("s.txt").write_text(SOPLEX.replace("1/3", third))
        findings.append(audit("m.lp", solution="s.txt", absolute=0, relative=0).finding)
    assert findings == ["exact", "wrong"]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (
            "Dual ray (name, value):\nR1 -1\nAll other entries are zero.",
            "infeasible",
        ),
        (f"Primal ray (name, value):\nx 1\nAll other entries are zero.\n{SOPLEX}", "unbounded"),
        ("SoPlex version 8\nSoPlex status       : problem is solved [infeasible]", "infeasible"),
        ("This problem is infeasible", "infeasible"),
        ("This problem is unbounded", "unbounded"),
        ("Value of objective function: 1e+30", "unbounded"),
        ('{"SolutionInfo": {"Status": 3}}', "infeasible"),
        ('{"SolutionInfo": {"Status": 4}}', "infeasible or unbounded"),
        ('{"SolutionInfo": {"Status": 5}}', "unbounded"),
    ],
)
def test_a_claim_that_there_is_no_optimum(text, status):
    Path("s.txt").write_text(text)
    found = audit("m.lp", solution="s.txt")
    assert (found.answer.status, found.finding) == (status, "wrong")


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
        ("Model status\nOptimal\n# Columns 1\nx 3\n", "line 3: expected `# Primal solution"),
        ("s mip 2 3 o 9\n", "line 1: expected an LP's"),
        ("s bas 0 1 f f 9\nj 1 b 3 0\ne o f\n", "it has 1 columns, and the LP has 3"),
        ("HiGHS_basis_file v2\nValid\n", "line 1: this is a basis"),
        ("Status unknown - objective value 0\n", "its status is 'Status unknown'.* newer Cbc"),
        (SOPLEX.partition("All other")[0], "line 4: the file ends before `All other`"),
        (SOPLEX.partition("Dual")[0] + "No dual information available.", "line 2: it has no opt"),
        ("No primal information available.\n", "line 1: it has no optimum and no ray"),
        (LP_SOLVE.partition("\nz ")[0], "it has no value for the column 'z'"),
        (LP_SOLVE.replace("\nz ", "\nw 1\nz "), "line 7: the LP has no column 'w'"),
        ("Model name: m\n", "line 1: the file ends before lp_solve's answer"),
        ('{"x": 3}', "the only solution in JSON that is read is Gurobi's"),
        (JSON[:-9], "line 4, column .*: not valid JSON"),
        (JSON.replace('"Status": 2', '"Status": 9'), "its status is \"Gurobi's status 9"),
        (JSON.replace('"3"', "null"), r"Vars\[0\]: X is missing, or is no number"),
        (JSON.replace('"VarName": "x"', '"VTag": ["t"]'), r"Vars\[0\]: it has no VarName"),
        (JSON.replace('"X": "3"', '"X": 3, "VTag": ["t"]'), "it has no value for the column 'z'"),
        ("VER 1.0\n", "line 1: this is a VIPR certificate"),
        (MODEL, "line 1: expected a name and a value"),
    ],
)
def test_a_file_that_is_no_solution_of_this_program_is_refused(text, message):
    Path("s.txt").write_text(text)
    with pytest.raises(InputError, match=f"s.txt: {message}"):
        audit("m.lp", solution="s.txt")


def test_a_solution_that_went_through_a_word_processor():
    Path("c.lp").write_text("max\n caf\u00e9\nst\n caf\u00e9 <= 2\nend", encoding="utf-8")
    Path("s.txt").write_text("Optimal – objective value 2\n 0 cafe\u0301 2 0\n", encoding="utf-8")
    assert audit("c.lp", solution="s.txt").finding == "exact"


def test_whole_numbers_are_no_sign_of_rounding():
    Path("c.lp").write_text("min\n x - y\nst\n x - y >= 5\n y = 100000\nend")
    Path("s.txt").write_text("x 100004\ny 100000\n")
    assert audit("c.lp", solution="s.txt").finding == "wrong"
    (warning,) = audit("c.lp", solution="s.txt", digits=5).warnings
    assert "only by the allowance for its 5 digits" in warning


def test_a_file_that_may_be_cut_short_is_said_to_be():
    Path("s.txt").write_text(SCIP.splitlines()[0] + "\n")
    assert "may be cut short" in audit("m.lp", solution="s.txt").warnings[0]


def test_digits_that_hide_the_whole_optimum_leave_it_unknown():
    Path("c.lp").write_text("max\n x - y\nst\n x - y <= 1\nend")
    Path("s.txt").write_text("x 1e17\ny 1e17\n")
    found = audit("c.lp", solution="s.txt")
    assert (found.finding, "more than the whole optimum" in found.causes[0]) == ("unknown", True)


def test_so_does_a_tolerance(command):
    Path("c.lp").write_text("max\n 1e-9 x\nst\n x <= 1\nend")
    for value, statuses in (0, [3, 1]), (1, [0, 0]):
        Path("s.txt").write_text(f"x {value}\n")
        line = "audit", "c.lp", "--solution", "s.txt"
        assert [command(*line).status, command(*line, "--absolute", 0).status] == statuses
