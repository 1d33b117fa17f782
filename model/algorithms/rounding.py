"""Theorem 2: with instant feedback, run LP1's policies in turn, best reward per play first."""

from collections.abc import Hashable
from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.errors import InputError
from banditproof.model.execution.evaluation import evaluate
from banditproof.model.planners.flat.lp1 import MAX_ARM_STATES, build_lp1, lp1_policies
from banditproof.model.planners.flat.pricing import best_point
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Action, Coin, Policy


@dataclass(frozen=True)
class _InTurn:
    """Runs policies in turn, where waiting and quitting take no step. Its state names the turn."""

    turns: tuple[tuple[int, Policy], ...]

    @property
    def start(self) -> tuple[int, Hashable]:
        return self._opening(0)

    def _opening(self, turn: int) -> tuple[int, Hashable]:
        return turn, self.turns[turn][1].start if turn < len(self.turns) else None

    def step(
        self, state: tuple[int, Hashable], landed: Landed, coin: Coin
    ) -> tuple[int | None, tuple[int, Hashable]]:
        (turn, inner), feedback = state, next(iter(landed.values()), None)
        while turn < len(self.turns):
            arm, policy = self.turns[turn]
            (action, inner), feedback = policy.step(inner, feedback, coin), None
            if action is Action.PLAY:
                return arm, (turn, inner)
            if action is Action.STOP:
                turn, inner = self._opening(turn + 1)
        return None, (turn, inner)


def rounding(
    instance: Instance, *, in_float: bool = False, limit: int = MAX_ARM_STATES
) -> GlobalPolicy:
    """Theorem 2's policy, which never returns to an arm, and earns at least half of LP1."""
    require_instance(instance)
    if any(arm.delay for arm in instance.arms):
        raise InputError("rounding is for instant feedback, and some arm has a delay")
    lp1 = build_lp1(instance, limit=limit)
    policies = lp1_policies(lp1, best_point(lp1, in_float=in_float))
    distinct = dict(zip(instance.arms, policies, strict=True))
    values = {arm: evaluate(policy, arm, instance.horizon) for arm, policy in distinct.items()}
    rates = {
        i: values[a].reward / values[a].plays
        for i, a in enumerate(instance.arms)
        if values[a].plays
    }
    if in_float:  # so that rounding error breaks no tie
        rates = {i: exact.rational(exact.approximate(rate, 9)) for i, rate in rates.items()}
    return _InTurn(tuple((i, policies[i]) for i in sorted(rates, key=lambda i: -rates[i])))
