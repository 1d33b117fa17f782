"""The rule of the Gittins policy: play the highest finite-horizon index. It claims no theorem.

The index is the best reward per play that an arm can give in the plays that are left, by a rule
that may stop at any time. It exceeds the expected payment by a *bonus*, the worth of learning.
Delay changes it twice. The plays that are left count from the step when this one's outcome would
land, and the bonus shrinks as plays become pending, since their lesson is coming anyway.
"""

from typing import NamedTuple

import numpy as np

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import ONE, Rational, nearest_float
from banditproof.model.planners.lattices.lattice import Array
from banditproof.model.rules.timing import usable_from

_NEGLIGIBLE = 1e-100
"""An arm that expects less than this share of its largest payment is taken to pay nothing."""

_LONGEST = 2**53
"""A longer horizon is taken for this one, which no run can tell from it."""


class Rating(NamedTuple):
    """What an index is made of. Sums of money are in units of the arm's largest payment."""

    payment: Array
    """What the next play is expected to pay, once the pending ones have drawn on the budget."""
    bonus: Array
    """What the index adds to that, if the pending plays are to teach nothing."""
    weight: Array
    """How many outcomes the posterior is worth."""
    needs: Array
    """The further plays that would spend the budget even with bad luck. It may be infinite."""


def largest_payment(arm: Arm) -> Rational:
    """The most that one play can pay, or 1 if the arm never pays."""
    return arm.bid * max(arm.prior.outcomes) or ONE


def rounded(values: Array) -> Array:
    """Round to 37 bits, so that no rounding error breaks a tie."""
    return ((values.view(np.int64) + 2**15) & -(2**16)).view(float)


def coarse(counts: Array) -> Array:
    """Round down to five bits, so that a bonus serves for many steps. Counts to 32 are kept."""
    return (counts.view(np.int64) & -(2**48)).view(float)


class GittinsRule:
    def __init__(self, instance: Instance) -> None:
        self._horizon = min(instance.horizon, _LONGEST)
        self._delays = np.array([min(arm.delay, self._horizon) for arm in instance.arms], float)
        largest = list(map(largest_payment, instance.arms))
        unit = max(largest)
        self._scales = np.array([max(nearest_float(own / unit), _NEGLIGIBLE) for own in largest])
        self._has_budgets = any(arm.budget is not None for arm in instance.arms)

    def spans(self, step: int) -> Array:
        """The plays that each arm's index spans: this one, and those that can use its outcome."""
        return coarse(np.maximum(self._horizon + 2 - usable_from(step, self._delays), 1))

    def choose(self, step: int, rating: Rating, pending: Array) -> Array:
        """Each run's arm, or −1 if none can pay, from arrays by run and arm.

        Ties go to the higher payment, then to fewer pending plays, and then to the first arm.
        """
        payment = rating.payment * self._scales
        bonus = rating.bonus * self._scales / np.sqrt(1 + pending / (rating.weight + _NEGLIGIBLE))
        index = np.where(rating.payment > _NEGLIGIBLE, rounded(payment + bonus), -1)
        top = index.max(axis=1)
        best = index == top[:, None]
        if np.count_nonzero(best) > len(top):
            tied = np.where(best, rounded(payment), -1)
            best = np.where(tied == tied.max(axis=1)[:, None], -pending, -np.inf)
        arms = best.argmax(axis=1)
        if self._has_budgets:
            left = self._horizon + 1 - step
            own = np.flatnonzero(rating.needs[np.arange(len(arms)), arms] < left)
            lesson = np.where(index < 0, -1, rounded(bonus) * (pending < rating.weight))
            order = np.lexsort((pending[own], -rounded(payment[own]), -index[own]))
            arms[own] = _most_instructive(order, rating.needs[own], lesson[own], left)
        return np.where(top < 0, -1, arms)


def _most_instructive(order: Array, needs: Array, lessons: Array, steps: int) -> Array:
    """Take the arms in order until their needs fill the steps, and pick the best lesson of those.

    An arm that will spend its budget in any case loses nothing by waiting, but a lesson does.
    """
    runs = np.arange(len(order))
    needs, lessons = np.minimum(needs[runs[:, None], order], steps), lessons[runs[:, None], order]
    gets_a_turn = needs.cumsum(axis=1) - needs < steps
    return order[runs, np.where(gets_a_turn, lessons, -1).argmax(axis=1)]
