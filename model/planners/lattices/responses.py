"""One arm's best policy when each play has a price: in LP2, and in LP1 without delays."""

from typing import NamedTuple

import numpy as np

from banditproof.model.planners.lattices.lattice import Array, Lattice, first
from banditproof.model.rules.timing import block_length, largest_block

STOP, ENTER = -1, 0
"""At the start of a block. Any other decision is the block's number of plays."""


class Response(NamedTuple):
    """A policy, with its expected plays, and its expected reward less their price."""

    profit: float
    plays: float
    blocks: dict[int, Array]
    """For each step at which a block opens, the decision in each belief."""
    goes_on: dict[int, Array]
    """For each step of continuous play, a packed bit for each belief: whether it plays."""

    def goes_on_at(self, step: int, belief: Array) -> Array:
        bits = self.goes_on[step].take(belief >> 3, mode="clip") >> (7 - belief % 8)
        return bits % 2 == 1


class _Values(NamedTuple):
    profit: Array
    plays: Array

    @classmethod
    def none(cls, size: int) -> "_Values":
        return cls(np.zeros(size), np.zeros(size))

    def one_play_before(self, lattice: Lattice, net: Array, size: int, start: int = 0) -> "_Values":
        profit, plays = (lattice.expected(part, size, start) for part in self)
        profit += net[start:size]
        plays += 1
        return _Values(profit, plays)

    def or_stop(self) -> Array:
        """Stop wherever that is as good, and return where it is not."""
        goes_on = self.profit > 0
        np.multiply(self.profit, goes_on, out=self.profit)
        np.multiply(self.plays, goes_on, out=self.plays)
        return goes_on


def respond_in_lp2(lattice: Lattice, price: float, *, keep: bool = False) -> Response:
    """The best policy in LP2, with a level for each step up to H. `keep` records its decisions."""
    last, delay, net = lattice.levels, lattice.arm.delay, lattice.reward - price
    continuous = blocks = _Values.none(first(last + 1))
    response = Response(0.0, 0.0, {}, {})
    for step in range(last, 0, -1):
        continuous = continuous.one_play_before(lattice, net, first(step))
        goes_on = continuous.or_stop()
        if keep:
            response.goes_on[step] = np.packbits(goes_on)
        earlier, offset = divmod(step - 1, block_length(delay))
        if offset == 0 and delay:
            played = earlier * (delay + 1)  # at most, in the blocks before this one
            size, most = first(played + 1), largest_block(step, last, delay)
            best = _Values(
                continuous.profit[:size] - price * delay, continuous.plays[:size] + delay
            )
            decisions = np.where(best.or_stop(), ENTER, STOP).astype(np.int32)
            for plays in range(1, most + 1):
                blocks = blocks.one_play_before(lattice, net, first(played + 1 + most - plays))
                better = blocks.profit[:size] > best.profit
                decisions[better] = plays
                for old, new in zip(best, blocks, strict=True):
                    old[better] = new[:size][better]
            blocks = best
            if keep:
                response.blocks[step] = decisions
    root = blocks if delay else continuous  # with no delay, a block is a step of continuous play
    response.blocks.setdefault(1, np.array([ENTER]))
    return response._replace(profit=float(root.profit[0]), plays=float(root.plays[0]))


def respond_in_lp1(lattice: Lattice, price: float, *, keep: bool = False) -> Response:
    """The best policy in LP1. With no delay it never waits, so the plays made tell the step."""
    net, values = lattice.reward - price, _Values.none(first(lattice.levels + 1))
    for plays in reversed(range(lattice.levels)):
        start, end = first(plays), first(plays + 1)
        level = values.one_play_before(lattice, net, end, start)
        level.or_stop()
        values.profit[start:end], values.plays[start:end] = level
    return Response(float(values.profit[0]), float(values.plays[0]), {}, {})


def values_by_step(lattice: Lattice, price: float) -> list[Array]:
    """Entry t − 1 has the profit of each belief at step t, in LP1 without delays."""
    net, tables = lattice.reward - price, [np.zeros(first(lattice.levels + 1))]
    for step in range(lattice.levels, 0, -1):
        profit = lattice.expected(tables[-1], first(step)) + net[: first(step)]
        tables.append(np.maximum(profit, 0, out=profit))
    return tables[::-1]
