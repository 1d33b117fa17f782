"""The finite-horizon Gittins policy, for any arms. `gittins_choice.py` has its rule."""

from collections.abc import Hashable
from math import comb
from typing import Any, TypeAlias

import numpy as np

from banditproof.model.algorithms.gittins_choice import GittinsRule, Rating
from banditproof.model.algorithms.gittins_estimates import Estimates
from banditproof.model.algorithms.gittins_exact import solved_rating
from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.arms.priors import IidPrior
from banditproof.model.exact import Exact
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Coin

EXACT_HORIZON, EXACT_BELIEFS = 16, 1000
"""An i.i.d. arm has its index solved up to both of these sizes, and estimated past either."""

_REMEMBERED = 2**16
"""The ratings that a policy keeps, so that a long run takes bounded memory."""

_State: TypeAlias = tuple[int, tuple[tuple[Hashable, int], ...]]
"""The step, and what is known of each arm, with its number of pending plays."""

_Question: TypeAlias = tuple[int, Any, int, int]
"""A kind of arm, what is known of it, its pending plays, and the plays that its index spans."""


def is_estimated(arm: Arm, horizon: int) -> bool:
    outcomes = len(arm.prior.outcomes)
    is_small = horizon <= EXACT_HORIZON and comb(horizon + outcomes, outcomes) <= EXACT_BELIEFS
    return isinstance(arm.prior, IidPrior) and not is_small


class _Gittins:
    """The policy. It knows an arm as a `Belief` if its index is solved, or else as counts."""

    def __init__(self, instance: Instance, in_float: bool, limit: int) -> None:
        self._instance, self._in_float, self._limit = instance, in_float, limit
        numbers = {arm: kind for kind, arm in enumerate(dict.fromkeys(instance.arms))}
        self._arms, self._kinds = list(numbers), [numbers[arm] for arm in instance.arms]
        self._rule = GittinsRule(instance)
        estimated = [arm for arm in self._arms if is_estimated(arm, instance.horizon)]
        self._rows = {numbers[arm]: row for row, arm in enumerate(estimated)}
        self._beliefs = {k: Beliefs(arm) for arm, k in numbers.items() if k not in self._rows}
        fresh: dict[int, Hashable] = {kind: own.start for kind, own in self._beliefs.items()}
        if estimated:
            self._estimates = Estimates(estimated)
            fresh |= dict.fromkeys(self._rows, (0,) * self._estimates.outcomes)
        self._ratings: dict[_Question, tuple[float, ...]] = {}
        self.start: _State = 1, tuple((fresh[kind], 0) for kind in self._kinds)
        self._choose(*self.start)  # so that what is past the limit is refused now

    def __reduce__(self) -> tuple[Any, ...]:
        return _Gittins, (self._instance, self._in_float, self._limit)

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        step, arms = state[0], list(state[1])
        for arm, outcome in landed.items():
            known, pending = arms[arm]
            arms[arm] = self._after(self._kinds[arm], known, outcome), pending - 1
        played = self._choose(step, tuple(arms))
        if played is not None:
            arms[played] = arms[played][0], arms[played][1] + 1
        return played, (step + 1, tuple(arms))

    def _after(self, kind: int, known: Any, outcome: Exact) -> Hashable:
        """What is known after an outcome. One that the prior does not have changes nothing."""
        if kind in self._beliefs:
            branch = self._beliefs[kind].branches(known).get(outcome)
            return known if branch is None else branch[2]
        outcomes = sorted(self._arms[kind].prior.outcomes)
        seen = outcomes.index(outcome) - len(outcomes) if outcome in outcomes else None
        return tuple(count + (place == seen) for place, count in enumerate(known, -len(known)))

    def _choose(self, step: int, arms: tuple[tuple[Any, int], ...]) -> int | None:
        columns = zip(self._kinds, arms, self._rule.spans(step).tolist(), strict=True)
        ratings = self._rate([(kind, *now, int(plays)) for kind, now, plays in columns])
        pending = np.array([[pending for _, pending in arms]])
        (played,) = self._rule.choose(step, Rating(*np.array(ratings).T[:, None]), pending)
        return None if played < 0 else int(played)

    def _rate(self, questions: list[_Question]) -> list[tuple[float, ...]]:
        if len(self._ratings) > _REMEMBERED:
            self._ratings = {}
        ratings, estimated = self._ratings, []
        for question in (each for each in dict.fromkeys(questions) if each not in ratings):
            if beliefs := self._beliefs.get(question[0]):
                ratings[question] = solved_rating(
                    beliefs, *question[1:], limit=self._limit, in_float=self._in_float
                )
            else:
                estimated.append(question)
        if estimated:
            kinds, *columns = zip(*estimated, strict=True)
            rows = np.array([self._rows[kind] for kind in kinds])
            found = self._estimates.rate(rows, *(np.array(each, dtype=float).T for each in columns))
            ratings.update(zip(estimated, map(tuple, np.array(found).T.tolist()), strict=True))
        return [ratings[question] for question in questions]


def gittins(
    instance: Instance, *, in_float: bool = False, limit: int = MAX_ENTRIES
) -> GlobalPolicy:
    """The finite-horizon Gittins policy. It leaves a step idle only when no arm can pay anything.

    Short horizons and explicit DAGs have their indices solved, in floating point if `in_float`,
    each over at most `limit` beliefs. The others are estimated from a table, at any horizon.
    """
    require_instance(instance)
    return _Gittins(instance, in_float, limit)
