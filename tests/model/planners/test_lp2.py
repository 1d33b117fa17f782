from hypothesis import given
from seeding import seeded

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Instance,
    Mixture,
    Setting,
    build_lp2,
    evaluate,
    lp2_policies,
    printed_lp2,
    run,
    solve_lp2,
    solve_lp2_float,
)
from banditproof.model.lp import solve_reference
from banditproof.verify.catalogue.lp2 import continuous_while_it_pays
from banditproof.verify.strategies import instances

COIN = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])


@seeded(30)
@given(instances(max_horizon=6, max_arms=2))
def test_pricing_agrees_with_the_reference_simplex(instance):
    lp2 = build_lp2(instance)
    assert solve_lp2(lp2).objective == solve_reference(lp2.program).objective


def test_as_printed_its_optimum_is_zero():
    lp2 = build_lp2(Instance(4, [Arm(Beta(1, 1), delay=1)]))
    assert (solve_reference(printed_lp2(lp2)).objective, solve_lp2(lp2).objective) == (0, 1)


def test_a_horizon_of_one_leaves_no_step():
    lp2 = build_lp2(Instance(1, [Arm(Beta(1, 1))]))
    assert (solve_lp2(lp2).objective, solve_lp2_float(lp2)) == (0, 0.0)


def test_continuous_play_runs_ahead_of_its_feedback_by_the_delay():
    """Enter at once, and quit on a failure. The LP counts 2 plays, and δ = 1 for entering."""
    arm = Arm(COIN, delay=1)
    lp2 = build_lp2(Instance(6, [arm]))
    point = continuous_while_it_pays(lp2)
    (policy,) = lp2_policies(lp2, point)
    assert sum(a * point[column] for column, a in lp2.program.rows[-1].terms) == 3
    assert 2 * evaluate(policy, arm, 6).plays == 5
    runs = [run(policy, Setting(6, 1), [outcome] * 6).play_steps for outcome in (0, 1)]
    assert runs == [(1, 2), (1, 2, 3)]
