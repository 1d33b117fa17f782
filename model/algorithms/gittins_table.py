"""The finite-horizon Gittins index of any Beta(a, b) arm, from one table that is filled on demand.

The table has an entry wherever a, b and the plays after the first are powers of two. Each entry
comes from a dynamic program of fixed size, so that a million plays cost no more than a hundred.
Only +, −, ×, ÷ and √ are used, which IEEE 754 rounds alike on every machine. That is why a 32nd
root stands wherever a logarithm would.
"""

from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from banditproof.model.planners.lattices.lattice import Array

LOOKS = 32
"""The times at which the program may stop playing, after the first."""

POINTS = 48
"""The counts of successes at which it keeps a value, at each look."""

BISECTIONS, REFINEMENTS = 5, 3

_LEAST, _SIDE, _BLOCK = -24, 64, 4
"""The first exponent of the table, its entries on each axis, and those filled at once."""


def beta_index(a: Array, b: Array, plays: Array) -> Array:
    """The best reward per play from at most `plays` plays, by a rule that stops when it likes."""
    axes = [_cell(x) for x in (a, b, np.maximum(plays - 1, 1))]
    corner = (axes[0][0] * _SIDE + axes[1][0]) * _SIDE + axes[2][0]
    values = _entries(_CORNERS[:, None] + corner)
    for _, share in axes:
        low, high = values[: len(values) // 2], values[len(values) // 2 :]
        values = low + share * (high - low)
    mean, lift = a / (a + b), values[0]
    for _ in range(5):
        lift = lift * lift
    return _lifted(mean, (plays > 1) * lift * mean / (a + b + 1))


def two_points(variance: Array, third: Array) -> tuple[Array, Array]:
    """How far below and above its mean a two-valued variable lies, given these central moments."""
    tilt = third / np.maximum(2 * variance, 1e-300)
    far = np.sqrt(variance + tilt * tilt) + np.abs(tilt) + 1e-150
    near = variance / far
    return np.where(tilt > 0, near, far), np.where(tilt > 0, far, near)


def _root(x: Array) -> Array:
    for _ in range(5):
        x = np.sqrt(x)
    return x


def _lifted(mean: Array, lift: Array) -> Array:
    """The index whose *lift*, (index − mean) / (1 − index), is given. Lifts are near power laws."""
    return (mean + lift) / (1 + lift)


_CORNERS = np.array([(i * _SIDE + j) * _SIDE + k for i, j, k in product((0, 1), repeat=3)])
_ROOT_OF_TWO = _root(2.0)


def _cell(x: Array) -> tuple[Array, Array]:
    """The entry at or below x on its axis, and how far x lies towards the next."""
    half, exponent = np.frexp(np.minimum(np.maximum(x, 2.0**_LEAST), 2.0 ** (_LEAST + _SIDE - 2)))
    return exponent - 1 - _LEAST, (_root(2 * half) - 1) / (_ROOT_OF_TWO - 1)


@cache
def _table() -> Array:
    return np.zeros((_SIDE,) * 3)


def _entries(places: Array) -> Array:
    table = _table()
    while not (found := table.take(places)).all():
        missing = np.unravel_index(places[found == 0][0], table.shape)
        block = [range(i - i % _BLOCK, i - i % _BLOCK + _BLOCK) for i in missing]
        where = np.array(list(product(*block))).T
        a, b, later = np.ldexp(1.0, where + _LEAST)[..., None]
        table[tuple(where)] = _root(_lift(a, b, later + 1) * (a + b + 1) * (a + b) / a)[:, 0]
    return found


def _lift(a: Array, b: Array, plays: Array) -> Array:
    """Bisect between the lifts of two plays and of an arm that one play reveals, then use Newton.

    The best rule against any rate earns some reward per play, and the index is at least that.
    """
    mean, looks = a / (a + b), _looks(a + b, plays)
    low, high = mean / (a + b + 1 + mean * (a + b)), mean * (plays - 1)
    for attempt in range(BISECTIONS + REFINEMENTS):
        tried = np.sqrt(low * high) if attempt < BISECTIONS else low
        rate = _lifted(mean, tried)
        profit, made = _against(rate, a, b, looks)
        bonus = (rate - mean) + profit / made
        high = np.where(profit < 0, tried, high)
        low = np.clip(bonus / np.maximum(b / (a + b) - bonus, 1e-300), low, high)
    return low


def _looks(weight: Array, plays: Array) -> list[Array]:
    """The plays made by each look. They grow by a constant factor, and by one at the least."""
    last = np.minimum(plays, np.ceil(1024 * (weight + 1)))
    target = np.maximum(np.minimum(weight, plays) / 256, 1)
    factor, looks = _root(last / target), [np.zeros_like(plays)]
    for _ in range(LOOKS + 1):
        looks.append(np.minimum(np.maximum(np.rint(target), looks[-1] + 1), plays))
        target = target * factor
    return [*looks, plays]


class _Grid(NamedTuple):
    """Evenly spaced counts of successes, about the count at which a rate would break even."""

    least: Array
    gap: Array

    @classmethod
    def around(cls, rate: Array, made: Array) -> "_Grid":
        reach = 3.5 * np.sqrt(rate * (1 - rate) * made) + 2
        least = np.maximum(np.floor(rate * made - reach), 0)
        gap = np.maximum(np.minimum(rate * made + reach, made) - least, 1) / (POINTS - 1)
        return cls(least, np.where(gap < 1, 1 / np.floor(1 / np.minimum(gap, 1)), gap))

    def read(self, values: Array, wins: Array) -> Array:
        """Profit and plays between the points. Past the last, only the profit goes on rising."""
        place = np.maximum((wins - self.least) / self.gap, 0)
        below = np.minimum(place, POINTS - 2).astype(np.intp)
        share, at = place - below, below + POINTS * np.arange(len(wins))[:, None]
        flat = values.reshape(2, -1)
        low = flat.take(at, axis=1)
        rise = flat.take(at + 1, axis=1) - low
        rise[0] *= share
        rise[1] *= np.minimum(share, 1)
        return low + rise


def _against(rate: Array, a: Array, b: Array, looks: list[Array]) -> Array:
    """The profit over a known arm of this rate, and the plays, of the best rule that plays once.

    The successes between two looks are replaced by two values with the same first three moments,
    which is exact for a single play.
    """
    values, later = np.zeros((2, len(a), POINTS)), _Grid.around(rate, looks[-1])
    for made, then in reversed(list(pairwise(looks))):
        grid, batch, weight = _Grid.around(rate, made), then - made, a + b + made
        wins = np.minimum(grid.least + grid.gap * np.arange(POINTS), made)
        mean = (a + wins) / weight
        variance = mean * (1 - mean) * (batch * (weight + batch) / (weight + 1))
        skew = (1 - 2 * mean) * ((weight + 2 * batch) / (weight + 2))
        down, up = two_points(variance, variance * skew)
        centre = wins + batch * mean
        worse, better = later.read(values, centre - down), later.read(values, centre + up)
        values = worse + down / (down + up) * (better - worse)
        values[0] += batch * (mean - rate)
        values[1] += batch
        values *= (values[0] > 0) | (made == 0)
        later = grid
    return values[:, :, :1]
