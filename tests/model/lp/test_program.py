from fractions import Fraction

import pytest

from banditproof.model import InputError
from banditproof.model.lp import Column, LinearProgram, Row


def test_a_column_is_non_negative_and_a_row_is_free_by_default():
    assert (Column("x").lower, Column("x").upper) == (0, None)
    assert (Row("r", {}).lower, Row("r", {}).upper) == (None, None)


def test_terms_are_sorted_and_zeros_are_dropped():
    assert Row("r", {2: "0.5", 1: 0, 0: -1}).terms == ((0, -1), (2, Fraction(1, 2)))


def test_the_objective_includes_the_constant():
    program = LinearProgram([Column("x", "1/2"), Column("y", -1)], [], maximize=True, constant=4)
    assert program.objective([3, 1]) == Fraction(9, 2)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Column("x", 0.5),
        lambda: Column("x", upper=float("inf")),
        lambda: Row("r", {0: 0.5}),
        lambda: LinearProgram([], [], maximize=True, constant=0.5),
    ],
)
def test_floats_are_refused(build):
    with pytest.raises(InputError, match="float"):
        build()


@pytest.mark.parametrize("index", [1, -1, "x"])
def test_a_row_may_use_only_columns_that_exist(index):
    with pytest.raises(InputError, match=f"row 'r' uses column {index!r}, which is not there"):
        LinearProgram([Column("x")], [Row("r", {index: 1})], maximize=True)
