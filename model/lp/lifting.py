"""Solve a square system exactly with a floating-point LU, some bits at a time (Wan's method).

Each round solves for the exact integer residual in floating point, keeps the leading bits, and
scales up what is left. Once enough bits are known, continued fractions give the rationals, which
are checked by multiplying them back. Its cost depends on the answer's length, and not on fill-in.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from gmpy2 import lcm, mpz
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from banditproof.model.exact import ONE, ZERO
from banditproof.model.lp.sparse import Matrix, StalledError, Vector

MOST_BITS = 40
"""The bits tried for in one round. An ill-conditioned system gets fewer."""


class _Integers:
    """A sparse matrix of integers, by rows, none of which is empty."""

    def __init__(self, rows: list[list[tuple[int, int]]]) -> None:
        self.starts = np.cumsum([0, *map(len, rows[:-1])])
        self.columns = np.array([column for row in rows for column, _ in row])
        self.entries = np.array([entry for row in rows for _, entry in row], dtype=object)
        self.sizes = np.add.reduceat(np.abs(self.entries), self.starts)

    def times(self, vector: Any) -> Any:
        return np.add.reduceat(self.entries * vector[self.columns], self.starts)


class _System:
    def __init__(self, lines: Matrix, unknowns: list[int]) -> None:
        self.lines, self.unknowns = list(lines), unknowns
        place = {unknown: index for index, unknown in enumerate(unknowns)}
        self.scales = [int(lcm(*(int(a.denominator) for a in x.values()))) for x in lines.values()]
        self.matrix = _Integers(
            [
                [(place[unknown], int((a * scale).numerator)) for unknown, a in line.items()]
                for line, scale in zip(lines.values(), self.scales, strict=True)
            ]
        )
        matrix, size = self.matrix, len(unknowns)
        rows = np.repeat(np.arange(size), np.diff([*matrix.starts, len(matrix.columns)]))
        shares = (matrix.entries / matrix.sizes[rows]).astype(float)
        self.lu = splu(csc_array((shares, (rows, matrix.columns)), shape=(size, size)))
        self.enough = 4 * sum(int(size).bit_length() for size in matrix.sizes) + 1024
        """Past Hadamard's bound, by a margin that the doubling of precision needs."""

    def solve(self, sides: Vector) -> Vector:
        pairs = zip(self.lines, self.scales, strict=True)
        scaled = [sides.get(line, ZERO) * scale for line, scale in pairs]
        common = int(lcm(*(int(side.denominator) for side in scaled)))
        target = np.array([int((side * common).numerator) for side in scaled], dtype=object)
        known, residual, bits = np.zeros(len(target), dtype=object), target, 0
        while bits <= self.enough:
            digits, residual, gained = self._refine(residual, max(128, bits // 2))
            known, bits = (known << gained) + digits, bits + gained
            numerators, denominator = _reconstruct(known, bits)
            if denominator and (self.matrix.times(numerators) == target * denominator).all():
                unit = ONE / (int(denominator) * common)
                return {
                    j: unit * int(n) for j, n in zip(self.unknowns, numerators, strict=True) if n
                }
        raise StalledError

    def _refine(self, residual: Any, wanted: int) -> tuple[Any, Any, int]:
        """Digits d and a new residual, with 2^gained × residual = matrix × d + the new one."""
        matrix, step = self.matrix, MOST_BITS
        parts: list[tuple[Any, int]] = []
        gained, size = 0, self._size(residual)
        while gained < wanted:
            excess = max(0, size - 2)  # a large right side is worked off before any bit is gained
            estimate = self.lu.solve((residual / (matrix.sizes << excess)).astype(float))
            if not np.isfinite(estimate).all() or step < 2:
                raise StalledError
            shift = max(0, step - excess)
            digits = np.array(list(map(int, np.rint(np.ldexp(estimate, step)).tolist())), object)
            digits <<= max(0, excess - step)
            after = (residual << shift) - matrix.times(digits)
            if (smaller := self._size(after)) > max(2, size + shift - step // 2):
                step -= 1 + step // 8
                continue
            residual, size, gained = after, smaller, gained + shift
            parts.append((digits, shift))
        while len(parts) > 1:  # joined in pairs, since one at a time would be quadratic
            pairs = zip(parts[::2], parts[1::2], strict=False)
            joined = [((high << bits) + low, more + bits) for (high, more), (low, bits) in pairs]
            parts = joined + parts[2 * len(joined) :]
        return parts[0][0], residual, gained

    def _size(self, residual: Any) -> int:
        return int((np.abs(residual) // self.matrix.sizes).max()).bit_length()


def _reconstruct(known: Any, bits: int) -> tuple[Any, int]:
    """Numerators and one denominator for known/2^bits. The denominator is 0 if none is short."""
    denominator, half, slack = mpz(1), mpz(1) << (bits - 1), bits // 2 - 8
    for value in known:
        rest = (value * denominator + half) % (2 * half) - half
        if rest.bit_length() > denominator.bit_length() + 64:
            denominator *= _convergent(abs(rest), 2 * half, denominator.bit_length() + 64)
            if denominator.bit_length() > slack:
                return known, 0
    return (known * denominator + half) >> bits, denominator


def _convergent(numerator: Any, denominator: Any, noise: int) -> Any:
    """The least q for which q × the fraction is whole, up to q × 2^noise/denominator."""
    before, q = mpz(0), mpz(1)
    while numerator.bit_length() > q.bit_length() + noise:
        quotient, rest = divmod(denominator, numerator)
        denominator, numerator, before, q = numerator, rest, q, before + quotient * q
    return q


class Lifter:
    def __init__(self, rows: Matrix, columns: list[int]) -> None:
        transposed: Matrix = {column: {} for column in columns}
        for row, entries in rows.items():
            for column, entry in entries.items():
                transposed[column][row] = entry
        if len(rows) != len(columns) or not (all(rows.values()) and all(transposed.values())):
            raise StalledError
        self._systems = _System(rows, columns), _System(transposed, list(rows))

    def solve(self, sides: Vector, *, transposed: bool) -> Vector:
        return self._systems[transposed].solve(sides)


def lifter_for(rows: Matrix, columns: list[int]) -> Lifter | None:
    """None if the system is not square, or is singular in floating point."""
    with suppress(StalledError, RuntimeError):
        return Lifter(rows, columns)
    return None
