"""What many runs know at one step, about arms that pay or do not, as arrays by run and arm.

Copies of one arm are a *kind*. `BinaryArms` works from formulas, at any horizon. `TabulatedArms`
looks the same numbers up in lattices, and can average any table over the pending plays.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from banditproof.model.algorithms.posteriors import Thetas
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import ZERO, to_float
from banditproof.model.planners.lattices.lattice import Array, Lattice, first, require_lattices

DECIMALS = 9
"""Indices are rounded to this share of the largest reward, so that no error breaks a tie."""

NEGLIGIBLE = 1e-12
"""A smaller chance that the pending plays use up a budget is taken for none."""


class PendingBeliefs:
    """One kind's beliefs in its lattice, and where the pending plays may lead."""

    def __init__(self, lattice: Lattice, landed: Array, wins: Array, pending: Array) -> None:
        self.lattice, self.belief = lattice, first(landed) + wins
        self._later = []
        where = np.flatnonzero(pending)
        left, plays, least = (part.ravel()[where] for part in (pending, landed, wins))
        chances = np.ones((len(where), 1))
        while len(where):
            spread = np.arange(chances.shape[1] + 1)
            won = chances * lattice.chance[(first(plays) + least)[:, None] + spread[:-1]]
            lost, chances = chances - won, np.zeros((len(where), len(spread)))
            chances[:, :-1] = lost
            chances[:, 1:] += won
            plays, left = plays + 1, left - 1
            if (done := left == 0).any():
                beliefs = (first(plays[done]) + least[done])[:, None] + spread
                self._later.append((where[done], beliefs, chances[done]))
                where, left, plays, least, chances = (
                    part[~done] for part in (where, left, plays, least, chances)
                )

    def mean(self, of: Callable[[Array], Array]) -> Array:
        """A function of beliefs, averaged over the outcomes that have yet to land."""
        means = np.ascontiguousarray(of(self.belief))
        for where, beliefs, chances in self._later:
            means.ravel()[where] = (chances * of(beliefs)).sum(axis=1)
        return means


class Outlook(NamedTuple):
    """The start of a step, once its feedback is in. The arrays are not to be changed or kept."""

    step: int
    wins: Array
    losses: Array
    """These two count the outcomes that have landed."""
    pending: Array
    chance: Array
    """That the next play succeeds."""
    payment: Array
    """What the next play is expected to pay, after the pending ones have drawn on the budget."""
    spreads: Sequence[PendingBeliefs] = ()
    """One for each kind, if the arms are tabulated."""


class BinaryKind(NamedTuple):
    arm: Arm
    columns: Array
    thetas: Thetas
    worth: float
    in_full: int
    """So many successes pay their worth, within the horizon."""
    last: float
    """What the one after those pays. Later ones pay nothing."""

    @classmethod
    def of(cls, arm: Arm, columns: list[int], horizon: int) -> "BinaryKind":
        win = max(arm.prior.outcomes)
        worth, in_full, last = arm.bid * win, horizon, ZERO
        if arm.budget is not None and arm.budget < horizon * worth:
            ratio = arm.budget / worth
            in_full = int(ratio.numerator // ratio.denominator)
            last, _ = arm.charge(in_full * worth, win)
        thetas = Thetas(arm.prior)
        return cls(arm, np.array(columns), thetas, to_float(worth), in_full, to_float(last))

    def pays(self, wins: Array) -> Array:
        """What a success pays after so many others."""
        return np.where(wins < self.in_full, self.worth, self.last * (wins == self.in_full))

    def near_the_budget(self, wins: Array, losses: Array, pending: Array, payment: Array) -> Array:
        """The expected payment, given what it would be with no budget. All arrays are flat.

        The chance of m more successes among n plays is at most C(n, m) times that of m in a row.
        """
        room, before = self.in_full - wins, self.thetas.log_chance(wins, losses)
        risk = _log_ways(pending, room) + self.thetas.log_chance(wins + room + 1, losses) - before
        if (at := np.flatnonzero(np.exp(risk) * self.worth > NEGLIGIBLE * payment)).size:
            more = np.arange(room[at].max() + 1)
            wins, losses, pending, before = (x[at, None] for x in (wins, losses, pending, before))
            some = np.minimum(more, pending)
            ending = self.thetas.log_chance(wins + some + 1, losses + pending - some) - before
            chances = np.exp(_log_ways(pending, some) + ending) * (more <= pending)
            payment[at] = (chances * self.pays(wins + more)).sum(axis=1)
        return payment


def _log_ways(count: Array, chosen: Array) -> Array:
    return gammaln(count + 1) - gammaln(chosen + 1) - gammaln(count - chosen + 1)


class BinaryArms:
    """The arms of an instance, as arrays. Mixtures and budgets in reach are taken kind by kind."""

    def __init__(self, instance: Instance) -> None:
        require_lattices(instance)
        columns: defaultdict[Arm, list[int]] = defaultdict(list)
        for column, arm in enumerate(instance.arms):
            columns[arm].append(column)
        self.instance = instance
        self.kinds = [BinaryKind.of(arm, own, instance.horizon) for arm, own in columns.items()]
        self._order = np.argsort(np.concatenate([kind.columns for kind in self.kinds]))
        self.kind_of = self._each(range(len(self.kinds)))
        self._mixed = [kind for kind in self.kinds if len(kind.thetas.parts) > 1]
        _, self._a, self._b, known = map(
            self._each, zip(*(kind.thetas.parts[0] for kind in self.kinds), strict=True)
        )
        self._learns = None if not known.any() else ~known
        self._worth = self._each(kind.worth for kind in self.kinds)
        self._in_full = self._each(kind.in_full for kind in self.kinds)
        self._paying = self._each(kind.in_full + bool(kind.last) for kind in self.kinds)
        self._has_budgets = self._in_full.min() < instance.horizon
        self.unit = self._largest_reward() or 1.0

    def _each(self, of_kinds: Iterable[object]) -> Array:
        return np.repeat(list(of_kinds), [len(kind.columns) for kind in self.kinds])[self._order]

    def _largest_reward(self) -> float:
        """The most that a play can expect, which it does after nothing but successes."""
        rewards = []
        for kind in self.kinds:
            wins = np.clip([0, kind.in_full - 1, kind.in_full], 0, self.instance.horizon - 1)
            wins = wins[kind.thetas.log_chance(wins, 0) > -np.inf]
            rewards += list(kind.thetas.mean(wins, 0) * kind.pays(wins))
        return float(max(rewards))

    def joined(self, of_kinds: Iterable[Array]) -> Array:
        """One array by run and arm, from one by run and copy for each kind."""
        return np.concatenate(list(of_kinds), axis=1)[:, self._order]

    def rounded(self, rewards: Array) -> Array:
        return (rewards / self.unit).round(DECIMALS)

    def outlook(self, step: int, wins: Array, losses: Array, pending: Array) -> Outlook:
        a, b = self._parameters(wins, losses)
        chance = a / (a + b)
        for kind in self._mixed:
            own = kind.columns
            chance[:, own] = kind.thetas.mean(wins[:, own], losses[:, own])
        payment = chance * self._worth
        if self._has_budgets:
            payment *= wins < self._paying
            runs, arms = np.nonzero((wins + pending >= self._in_full) & (payment > 0))
            for number in set(self.kind_of[arms].tolist()):
                own = self.kind_of[arms] == number
                at = runs[own], arms[own]
                known = wins[at], losses[at], pending[at], payment[at]
                payment[at] = self.kinds[number].near_the_budget(*known)
        return Outlook(step, wins, losses, pending, chance, payment)

    def _parameters(self, wins: Array, losses: Array) -> tuple[Array, Array]:
        """Those of each Beta posterior, or for a known θ, θ and 1 − θ."""
        if self._learns is not None:
            wins, losses = wins * self._learns, losses * self._learns
        return self._a + wins, self._b + losses

    def draw(self, outlook: Outlook, random: np.random.Generator) -> Array:
        """A θ from each posterior."""
        wins, losses = outlook.wins, outlook.losses
        if self._mixed:
            return self.joined(
                kind.thetas.draw(wins[:, kind.columns], losses[:, kind.columns], random)
                for kind in self.kinds
            )
        a, b = self._parameters(wins, losses)
        if self._learns is None:
            return random.beta(a, b)
        a[:, self._learns] = random.beta(a[:, self._learns], b[:, self._learns])
        return a


class TabulatedArms(BinaryArms):
    """The same arms with their lattices. A step costs the square of the pending plays."""

    def __init__(self, instance: Instance, lattices: Iterable[Lattice]) -> None:
        self.lattices = list(lattices)
        super().__init__(instance)

    def outlook(self, step: int, wins: Array, losses: Array, pending: Array) -> Outlook:
        counts = wins + losses, wins, pending
        spreads = [
            PendingBeliefs(lattice, *(part[:, kind.columns] for part in counts))
            for lattice, kind in zip(self.lattices, self.kinds, strict=True)
        ]
        chance = self.joined(each.lattice.chance[each.belief] for each in spreads)
        payment = self.joined(each.mean(each.lattice.reward.take) for each in spreads)
        return Outlook(step, wins, losses, pending, chance, payment, spreads)
