"""Every deterministic policy of a tiny setting, one by one, with the smallest trees first."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from banditproof.model.policies.machine import Action, Coin, Feedback, Setting
from banditproof.verify.witnesses.trees import Total, as_tree

MOST_POLICIES = 500


@dataclass(frozen=True)
class _Nested:
    """A state has an (action, next state) for no feedback, or one for each of 0 and 1."""

    start: Any

    def step(self, state: Any, feedback: Feedback, coin: Coin) -> tuple[Action, Any]:
        return state[1 if feedback else 0]  # type: ignore[no-any-return]


@cache
def every_policy(setting: Setting, most: int = MOST_POLICIES) -> tuple[Total, ...] | None:
    """Over the outcomes 0 and 1. `None` if there are more than `most`."""

    @cache
    def states(step: int, pending: tuple[int, ...]) -> list[Any] | None:
        if step > setting.horizon:
            return [()]
        lands = pending[:1] == (step,)
        waiting = states(step + 1, pending[lands:])
        playing = waiting and states(step + 1, (*pending[lands:], step + setting.delay + 1))
        if not waiting or not playing or (1 + len(waiting) + len(playing)) ** (1 + lands) > most:
            return None
        moves = [(Action.STOP, ()), *((Action.PLAY, after) for after in playing)]
        moves += [(Action.WAIT, after) for after in waiting]
        return list(product(moves, repeat=1 + lands))

    roots = states(1, ()) if 2**setting.horizon <= most else None
    if roots is None:
        return None
    trees = (as_tree(_Nested(root), setting, (0, 1)) for root in roots)
    return tuple(sorted(trees, key=lambda policy: len(policy.tree.nodes)))
