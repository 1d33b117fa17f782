"""Explain a wrong answer, by finding a changed program for which it would be right."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from banditproof.model.exact import ONE, ZERO, approximate
from banditproof.model.lp.answer import FAILURES
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.editing import with_costs, with_terms
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.findings import WRONG, Audit, judge

Change = tuple[str, LinearProgram]


def explained(audit: Audit, program: LinearProgram, readings: Iterable[Change] = ()) -> Audit:
    """`readings` are other programs that the same file can be taken for."""
    if audit.finding != WRONG or audit.answer.status in FAILURES:
        return audit
    misses_the_value = bool({"status", "objective", "point_objective"} & {*audit.faults})
    for words, changed in chain(readings, _changes(program, misses_the_value)):
        if judge(changed, solve_exactly(changed), audit.answer, audit.tolerances).finding != WRONG:
            return replace(audit, causes=(f"the answer would be right {words}",))
    narrow = "the LP is infeasible by so little that the point is feasible within the tolerances"
    return replace(audit, causes=(narrow,) * audit.is_narrow)


def _changes(program: LinearProgram, misses_the_value: bool) -> Iterator[Change]:
    columns, rows = program.columns, program.rows

    before = 0
    for least in ONE / 10**12, ONE / 10**9:  # where GLPK and HiGHS cut off
        tiny = [(abs(a), row.name, j) for row in rows for j, a in row.terms if abs(a) <= least]
        if len(tiny) > before:
            (size, name, j), before = max(tiny), len(tiny)
            kept = (with_terms(r, {j: a for j, a in r.terms if abs(a) > least}) for r in rows)
            place = f"row {name!r}, column {columns[j].name!r}"
            entry = f"the entry of size {approximate(size, 3)} in {place}"
            more = f", and {len(tiny) - 1} that are no larger," * (len(tiny) > 1)
            yield f"if {entry}{more} were dropped", replace(program, rows=tuple(kept))
    slight = ONE / 10**7
    if any(0 < abs(column.cost) <= slight for column in columns):
        changed = with_costs(program, lambda cost: cost * (abs(cost) > slight))
        yield "if the costs of size 1e-7 or less were dropped", changed
    if not misses_the_value:
        return
    if program.constant:
        yield "if the objective's constant were dropped", replace(program, constant=ZERO)
        negated = replace(program, constant=-program.constant)
        yield "if the objective's constant had the other sign", negated
    opposite = replace(program, maximize=not program.maximize)
    yield f"if the objective were {'minimised' if program.maximize else 'maximised'}", opposite
