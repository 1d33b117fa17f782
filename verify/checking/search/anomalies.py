"""Pick the sizes at which a series of probes looks wrong. These floats only propose runs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

_Series = Any
_Ranked = Iterator[tuple[int, int]]
"""Pairs of a rank and a place in the series. Rank 0 is the most suspicious."""

_TINY, _FEW, _LONGEST_PERIOD, _MOST_SERIES = 1e-7, 24, 1024, 12


def anomalies(sizes: Sequence[int], rows: Sequence[list[float]]) -> dict[int, int]:
    """A rank for the place of each suspicious row. `sizes` are the values of T, or of δ."""
    ranks: dict[int, int] = {}
    forms = defaultdict[int, list[int]](list)
    for place, row in enumerate(rows):
        forms[len(row)].append(place)
    forms.pop(0, None)
    for places in list(forms.values())[:_FEW]:
        ranks[places[0]] = 0
        if len(places) <= _FEW or len(rows[places[0]]) < 3:
            ranks |= dict.fromkeys(places[1:_FEW], 1)
            continue
        table = np.array([rows[place] for place in places], dtype=float)
        with np.errstate(all="ignore"):
            for rank, at in _in_table(np.array(sizes, dtype=float)[places], table):
                ranks[places[at]] = min(rank, ranks.get(places[at], rank))
    return ranks


def _in_table(size: _Series, table: _Series) -> _Ranked:
    columns = np.nan_to_num(table, posinf=2.0**62, neginf=-(2.0**62)).T
    horizon, reward, plays = columns[:3]
    references = _distinct([size, reward * size, plays * size, horizon])
    for series in _distinct([*columns, reward * size])[:_MOST_SERIES]:
        yield from _breaks(series, size)
        for reference in references:
            yield from _extremes(series - reference, 0)
            yield from _crossings(series - reference)
        centred = size - size.mean()
        slope = (centred * series).sum() / (centred * centred).sum()
        yield from _extremes(series - slope * size, 1)
        yield from _extremes(series / np.maximum(size, 1), 1)


def _distinct(columns: list[_Series]) -> list[_Series]:
    return list({c.tobytes(): c for c in columns if c.min() < c.max()}.values())


def _extremes(series: _Series, rank: int) -> _Ranked:
    """An extreme at the far end shows only a trend, which the longest runs try anyway."""
    for worse, signed in enumerate((series, -series)):
        at = int(np.argmax(signed <= signed.min() + _TINY))
        yield 3 if at > 0.98 * len(series) else rank + worse, at


def _crossings(gap: _Series) -> _Ranked:
    """Where a number first falls short of its reference or passes it, give or take one."""
    for level in 0, -1, 1:
        for beyond in gap < level - _TINY, gap > level + _TINY:
            turns = np.flatnonzero(beyond[1:] & ~beyond[:-1]) + 1
            yield from ((0, int(at)) for at in turns[:1])
            yield from ((1, int(at)) for at in turns[turns > 64][:2])


def _breaks(series: _Series, size: _Series) -> _Ranked:
    """Steps against the trend, breaks in a period, and jumps. Both sides of each are suspects."""
    steps, adjacent = np.round(np.diff(series), 7), np.diff(size) == np.diff(size).min()
    found: list[tuple[int, _Series]]
    found = [(0, np.flatnonzero(way)) for way in (steps < 0, steps > 0) if way.sum() <= 4]
    head = steps[: min(3 * _LONGEST_PERIOD, len(steps) // 5)]
    for period in range(1, len(head) // 3 + 1):
        if np.array_equal(head[period:], head[:-period]):
            broken = (steps[period:] != steps[:-period]) & adjacent[period:] & adjacent[:-period]
            found.append((0, np.flatnonzero(broken)[:2] + period))
            break
    values, counts = np.unique(steps[adjacent], return_counts=True)
    if len(rare := values[counts <= _FEW]) <= 2 * _FEW:
        found.append((1, np.flatnonzero(np.isin(steps, rare) & adjacent)[:_FEW]))
    bends = np.abs(np.diff(steps)) * (adjacent[1:] & adjacent[:-1])
    found.append((2, np.array([np.argmax(bends)])))
    found.append((3, np.flatnonzero((steps != 0) & adjacent)[:400] if 0 in values else []))
    for rank, places in found:
        for at in places:
            yield from ((rank, int(at)), (rank, int(at) + 1))
