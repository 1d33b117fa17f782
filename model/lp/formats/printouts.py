"""Read what SoPlex and lp_solve print: lists under headings, perhaps amid a log."""

import re

from banditproof.model import exact
from banditproof.model.exact import ONE
from banditproof.model.lp import answer
from banditproof.model.lp.answer import Digits, Says
from banditproof.model.lp.formats.draft import fault
from banditproof.model.lp.formats.entries import (
    EXACTLY,
    Entry,
    Lines,
    Solution,
    as_facts,
    entry_of,
    matched,
    number_of,
)

_SOPLEX_LIST = re.compile(r"(Primal|Dual|Reduced) (solution|ray|costs) \(name, value\):")
_SOPLEX_END = re.compile(r"All other [a-z ]+ are zero(?: \(within (\S+)\))?\..*")
_SOPLEX_STATUS = re.compile(r"SoPlex status\s*:\s*(?:problem is solved \[(.*)\]|(.*))")
_LP_SOLVE_HEADING = re.compile(
    r"Actual values of the \w+:|Objective function limits:|Dual values? with.*|Tableau at.*"
)
_LP_SOLVE_INFINITY = ONE * 10**30


def _entry(line: tuple[int, str], after: str = "") -> Entry:
    pair = matched(r"(.*?\S)\s+(\S+)" + after, line, "a name and a value")
    return entry_of(line[0], pair[1], pair[2])


def read_soplex(lines: Lines) -> Solution:
    """Only its log has a status and an objective. In a file, the lists that it has tell how it
    ended. A list of rationals ends by saying that the rest are 0, with no tolerance."""
    found = Solution("soplex", "", EXACTLY, Digits(9), is_sparse=True)
    lists: dict[str, list[Entry]] = {}
    rest, ended = iter(lines), None
    for number, text in rest:
        if heading := _SOPLEX_LIST.fullmatch(text.strip()):
            entries = lists[f"{heading[1]} {heading[2]}"] = []
            for line in rest:
                if end := _SOPLEX_END.fullmatch(line[1].strip()):
                    break
                entries.append(_entry(line))
            else:
                raise fault(lines[-1][0], "the file ends before `All other`: is it cut short?")
            if end[1]:
                found.digits = Digits(16, number_of(end[1], line[0]))
        elif status := _SOPLEX_STATUS.fullmatch(text.strip()):
            ended = status[1] or status[2]
        elif ended == answer.OPTIMAL and text.startswith("Objective value"):
            found.objective = number_of(text.partition(":")[2], number)
    found.words = ended or _soplex_status(lists, lines)
    found.has_point, found.columns = "Primal solution" in lists, lists.get("Primal solution", [])
    found.has_duals, found.rows = "Dual solution" in lists, lists.get("Dual solution", [])
    found.lists_reduced_costs = "Reduced costs" in lists
    found.column_facts = as_facts(lists.get("Reduced costs", []), Says.REDUCED_COST)
    found.unjudged = [f"its {name.lower()}" for name in lists if name.endswith("ray")]
    return found


def _soplex_status(lists: dict[str, list[Entry]], lines: Lines) -> str:
    """It writes a point at a limit on its work too, but then says that it has no duals."""
    if "Dual ray" in lists:
        return answer.INFEASIBLE
    if "Primal ray" in lists:
        return answer.UNBOUNDED
    if "Primal solution" not in lists or any(text.startswith("No dual") for _, text in lines):
        if lines[-1][1].startswith("Reading"):
            raise fault(lines[-1][0], "the log ends here: SoPlex could not read the LP")
        raise fault(lines[0][0], "it has no optimum and no ray: give what SoPlex prints with -x -y")
    return answer.OPTIMAL


def read_lp_solve(lines: Lines) -> Solution:
    """It may print several solutions, and then without their zeros. The last is its answer."""
    found = Solution("lp_solve", answer.OPTIMAL, Digits(6, ONE / 10**11), Digits(12, ONE / 10**8))
    parts: dict[str, Lines] = {}
    current, solutions = Lines(), 0
    for number, whole in lines:
        if (text := whole.strip()).startswith("This problem is "):
            found.words = text.removeprefix("This problem is ")
            return found
        if text.startswith("Value of objective function:"):
            found.objective = number_of(text.partition(":")[2], number)
            parts, current, solutions = {}, [], solutions + 1
        elif _LP_SOLVE_HEADING.fullmatch(text):
            current = parts["duals" if text.startswith("Dual") else text.split()[-1]] = []
        elif not text.startswith("Dual value  "):
            current.append((number, text))
    if found.objective is None and "variables:" not in parts:
        raise fault(lines[-1][0], "the file ends before lp_solve's answer: is it cut short?")
    if abs(found.objective or exact.ZERO) >= _LP_SOLVE_INFINITY:  # a column that is in no row
        found.words = answer.UNBOUNDED
    found.has_point = "variables:" in parts
    found.columns = list(map(_entry, parts.get("variables:", [])))
    found.is_sparse = solutions > 1 and all(entry.value for entry in found.columns)
    found.rows = list(map(_entry, parts.get("constraints:", [])))
    found.row_facts = as_facts(found.rows, Says.ACTIVITY)
    found.has_duals = bool(parts.get("duals")) and not found.is_sparse
    if found.has_duals:  # the rows' come first, and each is followed by its limits
        listed = [_entry(line, r"\s+\S+\s+\S+") for line in parts["duals"]]
        found.rows, columns = listed[: len(found.rows)], listed[len(found.rows) :]
        found.column_facts = as_facts(columns, Says.REDUCED_COST)
    if parts.get("duals") or parts.get("limits:"):
        found.unjudged.append("its ranges of sensitivity")
    return found
