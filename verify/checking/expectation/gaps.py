"""Find the simplest arm under which a bound fails in expectation.

With two outcomes this is decided exactly, over every prior. With more, a grid of distributions is
tried. Every prior is an average of known distributions, so those are enough. So is a bid of 1.
Several arms are judged in `rate_grid.py`.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.evaluation import one_more
from banditproof.model.numerics.signs import negative_point
from banditproof.verify.checking.expectation.odds import Odds
from banditproof.verify.checking.expectation.weights import Polynomial, polynomial
from banditproof.verify.contracts.terms import Terms

MOST_ARM_BUDGETS, HIGHEST_DEGREE = 12, 120
"""The budgets of an arm that are tried, and the largest polynomial whose sign is decided."""


def combine(*parts: tuple[Exact, Polynomial]) -> Polynomial:
    total = polynomial()
    for factor, terms in parts:
        for counts, coefficient in terms.items():
            total[counts] += factor * coefficient
    return {counts: c for counts, c in total.items() if c != 0}


def value(terms: Polynomial, chances: Sequence[Rational]) -> Rational:
    powers = (prod(map(pow, chances, counts), start=c) for counts, c in terms.items())
    return sum(powers, ZERO)


def reward(weights: Polynomial, outcomes: Sequence[Exact], budget: Exact | None) -> Polynomial:
    total = polynomial()
    for counts, weight in weights.items():
        room = None if budget is None else max(0, budget - _worth(counts, outcomes))
        for outcome, after in zip(outcomes, one_more(counts), strict=True):
            total[after] += weight * (outcome if room is None else min(outcome, room))
    return {counts: c for counts, c in total.items() if c != 0}


def _worth(counts: Sequence[int], outcomes: Sequence[Exact]) -> Exact:
    return sum((n * outcome for n, outcome in zip(counts, outcomes, strict=True)), 0)


def arm_budgets(weights: Polynomial, outcomes: Sequence[Exact]) -> list[Exact]:
    """Reward is linear in the budget between these, so if they are few they stand for all."""
    ends = sorted({_worth(after, outcomes) for c in weights for after in one_more(c)} - {0})
    if len(ends) <= MOST_ARM_BUDGETS:
        return ends
    return ends[:4] + ends[4 :: len(ends) // (MOST_ARM_BUDGETS - 4) + 1]


def negative_chances(terms: Polynomial, size: int) -> tuple[Rational, ...] | None:
    if all(coefficient >= 0 for coefficient in terms.values()):
        return None
    if size > 1 and max(map(sum, terms)) > HIGHEST_DEGREE:
        raise LimitError(f"a gap polynomial is past the limit of degree {HIGHEST_DEGREE}")
    if size == 2:
        theta = negative_point(terms)
        return None if theta is None else (1 - theta, theta)
    return next((point for point in _grid(size) if value(terms, point) < 0), None)


def _grid(size: int) -> Iterator[tuple[Rational, ...]]:
    levels = (0, 1, 2, 50) if size <= 3 else (0, 1, 50) if size <= 4 else (0, 1)
    shares = sorted((s for s in product(levels, repeat=size) if 1 in s), key=sum)
    return (tuple(ONE * part / sum(share) for part in share) for share in shares)


def failing_odds(
    before: Polynomial, after: Polynomial, outcomes: tuple[Exact, ...], terms: Terms, budgeted: bool
) -> Odds | None:
    gaps: list[tuple[Polynomial, Exact | None]] = []
    constant = {(0,) * len(outcomes): ONE}
    if terms.plays is not None:
        spare = combine((terms.plays, before), (-1, after), (terms.plays_slack, constant))
        gaps.append((spare, None))
    surplus = {} if terms.reward is None else combine((1, after), (-terms.reward, before))
    if terms.reward_slack < 0 or any(weight < 0 for weight in surplus.values()):
        limits = [None, *(arm_budgets(surplus, outcomes) if budgeted else ())]
        for budget in limits:
            slack = terms.reward_slack * min(max(outcomes), budget or max(outcomes))
            gaps.append(
                (combine((1, reward(surplus, outcomes, budget)), (slack, constant)), budget)
            )
    found: list[Odds] = []
    for gap, budget in gaps:
        if budget is not None and found and found[0].budget is None:
            break  # an arm without a budget is simpler than any with one
        if (chances := negative_chances(gap, len(outcomes))) is not None:
            if terms.reward_slack < 0:
                chances = _with_every_outcome(gap, chances)
            found.append(Odds(outcomes, chances, budget))
    return min(found, key=lambda odds: odds.complexity, default=None)


def _with_every_outcome(gap: Polynomial, chances: tuple[Rational, ...]) -> tuple[Rational, ...]:
    """A point nearby at which the gap is still negative, and the largest payment can occur."""
    share = ONE
    while not chances[-1]:
        share /= 2
        if value(gap, near := tuple((1 - share) * p + share / len(chances) for p in chances)) < 0:
            return near
    return chances
