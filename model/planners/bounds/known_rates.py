"""An upper bound on the optimum, at any horizon: what knowing the true rates would earn.

Tell a policy each arm's θ, which can only help it. A play of arm i then earns r = bid × the mean
outcome, so n expected plays earn at most min(r × n, c), where c is the most that the arm can pay.
The best split of T plays fills the arms by decreasing r, each for c/r plays. It earns the integral
over x ≥ 0 of the plays made at a rate above x, which is min(T, Σ c/r over the arms with r > x).

The mean of that integrand falls as x grows, so a sum over the left ends of any grid is above the
integral. Every other approximation here errs upwards too.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.special import betaincc

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Dirichlet, Prior, flattened
from banditproof.model.exact import ONE, ZERO, Rational, finite, to_float
from banditproof.model.planners.lattices.lattice import Array

MARGIN = 1e-9
"""The share that is added for rounding errors, of which scipy's beta function has the largest."""

EVALUATIONS = 400_000
"""The grid has about this many points over all distinct arms, within `FEWEST` and `MOST`."""

FEWEST, MOST = 64, 2**15
REFINEMENTS = 3
LEVELS, SLOTS = 512, 1024
"""Budgeted arms' plays are added up at so many rates, in so many equal parts of the horizon."""

MOST_CONVOLVED = 32
"""With more distinct budgeted arms than this, the sum of their plays is replaced by its mean."""


class _Part(NamedTuple):
    """With the chance `weight`, the rate is low + (high − low) × Beta(a, b)."""

    weight: float
    low: float
    high: float
    a: float = 1.0
    b: float = 1.0

    def above(self, rates: Array) -> Array:
        if self.low == self.high:
            return self.weight * (rates < self.low)
        share = np.clip((rates - self.low) / (self.high - self.low), 0, 1)
        return self.weight * betaincc(self.a, self.b, share)


class _Kind(NamedTuple):
    copies: int
    cap: float
    parts: list[_Part]

    def above(self, rates: Array) -> Array:
        """The chance that one copy's rate is above each of these."""
        return np.minimum(sum(part.above(rates) for part in self.parts), 1.0)


def known_rates_bound(instance: Instance) -> float:
    """No policy earns more than this, whatever the delays. Its cost does not grow with T."""
    require_instance(instance)
    copies = Counter(instance.arms)
    choices = (True, False) if any(_is_spread(arm.prior) for arm in copies) else (True,)
    least = min(_bound(copies, instance.horizon, spread) for spread in choices)
    return finite(least * (1 + MARGIN), "the bound")


def _is_spread(prior: Prior) -> bool:
    return any(isinstance(p, Dirichlet) and len(p.outcomes) > 2 for _, p in flattened(prior))


def _bound(copies: Mapping[Arm, int], horizon: int, spread: bool) -> float:
    """The integral, with a Beta of more spread in place of the mean of three or more outcomes.

    That mean has no handy law. More spread raises the value only if it is convex in the rate, which
    it is not under a budget. So such an arm either loses its budget, with `spread`, or is taken to
    give its best outcome every time.
    """
    kinds = []
    for arm, count in copies.items():
        cap, parts = _cap(arm, horizon), [_part(*each, arm.bid) for each in flattened(arm.prior)]
        if cap < inf and _is_spread(arm.prior):
            top = max(part.high for part in parts)
            cap, parts = (inf, parts) if spread else (cap, [_Part(1.0, top, top)])
        if cap > 0:
            kinds.append(_Kind(count, cap, parts))
    ends = {end for kind in kinds for part in kind.parts for end in (part.low, part.high)}
    if not any(ends):
        return 0.0
    points = min(max(EVALUATIONS // len(kinds), FEWEST), MOST)
    rates, length = np.array([0.0, max(ends)]), to_float(ONE * horizon)
    filled = np.array([1.0, 0.0])
    for size in [max(points // 16, FEWEST // 2)] * REFINEMENTS + [points]:
        rates = np.union1d(_regridded(rates, filled, size), [0.0, *sorted(ends)[-size:]])
        filled = _filled(kinds, rates, length, convolve=size == points)
    total = length * float(filled[:-1] @ np.diff(rates))
    return min(total, sum(kind.copies * kind.cap for kind in kinds))


def _cap(arm: Arm, horizon: int) -> float:
    """The most that an arm can pay, or infinity if the horizon is what limits that."""
    worths = {arm.bid * outcome for outcome in arm.prior.outcomes} - {ZERO}
    if arm.budget is None or arm.budget >= horizon * max(worths, default=ZERO):
        return inf
    if arm.budget_rule == "cap" or not arm.budget:
        return to_float(arm.budget)
    if len(worths) > 1:
        return to_float(arm.budget + max(worths))
    wins = arm.budget / max(worths)
    return to_float(-(-wins.numerator // wins.denominator) * max(worths))


def _part(weight: Rational, prior: Prior, bid: Rational) -> _Part:
    """The law of one component's rate. No play of a DAG earns more than the best mean of a node."""
    low, high = min(prior.outcomes), max(prior.outcomes)
    if isinstance(prior, Dirichlet) and low < high:
        total = sum(prior.weights, ZERO)
        a = total * (prior.mean(prior.root) - low) / (high - low)
        return _Part(*map(to_float, (weight, bid * low, bid * high, a, total - a)))
    nodes = [node.name for node in prior.nodes] if isinstance(prior, Dag) else [prior.root]
    rate = to_float(bid * max(map(prior.mean, nodes)))
    return _Part(to_float(weight), rate, rate)


def _regridded(rates: Array, filled: Array, points: int) -> Array:
    """A grid over the same range on which each cell would add about the same error."""
    errors = np.sqrt(np.diff(rates) / rates[-1] * np.abs(np.diff(filled)))
    running = np.concatenate([[0.0], np.cumsum(errors + errors.mean() / 100 + 1e-300)])
    return np.interp(np.linspace(0, running[-1], points), running, rates)


def _filled(kinds: Sequence[_Kind], rates: Array, horizon: float, *, convolve: bool) -> Array:
    """For each rate x, at least the expected share of the horizon that is played above x.

    That is all of it if an arm with no budget is above x. Otherwise it is at most the chance that
    a budgeted arm is, and at most the sum of their expected shares.
    """
    log_none, shares = np.zeros((2, len(rates))), np.zeros(len(rates))
    budgeted = [kind for kind in kinds if kind.cap < inf]
    with np.errstate(divide="ignore", over="ignore"):
        for kind in kinds:
            above = kind.above(rates)
            log_none[int(kind.cap < inf)] += kind.copies * np.log1p(-above)
            if kind.cap < inf:
                shares += kind.copies * _expected_share(kind, rates, above, horizon)
    free, capped = -np.expm1(log_none)
    capped = np.minimum(capped, shares)
    if convolve and 0 < len(budgeted) <= MOST_CONVOLVED:
        stride = -(-len(rates) // LEVELS)
        joint = _convolved(budgeted, rates[::stride], horizon)
        capped = np.minimum(capped, np.repeat(joint, stride)[: len(rates)])
    return np.minimum.accumulate(free + (1 - free) * capped)


def _expected_share(kind: _Kind, rates: Array, above: Array, horizon: float) -> Array:
    """The mean of min(1, c/rT) over r > x. Between two grid points r is taken at the lower."""
    known = [part for part in kind.parts if part.low == part.high]
    exactly = sum(p.above(rates) * min(1, kind.cap / horizon / p.low) for p in known if p.low)
    above = above - sum(part.above(rates) for part in known)
    cells = np.abs(np.diff(above, append=0)) * np.minimum(1, kind.cap / horizon / rates)
    return exactly + np.cumsum(cells[::-1])[::-1]


def _convolved(kinds: Sequence[_Kind], rates: Array, horizon: float) -> Array:
    """The mean of min(1, the sum of the arms' shares), with each share rounded up to a slot."""
    slots = np.arange(SLOTS)
    total = np.zeros((len(rates), SLOTS))
    total[:, 0] = 1
    for kind in kinds:
        # A share is at most k slots if the rate is at most x, or else is at least the k-th cut.
        cuts, out = kind.cap / horizon * SLOTS / slots[1:], kind.above(rates)[:, None]
        within = 1 - out + np.minimum(out, np.concatenate([[0.0], kind.above(cuts)]))
        power = np.diff(within, prepend=0)
        for bit in reversed(f"{kind.copies:b}"):
            total = _sum_of(total, power) if bit == "1" else total
            power = _sum_of(power, power)
    return 1 - total @ (1 - slots / SLOTS) + MARGIN


def _sum_of(first: Array, second: Array) -> Array:
    """The law of a sum of slots, for each rate, leaving out sums that fill the horizon."""
    product = np.fft.rfft(first, 2 * SLOTS) * np.fft.rfft(second, 2 * SLOTS)
    return np.fft.irfft(product)[:, :SLOTS]
