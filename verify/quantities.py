"""The values that `solve` computes for an instance, each exactly and in floating point."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from banditproof import model
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import Rational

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
    """Both plan exactly: an LP can have many optima, and rounding error would pick another."""

    def by(evaluate: Callable[..., Any]) -> Callable[..., Any]:
        return lambda instance, **limit: evaluate(plan(instance, **limit), instance, **limit)

    return _Quantity(by(model.expected_reward), by(model.expected_reward_float))


_QUANTITIES = {
    "lp1": _of_lp(model.build_lp1, model.solve_lp1, model.solve_lp1_float),
    "upper_bound": _Quantity(model.upper_bound, model.upper_bound_float),
    "optimum": _Quantity(model.optimum, model.optimum_float),
    "practical": _of_policy(model.practical),
    "rounding": _of_policy(model.rounding),
    "lp2": _of_lp(model.build_lp2, model.solve_lp2, model.solve_lp2_float),
    "combine": _of_policy(model.combine),
}


def applicable(instance: model.Instance) -> list[str]:
    delayed = any(arm.delay for arm in instance.arms)
    return [name for name in _QUANTITIES if not (name == "rounding" and delayed)]


def select(words: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(word.strip().lower().replace("-", "_") for word in words))
    for name in names:
        if name not in _QUANTITIES:
            raise InputError(f"--for: cannot solve for {name!r}: {suggestion(name, _QUANTITIES)}")
    return names


def compute(
    name: str, instance: model.Instance, *, in_float: bool, limit: int | None
) -> Rational | float:
    quantity, options = _QUANTITIES[name], {} if limit is None else {"limit": limit}
    return (quantity.in_float if in_float else quantity.exactly)(instance, **options)
