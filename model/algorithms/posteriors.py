"""The posteriors of an arm that pays or does not, after many histories at once."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, xlogy

from banditproof.model.arms.priors import Categorical, Dirichlet, Mixture, Prior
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


def _parts(prior: Prior, win: Exact, weight: Rational = ONE) -> Iterator[_Part]:
    if isinstance(prior, Mixture):
        for share, component in prior.components:
            yield from _parts(component, win, weight * share) if share else ()
        return
    assert isinstance(prior, Dirichlet | Categorical)
    sizes = prior.weights if isinstance(prior, Dirichlet) else prior.probabilities
    wins = dict(zip(prior.outcomes, sizes, strict=True)).get(win, ZERO)
    losses = sum(sizes, ZERO) - wins
    is_known = isinstance(prior, Categorical) or not (wins and losses)
    total = wins + losses if is_known else ONE
    yield _Part(to_float(weight), to_float(wins / total), to_float(losses / total), is_known)


class Thetas:
    """Each method takes arrays of the successes and the failures so far."""

    def __init__(self, prior: Prior) -> None:
        self.parts = list(_parts(prior, max(prior.outcomes)))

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
