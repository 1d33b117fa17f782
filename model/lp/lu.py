"""Sparse LU in exact rationals, for a matrix that may be singular or not square.

Rows and columns with one entry go first, and cost no arithmetic. In an LP's basis that is most of
them. What remains is eliminated by Markowitz's rule, unless it fills in: the entries then grow to
thousands of digits, and `lifting` is far quicker.
"""

from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import TYPE_CHECKING, NamedTuple

from banditproof.model.exact import ZERO, Rational
from banditproof.model.lp.sparse import Matrix, StalledError, Vector

if TYPE_CHECKING:
    from banditproof.model.lp.lifting import Lifter

PATIENCE = 150_000
"""The work on the core, in updates of small entries, after which lifting is tried."""


class _Pivot(NamedTuple):
    row: int
    column: int
    value: Rational
    across: Vector
    """The rest of its row."""
    below: Vector
    """The multiple of its row that was taken from each other one."""


class _Elimination:
    def __init__(self, rows: Matrix, columns: Iterable[int]) -> None:
        self.rows, self.pivots, self.work = rows, list[_Pivot](), 0
        self.columns: dict[int, set[int]] = {column: set() for column in columns}
        for row, entries in rows.items():
            for column in entries:
                self.columns[column].add(row)

    def pivot(self, row: int, column: int) -> _Pivot:
        rows, columns = self.rows, self.columns
        across, others = rows.pop(row), columns.pop(column)
        value, below = across.pop(column), {}
        others.remove(row)
        for later in across:
            columns[later].remove(row)
        for other in others:
            entries = rows[other]
            below[other] = multiple = entries.pop(column) / value
            for later, a in across.items():
                if later not in entries:
                    entries[later] = -multiple * a
                    columns[later].add(other)
                elif entry := entries[later] - multiple * a:
                    entries[later] = entry
                else:
                    del entries[later]
                    columns[later].remove(other)
        if across and below:
            words = int(multiple.denominator).bit_length() >> 6
            self.work += len(across) * len(below) * (1 + words)
        self.pivots.append(_Pivot(row, column, value, across, below))
        return self.pivots[-1]

    def run(self, *, singletons_only: bool = False, patience: int | None = None) -> bool:
        """Whether it finished. Of the shortest row and column, it takes the one with less fill."""
        rows, columns = self.rows, self.columns
        by_row = [(len(entries), row) for row, entries in rows.items()]
        by_column = [(len(entries), column) for column, entries in columns.items()]
        heapify(by_row)
        heapify(by_column)
        while (column := _shortest(by_column, columns)) is not None:
            row = min(columns[column], key=lambda row: len(rows[row]))
            fill = (len(rows[row]) - 1) * (len(columns[column]) - 1)
            if fill and (other := _shortest(by_row, rows)) is not None:
                partner = min(rows[other], key=lambda column: len(columns[column]))
                if (less := (len(rows[other]) - 1) * (len(columns[partner]) - 1)) < fill:
                    row, column, fill = other, partner, less
            if (singletons_only and fill) or (patience is not None and self.work > patience):
                return False
            pivot = self.pivot(row, column)
            for column in pivot.across:
                heappush(by_column, (len(columns[column]), column))
            for row in pivot.below:
                heappush(by_row, (len(rows[row]), row))
        return True


def _shortest(heap: list[tuple[int, int]], lines: Mapping[int, set[int] | Vector]) -> int | None:
    """The shortest line that is not empty. Entries of the heap that are out of date are dropped."""
    while heap:
        length, line = heap[0]
        if length and line in lines and len(lines[line]) == length:
            return line
        heappop(heap)
    return None


class Factors:
    """The solves are with the matrix less its `spare_rows` and `spare_columns`. It is consumed."""

    def __init__(self, rows: Matrix, columns: Iterable[int], *, lift: bool = True) -> None:
        elimination = _Elimination(rows, columns)
        self._core: Lifter | None = None
        if not elimination.run(singletons_only=True):
            core = {row: dict(entries) for row, entries in elimination.rows.items()}
            core_columns, done = list(elimination.columns), len(elimination.pivots)
            if not elimination.run(patience=PATIENCE if lift else None):
                from banditproof.model.lp import lifting  # scipy is slow to import

                try:
                    self._core = lifting.Lifter(core, core_columns)
                except (StalledError, RuntimeError):  # it is not square, or is singular as floats
                    elimination.run()
                else:
                    del elimination.pivots[done:]
        self._pivots, lifted = elimination.pivots, self._core is not None
        self.spare_rows = [] if lifted else list(elimination.rows)
        self.spare_columns = [] if lifted else list(elimination.columns)

    def solve(self, sides: Vector) -> Vector:
        """The x, by column, for which the matrix times x is `sides`, by row. Zeros are left out."""
        sides = dict(sides)
        for row, _, _, _, below in self._pivots:
            if below and (side := sides.get(row)):
                for other, multiple in below.items():
                    sides[other] = sides.get(other, ZERO) - multiple * side
        x, scale = self._lifted(sides, transposed=False)
        for row, column, value, across, _ in reversed(self._pivots):
            side = sides.get(row, ZERO) * scale
            for later, a in across.items():
                if later in x:
                    side -= a * x[later]
            if side:
                x[column] = side / value
        return _divided(x, scale)

    def solve_transposed(self, sides: Vector) -> Vector:
        """The y, by row, for which y times the matrix is `sides`, by column."""
        sides, y = dict(sides), {}
        for row, column, value, across, _ in self._pivots:
            if side := sides.get(column):
                y[row] = share = side / value
                for later, a in across.items():
                    sides[later] = sides.get(later, ZERO) - a * share
        lifted, scale = self._lifted(sides, transposed=True)
        y = {row: share * scale for row, share in y.items()} | lifted
        for row, _, _, _, below in reversed(self._pivots):
            for other, multiple in below.items():
                if other in y:
                    y[row] = y.get(row, ZERO) - multiple * y[other]
        return _divided(y, scale)

    def _lifted(self, sides: Vector, *, transposed: bool) -> tuple[Vector, int]:
        return ({}, 1) if self._core is None else self._core.solve(sides, transposed=transposed)


def _divided(vector: Vector, scale: int) -> Vector:
    return vector if scale == 1 else {key: value / scale for key, value in vector.items()}
