"""The values that `solve` computes for an instance, each exactly and in floating point."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from banditproof import model
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, LimitError, suggestion
from banditproof.model.exact import Rational
from banditproof.model.execution.coins import MAX_CHOICES
from banditproof.model.execution.refusals import SizeError, size_of

if TYPE_CHECKING:
    from banditproof.model.planners.lattices.plans import LatticePlan

SURVEY_LIMIT, SWEEP_LIMIT = 300_000, 2_000_000
"""The limit on each value's size when none is asked for by name, so that the table comes soon."""

POLICIES = "practical", "gittins", "rounding", "combine"
MOST_SURVEYED_ARMS = 10_000
"""With more, even to find that a policy is too large takes seconds, so none is tried unasked."""

MEANINGS = {
    "lp1": "an upper bound on the optimum, from an LP in which each arm runs alone",
    "upper_bound": "an upper bound on the optimum, from an LP over windows of δ+1 steps",
    "optimum": "the best expected reward of any policy",
    "practical": "the expected reward of an index policy that is planned by LP1",
    "gittins": "the expected reward of the finite-horizon Gittins policy",
    "rounding": "the expected reward of Theorem 2's policy",
    "lp2": "the LP behind combine, over half of the horizon; it is not a bound on the optimum",
    "combine": (
        "the expected reward of the paper's Combine, which is made for its guarantee, not for use"
    ),
}
_OF_MARKETS = "lp1", "upper_bound", "optimum", "lp2", "combine"


def applicable(instance: Instance | Market) -> list[str]:
    if isinstance(instance, Market):
        return list(_OF_MARKETS)
    delayed = any(arm.delay for arm in instance.arms)
    return [name for name in MEANINGS if not (name == "rounding" and delayed)]


def select(words: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(word.strip().lower().replace("-", "_") for word in words))
    for name in names:
        if name not in MEANINGS:
            raise InputError(f"--for: cannot solve for {name!r}: {suggestion(name, MEANINGS)}")
    return names


def compute(
    name: str, instance: Instance | Market, *, in_float: bool, limit: int | None
) -> Rational | float:
    """One value. Only the planner that gives it is imported.

    A policy's plan is always exact. Floats could break a near tie the other way, which would give
    the reward of another policy.
    """
    given = {} if limit is None else {"limit": limit}
    if name == "combine":
        _require_few_coins(instance)
    if isinstance(instance, Market):
        return _of_market(name, instance, in_float, given)
    try:
        return _of_bandit(name, instance, in_float, given)
    except SizeError as error:
        if not in_float and (plan := _lattice_planner(name, instance)):
            from banditproof.model.planners.lattices.lattice import MAX_ARM_STATES

            error.beside(size_of(plan, instance), limit or MAX_ARM_STATES)
        raise


def _of_bandit(
    name: str, instance: Instance, in_float: bool, limit: dict[str, int]
) -> Rational | float:
    match name:
        case "lp1":
            lp1 = model.build_lp1(instance, **limit)
            return model.solve_lp1_float(lp1) if in_float else model.solve_lp1(lp1).objective
        case "lp2":
            lp2 = model.build_lp2(instance, **limit)
            return model.solve_lp2_float(lp2) if in_float else model.solve_lp2(lp2).objective
        case "upper_bound":
            return (model.upper_bound_float if in_float else model.upper_bound)(instance, **limit)
        case "optimum":
            return (model.optimum_float if in_float else model.optimum)(instance, **limit)
    from banditproof.model.algorithms.forecast import reward_of
    from banditproof.model.planners.flat.lp1 import MAX_ARM_STATES

    evaluate = model.expected_reward_float if in_float else model.expected_reward
    if name == "gittins":  # it has no plan, and no index is larger than the run that needs it
        return evaluate(model.gittins(instance), instance, **limit)
    if name == "rounding":
        return reward_of(model.rounding, evaluate, instance, plan_limit=MAX_ARM_STATES, **limit)
    plan = model.practical if name == "practical" else model.combine
    return reward_of(plan, evaluate, instance, **limit)


def _of_market(
    name: str, market: Market, in_float: bool, limit: dict[str, int]
) -> Rational | float:
    from banditproof.model import allocation
    from banditproof.model.algorithms.forecast import reward_of

    match name:
        case "lp1":
            return allocation.lp1(market, in_float=in_float, **limit)
        case "lp2":
            return allocation.lp2(market, in_float=in_float, **limit)
        case "upper_bound":
            return allocation.upper_bound(market, in_float=in_float, **limit)
        case "optimum":
            return allocation.optimum(market, in_float=in_float, **limit)
        case "combine":
            evaluate = partial(allocation.expected_reward, in_float=in_float)
            return reward_of(allocation.combine, evaluate, market, **limit)
    raise InputError(f"{name} is not for markets: try one of {', '.join(_OF_MARKETS)}")


def _require_few_coins(instance: Instance | Market) -> None:
    """Refuse a Combine whose first step, with a coin for each arm, can go in too many ways."""
    bandits = instance.types if isinstance(instance, Market) else [instance]
    arms, most = max(len(each.arms) for each in bandits), MAX_CHOICES.bit_length() - 1
    if arms > most:
        raise LimitError(
            f"evaluating combine is past the limit of {MAX_CHOICES:,} coin results in one step: it "
            f"needs 2^{arms}, and no limit would do. Try {most} arms, or estimate it by simulation"
        )


def survey_limit(name: str, instance: Instance | Market, in_float: bool) -> int:
    """A value's limit when none is asked for by name. The sweep is allowed more, being so quick."""
    from banditproof.model.planners.optimum import two_arms  # numpy is slow to import

    is_swept = not isinstance(instance, Market) and in_float and two_arms.applies_to(instance)
    return SWEEP_LIMIT if name == "optimum" and is_swept else SURVEY_LIMIT


def by_lattices(name: str, instance: Instance | Market, limit: int | None) -> "LatticePlan | None":
    """A float value with an enclosure, at sizes that a flat LP cannot reach, if there is one."""
    if isinstance(instance, Market) or not (plan := _lattice_planner(name, instance)):
        return None
    return plan(instance) if limit is None else plan(instance, limit=limit)


def _lattice_planner(name: str, instance: Instance) -> Callable[..., "LatticePlan"] | None:
    if name not in ("lp1", "lp2") or (name == "lp1" and any(arm.delay for arm in instance.arms)):
        return None
    from banditproof.model.planners.lattices import lattice, plans  # numpy is slow to import

    if not lattice.fits(instance):
        return None
    return plans.plan_lp2 if name == "lp2" else plans.plan_without_delays
