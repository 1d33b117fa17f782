"""The exact expected reward of a global policy, by pushing probability through joint states."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from math import prod
from typing import Any

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.arm_process import ArmProcess, require_room
from banditproof.model.policies.global_policy import GlobalPolicy, ways_to_choose
from banditproof.model.policies.machine import checked_start

MAX_ARM_STATES = 3_000_000
"""The default limit on the joint states visited, times the arms."""


def expected_reward(
    policy: GlobalPolicy, instance: Instance, *, limit: int = MAX_ARM_STATES
) -> Rational:
    return exact.rational(_push(policy, instance, exact.rational, limit))


def expected_reward_float(
    policy: GlobalPolicy, instance: Instance, *, limit: int = MAX_ARM_STATES
) -> float:
    """The same sum in floating point, from rounded chances and rewards."""
    return exact.finite(
        float(_push(policy, instance, exact.to_float, limit)), "the expected reward"
    )


def _push(
    policy: GlobalPolicy, instance: Instance, convert: Callable[[Rational], Any], limit: int
) -> Any:
    require_instance(instance)
    shared = {arm: ArmProcess(arm) for arm in dict.fromkeys(instance.arms)}
    chains = [shared[arm] for arm in instance.arms]
    layer: dict[Any, Any] = {
        (checked_start(policy), (ArmProcess.start,) * len(chains), ()): convert(ONE)
    }
    total, visited = 0 * convert(ONE), 0
    advice = "Try a shorter horizon or fewer arms, or estimate it by simulation"
    require_room("evaluating this policy", instance.horizon * len(chains), limit, advice)
    for steps_after in reversed(range(instance.horizon)):
        following: dict[Any, Any] = defaultdict(int)
        for (state, joint, landed), reach in layer.items():
            for odds, played, after in ways_to_choose(policy, len(chains), state, dict(landed)):
                moves = [
                    c.move(s, i == played, steps_after)
                    for i, (c, s) in enumerate(zip(chains, joint, strict=True))
                ]
                weight = reach * convert(odds)
                total += 0 if played is None else weight * convert(moves[played].reward)
                for fall in product(*(move.successors for move in moves)) if steps_after else ():
                    landing = tuple(
                        (i, s.feedback) for i, s in enumerate(fall) if s.feedback is not None
                    )
                    chance = prod((convert(fall[i].chance) for i, _ in landing), start=weight)
                    following[after, tuple(s.state for s in fall), landing] += chance
                    visited += len(chains)
                    require_room("evaluating this policy", visited, limit, advice)
                visited += len(chains)
                require_room("evaluating this policy", visited, limit, advice)
        layer = following
    return total
