"""The float planners' enclosures, against exact values and against mpmath's intervals."""

from functools import cache

import pytest
from hypothesis import given, strategies as st
from mpmath import iv
from seeding import seeded

from banditproof import model
from banditproof.model import Arm, Bernoulli, Beta, Dirichlet, InputError, Instance, LimitError
from banditproof.model.arms.arm import with_delay
from banditproof.model.exact import from_float
from banditproof.model.planners.lattices import plans
from banditproof.model.planners.lattices.plans import plan_lp2, plan_without_delays
from banditproof.model.planners.lattices.responses import respond_in_lp2
from banditproof.verify.catalogue.cases import crowds


def assert_encloses(instance, width):
    lp2 = model.solve_lp2(model.build_lp2(instance))
    lp1 = model.solve_lp1(model.build_lp1(with_delay(instance, 0)))
    for plan, exact in (plan_lp2(instance), lp2), (plan_without_delays(instance), lp1):
        lower, upper = map(from_float, plan.value)
        assert lower <= exact.objective <= upper
        assert upper - lower <= width * (1 + exact.objective)


@seeded(50)
@given(crowds(st.integers(0, 3), st.integers(1, 18), 5))
def test_the_exact_value_is_enclosed_closely(instance):
    assert_encloses(instance, 1e-7)


@pytest.mark.parametrize(
    "arm",
    [
        Arm(Beta("1e-30", 1), bid="1e30"),
        Arm(Beta("1e-400", 1)),
        Arm(Beta(1, 1), delay=10**12),
        Arm(Beta(1, 1), bid=0),
        Arm(Dirichlet([1, 2], ["7/3", 0]), budget=5, budget_rule="paper"),
        Arm(Dirichlet([1], [0])),
        Arm(Dirichlet([1], [2]), budget=3),
    ],
    ids=repr,
)
def test_and_is_still_enclosed_in_the_corners(arm):
    assert_encloses(Instance(12, [arm, arm, arm, Arm(Bernoulli("1/10"), delay=1)]), 1e20)


def test_a_search_that_is_cut_short_still_encloses_it(monkeypatch):
    monkeypatch.setattr(plans, "MOST_ROUNDS", 1)
    assert_encloses(Instance(16, [Arm(Beta(1, 3), delay=1)] * 9), 10)


def interval_profit(a, b, delay, last, price):
    """LP2's recursion for one Beta arm, written from its table of moves."""
    zero, cost = iv.mpf(0), iv.mpf(price)

    def best(*options):
        return iv.mpf([max(option.a for option in options), max(option.b for option in options)])

    def play(n, s, then):
        chance = iv.mpf(a + s) / (a + b + n)
        return chance * (1 + then(n + 1, s + 1)) + (1 - chance) * then(n + 1, s) - cost

    @cache
    def continuous(step, n, s):
        if step > last:
            return zero
        return best(zero, play(n, s, lambda *after: continuous(step + 1, *after)))

    @cache
    def within(left, step, n, s):
        return (
            play(n, s, lambda *after: within(left - 1, step, *after))
            if left
            else opening(step, n, s)
        )

    @cache
    def opening(step, n, s):
        if step > last:
            return zero
        sizes = range(1, min(delay + 1, last - step + 1) + 1)
        blocks = (within(size, step + 2 * delay + 1, n, s) for size in sizes)
        return best(zero, continuous(step, n, s) - cost * delay, *blocks)

    return opening(1, 0, 0)


def test_the_allowance_for_rounding_covers_what_intervals_show(monkeypatch):
    monkeypatch.setattr(iv, "prec", 200)
    plan = plan_lp2(Instance(60, [Arm(Beta(1, 7), delay=3)] * 30))
    (lattice,) = plan.lattices.values()
    profit = interval_profit(1, 7, 3, 30, plan.price)
    assert plan.value.lower <= (30 * profit + iv.mpf(plan.price) * 60).b <= plan.value.upper
    error = abs(profit - respond_in_lp2(lattice, plan.price).profit)
    assert 0 < error.a <= error.b < 1e-14 < plan.value.upper - plan.estimate


def test_what_it_cannot_do_is_refused():
    with pytest.raises(InputError, match="one outcome besides 0"):
        plan_lp2(Instance(4, [Arm(Dirichlet([1, 1, 1]))]))
    with pytest.raises(LimitError, match=r"it needs about 210,000,000,000,000\. No machine"):
        plan_lp2(Instance(10**6, [Arm(Beta(1, 1))]))
