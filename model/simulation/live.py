"""Drive a global policy from outside: ask for the next arm, and report outcomes as they land."""

from collections import deque
from random import Random

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError
from banditproof.model.exact import Exact, RationalLike
from banditproof.model.execution.coins import seeded_coin
from banditproof.model.execution.timing import InFlight, Timetable, after_delays
from banditproof.model.policies.global_policy import GlobalPolicy, checked_choice
from banditproof.model.policies.machine import checked_start


class Live:
    """A run of a global policy that the caller drives, step by step.

    An outcome that is reported early is held back until it is due. A late one is an error.
    """

    def __init__(self, policy: GlobalPolicy, instance: Instance | Market, *, seed: int = 0) -> None:
        self._policy, self._instance, self._state = policy, instance, checked_start(policy)
        self._in_flight = InFlight(_timetable(instance))
        self._coin = seeded_coin(Random(exact.whole(seed, "seed")))
        self._unreported: dict[int, int] = {}
        self._reported: dict[int, deque[Exact]] = {}
        self.steps = 0

    def next_arm(self) -> int | None:
        """The arm to play at the next step, or `None` if the step is left idle."""
        step, arms = self.steps + 1, self._instance.arms
        if step > self._instance.horizon:
            raise InputError(f"all {self._instance.horizon} steps have been taken")
        due = self._in_flight.due(step)
        for arm in due:
            if not self._reported[arm]:
                raise InputError(
                    f"step {step} needs an outcome of arm {arm}: report it, and ask again"
                )
        landed = {arm: self._reported[arm][0] for arm in sorted(due)}
        played, state = checked_choice(self._policy, len(arms), self._state, landed, self._coin)
        if played is not None:
            self._in_flight.add(step, played)
            self._unreported[played] = self._unreported.get(played, 0) + 1
            self._reported.setdefault(played, deque())
        for arm in self._in_flight.land(step):
            self._reported[arm].popleft()
        self.steps, self._state = step, state
        return played

    def report(self, arm: int, outcome: RationalLike) -> None:
        """The outcome of this arm's oldest play that has none yet."""
        if not self._unreported.get(arm):
            raise InputError(f"arm {arm!r} has no play that is waiting for an outcome")
        value = exact.outcome(outcome)
        if value not in self._instance.arms[arm].prior.outcomes:
            raise InputError(f"{exact.brief(value)} is not an outcome of arm {arm}")
        self._unreported[arm] -= 1
        self._reported[arm].append(value)


def _timetable(instance: Instance | Market) -> Timetable:
    if isinstance(instance, Market):
        return instance.usable_from
    require_instance(instance)
    return after_delays([arm.delay for arm in instance.arms])
