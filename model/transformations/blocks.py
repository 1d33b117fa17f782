"""Lemma 2: any policy can be made block-structured."""

from banditproof.model.policies.machine import Coin, Policy, Setting
from banditproof.model.rules.bounds import block_horizon
from banditproof.model.transformations.block_player import BlockPlayer, Plan
from banditproof.model.transformations.virtual_clock import Simulation


class _Blocks(BlockPlayer):
    def plan(self, simulation: Simulation, memory: None, coin: Coin) -> Plan:
        return Plan(*self.read_window(simulation, coin))


def to_blocks(policy: Policy, setting: Setting) -> Policy:
    """Make the plays of each δ+1 steps at the start of a block of 2δ+1.

    The result makes the same plays on every tape, provided it runs in `block_setting(setting)`.
    """
    return _Blocks(policy, setting)


def block_setting(setting: Setting) -> Setting:
    """The setting in which `to_blocks` has time for every play. Its horizon is under 2T."""
    return Setting(max(0, block_horizon(setting.horizon, setting.delay)), setting.delay)
