"""The approximation guarantees, and whether an instance meets the premises of each."""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.arms.priors import IidPrior
from banditproof.model.rules import bounds
from banditproof.model.transformations.doubling import most_blocks

CREDIT = 8
"""m = ⌊1/α⌋ at the paper's α = 1/8."""


class Guarantee(NamedTuple):
    name: str
    policy: str
    divisor: int
    """The policy earns at least the optimum over this."""
    premise: str
    fits: Callable[[int, int], bool]
    """Whether a horizon and one arm's delay meet the premise."""

    def status(self, instance: Instance | Market) -> str:
        """Whether the premise is met. Each proof needs i.i.d. priors, and a DAG may be none."""
        parts = map(instance.alone, instance.types) if isinstance(instance, Market) else [instance]
        if not all(self.fits(part.horizon, arm.delay) for part in parts for arm in part.arms):
            return "not met"
        has_theta = all(isinstance(arm.prior, IidPrior) for arm in instance.arms)
        return "met" if has_theta else "not established"

    def to_json(self, instance: Instance | Market) -> dict[str, str | int]:
        claim = {"name": self.name, "policy": self.policy}
        return {
            **claim,
            "divisor": self.divisor,
            "premise": self.premise,
            "status": self.status(instance),
        }


def _room_to_double(horizon: int, delay: int) -> bool:
    return horizon >= int(bounds.doubling_room(delay, most_blocks(delay)))


def _room_to_compact(horizon: int, delay: int) -> bool:
    classes: int = max(0, bounds.largest_sparse_block(delay, CREDIT)).bit_length()
    return horizon >= int(bounds.compaction_room(delay, classes))


ROUNDING = Guarantee("Theorem 2", "rounding", 2, "δ = 0", lambda _, delay: delay == 0)
DOUBLING = Guarantee("doubling", "combine", 64, "T ≥ 4⌊log₂ δ⌋(2δ+1) + 2", _room_to_double)
COMPACTION = Guarantee("compaction", "combine", 1152, "T ≥ 6(L+1)(2δ+1)", _room_to_compact)
GUARANTEES = ROUNDING, DOUBLING, COMPACTION

ALLOCATION = DOUBLING._replace(name="Theorem 5", divisor=69)
"""For a market, each of whose types must meet the premise with its own T."""


def guarantees_for(instance: Instance | Market) -> tuple[Guarantee, ...]:
    return (ALLOCATION,) if isinstance(instance, Market) else GUARANTEES
