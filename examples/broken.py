"""Three broken transformations: banditproof check examples/broken.py"""

from sound import Capped, Eager

from banditproof.model import Action
from banditproof.verify import transformation


@transformation(reward_at_least="1/4", plays_at_most=1)
def rounded_down(policy, setting):
    return Capped(policy, setting.horizon // 4)


@transformation(reward_at_least=1, plays_at_most=1, horizon=lambda s: s.horizon - (s.delay >= 40))
def a_step_short(policy, setting):
    """No enumeration of small cases would show this one."""
    return Eager(policy, setting)


class Previewing:
    def __init__(self, policy):
        self.policy, self.start = policy, policy.start

    def step(self, state, feedback, coin):
        preview, after = self.policy.step(state, feedback, coin)
        if preview is not Action.PLAY:
            return preview, after
        return self.policy.step(state, feedback, coin)


@transformation(reward_at_least=1, plays_at_most=1)
def looks_before_it_plays(policy, setting):
    """The identity on deterministic policies. A randomised one flips its coin twice."""
    return Previewing(policy)
