"""Lemma 3: a block-structured policy can be made c-delay-free."""

from banditproof.model import exact
from banditproof.model.exact import Rational, RationalLike
from banditproof.model.policies.machine import Coin, Policy, Setting
from banditproof.model.rules.transformations import is_dense
from banditproof.model.transformations.block_player import BlockPlayer, Plan
from banditproof.model.transformations.virtual_clock import Simulation


class _DelayFree(BlockPlayer):
    def __init__(self, policy: Policy, setting: Setting, threshold: Rational) -> None:
        super().__init__(policy, setting)
        self.threshold = threshold

    def plan(self, simulation: Simulation, memory: None, coin: Coin) -> Plan:
        simulation, size = self.read_block(simulation, coin)
        return Plan(simulation, None if is_dense(size, self.delay, self.threshold) else size)


def to_delay_free(policy: Policy, setting: Setting, threshold: RationalLike) -> Policy:
    """From the first block of at least cδ plays on, play at every step. c is in (0, 1].

    The result runs in the same setting, and makes at most δ more plays on every tape.
    """
    what = "the threshold c"
    return _DelayFree(policy, setting, exact.probability(exact.positive(threshold, what), what))
