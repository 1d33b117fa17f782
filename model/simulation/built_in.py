"""The built-in policies. A policy that does not fit raises `InputError`, with the reason."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from banditproof.model.algorithms.baselines import Baseline, greedy_index, thompson_index
from banditproof.model.algorithms.combine import combine, combine_on_lattices
from banditproof.model.algorithms.gittins import gittins
from banditproof.model.algorithms.indices import Index, IndexPolicy
from banditproof.model.algorithms.planner import Planner
from banditproof.model.algorithms.practical import practical, practical_index
from banditproof.model.arms.arm import require_instance
from banditproof.model.errors import InputError, suggestion
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.lattices.lattice import fits
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.simulation import vectorised
from banditproof.model.simulation.gittins_runner import gittins_runner


class BuiltIn(NamedTuple):
    fast: Callable[[Planner], vectorised.Runner]
    """On the fast engine, which takes arms that pay or do not."""
    binary: Callable[[Planner], GlobalPolicy]
    """The same policy for the same arms, a step at a time, as `Live` runs it."""
    plain: Callable[[Planner], GlobalPolicy]
    """For any other arms, in `Live` and on the plain engine."""

    def policy(self, planner: Planner) -> GlobalPolicy:
        require_instance(planner.instance)
        return (self.binary if fits(planner.instance) else self.plain)(planner)


def _indexed(
    index: Callable[[Planner], Index], plain: Callable[[Planner], GlobalPolicy]
) -> BuiltIn:
    return BuiltIn(
        lambda planner: vectorised.by_index(index(planner)), partial(IndexPolicy, index), plain
    )


def _flat(plan: Callable[..., GlobalPolicy]) -> Callable[[Planner], GlobalPolicy]:
    return lambda planner: planner.within(MAX_ENTRIES, partial(plan, in_float=True))


BUILT_IN = {
    "gittins": BuiltIn(gittins_runner, _flat(gittins), _flat(gittins)),
    "practical": _indexed(practical_index, _flat(practical)),
    "thompson": _indexed(thompson_index, lambda planner: Baseline(planner.instance, draws=True)),
    "greedy": _indexed(greedy_index, lambda planner: Baseline(planner.instance, draws=False)),
    "combine": BuiltIn(vectorised.combine, combine_on_lattices, _flat(combine)),
}
"""By default, a comparison sets the first against the others."""


def built_in(name: str) -> BuiltIn:
    if name not in BUILT_IN:
        raise InputError(f"unknown policy {name!r}: {suggestion(name, BUILT_IN)}")
    return BUILT_IN[name]
