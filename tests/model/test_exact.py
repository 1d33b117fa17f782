from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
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
    "text", ["1e1000001", "1e-99999999999", "1" * 1_000_001], ids=["large", "small", "long"]
)
def test_a_numeral_that_would_fill_the_memory_is_refused(text):
    with pytest.raises(LimitError, match="limit of 1,000,000"):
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


def test_a_whole_outcome_is_an_int():
    assert type(exact.outcome("4/2")) is int
    assert exact.outcome("1/2") == Fraction(1, 2)


def test_conversion_to_float_rounds_once():
    assert exact.to_float(rational(Fraction(10**400 + 1, 3 * 10**400))) == 1 / 3
    with pytest.raises(LimitError, match="floating point"):
        exact.to_float(10**400)
