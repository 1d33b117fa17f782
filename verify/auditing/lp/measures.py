"""Measure an answer to an LP against the truth. All of the arithmetic is exact."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, TypeVar

from banditproof.model.exact import ONE, ZERO, Rational, dot_products, whole
from banditproof.model.lp import answer as said
from banditproof.model.lp.answer import Answer, Digits, Says, Statement
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.certificate import Certificate, Optimal
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.lp.vertex import Form
from banditproof.verify.auditing.findings import (
    EXACT,
    UNKNOWN,
    WITHIN_TOLERANCE,
    WRONG,
    Judgement,
    Miss,
    Tolerances,
    worst,
)

NOISE = ONE / 10**13
"""An objective may be off by this share of its terms, however small their sum is."""

MOST_DIGITS = 1000
"""An answer with so many digits counts as not rounded at all."""

MEASURES = {
    "objective": "the objective's error",
    "point_objective": "the error of the point's own objective",
    "primal_row": "the worst violation of a row",
    "primal_column": "the worst violation of a bound",
    "dual_row": "the worst violation by a row's dual",
    "dual_column": "the worst violation by a reduced cost",
    "reduced_cost": "the worst error of a stated reduced cost",
    "activity": "the worst error of a stated activity or slack",
    "data": "the worst error of a stated bound or cost",
    "basis": "the worst departure from the stated basis",
}
PRIMAL = {"primal_row", "primal_column"}

_Label = TypeVar("_Label")


@dataclass(frozen=True, kw_only=True)
class Audit(Judgement):
    """What `audit` found of an answer to an LP, whose true solution is `exact`.

    The `finding` is `wrong` if the answer has `faults`, `unknown` if one may be hidden, or else
    `exact` or `within-tolerance`.
    """

    exact: Certificate
    nearby: Certificate | None = None
    """The truth of a program that differs only by rounding, if the answer was measured by that."""

    @property
    def version(self) -> str | None:
        """The solver's name and version, if they are known."""
        return self.answer.version

    @property
    def is_narrow(self) -> bool:
        """Whether an infeasible LP was given a point that is feasible within the tolerances."""
        primal = [miss for kind, miss in self.misses.items() if kind in PRIMAL]
        is_near = bool(primal) and not any(miss.is_too_large for miss in primal)
        return self.exact.status == said.INFEASIBLE and is_near


_TRUTHS = {"optimal": "feasible and bounded", "infeasible": "infeasible", "unbounded": "unbounded"}


def judge(
    program: LinearProgram, exact: Certificate, answer: Answer, tolerances: Tolerances
) -> Audit:
    misses = {}
    if answer.status == said.OPTIMAL:
        misses = dict(_Measures(program, answer, tolerances).misses(exact))
    faults = _faults(answer, exact.status, misses)
    finding = worst([EXACT, *(miss.finding for miss in misses.values())])
    if answer.status == said.NO_OPTIMUM:
        finding = WITHIN_TOLERANCE
    found = Audit(WRONG if faults else finding, answer, tolerances, misses, faults, exact=exact)
    if not faults and (cause := _hidden(found, program)):
        return replace(found, finding=UNKNOWN, causes=(cause,))
    return found


def _faults(answer: Answer, truth: str, misses: Mapping[str, Miss]) -> dict[str, str]:
    status = answer.status
    if status in said.FAILURES:
        return {status: f"the solver {status}: {answer.detail}"}
    if status != truth and (status != said.NO_OPTIMUM or truth == said.OPTIMAL):
        return {"status": f"it says {status}, but the LP is {_TRUTHS[truth]}"}
    return {k: f"{MEASURES[k]} is {miss}" for k, miss in misses.items() if miss.is_too_large}


class Auditor:
    """Judges answers by one set of tolerances, and solves no program twice.

    With `digits`, every answer is taken to be rounded to that many.
    """

    def __init__(self, tolerances: Tolerances, digits: int | None = None) -> None:
        self.tolerances, self.digits, self.truth = tolerances, digits, cache(solve_exactly)

    def judge(self, program: LinearProgram, answer: Answer) -> Audit:
        if self.digits is not None:
            stated = Digits(whole(min(self.digits, MOST_DIGITS), "the number of digits", 1))
            answer = replace(answer, digits=stated, objective_digits=stated)
        return judge(program, self.truth(program), answer, self.tolerances)

    def first_right(
        self, candidates: Iterable[tuple[_Label, LinearProgram, Answer]]
    ) -> tuple[_Label, Audit] | None:
        """The first candidate whose answer is right for its program, by its label.

        This is the one search for a nearby program: another reading of a file, a program that
        differs by rounding, or one that a common mistake would make.
        """
        judged = ((label, self.judge(program, answer)) for label, program, answer in candidates)
        return next(((label, audit) for label, audit in judged if not audit.faults), None)


def _hidden(audit: Audit, program: LinearProgram) -> str | None:
    """What keeps an answer with no fault from passing. An allowance that would pass an objective
    of 0 passes only what the default relative tolerance would pass too."""
    if audit.answer.has_stray_rows:
        return (
            "its rows cannot be matched with the LP's, so their numbers cannot be judged: audit it "
            "on the very file that its solver read, which from PuLP is NAME-pulp.mps"
        )
    if not isinstance(truth := audit.exact, Optimal):
        return None
    size = abs(truth.objective) or ONE
    cost = max((abs(column.cost) for column in program.columns), default=ZERO)
    fair = Tolerances().relative * size + NOISE * cost * max(map(abs, truth.point), default=ZERO)
    for kind in "objective", "point_objective":
        if (miss := audit.misses.get(kind)) and miss.allowed >= size and miss.amount > fair:
            return (
                f"{MEASURES[kind]} is {miss}, which is more than the whole optimum: lower "
                "--absolute or --relative, or give an answer with more digits"
            )
    return None


class _Sum(NamedTuple):
    """A sum of products with an answer's numbers: its value, its largest term, and what the
    rounding of those numbers can have moved it by."""

    value: Rational
    size: Rational
    slack: Rational


class _Measures:
    def __init__(self, program: LinearProgram, answer: Answer, tolerances: Tolerances) -> None:
        self.form, self.answer, self.tolerances = Form(program), answer, tolerances

    def _sums(
        self, lines: Sequence[Sequence[tuple[int, Rational]]], vector: Sequence[Rational]
    ) -> list[_Sum]:
        slacks = list(map(self.answer.digits.slack, vector))
        return [
            _Sum(
                value,
                max((abs(a * vector[k]) for k, a in line), default=ZERO),
                sum((abs(a) * slacks[k] for k, a in line), ZERO),
            )
            for line, value in zip(lines, dot_products(lines, vector), strict=True)
        ]

    def misses(self, exact: Certificate) -> Iterator[tuple[str, Miss]]:
        program, answer, width = self.form.program, self.answer, self.form.width
        best = exact.objective if isinstance(exact, Optimal) else None
        allowed = self.tolerances.at(best or ZERO)
        if best is not None and answer.objective is not None:
            slack = answer.objective_digits.slack(answer.objective)
            yield "objective", Miss(abs(answer.objective - best), allowed + slack)
        if answer.point is None:
            return
        costs = list(enumerate(column.cost for column in program.columns))
        lines = [*([(j, ONE)] for j in range(width)), *(row.terms for row in program.rows), costs]
        *values, own = self._sums(lines, answer.point)
        if best is not None:
            error = abs(own.value + program.constant - best)
            yield "point_objective", Miss(error, allowed + own.slack)
        primal = list(map(self._primal, self.form.ranges, values))
        yield "primal_row", _furthest(primal[width:])
        yield "primal_column", _furthest(primal[:width])
        more = defaultdict[str, list[Miss]](list)
        rates = None if answer.duals is None else self._rates(answer.duals)
        if rates is not None:
            triples = zip(self.form.ranges, values, rates, strict=True)
            dual = [self._dual(*triple, allowed) for triple in triples]
            more.update(dual_row=dual[width:], dual_column=dual[:width])
        elif stated := {k: v for says, k, v in answer.statements if says is Says.REDUCED_COST}:
            rates = self._implied_rates(stated, values, allowed, exact)
        for statement in answer.statements:
            rate = None if rates is None else rates[statement.place]
            for kind, miss in self._of(statement, values[statement.place], rate, allowed):
                more[kind].append(miss)
        yield from ((kind, _furthest(more[kind])) for kind in MEASURES if kind in more)

    def _rates(self, duals: Sequence[Rational]) -> list[_Sum]:
        """The reduced costs, and then the duals themselves."""
        charges = zip(self.form.program.columns, self._sums(self.form.columns, duals), strict=True)
        return [
            *(_Sum(c.cost - it.value, max(it.size, abs(c.cost)), it.slack) for c, it in charges),
            *map(self._given, duals),
        ]

    def _given(self, number: Rational) -> _Sum:
        return _Sum(number, abs(number), self.answer.digits.slack(number))

    def _of(
        self, statement: Statement, activity: _Sum, rate: _Sum | None, allowed_loss: Rational
    ) -> Iterator[tuple[str, Miss]]:
        says, item, stated = statement.says, self.form.ranges[statement.place], statement.value
        is_lower = says in (Says.LOWER, Says.AT_LOWER, Says.ABOVE_LOWER)
        bound, value = item.lower if is_lower else item.upper, stated or ZERO
        if says is Says.ACTIVITY:
            yield "activity", self._stated(item, activity, value)
        elif says in (Says.ABOVE_LOWER, Says.BELOW_UPPER) and bound is not None:
            room = activity.value - bound if is_lower else bound - activity.value
            yield "activity", self._stated(item, activity._replace(value=room), value)
        elif says is Says.COST and isinstance(item, Column):
            yield "data", self._stated(item, self._given(item.cost), value)
        elif says in (Says.LOWER, Says.UPPER):
            yield "data", self._same_end(item, bound, stated)
        elif says in (Says.AT_LOWER, Says.AT_UPPER):
            absent = Miss(ONE, ZERO, item.name)
            yield "basis", absent if bound is None else self._stated(item, activity, bound)
        elif says is Says.BASIC and rate is not None:
            yield "basis", self._stated(item, rate, ZERO)
        elif says is Says.REDUCED_COST and rate is not None:
            yield "reduced_cost", self._stated(item, rate, value)
        if says is Says.PRICE or (says is Says.REDUCED_COST and self.answer.duals is None):
            yield "dual_column", self._dual(item, activity, self._given(value), allowed_loss)

    def _same_end(self, item: Row | Column, own: Rational | None, stated: Rational | None) -> Miss:
        """The miss of a stated bound. A very large one may be shown as none, and the reverse."""
        if own is not None and stated is not None:
            return self._stated(item, self._given(own), stated)
        finite = [abs(end) for end in (own, stated) if end is not None and abs(end) < 10**20]
        return Miss(max(ONE, *finite) if finite else ZERO, ZERO, item.name)

    def _implied_rates(
        self,
        stated: Mapping[int, Rational | None],
        values: list[_Sum],
        allowed_loss: Rational,
        exact: Certificate,
    ) -> list[_Sum] | None:
        """The rates by which to judge reduced costs that come with no duals.

        They are right if the true duals give them. Those are seldom the only optimal ones, so
        failing that, an LP looks for others that fit the point and come closest.
        """
        if not isinstance(exact, Optimal):
            return None
        program, rates = self.form.program, self._rates(exact.duals)
        given = [(j, program.columns[j], value or ZERO) for j, value in stated.items()]
        if not any(self._stated(c, rates[j], value).is_too_large for j, c, value in given):
            return rates
        unknowns, rows = [], []
        for row, activity in zip(program.rows, values[self.form.width :], strict=True):
            tried = (_Sum(dual, ZERO, ZERO) for dual in (-ONE, ONE))
            down, up = (self._dual(row, activity, dual, allowed_loss).amount for dual in tried)
            unknowns.append(Column(row.name, lower=0 if down else None, upper=0 if up else None))
        for j, column, value in given:
            errors, charge = {len(unknowns): ONE, len(unknowns) + 1: -ONE}, column.cost - value
            rows.append(Row("", dict(self.form.columns[j]) | errors, lower=charge, upper=charge))
            unknowns += [Column("", 1, upper=self._stated(column, rates[j], value).allowed)] * 2
        best = solve_exactly(LinearProgram(unknowns, rows, maximize=False))
        return self._rates(best.point[: len(program.rows)]) if isinstance(best, Optimal) else rates

    def _primal(self, item: Row | Column, activity: _Sum) -> Miss:
        value, size, slack = activity
        below = ZERO if item.lower is None else item.lower - value
        above = ZERO if item.upper is None else value - item.upper
        return Miss(max(ZERO, below, above), self.tolerances.at(size) + slack, item.name)

    def _stated(self, item: Row | Column, own: _Sum, stated: Rational) -> Miss:
        allowed = self.tolerances.at(own.size) + own.slack + self.answer.digits.slack(stated)
        return Miss(abs(stated - own.value), allowed, item.name)

    def _dual(self, item: Row | Column, activity: _Sum, rate: _Sum, allowed_loss: Rational) -> Miss:
        """The miss of a rate, which is wrong if there is room to move the way that would gain."""
        bound = item.lower if self.form.sense * rate.value > 0 else item.upper
        allowed = self.tolerances.at(rate.size) + rate.slack
        if bound is None:
            return Miss(abs(rate.value), allowed, item.name)
        room = abs(activity.value - bound) - activity.slack - self.tolerances.at(activity.size)
        if room <= 0:
            return Miss(ZERO, allowed, item.name)
        return Miss(abs(rate.value), allowed + allowed_loss / room, item.name)


def _furthest(misses: Sequence[Miss]) -> Miss:
    """The one that is furthest past what it is allowed, in proportion."""
    found = [miss for miss in misses if miss.amount]
    if not found:
        return Miss(ZERO, ZERO)
    return max(found, key=lambda miss: (miss.amount / (miss.amount + miss.allowed), miss.amount))
