"""Solve a square system exactly with a floating-point LU, some bits at a time (Wan's method).

Each round solves for the exact integer residual in floating point, keeps the leading bits, and
scales up what is left. Once enough bits are known, continued fractions give the rationals, which
are checked by multiplying them back. Its cost depends on the answer's length, and not on fill-in.
"""

from typing import Any

import numpy as np
from gmpy2 import f_mod_2exp, lcm, mpz
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from banditproof.model.exact import ONE, ZERO
from banditproof.model.lp.sparse import Matrix, StalledError, Vector

MOST_BITS = 40
"""The bits tried for in one round. An ill-conditioned system gets fewer."""

NARROW = 44
"""Where each row's entries add up to no more bits than this, a residual fits in a machine word."""

NOISE = 64
"""The last bits of an approximate solution, which are not relied on."""


class _Integers:
    """A sparse matrix of integers, by rows, none of which is empty."""

    def __init__(self, rows: list[list[tuple[int, int]]]) -> None:
        self.starts = np.cumsum([0, *map(len, rows[:-1])])
        self.columns = np.array([column for row in rows for column, _ in row])
        self.entries = np.array([entry for row in rows for _, entry in row], dtype=object)
        self.sizes = np.add.reduceat(np.abs(self.entries), self.starts)
        self.words: Any = None
        if self.sizes.max().bit_length() <= NARROW:
            ends = [*self.starts, len(self.columns)]
            self.words = csr_array(
                (self.entries.astype(np.int64).view(np.uint64), self.columns, ends)
            )
            self.sizes = self.sizes.astype(np.int64)

    def times(self, vector: Any) -> Any:
        """Exact for Python's integers. For machine words it is modulo 2^64, which is enough
        where the terms are large but all that is wanted is a small difference."""
        if vector.dtype != object:
            return (self.words @ vector.view(np.uint64)).view(np.int64)
        return np.add.reduceat(self.entries * vector[self.columns], self.starts)


class _LinearSystem:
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
        shares = (matrix.entries / matrix.sizes[rows].astype(object)).astype(float)
        self.lu = splu(csc_array((shares, (rows, matrix.columns)), shape=(size, size)))
        self.enough = 4 * sum(int(size).bit_length() for size in matrix.sizes) + 1024
        """Past Hadamard's bound, by a margin that the doubling of precision needs."""

    def solve(self, sides: Vector, likely: int) -> tuple[Vector, int]:
        """The solution as `Lifter.solve` gives it. `likely` is a guess at most of its denominator,
        and a good guess halves the bits that are needed."""
        pairs = zip(self.lines, self.scales, strict=True)
        scaled = [sides.get(line, ZERO) * scale for line, scale in pairs]
        common = lcm(*(side.denominator for side in scaled))
        target = np.array([int((side * common).numerator) for side in scaled], dtype=object)
        known, residual, bits = np.full(len(target), mpz(0), dtype=object), target, 0
        while bits <= self.enough + likely.bit_length():
            wanted = max(8 * NOISE, bits // 8, likely.bit_length() + 8 * NOISE - bits)
            digits, residual, gained = self._refine(residual, wanted)
            known, bits = (known << gained) + digits, bits + gained
            if denominator := _denominator(known, bits, likely):
                numerators = _numerators(known, bits, denominator)
                if (self.matrix.times(numerators) == target * denominator).all():
                    whole = zip(self.unknowns, numerators, strict=True)
                    return {j: ONE * n for j, n in whole if n}, denominator * common
        raise StalledError

    def _refine(self, residual: Any, wanted: int) -> tuple[Any, Any, int]:
        """Digits d and a new residual, with 2^gained × residual = matrix × d + the new one."""
        matrix, step = self.matrix, MOST_BITS
        parts: list[tuple[Any, int]] = []
        gained, size = 0, self._size(residual)
        while gained < wanted:
            excess = max(0, size - 2)  # a large right side is worked off before any bit is gained
            is_narrow = matrix.words is not None and not excess
            residual = residual.astype(np.int64 if is_narrow else object, copy=False)
            sizes = matrix.sizes if is_narrow else matrix.sizes.astype(object) << excess
            estimate = self.lu.solve((residual / sizes).astype(float))
            if not np.isfinite(estimate).all() or step < 2:
                raise StalledError
            shift, rounded = max(0, step - excess), np.rint(np.ldexp(estimate, step))
            if is_narrow and np.abs(rounded).max() < 2.0**62:
                digits = rounded.astype(np.int64)
            else:
                digits = np.array(list(map(int, rounded.tolist())), object) << max(0, excess - step)
                residual = residual.astype(object)
            after = (residual << shift) - matrix.times(digits)
            if (smaller := self._size(after)) > max(2, size + shift - step // 2):
                step -= 1 + step // 8
                continue
            residual, size, gained = after, smaller, gained + shift
            parts.append((digits.astype(object), shift))
        while len(parts) > 1:  # joined in pairs, since one at a time would be quadratic
            pairs = zip(parts[::2], parts[1::2], strict=False)
            joined = [((high << bits) + low, more + bits) for (high, more), (low, bits) in pairs]
            parts = joined + parts[2 * len(joined) :]
        return parts[0][0], residual, gained

    def _size(self, residual: Any) -> int:
        return int((np.abs(residual) // self.matrix.sizes).max()).bit_length()


def _denominator(known: Any, bits: int, likely: int) -> Any:
    """A multiple of `likely` that makes all of known/2^bits whole, or 0 if none is short enough."""
    denominator = mpz(likely)
    for value in known:
        noise = denominator.bit_length() + NOISE
        # Whether the product is whole shows in its leading bits.
        kept = min(bits, noise + NOISE)
        if _off_whole(value >> (bits - kept), denominator, kept).bit_length() > noise:
            factor = _convergent(_off_whole(value, denominator, bits), mpz(1) << bits, noise)
            if noise + 2 * factor.bit_length() + NOISE // 2 > bits:
                return 0
            denominator *= factor
    return denominator


def _off_whole(value: Any, denominator: Any, bits: int) -> Any:
    """How far denominator × value/2^bits is from a whole number, in units of 2^−bits."""
    half = mpz(1) << (bits - 1)
    return abs(f_mod_2exp(value * denominator + half, bits) - half)


def _numerators(known: Any, bits: int, denominator: Any) -> Any:
    kept = min(bits, denominator.bit_length() + 2 * NOISE)
    return ((known >> (bits - kept)) * denominator + (mpz(1) << (kept - 1))) >> kept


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
        self._systems = _LinearSystem(rows, columns), _LinearSystem(transposed, list(rows))
        self._likely = 1

    def solve(self, sides: Vector, *, transposed: bool) -> tuple[Vector, int]:
        """The solution times a number that makes it whole, and that number. To divide by it takes
        a long gcd for each entry, so the caller does so last."""
        whole, scale = self._systems[transposed].solve(sides, self._likely)
        if self._likely == 1:  # it is nearly the determinant, which both systems share
            self._likely = scale
        return whole, scale
