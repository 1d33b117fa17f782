"""Read the solution files of HiGHS, glpsol, Clp and Cbc, SCIP, Gurobi and esolver."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.files.documents import FilePath, located, read_text
from banditproof.model.lp import answer
from banditproof.model.lp.answer import Digits
from banditproof.model.lp.formats.draft import fault


class Entry(NamedTuple):
    """A column's value, or a row's dual and activity."""

    line: int
    name: str | None
    value: Rational
    activity: Rational | None = None


@dataclass
class Solution:
    """A file's contents, before its names are matched with those of a program."""

    writer: str
    words: str
    """Its status, as the file has it."""
    digits: Digits
    objective_digits: Digits
    objective: Rational | None = None
    columns: list[Entry] = field(default_factory=list)
    rows: list[Entry] = field(default_factory=list)
    is_sparse: bool = False
    """Whether entries that are 0 may be left out."""
    has_duals: bool = True
    ends_in_a_line: bool = False


_Lines = list[tuple[int, str]]
_PAIR = re.compile(r"(.*\S)\s+(\S+)")
_HIGHS = Digits(15, ONE / 10**12)


def _number(text: str, line: int) -> Rational:
    with located(f"line {line}"):
        return exact.rational(text, "a value")


def _matched(pattern: re.Pattern[str] | str, line: tuple[int, str], wanted: str) -> re.Match[str]:
    if not (match := re.fullmatch(pattern, line[1].strip())):
        raise fault(line[0], f"expected {wanted}, but found {line[1].strip()[:60]!r}")
    return match


def _next(lines: Iterator[tuple[int, str]], last: int, wanted: str) -> tuple[int, str]:
    if (line := next(lines, None)) is None:
        raise fault(last, f"the file ends before {wanted}: is it cut short?")
    return line


def _highs_raw(lines: _Lines) -> Solution:
    rest, last = iter(lines[1:]), lines[-1][0]
    found = Solution("highs", _next(rest, last, "its status")[1], _HIGHS, _HIGHS, has_duals=False)
    part = ""
    for number, text in rest if answer.status_of(found.words) == answer.OPTIMAL else ():
        if text.startswith("# Basis"):
            break
        if heading := re.fullmatch(r"# (Columns|Rows) (-?)([0-9]{1,9})( sparse)?", text.strip()):
            is_sparse, entries = bool(heading[2]) or bool(heading[4]), []
            for _ in range(int(heading[3])):
                line = _next(rest, last, f"the {heading[3]} entries that line {number} announces")
                pair = _matched(
                    _PAIR.pattern + r"\s+[0-9]+" * is_sparse, line, "a name and a value"
                )
                entries.append(Entry(line[0], pair[1], _number(pair[2], line[0])))
            if (part, heading[1]) == ("Primal", "Columns"):
                found.columns, found.is_sparse = entries, is_sparse or not entries
            elif (part, heading[1]) == ("Dual", "Rows"):
                found.rows, found.has_duals = entries, True
        elif text.startswith("Objective "):
            found.objective = _number(text.removeprefix("Objective "), number)
        elif text.strip() not in ("Feasible", "Infeasible", "None"):
            part = _matched(r"# (Primal|Dual) solution values", (number, text), "a heading")[1]
    return found


def _labelled(lines: _Lines, label: str) -> tuple[int, str]:
    """The rest of the first line that opens with this label."""
    found = (
        (number, text[len(label) :].strip()) for number, text in lines if text.startswith(label)
    )
    return _next(found, lines[-1][0], repr(label))


def _highs_table(lines: _Lines) -> Solution:
    found = Solution("highs", _labelled(lines, "Model status:")[1], Digits(6), _HIGHS)
    if answer.status_of(found.words) != answer.OPTIMAL:
        return found
    found.objective = _number(*_labelled(lines, "Objective value:")[::-1])
    entries, layout = found.columns, r"[0-9]+\s+(?:[A-Z]{2}\s+)?\S+\s+\S+\s+(\S+)\s+(\S+)\s+(.*)"
    for number, text in lines:
        if text.strip() == "Rows":
            entries = found.rows
        elif text[0] == " " and not text.lstrip().startswith("Index"):
            primal, dual, name = _matched(layout, (number, text), "a row of the table").groups()
            value = primal if entries is found.columns else dual
            entries.append(Entry(number, name, _number(value, number)))
    return found


_GLPK_STATES = {"f f": "optimal", "f n": "unbounded", "f i": "unbounded", "o": "optimal"}


def _glpk_raw(lines: _Lines) -> Solution:
    """HiGHS writes this too, with the objective among the rows, and with 13 places."""
    data = [line for line in lines if line[1].split()[0] != "c"]
    head = _next(iter(data), lines[-1][0], "its status")
    layout = r"s (?:bas|ipt) ([0-9]{1,9}) ([0-9]{1,9}) ([a-z](?: [a-z])?) (\S+)"
    height, width, states, objective = _matched(layout, head, "an LP's `s bas` or `s ipt`").groups()
    said = next((text[9:].strip() for _, text in lines if text.startswith("c Status:")), "")
    words = said or ("infeasible" if states[0] == "n" else _GLPK_STATES.get(states, states))
    digits = Digits(15, _HIGHS.floor)
    found = Solution("glpk", words, digits, digits, _number(objective, head[0]))
    if answer.status_of(words) != answer.OPTIMAL:
        return found
    rest = iter(data[1:])
    for kind, count, entries in ("i", height, found.rows), ("j", width, found.columns):
        for index in range(1, int(count) + 1):
            line = _next(rest, lines[-1][0], f"`{kind} {index}`")
            pair = _matched(rf"{kind} {index} (?:[a-z] )?(\S+) (\S+)", line, f"`{kind} {index}`")
            primal, dual = (_number(text, line[0]) for text in pair.groups())
            entries.append(Entry(line[0], None, dual if kind == "i" else primal, primal))
    _matched("e o f", _next(rest, lines[-1][0], "`e o f`"), "`e o f`")
    return found


def _glpk_report(lines: _Lines) -> Solution:
    """Its fields are in fixed columns, and a long name pushes them to the next line."""
    digits = Digits(6, ONE / 10**9)
    found = Solution("glpk", _labelled(lines, "Status:")[1], digits, Digits(10))
    if found.words.startswith("INTEGER"):
        raise fault(_labelled(lines, "Status:")[0], "this solves an integer program, and not an LP")
    if answer.status_of(found.words) != answer.OPTIMAL:
        return found
    objective = _labelled(lines, "Objective:")
    text = _matched(r"(?:.*= )?(\S+) \(M..imum\)", objective, "the objective's value")[1]
    found.objective, entries, rest = _number(text, objective[0]), None, iter(lines)
    for number, text in rest:
        if text.startswith(("Karush", "End of output")):
            return found
        if text.lstrip().startswith("No."):
            entries = found.rows if "Row name" in text else found.columns
        elif entries is not None and not text.startswith("---"):
            name = text[7:].strip()
            if len(text.split()) == 2:
                number, text = _next(rest, lines[-1][0], f"the values of {name!r}")
            else:
                name = text[7:19].strip()
            activity, marginal = _number(text[23:36], number), text[65:].strip()
            dual = ZERO if marginal in ("", "< eps") else _number(marginal, number)
            entries.append(
                Entry(number, name, dual if entries is found.rows else activity, activity)
            )
    raise fault(lines[-1][0], "the file ends before `End of output`: is it cut short?")


def _coin(lines: _Lines) -> Solution:
    """If rows are listed, they come first, and the index starts again at the columns."""
    words, objective = _matched(r"(.*?) - objective value\s+(\S+)", lines[0], "a status").groups()
    digits = Digits(8, ONE / 10**8)
    found = Solution("cbc", words, digits, digits, is_sparse=True, has_duals=False)
    if answer.status_of(words) != answer.OPTIMAL:
        return found
    found.objective, duals, before = _number(objective, lines[0][0]), list[Entry](), -1
    layout = r"(?:\*\*)?\s*([0-9]{1,9})\s+(.*\S)\s+(\S+)\s+(\S+)"
    for line in lines[1:]:
        index, name, value, dual = _matched(
            layout, line, "an index, a name and two values"
        ).groups()
        if int(index) <= before and not found.has_duals:
            found.rows, found.columns, found.has_duals = duals[:], [], True
        before = int(index)
        found.columns.append(Entry(line[0], name, _number(value, line[0])))
        duals.append(Entry(line[0], name, _number(dual, line[0])))
    return found


def _scip(lines: _Lines) -> Solution:
    status = re.fullmatch(r"solution status:\s*(.*)", lines[0][1].strip())
    digits = Digits(15, ONE / 10**9)
    words = status[1] if status else "optimal"
    found = Solution("scip", words, digits, Digits(15), is_sparse=True, has_duals=False)
    if answer.status_of(words) == answer.OPTIMAL:
        found.objective = _number(*_labelled(lines, "objective value:")[::-1])
        for line in lines[1 + bool(status) :]:
            pair = _matched(r"(.*?\S)\s+(\S+)(?:\s+\(obj:\S+\))?", line, "a name and a value")
            found.columns.append(Entry(line[0], pair[1], _number(pair[2], line[0])))
    return found


def _esolver(lines: _Lines) -> Solution:
    words, exactly = lines[0][1].partition("=")[2].strip(), Digits(10_000)
    found = Solution("esolver", words, exactly, exactly, is_sparse=True)
    parts, entries = {"VARS:": found.columns, "PI:": found.rows}, None
    for line in lines[2:] if answer.status_of(words) == answer.OPTIMAL else ():
        if line[1].strip() in ("VARS:", "REDUCED COST:", "PI:", "SLACK:"):
            entries = parts.get(line[1].strip(), [])
            continue
        name, text = _matched(r"(.*\S) = (\S+)", line, "a name, = and a value").groups()
        if entries is None:
            found.objective = _number(text, line[0])
        else:
            entries.append(Entry(line[0], name, _number(text, line[0])))
    return found


def _plain(lines: _Lines) -> Solution:
    """Gurobi's layout. Many programs write it, so its digits are judged from what it shows."""
    found, texts = Solution("gurobi", "optimal", Digits(), Digits(), has_duals=False), []
    for line in lines:
        if stated := re.fullmatch(r"#\s*objective value\s*[=:]\s*(\S+)", line[1].strip(), re.I):
            found.objective, found.objective_digits = (
                _number(stated[1], line[0]),
                _shown([stated[1]]),
            )
        elif not line[1].lstrip().startswith("#"):
            wanted = "a name and a value, or a layout of HiGHS, glpsol, Clp, Cbc or SCIP"
            name, text = _matched(r"(.*\S)\s+([-+.0-9]\S*)", line, wanted).groups()
            found.columns.append(Entry(line[0], name, _number(text, line[0])))
            texts.append(text)
    found.digits = _shown(texts)
    return found


def _shown(texts: list[str]) -> Digits:
    """Only a number with a point in it, and 6 digits or more, is a sign of rounding."""
    lengths = {text: len(re.sub(r"[eE].*|\D", "", text).lstrip("0")) for text in texts}
    is_rounded = any("." in text and length >= 6 for text, length in lengths.items())
    return Digits(min(16, max(lengths.values()))) if is_rounded else Digits()


_LAYOUTS: dict[str, Callable[[_Lines], Solution] | str] = {
    r"Model status\s*$": _highs_raw,
    r"Columns\s*$": _highs_table,
    r"c\s+Problem|c\s*$|s (bas|ipt|mip) ": _glpk_raw,
    r"Problem:": _glpk_report,
    r".* - objective value": _coin,
    r"solution status:|objective value:": _scip,
    r"status = ": _esolver,
    r"HiGHS[ _](basis|v[0-9])": "this is a basis, which holds no values",
    r"NAME\b|ROWS\s*$|\* ": "this is an MPS model or basis, and not a solution",
    r"VER [0-9]|%": "this is a VIPR certificate, and not a numeric solver's solution",
    r"[{<]": "a solution in JSON or XML is not read: have the solver write its plain text form",
}

_REMARK = re.compile(
    r"""\#(?=\s|$)(?!\s+(?:
    (?:Primal|Dual)\ solution\ values$|(?:Columns|Rows)\ -?[0-9]+(?:\ sparse)?$|Basis$
    |(?i:objective\ value)\s*[=:]|[-+.0-9][-+.0-9eE/]*(?:\s+[0-9]+|\s+\(obj:\S+\))?$))""",
    re.VERBOSE,
)
"""A line that opens with `# `, unless it is a writer's heading, or the value of a column `#`."""


def read_solution(path: FilePath) -> Solution:
    with located(path):
        numbered = enumerate((whole := read_text(path)).split("\n"), 1)
        lines = [(number, text.rstrip()) for number, text in numbered if text.strip()]
        lines = [line for line in lines if not _REMARK.match(line[1].strip())]
        if not lines:
            raise InputError("the file is empty, or has only comments")
        opening = lines[0][1].strip()
        layout = next(
            (read for start, read in _LAYOUTS.items() if re.match(start, opening)), _plain
        )
        if isinstance(layout, str):
            raise fault(lines[0][0], layout)
        return replace(layout(lines), ends_in_a_line=not whole.endswith("\n"))
