"""Lemma 4, repaired: keep few blocks, make them larger, and serve the others from the bank.

As printed, a grown block can have cδ plays or more and still be followed by a wait, which
Definition 4 forbids. Here a kept block may hold up to δ+1 plays. There is also one first-in,
first-out bank, where the paper has one for each block and so reads outcomes out of order.
"""

from typing import TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import RationalLike
from banditproof.model.policies.machine import Coin, Policy, Setting
from banditproof.model.rules.transformations import (
    Kept,
    climb,
    density_threshold,
    first_credit,
    growth,
    is_dense,
    lowest_rung,
    offer,
)
from banditproof.model.transformations.block_player import BlockPlayer, Plan
from banditproof.model.transformations.virtual_clock import Simulation

Ledger: TypeAlias = tuple[Kept, ...]


def size_class(size: int) -> int:
    """⌊log₂ size⌋, by the rule that the proof reasons about."""
    rung = lowest_rung()
    for _ in range(size.bit_length()):
        rung = climb(rung, size)
    return int(rung.level)


def _spend(ledger: Ledger, level: int) -> tuple[Ledger, bool]:
    """Take one credit from the oldest kept block that can serve this class, if there is one."""
    after, served = [], False
    for kept in ledger:
        kept, served = offer(kept, level, served)
        after.append(kept)
    return tuple(after), served


class _Compacted(BlockPlayer):
    def __init__(self, policy: Policy, setting: Setting, credit: int) -> None:
        super().__init__(policy, setting, memory=())
        self.credit = credit

    def plan(self, simulation: Simulation, memory: Ledger, coin: Coin) -> Plan:
        ledger = memory
        while not simulation.stopped:
            simulation, size = self.read_block(simulation, coin)
            if size == 0:
                continue
            if is_dense(size, self.delay, density_threshold(self.credit)):
                return Plan(simulation, None)
            level = size_class(size)
            ledger, served = _spend(ledger, level)
            if not served:
                kept = Kept(size, level, self.credit)
                return Plan(simulation, growth(self.credit) * size, (*ledger, kept))
        return Plan(simulation, 0)


def compact(policy: Policy, setting: Setting, alpha: RationalLike = "1/8") -> Policy:
    """Keep about an α fraction of a block-structured policy's blocks, for α in (0, 1).

    With m = ⌊1/α⌋, this includes Lemma 3 at c = 1/(2m+1). The result runs in the same setting,
    and makes between 1 and 2m+2 times the original's plays on every tape.
    """
    fraction = exact.positive(alpha, "α")
    if fraction >= 1:
        raise InputError(f"α must be below 1, not {exact.brief(fraction)}")
    return _Compacted(policy, setting, first_credit(fraction))
