"""Find the simplest arm under which a bound fails in expectation.

With two outcomes this is decided exactly, over every prior. With more, a grid of distributions is
tried. Every prior is an average of known distributions, so those are enough. So is a bid of 1.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Bernoulli, Categorical
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.evaluation import one_more
from banditproof.model.numerics.signs import negative_point
from banditproof.verify.checking.budgets import HIGHEST_DEGREE, MOST_ARM_BUDGETS
from banditproof.verify.checking.expectation.weights import Polynomial, polynomial
from banditproof.verify.contracts.transformation import Terms


class Odds(NamedTuple):
    """A known distribution over the outcomes, and a budget."""

    outcomes: tuple[Exact, ...]
    chances: tuple[Rational, ...]
    budget: Exact | None = None

    @property
    def support(self) -> tuple[Exact, ...]:
        return tuple(o for o, p in zip(self.outcomes, self.chances, strict=True) if p > 0)

    @property
    def complexity(self) -> tuple[object, ...]:
        """No budget is simplest, then 0/1 outcomes, then small denominators, then paying well."""
        unusual = [outcome for outcome in self.support if outcome not in (0, 1)]
        denominator = max(chance.denominator for chance in self.chances)
        budget = self.budget or 0
        return self.budget is not None, len(unusual), denominator, budget, 1 not in self.support

    def arm(self, delay: int) -> Arm:
        chances = {o: p for o, p in zip(self.outcomes, self.chances, strict=True) if p > 0}
        binary = chances.keys() <= {0, 1}
        prior = (
            Bernoulli(chances.get(1, 0)) if binary else Categorical([*chances.values()], [*chances])
        )
        return Arm(prior, delay=delay, budget=self.budget)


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
    if terms.plays is not None:
        gaps.append((combine((terms.plays, before), (-1, after)), None))
    surplus = {} if terms.reward is None else combine((1, after), (-terms.reward, before))
    if any(weight < 0 for weight in surplus.values()):
        limits = [None, *(arm_budgets(surplus, outcomes) if budgeted else ())]
        gaps += [(reward(surplus, outcomes, budget), budget) for budget in limits]
    found: list[Odds] = []
    for gap, budget in gaps:
        if budget is not None and found and found[0].budget is None:
            break  # an arm without a budget is simpler than any with one
        if (chances := negative_chances(gap, len(outcomes))) is not None:
            found.append(Odds(outcomes, chances, budget))
    return min(found, key=lambda odds: odds.complexity, default=None)
