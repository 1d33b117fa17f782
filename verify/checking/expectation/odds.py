"""The arms of a counterexample: each has a known distribution, a budget and a bid."""

from collections.abc import Sequence
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Bernoulli, Categorical
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.verify.contracts.terms import Terms


class Odds(NamedTuple):
    """One arm. Its budget is counted in outcomes, before the bid is applied."""

    outcomes: tuple[Exact, ...]
    chances: tuple[Rational, ...]
    budget: Exact | None = None
    bid: Exact = 1

    @classmethod
    def likely(cls, seen: Sequence[Exact]) -> "Odds":
        """Each outcome has the share that it has of these."""
        outcomes = tuple(sorted(set(seen)))
        return cls(outcomes, tuple(ONE * seen.count(each) / len(seen) for each in outcomes))

    @property
    def possible(self) -> dict[Exact, Rational]:
        return {o: p for o, p in zip(self.outcomes, self.chances, strict=True) if p > 0}

    @property
    def mean(self) -> Rational:
        return sum((outcome * chance for outcome, chance in self.possible.items()), ZERO)

    @property
    def largest(self) -> Exact:
        """The most that one play can pay, at a bid of 1."""
        return min(max(self.possible), max(self.possible) if self.budget is None else self.budget)

    @property
    def complexity(self) -> tuple[Exact, ...]:
        """No budget is simplest, then 0/1 outcomes, then small denominators, then paying well."""
        unusual = [outcome for outcome in self.possible if outcome not in (0, 1)]
        denominator = max(chance.denominator for chance in self.chances)
        rest = self.budget or 0, self.bid != 1, 1 not in self.possible
        return self.budget is not None, len(unusual), denominator, *rest

    def arm(self, delay: int) -> Arm:
        chances = self.possible
        binary = chances.keys() <= {0, 1}
        prior = (
            Bernoulli(chances.get(1, 0)) if binary else Categorical([*chances.values()], [*chances])
        )
        budget = None if self.budget is None or not self.bid else self.bid * self.budget
        return Arm(prior, delay=delay, bid=self.bid, budget=budget)


class Bandit(tuple[Odds, ...]):
    """The odds of every arm."""

    @property
    def support(self) -> tuple[Exact, ...]:
        return tuple(sorted({outcome for odds in self for outcome in odds.possible}))

    @property
    def chances(self) -> list[dict[Exact, Rational]]:
        return [odds.possible for odds in self]

    @property
    def is_sure(self) -> bool:
        """Whether each arm has one outcome, so that there is only one tape."""
        return all(len(odds.possible) == 1 for odds in self)

    @property
    def has_a_budget(self) -> bool:
        return any(odds.budget is not None for odds in self)

    @property
    def complexity(self) -> tuple[Exact, ...]:
        return tuple(map(sum, zip(*(odds.complexity for odds in self), strict=True)))

    def arms(self, delay: int) -> tuple[Arm, ...]:
        return tuple(odds.arm(delay) for odds in self)

    def short_of_reward(self, gaps: Sequence[Rational], slack: Rational) -> "Bandit | None":
        """With bids at which the reward bound fails, given each arm's R′ − β·R at a bid of 1.

        If equal bids will not do, the worst are 0 for an arm that gains, and for each other arm
        the most that does not raise the largest payment, in which the slack is counted.
        """
        if sum(gaps) + slack * max(odds.largest for odds in self) < 0:
            return Bandit(odds._replace(bid=1) for odds in self)
        bids = [ONE / odds.largest if gap < 0 else 0 for odds, gap in zip(self, gaps, strict=True)]
        if any(bids) and sum(bid * gap for bid, gap in zip(bids, gaps, strict=True)) + slack < 0:
            return Bandit(odds._replace(bid=bid) for odds, bid in zip(self, bids, strict=True))
        return None

    def failing(
        self, terms: Terms, asked: Sequence[Exact], made: Sequence[Exact]
    ) -> "Bandit | None":
        """With bids at which a bound fails, given the expected plays of each arm and no budget."""
        if terms.plays is not None and terms.plays_margin(asked, made) < 0:
            return self
        if terms.reward is None:
            return None
        plays = zip(self, asked, made, strict=True)
        gaps = [odds.mean * (m - terms.reward * n) for odds, n, m in plays]
        return self.short_of_reward(gaps, terms.reward_slack)
