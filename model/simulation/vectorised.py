"""The fast engine: policies run on a batch of tapes at once, with an array by run and arm.

These runs are kept apart from the plain ones for speed, and are a deliberate second opinion: the
tests compare their plays, and their means, with the plain policies'.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from banditproof.model.algorithms.indices import Index
from banditproof.model.algorithms.planner import Planner
from banditproof.model.planners.lattices.lattice import Array, Lattice, first
from banditproof.model.planners.lattices.responses import ENTER, Response, respond_in_lp2
from banditproof.model.rules import bounds
from banditproof.model.rules.timing import block_length, usable_from
from banditproof.model.simulation.pace import STRIDE, Tick
from banditproof.model.simulation.tapes import Tapes

Runner: TypeAlias = Callable[[Tapes, np.random.Generator, Tick], Array]
"""It gives the plays that each run makes of each arm."""


def by_index(index: Index) -> Runner:
    """Run an index. Beside its own work, a step takes the same time at any horizon and delay."""
    instance = index.arms.instance
    horizon = instance.horizon
    waits = usable_from(0, np.array([min(arm.delay, horizon) for arm in instance.arms]))
    waits[waits >= horizon] = 0  # those never land, so they go to the slot that is then wiped
    slots = int(waits.max()) + 1

    def run(tapes: Tapes, random: np.random.Generator, tick: Tick) -> Array:
        *shape, length = tapes.bits.shape
        rows = np.arange(shape[0]) * shape[1]
        made = np.zeros(shape, dtype=np.int64)
        # The failures and the successes, by the step at which they land, modulo `slots`.
        in_flight = np.zeros((slots, 2, made.size), dtype=bool)
        landed = np.zeros((2, made.size), dtype=np.int64)
        losses, wins = landed.reshape(2, *shape)
        for step in range(1, horizon + 1):
            landed += in_flight[step % slots]
            outlook = index.arms.outlook(step, wins, losses, made - wins - losses)
            arms, plays = index.choose(outlook, random)
            cells = rows + arms
            before = made.take(cells)
            won = tapes.bits.take(cells * length + (before >> 3)) >> (before & 7) & 1
            in_flight[(step + waits[arms]) % slots, won, cells] = plays
            in_flight[step % slots] = False
            made.put(cells, before + plays)
            if step % STRIDE == 0:
                tick(STRIDE * len(rows))
        return made

    return run


def _alone(lattice: Lattice, response: Response, outcomes: Array) -> Array:
    """For each tape, whether LP2's policy plays at each step of its own clock, under true delay."""
    last, delay = lattice.levels, lattice.arm.delay
    tapes = np.pad(outcomes[:, :last], ((0, 0), (1, 0))).cumsum(axis=1, dtype=np.int32)
    plays, runs = np.zeros((len(tapes), last + 1), dtype=bool), np.arange(len(tapes))
    counted, until = np.zeros((2, len(tapes)), dtype=np.int64)
    in_blocks, continuous = np.ones(len(tapes), dtype=bool), np.zeros(len(tapes), dtype=bool)
    for step in range(1, last + 1):
        belief = first(counted) + tapes[runs, counted]
        if step in response.blocks and (step - 1) % block_length(delay) == 0:
            decision = np.where(in_blocks, response.blocks[step].take(belief, mode="clip"), -1)
            continuous |= decision == ENTER
            in_blocks = decision > 0
            counted += decision * in_blocks
            until = np.where(in_blocks, step + decision - 1, until)
        continuous &= response.goes_on_at(step, belief)
        counted += continuous
        until[continuous] = step + min(delay, last)  # the outcome that stops it lands δ steps late
        plays[:, step - 1] = step <= until
    return plays


def combine(planner: Planner) -> Runner:
    """Combine. On its own clock an arm acts as it would alone, so that is run first."""
    instance, lp2 = planner.instance, planner.lp2
    lattices, kinds = list(lp2.lattices.values()), [kind.columns for kind in planner.arms.kinds]
    responses = [[respond_in_lp2(x, price, keep=True) for price in lp2.prices] for x in lattices]
    last = lattices[0].levels

    def run(tapes: Tapes, random: np.random.Generator, _: Tick) -> Array:
        shape = tapes.bits.shape[:2]
        takes_part = random.random(shape) < float(bounds.participation())
        is_sparing, schedule = random.random(shape) >= lp2.share, np.zeros((*shape, last + 1), bool)
        for lattice, own, pair in zip(lattices, kinds, responses, strict=True):
            for side, response in enumerate(pair):
                runs, copies = np.nonzero(takes_part[:, own] & (is_sparing[:, own] == side))
                if response.plays and len(runs):
                    schedule[runs, own[copies]] = _alone(
                        lattice, response, tapes.outcomes(runs, own[copies])
                    )
        clocks, made = np.zeros((2, *shape), dtype=np.int64)
        for _step in range(instance.horizon):
            wants = np.take_along_axis(schedule, clocks[..., None], axis=2)[..., 0]
            plays = wants & (wants.cumsum(axis=1) == 1)
            made += plays
            clocks = np.minimum(clocks + (plays | ~wants), last)
        return made

    return run
