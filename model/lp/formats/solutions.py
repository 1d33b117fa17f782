"""Tell a solution file's layout, and read those of HiGHS, glpsol, Clp and Cbc, SCIP and esolver."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE
from banditproof.model.files.documents import FilePath, located, read_document, read_text
from banditproof.model.lp.answer import Digits, Says
from banditproof.model.lp.formats import gurobi, printouts
from banditproof.model.lp.formats.draft import fault
from banditproof.model.lp.formats.entries import (
    EXACTLY,
    Entry,
    Lines,
    Solution,
    StatedFact,
    as_facts,
    entry_of,
    fact,
    labelled,
    matched,
    next_line,
    number_of,
)

_HIGHS = Digits(15, ONE / 10**12)
_STATES = {
    **dict.fromkeys(["0", "LB", "l", "NL"], Says.AT_LOWER),
    **dict.fromkeys(["1", "BS", "b", "B"], Says.BASIC),
    **dict.fromkeys(["2", "UB", "u", "NU"], Says.AT_UPPER),
}
"""As HiGHS and glpsol mark a place in the basis. Their other marks name no bound."""


def _state(line: int, key: str | int, mark: str | None) -> list[StatedFact]:
    return [fact(line, key, _STATES[mark])] if mark in _STATES else []


def _add(
    found: Solution,
    is_row: bool,
    line: int,
    key: str | int,
    primal: str,
    dual: str,
    mark: str | None = None,
) -> None:
    """Take a line with both numbers of a row or a column, and perhaps its mark in the basis."""
    entries, facts = found.listing(is_row)
    own, other = (dual, primal) if is_row else (primal, dual)
    entries.append(entry_of(line, key if isinstance(key, str) else None, own))
    facts.append(fact(line, key, Says.ACTIVITY if is_row else Says.REDUCED_COST, other))
    facts += _state(line, key, mark)


def _add_bounds(found: Solution, is_row: bool, line: int, key: str, lower: str, upper: str) -> None:
    _, facts = found.listing(is_row)
    for says, text, infinite in (Says.LOWER, lower, "-inf"), (Says.UPPER, upper, "inf"):
        facts.append(fact(line, key, says, None if text in ("", infinite) else text))


def _highs_raw(lines: Lines) -> Solution:
    rest, last = iter(lines[1:]), lines[-1][0]
    _, words = next_line(rest, last, "its status")
    found, part = Solution("highs", words, _HIGHS, _HIGHS, has_duals=False), ""
    for number, text in rest if found.is_optimal else ():
        if text.startswith("# Basis"):
            _highs_basis(list(rest), found)
            break
        if heading := re.fullmatch(r"# (Columns|Rows) (-?)([0-9]{1,9})( sparse)?", text.strip()):
            if not part:
                raise fault(number, "expected `# Primal solution values` before this list")
            is_sparse, entries = bool(heading[2]) or bool(heading[4]), []
            layout = r"(.*\S)\s+(\S+)\s+[0-9]+" if is_sparse else r"(.*\S)\s+(\S+)"
            wanted = f"the {heading[3]} entries that line {number} announces"
            for _ in range(int(heading[3])):
                pair = matched(layout, line := next_line(rest, last, wanted), "a name and a value")
                entries.append(entry_of(line[0], pair[1], pair[2]))
            if (part, heading[1]) == ("Primal", "Columns"):
                found.columns, found.is_sparse = entries, is_sparse or not entries
            elif part == "Primal":
                found.rows, found.row_facts = entries, as_facts(entries, Says.ACTIVITY)
            elif heading[1] == "Columns":
                found.column_facts = as_facts(entries, Says.REDUCED_COST)
            else:
                found.rows, found.has_duals = entries, True
        elif text.startswith("Objective "):
            found.objective = number_of(text.removeprefix("Objective "), number)
        elif text.strip() not in ("Feasible", "Infeasible", "None"):
            part = matched(r"# (Primal|Dual) solution values", (number, text), "a heading")[1]
    return found


def _highs_basis(lines: Lines, found: Solution) -> None:
    """Its first version has a line of codes for each part, and its second a name and a code."""
    is_named, parts = bool(lines) and not lines[0][1].endswith("v1"), dict[str, Lines]()
    current = Lines()
    for number, text in lines:
        if heading := re.fullmatch(r"# (Columns|Rows) [0-9]+", text.strip()):
            current = parts[heading[1]] = []
        else:
            current += [(number, code) for code in text.split()[-1 if is_named else 0 :]]
    for part, codes in parts.items():
        entries, facts = found.listing(is_rows=part == "Rows")
        if len(codes) != len(entries):
            counts = f"{len(codes)} of {len(entries)} {part.lower()}"
            raise fault(lines[-1][0], f"the basis has {counts}")
        for entry, line in zip(entries, codes, strict=True):
            facts += _state(line[0], entry.name or "", matched("[0-4]", line, "a code to 4")[0])


def _highs_table(lines: Lines) -> Solution:
    found = Solution("highs", labelled(lines, "Model status:")[1], Digits(6), _HIGHS)
    if not found.is_optimal:
        return found
    found.objective = number_of(*labelled(lines, "Objective value:")[::-1])
    is_row = False
    layout = r"[0-9]+\s+(?:([A-Z]{2})\s+)?(\S+)\s+(\S+)\s+(\S+)\s+(\S+)\s+(.*)"
    for number, text in lines:
        if text.strip() == "Rows":
            is_row = True
        elif text.lstrip()[0].isdigit():
            fields = matched(layout, (number, text), "a row of the table").groups()
            mark, lower, upper, primal, dual, name = fields
            _add(found, is_row, number, name, primal, dual, mark)
            _add_bounds(found, is_row, number, name, lower, upper)
    return found


_GLPK_FIELDS = (20, 22), (23, 36), (37, 50), (51, 64), (65, None)
_GLPK_STATES = {"f f": "optimal", "f n": "unbounded", "f i": "unbounded", "o": "optimal"}


def _says_maximum(lines: Lines) -> bool:
    return any(re.fullmatch(r"(c )?Objective:.*\(MAXimum\)", text) for _, text in lines)


def _glpk_raw(lines: Lines) -> Solution:
    """HiGHS writes this too, with the objective among the rows, and with 13 places."""
    data = [line for line in lines if line[1].split()[0] != "c"]
    head = next_line(iter(data), lines[-1][0], "its status")
    layout = r"s (?:bas|ipt) ([0-9]{1,9}) ([0-9]{1,9}) ([a-z](?: [a-z])?) (\S+)"
    height, width, states, objective = matched(layout, head, "an LP's `s bas` or `s ipt`").groups()
    said = next((text[9:].strip() for _, text in lines if text.startswith("c Status:")), "")
    words = said or ("infeasible" if states[0] == "n" else _GLPK_STATES.get(states, states))
    digits = Digits(15, _HIGHS.floor)
    found = Solution("glpk", words, digits, digits, number_of(objective, head[0]))
    if not found.is_optimal:
        return found
    for number, text in lines:
        if shown := re.fullmatch(r"c Objective:.* (\S+) \(M..imum\)", text):
            value = number_of(shown[1], number)
            if abs(value - number_of(objective, head[0])) > Digits(10, digits.floor).slack(value):
                raise fault(number, f"its objective is {shown[1]} here, and {objective} below")
    rest, found.says_maximum = iter(data[1:]), _says_maximum(lines)
    for kind, count in ("i", height), ("j", width):
        for index in range(1, int(count) + 1):
            line = next_line(rest, lines[-1][0], f"`{kind} {index}`")
            layout = rf"{kind} {index} (?:([a-z]) )?(\S+) (\S+)"
            mark, primal, dual = matched(layout, line, f"`{kind} {index}`").groups()
            _add(found, kind == "i", line[0], index - 1, primal, dual, mark)
    matched("e o f", next_line(rest, lines[-1][0], "`e o f`"), "`e o f`")
    return found


def _glpk_report(lines: Lines) -> Solution:
    """Its fields are in fixed columns, and a long name pushes them to the next line."""
    digits = Digits(6, ONE / 10**9)
    found = Solution("glpk", labelled(lines, "Status:")[1], digits, Digits(10))
    if found.words.startswith("INTEGER"):
        raise fault(labelled(lines, "Status:")[0], "this solves an integer program, and not an LP")
    if not found.is_optimal:
        return found
    objective, found.says_maximum = labelled(lines, "Objective:"), _says_maximum(lines)
    text = matched(r"(?:.*= )?(\S+) \(M..imum\)", objective, "the objective's value")[1]
    found.objective, is_row, rest = number_of(text, objective[0]), None, iter(lines)
    for number, text in rest:
        if text.startswith(("Karush", "End of output")):
            found.unjudged += ["glpsol's own estimates of its errors"] if text[0] == "K" else []
            return found
        if text.lstrip().startswith("No."):
            is_row = "Row name" in text
        elif is_row is not None and not text.startswith("---"):
            name = text[7:].strip()
            if len(text.split()) == 2:
                number, text = next_line(rest, lines[-1][0], f"the values of {name!r}")
            else:
                name = text[7:19].strip()
            fields = (text[start:end].strip() for start, end in _GLPK_FIELDS)
            mark, activity, lower, upper, marginal = fields
            dual = "0" if marginal in ("", "< eps") else marginal
            _add(found, is_row, number, name, activity, dual, mark)
            _add_bounds(found, is_row, number, name, lower, lower if upper == "=" else upper)
    raise fault(lines[-1][0], "the file ends before `End of output`: is it cut short?")


def _coin(lines: Lines) -> Solution:
    """If rows are listed, they come first, and the index starts again at the columns."""
    status = r"(.*?) [-–—] objective value\s+(\S+)"
    words, objective = matched(status, lines[0], "a status").groups()
    digits = Digits(8, ONE / 10**8)
    found = Solution("cbc", words, digits, digits, is_sparse=True, has_duals=False)
    if not found.is_optimal:
        return found
    found.objective, parts = number_of(objective, lines[0][0]), [list[tuple[Any, ...]]()]
    layout = r"(?:\*\*)?\s*([0-9]{1,9})\s+(.*\S)\s+(\S+)\s+(\S+)"
    for line in lines[1:]:
        index, *fields = matched(layout, line, "an index, a name and two values").groups()
        if len(parts) == 1 and parts[0] and int(index) <= parts[0][-1][0]:
            parts.append([])
        parts[-1].append((int(index), line[0], *fields))
    found.has_duals = len(parts) == 2
    for is_row, part in zip((False, True), reversed(parts), strict=False):
        entries, _ = found.listing(is_row)
        for position, *fields in part:
            _add(found, is_row, *fields)
            entries[-1] = entries[-1]._replace(position=position)
    return found


def _scip(lines: Lines) -> Solution:
    status = re.fullmatch(r"solution status:\s*(.*)", lines[0][1].strip())
    digits = Digits(15, ONE / 10**9)
    words = status[1] if status else "optimal"
    found = Solution("scip", words, digits, Digits(15), is_sparse=True, has_duals=False)
    if found.is_optimal:
        found.objective = number_of(*labelled(lines, "objective value:")[::-1])
        for line in lines[1 + bool(status) :]:
            pair = matched(r"(.*?\S)\s+(\S+)(?:\s+\(obj:(\S+)\))?", line, "a name and a value")
            found.columns.append(entry_of(line[0], pair[1], pair[2]))
            if pair[3] is not None:
                found.column_facts.append(fact(line[0], pair[1], Says.COST, pair[3]))
    return found


def _esolver(lines: Lines) -> Solution:
    words = lines[0][1].partition("=")[2].strip()
    found = Solution("esolver", words, EXACTLY, EXACTLY, is_sparse=True)
    parts, entries = dict[str, list[Entry]](), None
    for line in lines[2:] if found.is_optimal else ():
        if line[1].strip() in ("VARS:", "REDUCED COST:", "PI:", "SLACK:"):
            entries = parts.setdefault(line[1].strip(), [])
            continue
        name, text = matched(r"(.*\S) = (\S+)", line, "a name, = and a value").groups()
        if entries is None:
            found.objective = number_of(text, line[0])
        else:
            entries.append(entry_of(line[0], name, text))
    found.columns, found.rows = parts.get("VARS:", []), parts.get("PI:", [])
    found.column_facts = as_facts(parts.get("REDUCED COST:", []), Says.REDUCED_COST)
    found.lists_reduced_costs = "REDUCED COST:" in parts
    for slack in as_facts(parts.get("SLACK:", []), Says.BELOW_UPPER):  # from whichever it has
        found.row_facts += [slack, slack._replace(says=Says.ABOVE_LOWER)]
    return found


_LAYOUTS: dict[str, Callable[[Lines], Solution] | str] = {
    r"Model status\s*$": _highs_raw,
    r"Columns\s*$": _highs_table,
    r"c\s+Problem|c\s*$|s (bas|ipt|mip) ": _glpk_raw,
    r"Problem:": _glpk_report,
    r".* [-–—] objective value": _coin,
    r"solution status:|objective value:": _scip,
    r"status = ": _esolver,
    r"SoPlex |(Primal|Dual) (solution|ray) \(|No (primal|dual) .*available": printouts.read_soplex,
    r"Value of objective function:|Actual values of|This problem is |Model name:": (
        printouts.read_lp_solve
    ),
    r"HiGHS[ _](basis|v[0-9])": "this is a basis, which holds no values",
    r"NAME\b|ROWS\s*$|\* ": "this is an MPS model or basis, and not a solution",
    r"VER [0-9]|%": "this is a VIPR certificate, and not a numeric solver's solution",
    r"<": "a solution in XML is not read: have the solver write its plain text form",
}

_REMARK = re.compile(
    r"""\#(?=\s|$)(?!\s+(?:
    (?:Primal|Dual)\ solution\ values$|(?:Columns|Rows)\ -?[0-9]+(?:\ sparse)?$|Basis$
    |(?i:objective\ value)\s*[=:]|[-+.0-9][-+.0-9eE/]*(?:\s+[0-9]+|\s+\(obj:\S+\))?$))""",
    re.VERBOSE,
)
"""A line that opens with `# `, unless it is a writer's heading, or the value of a column `#`."""
_COLOUR = re.compile("\x1b\\[[0-9;]*m")


def read_solution(path: FilePath) -> Solution:
    with located(path):
        whole = _COLOUR.sub("", read_text(path)).replace("\xa0", " ")  # as pasted from a screen
        numbered = enumerate(whole.split("\n"), 1)
        lines = [(number, text.rstrip()) for number, text in numbered if text.strip()]
        lines = [line for line in lines if not _REMARK.match(line[1].strip())]
        if not lines:
            raise InputError("the file is empty, or has only comments")
        opening = lines[0][1].strip()
        if re.match(r'{\s*("|}|$)', opening):
            return gurobi.read_json(read_document(path))
        layouts = (read for start, read in _LAYOUTS.items() if re.match(start, opening))
        layout = next(layouts, gurobi.read_list)
        if isinstance(layout, str):
            raise fault(lines[0][0], layout)
        is_generic = layout is gurobi.read_list and "# Solution for model" not in whole
        return replace(
            layout(lines), ends_in_a_line=not whole.endswith("\n"), is_generic=is_generic
        )
