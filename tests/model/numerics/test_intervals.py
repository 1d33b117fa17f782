from fractions import Fraction
from math import factorial

import pytest

from banditproof.model import LimitError
from banditproof.model.numerics.intervals import is_at_least


@pytest.mark.parametrize("terms", [4, 5, 40, 41, 200, 201])
def test_the_partial_sums_of_one_over_e_fall_on_alternate_sides(terms):
    partial = sum(Fraction((-1) ** k, factorial(k)) for k in range(terms))
    assert is_at_least(3 * partial, 3, lambda iv: iv.exp(-1)) == (terms % 2 == 1)


def test_an_exact_tie_is_decided():
    assert is_at_least(0, 96, lambda iv: iv.log(1))


def test_a_tie_that_no_interval_shows_is_not_guessed():
    with pytest.raises(LimitError, match="4,096 bits"):
        is_at_least(2, 1, lambda iv: iv.exp(iv.log(2)))
