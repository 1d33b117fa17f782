"""Every deterministic policy of a tiny setting, one by one, with the smallest trees first."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Action, Coin, Feedback, Setting, arms_in
from banditproof.model.policies.moves import play
from banditproof.verify.witnesses.trees import Total, as_tree

MOST_LISTED_POLICIES, LISTED_HORIZON, LISTED_DELAY = 500, 3, 2
"""Settings this small have their deterministic policies tried one by one."""


@dataclass(frozen=True)
class _Nested:
    """A state has an (action, next state) for no feedback, or one for each of 0 and 1."""

    start: Any

    def step(self, state: Any, feedback: Feedback, coin: Coin) -> tuple[Action, Any]:
        return state[1 if feedback else 0]  # type: ignore[no-any-return]


@cache
def every_policy(setting: Setting, most: int = MOST_LISTED_POLICIES) -> tuple[Total, ...] | None:
    """Over the outcomes 0 and 1. `None` if there are more than `most`."""
    plays = [play(arm) for arm in range(arms_in(setting))]

    @cache
    def states(step: int, pending: Pending) -> list[Any] | None:
        if step > setting.horizon:
            return [()]
        feedbacks = 2 if lands(pending, step) else 1
        waiting = states(step + 1, advance(pending, step, False, setting.delay))
        playing = waiting and states(step + 1, advance(pending, step, True, setting.delay))
        if (
            not waiting
            or not playing
            or (1 + len(waiting) + len(plays) * len(playing)) ** feedbacks > most
        ):
            return None
        moves = [(Action.STOP, ()), *product(plays, playing)]
        moves += [(Action.WAIT, after) for after in waiting]
        return list(product(moves, repeat=feedbacks))

    roots = states(1, ()) if 2**setting.horizon <= most else None
    if roots is None:
        return None
    trees = (as_tree(_Nested(root), setting, (0, 1)) for root in roots)
    return tuple(sorted(trees, key=lambda policy: len(policy.tree.nodes)))
