"""Stop a policy early: after some plays (Theorem 1), or after some steps (Lemma 5)."""

from collections.abc import Hashable
from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.exact import RationalLike
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting, checked_step
from banditproof.model.rules.transformations import half_horizon, is_used_up, play_limit


@dataclass(frozen=True)
class _Rationed:
    """The same policy, until it has used up an allowance of the counted actions."""

    policy: Policy
    limit: int
    counted: tuple[Action, ...]

    @property
    def start(self) -> tuple[Hashable, int]:
        return self.policy.start, 0

    def step(
        self, state: tuple[Hashable, int], feedback: Feedback, coin: Coin
    ) -> tuple[Action, tuple[Hashable, int]]:
        inner, used = state
        if is_used_up(used, self.limit):
            return Action.STOP, state
        action, inner = checked_step(self.policy, inner, feedback, coin)
        return action, (inner, used + (action in self.counted))


def truncate(policy: Policy, setting: Setting, fraction: RationalLike) -> Policy:
    """Theorem 1: stop after ⌈βT⌉ plays, which is a β fraction or more of those on any path."""
    limit = play_limit(exact.probability(fraction, "the fraction β"), setting.horizon)
    return _Rationed(policy, limit, (Action.PLAY,))


def cut_at_half(policy: Policy, setting: Setting) -> Policy:
    """Lemma 5: stop after ⌊T/2⌋ steps. T is the horizon before blocks stretched it."""
    return _Rationed(policy, half_horizon(setting.horizon), (Action.PLAY, Action.WAIT))
