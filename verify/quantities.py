"""The values that `solve` computes for an instance, each exactly and in floating point."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from banditproof import model
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, LimitError, suggestion
from banditproof.model.exact import Rational
from banditproof.model.execution.refusals import Size, SizeError, refusal, ways_to_shrink

if TYPE_CHECKING:
    from banditproof.model.planners.lattices.plans import Plan

UPDATES_PER_STATE = 100
SURVEY_LIMIT, SWEEP_LIMIT = 300_000, 2_000_000
"""The limit on each value's size when none is asked for by name, so that the table comes soon."""

POLICIES = "practical", "gittins", "rounding", "combine"
MOST_SURVEYED_ARMS = 10_000
"""With more, even to find that a policy is too large takes seconds, so none is tried unasked."""

_LATTICE_LIMIT = 10_000_000

_Compute = Callable[..., Any]
"""From an instance, `in_float` and perhaps `limit`. Its work is imported when it is called."""


def _of_lp(name: str) -> _Compute:
    def value(instance: model.Instance, *, in_float: bool, **limit: int) -> Any:
        lp = getattr(model, f"build_{name}")(instance, **limit)
        if in_float:
            return getattr(model, f"solve_{name}_float")(lp)
        return getattr(model, f"solve_{name}")(lp).objective

    return value


def _twins(name: str) -> _Compute:
    return lambda *given, in_float, **limit: getattr(model, name + "_float" * in_float)(
        *given, **limit
    )


def _of_market(name: str) -> _Compute:
    def value(*given: Any, **options: Any) -> Any:
        from banditproof.model import allocation

        return getattr(allocation, name)(*given, **options)

    return value


def _of_policy(name: str) -> _Compute:
    """The plan is always exact. Floats could break a near tie the other way, which would give the
    reward of another policy."""

    def reward(instance: Any, *, in_float: bool, limit: int | None = None) -> Any:
        from banditproof.model.algorithms.forecast import reward_of
        from banditproof.model.planners.flat import batches, lp1

        if isinstance(instance, Market):
            plan, evaluate = _of_market(name), _of_market("expected_reward")
        else:
            plan, evaluate = getattr(model, name), _twins("expected_reward")
        evaluate = partial(evaluate, in_float=in_float)
        plan_limit = lp1.MAX_ARM_STATES if name == "rounding" else batches.MAX_ENTRIES
        return reward_of(plan, evaluate, instance, limit=limit, plan_limit=plan_limit)

    return reward


def _of_combine(instance: model.Instance | Market, **options: Any) -> Any:
    """Its first step tosses a coin for each arm, and no limit allows more falls of them."""
    from banditproof.model.execution.coins import MAX_CHOICES

    bandits = instance.types if isinstance(instance, Market) else [instance]
    arms, most = max(len(each.arms) for each in bandits), MAX_CHOICES.bit_length() - 1
    if arms > most:
        raise LimitError(
            f"evaluating combine is past the limit of {MAX_CHOICES:,} coin results in one step: it "
            f"needs 2^{arms}, and no limit would do. Try {most} arms, or estimate it by simulation"
        )
    return _of_policy("combine")(instance, **options)


def _of_gittins(instance: model.Instance, *, in_float: bool, **limit: int) -> Any:
    """It has no plan: each index is found when it is needed, and is never larger than the run."""
    policy = model.gittins(instance)
    return _twins("expected_reward")(policy, instance, in_float=in_float, **limit)


class _Quantity(NamedTuple):
    meaning: str
    compute: _Compute
    of_market: _Compute | None = None


_QUANTITIES = {
    "lp1": _Quantity(
        "an upper bound on the optimum, from an LP in which each arm runs alone",
        _of_lp("lp1"),
        _of_market("lp1"),
    ),
    "upper_bound": _Quantity(
        "an upper bound on the optimum, from an LP over windows of δ+1 steps",
        _twins("upper_bound"),
        _of_market("upper_bound"),
    ),
    "optimum": _Quantity(
        "the best expected reward of any policy", _twins("optimum"), _of_market("optimum")
    ),
    "practical": _Quantity(
        "the expected reward of an index policy that is planned by LP1", _of_policy("practical")
    ),
    "gittins": _Quantity("the expected reward of the finite-horizon Gittins policy", _of_gittins),
    "rounding": _Quantity("the expected reward of Theorem 2's policy", _of_policy("rounding")),
    "lp2": _Quantity(
        "the LP behind combine, over half of the horizon; it is not a bound on the optimum",
        _of_lp("lp2"),
        _of_market("lp2"),
    ),
    "combine": _Quantity(
        "the expected reward of the paper's Combine, which is made for its guarantee, not for use",
        _of_combine,
        _of_combine,
    ),
}
MEANINGS = {name: quantity.meaning for name, quantity in _QUANTITIES.items()}
_OF_MARKETS = {name: each.of_market for name, each in _QUANTITIES.items() if each.of_market}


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
    if isinstance(instance, Market) and name not in _OF_MARKETS:
        raise InputError(f"{name} is not for markets: try one of {', '.join(_OF_MARKETS)}")
    work = _OF_MARKETS[name] if isinstance(instance, Market) else _QUANTITIES[name].compute
    options = {} if limit is None else {"limit": limit}
    try:
        value: Rational | float = work(instance, in_float=in_float, **options)
    except SizeError as error:
        if size := None if in_float else _size_of_lattices(name, instance):
            error.beside(size, limit or _LATTICE_LIMIT)
        raise
    return value


def survey_limit(name: str, instance: model.Instance | Market, in_float: bool) -> int:
    """The sweep over two arms is allowed more, since its states are so quick."""
    from banditproof.model.planners.optimum import two_arms  # numpy is slow to import

    is_swept = not isinstance(instance, Market) and in_float and two_arms.applies_to(instance)
    return SWEEP_LIMIT if name == "optimum" and is_swept else SURVEY_LIMIT


def _size_of_lattices(name: str, instance: model.Instance | Market) -> Size | None:
    """`None` if they do not give this value."""
    if isinstance(instance, Market) or name not in ("lp1", "lp2"):
        return None
    from banditproof.model.planners.lattices import lattice, plans  # numpy is slow to import

    if not lattice.fits(instance) or (name == "lp1" and any(arm.delay for arm in instance.arms)):
        return None
    own = lattice.cost_of_lattices(instance, instance.horizon)
    cost = plans.cost_of_lp2(instance) if name == "lp2" else own
    return Size(-(-cost.limit // UPDATES_PER_STATE), cost.held)


def by_lattices(name: str, instance: model.Instance | Market, limit: int | None) -> "Plan | None":
    """A float value with an enclosure, at sizes that a flat LP cannot reach, if there is one."""
    if isinstance(instance, Market) or not (size := _size_of_lattices(name, instance)):
        return None
    from banditproof.model.planners.lattices.plans import plan_lp2, plan_without_delays

    if size.states > (most := limit or _LATTICE_LIMIT):
        raise refusal(name.upper(), size, most, ways_to_shrink(instance, joint=False, delays=False))
    plan = plan_lp2 if name == "lp2" else plan_without_delays
    return plan(instance, limit=UPDATES_PER_STATE * most)
