"""Figure 2, Combine: each arm takes part by a coin, and a lower index has priority.

An arm has a local clock, which stops only while it wants to play and another arm takes the step.
Feedback that is early by that clock waits in a bank, so each policy acts just as it would alone.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from banditproof.model.algorithms.planner import Planner, flat_or_on_lattices
from banditproof.model.arms.arm import Instance
from banditproof.model.planners.flat.lp2 import build_lp2, lp2_policies
from banditproof.model.planners.flat.pricing import best_point
from banditproof.model.planners.lattices.plans import LatticePolicy
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Coin, Policy, Setting
from banditproof.model.rules.bounds import participation
from banditproof.model.rules.transformations import half_horizon
from banditproof.model.transformations.virtual_clock import Simulation, VirtualClock

PARTICIPATION = participation()


class _Participant(NamedTuple):
    arm: int
    simulation: Simulation
    wants: bool


_State: TypeAlias = tuple[_Participant, ...] | None
"""The arms that take part and have not finished. `None` before the coins are flipped."""


class Combine:
    start = None

    def __init__(self, instance: Instance, policies: Sequence[Policy]) -> None:
        last = half_horizon(instance.horizon)
        pairs = zip(policies, instance.arms, strict=True)
        self.clocks = [VirtualClock(policy, Setting(last, arm.delay)) for policy, arm in pairs]

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        if state is None:
            clocks = enumerate(self.clocks)
            state = tuple(_Participant(i, c.start, False) for i, c in clocks if coin(PARTICIPATION))
        played, remaining = None, []
        for arm, simulation, wants in state:
            simulation = simulation.deposit(landed.get(arm))
            if not wants:
                before, simulation = simulation.asked, self.clocks[arm].run(simulation, coin, 1)
                wants = simulation.asked > before
            if wants and played is None:
                played, wants = arm, False
            if wants or not simulation.stopped:
                remaining.append(_Participant(arm, simulation, wants))
        return played, tuple(remaining)


class _Planned(Combine):
    """Combine on a flat LP2. It is pickled as its arguments, and planned again."""

    def __init__(self, instance: Instance, in_float: bool, limit: int) -> None:
        self._arguments = instance, in_float, limit
        lp2 = build_lp2(instance, limit=limit)
        super().__init__(instance, lp2_policies(lp2, best_point(lp2, in_float=in_float)))

    def __reduce__(self) -> tuple[object, ...]:
        return _Planned, self._arguments


def combine_on_lattices(planner: Planner) -> GlobalPolicy:
    policies = {arm: LatticePolicy(planner.lp2, arm) for arm in planner.lp2.lattices}
    return Combine(planner.instance, [policies[arm] for arm in planner.instance.arms])


def combine(
    instance: Instance, *, in_float: bool = False, limit: int | None = None
) -> GlobalPolicy:
    """Combine on the policies of the corrected LP2. It earns at least 1/8 of that LP's value.

    If no limit is given, an instance that is past the default is planned on lattices if it can be.
    """
    return flat_or_on_lattices(
        lambda entries: _Planned(instance, in_float, entries),
        lambda: combine_on_lattices(Planner(instance)),
        limit,
    )
