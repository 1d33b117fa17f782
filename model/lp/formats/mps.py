"""Read MPS, in the free layout or the fixed one."""

import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import TypeAlias

from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.formats.draft import Draft, Limit, fault
from banditproof.model.lp.formats.reading import Reading
from banditproof.model.lp.program import LinearProgram, Row

_Lines: TypeAlias = list[tuple[int, list[str]]]
"""The lines of one section, each as its number and its fields."""

_ORDER = "NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"
_NOT_LINEAR = re.compile(
    "Q(UADOBJ|MATRIX|SECTION|CMATRIX)|SOS|SETS|CSECTION|INDICATORS|GENCONS|PWL...|LAZYCONS|USERCUTS"
)
_FIELDS = (1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)
_FIXED = re.compile(r" .. .{8}  .{8}  .{12}   .{8}  .{12} {11}.{0,8}")
"""Columns 73 to 80 may hold a card's number."""
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {word.replace("MAX", "MIN"): False for word in _SENSES}
_BOUNDS: dict[str, dict[str, Limit | None]] = {
    "UP": {"upper": None},
    "UI": {"upper": None},
    "LO": {"lower": None},
    "LI": {"lower": None},
    "FX": {"lower": None, "upper": None},
    "FR": {"lower": "-inf", "upper": "+inf"},
    "MI": {"lower": "-inf"},
    "PL": {"upper": "+inf"},
    "BV": {"lower": ZERO, "upper": ONE},
}
"""What each kind of bound sets. `None` stands for the number on its line."""


def read_mps(text: str, reading: Reading, *, relax: bool) -> tuple[LinearProgram, bool]:
    """The program, and whether its layout is fixed. Only that layout allows blanks in names."""
    lines, layout = text.split("\n"), reading["layout"]
    if layout != "detected":
        return _read(lines, layout == "fixed", reading, relax), layout == "fixed"
    if not _needs_columns(lines):
        try:
            return _read(lines, False, reading, relax), False
        except InputError:
            if not all(_fits(line) for line in lines if line[:1] == " "):
                raise
    results, errors = {}, []
    for fixed in True, False:
        try:
            results[fixed] = _read(lines, fixed, deepcopy(reading), relax)
        except InputError as error:
            errors.append(error)
    if len(set(results.values())) > 1:
        raise InputError(
            f"it is two programs, in two layouts: choose with {reading.others('layout')}"
        )
    if not results:  # the layout that gets further is the likelier one
        raise max(errors, key=lambda error: int(re.findall(r"[0-9]+|$", str(error))[0] or 0))
    fixed = next(iter(results))
    return _read(lines, fixed, reading, relax), fixed


def _needs_columns(lines: list[str]) -> bool:
    """Whether every line fits the fixed layout, and some line would split otherwise by blanks."""
    cards = [line for line in lines if line[:1] == " "]
    names = {card[4:12] for card in cards} | {card[14:22] for card in cards}
    names |= {card[39:47] for card in cards}
    differs = any(" " in name.strip() for name in names) or any(c[72:].strip() for c in cards)
    return differs and all(map(_fits, cards))


def _fits(line: str) -> bool:
    return _FIXED.fullmatch(line.rstrip().ljust(72)) is not None


def _by_columns(line: str) -> list[str]:
    return [field for first, end in _FIELDS if (field := line[first:end].strip())]


def _read(lines: list[str], fixed: bool, reading: Reading, relax: bool) -> LinearProgram:
    reader = _Reader(Draft(reading, is_mps=True))
    sections = _sections(lines, fixed)
    if not sections["OBJSENSE"] and re.fullmatch(r"\*\s*SENSE:\s*Max\w*\s*", lines[0]):
        choice = reading["sense-comment"]
        reader.draft.maximize = choice == "followed"
        reading.warn("sense-comment", 1, f"only a comment says to maximise, and it is {choice}")
    reader.sense(sections["OBJSENSE"])
    reader.declare(sections["ROWS"], sections["OBJNAME"])
    reader.columns(sections["COLUMNS"])
    reader.rows(reader.vector(sections["RHS"], "RHS"), reader.vector(sections["RANGES"], "RANGES"))
    reader.bounds(sections["BOUNDS"])
    return reader.draft.finish(relax=relax)


def _sections(lines: list[str], fixed: bool) -> dict[str, _Lines]:
    sections: dict[str, _Lines] = {}
    current: _Lines | None = None
    split: Callable[[str], list[str]] = _by_columns if fixed else str.split
    for number, line in enumerate(lines, 1):
        if line[:1] == " " and current is not None:
            if fixed and not _fits(line):
                raise fault(number, "it has text outside the fields of the fixed layout")
            if fields := split(line):
                if (
                    fixed
                    and current is sections.get("COLUMNS")
                    and current
                    and line[4:12].isspace()
                ):
                    fields.insert(0, current[-1][1][0])  # a blank name goes on with the last one
                current.append((number, fields))
        elif (words := line.split()) and line[0] != "*":
            name = words[0].upper().replace("OBJSENCE", "OBJSENSE")
            if name in _ORDER[:3] or (name in _ORDER and len(words) == 1):
                if name in sections or "ENDATA" in sections:
                    raise fault(number, f"{name} comes a second time, or after ENDATA")
                sections[name] = [(number, words[1:])] if words[1:] and name != "NAME" else []
                current = None if name in ("NAME", "ENDATA") else sections[name]
            elif _NOT_LINEAR.fullmatch(name) and len(words) <= 2:
                raise fault(number, f"a {name} section is not part of a linear program")
            elif current is None or (len(words) == 1 and name not in _SENSES):
                expected = (
                    "nothing may follow ENDATA"
                    if "ENDATA" in sections
                    else suggestion(name, _ORDER)
                )
                raise fault(number, f"{words[0][:40]!r} is not a section of MPS: {expected}")
            else:
                current.append((number, words))
    for name in "ROWS", "COLUMNS", "ENDATA":
        if name not in sections:
            raise fault(
                len(lines) - (not lines[-1]), f"the file ends with no {name}: is it cut short?"
            )
    return {name: sections.get(name, []) for name in _ORDER}


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.reading = draft, draft.reading
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Rational]] = {}
        self.objective: str | None = None

    def sense(self, lines: _Lines) -> None:
        for line, fields in lines:
            if len(fields) > 1 or len(lines) > 1 or fields[0].upper() not in _SENSES:
                raise fault(line, f"OBJSENSE takes MAX or MIN, once, and not {' '.join(fields)!r}")
            if _SENSES[fields[0].upper()]:
                self.draft.maximize = self.reading["objsense"] == "followed"
                self.reading.met["objsense"] = ""

    def declare(self, lines: _Lines, named: _Lines) -> None:
        for line, fields in lines:
            kind, name, *rest = *fields, "$"
            if kind.upper() not in ("N", "L", "G", "E") or not rest or rest[0][0] != "$":
                raise fault(line, "a row is declared by N, L, G or E, and then one name")
            if name in self.kinds:
                raise fault(line, f"the row {name!r} is declared twice")
            self.kinds[name], self.terms[name] = kind.upper(), {}
        self.objective = first = next((n for n, kind in self.kinds.items() if kind == "N"), None)
        for line, fields in named:
            if self.kinds.get(name := " ".join(fields)) != "N" or len(named) > 1:
                raise fault(line, f"OBJNAME takes one row of kind N, and not {name!r}")
            if name != first:
                self.objective = name if self.reading["objname"] == "followed" else first
                words = f"OBJNAME is not the first N row, and the objective is {self.objective!r}"
                self.reading.warn("objname", line, words)

    def _pairs(self, fields: list[str], line: int) -> Iterator[tuple[str, str]]:
        for place in range(0, max(1, len(fields)), 2):
            name = fields[place] if fields else ""
            if place and name[0] == "$" and name not in self.kinds:
                return
            if place + 1 >= len(fields) or place > 2:
                raise fault(line, "expected one or two pairs of a row and a number after the name")
            if name not in self.kinds:
                raise fault(line, f"the row {name!r} is not declared in ROWS")
            yield name, fields[place + 1]

    def columns(self, lines: _Lines) -> None:
        draft, terms, numbers = self.draft, self.terms, self.draft.numbers
        current, index, is_integer = None, 0, False
        for line, fields in lines:
            count = len(fields)
            if count == 3 and fields[1] == "'MARKER'":
                if fields[2] != ("'INTEND'" if is_integer else "'INTORG'"):
                    raise fault(line, f"the marker {fields[2]} is out of place, or unknown")
                is_integer = not is_integer
                continue
            if fields[0] != current:
                if (current := fields[0]) in draft.columns:
                    raise fault(
                        line,
                        f"the column {current!r} comes back after another. Readers "
                        "differ on whether it is the same one: put its lines together",
                    )
                draft.note_lookalike(current, line)
                index = draft.column(current)
                if is_integer:
                    draft.integers[index] = line
                    draft.marked.add(index)
            if count == 5 and fields[1] in terms and fields[3] in terms:  # the usual two, in short
                pairs: object = (fields[1], fields[2]), (fields[3], fields[4])
            elif count == 3 and fields[1] in terms:
                pairs = ((fields[1], fields[2]),)
            else:
                pairs = self._pairs(fields[1:], line)
            for name, text in pairs:  # type: ignore[attr-defined]
                row, value = terms[name], numbers.get(text) or draft.number(text, line)
                if index in row:
                    again = f"{current!r} has a second entry in the row {name!r}"
                    choice = draft.repeated("repeated-entry", again, line)
                    value = {"added": row[index] + value, "first": row[index]}.get(choice, value)
                row[index] = value
        draft.costs = {} if self.objective is None else terms[self.objective]

    def _is_used(self, sets: list[str], name: str, section: str, line: int) -> bool:
        """Whether a line of the set with this name counts. `sets` holds the first name."""
        sets[:] = sets or [name]
        if name != sets[0]:
            words = f"{section} has a second set, {name!r}, which is {self.reading['later-sets']}"
            self.reading.warn("later-sets", line, words)
        return name == sets[0] or self.reading["later-sets"] == "merged"

    def vector(self, lines: _Lines, section: str) -> dict[str, tuple[str, int]]:
        """The text of each row's number, and its line. The set's name may be left out."""
        found: dict[str, tuple[str, int]] = {}
        sets: list[str] = []
        for line, fields in lines:
            count = next(
                (k for k, f in enumerate(fields) if k > 1 and self._is_remark(f)), len(fields)
            )
            pairs = list(self._pairs(fields[count % 2 : count], line))
            for name, text in (
                pairs if self._is_used(sets, fields[0] * (count % 2), section, line) else ()
            ):
                if name in found:
                    again = f"the row {name!r} is in {section} on line {found[name][1]} too"
                    if self.draft.repeated("repeated-bound", again, line) == "first":
                        continue
                found[name] = text, line
        return found

    def _is_remark(self, field: str) -> bool:
        return field[0] == "$" and field not in self.kinds

    def rows(self, sides: dict[str, tuple[str, int]], ranges: dict[str, tuple[str, int]]) -> None:
        draft = self.draft
        if self.objective in sides and (value := draft.number(*sides[self.objective])):
            text, line = sides[self.objective]
            choice = self.reading["objective-rhs"]
            draft.constant = {"negated": -value, "as-written": value}.get(choice, ZERO)
            words = f"the objective has the right-hand side {text}, which as a constant is {choice}"
            self.reading.warn("objective-rhs", line, words)
        for name, kind in self.kinds.items():
            text, line = sides.get(name, ("0", 0))
            if kind == "N":
                if name in ranges:
                    raise fault(ranges[name][1], f"the row {name!r} is of kind N, and has no range")
                continue
            side = draft.limit(text, line)
            lower: Limit = "-inf" if kind == "L" else side
            upper: Limit = "+inf" if kind == "G" else side
            if name in ranges:
                if isinstance(side, str):
                    raise fault(ranges[name][1], f"the row {name!r} has no finite end for a range")
                width = draft.limit(*ranges[name])
                is_negative = width == "-inf" if isinstance(width, str) else width < 0
                if kind == "L" or (kind == "E" and is_negative):
                    lower = "-inf" if isinstance(width, str) else side - abs(width)
                else:
                    upper = "+inf" if isinstance(width, str) else side + abs(width)
            low, high = (
                draft.side(lower, "lower", name, line),
                draft.side(upper, "upper", name, line),
            )
            draft.rows.append(Row(name, self.terms[name], lower=low, upper=high))

    def bounds(self, lines: _Lines) -> None:
        draft, sets = self.draft, list[str]()
        for line, (word, *fields) in lines:
            if (kind := word.upper()) not in _BOUNDS:
                semi = "a semi-continuous variable is not part of a linear program"
                raise fault(
                    line, semi if kind in ("SC", "SI") else f"{word!r} is not a kind of bound"
                )
            takes_number = None in _BOUNDS[kind].values()
            fields = fields[: next((k for k in (2, 3) if fields[k:] and fields[k][0] == "$"), None)]
            if len(fields) == 1 + takes_number:
                fields.insert(0, "")
            if len(fields) not in (2 + takes_number, 3):
                raise fault(
                    line, f"{kind} takes a set's name, a column{' and a number' * takes_number}"
                )
            if (name := fields[1]) not in draft.columns:
                raise fault(line, f"the column {name!r} is not in COLUMNS")
            if self._is_used(sets, fields[0], "BOUNDS", line):
                for side, fixed in _BOUNDS[kind].items():
                    value = draft.limit(fields[2], line) if fixed is None else fixed
                    draft.bound(name, side, value, line)
                if kind in ("BV", "LI", "UI"):
                    draft.integers.setdefault(draft.columns[name], line)
