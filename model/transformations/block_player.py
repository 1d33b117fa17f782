"""What Lemmas 2 to 4 share: play in blocks, and perhaps at every step from some block on."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any, NamedTuple

from banditproof.model.errors import PolicyError
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting
from banditproof.model.rules.timing import block_plays_now, next_offset, window_length
from banditproof.model.rules.transformations import keeps_playing
from banditproof.model.transformations.virtual_clock import Simulation, VirtualClock


class Plan(NamedTuple):
    """A decision made at the start of a block."""

    simulation: Simulation
    size: int | None
    """The plays to make in this block, or `None` to play at every step from now on."""
    memory: Hashable = None


class _State(NamedTuple):
    plan: Plan
    offset: int
    made: int


class BlockPlayer(ABC):
    """A policy that simulates an original. A subclass says how many plays each block makes."""

    def __init__(self, policy: Policy, setting: Setting, memory: Hashable = None) -> None:
        self.clock = VirtualClock(policy, setting)
        self.delay = setting.delay
        self.start = _State(Plan(self.clock.start, 0, memory), 0, 0)

    @abstractmethod
    def plan(self, simulation: Simulation, memory: Any, coin: Coin) -> Plan:
        """Decide the block that starts now. Every earlier play has landed."""

    def step(self, state: _State, feedback: Feedback, coin: Coin) -> tuple[Action, _State]:
        (simulation, size, memory), offset, made = state
        simulation = simulation.deposit(feedback)
        if size is not None and offset == 0:
            simulation, size, memory = self.plan(simulation, memory, coin)
        if size is None:
            simulation = self.clock.run(simulation, coin)
            plays = keeps_playing(simulation.stopped, made, simulation.asked)
        else:
            plays = block_plays_now(offset, size)
            offset = next_offset(offset, self.delay)
        wanted = keeps_playing(simulation.stopped, made, simulation.asked)
        idle = Action.WAIT if wanted else Action.STOP
        after = _State(Plan(simulation, size, memory), offset, made + plays)
        return Action.PLAY if plays else idle, after

    def read_window(self, simulation: Simulation, coin: Coin) -> tuple[Simulation, int]:
        """Take the original through δ+1 steps, and count its plays."""
        after = self._run_fed(simulation, coin, window_length(self.delay))
        return after, after.asked - simulation.asked

    def read_block(self, simulation: Simulation, coin: Coin) -> tuple[Simulation, int]:
        """Take a block-structured original through its wait, and count its next block's plays."""
        waited = self._run_fed(simulation, coin, self.delay if simulation.steps else 0)
        if waited.asked != simulation.asked:
            raise PolicyError(
                f"the policy is not block-structured at delay {self.delay}: it plays in the wait "
                f"that follows its step {simulation.steps}. Apply to_blocks first"
            )
        return self.read_window(waited, coin)

    def _run_fed(self, simulation: Simulation, coin: Coin, steps: int) -> Simulation:
        after = self.clock.run(simulation, coin, steps)
        if not after.stopped and after.steps != simulation.steps + steps:
            raise PolicyError(
                f"the bank ran dry at the original's step {after.steps + 1}: this policy must "
                f"run at the delay it was made for, {self.delay}"
            )
        return after
