"""The best expected reward of any global policy, by the quickest method that fits the limit.

There are three: the sweep of `two_arms.py`, `tensors.py`, and the recursion of `plain.py`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.exact import Rational
from banditproof.model.execution.refusals import Size, Unit, refusal, ways_to_shrink
from banditproof.model.planners.optimum.plain import PlainTable, listed_states, plain_optimum

MAX_ARM_STATES = 10_000_000
"""The default limit on joint states times arms."""

QUICK = 150_000
"""Up to this many arm states, the plain recursion's are counted one by one."""

BYTES_PER_STATE = 150

ORDINARY_DIGITS, DIGITS_PER_STATE = 20, 100
"""If a chance is longer than ordinary, an exact state counts once for so many of its digits."""


def optimum(instance: Instance, *, limit: int = MAX_ARM_STATES) -> Rational:
    """OPT, exactly: the best expected reward of any policy that plays one arm at each step.

    The work is exponential in the number of arms. Past `limit`, it raises `LimitError`.
    """
    return _solve(instance, False, limit)


def optimum_float(instance: Instance, *, limit: int = MAX_ARM_STATES) -> float:
    """The same recursion in floating point, from rounded chances and rewards."""
    return exact.to_float(_solve(instance, True, limit))


_Result = TypeVar("_Result")


class _Method(NamedTuple, Generic[_Result]):
    size: Size
    solve: Callable[[], _Result]


def _solve(instance: Instance, in_float: bool, limit: int) -> Rational:
    require_instance(instance)
    for prior in {arm.prior for arm in instance.arms} if in_float else ():
        for branch in prior.branches(prior.root):
            exact.to_float(branch.chance)  # what floats cannot hold is refused, by every method
    method = _first_to_fit(_methods(instance, in_float, limit), limit)
    if method.size.states <= limit:
        return method.solve()
    advice = f"{ways_to_shrink(instance, joint=True)}. Without --for, `solve` gives bounds on it"
    error = refusal("the optimum", method.size, limit, advice)
    if not in_float:
        quicker = _first_to_fit(_methods(instance, True, limit), limit).size
        error.beside(quicker if 2 * quicker.states < method.size.states else None, limit)
    raise error


def _first_to_fit(methods: Iterable[_Method[_Result]], limit: int) -> _Method[_Result]:
    """The first method that is within the limit, or else the one that comes nearest."""
    tried = []
    for method in methods:
        if method.size.states <= limit:
            return method
        tried.append(method)
    return min(tried, key=lambda method: method.size)


def _methods(instance: Instance, in_float: bool, limit: int) -> Iterator[_Method[Rational]]:
    """The methods that apply, quickest first."""
    # These import numpy, which is slow.
    from banditproof.model.planners.optimum import axes, tensors, two_arms

    if in_float and two_arms.applies_to(instance):
        sweep = two_arms.TwoArms(instance)
        yield _Method(sweep.size(), sweep.value)
    if tensors.applies_to(instance):
        fast, floats = tensors.Tensors(instance), in_float and axes.fits_in_floats(instance)
        size = fast.size(in_float=floats)
        yield _Method(
            size if floats else _weighted(size, instance), partial(fast.value, in_float=floats)
        )
        if fast.is_as_small_as_any:
            return

    def plainly() -> Rational:
        value = exact.finite(plain_optimum(instance, in_float=in_float), "the optimum")
        return exact.from_float(float(value)) if in_float else exact.rational(value)

    size = _plain_size(instance, limit)
    yield _Method(size if in_float else _weighted(size, instance), plainly)


def _weighted(size: Size, instance: Instance) -> Size:
    """The size of exact work, whose values grow by the length of a chance at each step.

    The second plays' chances are measured, since the first can cancel, as for Beta(10⁹⁹, 10⁹⁹).
    """
    priors = {arm.prior for arm in set(instance.arms)} if instance.horizon > 1 else ()
    nodes = ((prior, first.posterior) for prior in priors for first in prior.branches(prior.root))
    chances = (branch.chance for prior, node in nodes for branch in prior.branches(node))
    digits = len(exact.show(max((chance.denominator for chance in chances), default=1)))
    weight = 1 if digits <= ORDINARY_DIGITS else 1 + digits * instance.horizon // DIGITS_PER_STATE
    return Size(weight * size.states, weight * size.held)


def _plain_size(instance: Instance, limit: int) -> Size:
    from banditproof.model.planners.optimum.joint_counts import joint_states

    width = sum(min(count, instance.horizon) for count in Counter(instance.arms).values())
    states = width * joint_states(instance)
    if limit < 2 * states <= QUICK:  # the estimate may be as little as half
        states = width * listed_states(instance)
    return Size(states, BYTES_PER_STATE * states)


def whole_table(instance: Instance, limit: int) -> Any:
    """The dynamic program with every layer kept, for `Lookahead`."""
    method = _first_to_fit(_tables(instance, limit), limit)
    method.size.require("the optimum", limit, ways_to_shrink(instance, joint=True))
    return method.solve()


def _tables(instance: Instance, limit: int) -> Iterator[_Method[Any]]:
    """The tables that apply, quickest first. An entry that is kept counts as a whole arm state."""
    from banditproof.model.planners.optimum import tensors

    if tensors.applies_to(instance):
        fast = tensors.Tensors(instance)
        entries = Unit.EXACT_ENTRY * fast.size(in_float=False).states
        yield _Method(
            Size(entries, BYTES_PER_STATE * entries), partial(tensors.TensorTable, fast, limit)
        )
        if fast.is_as_small_as_any:
            return
    yield _Method(_plain_size(instance, limit), partial(PlainTable, instance, limit))
