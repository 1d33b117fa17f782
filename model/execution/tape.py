"""Run a policy once, under true delay, on a tape of outcomes."""

from collections.abc import Iterable
from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.errors import InputError, PolicyError
from banditproof.model.exact import Exact, RationalLike
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import (
    Action,
    Coin,
    Policy,
    Setting,
    checked_start,
    checked_step,
)


@dataclass(frozen=True)
class Trace:
    """What a policy did at each step, and the outcome of each of its plays."""

    actions: tuple[Action, ...]
    outcomes: tuple[Exact, ...]

    @property
    def play_steps(self) -> tuple[int, ...]:
        return tuple(step for step, action in enumerate(self.actions, 1) if action is Action.PLAY)


def _no_coin(chance: RationalLike) -> bool:
    bias = exact.probability(chance, "a coin's probability")
    if bias not in (0, 1):
        raise PolicyError("the policy is randomised, so running it on a tape needs a coin")
    return bias == 1


def run(
    policy: Policy, setting: Setting, tape: Iterable[RationalLike], coin: Coin = _no_coin
) -> Trace:
    """The k-th play reads the k-th entry of the tape."""
    entries = iter(tape)
    state, landed = checked_start(policy), 0
    pending: Pending = ()
    actions: list[Action] = []
    outcomes: list[Exact] = []
    for step in range(1, setting.horizon + 1):
        feedback = outcomes[landed] if lands(pending, step) else None
        landed += feedback is not None
        action, state = checked_step(policy, state, feedback, coin)
        actions.append(action)
        if action is Action.STOP:
            break
        if action is Action.PLAY:
            entry = next(entries, None)
            if entry is None:
                raise InputError(f"the tape has no outcome left for the play at step {step}")
            outcomes.append(exact.outcome(entry))
        pending = advance(pending, step, action is Action.PLAY, setting.delay)
    return Trace(tuple(actions), tuple(outcomes))
