"""Plan a policy and evaluate it, but refuse before the planning if either would not fit.

How many states a policy reaches is not known until it is planned, which can take a minute. So the
same policy is planned and evaluated at two short horizons, and its growth is projected.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import ImpressionType, Market
from banditproof.model.exact import Rational
from banditproof.model.execution.global_evaluation import MAX_ARM_STATES, evaluation_advice
from banditproof.model.execution.refusals import DOUBT, Size, extrapolated, refusal, size_of
from banditproof.model.planners.flat.batches import MAX_ENTRIES

QUICK_BYTES = 10**7
"""A plan of this size is made in a moment, whatever the limit."""

LONGEST_TRIED = 48


def reward_of(
    plan: Callable[..., Any],
    evaluate: Callable[..., Rational | float],
    instance: Instance | Market,
    *,
    limit: int | None = None,
    plan_limit: int = MAX_ENTRIES,
) -> Rational | float:
    """The expected reward of the policy that `plan` makes.

    With no `limit`, the plan has `plan_limit`, and the evaluation its own default.
    """
    planning, most = size_of(plan, instance), limit or MAX_ARM_STATES
    if planning.held > QUICK_BYTES:
        running = Size.of_pass(_forecast(plan, evaluate, instance), instance.horizon)
        whole, advice = Size(*map(max, planning, running)), evaluation_advice(instance)
        if running.states > DOUBT * most:
            raise refusal("evaluating this policy", whole, most, advice)
        if planning.states > (limit or plan_limit):
            raise refusal("this policy", whole, limit or plan_limit, advice)
    return evaluate(plan(instance, limit=planning.states), instance, limit=most)


def _forecast(
    plan: Callable[..., Any], evaluate: Callable[..., Any], instance: Instance | Market
) -> int:
    longer = min(instance.horizon, LONGEST_TRIED)
    while longer and size_of(plan, _cut(instance, longer)).held > QUICK_BYTES:
        longer = longer * 7 // 8

    def states(horizon: int) -> tuple[int, int]:
        short = _cut(instance, horizon)
        policy = plan(short, limit=MAX_ARM_STATES)
        return horizon, size_of(partial(evaluate, policy), short).states

    if longer < 2:
        return instance.horizon * len(instance.arms)
    return extrapolated(states(longer * 2 // 3), states(longer), instance.horizon)


def _cut(instance: Instance | Market, horizon: int) -> Instance | Market:
    if isinstance(instance, Instance):
        return Instance(horizon, instance.arms)
    order = instance.order[:horizon]
    types = [
        ImpressionType(each.name, order.count(each.name), dict(each.arms))
        for each in instance.types
        if each.name in order
    ]
    return Market(dict(instance.budgets), types, order)
