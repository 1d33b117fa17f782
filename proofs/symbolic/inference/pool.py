"""Every simple clause that is true of the states seen so far at one location.

A clause is an equation of the states' affine hull, or a bound on a sum of at most three features.
It is stated of all states, or of those in which one or two predicates have given values.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product
from math import gcd
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from banditproof.proofs.symbolic.inference.counters import LARGEST_CONSTANT
from banditproof.proofs.symbolic.inference.features import Features
from banditproof.proofs.symbolic.inference.worlds import spread_out
from banditproof.proofs.symbolic.logic.terms import Formula, some, term

Context: TypeAlias = tuple[tuple[int, bool], ...]
Row: TypeAlias = tuple[int, ...]
"""A coefficient for each feature, and then a constant."""

COST_OF_A_PREDICATE = 1.6


class Valuation(NamedTuple):
    numbers: tuple[int, ...]
    truths: tuple[bool, ...]


class Candidate(NamedTuple):
    context: Context
    row: Row
    is_equation: bool

    def holds(self, state: Valuation) -> bool:
        value = _dot(self.row, state.numbers)
        applies = all(state.truths[place] is truth for place, truth in self.context)
        return not applies or (value == 0 if self.is_equation else value >= 0)

    @property
    def cost(self) -> float:
        size = sum(1 + (abs(a) > 1) / 2 + (abs(a) > 4) for a in self.row[:-1] if a)
        size += min(abs(self.row[-1]), 3) / 10
        return COST_OF_A_PREDICATE * len(self.context) + (0.6 * size if self.is_equation else size)


def _dot(row: Row, numbers: Sequence[int]) -> int:
    return sum(map(int.__mul__, row, numbers)) + row[-1]


def _is_plausible(equation: Row) -> bool:
    """A few states lie on many long equations by chance, and a solver finds those very hard."""
    sizes = sorted(abs(a) for a in equation[:-1] if a)
    is_plain = len(sizes) <= 6 and sum(size > 2 for size in sizes) <= 1
    return is_plain and (len(sizes) <= 2 or abs(equation[-1]) <= 12)


def _array(rows: Any) -> Any:
    """Exact at any size."""
    array = np.array(rows, dtype=object)
    return array.astype(np.int64) if not array.size or abs(array).max() < 2**28 else array


@cache
def _sums(places: tuple[int, ...], width: int, apart: frozenset[tuple[int, ...]]) -> Any:
    """Each sum, as three places in the features, then their negatives, and then a 0."""
    sums = [
        [place + width * sign for place, sign in zip(chosen, signs, strict=True)]
        + [2 * width] * (3 - size)
        for size in (1, 2, 3)
        for chosen in sorted(combinations(places, size), key=max)
        if apart.isdisjoint(combinations(chosen, 2))
        for signs in product((0, 1), repeat=size)
    ]
    return np.array(sums).T


class Pool:
    def __init__(self, features: Features, states: Sequence[Valuation]) -> None:
        self.features, self._width = features, len(features.terms)
        columns = [tuple(state.numbers[k] for state in states) for k in range(self._width)]
        firsts = (columns.index(c) for c in columns) if len(states) > 20 else ()
        self._repeats = {k: first for k, first in enumerate(firsts) if first < k}
        """For a feature that has always equalled an earlier one, the place of that one."""
        places = {each: k for k, each in enumerate(features.terms) if k not in self._repeats}
        pairs = (pair for pair in features.apart if places.keys() >= {*pair})
        apart = frozenset(tuple(sorted(map(places.__getitem__, pair))) for pair in pairs)
        self._sums = _sums(tuple(places.values()), self._width, apart)
        self._states: dict[tuple[bool, ...], list[Row]] = {}
        for state in dict.fromkeys(states):
            self._states.setdefault(state.truths, []).append(state.numbers)
        self._least = {
            truths: self._values(spread_out(rows, 400)).min(axis=0)
            for truths, rows in self._states.items()
        }
        self._bounds: dict[Context, Any] = {}
        self._hulls: dict[Context, list[Row]] = {}

    def _values(self, rows: Sequence[Row]) -> Any:
        array = _array(rows)
        signed = np.hstack([array, -array, 0 * array[:, :1]])
        first, second, third = self._sums
        sums = signed[:, first] + signed[:, second] + signed[:, third]
        return np.clip(sums, -LARGEST_CONSTANT - 1, LARGEST_CONSTANT + 1).astype(np.int8)

    def add(self, state: Valuation) -> None:
        (values,) = self._values([state.numbers])
        self._states.setdefault(state.truths, []).append(state.numbers)
        self._least[state.truths] = np.minimum(self._least.get(state.truths, values), values)
        for context in _contexts(state.truths):
            self._bounds.pop(context, None)
            if context in self._hulls:
                self._hulls[context] = _widened(self._hulls[context], state.numbers)

    def equations(self) -> Iterator[Candidate]:
        """Those of all the states, and each repeat that only their long ones imply."""
        rows = [*self._hull(())]
        short = [row for row in rows if sum(map(bool, row[:-1])) <= 2]
        for k, first in self._repeats.items():
            if not any(row[k] for row in short):
                rows.append(tuple((i == first) - (i == k) for i in range(self._width + 1)))
        return (Candidate((), row, True) for row in rows)

    def excluding(self, state: Valuation) -> Candidate | None:
        """The simplest clause that is false of this state."""
        (values,), best = self._values([state.numbers]), None
        for context in _contexts(state.truths):
            if best is not None and best.cost <= COST_OF_A_PREDICATE * len(context):
                break
            for found in self._broken(context, state, values):
                best = found if best is None or found.cost < best.cost else best
        return best

    def _broken(self, context: Context, state: Valuation, values: Any) -> Iterator[Candidate]:
        if not (groups := self._groups(context)):
            yield Candidate(context, (0,) * self._width + (-1,), False)
            return
        equations = (row for row in self._hull(context) if _dot(row, state.numbers))
        yield from (Candidate(context, row, True) for row in equations if _is_plausible(row))
        if context not in self._bounds:
            least = np.minimum.reduce([self._least[truths] for truths in groups])
            self._bounds[context] = np.minimum(least, LARGEST_CONSTANT)
        bounds = self._bounds[context]
        for place in np.flatnonzero(values < bounds)[:6].tolist():
            row = [0] * (self._width + 1)
            for index in self._sums[:, place].tolist():
                row[index % self._width] += (index < self._width) - (
                    self._width <= index < 2 * self._width
                )
            row[-1] = -int(bounds[place])
            yield Candidate(context, tuple(row), False)

    def _groups(self, context: Context) -> list[tuple[bool, ...]]:
        return [t for t in self._states if all(t[place] is truth for place, truth in context)]

    def _hull(self, context: Context) -> list[Row]:
        if context not in self._hulls:
            states = [row for truths in self._groups(context) for row in self._states[truths]]
            array, size = _array([(*row, 1) for row in states]), self._width + 1
            hull = [tuple(int(i == k) for i in range(size)) for k in reversed(range(size))]
            while hull and len(off := np.flatnonzero((array @ _array(hull).T != 0).any(axis=1))):
                hull = _widened(hull, states[off[len(off) // 2]])
            self._hulls[context] = hull
        return self._hulls[context]

    def formula(self, candidate: Candidate) -> Formula:
        parts = zip(candidate.row, self.features.terms, strict=False)
        value = sum((a * each for a, each in parts if a), term(candidate.row[-1]))
        tests = self.features.predicates
        unless = (~tests[place] if truth else tests[place] for place, truth in candidate.context)
        return some([*unless, value.equals(0) if candidate.is_equation else value >= 0])


@cache
def _contexts(truths: tuple[bool, ...]) -> list[Context]:
    return [each for size in range(3) for each in combinations(enumerate(truths), size)]


def _widened(hull: list[Row], numbers: Sequence[int]) -> list[Row]:
    """The equations that also hold of one more state. The shortest that fails is given up."""
    residues = [_dot(row, numbers) for row in hull]
    failing = [k for k, residue in enumerate(residues) if residue]
    if not failing:
        return hull
    pivot = min(failing, key=lambda k: (sum(map(bool, hull[k][:-1])), abs(residues[k]), -k))
    rows = (
        [a * residues[pivot] - b * residue for a, b in zip(row, hull[pivot], strict=True)]
        for k, (row, residue) in enumerate(zip(hull, residues, strict=True))
        if k != pivot
    )
    return _shortened([_reduced(row) for row in rows])


def _reduced(row: Sequence[int]) -> Row:
    common = gcd(*row) * (1 if next(filter(None, row)) > 0 else -1)
    return tuple(a // common for a in row)


def _shortened(hull: list[Row]) -> list[Row]:
    """Use each equation of one or two features to take the later of them out of the others."""
    for k in range(len(hull)):
        places = [i for i, a in enumerate(hull[k][:-1]) if a]
        for j in range(len(hull)) if 0 < len(places) <= 2 else ():
            if j != k and (a := hull[j][places[-1]]):
                b = hull[k][places[-1]]
                hull[j] = _reduced([x * b - y * a for x, y in zip(hull[j], hull[k], strict=True)])
    return hull
