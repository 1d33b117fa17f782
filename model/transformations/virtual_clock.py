"""Run an inner policy on a clock of its own, feeding it from a bank of real outcomes.

This is the paper's simulation argument. The bank is first in, first out, so the inner policy's
k-th play gets the k-th real outcome, exactly δ+1 of its own steps later. It therefore acts just as
it would alone on the same tape, however far its clock is from the real one.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from banditproof.model.exact import Exact
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting, checked_step


class Simulation(NamedTuple):
    """How far the inner policy has got. It is hashable, so it can be part of a policy's state."""

    state: Hashable
    steps: int
    """The inner policy's own steps so far."""
    asked: int
    """The plays that it has asked for."""
    pending: Pending
    bank: tuple[Exact, ...]
    """Real outcomes that it has not been shown yet, oldest first."""
    stopped: bool
    """Whether it has stopped, or come to the end of its horizon."""

    @property
    def starved(self) -> bool:
        """Whether its next step is owed an outcome that the bank does not hold."""
        return not self.stopped and not self.bank and lands(self.pending, self.steps + 1)

    def deposit(self, feedback: Feedback) -> "Simulation":
        """Bank the real feedback of this step, if there is any."""
        if feedback is None or self.stopped:
            return self
        return self._replace(bank=(*self.bank, feedback))


@dataclass(frozen=True)
class VirtualClock:
    """Simulate `policy` inside a transformation, on a clock that may run ahead of the real one.

    Deposit each real outcome in the simulation, and `run` it to learn how many plays it asks for.
    The policy gets its feedback on time by its own clock, so it acts as it would alone.
    """

    policy: Policy
    setting: Setting

    @property
    def start(self) -> Simulation:
        """The simulation before the policy's first step, with no outcome in its bank."""
        return Simulation(self.policy.start, 0, 0, (), (), self.setting.horizon == 0)

    def run(self, simulation: Simulation, coin: Coin, steps: int | None = None) -> Simulation:
        """Step the inner policy until it stops, is starved, or has taken `steps` more steps."""
        end = self.setting.horizon if steps is None else simulation.steps + steps
        while simulation.steps < end and not simulation.stopped and not simulation.starved:
            simulation = self._step(simulation, coin)
        return simulation

    def _step(self, simulation: Simulation, coin: Coin) -> Simulation:
        state, steps, asked, pending, bank, _ = simulation
        step = steps + 1
        feedback, bank = (bank[0], bank[1:]) if lands(pending, step) else (None, bank)
        action, state = checked_step(self.policy, state, feedback, coin)
        plays = action is Action.PLAY
        if action is Action.STOP or step == self.setting.horizon:
            # Forgetting what can no longer matter lets finished runs merge.
            return Simulation(None, step, asked + plays, (), (), True)
        pending = advance(pending, step, plays, self.setting.delay)
        return Simulation(state, step, asked + plays, pending, bank, False)
