"""The best expected reward of any global policy, by the quickest method that fits the limit.

There are three: the sweep of `two_arms.py`, `tensors.py`, and the recursion of `plain.py`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.exact import Rational
from banditproof.model.execution.refusals import Size, refusal, ways_to_shrink
from banditproof.model.planners.optimum.plain import PlainTable, listed_states, plain_optimum

if TYPE_CHECKING:
    from banditproof.model.planners.optimum.tensors import Tensors

MAX_ARM_STATES = 10_000_000
"""The default limit on joint states times arms."""

ENTRIES_PER_STATE = 20
"""An entry of a tensor counts as this much less than an arm state, being that much quicker."""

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


class _Method(NamedTuple):
    size: Size
    solve: Callable[[], Rational]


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


def _first_to_fit(methods: Iterable[_Method], limit: int) -> _Method:
    """If none fits, the one that comes nearest."""
    tried = []
    for method in methods:
        if method.size.states <= limit:
            return method
        tried.append(method)
    return min(tried, key=lambda method: method.size)


def _methods(instance: Instance, in_float: bool, limit: int) -> Iterator[_Method]:
    """The quickest come first."""
    from banditproof.model.planners.optimum.axes import fits_in_floats  # numpy is slow to import

    if in_float and (sweep := _sweep(instance)):
        yield sweep
    if fast := _tensors(instance):
        floats = in_float and fits_in_floats(instance)
        size = Size(-(-fast.count(floats).estimate // ENTRIES_PER_STATE), fast.held(floats))
        yield _Method(
            size if floats else _weighted(size, instance), lambda: fast.value(in_float=in_float)
        )
        if fast.is_as_small_as_any:
            return

    def plainly() -> Rational:
        value = exact.finite(plain_optimum(instance, in_float=in_float), "the optimum")
        return exact.from_float(float(value)) if in_float else exact.rational(value)

    size = _plain_size(instance, limit)
    yield _Method(size if in_float else _weighted(size, instance), plainly)


def _weighted(size: Size, instance: Instance) -> Size:
    """An exact value grows by the length of a chance at each step. The second plays' chances are
    measured, since the first can cancel, as they do for Beta(10⁹⁹, 10⁹⁹)."""
    priors = {arm.prior for arm in set(instance.arms)} if instance.horizon > 1 else ()
    nodes = ((prior, first.posterior) for prior in priors for first in prior.branches(prior.root))
    chances = (branch.chance for prior, node in nodes for branch in prior.branches(node))
    digits = len(exact.show(max((chance.denominator for chance in chances), default=1)))
    weight = 1 if digits <= ORDINARY_DIGITS else 1 + digits * instance.horizon // DIGITS_PER_STATE
    return Size(weight * size.states, weight * size.held)


def _sweep(instance: Instance) -> _Method | None:
    from banditproof.model.planners.optimum import two_arms

    if not two_arms.applies_to(instance):
        return None
    sweep = two_arms.TwoArms(instance)
    return _Method(sweep.size(), sweep.value)


def _tensors(instance: Instance) -> "Tensors | None":
    from banditproof.model.planners.optimum import tensors

    return tensors.Tensors(instance) if tensors.applies_to(instance) else None


def _plain_size(instance: Instance, limit: int) -> Size:
    from banditproof.model.planners.optimum.joint_counts import joint_states

    width = sum(min(count, instance.horizon) for count in Counter(instance.arms).values())
    count = joint_states(instance)
    states = width * count.estimate
    if limit < width * count.most <= QUICK:
        states = width * listed_states(instance)
    return Size(states, BYTES_PER_STATE * states)


def whole_table(instance: Instance, limit: int) -> Any:
    """Every layer kept, for `Lookahead`. So an entry of a tensor counts as a whole arm state."""
    sizes = []
    if fast := _tensors(instance):
        entries = fast.count().estimate
        if entries <= limit:
            return fast.table(limit)
        sizes.append(Size(entries, BYTES_PER_STATE * entries))
    if not (fast and fast.is_as_small_as_any):
        sizes.append(_plain_size(instance, limit))
        if sizes[-1].states <= limit:
            return PlainTable(instance, limit)
    raise refusal("the optimum", min(sizes), limit, ways_to_shrink(instance, joint=True))
