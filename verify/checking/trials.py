"""The input policies that a search tries, and the cases that they are tried in."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.shapes import Steps


@dataclass(frozen=True)
class Script:
    """Plays at given steps, waits at the others up to `end`, and then stops.

    It stops early if its k-th feedback is not the k-th of its `gates`. On one tape every policy
    acts as some script does, and the gates expose a transformation that feeds it something else.
    Before each play it flips a coin of this `bias`, and stops on tails.
    """

    plays: Steps
    end: int
    gates: tuple[Exact, ...] = ()
    bias: Rational = ONE
    start = (1, 0, 0)

    def step(
        self, state: tuple[int, int, int], feedback: Feedback, coin: Coin
    ) -> tuple[Action, tuple[int, int, int]]:
        step, made, passed = state
        gated = feedback is not None and passed < len(self.gates)
        plays = made < len(self.plays) and self.plays[made] == step
        if step > self.end or (gated and feedback != self.gates[passed]):
            return Action.STOP, state
        if plays and self.bias != 1 and not coin(self.bias):
            return Action.STOP, state
        return Action.PLAY if plays else Action.WAIT, (step + 1, made + plays, passed + gated)


@dataclass(frozen=True)
class Flipping:
    """Flips several fair coins at each step, and plays just when they fall as `wins` says."""

    wins: tuple[bool, ...]
    start = None

    def step(self, state: None, feedback: Feedback, coin: Coin) -> tuple[Action, None]:
        falls = tuple(coin(ONE / 2) for _ in self.wins)
        return Action.PLAY if falls == self.wins else Action.WAIT, state


FLIPPING = [(True,), (False,), (True, False), (True,) * 6, (False,) * 6]


class Trial(NamedTuple):
    """A policy in a setting, with one run of it to look at first."""

    setting: Setting
    parameters: Parameters
    policy: Policy
    outcomes: tuple[Exact, ...] = (0, 1)
    tape: tuple[Exact, ...] = (1,)
    """It repeats for as long as it is needed."""
    coins: tuple[bool, ...] = ()
    """How the first coins fall. The rest show heads."""


def blind_first(trial: Trial) -> list[Trial]:
    """The trial with none of its script's gates, then with the first few, and then as it is."""
    policy = trial.policy
    if isinstance(policy, Script) and policy.gates:
        lengths = dict.fromkeys(min(n, len(policy.gates)) for n in (0, 8, len(policy.gates)))
        return [trial._replace(policy=replace(policy, gates=policy.gates[:n])) for n in lengths]
    return [trial]


def scripted(
    setting: Setting,
    parameters: Parameters,
    plays: Steps,
    tape: tuple[Exact, ...] = (1,),
    *,
    end: int | None = None,
    coins: tuple[bool, ...] = (),
) -> Trial:
    """The trial of a policy that makes these plays on this tape, and stops on any other."""
    last = max(plays, default=0) if end is None else end
    seen = sum(step + setting.delay < last for step in plays)
    script = Script(plays, last, tuple(tape[k % len(tape)] for k in range(seen)))
    return Trial(setting, parameters, script, tuple(sorted({0, 1, *tape})), tape, coins)
