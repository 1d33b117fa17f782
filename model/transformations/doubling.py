"""Doubling, which does the work of Lemmas 2 to 4 in ⌊log₂ δ⌋ blocks and for twice the plays."""

from banditproof.model import exact
from banditproof.model.policies.machine import Coin, Policy, Setting
from banditproof.model.rules.bounds import doubling_horizon
from banditproof.model.rules.transformations import doubled_block, keeps_playing, still_doubles
from banditproof.model.transformations.block_player import BlockPlayer, Plan
from banditproof.model.transformations.virtual_clock import Simulation


class _Doubled(BlockPlayer):
    def __init__(self, policy: Policy, setting: Setting, delay: int) -> None:
        super().__init__(policy, setting, memory=0)
        self.delay = delay

    def plan(self, simulation: Simulation, memory: int, coin: Coin) -> Plan:
        known, simulation = memory, self.clock.run(simulation, coin)
        if not keeps_playing(simulation.stopped, known, simulation.asked):
            return Plan(simulation, 0)
        if not still_doubles(known, self.delay):
            return Plan(simulation, None)
        return Plan(simulation, doubled_block(known), known + doubled_block(known))


def doubling(policy: Policy, setting: Setting, delay: int | None = None) -> Policy:
    """Any policy, as at most ⌊log₂ δ⌋ blocks and then continuous play, for at most twice the plays.

    The result runs at `delay`, which may differ from the original's: that can be 0. It needs the
    horizon of `doubling_setting`.
    """
    return _Doubled(policy, setting, doubling_setting(setting, delay).delay)


def most_blocks(delay: int) -> int:
    """q = ⌊log₂ max(δ, 1)⌋."""
    return max(delay, 1).bit_length() - 1


def doubling_setting(setting: Setting, delay: int | None = None) -> Setting:
    """The longer horizon that the result of `doubling` needs, and the delay at which it runs."""
    real = setting.delay if delay is None else exact.whole(delay, "delay")
    return Setting(doubling_horizon(setting.horizon, real, most_blocks(real)), real)
