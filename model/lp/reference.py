"""The reference solver: a two-phase tableau simplex, written to be read and not to be fast.

Pivots are fraction-free (Edmonds): the tableau holds integers over one common denominator, and
each division is exact. Bland's rule picks them, so the method cannot cycle. It suits programs of
up to a few hundred rows. `sympy.solvers.simplex` is no substitute: in sympy 1.14 it can cycle, and
it mishandles negative lower bounds.
"""

from collections.abc import Iterable
from math import lcm
from typing import NamedTuple

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.certificate import (
    Certificate,
    Infeasible,
    Optimal,
    Unbounded,
    check_certificate,
)
from banditproof.model.lp.program import LinearProgram


def solve_reference(program: LinearProgram) -> Certificate:
    """Solve exactly. The certificate has passed `check_certificate` by the time it is returned."""
    certificate = _solve(program)
    check_certificate(program, certificate)
    return certificate


def _solve(program: LinearProgram) -> Certificate:
    form = _StandardForm(program)
    tableau = _Tableau(form)
    if not tableau.find_feasible_basis():
        return Infeasible(form.prices(tableau.slack_prices(_FEASIBILITY), ONE))
    escaping = tableau.improve(_OBJECTIVE)
    moved = form.displacement(tableau.basic_values(tableau.bounds))
    point = tuple(origin + move for origin, move in zip(form.origin, moved, strict=True))
    if escaping is not None:
        ray = {column: -rate for column, rate in tableau.basic_values(escaping).items()}
        return Unbounded(point, form.displacement({**ray, escaping: ONE}))
    duals = form.prices(tableau.slack_prices(_OBJECTIVE), ONE / form.gain_scale)
    return Optimal(program.objective(point), point, duals)


class _Inequality(NamedTuple):
    """`scale` times a row of the program, or a column's upper bound, as terms·z ≤ bound."""

    terms: dict[int, Rational]
    bound: Rational
    row: int | None
    scale: int


class _StandardForm:
    """Maximise gains·z where z ≥ 0 and each inequality holds, with whole numbers throughout.

    A column is its origin plus or minus one z, or the difference of two if it is free.
    """

    def __init__(self, program: LinearProgram) -> None:
        self.row_count = len(program.rows)
        self.origin: list[Rational] = []
        self.parts: list[dict[int, int]] = []
        self.width = 0
        for column in program.columns:
            lower, upper = column.lower, column.upper
            self.origin.append(next(x for x in (lower, upper, ZERO) if x is not None))
            signs = [1] if lower is not None else [-1] if upper is not None else [1, -1]
            self.parts.append(dict(enumerate(signs, self.width)))
            self.width += len(signs)
        self.inequalities: list[_Inequality] = []
        for index, row in enumerate(program.rows):
            self._require(row.terms, row.upper, 1, index)
            self._require(row.terms, row.lower, -1, index)
        for index, column in enumerate(program.columns):
            if column.lower is not None:
                self._require(((index, ONE),), column.upper, 1, None)
        costs = [column.cost for column in program.columns]
        self.gain_scale = (1 if program.maximize else -1) * _common_denominator(costs)
        self.gains = self._rewrite(enumerate(costs), self.gain_scale)

    def _require(
        self,
        terms: tuple[tuple[int, Rational], ...],
        end: Rational | None,
        sign: int,
        row: int | None,
    ) -> None:
        if end is not None:
            room = end - sum((a * self.origin[index] for index, a in terms), ZERO)
            scale = sign * _common_denominator([room, *(a for _, a in terms)])
            self.inequalities.append(
                _Inequality(self._rewrite(terms, scale), scale * room, row, scale)
            )

    def _rewrite(self, terms: Iterable[tuple[int, Rational]], scale: int) -> dict[int, Rational]:
        return {z: scale * sign * a for index, a in terms for z, sign in self.parts[index].items()}

    def displacement(self, values: dict[int, Rational]) -> tuple[Rational, ...]:
        """How far each column is from its origin, at these values of z."""
        return tuple(
            sum((sign * values.get(z, ZERO) for z, sign in parts.items()), ZERO)
            for parts in self.parts
        )

    def prices(self, slack_prices: list[Rational], factor: Rational) -> tuple[Rational, ...]:
        """A multiplier for each row of the program, from one for each inequality."""
        prices = [ZERO] * self.row_count
        for inequality, price in zip(self.inequalities, slack_prices, strict=True):
            if inequality.row is not None:
                prices[inequality.row] += factor * inequality.scale * price
        return tuple(prices)


def _common_denominator(numbers: Iterable[Rational]) -> int:
    return lcm(*(int(number.denominator) for number in numbers))


_OBJECTIVE, _FEASIBILITY, _FIRST_CONSTRAINT = 0, 1, 2
_ARTIFICIAL = -1


class _Tableau:
    """Rows: two objectives, then the inequalities. Columns: z, slacks, bounds, and one artificial.

    The artificial column is the last, which makes its index -1. Bland's rule therefore sends it out
    of the basis as soon as it can be zero, and phase two needs no pivot to clear it away.
    """

    def __init__(self, form: _StandardForm) -> None:
        from sympy import ZZ  # which is slow to import
        from sympy.polys.matrices import DomainMatrix

        self.slacks = range(form.width, form.width + len(form.inequalities))
        self.bounds = self.slacks.stop
        self.basis = dict(enumerate(self.slacks, _FIRST_CONSTRAINT))
        last = self.bounds + 1
        rows = [{z: -gain for z, gain in form.gains.items()}, {last: ONE}]
        for slack, (terms, bound, _, _) in zip(self.slacks, form.inequalities, strict=True):
            rows.append({**terms, slack: ONE, self.bounds: bound, last: -ONE})
        entries = {
            (i, j): ZZ(int(a.numerator)) for i, row in enumerate(rows) for j, a in row.items() if a
        }
        self.matrix = DomainMatrix.from_dok(entries, (len(rows), last + 1), ZZ)
        self.denominator = ZZ.one

    def value(self, row: int, column: int) -> Rational:
        return ONE * int(self.matrix[row, column].element) / int(self.denominator)

    def pivot(self, row: int, column: int) -> None:
        pivot = self.matrix[row, column].element
        multiples = self.matrix[:, column].to_dok()
        multiples[row, 0] -= self.denominator  # which leaves the pivot's own row as it is
        eliminator = self.matrix.from_dok(multiples, (self.matrix.shape[0], 1), self.matrix.domain)
        scaled = self.matrix * pivot - eliminator * self.matrix[row, :]
        self.matrix = scaled.applyfunc(lambda entry: entry // self.denominator)
        self.denominator, self.basis[row] = pivot, column

    def improve(self, objective: int) -> int | None:
        """Pivot until this objective is at its best, or return a column that nothing blocks."""
        while True:
            improving = (j for j in range(self.bounds) if self.value(objective, j) < 0)
            column = next(improving, None)
            if column is None:
                return None
            blocking = [
                (self.value(row, self.bounds) / rate, basic, row)
                for row, basic in self.basis.items()
                if (rate := self.value(row, column)) > 0
            ]
            if not blocking:
                return column
            self.pivot(min(blocking)[2], column)

    def find_feasible_basis(self) -> bool:
        """Phase one: relax every inequality by the artificial column, and then minimise that."""
        worst = min(self.basis, key=lambda row: self.value(row, self.bounds), default=None)
        if worst is not None and self.value(worst, self.bounds) < 0:
            self.pivot(worst, _ARTIFICIAL)
            self.improve(_FEASIBILITY)
        return _ARTIFICIAL not in self.basis.values()

    def basic_values(self, column: int) -> dict[int, Rational]:
        return {basic: self.value(row, column) for row, basic in self.basis.items()}

    def slack_prices(self, objective: int) -> list[Rational]:
        return [self.value(objective, slack) for slack in self.slacks]
