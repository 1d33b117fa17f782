"""Explain a wrong answer, by finding a changed program for which it would be right."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from banditproof.model.exact import ONE, ZERO, approximate
from banditproof.model.lp.answer import FAILURES
from banditproof.model.lp.editing import with_costs, with_terms
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.lp.measures import Audit, Auditor

Neighbour = tuple[str, LinearProgram]
"""A program near another, with words for how it differs."""

_NARROW = "the LP is infeasible by so little that the point is feasible within the tolerances"


def right_for(audit: Audit, neighbours: Iterable[Neighbour]) -> tuple[str, Audit] | None:
    """The first neighbour for which a wrong answer is right. A crash or a hang has none."""
    if not audit.faults or audit.answer.status in FAILURES:
        return None
    candidates = ((words, program, audit.answer) for words, program in neighbours)
    return Auditor(audit.tolerances).first_right(candidates)


def explained(audit: Audit, program: LinearProgram, readings: Iterable[Neighbour] = ()) -> Audit:
    """The audit with a cause, if one fits. `readings` are what else the file can be taken for."""
    misses_the_value = bool({"status", "objective", "point_objective"} & {*audit.faults})
    if found := right_for(audit, chain(readings, _mistaken(program, misses_the_value))):
        return replace(audit, causes=(f"the answer would be right {found[0]}",))
    return replace(audit, causes=(_NARROW,)) if audit.faults and audit.is_narrow else audit


def _mistaken(program: LinearProgram, misses_the_value: bool) -> Iterator[Neighbour]:
    """The programs that common mistakes would make of this one."""
    columns, rows = program.columns, program.rows
    before = 0
    for least in ONE / 10**12, ONE / 10**9:  # where GLPK and HiGHS cut off
        tiny = [(abs(a), row.name, j) for row in rows for j, a in row.terms if abs(a) <= least]
        if len(tiny) > before:
            (size, name, j), before = max(tiny), len(tiny)
            kept = (with_terms(r, {j: a for j, a in r.terms if abs(a) > least}) for r in rows)
            place = f"row {name!r}, column {columns[j].name!r}"
            entry = f"the entry of size {approximate(size, 3)} in {place}"
            more = f", and {len(tiny) - 1} that are no larger," if len(tiny) > 1 else ""
            yield f"if {entry}{more} were dropped", replace(program, rows=tuple(kept))
    slight = ONE / 10**7
    if any(0 < abs(column.cost) <= slight for column in columns):
        changed = with_costs(program, lambda cost: cost if abs(cost) > slight else ZERO)
        yield "if the costs of size 1e-7 or less were dropped", changed
    if not misses_the_value:
        return
    if program.constant:
        yield "if the objective's constant were dropped", replace(program, constant=ZERO)
        negated = replace(program, constant=-program.constant)
        yield "if the objective's constant had the other sign", negated
    opposite = replace(program, maximize=not program.maximize)
    yield f"if the objective were {'minimised' if program.maximize else 'maximised'}", opposite
