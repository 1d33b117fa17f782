"""Read MPS, in the free layout or the fixed one."""

import re
from collections.abc import Container, Iterable, Iterator
from copy import deepcopy
from itertools import chain, pairwise, takewhile
from operator import itemgetter
from typing import TypeAlias

from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.formats.draft import Draft, Limit, fault
from banditproof.model.lp.formats.reading import Reading
from banditproof.model.lp.program import LinearProgram, Row

_Lines: TypeAlias = Iterable[tuple[int, list[str]]]
"""The lines of one section, each as its number and its fields."""

_ORDER = "NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"
_NOT_LINEAR = re.compile(
    "Q(UADOBJ|MATRIX|SECTION|CMATRIX)|SOS|SETS|CSECTION|INDICATORS|GENCONS|PWL...|LAZYCONS|USERCUTS"
)
_KINDS = "N", "L", "G", "E"
_FIELDS = (1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)
_FIXED = re.compile(r" .. .{8}  .{8}  .{12}   .{8}  .{12} {11}.{0,8}")
"""Columns 73 to 80 may hold a card's number."""
_REMARK = re.compile(r"\s[*$]")
_MAXIMUM = re.compile(r"\*\s*(?:SENSE:\s*Max\w*|(?P<negated><meta origsense='MAX'>))")
_FROM_GLPSOL = re.compile(r"\*\s*Format:\s+(Free|Fixed) MPS")
_PULPS_NUMBERS = {
    "as-written": re.compile(r"\s-?[0-9]\.[0-9]{12}[eE](\+[0-9]|-0)[0-9]"),
    "negated": re.compile(r"\s-?[0-9]\.[0-9]{12}[eE]([0-9]|-[0-9]\b)"),
}
"""PuLP 3 writes 3.000000000000e+00 and keeps a maximum's costs. PuLP 4 writes 3.000000000000e0,
and negates them. Nothing else in their files tells them apart."""
_NUMBER = re.compile(r"[+-]?([0-9.][-+0-9.deDE]*|(?i:inf|infinity))")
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
_WITH_A_NUMBER = {kind for kind, sides in _BOUNDS.items() if None in sides.values()}


def read_mps(text: str, reading: Reading, *, relax: bool) -> tuple[LinearProgram, bool]:
    """The program, and whether its layout is fixed. Only that layout allows blanks in names."""
    lines, layout = text.split("\n"), reading["layout"]
    if layout != "detected":
        return _read(lines, layout == "fixed", reading, relax), layout == "fixed"
    if not (_splits_otherwise(lines) and _is_on_cards(lines)):
        try:
            return _read(lines, False, reading, relax), False
        except InputError:
            if not _is_on_cards(lines):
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


def _splits_otherwise(lines: list[str]) -> bool:
    """Whether some line would split otherwise by columns than by blanks: it has a card's number,
    or a blank in its second field, where rows, columns and sets are all declared."""
    heads = {line[:12] for line in lines}
    if any(head[:1] == " " and " " in head[4:].strip() for head in heads):
        return True
    return any(line[0] == " " and line[72:].strip() for line in lines if len(line) > 72)


def _is_on_cards(lines: list[str]) -> bool:
    return all(_card(line) for line in lines if line[:1] == " ")


def _card(line: str) -> str:
    """The line, if it fits the fixed layout; or what fits before a remark; or else nothing."""
    if _FIXED.fullmatch(line.rstrip().ljust(72)):
        return line
    remarks = _REMARK.finditer(line, 0, 72)
    heads = [line[: remark.start() + 1] for remark in remarks]
    return next((head for head in reversed(heads) if _FIXED.fullmatch(head.ljust(72))), "")


def _before_remark(fields: list[str], least: int, names: Container[str] = ()) -> list[str]:
    """Past the fields that a line must have, `*` or `$` opens a remark, unless it opens a name."""
    for place in range(least, len(fields)):
        if fields[place][0] in "*$" and fields[place] not in names:
            return fields[:place]
    return fields


def _read(lines: list[str], fixed: bool, reading: Reading, relax: bool) -> LinearProgram:
    reader = _MpsReader(Draft(reading, is_mps=True))
    sections = _sections(lines, fixed, reading)
    head = list(takewhile(lambda line: line[:4].upper() != "ROWS", map(str.strip, lines)))
    if any(map(_FROM_GLPSOL.fullmatch, head)):
        reading.meant["objective-rhs"] = "as-written"
    reader.sense(sense := list(sections["OBJSENSE"]))
    reader.declare(sections["ROWS"], list(sections["OBJNAME"]))
    reader.columns(sections["COLUMNS"])
    reader.rows(reader.vector(sections["RHS"], "RHS"), reader.vector(sections["RANGES"], "RANGES"))
    reader.bounds(sections["BOUNDS"])
    if not sense:
        _sense_in_a_comment(head, lines, reader.draft)
    return reader.draft.finish(relax=relax)


def _sense_in_a_comment(head: list[str], lines: list[str], draft: Draft) -> None:
    reading, point = draft.reading, "sense-comment"
    for number, comment in enumerate(map(_MAXIMUM.fullmatch, head), 1):
        if comment is None:
            continue
        if (choice := reading[point]) == "followed":
            ways = ["negated"] if comment["negated"] else _ways_of_pulp(lines)
            if len(ways) != 1:
                words = "only a comment says to maximise, and its writer may have negated the costs"
                reading.doubt(point, number, words, *_PULPS_NUMBERS)
            choice = reading.meant[point] = ways[0] if len(ways) == 1 else "as-written"
        draft.maximize = choice != "ignored"
        done = "followed" if draft.maximize else "ignored"
        if choice == "negated":
            draft.costs = {index: -cost for index, cost in draft.costs.items()}
            done += ", with the costs negated back"
        reading.warn(point, number, f"only a comment says to maximise, and it is {done}")
        return


def _ways_of_pulp(lines: list[str]) -> list[str]:
    return [way for way, number in _PULPS_NUMBERS.items() if any(map(number.search, lines))]


def _sections(lines: list[str], fixed: bool, reading: Reading) -> dict[str, _Lines]:
    """Lines that open with a blank are data. Each run of them is split only as it is read."""
    sections: dict[str, list[_Lines]] = {}
    current: list[_Lines] | None = None
    others = [place for place, line in enumerate(lines) if line[:1] != " "]
    for before, place in pairwise([-1, *others, len(lines)]):
        start = place if current is not None else before + 1
        if current is not None and (run := lines[before + 1 : place]):
            is_columns = current is sections.get("COLUMNS")
            split = _cards(run, before + 2, is_columns) if fixed else map(str.split, run)
            current.append(filter(itemgetter(1), enumerate(split, before + 2)))
        for number, line in enumerate(lines[start : place + 1], start + 1):
            if line.strip() and line[0] != "*":
                current = _unindented(line.split(), number, sections, current, reading)
    for name in "ROWS", "COLUMNS", "ENDATA":
        if name not in sections:
            raise fault(
                len(lines) - (not lines[-1]), f"the file ends with no {name}: is it cut short?"
            )
    return {name: chain.from_iterable(sections.get(name, [])) for name in _ORDER}


def _cards(run: list[str], first: int, is_columns: bool) -> Iterator[list[str]]:
    """In COLUMNS a blank name goes on with the last one, and is given as an empty field."""
    for number, line in enumerate(run, first):
        if not (card := _card(line)):
            raise fault(number, "it has text outside the fields of the fixed layout")
        fields = [field for start, end in _FIELDS if (field := card[start:end].strip())]
        yield ["", *fields] if fields and is_columns and card[4:12].isspace() else fields


def _unindented(
    words: list[str],
    line: int,
    sections: dict[str, list[_Lines]],
    current: list[_Lines] | None,
    reading: Reading,
) -> list[_Lines] | None:
    """Take a line that may be a heading, and return the section that is open after it."""
    name, rest = words[0].upper().replace("OBJSENCE", "OBJSENSE"), _before_remark(words, 1)[1:]
    if name in _ORDER[:3] or (name in _ORDER and not rest):
        if name in sections or "ENDATA" in sections:
            raise fault(line, f"{name} comes a second time, or after ENDATA")
        sections[name] = [[(line, rest)]] if rest and name != "NAME" else []
        return None if name in ("NAME", "ENDATA") else sections[name]
    if _NOT_LINEAR.fullmatch(name) and len(rest) <= 1:
        raise fault(line, f"a {name} section is not part of a linear program")
    if "ENDATA" in sections:
        reading.note("trailing", line, "what follows ENDATA is ignored")
    elif current is not None and (len(words) > 1 or name in _SENSES):
        current.append([(line, words)])
    elif name[0] != "*":
        hint = suggestion(name, _ORDER)
        raise fault(line, f"{words[0][:40]!r} is not a section of MPS: {hint}")
    return current


class _MpsReader:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.reading = draft, draft.reading
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Rational]] = {}
        self.objective: str | None = None

    def sense(self, lines: _Lines) -> None:
        lines = [(line, kept) for line, fields in lines if (kept := _before_remark(fields, 0))]
        for line, fields in lines:
            if len(fields) > 1 or len(lines) > 1 or fields[0].upper() not in _SENSES:
                raise fault(line, f"OBJSENSE takes MAX or MIN, once, and not {' '.join(fields)!r}")
            if _SENSES[fields[0].upper()]:
                self.draft.maximize = self.reading["objsense"] == "followed"
                self.reading.met["objsense"] = ""

    def declare(self, lines: _Lines, named: list[tuple[int, list[str]]]) -> None:
        for line, fields in lines:
            if fields[0][0] == "*":
                continue
            if len(fields := _before_remark(fields, 2)) != 2 or fields[0].upper() not in _KINDS:
                raise fault(line, "a row is declared by N, L, G or E, and then one name")
            kind, name = fields
            if name in self.kinds:
                raise fault(line, f"the row {name!r} is declared twice")
            self.kinds[name], self.terms[name] = kind.upper(), {}
        self.objective = first = next((n for n, kind in self.kinds.items() if kind == "N"), None)
        for line, fields in named:
            if self.kinds.get(name := " ".join(_before_remark(fields, 1))) != "N" or len(named) > 1:
                raise fault(line, f"OBJNAME takes one row of kind N, and not {name!r}")
            if name != first:
                self.objective = name if self.reading["objname"] == "followed" else first
                words = f"OBJNAME is not the first N row, and the objective is {self.objective!r}"
                self.reading.warn("objname", line, words)

    def _pairs(self, fields: list[str], line: int) -> Iterator[tuple[str, str]]:
        for place in range(0, max(1, len(fields)), 2):
            name = fields[place] if fields else ""
            if place + 1 >= len(fields) or place > 2:
                raise fault(line, "expected one or two pairs of a row and a number after the name")
            if name not in self.kinds:
                raise fault(line, f"the row {name!r} is not declared in ROWS")
            yield name, fields[place + 1]

    def _data(self, fields: list[str]) -> list[str]:
        """A line of names and numbers, without its remark. It may be nothing but one."""
        if fields[0][:1] == "*" and not any(field in self.kinds for field in fields[:2]):
            return []
        return _before_remark(fields, 2, self.kinds)

    def columns(self, lines: _Lines) -> None:
        """Most of a file is here, so a line with one or two plain entries takes the short way."""
        draft, terms, numbers = self.draft, self.terms, self.draft.numbers
        current, index, is_integer = None, 0, False
        pairs: Iterable[tuple[str, str]]
        for line, fields in lines:
            count = len(fields)
            if count == 5 and fields[1] in terms and fields[3] in terms:
                pairs = (fields[1], fields[2]), (fields[3], fields[4])
            elif count == 3 and fields[1] in terms:
                pairs = ((fields[1], fields[2]),)
            elif not (data := self._data(fields)):
                continue
            elif len(data) == 3 and data[1] == "'MARKER'":
                if data[2] != ("'INTEND'" if is_integer else "'INTORG'"):
                    raise fault(line, f"the marker {data[2]} is out of place, or unknown")
                is_integer = not is_integer
                continue
            else:
                pairs = self._pairs(data[1:], line)
            if fields[0] != current and (fields[0] or current is None):
                spelt = draft.spelling(fields[0], line)
                if spelt != current:
                    index = self._new_column(current := spelt, line, is_integer)
            for name, text in pairs:
                row, value = terms[name], numbers.get(text)
                if value is None:
                    value = draft.number(text, line)
                if index in row:
                    again = f"{current!r} has a second entry in the row {name!r}"
                    choice = draft.repeated("repeated-entry", again, line)
                    value = {"added": row[index] + value, "first": row[index]}.get(choice, value)
                row[index] = value
        draft.costs = {} if self.objective is None else terms[self.objective]

    def _new_column(self, name: str, line: int, is_integer: bool) -> int:
        draft = self.draft
        if not name:
            raise fault(line, "the first column has no name")
        if name in draft.columns:
            differ = "Readers differ on whether it is the same one: put its lines together"
            raise fault(line, f"the column {name!r} comes back after another. {differ}")
        index = draft.columns[name] = len(draft.columns)
        if is_integer:
            draft.integers[index] = line
            draft.marked.add(index)
        return index

    def _is_used(self, sets: list[str], name: str, section: str, line: int) -> bool:
        """Whether a line of the set with this name counts. `sets` holds the first name."""
        if not sets:
            sets.append(name)
        if name == sets[0]:
            return True
        words, choice = f"{section} has a second set, {name!r}", self.reading["later-sets"]
        self.reading.doubt("later-sets", line, words)
        self.reading.warn("later-sets", line, f"{words}, which is {choice}")
        return choice == "merged"

    def vector(self, lines: _Lines, section: str) -> dict[str, tuple[str, int]]:
        """The text of each row's number, and its line. The set's name may be left out."""
        found: dict[str, tuple[str, int]] = {}
        sets: list[str] = []
        for line, fields in lines:
            if not (data := self._data(fields)):
                continue
            set_name, entries = (data[0], data[1:]) if len(data) % 2 else ("", data)
            pairs = list(self._pairs(entries, line))
            for name, text in pairs if self._is_used(sets, set_name, section, line) else ():
                if name in found:
                    again = f"the row {name!r} is in {section} on line {found[name][1]} too"
                    if self.draft.repeated("repeated-bound", again, line) == "first":
                        continue
                found[name] = text, line
        return found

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
            low = draft.side(lower, "lower", name, line)
            high = draft.side(upper, "upper", name, line)
            draft.rows.append(Row(name, self.terms[name], lower=low, upper=high))

    def bounds(self, lines: _Lines) -> None:
        draft, sets = self.draft, list[str]()
        for line, (word, *fields) in lines:
            if (kind := word.upper()) not in _BOUNDS:
                if word[0] == "*":
                    continue
                semi = "a semi-continuous variable is not part of a linear program"
                raise fault(
                    line, semi if kind in ("SC", "SI") else f"{word!r} is not a kind of bound"
                )
            is_usual = len(fields) == 3 and fields[1] in draft.columns and kind in _WITH_A_NUMBER
            if not is_usual or fields[2][0] in "*$":
                fields = self._bound_fields(kind, fields, line)
            if (name := fields[1]) not in draft.columns:
                name = draft.spelling(name, line)
            if name not in draft.columns:
                draft.note_bounds_only(name, line)
            if self._is_used(sets, fields[0], "BOUNDS", line):
                for side, fixed in _BOUNDS[kind].items():
                    value = draft.limit(fields[2], line) if fixed is None else fixed
                    draft.bound(name, side, value, line)
                if kind in ("BV", "LI", "UI"):
                    draft.integers.setdefault(draft.columns[name], line)

    def _bound_fields(self, kind: str, fields: list[str], line: int) -> list[str]:
        """A set's name, which a line may leave out, a column, and any number. Some writers put a
        number after a kind that takes none."""
        columns, takes_number = self.draft.columns, kind in _WITH_A_NUMBER
        has_a_word = len(fields) > 1 and (takes_number or fields[0] not in columns)
        fields = _before_remark(fields, 1 + has_a_word, columns)
        if len(fields) == 1 + takes_number or (
            len(fields) == 2 and fields[1] not in columns and fields[0] in columns
        ):
            fields = ["", *fields]
        is_idle = not takes_number and len(fields) == 3 and _NUMBER.fullmatch(fields[2])
        if len(fields) != 2 + takes_number and not is_idle:
            number = " and a number" if takes_number else ""
            raise fault(line, f"{kind} takes a set's name, a column{number}")
        return fields
