"""A policy to deploy. It claims no theorem: compare its reward with the upper bound.

LP1 without delays puts a price on a play, and so a value on each belief at each step. An arm's
index is what one more play would pay, plus the change that it makes to that value. A play spends
budget at once but teaches only when it lands, so the lesser change of those two times is taken.
All is averaged over the pending plays, whose lesson is coming anyway. The highest index is played.
"""

from collections.abc import Iterator
from functools import cache, partial, reduce
from typing import Any, TypeAlias

import numpy as np

from banditproof.model import exact
from banditproof.model.algorithms.indices import Index, IndexPolicy
from banditproof.model.algorithms.outlooks import Outlook, PendingBeliefs, TabulatedArms
from banditproof.model.algorithms.planner import Planner, flat_or_on_lattices
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.exact import ONE, Rational
from banditproof.model.planners.flat.batches import BatchLp, Option, Stage, lay_out
from banditproof.model.planners.flat.pricing import price_plays
from banditproof.model.planners.lattices.lattice import (
    MAX_ARM_STATES,
    Array,
    first,
    require_small_lattices,
)
from banditproof.model.planners.lattices.responses import values_by_step
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Coin
from banditproof.model.rules.timing import usable_from

_State: TypeAlias = tuple[int, tuple[tuple[Belief, int], ...]]
"""The step, and each arm's belief with its number of pending plays."""


class _Indexed:
    def __init__(self, instance: Instance, in_float: bool, limit: int) -> None:
        def options(arm: Arm, stage: Stage) -> Iterator[Option]:
            then = Stage(stage.step + 1) if stage.step < instance.horizon else None
            yield from (Option("wait", 0, 0, then), Option("play", 1, 1, then))

        self._arguments = instance, in_float, limit
        lp = lay_out(BatchLp, "the practical policy", instance, options, limit, instance.horizon)
        self.values, self.in_float = price_plays(lp, in_float=in_float).values, in_float
        self.convert = exact.converter(in_float)
        self.unit = self.convert(max(move.reward for p in lp.places for move in p.moves) or ONE)
        self.numbers, self.horizon = lp.numbers, instance.horizon
        kinds = {arm: Beliefs(arm) for arm in lp.starts}
        self.beliefs = [kinds[arm] for arm in instance.arms]
        self.index = cache(self._index)
        self.start: _State = 1, tuple((beliefs.start, 0) for beliefs in self.beliefs)

    def __reduce__(self) -> tuple[object, ...]:
        return _Indexed, self._arguments

    def _index(
        self, beliefs: Beliefs, belief: Belief, pending: int, step: int
    ) -> tuple[Any, Rational]:
        """The index, and the expected payment, which breaks ties."""
        without, with_it = beliefs.batch(belief, pending), beliefs.batch(belief, pending + 1)
        numbers = self.numbers[beliefs.arm]

        def change(at: int) -> Any:
            if at > self.horizon:
                return 0
            before, after = (
                sum(self.convert(p) * self.values[numbers[Stage(at), b]] for b, p in each.items())
                for each in (without.beliefs, with_it.beliefs)
            )
            return after - before

        payment = with_it.reward - without.reward
        lesson = min(change(step + 1), change(usable_from(step, beliefs.arm.delay)))
        index = self.convert(payment) + lesson
        if self.in_float:  # so that rounding error breaks no tie
            index = round(index / self.unit, 9)
        return index, payment

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        step, arms = state[0], list(state[1])
        for arm, outcome in landed.items():
            belief, pending = arms[arm]
            branch = self.beliefs[arm].branches(belief).get(outcome)  # none if it is ruled out
            arms[arm] = belief if branch is None else branch[2], pending - 1
        indices = {arm: self.index(self.beliefs[arm], *now, step) for arm, now in enumerate(arms)}
        useful = (arm for arm, (_, payment) in indices.items() if payment > 0)
        played = max(useful, key=indices.__getitem__, default=None)
        if played is not None:
            arms[played] = arms[played][0], arms[played][1] + 1
        return played, (step + 1, tuple(arms))


def practical_index(planner: Planner) -> Index:
    """The same index on lattices, in floating point."""
    instance, last = planner.instance, planner.instance.horizon
    values = max(last**3 // 6, first(last))  # one for each belief at each step
    require_room = partial(require_small_lattices, "the practical policy", levels=last)
    planner.within(MAX_ARM_STATES, partial(require_room, updates=values, kept=values))
    plan = planner.without_delays
    arms, price = TabulatedArms(instance, plan.lattices.values()), plan.price
    tables = {lattice: values_by_step(lattice, price) for lattice in arms.lattices}

    def change(spread: PendingBeliefs, at: int) -> Array:
        if at > instance.horizon:
            return np.zeros(spread.belief.shape)
        lattice, values = spread.lattice, tables[spread.lattice][at - 1]

        def of(belief: Array) -> Array:
            failed = lattice.failed[belief]
            lost = values[failed]
            return lost + lattice.chance[belief] * (values[failed + 1] - lost) - values[belief]

        return spread.mean(of)

    def lesson(spread: PendingBeliefs, step: int) -> Array:
        times = {step + 1, usable_from(step, spread.lattice.arm.delay)}
        return reduce(np.minimum, [change(spread, at) for at in times])

    def index(outlook: Outlook, _: np.random.Generator) -> Array:
        lessons = arms.joined(lesson(spread, outlook.step) for spread in outlook.spreads)
        return arms.rounded(outlook.payment + lessons)

    return Index(arms, index)


def practical(
    instance: Instance, *, in_float: bool = False, limit: int | None = None
) -> GlobalPolicy:
    """An index policy that is planned by LP1 without delays. It idles only if no arm can pay.

    If no limit is given, an instance that is past the default is planned on lattices if it can be.
    """
    return flat_or_on_lattices(
        lambda entries: _Indexed(instance, in_float, entries),
        lambda: IndexPolicy(practical_index, Planner(instance)),
        limit,
    )
