"""A market's LPs: the LP of each type, with a column w for what each bidder pays.

The objective is Σ w, with w at most the bidder's budget and at most its arms' rewards. The paper
bounds those rewards by the budget instead, which compaction's extra plays can break. Each arm is
capped at its bidder's whole budget, so no shadow budget is needed, and no factor 2 is lost.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, Literal, Self, TypeVar, overload

from banditproof.model import exact
from banditproof.model.arms.market import Market, require_market
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.execution.refusals import size_of
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.planners.bounds.windows import build_windows
from banditproof.model.planners.flat.batches import MAX_ENTRIES
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.lp1 import MAX_ARM_STATES, build_lp1
from banditproof.model.planners.flat.lp2 import build_lp2
from banditproof.model.planners.flat.numeric import solve_from_above, solve_with_pivots

_Entry = TypeVar("_Entry")


class Pool:
    """One LP from those of the types. Its `unit` of money keeps its entries near 1."""

    def __init__(self, market: Market, parts: Sequence[Any]) -> None:
        self.market, self.parts, self._ends = market, parts, [0]
        costs = (column.cost for part in parts for column in part.program.columns)
        self.unit = max(costs, default=ZERO) or ONE
        columns, rows = list[Column](), list[Row]()
        rewards: dict[str, dict[int, Rational]] = {name: {} for name, _ in market.budgets}
        for number, (of_type, part) in enumerate(zip(market.types, parts, strict=True)):
            first, program = len(columns), part.program
            for (bidder, _), own in zip(of_type.arms, part.columns_by_arm(), strict=True):
                rewards[bidder] |= {first + j: -program.columns[j].cost / self.unit for j in own}
            columns += [Column(f"j{number}_{column.name}") for column in program.columns]
            rows += [
                Row(f"j{number}_{row.name}", {first + j: a for j, a in row.terms}, upper=row.upper)
                for row in program.rows
            ]
            self._ends.append(len(columns))
        for number, (name, budget) in enumerate(market.budgets):
            rows.append(Row(f"earned_b{number}", rewards[name] | {len(columns): ONE}, upper=0))
            if budget is not None and budget < self.unit * market.horizon:  # or it cannot bind
                rows.append(Row(f"budget_b{number}", {len(columns): 1}, upper=budget / self.unit))
            columns.append(Column(f"paid_b{number}", 1))
        self.program = LinearProgram(columns, rows, maximize=True)

    @classmethod
    def of(cls, market: Market, build: Callable[..., FlowLp], **options: int) -> Self:
        require_market(market)
        bandits = [market.alone(each) for each in market.types]
        # The largest comes first, so that a refusal is prompt and its limit does for them all.
        by_size = sorted(bandits, key=lambda bandit: size_of(build, bandit), reverse=True)
        parts = {bandit: build(bandit, **options) for bandit in by_size}
        return cls(market, [parts[bandit] for bandit in bandits])

    def _by_type(self, point: Sequence[_Entry]) -> list[Sequence[_Entry]]:
        return [point[first:end] for first, end in pairwise(self._ends)]

    def solve(self, in_float: bool) -> tuple[Rational | float, list[Sequence[Any]]]:
        """The value, and each type's part of an optimal point."""
        if in_float:
            value, point = solve_from_above(self.program, self.market.horizon)
            return exact.to_float(self.unit * exact.from_float(value)), self._by_type(point)
        certificate = solve_with_pivots(self.program, self.market.arms)
        return self.unit * certificate.objective, self._by_type(certificate.point)


@overload
def lp1(market: Market, *, in_float: Literal[False] = ..., limit: int = ...) -> Rational: ...
@overload
def lp1(market: Market, *, in_float: Literal[True], limit: int = ...) -> float: ...
@overload
def lp1(market: Market, *, in_float: bool, limit: int = ...) -> Rational | float: ...
def lp1(market: Market, *, in_float: bool = False, limit: int = MAX_ARM_STATES) -> Rational | float:
    """An upper bound on the optimum, whose size doubles with each step of delay."""
    return Pool.of(market, build_lp1, limit=limit).solve(in_float)[0]


@overload
def upper_bound(
    market: Market, *, in_float: Literal[False] = ..., limit: int = ...
) -> Rational: ...
@overload
def upper_bound(market: Market, *, in_float: Literal[True], limit: int = ...) -> float: ...
@overload
def upper_bound(market: Market, *, in_float: bool, limit: int = ...) -> Rational | float: ...
def upper_bound(
    market: Market, *, in_float: bool = False, limit: int = MAX_ENTRIES
) -> Rational | float:
    """An upper bound on the optimum, from each type's windows."""
    return Pool.of(market, build_windows, limit=limit).solve(in_float)[0]


@overload
def lp2(market: Market, *, in_float: Literal[False] = ..., limit: int = ...) -> Rational: ...
@overload
def lp2(market: Market, *, in_float: Literal[True], limit: int = ...) -> float: ...
@overload
def lp2(market: Market, *, in_float: bool, limit: int = ...) -> Rational | float: ...
def lp2(market: Market, *, in_float: bool = False, limit: int = MAX_ENTRIES) -> Rational | float:
    """The value of the LP on which `combine` is built."""
    return Pool.of(market, build_lp2, limit=limit).solve(in_float)[0]
