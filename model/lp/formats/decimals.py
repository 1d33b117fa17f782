"""Restate a program in finite decimals, which every reader takes, without rounding any number."""

from collections import defaultdict

from gmpy2 import lcm, mpz, remove

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.program import Column, LinearProgram, Row

LARGEST_FACTOR = 1000
"""A row's factor is divided by powers of 10 until it is below this, to keep the row's scale."""


def divisor(number: Rational | None) -> int:
    """The least whole number whose product with this one is a finite decimal."""
    bottom = mpz(1 if number is None else int(number.denominator))
    return int(remove(remove(bottom, 2)[0], 5)[0])


def in_decimals(program: LinearProgram) -> LinearProgram:
    """It has the same optimum at the same values of the old columns. New rows and columns are last.

    A row such as x/3 = 1 is multiplied out. A bound such as x ≤ 1/3 becomes a row. The costs that
    share a divisor, such as x/3 + 2y/3, become one new column, which a new row defines.
    """
    columns, rows = [], list(program.rows)
    parts = defaultdict[int, dict[int, Rational]](dict)
    for j, column in enumerate(program.columns):
        cost, lower, upper = column.cost, column.lower, column.upper
        if divisor(cost) > 1:
            parts[divisor(cost)][j], cost = cost, ZERO
        if divisor(lower) > 1 or divisor(upper) > 1:
            rows.append(Row(f"{column.name}_bounds", {j: ONE}, lower=lower, upper=upper))
            lower, upper = _floor(lower), None if upper is None else -(_floor(-upper) or ZERO)
        columns.append(Column(column.name, cost, lower=lower, upper=upper))
    own = divisor(program.constant)
    for shared in sorted({own, *parts} - {1}):
        name, side = f"cost_over_{shared}", -program.constant if shared == own else ZERO
        rows.append(Row(name, parts[shared] | {len(columns): -ONE}, lower=side, upper=side))
        columns.append(Column(name, 1, lower=None))
    constant = program.constant if own == 1 else ZERO
    return LinearProgram(columns, map(_scaled, rows), maximize=program.maximize, constant=constant)


def _floor(number: Rational | None) -> Rational | None:
    return None if number is None else ONE * int(number.numerator // number.denominator)


def _scaled(row: Row) -> Row:
    factor = ONE * int(lcm(*map(divisor, [row.lower, row.upper, *(a for _, a in row.terms)])))
    if factor == 1:
        return row
    while factor >= LARGEST_FACTOR:
        factor /= 10
    lower, upper = (None if end is None else end * factor for end in (row.lower, row.upper))
    return Row(row.name, {j: a * factor for j, a in row.terms}, lower=lower, upper=upper)
