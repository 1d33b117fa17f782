"""Theorem 1 counts plays. This counts steps instead, and so it is refuted."""

from banditproof.model import Action
from banditproof.verify import transformation


class Limited:
    def __init__(self, policy, limit):
        self.policy, self.limit = policy, limit
        self.start = (policy.start, 0)

    def step(self, state, feedback, coin):
        inner, used = state
        if used >= self.limit:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, used + 1)


@transformation(reward_at_least="1/2", plays_at_most=1)
def halve_horizon(policy, setting):
    return Limited(policy, (setting.horizon + 1) // 2)
