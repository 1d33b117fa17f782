"""Read a single-arm policy back from a plan of LP2 on lattices."""

from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.exact import from_float
from banditproof.model.planners.lattices.lattice import first
from banditproof.model.planners.lattices.plans import LatticePlan
from banditproof.model.planners.lattices.responses import ENTER, STOP, respond_in_lp2
from banditproof.model.policies.machine import Action, Coin, Feedback
from banditproof.model.rules.timing import block_length


class _State(NamedTuple):
    step: int = 1
    is_sparing: bool = False
    """Which of the plan's two prices it responds to."""
    landed: int = 0
    wins: int = 0
    last_play: int = 0
    """The step of the block's last play."""
    ahead: int | None = None
    """In continuous play, the step at which a run with no delay would know what this one does."""


class LatticePolicy:
    """Figure 1: blocks, and then a play at every step until the outcomes say to stop."""

    start = _State()

    def __init__(self, plan: LatticePlan, arm: Arm) -> None:
        lattice = plan.lattices[arm]
        self._delay, self._last, self._share = arm.delay, lattice.levels, from_float(plan.share)
        self._responses = [respond_in_lp2(lattice, price, keep=True) for price in plan.prices]

    def step(self, state: _State, feedback: Feedback, coin: Coin) -> tuple[Action, _State]:
        step, is_sparing, landed, wins, last_play, ahead = state
        if step > self._last:
            return Action.STOP, self.start
        is_sparing = not coin(self._share) if step == 1 else is_sparing
        if feedback is not None:
            landed, wins = landed + 1, wins + bool(feedback)
            ahead = ahead and ahead + 1
        response, belief = self._responses[is_sparing], first(landed) + wins
        if ahead is None and (step - 1) % block_length(self._delay) == 0:
            decision = int(response.blocks[step][belief])
            if decision == STOP:
                return Action.STOP, self.start
            last_play, ahead = (
                (self._last, step) if decision == ENTER else (step + decision - 1, None)
            )
        if ahead is not None and not response.goes_on_at(ahead, belief):
            return Action.STOP, self.start
        action = Action.PLAY if step <= last_play else Action.WAIT
        return action, _State(step + 1, is_sparing, landed, wins, last_play, ahead)
