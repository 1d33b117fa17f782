"""The values that `solve` computes for an instance, each exactly and in floating point."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from banditproof.model import (
    Instance,
    build_lp1,
    optimum,
    optimum_float,
    solve_lp1,
    solve_lp1_float,
)
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import Rational


class _Quantity(NamedTuple):
    exactly: Callable[..., Rational]
    in_float: Callable[..., float]


_QUANTITIES = {
    "optimum": _Quantity(optimum, optimum_float),
    "lp1": _Quantity(
        lambda instance, **limit: solve_lp1(build_lp1(instance, **limit)).objective,
        lambda instance, **limit: solve_lp1_float(build_lp1(instance, **limit)),
    ),
}


def select(words: Sequence[str]) -> list[str]:
    """The quantities of these names, once each. No names means all of them."""
    names = list(dict.fromkeys(word.strip().lower() for word in words)) or list(_QUANTITIES)
    for name in names:
        if name not in _QUANTITIES:
            raise InputError(f"--for: cannot solve for {name!r}: {suggestion(name, _QUANTITIES)}")
    return names


def compute(
    name: str, instance: Instance, *, in_float: bool, limit: int | None
) -> Rational | float:
    quantity, options = _QUANTITIES[name], {} if limit is None else {"limit": limit}
    return (quantity.in_float if in_float else quantity.exactly)(instance, **options)
