"""The posteriors of an arm that pays or does not, after many histories at once."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, xlogy

from banditproof.model.arms.priors import Categorical, Dirichlet, Prior, flattened
from banditproof.model.exact import ONE, ZERO, Exact, Rational, to_float
from banditproof.model.planners.lattices.lattice import Array


class _Part(NamedTuple):
    """A component of a prior: Beta(wins, losses), or, if it is known, θ = wins."""

    weight: float
    wins: float
    losses: float
    is_known: bool

    def log_weight(self, wins: Array, losses: Array) -> Array:
        if self.is_known:
            return np.log(self.weight) + xlogy(wins, self.wins) + xlogy(losses, self.losses)
        after = betaln(self.wins + wins, self.losses + losses)
        return np.log(self.weight) + after - betaln(self.wins, self.losses)

    def mean(self, wins: Array, losses: Array) -> Array:
        if self.is_known:
            return self.wins
        return (self.wins + wins) / (self.wins + self.losses + wins + losses)

    def draw(self, wins: Array, losses: Array, random: np.random.Generator) -> Array:
        if self.is_known:
            return np.full(wins.shape, self.wins)
        return random.beta(self.wins + wins, self.losses + losses)


def _part(weight: Rational, prior: Prior, win: Exact) -> _Part:
    assert isinstance(prior, Dirichlet | Categorical)
    sizes = prior.weights if isinstance(prior, Dirichlet) else prior.probabilities
    wins = dict(zip(prior.outcomes, sizes, strict=True)).get(win, ZERO)
    losses = sum(sizes, ZERO) - wins
    is_known = isinstance(prior, Categorical) or not (wins and losses)
    total = wins + losses if is_known else ONE
    return _Part(to_float(weight), to_float(wins / total), to_float(losses / total), is_known)


class Thetas:
    """The law of an arm's θ. Each method takes arrays of the successes and the failures so far."""

    def __init__(self, prior: Prior) -> None:
        self.parts = [_part(*each, max(prior.outcomes)) for each in flattened(prior)]

    def log_chance(self, wins: Array, losses: Array) -> Array:
        """Of one given sequence of outcomes. It is −∞ if the prior rules that out."""
        return reduce(np.logaddexp, (part.log_weight(wins, losses) for part in self.parts))

    def mean(self, wins: Array, losses: Array) -> Array:
        """The chance that the next play succeeds."""
        total = self.log_chance(wins, losses)
        return sum(
            np.exp(part.log_weight(wins, losses) - total) * part.mean(wins, losses)
            for part in self.parts
        )

    def draw(self, wins: Array, losses: Array, random: np.random.Generator) -> Array:
        """One chance of success from each posterior."""
        draws = [part.draw(wins, losses, random) for part in self.parts]
        if len(draws) == 1:
            return draws[0]
        scores = np.array([part.log_weight(wins, losses) for part in self.parts])
        chosen = (scores + random.gumbel(size=scores.shape)).argmax(axis=0)
        return np.take_along_axis(np.array(draws), chosen[None], axis=0)[0]
