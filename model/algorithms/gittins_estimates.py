"""The Gittins index of i.i.d. arms, estimated from the table for Beta arms, many at once.

Every prior is read as a mixture of Dirichlet priors, a known distribution being a very heavy one.
Arrays are by outcome, component and question, in that order, and lack the axes they do not need.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaln, gammaln, ndtr

from banditproof.model.algorithms.gittins_choice import Rating, coarse, largest_payment, rounded
from banditproof.model.algorithms.gittins_table import beta_index, two_points
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical, Dirichlet, Prior, flattened
from banditproof.model.exact import ONE, ZERO, Exact, Rational, nearest_float
from banditproof.model.planners.lattices.lattice import Array

_HEAVY, _TINY = ONE * 10**30, 1e-200


def _sizes(prior: Prior) -> dict[Exact, Rational]:
    """The Dirichlet weight of each outcome of a prior that is no mixture."""
    assert isinstance(prior, Dirichlet | Categorical)
    sizes = prior.weights if isinstance(prior, Dirichlet) else prior.probabilities
    scale = min(_HEAVY / sum(sizes, ZERO), ONE) if isinstance(prior, Dirichlet) else _HEAVY
    return {o: size * scale for o, size in zip(prior.outcomes, sizes, strict=True)}


class Estimates:
    """Rates arms. Counts list the outcomes from the least up, padded in front to `outcomes`."""

    def __init__(self, arms: Sequence[Arm]) -> None:
        mixtures = [[(share, _sizes(p)) for share, p in flattened(arm.prior)] for arm in arms]
        self.outcomes = max(2, *(len(arm.prior.outcomes) for arm in arms))
        self._pays = np.zeros((self.outcomes, len(arms)))
        self._sizes = np.full((self.outcomes, max(map(len, mixtures)), len(arms)), _TINY)
        self._log_shares = np.full(self._sizes.shape[1:], -np.inf)
        self._budgets = np.full(len(arms), np.inf)
        self._is_capped = np.array([arm.budget_rule == "cap" for arm in arms])
        for i, (arm, mixture) in enumerate(zip(arms, mixtures, strict=True)):
            unit = largest_payment(arm)
            if arm.budget is not None:
                self._budgets[i] = nearest_float(min(arm.budget / unit, _HEAVY))
            for k, (share, _) in enumerate(mixture):
                self._log_shares[k, i] = np.log(nearest_float(share) + _TINY)
            for o, outcome in enumerate(sorted(arm.prior.outcomes), -len(arm.prior.outcomes)):
                self._pays[o, i] = nearest_float(arm.bid * outcome / unit)
                for k, (_, sizes) in enumerate(mixture):
                    self._sizes[o, k, i] += nearest_float(sizes.get(outcome, ZERO))
        self._has_budgets = np.isfinite(self._budgets).any()
        self.is_smooth = np.isinf(self._budgets) & [len(mixture) == 1 for mixture in mixtures]
        """With no budget and no mixture, all but the payment comes from `coarse` counts."""

    def rate(self, arms: Array, counts: Array, pending: Array, plays: Array) -> Rating:
        """For each question: an arm, its landed outcomes, and the plays that the index may span."""
        is_smooth, sizes = self.is_smooth[arms], self._sizes[:, 0, arms] + counts
        rating = self._rate(arms, np.where(is_smooth, coarse(counts), counts), pending, plays)
        mean = (sizes * self._pays[:, arms]).sum(axis=0) / sizes.sum(axis=0)
        return rating._replace(payment=np.where(is_smooth, mean, rating.payment))

    def _rate(self, arms: Array, counts: Array, pending: Array, plays: Array) -> Rating:
        pays, priors = self._pays[:, arms], self._sizes[:, :, arms]
        sizes = priors + counts[:, None]
        weights = sizes.sum(axis=0)
        chances = sizes / weights
        means = (chances * pays[:, None]).sum(axis=0)
        off = pays[:, None] - means
        noises = (chances * off * off).sum(axis=0)
        down, up = two_points(noises, (chances * off * off * off).sum(axis=0))

        if len(weights) == 1:
            shares, mean, noise, weight = np.ones_like(means), means[0], noises[0], weights[0]
        else:
            shares = _posterior_shares(self._log_shares[:, arms], priors, counts)
            mean = (shares * means).sum(axis=0)
            apart = (means - mean) ** 2
            noise = (shares * (noises + apart)).sum(axis=0)
            doubt = (shares * (noises / (weights + 1) + apart)).sum(axis=0)
            weight = np.maximum(noise / (doubt + _TINY) - 1, 0)

        payment, needs = mean, np.full(len(arms), np.inf)
        if self._has_budgets:
            budget, next_chances = self._budgets[arms], (shares * chances).sum(axis=1)
            spent = (counts * pays).sum(axis=0)
            room = np.where(spent < budget * (1 - 1e-12), budget - spent, 0)
            most = np.where(self._is_capped[arms], room, room > 0)
            payment = (next_chances * np.minimum(pays, most)).sum(axis=0)
            unspent, plays, needs = _within_budget(room, mean, noise, weight, pending, plays)
            payment *= unspent

        a, b = (rounded(weights * side / (down + up)) + _TINY for side in (down, up))
        spans = np.broadcast_to(plays, a.shape)
        tabled = beta_index(a.ravel(), b.ravel(), spans.ravel()).reshape(a.shape)
        indices = means + (down + up) * (tabled - a / (a + b))
        index = indices[0] if len(weights) == 1 else _of_mixture(shares, indices, noises, plays)
        return Rating(
            payment, np.maximum(index - mean, 0) * payment / (mean + _TINY), weight, needs
        )


def _within_budget(
    room: Array, mean: Array, noise: Array, weight: Array, pending: Array, plays: Array
) -> tuple[Array, Array, Array]:
    """The chance that the pending plays leave room, the plays that can then pay, and `needs`.

    What the pending plays spend is taken to be normal. Bad luck is one standard deviation.
    """
    size = mean + noise / (mean + _TINY)  # of a typical payment
    rate = mean + (size - mean) / (weight + 1) + _TINY  # given that the next play pays
    spread = np.sqrt(rate * (size - rate).clip(0) * pending * (1 + pending / (weight + 2)))
    left = np.maximum(room, size) - pending * rate
    unspent = np.where(pending + 1 > room, ndtr((left - size / 2) / (spread + _TINY)), 1)
    unlucky = mean - np.sqrt(noise * (1 / (weight + 1) + mean / (room + _TINY)))
    needs = np.maximum(room / np.maximum(unlucky, _TINY) - pending, 1)
    return unspent, np.clip(1 + (left - size) / rate, 1, plays), needs


def _posterior_shares(log_shares: Array, sizes: Array, counts: Array) -> Array:
    def log_rising(base: Array, length: Array) -> Array:
        some = np.maximum(length, 1)
        return np.where(length > 0, gammaln(some) - betaln(base, some), 0)

    logs = log_shares + log_rising(sizes, counts[:, None]).sum(axis=0)
    logs -= log_rising(sizes.sum(axis=0), counts.sum(axis=0))
    shares = np.exp(logs - logs.max(axis=0))
    return shares / shares.sum(axis=0)


def _of_mixture(shares: Array, indices: Array, noises: Array, plays: Array) -> Array:
    """The reward per play of the best rule "go on while the average outcome is above a bar".

    Each component counts as an arm whose rate is its own index. A walk that drifts by d standard
    deviations a step stays above the bar for about √2·d·h of h steps if d > 0, for √h if d = 0,
    and for 1/(√2·|d|) if d < 0. One bar is tried below each component, halfway to the lesser ones.
    """
    best, later = 0.0, plays - 1
    for top in indices:
        lesser = shares * (indices <= top) * np.where(indices < top, 1, _TINY)
        bar = (top + (lesser * indices).sum(axis=0) / (lesser.sum(axis=0) + 1e-300)) / 2
        drift = (indices - bar) * np.sqrt(later / (2 * noises + 1e-12))
        stays = np.sqrt(later) * (drift + np.sqrt(drift * drift + 1))
        made = shares * (1 + later * stays / np.sqrt(later * later + stays * stays + _TINY))
        best = np.maximum(best, (made * indices).sum(axis=0) / made.sum(axis=0))
    return best
