"""One run of a policy on a tape, with everything that it was asked."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import Exact
from banditproof.model.policies.machine import Action, Policy
from banditproof.verify.contracts.shapes import Steps
from banditproof.verify.sandbox.purity import Call, Flipped

MAX_STEPS = 200_000


class Run(NamedTuple):
    plays: Steps
    calls: list[Call]

    @property
    def coins(self) -> tuple[bool, ...]:
        return tuple(heads for call in self.calls for heads in call.flips)


def run_lazily(
    policy: Policy,
    horizon: int,
    delay: int,
    outcome: Callable[[int], Exact],
    toss: Callable[[], bool],
) -> Run:
    """`outcome(k)` is asked only when the k-th play lands, and `toss` only for a real coin."""
    state, landed = policy.start, 0
    plays: list[int] = []
    calls = []
    for step in range(1, horizon + 1):
        if step > MAX_STEPS:
            raise LimitError(f"a run is past the limit of {MAX_STEPS:,} steps")
        lands = landed < len(plays) and plays[landed] + delay + 1 == step
        feedback, landed, coin = outcome(landed) if lands else None, landed + lands, Flipped(toss)
        action, after = policy.step(state, feedback, coin)
        calls.append(Call(state, feedback, tuple(coin.flips), action, after))
        if action is Action.STOP:
            break
        if action is Action.PLAY:
            plays.append(step)
        state = after
    return Run(tuple(plays), calls)


def run_on(
    policy: Policy, horizon: int, delay: int, tape: Sequence[Exact], coins: Sequence[bool]
) -> Run:
    """The tape repeats. Coins beyond those given show heads."""
    falls = iter(coins)
    return run_lazily(
        policy, horizon, delay, lambda k: tape[k % len(tape)], lambda: next(falls, True)
    )
