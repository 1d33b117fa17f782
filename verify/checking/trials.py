"""A trial, the one form of test case that every stage of a check makes and every shrink changes."""

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from banditproof.model.exact import ONE, Exact
from banditproof.model.execution.tape import Run, outcomes_read, run_on
from banditproof.model.execution.timing import landed_by
from banditproof.model.policies.machine import Policy, Setting, Steps
from banditproof.model.policies.moves import Arms
from banditproof.model.policies.scripts import Script
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.witnesses.counterexample import longest_run

Tape: TypeAlias = tuple[Exact, ...]

FLIPPING = [(True,), (False,), (True, False), (True,) * 6, (False,) * 6]

SHORT_HORIZON = 150
"""Up to here a trial is cheap enough to run under every guard, and to evaluate exactly."""


class Trial(NamedTuple):
    """An original policy in a setting, with one run of it to look at first.

    The first four fields are the case, about which a contract makes its claim. `tape` and `coins`
    are the chance events of the one run, over which an expectation averages. Every variant of a
    trial is derived from it field by field, and so keeps whatever it does not change.
    """

    setting: Setting
    parameters: Parameters
    policy: Policy
    outcomes: tuple[Exact, ...] = (0, 1)
    tape: Tape = (1,)
    """It repeats for as long as it is needed. The tapes of several arms are interleaved."""
    coins: tuple[bool, ...] = ()
    """How the first coins fall. The rest show heads."""

    @property
    def arms(self) -> int:
        return arms_chosen(self.parameters) or 1

    @property
    def script(self) -> Script:
        assert isinstance(self.policy, Script)
        return self.policy

    @property
    def is_short(self) -> bool:
        return self.setting.horizon <= SHORT_HORIZON

    @property
    def case(self) -> "Trial":
        """The trial without its run. Trials of one case have the same expectations."""
        return self._replace(tape=(), coins=())

    def run(self, policy: Policy, setting: Setting) -> Run:
        """Run the original or the result, in its own setting, on this tape and these coins."""
        return run_on(policy, setting, self.tape, self.coins, longest_run(self.setting))

    def on(self, tape: Tape) -> "Trial":
        """The same policy on another tape."""
        return self._replace(tape=tape, outcomes=tuple(sorted({0, 1, *tape})))

    def at(self, horizon: int, delay: int) -> "Trial":
        """The same policy in another setting."""
        return self._replace(setting=Setting(horizon, delay))

    def playing(self, plays: Steps, horizon: int) -> "Trial":
        """The script with other plays, up to this horizon. It waits as long after the last."""
        script, kept = self.script, plays[: bisect_right(plays, horizon)]
        end = min(horizon, last_play(kept) + script.end - last_play(script.plays))
        moved = self.at(horizon, self.setting.delay)
        return moved._replace(policy=replace(script, plays=kept, end=end))

    def gated(self, gates: int) -> "Trial":
        """The script stops if one of its first so many outcomes is not the tape's."""
        read = outcomes_read(self.tape, self.script.arms, gates, self.arms)
        return self._replace(policy=replace(self.script, gates=read))

    def randomised(self, bias: Exact = ONE / 2) -> "Trial":
        """The script with no gates, which goes on before each play with this chance."""
        return self._replace(policy=replace(self.script, gates=(), bias=ONE * bias))


def every_step(horizon: int) -> Steps:
    return tuple(range(1, horizon + 1))


def last_play(plays: Steps) -> int:
    return plays[-1] if plays else 0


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
    arms: Arms = (0,),
    input_delay: int | None = None,
) -> Trial:
    """The trial of a policy that makes these plays on this tape, and stops on any other."""
    last = max(plays, default=0) if end is None else end
    seen = landed_by(plays, last, setting.delay if input_delay is None else input_delay)
    gates = outcomes_read(tape, arms, seen, arms_chosen(parameters) or 1)
    script = Script(plays, last, gates, arms=arms if any(arms) else (0,))
    return Trial(setting, parameters, script, tuple(sorted({0, 1, *tape})), tape, coins)
