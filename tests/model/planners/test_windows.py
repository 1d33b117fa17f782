import pytest
from hypothesis import given
from seeding import seeded

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Instance,
    LimitError,
    Mixture,
    build_lp1,
    optimum,
    rational,
    solve_lp1,
    upper_bound,
    upper_bound_float,
)
from banditproof.model.lp import solve_reference
from banditproof.model.lp.basis import solve_exactly
from banditproof.verify.strategies import linear_programs

COIN = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])


def test_two_coins_that_cannot_learn_in_time():
    delayed, prompt = (Instance(2, [Arm(COIN, delay=delay)] * 2) for delay in (1, 0))
    values = optimum(delayed), upper_bound(delayed), solve_lp1(build_lp1(prompt)).objective
    assert values == (1, 1, rational("4/3"))


def test_identical_arms_give_what_distinct_ones_do():
    arm, twin = Arm(Beta(1, 2), delay=1), Arm(Beta(1, 2), delay=1, budget=100)
    assert upper_bound(Instance(7, [arm, arm])) == upper_bound(Instance(7, [arm, twin]))


def test_where_highs_goes_wrong_the_exact_value_is_right_and_the_float_is_refused():
    rare = Instance(3, [Arm(Beta("1e-14", 1))])
    assert upper_bound(rare) == optimum(rare)
    with pytest.raises(LimitError, match="floating point"):
        upper_bound_float(rare)


@seeded(150)
@given(linear_programs())
def test_a_proposed_basis_gives_the_reference_answer(program):
    ours, reference = solve_exactly(program), solve_reference(program)
    assert ours.status == reference.status
    assert getattr(ours, "objective", None) == getattr(reference, "objective", None)
