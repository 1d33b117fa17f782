"""One arm as a controlled Markov chain, whose state includes the plays still pending."""

from functools import cache
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Rational, brief
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Feedback
from banditproof.model.rules.flow import play_cost
from banditproof.model.rules.timing import usable_from


class Successor(NamedTuple):
    feedback: Feedback
    chance: Rational
    state: int


class Move(NamedTuple):
    """What an arm earns in expectation by one decision, its cost in plays, and where it leads."""

    name: str
    reward: Rational
    cost: int
    successors: tuple[Successor, ...]


class _Situation(NamedTuple):
    """An arm at the start of a step, once that step's feedback is in."""

    belief: Belief
    pending: Pending
    """Counted from this step, so that the situation does not depend on the time."""
    late: int
    """Plays that land after the horizon. Only a budget cares, and only how many there are."""


class ArmProcess:
    """States are numbered as they are discovered. The first is `start`."""

    start = 0

    def __init__(self, arm: Arm) -> None:
        self.arm, self._beliefs = arm, Beliefs(arm)
        self._situations = [_Situation(self._beliefs.start, (), 0)]
        self._numbers = {self._situations[0]: self.start}
        self._reward = cache(self._expected_payment)
        self._moves = cache(self._move)

    def move(self, state: int, plays: bool, steps_after: int) -> Move:
        """The move at a step that has `steps_after` more steps behind it."""
        return self._moves(state, plays, plays and usable_from(0, self.arm.delay) <= steps_after)

    def _move(self, state: int, plays: bool, lands_in_time: bool) -> Move:
        belief, pending, late = self._situations[state]
        name, cost = "play" if plays else "wait", play_cost(plays)
        budgeted = self.arm.budget is not None
        reward = self._reward(belief, (len(pending) + late) * budgeted) if plays else ZERO
        late += budgeted and plays and not lands_in_time
        pending = tuple(due - 1 for due in advance(pending, 0, lands_in_time, self.arm.delay))
        if not lands(pending, 0):
            stay = Successor(None, ONE, self._number(_Situation(belief, pending, late)))
            return Move(name, reward, cost, (stay,))
        successors = (
            Successor(outcome, chance, self._number(_Situation(after, pending[1:], late)))
            for outcome, (chance, _, after) in self._beliefs.branches(belief).items()
        )
        return Move(name, reward, cost, tuple(successors))

    def _expected_payment(self, belief: Belief, unseen: int) -> Rational:
        """What a play earns when `unseen` earlier ones are still to be charged.

        With no budget the martingale identity makes that number irrelevant, and 0 is passed.
        """
        before, after = (self._beliefs.batch(belief, n) for n in (unseen, unseen + 1))
        return after.reward - before.reward

    def _number(self, situation: _Situation) -> int:
        number = self._numbers.setdefault(situation, len(self._situations))
        if number == len(self._situations):
            self._situations.append(situation)
        return number


def require_room(work: str, estimate: int, limit: int, advice: str) -> None:
    """For work that is done on demand, and so has no size until it ends."""
    if estimate > limit:
        raise LimitError(
            f"{work} is past the limit of {limit:,} arm states: it needs about "
            f"{brief(estimate)} or more. {advice}"
        )
