"""A basis of an LP, and the exact point and prices that it determines.

The n columns and then the m rows are all variables here, a row's value being its activity. Each is
basic, or rests at a bound. The objective is always minimised.
"""

from collections.abc import Sequence
from functools import cached_property

from banditproof.model.exact import ZERO, Rational, dot_products
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.lu import Factors
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.lp.sparse import Vector

BASIC, LOWER, UPPER = "basic", "lower", "upper"


class Form:
    def __init__(self, program: LinearProgram) -> None:
        self.program, self.width = program, len(program.columns)
        self.sense = -1 if program.maximize else 1
        self.costs = {j: self.sense * c.cost for j, c in enumerate(program.columns) if c.cost}
        self.ranges: list[Row | Column] = [*program.columns, *program.rows]

    @cached_property
    def columns(self) -> list[list[tuple[int, Rational]]]:
        """Each column's entries, by row."""
        columns: list[list[tuple[int, Rational]]] = [[] for _ in range(self.width)]
        for i, row in enumerate(self.program.rows):
            for j, a in row.terms:
                columns[j].append((i, a))
        return columns

    def slack_basis(self) -> list[str]:
        return [LOWER] * self.width + [BASIC] * len(self.program.rows)


def resting_value(item: Row | Column, state: str) -> Rational:
    """The bound that the state names, or else the other one, or else 0."""
    first, second = (item.upper, item.lower) if state == UPPER else (item.lower, item.upper)
    return first if first is not None else second if second is not None else ZERO


class Vertex:
    """Any states will do. If they are not a basis, some columns leave it and some rows enter."""

    def __init__(self, form: Form, states: Sequence[str], *, lift: bool = True) -> None:
        self.form, self.states, width, rows = form, list(states), form.width, form.program.rows
        basic = {j for j in range(width) if states[j] == BASIC}
        matrix = {
            i: {j: a for j, a in row.terms if j in basic}
            for i, row in enumerate(rows)
            if states[width + i] != BASIC
        }
        self.factors = Factors(matrix, basic, lift=lift)
        for j in self.factors.spare_columns:
            self.states[j] = LOWER
        for i in self.factors.spare_rows:
            self.states[width + i] = BASIC

    def _follow(self, resting: Vector) -> list[Rational]:
        """The columns, when these non-basic variables have these values and the others are 0."""
        width, rows = self.form.width, self.form.program.rows
        point = [resting.get(j, ZERO) for j in range(width)]
        sides = {k - width: value for k, value in resting.items() if k >= width}
        if any(point):
            tight = [i for i in range(len(rows)) if self.states[width + i] != BASIC]
            parts = dot_products((rows[i].terms for i in tight), point)
            for i, part in zip(tight, parts, strict=True):
                sides[i] = sides.get(i, ZERO) - part
        for j, value in self.factors.solve(sides).items():
            point[j] = value
        return point

    def _with_rows(self, point: list[Rational]) -> list[Rational]:
        return point + dot_products((row.terms for row in self.form.program.rows), point)

    def rates(self, variable: int, rate: Rational) -> list[Rational]:
        """How fast every variable changes, as this non-basic one does at this rate."""
        return self._with_rows(self._follow({variable: rate}))

    @cached_property
    def point(self) -> list[Rational]:
        pairs = enumerate(zip(self.form.ranges, self.states, strict=True))
        return self._follow({k: resting_value(*pair) for k, pair in pairs if pair[1] != BASIC})

    @cached_property
    def values(self) -> list[Rational]:
        return self._with_rows(self.point)

    @cached_property
    def violations(self) -> Vector:
        """How far each variable is above its range, or, if negative, below it."""
        found = {}
        for k, (item, value) in enumerate(zip(self.form.ranges, self.values, strict=True)):
            if item.lower is not None and value < item.lower:
                found[k] = value - item.lower
            elif item.upper is not None and value > item.upper:
                found[k] = value - item.upper
        return found

    def prices(self, costs: Vector) -> list[Rational]:
        """A price for each row, at which each basic variable's cost is just covered."""
        width, rows = self.form.width, self.form.program.rows
        prices, sides = [ZERO] * len(rows), {j: c for j, c in costs.items() if j < width}
        for k, cost in costs.items():
            if k >= width:  # only a basic row is ever given a cost
                prices[k - width] = -cost
                for j, a in rows[k - width].terms:
                    sides[j] = sides.get(j, ZERO) + cost * a
        for i, price in self.factors.solve_transposed(sides).items():
            prices[i] = price
        return prices

    def reduced_costs(self, costs: Vector, prices: list[Rational]) -> list[Rational]:
        """The objective's rate of change in each variable, as the basic ones follow."""
        charged = [*dot_products(self.form.columns, prices), *(-price for price in prices)]
        return [costs.get(k, ZERO) - charge for k, charge in enumerate(charged)]

    def improving(self, reduced: Sequence[Rational]) -> Vector:
        """The reduced cost of each variable that is free to move the way that lowers it."""
        ranges, values = self.form.ranges, self.values
        return {
            k: rate
            for k, rate in enumerate(reduced)
            if rate and values[k] != (ranges[k].lower if rate > 0 else ranges[k].upper)
        }

    @cached_property
    def duals(self) -> list[Rational]:
        return self.prices(self.form.costs)

    def as_optimal(self) -> Optimal:
        """What the certificate would be, if this vertex is optimal."""
        form, point = self.form, tuple(self.point)
        return Optimal(
            form.program.objective(point), point, tuple(form.sense * y for y in self.duals)
        )
