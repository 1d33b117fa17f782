"""Solve LP2, or LP1 without delays, by a search over the price of a play, and enclose the value.

The search is `price_search`. At any price, the arms' best profits plus the price of T plays bound
the value from above. A mixture of two responses that fits in T plays bounds it from below. Both
ends are computed exactly from floats, after allowing for every rounding error. `LatticePolicy`
reads a single-arm policy back from a plan of LP2.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from math import inf, nextafter
from typing import NamedTuple

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import ONE, ZERO, Rational, from_float, nearest_float
from banditproof.model.planners.lattices.lattice import (
    MAX_ARM_STATES,
    Lattice,
    first,
    require_small_lattices,
)
from banditproof.model.planners.lattices.responses import (
    ENTER,
    STOP,
    Response,
    respond_in_lp1,
    respond_in_lp2,
)
from banditproof.model.planners.price_search import PriceBracket, rounds
from banditproof.model.policies.machine import Action, Coin, Feedback
from banditproof.model.rules.timing import block_length
from banditproof.model.rules.transformations import half_horizon

GAP = 1e-8
"""The search ends when its two bounds are this close, in ratio."""

MOST_ROUNDS = 200
ERROR_PER_STEP = 16 * ONE / 2**53
"""As a share of the largest number involved. A step rounds the chance, the payment and their
product, takes off the price, and then makes five more sums and products, of at most twice that
size. Averages and maxima do not magnify the errors that they are given."""


class Enclosure(NamedTuple):
    lower: float
    upper: float


class _Responses(NamedTuple):
    """Every arm's best response to one price."""

    price: float
    responses: dict[Arm, Response]
    profit: float
    plays: float

    @property
    def reward(self) -> float:
        return self.profit + self.price * self.plays


@dataclass(frozen=True)
class LatticePlan:
    """Each arm responds to the lower price with the chance `share`, and otherwise to the higher."""

    estimate: float
    value: Enclosure
    lattices: dict[Arm, Lattice]
    prices: tuple[float, float]
    share: float
    price: float
    """The one that gives the upper bound."""


def plan_lp2(instance: Instance, *, limit: int = MAX_ARM_STATES) -> LatticePlan:
    last = half_horizon(instance.horizon)
    require_small_lattices("LP2", instance, limit=limit, levels=last, updates=last**3 // 6)
    return _Lattices(instance, last, respond_in_lp2).plan()


def plan_without_delays(instance: Instance, *, limit: int = MAX_ARM_STATES) -> LatticePlan:
    """LP1, as if no arm had a delay. That is an upper bound on the optimum."""
    last = instance.horizon
    require_small_lattices("LP1", instance, limit=limit, levels=last, updates=first(last))
    return _Lattices(instance, last, respond_in_lp1).plan()


class _Lattices:
    """A lattice for each distinct arm of an instance, with its number of copies."""

    def __init__(self, instance: Instance, steps: int, respond: Callable[..., Response]) -> None:
        self.horizon, self.steps, self.respond = instance.horizon, steps, respond
        self.copies = Counter(instance.arms)
        self.lattices = {arm: Lattice(arm, steps) for arm in self.copies}

    def _at(self, price: float, cheaper: _Responses | None) -> _Responses:
        """Respond to a price. An arm that makes no play at a lower price makes none at this one."""
        responses = {
            arm: self.respond(lattice, price)
            if cheaper is None or cheaper.responses[arm].plays
            else cheaper.responses[arm]
            for arm, lattice in self.lattices.items()
        }
        profit = sum(self.copies[arm] * each.profit for arm, each in responses.items())
        plays = sum(self.copies[arm] * each.plays for arm, each in responses.items())
        return _Responses(price, responses, profit, plays)

    def _within(self, bracket: PriceBracket[_Responses]) -> _Responses:
        """Respond to the break-even price, which rounding must not put outside the bracket."""
        price = min(max(bracket.price, bracket.eager.price), bracket.sparing.price)
        return self._at(price, bracket.eager)

    def plan(self) -> LatticePlan:
        horizon = self.horizon
        largest = max(lattice.reward.max(initial=0) for lattice in self.lattices.values())
        idle = dict.fromkeys(self.copies, Response(0.0, 0.0, {}, {}))
        eager = best = self._at(0.0, None)
        sparing = _Responses(2 * float(largest), idle, 0.0, 0.0)
        search = rounds(PriceBracket(eager, sparing), self._within, lambda plays: plays > horizon)
        for tried, found, narrower in islice(search, MOST_ROUNDS):
            lower = tried.sparing.reward + found.price * (horizon - tried.sparing.plays)
            best = min(best, found, key=lambda each: each.profit + each.price * horizon)
            eager, sparing = narrower.eager, narrower.sparing
            if best.profit + best.price * horizon <= lower * (1 + GAP):
                break
        lower_bound, share = self._below(eager, sparing)
        upper_bound = self._profit(best, 1) + from_float(best.price) * horizon
        value = Enclosure(_rounded(max(ZERO, lower_bound), -inf), _rounded(upper_bound, inf))
        estimate, prices = best.profit + best.price * horizon, (eager.price, sparing.price)
        return LatticePlan(estimate, value, self.lattices, prices, float(share), best.price)

    def _error(self, per_play: Rational) -> Rational:
        """The most by which rounding moves a sum over one arm's plays, each at most this large.

        A delay counts as up to as many plays again. A longer one is charged once, and last.
        """
        terms = 2 * self.steps + 2
        return ERROR_PER_STEP * terms * terms * per_play

    def _profit(self, priced: _Responses, side: int) -> Rational:
        """A bound on the exact profit of these policies, and on that of the best ones."""
        total = ZERO
        for arm, response in priced.responses.items():
            largest = from_float(float(self.lattices[arm].payments.max(initial=0)))
            error = self._error(largest + from_float(priced.price))
            total += self.copies[arm] * (from_float(response.profit) + side * error)
        return total

    def _plays(self, priced: _Responses, side: int) -> Rational:
        total = ZERO
        for arm, response in priced.responses.items():
            if plays := from_float(response.plays):
                total += self.copies[arm] * (
                    plays + side * (self._error(ONE) + ERROR_PER_STEP * plays)
                )
        return total

    def _below(self, eager: _Responses, sparing: _Responses) -> tuple[Rational, Rational]:
        """What a mixture surely earns, if it surely fits in T plays, and its share of `eager`."""
        (most, reward), (fewest, less) = (
            (
                self._plays(each, 1),
                self._profit(each, -1) + from_float(each.price) * self._plays(each, -1),
            )
            for each in (eager, sparing)
        )
        share = (
            ONE
            if most <= self.horizon
            else max(ZERO, self.horizon - fewest) / max(most - fewest, most - self.horizon)
        )
        overrun = max(ONE, (share * most + (1 - share) * fewest) / self.horizon)
        return (share * reward + (1 - share) * less) / overrun, share


def _rounded(number: Rational, toward: float) -> float:
    nearest = nearest_float(number)
    return nearest if from_float(nearest) == number else nextafter(nearest, toward)


class _State(NamedTuple):
    step: int = 1
    is_sparing: bool = False
    """Which of the plan's two prices it responds to."""
    landed: int = 0
    wins: int = 0
    last_play: int = 0
    """The step of the block's last play."""
    ahead: int | None = None
    """In continuous play, the step at which a run with no delay would know what this one does."""


class LatticePolicy:
    """Figure 1: blocks, and then a play at every step until the outcomes say to stop."""

    start = _State()

    def __init__(self, plan: LatticePlan, arm: Arm) -> None:
        lattice = plan.lattices[arm]
        self._delay, self._last, self._share = arm.delay, lattice.levels, from_float(plan.share)
        self._responses = [respond_in_lp2(lattice, price, keep=True) for price in plan.prices]

    def step(self, state: _State, feedback: Feedback, coin: Coin) -> tuple[Action, _State]:
        step, is_sparing, landed, wins, last_play, ahead = state
        if step > self._last:
            return Action.STOP, self.start
        is_sparing = not coin(self._share) if step == 1 else is_sparing
        if feedback is not None:
            landed, wins = landed + 1, wins + bool(feedback)
            ahead = ahead and ahead + 1
        response, belief = self._responses[is_sparing], first(landed) + wins
        if ahead is None and (step - 1) % block_length(self._delay) == 0:
            decision = int(response.blocks[step][belief])
            if decision == STOP:
                return Action.STOP, self.start
            last_play, ahead = (
                (self._last, step) if decision == ENTER else (step + decision - 1, None)
            )
        if ahead is not None and not response.goes_on_at(ahead, belief):
            return Action.STOP, self.start
        action = Action.PLAY if step <= last_play else Action.WAIT
        return action, _State(step + 1, is_sparing, landed, wins, last_play, ahead)
