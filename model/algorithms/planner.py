"""The plans that the policies and bounds of one instance share, each made once and on demand."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from banditproof.model.algorithms.outlooks import BinaryArms, TabulatedArms
from banditproof.model.arms.arm import Instance
from banditproof.model.errors import InputError, LimitError
from banditproof.model.execution.refusals import SizeError, refusal, ways_to_shrink
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.lattices.lattice import MAX_UPDATES, cost_of_lattices
from banditproof.model.planners.lattices.plans import Plan, plan_without_delays
from banditproof.model.policies.global_policy import GlobalPolicy

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Planner:
    instance: Instance
    limit: int = MAX_UPDATES

    def __reduce__(self) -> tuple[object, ...]:
        return Planner, (self.instance, self.limit)

    @cached_property
    def arms(self) -> BinaryArms:
        """These serve at any horizon."""
        return BinaryArms(self.instance)

    @property
    def can_tabulate(self) -> bool:
        return cost_of_lattices(self.instance, self.instance.horizon).limit <= self.limit

    @cached_property
    def tabulated(self) -> TabulatedArms:
        return TabulatedArms(self.instance, self.without_delays.lattices.values())

    @cached_property
    def without_delays(self) -> Plan:
        return plan_without_delays(self.instance, limit=self.limit)

    def flat(self, work: str, build: Callable[[int], _Result], entries: int) -> _Result:
        """Call a planner whose limit counts an LP's entries. Our default allows `entries`."""
        price = MAX_UPDATES // entries
        try:
            return build(self.limit // price)
        except SizeError as error:
            size = error.size._replace(states=error.size.states * price)
            advice = ways_to_shrink(self.instance, joint=False, delays=False)
            raise refusal(work, size, self.limit, advice) from None


def flat_or_on_lattices(
    flat: Callable[[int], GlobalPolicy], on_lattices: Callable[[], GlobalPolicy], limit: int | None
) -> GlobalPolicy:
    """If neither serves, the refusal is the flat planner's, whose limit the caller can raise."""
    try:
        return flat(MAX_ENTRIES if limit is None else limit)
    except LimitError:
        if limit is None:
            with suppress(InputError):
                return on_lattices()
        raise
