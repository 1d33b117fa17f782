"""The plans that the policies and bounds of one instance share, each made once and on demand."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from banditproof.model.algorithms.outlooks import BinaryArms
from banditproof.model.arms.arm import Instance
from banditproof.model.errors import InputError, LimitError
from banditproof.model.execution.refusals import SizeError, refusal
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.lattices.lattice import MAX_ARM_STATES
from banditproof.model.planners.lattices.plans import LatticePlan, plan_lp2, plan_without_delays
from banditproof.model.policies.global_policy import GlobalPolicy

_Result = TypeVar("_Result")


DEFAULT_LIMIT = 10**9
"""The limit of a simulation, or of a `Live` run. It allows each planner its own default."""


@dataclass(frozen=True)
class Planner:
    instance: Instance
    limit: int = DEFAULT_LIMIT

    def __reduce__(self) -> tuple[object, ...]:
        return Planner, (self.instance, self.limit)

    @cached_property
    def arms(self) -> BinaryArms:
        return BinaryArms(self.instance)

    @cached_property
    def without_delays(self) -> LatticePlan:
        return self.within(MAX_ARM_STATES, plan_without_delays)

    @cached_property
    def lp2(self) -> LatticePlan:
        return self.within(MAX_ARM_STATES, plan_lp2)

    def within(self, default: int, plan: Callable[..., _Result]) -> _Result:
        """Run a planner with the same multiple of its `default` limit as ours is of our own."""
        scale = DEFAULT_LIMIT // default
        try:
            return plan(self.instance, limit=self.limit // scale)
        except SizeError as error:
            size = error.size._replace(states=error.size.states * scale)
            raise refusal(error.work, size, self.limit, error.advice) from None


def flat_or_on_lattices(
    flat: Callable[[int], GlobalPolicy], on_lattices: Callable[[], GlobalPolicy], limit: int | None
) -> GlobalPolicy:
    """Plan on a flat LP, or on lattices if that is past its default and no limit is given.

    If neither serves, the refusal is the flat planner's, whose limit the caller can raise.
    """
    try:
        return flat(MAX_ENTRIES if limit is None else limit)
    except LimitError:
        if limit is None:
            with suppress(InputError):
                return on_lattices()
        raise
