"""Telling a row of totals, in a table of arms, from an arm."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

from banditproof.model.exact import Rational

_SUMMARY = re.compile(
    r"(?i)((grand |sub)?totals?( results?)?|sum|summe|gesamt(ergebnis)?|average|avg|mean)[.:]?"
)
_LIKE_A_TOTAL = re.compile(
    r"(?i)\b((sub)?tota+l\w{0,2}|sum|all|overall|combined|pooled|aggregated?|both)\b"
)
_SUBTOTAL = re.compile(r"(?i)\b(sub)?tota+l[ei]?\b")
_SERIAL = re.compile(r"[0-9]+|(?<![A-Za-z])[A-Za-z](?![A-Za-z])")

_RARE, _VERY_RARE = 20, 1000
"""The odds against chance at which a sum counts as a total: under a name, and under none."""


class ArmRow(NamedTuple):
    """A row that was read as `copies` arms with the prior Beta(a, b)."""

    line: int
    name: str
    words: list[str]
    """The name, and any notes."""
    a: Rational
    b: Rational
    copies: int


def totals(rows: Sequence[ArmRow]) -> Iterator[ArmRow]:
    """The rows that are named as totals, or that sum other rows and show another sign of it."""
    unlabelled = sum(not row.words for row in rows)
    sums = _sums_of_the_others(rows)
    for place, row in enumerate(rows):
        is_odd = any(map(_LIKE_A_TOTAL.search, row.words)) if row.words else unlabelled == 1
        is_at_an_end = place in (0, len(rows) - 1)
        if (
            any(map(_SUMMARY.fullmatch, row.words))
            or (place in sums and (is_odd or (is_at_an_end and _is_no_accident(row, rows))))
            or (any(map(_SUBTOTAL.search, row.words)) and _sums_some_above(row, rows[:place]))
        ):
            yield row


def _sums_of_the_others(rows: Sequence[ArmRow]) -> set[int]:
    """The places of rows that sum two or more arms, with or without regard to their counts."""
    places = set()
    for counts in _weightings(rows):
        a = sum(n * row.a for n, row in zip(counts, rows, strict=True))
        b = sum(n * row.b for n, row in zip(counts, rows, strict=True))
        arms = sum(counts)
        for place, (n, row) in enumerate(zip(counts, rows, strict=True)):
            if arms - n >= 2 and ((n + 1) * row.a, (n + 1) * row.b) == (a, b):
                places.add(place)
    return places


def _sums_some_above(row: ArmRow, above: Sequence[ArmRow]) -> bool:
    upwards = above[::-1]
    for counts in _weightings(upwards):
        a = accumulate(n * other.a for n, other in zip(counts, upwards, strict=True))
        b = accumulate(n * other.b for n, other in zip(counts, upwards, strict=True))
        if (row.a, row.b) in zip(a, b, strict=True):
            return True
    return False


def _weightings(rows: Sequence[ArmRow]) -> set[tuple[int, ...]]:
    return {(1,) * len(rows), tuple(row.copies for row in rows)}


def _is_no_accident(total: ArmRow, rows: Sequence[ArmRow]) -> bool:
    """Small priors often add up by chance, as Beta(1, 1), Beta(2, 2) and Beta(3, 3) do."""
    if not total.name:
        return _odds_against_chance(total, rows) >= _VERY_RARE
    if len({_SERIAL.sub("#", row.name) for row in rows}) == 1:  # as in A, B, C, or arm 1, arm 2
        return False
    return (
        len(rows) > 4
        or 2 * total.copies == sum(row.copies for row in rows)
        or _odds_against_chance(total, rows) >= _RARE
    )


def _odds_against_chance(total: ArmRow, rows: Sequence[ArmRow]) -> int:
    """How many priors up to this one could be written in the table's own unit.

    If all the priors have one mean, then b adds up whenever a does, and only one of them counts.
    """
    numbers = [number for row in rows for number in (row.a, row.b)]
    scale = lcm(*(number.denominator for number in numbers))
    unit = gcd(*(number.numerator for number in numbers))
    a, b = ((number * scale / unit).numerator for number in (total.a, total.b))
    return min(a, b) if all(row.a * b == row.b * a for row in rows) else a * b
