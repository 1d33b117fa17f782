"""The values that `solve` computes for an instance, each exactly and in floating point."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from banditproof import model
from banditproof.model import allocation
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import Rational

if TYPE_CHECKING:
    from banditproof.model.planners.lattice_plans import Plan

UPDATES_PER_STATE = 100
SURVEY_LIMIT = 300_000
"""The limit on each value's size when none is asked for by name, so that the table comes soon."""


class _Quantity(NamedTuple):
    exactly: Callable[..., Rational]
    in_float: Callable[..., float]


def _of_lp(build: Callable[..., Any], solve: Any, solve_float: Any) -> _Quantity:
    return _Quantity(
        lambda instance, **limit: solve(build(instance, **limit)).objective,
        lambda instance, **limit: solve_float(build(instance, **limit)),
    )


def _of_policy(plan: Callable[..., model.GlobalPolicy]) -> _Quantity:
    def by(evaluate: Callable[..., Any], in_float: bool) -> Callable[..., Any]:
        return lambda instance, **limit: evaluate(
            plan(instance, in_float=in_float, **limit), instance, **limit
        )

    return _Quantity(by(model.expected_reward, False), by(model.expected_reward_float, True))


def _combined(market: Market, **options: Any) -> Any:
    return allocation.expected_reward(allocation.combine(market, **options), market, **options)


_QUANTITIES = {
    "lp1": _of_lp(model.build_lp1, model.solve_lp1, model.solve_lp1_float),
    "upper_bound": _Quantity(model.upper_bound, model.upper_bound_float),
    "optimum": _Quantity(model.optimum, model.optimum_float),
    "practical": _of_policy(model.practical),
    "rounding": _of_policy(model.rounding),
    "lp2": _of_lp(model.build_lp2, model.solve_lp2, model.solve_lp2_float),
    "combine": _of_policy(model.combine),
}

_OF_MARKETS: dict[str, Callable[..., Any]] = {
    "lp1": allocation.lp1,
    "upper_bound": allocation.upper_bound,
    "optimum": allocation.optimum,
    "lp2": allocation.lp2,
    "combine": _combined,
}


def applicable(instance: model.Instance | Market) -> list[str]:
    if isinstance(instance, Market):
        return list(_OF_MARKETS)
    delayed = any(arm.delay for arm in instance.arms)
    return [name for name in _QUANTITIES if not (name == "rounding" and delayed)]


def select(words: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(word.strip().lower().replace("-", "_") for word in words))
    for name in names:
        if name not in _QUANTITIES:
            raise InputError(f"--for: cannot solve for {name!r}: {suggestion(name, _QUANTITIES)}")
    return names


def compute(
    name: str, instance: model.Instance | Market, *, in_float: bool, limit: int | None
) -> Rational | float:
    quantity, options = _QUANTITIES[name], {} if limit is None else {"limit": limit}
    if not isinstance(instance, Market):
        return (quantity.in_float if in_float else quantity.exactly)(instance, **options)
    if name not in _OF_MARKETS:
        raise InputError(f"{name} is not for markets: try one of {', '.join(_OF_MARKETS)}")
    value: Rational | float = _OF_MARKETS[name](instance, in_float=in_float, **options)
    return value


def by_lattices(name: str, instance: model.Instance | Market, limit: int | None) -> "Plan | None":
    """A float value with an enclosure, at sizes that a flat LP cannot reach, if there is one."""
    from banditproof.model.planners import lattice, lattice_plans  # numpy is slow to import

    if isinstance(instance, Market) or not lattice.fits(instance):
        return None
    options = {} if limit is None else {"limit": UPDATES_PER_STATE * limit}
    if name == "lp1" and not any(arm.delay for arm in instance.arms):
        return lattice_plans.plan_without_delays(instance, **options)
    return lattice_plans.plan_lp2(instance, **options) if name == "lp2" else None
