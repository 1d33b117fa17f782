"""Global policies, run on many tapes at once. Each gives the plays that every arm ends with.

Copies of one arm are a *kind*, and have an array by run and copy.

These runs are kept apart from the plain ones for speed, and are a deliberate second opinion: the
tests compare the plays of `practical`, and its mean and Combine's, with the plain policies'.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from banditproof.model.arms.arm import Instance
from banditproof.model.planners.lattice import Array, Lattice, first
from banditproof.model.planners.lattice_plans import Plan
from banditproof.model.planners.lattice_responses import (
    ENTER,
    Response,
    respond_in_lp2,
    values_by_step,
)
from banditproof.model.rules import bounds
from banditproof.model.rules.timing import block_length, usable_from
from banditproof.model.simulation.tapes import Thetas

Runner: TypeAlias = Callable[[Array, np.random.Generator], Array]
"""From tapes, by run, arm and plays, to the plays by run and arm."""

DECIMALS = 9
"""Indices are rounded to this share of the largest reward, so that no error breaks a tie."""


class _Outlook:
    """What one kind's arms know at a step: their beliefs, and where the pending plays may lead."""

    def __init__(self, lattice: Lattice, landed: Array, wins: Array, pending: Array) -> None:
        self.lattice, self.landed, self.wins, self.pending = lattice, landed, wins, pending
        self.belief = first(landed) + wins
        self._later = []
        where = np.flatnonzero(pending)
        left, plays, least = (part.ravel()[where] for part in (pending, landed, wins))
        chances = np.ones((len(where), 1))
        while len(where):
            spread = np.arange(chances.shape[1] + 1)
            won = chances * lattice.chance[(first(plays) + least)[:, None] + spread[:-1]]
            chances = np.pad(chances - won, ((0, 0), (0, 1)))
            chances[:, 1:] += won
            plays, left = plays + 1, left - 1
            if (done := left == 0).any():
                beliefs = (first(plays[done]) + least[done])[:, None] + spread
                self._later.append((where[done], beliefs, chances[done]))
                where, left, plays, least, chances = (
                    part[~done] for part in (where, left, plays, least, chances)
                )

    def mean(self, of: Callable[[Array], Array]) -> Array:
        """A function of beliefs, averaged over the outcomes that have yet to land."""
        means = np.ascontiguousarray(of(self.belief))
        for where, beliefs, chances in self._later:
            means.ravel()[where] = (chances * of(beliefs)).sum(axis=1)
        return means


_Index: TypeAlias = Callable[[_Outlook, Array, int, np.random.Generator], Array]
"""From a kind's outlook, the expected payments of its next plays, and the step."""


def _kinds(instance: Instance) -> list[Array]:
    return [
        np.flatnonzero([each == arm for each in instance.arms]) for arm in Counter(instance.arms)
    ]


def _unit(lattices: Iterable[Lattice]) -> float:
    return float(max(lattice.reward.max() for lattice in lattices)) or 1.0


def _by_index(instance: Instance, lattices: Sequence[Lattice], index: _Index) -> Runner:
    """Of the arms that can pay, play the highest index. Ties go by payment, and then by order."""
    kinds, delays = _kinds(instance), [min(arm.delay, instance.horizon) for arm in instance.arms]
    usable, unit = usable_from(0, np.array(delays)), _unit(lattices)

    def run(tapes: Array, random: np.random.Generator) -> Array:
        runs = np.arange(len(tapes))
        made, landed, wins = (np.zeros(tapes.shape[:2], dtype=np.int64) for _ in range(3))
        indices, payments = np.zeros((2, *tapes.shape[:2]))
        history: list[Array] = []
        for step in range(1, instance.horizon + 1):
            for wait in (wait for wait in set(usable.tolist()) if wait < step):
                arms = history[-wait]
                due = (arms >= 0) & (usable[arms] == wait)
                where = runs[due], arms[due]
                landed[where] += 1
                wins[where] = tapes[(*where, landed[where])]
            for lattice, own in zip(lattices, kinds, strict=True):
                outlook = _Outlook(lattice, landed[:, own], wins[:, own], (made - landed)[:, own])
                payment = outlook.mean(lattice.reward.take)
                payments[:, own] = np.round(payment / unit, DECIMALS)
                indices[:, own] = np.where(
                    payment > 0, index(outlook, payment, step, random), -np.inf
                )
            arms = np.where(indices == indices.max(axis=1)[:, None], payments, -1).argmax(axis=1)
            plays = indices[runs, arms] > -np.inf
            made[runs, arms] += plays
            history.append(np.where(plays, arms, -1))
        return made

    return run


def greedy(instance: Instance, free: Plan) -> Runner:
    """The best expected payment. Of equals, it tries the one with the fewest plays pending."""
    unit = _unit(free.lattices.values())

    def index(outlook: _Outlook, payment: Array, *_: object) -> Array:
        return np.round(payment / unit, DECIMALS) - 1e-14 * outlook.pending

    return _by_index(instance, list(free.lattices.values()), index)


def thompson(instance: Instance, free: Plan) -> Runner:
    """The next payment, with a draw from the posterior in place of its mean."""
    thetas = {lattice: Thetas(arm.prior) for arm, lattice in free.lattices.items()}

    def index(outlook: _Outlook, payment: Array, _: int, random: np.random.Generator) -> Array:
        drawn = thetas[outlook.lattice].draw(outlook.wins, outlook.landed - outlook.wins, random)
        return payment * drawn / np.maximum(outlook.lattice.chance[outlook.belief], 1e-300)

    return _by_index(instance, list(thetas), index)


def practical(instance: Instance, free: Plan) -> Runner:
    """The index of `scheduling.practical`."""
    tables = {lattice: values_by_step(lattice, free.price) for lattice in free.lattices.values()}
    unit = _unit(tables)

    def index(outlook: _Outlook, payment: Array, step: int, _: np.random.Generator) -> Array:
        lattice = outlook.lattice

        def change(at: int) -> Array:
            if at > instance.horizon:
                return 0.0
            values = tables[lattice][at - 1]

            def of(belief: Array) -> Array:
                failed = lattice.failed[belief]
                lost = values[failed]
                return lost + lattice.chance[belief] * (values[failed + 1] - lost) - values[belief]

            return outlook.mean(of)

        times = {step + 1, usable_from(step, lattice.arm.delay)}
        lesson = change(times.pop())
        lesson = np.minimum(lesson, change(times.pop())) if times else lesson
        return np.round((payment + lesson) / unit, DECIMALS)

    return _by_index(instance, list(tables), index)


def _alone(lattice: Lattice, response: Response, tapes: Array) -> Array:
    """For each tape, whether LP2's policy plays at each step of its own clock, under true delay."""
    last, delay = lattice.levels, lattice.arm.delay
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
        bits = response.goes_on[step].take(belief >> 3, mode="clip") >> (7 - belief % 8)
        continuous &= bits % 2 == 1
        counted += continuous
        until[continuous] = step + min(delay, last)  # the outcome that stops it lands δ steps late
        plays[:, step - 1] = step <= until
    return plays


def combine(instance: Instance, lp2: Plan) -> Runner:
    """Combine. On its own clock an arm acts as it would alone, so that is run first."""
    lattices, kinds = list(lp2.lattices.values()), _kinds(instance)
    responses = [[respond_in_lp2(x, price, keep=True) for price in lp2.prices] for x in lattices]
    last = lattices[0].levels

    def run(tapes: Array, random: np.random.Generator) -> Array:
        shape = tapes.shape[:2]
        takes_part = random.random(shape) < float(bounds.participation())
        is_sparing, schedule = random.random(shape) >= lp2.share, np.zeros((*shape, last + 1), bool)
        for lattice, own, pair in zip(lattices, kinds, responses, strict=True):
            for side, response in enumerate(pair):
                runs, copies = np.nonzero(takes_part[:, own] & (is_sparing[:, own] == side))
                if response.plays and len(runs):
                    schedule[runs, own[copies]] = _alone(
                        lattice, response, tapes[runs, own[copies]]
                    )
        clocks, made = np.zeros((2, *shape), dtype=np.int64)
        for _ in range(instance.horizon):
            wants = np.take_along_axis(schedule, clocks[..., None], axis=2)[..., 0]
            plays = wants & (wants.cumsum(axis=1) == 1)
            made += plays
            clocks = np.minimum(clocks + (plays | ~wants), last)
        return made

    return run
