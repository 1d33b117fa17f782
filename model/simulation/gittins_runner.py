"""The Gittins policy on the fast engine. An arm is rated again only when its rating can change."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from banditproof.model.algorithms.gittins import is_estimated
from banditproof.model.algorithms.gittins_choice import GittinsRule, Rating, coarse, largest_payment
from banditproof.model.algorithms.gittins_estimates import Estimates
from banditproof.model.algorithms.gittins_exact import solved_rating
from banditproof.model.algorithms.indices import Index
from banditproof.model.algorithms.outlooks import BinaryArms, Outlook
from banditproof.model.algorithms.planner import Planner
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.exact import to_float
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.lattices.lattice import Array
from banditproof.model.simulation.vectorised import Runner, by_index

_Rate: TypeAlias = Callable[[Array, Array, Array, Array], Rating]
"""From kinds, their failures and successes, their pending plays, and the spans of their indices."""


def gittins_runner(planner: Planner) -> Runner:
    """It makes the plays of `gittins(instance, in_float=True)`."""
    return by_index(Index(planner.arms, _Scores(planner.arms)))


class _Scores:
    """The arm that `GittinsRule` picks scores 1, and the others 0."""

    def __init__(self, arms: BinaryArms) -> None:
        instance, kinds = arms.instance, [kind.arm for kind in arms.kinds]
        self._rule, self._kind_of = GittinsRule(instance), arms.kind_of
        self._columns = np.arange(len(instance.arms))
        self._units = np.array([to_float(largest_payment(arm)) for arm in instance.arms])
        if all(is_estimated(arm, instance.horizon) for arm in kinds):
            estimates = Estimates(kinds)
            self._rate: _Rate = estimates.rate
            self._is_smooth = estimates.is_smooth.all()
        else:
            self._rate, self._is_smooth = _solved(kinds), False

    def __call__(self, outlook: Outlook, _: np.random.Generator) -> Array:
        if outlook.step == 1:
            self._asked, self._ratings = np.full((2, 4, *outlook.wins.shape), np.nan)
        asked = np.empty_like(self._asked)
        asked[0], asked[1] = outlook.losses, outlook.wins
        asked[2] = 0 if self._is_smooth else outlook.pending
        asked[3] = self._rule.spans(outlook.step)
        asked = coarse(asked) if self._is_smooth else asked
        if (changed := asked != self._asked).any():
            runs, arms = np.nonzero(changed.any(axis=0))
            new, self._asked = asked[:, runs, arms], asked
            self._ratings[:, runs, arms] = self._rate(self._kind_of[arms], new[:2], *new[2:])
        if self._is_smooth:
            self._ratings[0] = outlook.payment / self._units
        chosen = self._rule.choose(outlook.step, Rating(*self._ratings), outlook.pending)
        return chosen[:, None] == self._columns


def _solved(kinds: list[Arm]) -> _Rate:
    beliefs = list(map(Beliefs, kinds))

    @cache
    def rating(kind: int, losses: int, wins: int, pending: int, plays: int) -> Rating:
        own, belief = beliefs[kind], beliefs[kind].start
        for outcome in [0] * losses + [max(own.arm.prior.outcomes)] * wins:
            belief = own.branches(belief)[outcome][2]
        return solved_rating(own, belief, pending, plays, limit=MAX_ENTRIES, in_float=True)

    def rate(kind: Array, counts: Array, pending: Array, plays: Array) -> Rating:
        columns = np.array([kind, *counts, pending, plays], dtype=int).tolist()
        return Rating(*np.array(list(map(rating, *columns))).T)

    return rate
