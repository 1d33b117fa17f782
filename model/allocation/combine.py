"""Appendix A's policy: Combine for each type, on the policies of one shared LP."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from banditproof.model.algorithms.combine import Combine
from banditproof.model.allocation.pooling import Pool
from banditproof.model.arms.market import Market
from banditproof.model.exact import Exact
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.flat.lp2 import build_lp2, lp2_policies
from banditproof.model.planners.flat.pricing import nearest_point
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Coin

_State: TypeAlias = tuple[int, tuple[Any, ...], tuple[tuple[int, Exact], ...]]
"""The steps taken, each type's state, and the outcomes that wait for their type's next arrival."""


class _SideBySide:
    def __init__(self, market: Market, policies: Sequence[GlobalPolicy]) -> None:
        self.market, self.policies = market, policies
        self.numbers = {each.name: number for number, each in enumerate(market.types)}
        self.start: _State = 0, tuple(policy.start for policy in policies), ()

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        steps, states, waiting = state[0], list(state[1]), dict(state[2]) | dict(landed)
        arriving = self.market.order[steps]
        number, arms = self.numbers[arriving], self.market.indices[arriving]
        own = {arm - arms.start: waiting.pop(arm) for arm in arms if arm in waiting}
        played, states[number] = self.policies[number].step(states[number], own, coin)
        after = steps + 1, tuple(states), tuple(sorted(waiting.items()))
        return None if played is None else arms[played], after


def combine(market: Market, *, in_float: bool = False, limit: int = MAX_ENTRIES) -> GlobalPolicy:
    """Appendix A's policy. It earns at least 15/128 of `lp2`, whatever the order of arrival."""
    pool = Pool.of(market, build_lp2, limit=limit)
    policies = [
        Combine(lp2.instance, lp2_policies(lp2, nearest_point(lp2, point) if in_float else point))
        for lp2, point in zip(pool.parts, pool.solve(in_float)[1], strict=True)
    ]
    return _SideBySide(market, policies)
