"""Match the entries of a solution file with the rows and columns of a program.

A solver may rename columns, add its own, and leave some out. Only what a known writer does is
undone, with a note. Any other difference is bad input, since the solution may be of another LP.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from unicodedata import normalize

from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Rational
from banditproof.model.lp.answer import OPTIMAL, Answer, Digits, Says, Statement, status_of
from banditproof.model.lp.formats import pulp_numbers
from banditproof.model.lp.formats.entries import Entry, Solution, StatedFact
from banditproof.model.lp.program import Column, LinearProgram, Row

_FIT_FOR_CBC = re.compile(r"""(?!(?i:free|inf)$)[A-Za-z0-9"!#$%&(),.;?@_'`{}~]{1,100}""")
_SLACK = re.compile(r"~r_[0-9]+|(?:MPS_)?Rg(.+)")
"""The column that turns a range into an equation, as glpsol and Gurobi name it."""


class Match(NamedTuple):
    answer: Answer
    notes: tuple[str, ...] = ()


_Places = list[int | None]
"""For each of a file's rows, the program's, or `None` for one that is the solver's own."""


def matches(
    solution: Solution, program: LinearProgram, duals: Sequence[Rational] | None = None
) -> Iterator[Match]:
    """Each answer that the file may state. If none is right, the last is the one to report.

    Give the true `duals` if the program's rows may be in another order than its solver's.
    """
    status, unjudged = status_of(solution.words), tuple(solution.unjudged)
    if status != OPTIMAL:
        yield Match(Answer(status, detail=solution.words.strip(), unjudged=unjudged))
        return
    is_pulps = pulp_numbers.is_numbered(solution, program)
    for order in pulp_numbers.orders(solution, program) if is_pulps else [[]]:
        yield from _optima(_Columns(solution, program, order), duals)


def _optima(columns: "_Columns", duals: Sequence[Rational] | None) -> Iterator[Match]:
    solution, program, unjudged = columns.solution, columns.program, (*columns.solution.unjudged,)
    point = columns.point() if solution.has_point else None
    digits = solution.digits, solution.objective_digits
    plain = Answer(OPTIMAL, solution.objective, point, None, *digits, unjudged=unjudged)
    signs = pulp_numbers.signs(solution, program, point or ())
    of_columns = tuple(columns.statements())
    for places in _row_places(solution, program, point or (), duals, signs[-1]):
        if places is None:
            found = replace(plain, statements=of_columns, has_stray_rows=True)
        else:
            prices, of_rows = _of_rows(solution, program, places, columns.slacks)
            found = replace(plain, duals=prices, statements=of_columns + of_rows)
        for sign in signs:
            turned = ["its objective is negated, since PuLP gave Cbc a minimum"] if sign < 0 else []
            yield Match(found if sign > 0 else _negated(found), (*columns.notes, *turned))


def to_answer(solution: Solution, program: LinearProgram) -> Answer:
    return next(matches(solution, program)).answer


def _negated(answer: Answer) -> Answer:
    statements = (
        each._replace(value=each.value and -each.value) if each.says is Says.REDUCED_COST else each
        for each in answer.statements
    )
    return replace(
        answer,
        objective=answer.objective and -answer.objective,
        duals=answer.duals and tuple(-dual for dual in answer.duals),
        statements=tuple(statements),
    )


def lists_the_objective(solution: Solution, program: LinearProgram) -> bool:
    """In glpsol's layouts, HiGHS does, and glpsol itself does not."""
    return solution.writer == "glpk" and len(solution.rows) == len(program.rows) + 1


def _plain(name: str) -> str:
    return re.sub(r"\W", "_", normalize("NFC", name))


class _NameMatcher:
    """Writers drop the blanks in a name, or put other signs for its blanks and brackets."""

    def __init__(self, items: Sequence[Row | Column], kind: str) -> None:
        self.names, self.kind = [item.name for item in items], kind
        self._places = {name: k for k, name in enumerate(self.names)}
        self._alike: dict[str, set[int]] = {}

    def place(self, name: str | None) -> int | None:
        if name is None or name in self._places:
            return None if name is None else self._places[name]
        for k, own in enumerate(self.names if not self._alike else ()):
            for spelling in own, own.replace(" ", ""):
                self._alike.setdefault(_plain(spelling), set()).add(k)
        alike = self._alike.get(_plain(name), set())
        return min(alike) if len(alike) == 1 else None

    def required(self, name: str | None, place: str) -> int:
        if (k := self.place(name)) is None:
            another = "is this a solution of another one?"
            raise InputError(f"{place}: the LP has no {self.kind} {name!r}: {another}")
        return k

    def places(self, entries: Iterable[Entry]) -> list[int]:
        found: dict[int, None] = {}
        for entry in entries:
            if (k := self.required(entry.name, entry.place)) in found:
                raise InputError(f"{entry.place}: the {self.kind} {entry.name!r} is given twice")
            found[k] = None
        return list(found)

    def values(self, entries: Sequence[Entry]) -> dict[int, Rational]:
        return {k: entry.value for k, entry in zip(self.places(entries), entries, strict=True)}

    def located(
        self, facts: Iterable[StatedFact], known: Mapping[str | int, int | None]
    ) -> Iterator[tuple[int, StatedFact]]:
        """`known` has the places of the entries. A sparse file also has facts of others."""
        for fact in facts:
            k = known[fact.key] if fact.key in known else self.required(str(fact.key), fact.place)
            if k is not None:
                yield k, fact

    def in_order(self, values: dict[int, Rational], is_sparse: bool) -> tuple[Rational, ...]:
        if len(values) < len(self.names) and not is_sparse:
            missing = next(name for k, name in enumerate(self.names) if k not in values)
            raise InputError(f"it has no value for the {self.kind} {missing!r}: is it cut short?")
        return tuple(values.get(k, ZERO) for k in range(len(self.names)))

    def unnamed(self, entries: Sequence[Entry]) -> tuple[Rational, ...]:
        if len(entries) != len(self.names):
            raise InputError(
                f"it has {len(entries)} {self.kind}s, and the LP has {len(self.names)}"
            )
        return tuple(entry.value for entry in entries)


class _Columns:
    def __init__(self, solution: Solution, program: LinearProgram, pulps_order: list[str]) -> None:
        self.solution, self.program, self.pulps_order = solution, program, pulps_order
        self.names, self.notes = _NameMatcher(program.columns, "column"), list[str]()
        self.ranges = {row.name for row in program.rows if _is_a_range(row)}
        self.known: dict[str | int, int | None] = {}
        self.slacks: set[int] = set()
        """The columns that its solver had as the range of a row."""

    def point(self) -> tuple[Rational, ...]:
        entries = self.solution.columns
        if entries and entries[0].name is None:
            self.known = {k: k for k in range(len(entries))}
            return self.names.unnamed(entries)
        ours = self._with_our_names(entries)
        self.known = {
            old.name or "": self.names.place(new.name)
            for old, new in zip(entries, ours, strict=True)
        }
        values = self.names.values(self._without_additions(ours))
        self._complete(values)
        return self.names.in_order(values, self.solution.is_sparse)

    def statements(self) -> Iterator[Statement]:
        left_out = set(range(len(self.program.columns)))
        for j, fact in self.names.located(self.solution.column_facts, self.known):
            left_out.discard(j)
            yield Statement(fact.says, j, fact.value)
        if self.solution.lists_reduced_costs:
            yield from (Statement(Says.REDUCED_COST, j, ZERO) for j in sorted(left_out))

    def _note(self, names: Sequence[str | None], words: str) -> None:
        if names:
            more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
            self.notes.append(f"the column {names[0]!r}{more} {words}")

    def _with_our_names(self, entries: list[Entry]) -> list[Entry]:
        writer, ours = self.solution.writer, entries
        if writer == "cbc" and (order := self._numbered_for_cbc(entries)):
            meant = dict(enumerate(order))
            ours = [e._replace(name=meant.get(e.position or 0, e.name)) for e in entries]
        elif writer in ("gurobi", "lp_solve") and not self.solution.is_sparse:
            spare = self._default_names()
            ours = [e._replace(name=spare.get((k, e.name), e.name)) for k, e in enumerate(entries)]
        changed = [old.name for old, new in zip(entries, ours, strict=True) if old != new]
        self._note(changed, "is named by the solver, and is matched by its position")
        return ours

    def _numbered_for_cbc(self, entries: list[Entry]) -> list[str]:
        """Our names in the order of its numbers, if it has numbered the columns."""
        names = self.names.names
        # One name that it dislikes, and it renames them all. Those may be names of ours too.
        if all(entry.name == f"x{entry.position}" for entry in entries):
            return [] if all(map(_FIT_FOR_CBC.fullmatch, names)) else names
        return self.pulps_order

    def _default_names(self) -> dict[tuple[int, str | None], str]:
        """Our name for each position and each name that a writer may make up for it. Gurobi counts
        from 0, may add the number of the column's entries, and has no column for a constant."""
        columns = [(j, c.name) for j, c in enumerate(self.program.columns) if not self._is_one(c)]
        sizes = Counter(j for row in self.program.rows for j, _ in row.terms)
        spellings = ["C{1}"] if self.solution.writer == "lp_solve" else ["C{0}", "C{0}({2})"]
        taken = set(self.names.names)
        return {
            (k, its): name
            for k, (j, name) in enumerate(columns)
            for spelling in spellings
            if (its := spelling.format(k, k + 1, sizes[j])) not in taken
        }

    def _is_one(self, column: Column) -> bool:
        """Whether it is what Gurobi writes for the objective's constant, and reads back as that."""
        is_fixed_at_one = column.lower == column.upper == 1
        return is_fixed_at_one and (self.solution.writer, column.name) == ("gurobi", "Constant")

    def _without_additions(self, entries: list[Entry]) -> list[Entry]:
        """Gurobi gives each range a column. lp_solve leaves an unused one out of its MPS file."""
        kept, added, width = [], [], len(self.program.columns)
        for k, entry in enumerate(entries):
            name, is_past = entry.name or "", width <= k < width + len(self.ranges)
            is_added = self.names.place(name) is None and (
                ((slack := _SLACK.fullmatch(name)) and slack[1] in self.ranges)
                or (is_past and re.fullmatch(rf"C{k}(\([0-9]+\))?", name))
                or (self.solution.writer == "lp_solve" and not entry.value)
            )
            added.append(name) if is_added else kept.append(entry)
        self._note(added, "is the solver's own, and is ignored")
        return kept

    def _complete(self, values: dict[int, Rational]) -> None:
        """Fill in what the LP itself settles, unless the layout says that what it omits is 0."""
        solution, columns, before = self.solution, self.program.columns, set(values)
        for j, column in enumerate(columns):
            is_open = j not in values and (not solution.is_sparse or self._is_one(column))
            if is_open and column.lower is not None and column.lower == column.upper:
                values[j] = column.lower
        for row in self.program.rows if len(values) < len(columns) else ():
            absent = [j for j, _ in row.terms if j not in values]
            is_open = len(absent) == 1 and not solution.is_sparse
            if is_open and _SLACK.fullmatch(columns[j := absent[0]].name):
                values |= _slack(row, j, columns[j], values, solution.digits)
                self.slacks.add(j)
        filled = [columns[j].name for j in sorted(values.keys() - before)]
        self._note(filled, "is left out, and is given the value that the LP implies")


def _is_a_range(row: Row) -> bool:
    return row.lower is not None and row.upper is not None


def _slack(
    row: Row, j: int, column: Column, values: dict[int, Rational], digits: Digits
) -> dict[int, Rational]:
    """What an equation leaves for column j. It is put on a bound that it passes, so that the row
    shows the violation, or that it misses only by the rounding of the others."""
    if row.lower is None or row.lower != row.upper:
        return {}
    others = dict(row.terms)
    own = others.pop(j)
    value = (row.lower - sum((a * values[k] for k, a in others.items()), ZERO)) / own
    doubt = sum((abs(a / own) * digits.slack(values[k]) for k, a in others.items()), ZERO)
    if column.lower is not None and value <= column.lower + doubt:
        return {j: column.lower}
    if column.upper is not None and value >= column.upper - doubt:
        return {j: column.upper}
    return {j: value}


def _row_places(
    solution: Solution,
    program: LinearProgram,
    point: Sequence[Rational],
    duals: Sequence[Rational] | None,
    sign: int,
) -> Iterator[_Places | None]:
    """Each way to match the rows, or `None` for no way. Each writer has names of its own for rows
    that the file left unnamed."""
    rows, names, height = solution.rows, _NameMatcher(program.rows, "row"), len(program.rows)
    if lists_the_objective(solution, program):
        activities = [fact.value for fact in solution.row_facts if fact.says is Says.ACTIVITY]
        totals = solution.objective or ZERO, (solution.objective or ZERO) - program.constant
        options: list[_Places | None] = [
            [*range(k), None, *range(k, height)]
            for k, (row, activity) in enumerate(zip(rows, activities, strict=True))
            if not row.value and any(10**5 * abs(t - (activity or 0)) <= abs(t) + 1 for t in totals)
        ]
        yield from reversed(options or [None])
    elif solution.writer == "soplex":
        numbered = {f"C{k}": name for k, name in enumerate(names.names, 1)}
        ours = {its: name for its, name in numbered.items() if names.place(its) is None}
        yield [*names.places(row._replace(name=ours.get(row.name or "", row.name)) for row in rows)]
    elif solution.writer == "lp_solve" and len(rows) != height:
        places = [names.place(row.name) for row in rows]  # it lists N rows too, or has removed some
        is_whole = len({*places} - {None}) == height
        yield places if is_whole or (None not in places and not solution.has_duals) else None
    elif rows and rows[0].name == "C0000000" and names.place("C0000000") is None:
        yield from pulp_numbers.row_orders(solution, program, point, duals, sign)
    elif rows and rows[0].name is None:
        yield [*range(len(names.unnamed(rows)))]
    elif len(rows) == height and not {row.name for row in rows} <= set(names.names):
        yield [*range(height)]
    else:
        if solution.has_duals:
            names.in_order(names.values(rows), solution.is_sparse)
        yield [*names.places(rows)]


def _of_rows(
    solution: Solution, program: LinearProgram, places: _Places, slacks: set[int]
) -> tuple[tuple[Rational, ...] | None, tuple[Statement, ...]]:
    """The duals and the other statements. Those of a row are passed over if its solver had it in
    another form: as a range where ours is an equation with a slack, or the other way round."""
    pairs = list(zip(places, solution.rows, strict=True))
    prices = {i: row.value for i, row in pairs}
    duals = tuple(prices.get(i, ZERO) for i in range(len(program.rows)))
    known = {k if row.name is None else row.name: i for k, (i, row) in enumerate(pairs)}
    statements = []
    for i, fact in _NameMatcher(program.rows, "row").located(solution.row_facts, known):
        row = program.rows[i]
        is_a_slack = fact.says in (Says.ABOVE_LOWER, Says.BELOW_UPPER)
        is_restated = is_a_slack and _is_a_range(row) and row.lower != row.upper
        if not is_restated and not (slacks and slacks.intersection(j for j, _ in row.terms)):
            statements.append(Statement(fact.says, len(program.columns) + i, fact.value))
    return duals if solution.has_duals else None, tuple(statements)
