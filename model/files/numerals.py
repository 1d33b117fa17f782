"""Numbers as spreadsheets write them: with a decimal point or comma, and digits in groups."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational

CURRENCY = r"(?:[$€£¥₹]|USD|EUR|GBP|CHF)"
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}
_DRESSED = re.compile(rf"'?{CURRENCY}?\s*(.*?)\s*{CURRENCY}?\s*(%?)")
_PLAIN = str.maketrans("０１２３４５６７８９．，−", "0123456789.,-")
_GROUPING = {".": r"[,'’\s]", ",": r"[.'’\s]"}
"""For each decimal mark, what may stand between groups of three digits."""


def _readings(cell: str) -> dict[str, str]:
    """For each decimal mark under which the cell is a number, that number in our notation."""
    dressed = _DRESSED.fullmatch(cell.translate(_PLAIN))
    digits, percent = dressed.groups() if dressed else ("", "")
    if re.fullmatch(r"[0-9]+\s*/\s*[0-9]+", digits) and not percent:
        return dict.fromkeys(_GROUPING, digits)
    found = {}
    for mark, gap in _GROUPING.items():
        units = rf"[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[0-9]*"
        layout = rf"([+-]?)({units})(?:[{mark}]([0-9]*))?(?:[eE]([+-]?[0-9]{{1,99}}))?"
        if (parts := re.fullmatch(layout, digits)) and (parts[2] or parts[3]):
            power = int(parts[4] or 0) - 2 * len(percent)
            found[mark] = f"{parts[1]}{re.sub(gap, '', parts[2])}.{parts[3] or ''}e{power}"
    return found


def is_numeral(cell: str) -> bool:
    return bool(_readings(cell))


def currencies(cell: str) -> list[str]:
    """Those that the cell names, each by its sign if it has one."""
    return [_SIGNS.get(name, name) for name in re.findall(CURRENCY, cell)]


@dataclass(frozen=True)
class Convention:
    """How one file marks its decimals."""

    shown: frozenset[str]
    """The marks that some cell can only be read with."""
    has_commas: bool
    """Whether commas separate the cells, in which case a point is a decimal mark."""

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "Convention":
        plain = (marks for marks in map(_readings, cells) if len(marks) == 1)
        return cls(frozenset(m for marks in plain for m in marks), separator == ",")

    def read(self, cell: str, what: str) -> Rational:
        """A cell such as 1,250 is read as the other cells show."""
        values = {mark: exact.rational(text, what) for mark, text in _readings(cell).items()}
        if not values:
            hint = ". Leave the cell empty for the default" * (what not in "ab")
            raise InputError(f"{what} must be a number, not {cell!r}" + hint)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self.shown) == 1:
            return values[min(self.shown)]
        if not self.shown and self.has_commas and "." in cell:
            return values["."]
        low, high = sorted(values.values())
        raise InputError(
            f"{what} is {cell!r}, which may be {exact.approximate(low)} or {exact.show(high)}, and "
            f"the other cells do not tell. Write {cell}0 or {exact.show(high)}"
        )
