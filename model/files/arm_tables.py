"""An instance as a CSV file: a row for each Beta arm, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, cast

from banditproof.model import exact
from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Beta
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational
from banditproof.model.files.documents import FilePath, located
from banditproof.model.files.numerals import CURRENCY, Convention, currencies, is_numeral
from banditproof.model.files.total_rows import ArmRow, totals

COLUMNS = "a", "b", "name", "delay", "bid", "budget", "count"
_SEPARATORS = ",;\t|"
_UNLIMITED = {"-", "na", "n/a", "nan", "none", "null", "inf", "infinity", "∞", "unlimited"}
_NOTES = re.compile(r"(notes?|comments?|remarks?|description)\b.*")
_ID = re.compile(r"(.*[ _.-])?id|arm")
_INDEX = re.compile(r"|unnamed: 0(\.[0-9]+)?|index|level_0")
_ROW_NUMBER = re.compile(r"row|number|no\.?|nr\.?")
_YEAR = r"(?:19|20)[0-9]{2}"
_DATE_OR_TIME = re.compile(
    r"\b[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{1,2}(:[0-9]{2})+(\.[0-9]+)?"
    rf"|\b{_YEAR}[-/][0-9]{{2,4}}\b|\b[0-9]{{1,2}}/{_YEAR}\b"
)
_KEY = r"(?<![a-z])(?:delay(?:s|ed)?|lag|bids?|budgets?|count|horizon)"
_UNIT = r"(?:\s?[(\[][^)\]]{0,30}[)\]]|[ _](?:in|per|for)(?:[ _][a-z]+){1,2}|_[a-z]+)?"
_SETTING = re.compile(
    rf"(?i){_KEY}{_UNIT}"
    rf"(?:\s*+(?:[:=,;|]|(?:is|are|of|by)\b)[\s:=,;|]*+|[\s-]++(?!{_YEAR}\b))"
    rf"{CURRENCY}?\s?\.?[0-9]|[0-9][ -](?:step|round|hour|day|week)s? {_KEY}"
)
"""Such as `Delay (days): 3`, `a budget of $50` or `3-day delay`, but not `Budget 2026`."""
_COMMENT_MARK = re.compile(r"#|//|/\*|--|[;%!]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


class _Line(NamedTuple):
    line: int
    cells: list[str]


def is_a_table(path: FilePath) -> bool:
    return Path(path).name.lower().removesuffix(".gz").endswith((".csv", ".tsv"))


def arms_in_table(text: str) -> list[tuple[Arm, int]]:
    """Each arm, with the number of its copies."""
    separator, header, rows = _split(text)
    places = _places(header, rows)
    _refuse_commented_arms(rows)
    numeric = {k for key, k in places.items() if key != "name"}
    convention = Convention.of((row.cells[k] for row in rows for k in numeric), separator)
    arms, entries = [], []
    for row in rows:
        with located(f"line {row.line}"):
            arm, count = _arm({key: row.cells[k] for key, k in places.items()}, convention)
        name, (b, a) = arm.name or "", cast(Beta, arm.prior).weights
        others = (cell for k, cell in enumerate(row.cells) if k not in places.values())
        words = [name, *(cell for cell in others if not is_numeral(cell))]
        arms.append((arm, count))
        entries.append(ArmRow(row.line, name, [*filter(None, words)], a, b, count))
    _refuse_mixed_currencies(rows, sorted(numeric))
    for total in totals(entries):
        raise InputError(
            f"line {total.line}: it looks like a sum or a mean of other rows. Remove it or, if it "
            "is an arm, name all the arms alike, as in 'arm 1', 'arm 2'"
        )
    return arms


def _refuse_mixed_currencies(rows: list[_Line], columns: list[int]) -> None:
    """Across columns too, since a budget caps the sum of bids."""
    found = [(c, row.line) for row in rows for k in columns for c in currencies(row.cells[k])]
    for currency, line in found:
        if currency != found[0][0]:
            raise InputError(
                f"line {line}: it has an amount in {currency}, and line {found[0][1]} has one in "
                f"{found[0][0]}. Convert them all to one currency"
            )


def _rows(text: str, separator: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            plain = [re.sub(r'^="(.*)"$', r"\1", cell.strip().strip("\u200b")) for cell in cells]
            if any(plain):
                yield _Line(reader.line_num, plain)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _titles(row: _Line) -> list[str]:
    return [cell.strip("'*:# ").casefold() for cell in row.cells]


def _split(text: str) -> tuple[str, _Line, list[_Line]]:
    """The header is the first row with the columns a and b. Only titles may stand above it."""
    found = []
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        if header := next((row for row in rows if {"a", "b"} <= {*_titles(row)}), None):
            found.append((header.line, separator, header, rows))
    if not found:
        raise InputError(
            "no row is a header. One needs the columns a and b, of the prior Beta(a, b), and may "
            f"have {', '.join(COLUMNS[2:])}"
        )
    _, separator, header, rows = min(found, key=lambda each: each[0])
    *_, last = _rows(f"{text}\nend", separator)
    if last.cells != ["end"]:
        line = last.line - last.cells[-1].count("\n")
        raise InputError(f"line {line}: a quotation mark is never closed")
    above = list(takewhile(lambda row: row.line < header.line, _rows(text, separator)))
    body = [row for row in rows if _titles(row) != _titles(header) and not _is_a_comment(row)]
    for row in filter(_holds_data, above):
        raise InputError(
            f"line {row.line}: it holds numbers, but is above the header on line {header.line}, "
            "and so would not be read. If it is an arm, move the header to the top. If it is a "
            "setting, give it as a column, or as --horizon. Otherwise remove it"
        )
    if setting := _SETTING.search(",".join(header.cells)):
        raise InputError(
            f"line {header.line}: the header holds a setting, at {setting[0]!r}, which would not "
            "be read. Give each arm its value in a column"
        )
    if not body:
        raise InputError(f"line {header.line}: there is no arm below this header")
    _refuse_rows_in_quotes([*above, header, *body], separator)
    if separator == ",":
        _refuse_longer_rows(header, body)
    width = max(len(row.cells) for row in [header, *body])
    for row in header, *body:
        row.cells.extend([""] * (width - len(row.cells)))
    return separator, header, body


def _holds_data(row: _Line) -> bool:
    """An arm, or a setting such as `delay,3` or `T = 9`. A title may have a year or a date."""
    text = _DATE_OR_TIME.sub("date", ",".join(row.cells))
    if sum(map(is_numeral, row.cells)) >= 2 or _SETTING.search(text):
        return True
    parts = (
        part for cell in row.cells for part in re.split("[:=]", _DATE_OR_TIME.sub("date", cell))
    )
    return not text.startswith("#") and any(
        is_numeral(part) and not re.fullmatch(_YEAR, part) for part in map(str.strip, parts)
    )


def _is_a_comment(row: _Line) -> bool:
    """A spreadsheet also writes # where it has no value, and numpy in front of a header."""
    first, *rest = row.cells
    return (
        first.startswith(("#", "```"))
        and not _SPREADSHEET_ERROR.fullmatch(first)
        and not any(is_numeral(cell) or cell.startswith("#") for cell in rest)
        and not {"a", "b"} <= {*_titles(row)}
    )


def _refuse_commented_arms(rows: list[_Line]) -> None:
    """Unless the arms are all named like #1 and #2, such a mark may be meant to leave one out."""
    if all(re.match(r"#\w", row.cells[0]) for row in rows):
        return
    for row in rows:
        if _COMMENT_MARK.match(first := row.cells[0]) and not _SPREADSHEET_ERROR.fullmatch(first):
            raise InputError(
                f"line {row.line}: {first!r} may be an arm, or a row that is commented out. "
                "Remove the row, or the mark at its start"
            )


def _refuse_rows_in_quotes(rows: list[_Line], separator: str) -> None:
    """Two stray quotation marks make one cell of all that lies between them."""
    for row in rows:
        for lines in (cell.split("\n") for cell in row.cells if "\n" in cell):
            if any(sum(map(is_numeral, line.split(separator))) >= 2 for line in lines):
                raise InputError(
                    f"line {row.line - len(lines) + 1}: a quotation mark is closed only on line "
                    f"{row.line}, and the numbers between would not be read"
                )


def _refuse_longer_rows(header: _Line, rows: list[_Line]) -> None:
    """A decimal comma without quotes moves the later cells along, even if the last is empty."""
    usual = max(len(header.cells), min(len(row.cells) for row in rows))
    for row in rows:
        if len(row.cells) > usual and not row.cells[-1] and row.cells[len(header.cells) - 1]:
            raise InputError(
                f"line {row.line}: it has more cells than the header and than other rows. A "
                "number with a decimal comma needs quotes, or another separator such as ;"
            )


def _places(header: _Line, rows: list[_Line]) -> dict[str, int]:
    """Where each column is. Another one is passed over only if it cannot be meant as data."""
    places: dict[str, int] = {}
    titles = _titles(header)
    front = min(titles.index(title) for title in COLUMNS if title in titles)
    is_named = "name" in titles or any(map(_ID.fullmatch, titles))
    for k, title in enumerate(titles):
        filled = [row for row in rows if row.cells[k]]
        cells = [row.cells[k] for row in rows]
        if title in places:
            raise InputError(f"line {header.line}: the column {title!r} is there twice")
        if title in COLUMNS:
            places[title] = k
        elif not filled or (k < front and _numbers_the_rows(title, cells)):
            continue
        elif _ID.fullmatch(title):
            if "name" not in titles:
                places.setdefault("name", k)
        elif k < front and _INDEX.fullmatch(title):
            if not is_named and "name" not in places and title != "index":
                places["name"] = k  # pandas and R leave the names of the rows without a heading
            elif row := next((row for row in rows if not row.cells[k].isdecimal()), None):
                raise InputError(
                    f"line {row.line}: column {k + 1} is not an index of whole numbers, since it "
                    f"holds {row.cells[k]!r}. Remove the column, or head it 'id' or 'notes'"
                )
        elif not title:
            raise InputError(
                f"line {filled[0].line}: the cell {filled[0].cells[k]!r} is under no column. A "
                "number with a decimal comma needs quotes, or another separator such as ;"
            )
        elif not _NOTES.fullmatch(title):
            raise _unknown_column(header, k)
        elif row := next((row for row in filled if is_numeral(row.cells[k])), None):
            raise InputError(
                f"line {row.line}: the number {row.cells[k]} is under {header.cells[k]!r}, which "
                "is not read. Move it to its column, or add words to it"
            )
    return places


def _numbers_the_rows(title: str, cells: list[str]) -> bool:
    """From 0 or 1, in any order. Other numbers under a title such as `number` may be counts."""
    runs = ({str(first + k) for k in range(len(cells))} for first in (0, 1))
    return bool(_INDEX.fullmatch(title) or _ROW_NUMBER.fullmatch(title)) and {*cells} in runs


def _unknown_column(header: _Line, k: int) -> InputError:
    near = get_close_matches(_titles(header)[k], COLUMNS, n=1, cutoff=0.7)
    advice = "Rename it or remove it. Words that are not to be read go under 'notes'"
    return InputError(
        f"line {header.line}: the column {header.cells[k]!r} is not one of {', '.join(COLUMNS)}. "
        + (f"Did you mean {near[0]!r}?" if near else advice)
    )


def _arm(cells: dict[str, str], convention: Convention) -> tuple[Arm, int]:
    name = cells.pop("name", "")
    if cells.get("budget", "").casefold() in _UNLIMITED:
        del cells["budget"]
    given: dict[str, Rational] = {
        key: convention.read(cell, key) for key, cell in cells.items() if cell
    }
    if missing := [key for key in "ab" if key not in given]:
        raise InputError(f"{missing[0]} is missing. Every row below the header is an arm")
    arm = Arm(
        Beta(*(exact.positive(given[key], key) for key in "ab")),
        delay=exact.whole(given.get("delay", 0), "delay"),
        bid=given.get("bid", 1),
        budget=given.get("budget"),
        name=name or None,
    )
    return arm, exact.whole(given.get("count", 1), "count", least=1)
