"""Read Gurobi's two solution files: a list of names and values, and JSON."""

import re
from collections.abc import Iterator
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational
from banditproof.model.files.documents import Numeral, located
from banditproof.model.lp import answer
from banditproof.model.lp.answer import Digits, Says
from banditproof.model.lp.formats.entries import (
    Entry,
    Lines,
    Solution,
    StatedFact,
    entry_of,
    matched,
    number_of,
)

_STATUSES = {2: answer.OPTIMAL, 3: answer.INFEASIBLE, 4: answer.NO_OPTIMUM, 5: answer.UNBOUNDED}
_BASIS = {
    "VBasis": {0: Says.BASIC, -1: Says.AT_LOWER, -2: Says.AT_UPPER},
    "CBasis": {0: Says.BASIC},
}


def read_list(lines: Lines) -> Solution:
    """Many programs write this layout, so its digits are judged from what it shows."""
    found, texts = Solution("gurobi", "optimal", Digits(), Digits(), has_duals=False), []
    for line in lines:
        if stated := re.fullmatch(r"#\s*objective value\s*[=:]\s*(\S+)", line[1].strip(), re.I):
            found.objective = number_of(stated[1], line[0])
            found.objective_digits = _shown([stated[1]])
        elif not line[1].lstrip().startswith("#"):
            wanted = "a name and a value, or the layout of a solver that the manual lists"
            name, text = matched(r"(.*\S)\s+([-+.0-9]\S*)", line, wanted).groups()
            found.columns.append(entry_of(line[0], name, text))
            texts.append(text)
    found.digits = _shown(texts)
    return found


def _shown(texts: list[str]) -> Digits:
    """Only a number with a point in it, and 6 digits or more, is a sign of rounding."""
    lengths = {text: len(re.sub(r"[eE].*|\D", "", text).lstrip("0")) for text in texts}
    is_rounded = any("." in text and length >= 6 for text, length in lengths.items())
    return Digits(min(16, max(lengths.values()))) if is_rounded else Digits()


def read_json(document: Any) -> Solution:
    """It leaves out zeros. If the model has tags, it leaves out whatever has none."""
    info = document.get("SolutionInfo") if isinstance(document, dict) else None
    if not isinstance(info, dict):
        raise InputError("the only solution in JSON that is read is Gurobi's, with SolutionInfo")
    with located("SolutionInfo"):
        code = exact.whole(_value(info, "Status"), "Status")
        words = _STATUSES.get(code, f"Gurobi's status {exact.brief(code)}")
        found = Solution("gurobi", words, Digits(), Digits())
        if words != answer.OPTIMAL:
            return found
        found.objective = _value(info, "ObjVal")
    columns, rows = (_items(document, key) for key in ("Vars", "Constrs"))
    found.is_sparse = not any("VTag" in item or "CTag" in item for item in columns + rows)
    found.columns = list(_entries(columns, "Vars", "VarName", "X"))
    found.has_duals = bool(rows) and found.is_sparse and all("Pi" in row for row in rows)
    if found.has_duals:
        found.rows = list(_entries(rows, "Constrs", "ConstrName", "Pi"))
    elif rows and all("ConstrName" in row and "Slack" in row for row in rows):
        found.rows = list(_entries(rows, "Constrs", "ConstrName", "Slack"))
    found.column_facts = list(_facts(columns, found.columns))
    found.row_facts = list(_facts(rows, found.rows))
    return found


def _facts(items: list[dict[str, Any]], entries: list[Entry]) -> Iterator[StatedFact]:
    """A slack is the right-hand side less the activity, on whichever side the row is bounded."""
    for item, entry in zip(items, entries, strict=False):
        with located(entry.place):
            given = {key: _value(item, key) for key in ("RC", "Slack", *_BASIS) if key in item}
        stated: list[tuple[Says, Rational | None]] = []
        for key, value in given.items():
            if key == "RC":
                stated.append((Says.REDUCED_COST, value))
            elif key == "Slack":
                stated += [(Says.BELOW_UPPER, value), (Says.ABOVE_LOWER, -value)]
            else:
                stated += [(says, None) for code, says in _BASIS[key].items() if code == value]
        yield from (StatedFact(entry.place, entry.name or "", *each) for each in stated)


def _value(item: dict[str, Any], key: str) -> Rational:
    """A number, in quotes or not."""
    if not isinstance(value := item.get(key), Numeral | str):
        raise InputError(f"{key} is missing, or is no number")
    return exact.rational(value if isinstance(value, str) else value.text, key)


def _items(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{key} must be a list of objects")
    return items


def _entries(items: list[dict[str, Any]], key: str, label: str, value: str) -> Iterator[Entry]:
    for position, item in enumerate(items):
        with located(place := f"{key}[{position}]"):
            if not isinstance(name := item.get(label), str):
                raise InputError(f"it has no {label}. For a model with tags, write a .sol file")
            entry = Entry(place, name, _value(item, value))
        yield entry
