"""Each point on which readers differ, and each way in which a file can be malformed."""

import gzip
import re
from fractions import Fraction

import pytest

from banditproof.model import InputError
from banditproof.model.lp import solve_exactly
from banditproof.model.lp.formats import load_lp


def mps(kind="G", columns="x obj 1 r 1", rhs="b r 1", more="", head=""):
    parts = head, f"ROWS\n N obj\n {kind} r\n N other\nCOLUMNS\n {columns}\nRHS\n {rhs}\n", more
    return "NAME t\n" + "".join(parts) + "ENDATA\n"


def cplex(rows="x >= 1", objective="x", more=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{more}End\n"


def bounds(*lines):
    return "BOUNDS\n" + "".join(f" {line}\n" for line in lines)


@pytest.fixture
def load(tmp_path):
    def load_text(text, relax=False, **reading):
        path = tmp_path / "model.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        choices = {point.replace("_", "-"): choice for point, choice in reading.items()}
        return load_lp(path, reading=choices, relax=relax)

    return load_text


def value(file):
    found = solve_exactly(file.program)
    return getattr(found, "objective", found.status)


OPEN = "refused"
BY_GLPSOL = "* Problem:    t\n* Class:      LP\n* Format:     Free MPS\n*\n"
DOWN = "x obj -1 r 1"
INTEGER = f"m 'MARKER' 'INTORG'\n {DOWN}\n m 'MARKER' 'INTEND'"
FIXED = """\
NAME          blanks
ROWS
 N  the cost
 G  row 1
COLUMNS
    x y       the cost  2              row 1     1
RHS
              row 1     3
BOUNDS
 UP           x y       5
ENDATA
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (mps(rhs="b r 0.1"), Fraction(1, 10)),
        (mps(rhs="r 2"), 2),
        (mps(rhs="b r 2 other 9"), 2),
        (mps(columns="x obj 1 $ a remark\n x r 1", rhs="b r 2 $ another"), 2),
        (mps(columns="x obj 2 *cost\n * and now r\n x r 1 * obj 7"), 2),
        (mps(rhs="r 2 * other 9", more=bounds("LO b x 3 *a", "* none", "PL b x * b")), 3),
        (mps("L", head="OBJSENSE * up\n MAX * a\n").replace("\nRHS", " * b\nRHS $ c"), 1),
        (mps().replace("G r", "G r * need\n  * spare").replace("ENDATA", "ENDATA * done"), 1),
        (mps(rhs="b r 2", more=bounds("LO b x 3")).replace(" x", " *x").replace(" r", " *r"), 3),
        (mps(rhs="b r -4", more=bounds("FR x 0")), -4),
        (mps(rhs="b r -4", more=bounds("FR b x 0")), -4),
        (FIXED.replace("1     1", "1     1 * runs past the last field of its card"), 6),
        (cplex("x + y >= -9", "x + y", "Bounds\n 0.5 <= x <= 2 -0.25 <= y <= 1\n"), 0.25),
        (cplex("x + y >= -9", "x - y", "Bounds\n x free y <= 2\n"), -13),
        (mps("E", DOWN, "b r 5", "RANGES\n g r 2\n"), -7),
        (mps("E", rhs="b r 5", more="RANGES\n g r -2\n"), 3),
        (mps("L", rhs="b r 5", more="RANGES\n g r -2\n"), 3),
        (mps("G", DOWN, "b r 5", "RANGES\n g r -2\n"), -7),
        (mps("L", DOWN, "b r 9", bounds("MI b x")), -9),
        (mps(rhs="b r -4", more=bounds("FR x")), -4),
        (mps(more=bounds("FX b x 3")), 3),
        (mps(columns=DOWN, more=bounds("UP b x Infinity")), "unbounded"),
        (mps("L", head="OBJSENSE\n    MAXIMIZE\n"), 1),
        (mps("L", head="OBJSENSE MAX\n"), 1),
        ("* a remark\n\n" + mps().replace(" ", "\t").replace("\n", "\r\n"), 1),
        (gzip.compress(mps().encode("utf-16"), mtime=0), 1),
        (FIXED, 6),
        (FIXED.replace(" the cost  2              row", " the cost  2\n              row"), 6),
        (
            re.sub(r"x y|(?<=the) |(?<=row) ", lambda m: m[0].replace(" ", "_"), FIXED).replace(
                "2              row", "2\n              row"
            ),
            6,
        ),
        (
            "".join(
                f"{x:<72}{n:08}\n" if x[0] == " " else x + "\n"
                for n, x in enumerate(FIXED.splitlines())
            ),
            6,
        ),
        (cplex("2x => 4"), 2),
        (cplex("x + x > 3", "x + 2 x + 10"), Fraction(29, 2)),
        (cplex("c: -2 >= -x >= -5"), 2),
        (cplex("x\n + y\n >= 2 \\ a remark\n -y >= -1"), 1),
        (cplex("0 >= 1"), "infeasible"),
        (cplex("inflow + e1 >= 2", "inflow + 3 e1"), 2),
        (cplex("x[1,a] + β >= 2", "3 x[1,a] + 2 β"), 4),
        (cplex("st: bin + end >= 2", "bin + 3 end", "Bounds\n bin <= 1\n end free\n"), 4),
        (cplex("x >= -9", more="BOUNDS\n -inf <= x <= -2\n"), -9),
        (cplex(more="Bounds\n 3 <= x\nGeneral\n"), 3),
        ("max -x st\n".replace(" st", "\nst") + "x >= 1\nend", -1),
    ],
)
def test_what_is_plain_is_read_with_no_warning(text, expected, load):
    file = load(text)
    assert (value(file), file.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("text", "point", "values"),
    [
        (mps(rhs="b r 1 obj 10"), "objective-rhs", {None: -9, "as-written": 11, "ignored": 1}),
        (
            mps(rhs="b r -9", more=bounds("UP b x -2")),
            "negative-upper",
            {None: OPEN, "free": -9, "zero": "infeasible"},
        ),
        (
            cplex("x >= -9", more="Bounds\n x <= -2\n"),
            "negative-upper",
            {None: "infeasible", "free": -9},
        ),
        (mps("L", DOWN, "b r 1e30"), "infinity", {None: "unbounded", "never": -(10**30)}),
        (
            mps(columns=DOWN, more=bounds("UP b x 1e20")),
            "infinity",
            {None: OPEN, "1e30": -(10**20), "1e20": "unbounded", "1e100": -(10**20)},
        ),
        (mps("L", DOWN, "b r 1e100"), "infinity", {"1e100": "unbounded", "never": -(10**100)}),
        (
            mps(more=bounds("LO b y 4", "UP b y 3")),
            "bounds-only",
            {None: OPEN, "added": "infeasible", "ignored": 1},
        ),
        (
            cplex(more="Bounds\n 4 <= y <= 3\n"),
            "bounds-only",
            {None: OPEN, "added": "infeasible", "ignored": 1},
        ),
        (
            cplex(objective="x\n\\* constant term = -1e1 *\\"),
            "constant-comment",
            {None: -9, "ignored": 1},
        ),
        (mps("L", INTEGER, "b r 9"), "integer-upper", {None: -1, "infinite": -9}),
        (mps("L", INTEGER, "b r 9", bounds("LO b x 0")), "integer-upper", {None: -9, "one": -1}),
        (
            mps(more=bounds("UP b x 9", "LO c x 4")),
            "later-sets",
            {None: OPEN, "ignored": 1, "merged": 4},
        ),
        (
            mps(columns="x obj 1 r 1\n x r 4", rhs="b r 20"),
            "repeated-entry",
            {None: OPEN, "added": 4, "first": 20, "last": 5},
        ),
        (mps(rhs="b r 1 r 4"), "repeated-bound", {None: OPEN, "first": 1, "last": 4}),
        (cplex(more="Bounds\n x >= 3\n x >= 2\n"), "repeated-bound", {None: 2, "first": 3}),
        (
            mps(columns="x obj 1 r 1\n x other 7", head="OBJNAME other\n"),
            "objname",
            {None: 7, "ignored": 1},
        ),
        (
            "*SENSE:Maximize\n" + mps("L"),
            "sense-comment",
            {None: OPEN, "as-written": 1, "negated": 0, "ignored": 0},
        ),
        (BY_GLPSOL + mps(rhs="b r 1 obj 10"), "objective-rhs", {None: 11, "negated": -9}),
        (cplex("x\u200b >= 2"), "lookalike", {None: OPEN, "distinct": 0, "merged": 2}),
        (
            "*<meta rows=1>\n*<meta origsense='MAX'>\n" + mps("L", DOWN),
            "sense-comment",
            {None: 1, "ignored": -1},
        ),
        (
            "\\ Generated by MPModelProtoExporter\n" + cplex("x >= -9", more="Bounds\n x <= 3\n"),
            "lone-upper",
            {None: -9, "zero": 0},
        ),
        (
            cplex("x <= 9", "-x", "Bounds\n x <= 7\n x Free\n"),
            "late-free",
            {None: OPEN, "both-sides": -9, "lower-side": -7},
        ),
        (
            cplex("x >= -9", more="Bounds\n x free\nBinary\n x\n"),
            "binary-bounds",
            {None: OPEN, "narrowed": 0, "kept": -9},
        ),
        (cplex("x - 1 >= 2"), "left-constant", {None: 3, "ignored": 2}),
    ],
)
def test_where_readers_differ_it_takes_what_is_meant_or_refuses(text, point, values, load):
    for choice, expected in values.items():
        if expected == OPEN:
            with pytest.raises(InputError, match=r"model.txt: line [0-9]+: ") as refusal:
                load(text, relax=True)
            offers = re.findall(rf"--read {point}=(\S+) gives ([^,]+)", str(refusal.value))
            assert [str(values[way]) == result for way, result in offers] == [True, True]
            continue
        file = load(text, relax=True, **({point: choice} if choice else {}))
        (warning,) = file.warnings
        assert value(file) == expected
        assert warning.startswith("line ")
        assert all(
            other in warning.partition(f"--read {point}=")[2]
            for other in values.keys() - {choice, None}
        )


@pytest.mark.parametrize(("number", "expected"), [("1.5D2", 150), ("1/3", Fraction(1, 3))])
def test_an_unusual_number_is_read_with_a_warning(number, expected, load):
    file = load(mps(rhs=f"b r {number}"))
    assert (value(file), len(file.warnings)) == (expected, 1)


@pytest.mark.parametrize(
    "text",
    [
        mps(more=bounds("UP b x 1e25")),
        mps(more=bounds("UP b x 3", "UP b x 5")),
        mps(more=bounds("UP b x 3", "LO c x 0.5")),
        mps(columns="x obj 1 r 1 \n x other 1 other 4"),
        cplex(more="Bounds\n x <= 7\n x free\n"),
    ],
)
def test_an_open_point_that_changes_no_answer_is_read(text, load):
    assert value(load(text)) == 1


def test_open_points_are_tried_together(load):
    """Either bound alone keeps the optimum at -5."""
    text = cplex("x - y <= 0\n y <= 9", "-x", "Bounds\n x <= 5\n y <= 5\n x free\nBinary\n z\n")
    assert value(load(text, relax=True)) == -5
    both = mps("L", DOWN, "b r 1e25", bounds("UP b x 1e40", "UP b x 3"))
    with pytest.raises(InputError, match="repeated-bound=first"):
        load(both)


@pytest.mark.parametrize(("costs", "power"), [((3, 2), "e+00"), ((-3, -2), "e0")])
@pytest.mark.parametrize("reading", [{}, {"sense_comment": "followed"}])
def test_a_maximum_from_either_version_of_pulp(costs, power, reading, load):
    def pulps(number):
        return f"{number:.12f}{power}"

    columns = f"x r {pulps(1)}\n x obj {pulps(costs[0])}\n y r {pulps(3)}\n y obj {pulps(costs[1])}"
    text = "*SENSE:Maximize\n" + mps("L", columns, f"b r {pulps(4)}", bounds(f"UP b x {pulps(3)}"))
    assert value(load(text, **reading)) == Fraction(29, 3)


@pytest.mark.parametrize(
    "slip",
    [
        *("x/2 + y", "2(x + y)", "(x + y)/2", "2(x)", "(1/2)x", "x/y", "x,y", "abs(x)", "5%x"),
        *("2{x + y}", "|x - y|", "|x|", "$5x"),
        *("z/2 + z/3", "x + (3)", "c：x", "x＋3y", "３y", "3·y", "3×y", "½y", "y²", "x + ½"),
    ],
)
def test_arithmetic_that_the_format_takes_for_a_name_is_refused(slip, load):
    text = cplex(f"{slip} >= 2", "x + y")
    with pytest.raises(InputError, match=r"line 4: .* looks like arithmetic.* arithmetic=names"):
        load(text)
    assert len(load(text, arithmetic="names").program.columns) > 2


@pytest.mark.parametrize(
    "names",
    [
        ("x", "x(1,2)"),
        ("go_('a',_1)", "go_('a',_2)"),
        ("ship_A,B", "ship_A,C"),
        ("cost/kg", "fat/kg"),
        ("pipe_1/2", "pipe_3/4"),
        ("A→B", "A→C"),
        ("_100", "_101"),
        ("go{1}", "go$2"),
    ],
)
def test_a_name_may_hold_signs(names, load):
    assert value(load(cplex(f"{names[0]} >= 1\n {names[1]} >= 2", " + ".join(names)))) == 3


@pytest.mark.parametrize(
    ("text", "line"),
    [(mps() + "IMPORTANCES\nx 2\n", 11), (mps() + "\n x r 5\n\x1a", 12), (cplex() + "by me", 6)],
)
def test_text_after_the_end_is_ignored_with_a_warning(text, line, load):
    file = load(text)
    assert (value(file), len(file.warnings)) == (1, 1)
    assert file.warnings[0].startswith(f"line {line}: what follows E")


def test_a_binary_is_relaxed_to_the_unit_interval(load):
    assert value(load(cplex("x <= 9", "-x", "Binary\n x\n"), relax=True)) == -1
    assert value(load(mps("L", DOWN, "b r 9", bounds("BV b x")), relax=True)) == -1


def test_a_file_that_is_two_programs_is_not_guessed_at(load):
    text = "NAME\nROWS\n N  obj\n G  r\nCOLUMNS\n    x r 1     obj       1\nENDATA\n"
    with pytest.raises(InputError, match=r"two programs.*layout=free\|fixed"):
        load(text)
    names = [load(text, layout=layout).program.columns[0].name for layout in ("free", "fixed")]
    assert names == ["x", "x r 1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps(rhs="b r 2abc"), "line 9: .* not '2abc'"),
        (mps(rhs="b r nan"), "line 9: .* not 'nan'"),
        (mps(rhs="b r 1e999999999"), "line 9: .* exponent past the limit"),
        (mps(rhs="b r 1e30"), r"line 9: the lower bound of 'r' is read as \+inf"),
        (mps(columns="x obj inf"), "line 7: only a bound"),
        (mps(columns="x zz 1"), "line 7: the row 'zz' is not declared"),
        (mps(columns="x obj"), "line 7: expected one or two pairs"),
        (mps(columns="x obj 1 r 1 other 1"), "line 7: expected one or two pairs"),
        (mps(columns="x obj 1\n y r 1\n x r 1"), "line 9: the column 'x' comes back"),
        (cplex("1_000x >= 2"), "line 4: .* but found '1_000'"),
        (cplex("x + 1'000 >= 2"), "line 4: .* but found \"1'000"),
        (mps(columns=INTEGER), "line 8: 'x' is an integer variable. Use --relax"),
        (
            mps(columns=DOWN, more=bounds("UP b x 3", "UP b x 5")),
            "line 12: .* another upper bound on line 11",
        ),
        (mps(more=bounds("FR b x y")), "line 11: FR takes a set's name, a column"),
        (mps(more=bounds("UP b x *3")), "line 11: .* not 'x'"),
        (mps() + bounds("UP b x 3"), "line 11: BOUNDS comes a second time, or after ENDATA"),
        (mps() + "QUADOBJ\n x x 1\n", "line 11: a QUADOBJ section"),
        (cplex(more="Bounds\n x <= 2 y\n <= 3\n"), "line 6: expected the end of the line, or"),
        (cplex(more="Bounds\n 0 <= x + y <= 3\n"), "line 6: expected a variable"),
        (mps(more=bounds("SC b x 3")), "line 11: a semi-continuous"),
        (mps(more="QUADOBJ\n x x 1\n"), "line 10: a QUADOBJ section"),
        (mps(more="BONDS\n"), "line 10: 'BONDS' is not a section of MPS: did you mean 'BOUNDS'"),
        (mps(head="OBJSENSE\n UP\n"), "line 3: OBJSENSE takes MAX or MIN"),
        (
            FIXED.replace("    x y       the", " " * 14 + "the"),
            "line 6: the first column has no name",
        ),
        (mps(kind="Q"), "line 4: a row is declared by"),
        (mps().replace("other", "r"), "line 5: the row 'r' is declared twice"),
        (mps().removesuffix("ENDATA\n"), "line 9: the file ends with no ENDATA"),
        (mps() + mps(), "line 11: NAME comes a second time"),
        (gzip.compress(mps().encode(), mtime=0)[:-9], "it is gzipped, but damaged"),
        (cplex("x >= y"), "line 4: .* cannot be on the right"),
        (cplex("x >= 2 y\n + z >= 1"), "line 4: expected the end of the line"),
        (cplex("x >= 2 + y"), "line 4: expected the end of the line"),
        (cplex("2 <= x"), "line 4: the variables go on the left"),
        (cplex("2 <= x >= 1"), "line 4: the two relations"),
        (cplex("x y >= 1"), "line 4: expected a sign and a term"),
        (cplex("x − y >= 1"), "line 4: .* but found '−'"),
        (cplex("1,5 x >= 1"), "line 4: .* but found ','"),
        (cplex("c: x >= 1\n c: x >= 2"), "line 5: the row 'c' is given twice"),
        (cplex(objective="x + [ x ^ 2 ] / 2"), r"line 2: '\[' is no part of a linear program"),
        (cplex("b = 1 -> x >= 1"), "line 4: '->' is no part"),
        (cplex(more="General\n x\n"), "line 6: 'x' is an integer variable"),
        (cplex(more="SOS\n s1: S1:: x:1\n"), "line 6: the section 'SOS' is not part"),
        (cplex().removesuffix("End\n"), "line 4: the file ends with no End"),
        (cplex() + "x >= 2", "line 6: nothing may follow End"),
        (cplex() + "Bounds\n x >= 5\nEnd", "line 6: nothing may follow End"),
        ("* only this\n", "the file is empty"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_the_cause(text, message, load):
    with pytest.raises(InputError, match=f"model.txt: {message}"):
        load(text)


@pytest.mark.parametrize("name", ["é", "e\u0301", "цена", "価格１", "क्षेत्र", "x₁", "x'"])
def test_a_name_in_any_script_gets_no_warning(name, load):
    assert load(cplex(f"{name} >= 2", objective=name)).warnings == ()


@pytest.mark.parametrize("twins", [("é", "e\u0301"), ("x", "x\u200b"), ("x", "ｘ")])
@pytest.mark.parametrize("order", [1, -1])
def test_two_names_that_look_alike_are_not_guessed_at(twins, order, load):
    first, second = twins[::order]
    texts = cplex(f"{second} >= 1", first), mps(columns=f"{first} obj 1\n {second} r 1")
    for text in texts:
        with pytest.raises(InputError, match=r"look alike.* lookalike=merged gives 1"):
            load(text)


@pytest.mark.parametrize("more", ["Bounds\n X <= 3\n", "General\n X\n"])
def test_a_variable_that_is_only_bounded_or_declared_gets_a_warning(more, load):
    (warning,) = load(cplex(more=more), relax=True).warnings
    assert warning.startswith("line 6: 'X' is in no row, nor in the objective")
