"""Split a policy's distance from the optimum among the states in which it errs.

A choice loses what the best choice would earn more, if the best ones were made after both. Along a
run these losses telescope, so their expected sum is the optimum less the policy's reward.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ZERO, Rational
from banditproof.model.execution.forward import Fall, total_reward
from banditproof.model.execution.global_evaluation import MAX_ARM_STATES
from banditproof.model.execution.standings import Joint, Standing, StandingArms
from banditproof.model.execution.weights import Accounts
from banditproof.model.planners.optimum.lookahead import Lookahead, Position
from banditproof.model.policies.global_policy import GlobalPolicy


@dataclass(frozen=True)
class Loss:
    step: int
    arms: tuple[Standing, ...]
    reached: Rational
    """The chance that a run comes to this state."""
    played: int | None
    share: Rational
    """The chance that the policy, once there, makes this choice."""
    better: int
    each_time: Rational

    @property
    def expected(self) -> Rational:
        return self.reached * self.share * self.each_time


class _Visits:
    """A world with an account for each choice in each state, which comes to hold its chance."""

    def __init__(self, instance: Instance, lookahead: Lookahead) -> None:
        self.chain, self._lookahead = StandingArms(instance, MAX_ARM_STATES), lookahead
        self.arms, self.start, self._horizon = instance.arms, self.chain.start, instance.horizon
        self.positions: dict[tuple[int, Joint], Position] = {(1, self.start): lookahead.start}
        """That of the first run to get there. Any other has the same future."""

    def convert(self, chance: Rational) -> Rational:
        return chance

    def move(self, joint: Joint, step: int, played: int | None) -> tuple[Accounts, Iterable[Fall]]:
        turns = list(self.chain.turns(joint, step, played)) if step < self._horizon else []
        for turn in turns:
            if (step + 1, turn.joint) not in self.positions:
                now = self.positions[step, joint]
                after = self._lookahead.after(now, step, played, dict(turn.landed))
                self.positions[step + 1, turn.joint] = after
        falls = [(turn.chance, turn.landed, turn.joint) for turn in turns]
        return Accounts({(step, joint, played): 1}), falls


def losses_of(policy: GlobalPolicy, instance: Instance, lookahead: Lookahead) -> list[Loss]:
    """Every choice that loses anything, the largest expected loss first."""
    world = _Visits(instance, lookahead)
    chances = total_reward(policy, world, instance.horizon).amounts
    reached = defaultdict[tuple[int, Joint], Rational](lambda: ZERO)
    for (step, joint, _), chance in chances.items():
        reached[step, joint] += chance
    losses = []
    for (step, joint, played), chance in chances.items():
        position, reach = world.positions[step, joint], reached[step, joint]
        best = lookahead.best(position, step)
        if played not in best and (loss := lookahead.loss(position, step, played, best[0])):
            arms = world.chain.standings(joint)
            losses.append(Loss(step, arms, reach, played, chance / reach, best[0], loss))
    return sorted(losses, key=lambda loss: -loss.expected)
