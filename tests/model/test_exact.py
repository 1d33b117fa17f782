import decimal
import sys
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from hypothesis import given, strategies as st
from seeding import seeded

from banditproof.model import InputError, LimitError, exact, rational


@pytest.mark.parametrize(
    "text",
    [
        "7",
        "-70",
        "+5",
        "010",
        "0.1",
        "0.08",
        "-.5",
        "+.5",
        "5.",
        "1e3",
        "1E-3",
        "2.5e+02",
        "1e010",
        "-0.0",
        "6/4",
        "-3/9",
        "+1/2",
        "010/08",
    ],
)
def test_text_is_read_as_fractions_reads_it(text):
    assert rational(text) == Fraction(text)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (3, Fraction(3)),
        (Fraction(-2, 6), Fraction(-1, 3)),
        (Decimal("0.10"), Fraction(1, 10)),
        (Decimal("1E+2"), Fraction(100)),
        (sympy.Rational(2, 7), Fraction(2, 7)),
        (sympy.QQ(2, 7), Fraction(2, 7)),  # whose type python-flint changes
        (sympy.ZZ(5), Fraction(5)),
        (sympy.external.pythonmpq.PythonMPQ(2, 7), Fraction(2, 7)),
        (exact.ZERO, Fraction(0)),
        (np.int64(4), Fraction(4)),
        (" 3 / 2\n", Fraction(3, 2)),
    ],
)
def test_every_exact_type_becomes_one_type(value, expected):
    assert rational(value) == expected
    assert type(rational(value)) is type(exact.ONE)


@pytest.mark.parametrize("value", [0.5, 1.0, 1 / 3, float("nan"), np.float64(0.25)])
def test_a_float_is_refused_with_the_way_to_write_it(value):
    with pytest.raises(InputError, match=r'the bid is the float .* write "1/3"'):
        rational(value, "the bid")


@pytest.mark.parametrize(
    "value",
    [
        *[True, None, [1], 1j, np.float32(0.5), sympy.Float(0.5), sympy.sqrt(2), Decimal("NaN")],
        *["", ".", "-", "e5", "1e", "inf", "0x10", "1,5", "1 5", "1/2/3", "1/-2", "1.5/2", "٣"],
        SimpleNamespace(numerator=0.5, denominator=1),
    ],
    ids=repr,
)
def test_anything_else_is_refused(value):
    with pytest.raises(InputError, match="must be an integer, a decimal or"):
        rational(value)


def test_a_zero_denominator_is_refused():
    with pytest.raises(InputError, match="divides by zero"):
        rational("1/0")


@seeded(100)
@given(st.fractions())
def test_numbers_are_shown_in_lowest_terms_and_read_back(number):
    assert exact.show(rational(number)) == str(number)
    assert rational(str(number)) == number


def test_more_than_4300_digits_go_in_and_out():
    text = f"1{'0' * 5000}/{'9' * 6000}"
    number = Fraction(10**5000, 10**6000 - 1)
    assert rational(text) == number
    assert exact.show(rational(number)) == text
    assert rational(f"0.{'0' * 4999}1") == Fraction(1, 10**5000)
    assert exact.show(10**5000) == "1" + "0" * 5000


def test_a_message_about_a_long_number_stays_short():
    with pytest.raises(InputError, match=r"^the bid must not be negative, but is -10+\.\.\.0+$"):
        exact.non_negative(-(10**5000), "the bid")


@pytest.mark.parametrize(
    "text", ["1e5001", "1e-99999999999", "1" * 1_000_001], ids=["large", "small", "long"]
)
def test_a_numeral_that_would_fill_the_memory_is_refused(text):
    with pytest.raises(LimitError, match=r"limit of (5,000|1,000,000 digits)"):
        rational(text)


@pytest.mark.parametrize(
    ("read", "edge", "beyond"),
    [
        (exact.positive, "1/1000", 0),
        (exact.non_negative, 0, "-1/1000"),
        (exact.probability, 0, "-1/1000"),
        (exact.probability, 1, "1001/1000"),
        (exact.whole, 0, -1),
        (exact.whole, "4/2", "3/2"),
    ],
)
def test_ranges_end_where_they_say(read, edge, beyond):
    assert read(edge, "x") == Fraction(edge)
    with pytest.raises(InputError, match=f"^x must .* {beyond}$"):
        read(beyond, "x")


def test_an_outcome_in_a_proof_is_left_as_it_is():
    class Positive(exact.Unknown):
        def __lt__(self, other):
            return False

    number = Positive()
    assert exact.outcome(number) is number


def test_a_whole_outcome_is_an_int():
    assert type(exact.outcome("4/2")) is int
    assert exact.outcome("1/2") == Fraction(1, 2)


def test_conversion_to_float_rounds_once():
    assert exact.to_float(rational(Fraction(10**400 + 1, 3 * 10**400))) == 1 / 3
    with pytest.raises(LimitError, match="floating point"):
        exact.to_float(10**400)


def test_the_one_type_mixes_with_fractions_whatever_sympy_uses():
    half = rational(sympy.QQ(1, 2))
    assert {Fraction(1, 2): "found"}[half] == "found"
    assert (half * Fraction(1, 3), half // 1, exact.ZERO, exact.ONE) == (Fraction(1, 6), 0, 0, 1)


def test_only_the_one_type_needs_no_reading():
    lists = [], [exact.ONE], [exact.ONE, 1], [Fraction(1)]
    assert list(map(exact.are_rational, lists)) == [True, True, False, False]


@pytest.mark.parametrize(
    "read", [rational, exact.positive, exact.non_negative, exact.probability, exact.whole]
)
@pytest.mark.parametrize("value", [0.5, "half", "1e9999999"])
def test_a_complaint_opens_with_what_was_being_read(read, value):
    with pytest.raises(InputError, match=r"^the bid "):
        read(value, "the bid")


@pytest.mark.parametrize(
    ("read", "what"),
    [(rational, "the number"), (exact.decimal, "the number"), (exact.outcome, "an outcome")],
)
def test_what_is_being_read_has_a_default_name(read, what):
    with pytest.raises(InputError, match=f"^{what} must be"):
        read("half")


@pytest.mark.parametrize("read", [rational, exact.decimal])
def test_the_limits_on_a_numeral_are_exact(read, monkeypatch):
    monkeypatch.setattr(exact, "MAX_DIGITS", 6)
    monkeypatch.setattr(exact, "MAX_EXPONENT", 6)
    assert [read(text) for text in ("123456", "1e6", "1e-6")] == [123456, 10**6, Fraction(1, 10**6)]
    for text in "1234567", "1e7", "1e-7":
        with pytest.raises(InputError):
            read(text)


def test_only_the_middle_of_a_part_of_over_40_digits_is_left_out():
    whole, longer = "1234567890" * 4, "1234567890" * 4 + "1"
    assert (
        exact.brief(rational(f"{whole}/{longer}")) == f"{whole}/123456789012345...789012345678901"
    )


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [("2/3", (), "0.666666666667"), ("2/3", (3,), "0.667"), ("-1e400", (2,), "-1.0e+400")],
)
def test_a_decimal_is_rounded_to_so_many_digits(number, digits, text):
    assert exact.approximate(rational(number), *digits) == text


def test_a_bound_is_rounded_outward_from_a_floats_own_value():
    modes = decimal.ROUND_FLOOR, decimal.ROUND_CEILING
    assert [exact.approximate(0.1, 2, mode) for mode in modes] == ["0.10", "0.11"]


def test_a_decimal_ignores_the_users_default_context(monkeypatch):
    monkeypatch.setattr(decimal.DefaultContext, "Emax", 10)
    monkeypatch.setattr(decimal.DefaultContext, "Emin", -10)
    assert [exact.approximate(rational(x), 1) for x in ("1e99", "1e-99")] == ["1e+99", "1e-99"]


def test_a_float_that_would_lose_digits_is_refused():
    least = Fraction(sys.float_info.min)
    assert (exact.to_float(0), exact.to_float(least)) == (0.0, sys.float_info.min)
    with pytest.raises(LimitError, match="floating point"):
        exact.to_float(least / 2)


def test_each_pipeline_has_its_own_numbers():
    third = rational("1/3")
    assert (exact.converter(True)(third), exact.converter(False)(third)) == (1 / 3, Fraction(1, 3))
    assert exact.from_float(0.1) == Fraction(0.1)
    assert [exact.finite(number, "x") for number in (1.5, 10**400)] == [1.5, 10**400]
    with pytest.raises(LimitError, match=r"^the value is past"):
        exact.finite(float("inf"), "the value")


SMALL = st.fractions(-3, 3, max_denominator=6)


@seeded(30)
@given(st.lists(st.dictionaries(st.integers(0, 2), SMALL)), st.tuples(SMALL, SMALL, SMALL))
def test_dot_products_agree_with_fractions(lines, vector):
    found = exact.dot_products([line.items() for line in lines], list(map(rational, vector)))
    assert found == [sum(a * vector[j] for j, a in line.items()) for line in lines]
    assert exact.are_rational(found)


def test_a_number_of_a_million_digits_is_approximated():
    assert exact.approximate(rational("0.1") ** 999_999 / 3, 3) == "3.33e-1000000"


class Positive(exact.Unknown):
    """Some number above 1, which may be known to be whole."""

    is_integer = None

    def __init__(self, is_integer):
        self.is_integer = is_integer

    def __lt__(self, other):
        return False


def test_a_number_in_a_proof_passes_through_the_checks_as_it_is():
    whole, fraction = Positive(is_integer=True), Positive(is_integer=False)
    assert rational(fraction) is fraction
    assert exact.whole(whole, "n") is whole
    with pytest.raises(InputError, match=r"n must be a whole number .*, not an unknown$"):
        exact.whole(fraction, "n")
    with pytest.raises(NotImplementedError):
        _ = exact.Unknown().is_integer
