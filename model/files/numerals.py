"""Numbers as spreadsheets write them: with a decimal point or comma, and digits in groups."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context, localcontext

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational

CURRENCY = r"(?:[$€£¥₹]|USD|EUR|GBP|CHF)"
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}
_DRESSED = re.compile(rf"'?{CURRENCY}?\s*(.*?)\s*{CURRENCY}?\s*(%?)")
_PLAIN = str.maketrans("０１２３４５６７８９．，−", "0123456789.,-")
_LAYOUT = re.compile(r"([+-]?)([0-9.,'’\s]+)(?:[eE]([+-]?[0-9]{1,99}))?")
_GAP = re.compile(r"['’\s]")
_LOCALES = {".": ("en", ","), ",": ("de", ".")}
"""For each decimal mark, a locale that uses it, and what stands between its groups of digits."""
_DIGITS = Context(prec=1000)
"""Babel checks the groups by writing the number again, and refuses one that this would round."""


def _meanings(cell: str) -> dict[str, str]:
    """For each decimal mark under which the cell is a number, that number in our notation."""
    from babel.numbers import parse_decimal  # only a CSV file needs it

    dressed = _DRESSED.fullmatch(cell.translate(_PLAIN))
    number, percent = dressed.groups() if dressed else ("", "")
    if re.fullmatch(r"[0-9]+\s*/\s*[0-9]+", number) and not percent:
        return dict.fromkeys(_LOCALES, number)
    found = {}
    if layout := _LAYOUT.fullmatch(number):
        sign, digits, power = layout[1], layout[2], int(layout[3] or 0) - 2 * len(percent)
        for mark, (locale, gap) in _LOCALES.items():
            with suppress(ValueError, ArithmeticError), localcontext(_DIGITS):
                value = parse_decimal(_GAP.sub(gap, digits), locale, strict=True)
                found[mark] = f"{sign}{value:f}e{power}"
    return found


def is_numeral(cell: str) -> bool:
    return bool(_meanings(cell))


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
        plain = (marks for marks in map(_meanings, cells) if len(marks) == 1)
        return cls(frozenset(m for marks in plain for m in marks), separator == ",")

    def read(self, cell: str, what: str) -> Rational:
        """A cell such as 1,250 is read as the other cells show."""
        values = {mark: exact.rational(text, what) for mark, text in _meanings(cell).items()}
        if not values:
            hint = "" if what in ("a", "b") else ". Leave the cell empty for the default"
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
            f"the other cells do not tell. Add a decimal ({cell}0), or write {exact.show(high)}"
        )
