"""Judge a global policy in expectation, exactly, at each point of a grid of the arms' rates.

No quick test decides the sign of a polynomial in several rates, so this can miss a violation that
lies between the points. At each point, every bid is covered.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from banditproof.model.exact import ONE, ZERO, Exact, Rational, show
from banditproof.verify.checking.expectation.gaps import arm_budgets, combine
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.expectation.weights import Polynomial, Spend, Weights
from banditproof.verify.contracts.terms import Terms

MOST_GRID_POINTS = 130
"""The combinations of the rates of several arms that are tried."""

_SMALL = ONE / 10, ONE / 1000, ONE / 3
RATES = ONE, ZERO, ONE / 2, *(rate for small in _SMALL for rate in (small, 1 - small))
"""A grid takes as many of these as it has room for."""


def _room(arms: int) -> int:
    """The distributions that each arm has, if every combination is to be tried."""
    return max(n for n in range(1, len(RATES) + 1) if n**arms <= MOST_GRID_POINTS)


def in_words(arms: int) -> str:
    rates = ", ".join(map(show, sorted(RATES[: max(3, _room(arms))])))
    return f"{{{rates}}}" + (", all but one alike" if _room(arms) < 3 else "")


@cache
def grid(outcomes: tuple[Exact, ...], arms: int) -> list[Bandit]:
    """The simplest first. With more than two outcomes, an arm is sure of one, or has all alike."""
    size = len(outcomes)
    if size == 2:
        shares: list[tuple[Rational, ...]] = [(1 - rate, rate) for rate in RATES]
    else:
        sure = [tuple(ONE * (i == k) for i in range(size)) for k in reversed(range(size))]
        shares = list(dict.fromkeys([(ONE / size,) * size, *sure]))
    choices = [Odds(outcomes, each) for each in shares[: max(3, _room(arms))]]
    points = list(map(Bandit, product(choices, repeat=arms))) if _room(arms) >= 3 else []
    for usual, other, place in () if points else product(choices, choices, range(arms)):
        points.append(Bandit(other if arm == place else usual for arm in range(arms)))
    return sorted(dict.fromkeys(points), key=lambda point: point.complexity)


class Earnings(NamedTuple):
    """One arm's expected plays at a point, by the sum of the outcomes that it had before each."""

    odds: Odds
    plays: dict[Exact, Rational]

    @property
    def total(self) -> Rational:
        return sum(self.plays.values(), ZERO)

    def reward(self, budget: Exact | None) -> Rational:
        if budget is None:
            return self.odds.mean * self.total
        pairs = product(self.plays.items(), self.odds.possible.items())
        return sum((n * p * min(o, max(0, budget - had)) for (had, n), (o, p) in pairs), ZERO)


def earnings(weights: Weights, point: Bandit, spend: Spend) -> Iterator[Earnings]:
    chances = [chance for odds in point for chance in odds.chances]
    for arm, (odds, own) in enumerate(zip(point, weights, strict=True)):
        spend(len(own) // 8)
        plays, first = defaultdict[Exact, Rational](lambda: ZERO), arm * len(odds.outcomes)
        for counts, weight in own.items():
            if chance := prod(map(pow, chances, counts), start=weight):
                plays[sum(n * o for o, n in zip(odds.outcomes, counts[first:], strict=False))] += (
                    chance
                )
        yield Earnings(odds, plays)


def budgets_of(weights: Polynomial, arm: int, outcomes: Sequence[Exact]) -> list[Exact]:
    size = len(outcomes)
    return arm_budgets({c[arm * size : (arm + 1) * size]: ONE for c in weights}, outcomes)


def surplus(before: Weights, after: Weights, factor: Exact) -> Weights:
    return tuple(combine((1, a), (-factor, b)) for b, a in zip(before, after, strict=True))


def worst_budgets(
    gains: Sequence[Earnings], weights: Weights, *, budgeted: bool
) -> tuple[Bandit, list[Rational]]:
    """For each arm, the budget at which it loses most for its largest payment, and its gain."""
    chosen = []
    for arm, each in enumerate(gains):
        budgets = budgets_of(weights[arm], arm, each.odds.outcomes) if budgeted else []
        options = [(each.odds._replace(budget=b), each.reward(b)) for b in (None, *budgets)]
        chosen.append(min(options, key=lambda pair: min(0, pair[1] / (pair[0].largest or 1))))
    return Bandit(odds for odds, _ in chosen), [gain for _, gain in chosen]


def failing_bandit(
    before: Weights,
    after: Weights,
    outcomes: tuple[Exact, ...],
    terms: Terms,
    budgeted: bool,
    spend: Spend,
) -> Bandit | None:
    points, found = grid(outcomes, len(before)), list[Bandit]()
    if terms.plays is not None:
        extra = surplus(before, after, terms.plays)
        for point in points if _has_a_sign(extra, 1) or terms.plays_slack < 0 else ():
            if sum(each.total for each in earnings(extra, point, spend)) > terms.plays_slack:
                found.append(point)
                break
    if terms.reward is not None:
        extra = surplus(before, after, terms.reward)
        for point in points if _has_a_sign(extra, -1) or terms.reward_slack < 0 else ():
            if found and min(each.complexity for each in found) <= point.complexity:
                break
            gains = list(earnings(extra, point, spend))
            for with_budgets in (False, True)[: 1 + budgeted]:
                bandit, gaps = worst_budgets(gains, extra, budgeted=with_budgets)
                found += filter(None, [bandit.short_of_reward(gaps, terms.reward_slack)])
    return min(found, key=lambda each: each.complexity, default=None)


def _has_a_sign(weights: Weights, sign: int) -> bool:
    return any(sign * weight > 0 for own in weights for weight in own.values())
