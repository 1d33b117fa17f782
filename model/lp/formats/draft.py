"""What the two readers share: numbers, bounds, and a program that is still being read."""

import re
from typing import Literal, TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.files.documents import located
from banditproof.model.lp.formats.names import look_of
from banditproof.model.lp.formats.reading import Reading
from banditproof.model.lp.program import Column, LinearProgram, Row

Limit: TypeAlias = Rational | Literal["+inf", "-inf"]

_INFINITE = re.compile(r"([+-]?)inf(inity)?", re.IGNORECASE)
_FORTRAN = re.compile(r"([+-]?[0-9.]+)[dD]([+-]?[0-9]+)")
LARGE, ENDLESS = ONE * 10**20, ONE * 10**30
"""From the first on, some solvers take a bound to be infinite. From the second on, most do."""


def fault(line: int, cause: str) -> InputError:
    return InputError(f"line {line}: {cause}")


class Draft:
    def __init__(self, reading: Reading, *, is_mps: bool) -> None:
        self.reading, self.is_mps = reading, is_mps
        self.maximize, self.constant = False, ZERO
        self.columns: dict[str, int] = {}
        self.costs: dict[int, Rational] = {}
        self.rows: list[Row] = []
        self.integers: dict[int, int] = {}
        """The line that declares each integer column."""
        self.marked: set[int] = set()
        self.bounds: dict[tuple[int, str], tuple[Rational | None, int]] = {}
        """For a column and a side: the bound that the file gives, and its line."""
        self.numbers: dict[str, Rational] = {}
        self._looks: dict[str, str] = {}
        self._bounds_only: set[str] = set()

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def spelling(self, name: str, line: int) -> str:
        """Call it where a name is new. It may stand for an earlier one that looks the same."""
        if name.isascii() and not self._looks:
            return name
        look = look_of(name)
        twin = look if look != name and look in self.columns else self._looks.setdefault(look, name)
        if twin == name:
            return name
        words, choice = f"{name!a} and {twin!a} look alike", self.reading["lookalike"]
        self.reading.doubt("lookalike", line, words)
        self.reading.warn("lookalike", line, f"{words}, and are {choice}")
        return twin if choice == "merged" else name

    def note_bounds_only(self, name: str, line: int) -> None:
        """Call it where a bound or a kind is given to a name that is new."""
        self._bounds_only.add(name)
        self.column(name)
        choice = self.reading["bounds-only"]
        words = f"{name!r} is in no row, nor in the objective, and may be misspelt. It is {choice}"
        self.reading.warn("bounds-only", line, words)

    def number(self, text: str, line: int) -> Rational:
        if (known := self.numbers.get(text)) is not None:
            return known
        try:
            number = exact.decimal(text)
        except InputError:
            number = self._unusual(text, line)
        self.numbers[text] = number
        return number

    def _unusual(self, text: str, line: int) -> Rational:
        if match := _FORTRAN.fullmatch(text):
            words = (
                f"{text} is read with D as its exponent. SCIP stops at the D, and most refuse it"
            )
            self.reading.note("fortran", line, words)
            text = "e".join(match.groups())
        elif "/" in text:
            words = f"{text} is read as a fraction. Most readers refuse it, or stop at the slash"
            self.reading.note("fraction", line, words)
        elif _INFINITE.fullmatch(text):
            raise fault(line, f"only a bound or a right-hand side may be {text}")
        with located(f"line {line}"):
            return exact.rational(text, "a number")

    def limit(self, text: str, line: int) -> Limit:
        """A bound or a right-hand side, which may be infinite."""
        if text[-1] in "fFyY" and (match := _INFINITE.fullmatch(text)):
            return "-inf" if match[1] == "-" else "+inf"
        number = self.number(text, line)
        if abs(number) < LARGE or "/" in text:
            return number
        if abs(number) < ENDLESS:
            self.reading.doubt("infinity", line, f"{text} may stand for infinity", "1e30", "1e20")
        choice = self.reading["infinity"]
        is_infinite = choice != "never" and abs(number) >= exact.decimal(choice)
        size = "infinite" if is_infinite else "finite"
        self.reading.warn("infinity", line, f"{text} is read as {size}")
        return number if not is_infinite else "+inf" if number > 0 else "-inf"

    @staticmethod
    def side(value: Limit, side: str, name: str, line: int) -> Rational | None:
        if not isinstance(value, str):
            return value
        if value != ("-inf" if side == "lower" else "+inf"):
            raise fault(
                line, f"the {side} bound of {name!r} is read as {value}, which nothing meets"
            )
        return None

    def bound(self, name: str, side: str, value: Limit, line: int) -> None:
        key, end = (self.column(name), side), self.side(value, side, name, line)
        if key in self.bounds and self.bounds[key][0] != end:
            again = f"{name!r} has another {side} bound on line {self.bounds[key][1]}"
            if self.repeated("repeated-bound", again, line) == "first":
                return
        self.bounds[key] = end, line

    def repeated(self, point: str, words: str, line: int) -> str:
        """The LP format's own rule is that the last bound stands. MPS has no rule."""
        choice = self.reading[point]
        if choice == "refused" and self.is_mps:
            hint = self.reading.others(point)
            raise fault(line, f"{words}. Readers differ here: remove one, or choose with {hint}")
        if self.is_mps:
            self.reading.doubt(point, line, words)
        choice = "last" if choice == "refused" else choice
        done = "they are added" if choice == "added" else f"the {choice} is kept"
        self.reading.warn(point, line, f"{words}, and {done}")
        return choice

    def finish(self, *, relax: bool) -> LinearProgram:
        if self.integers and not relax:
            index, line = next(iter(self.integers.items()))
            name = list(self.columns)[index]
            raise fault(line, f"{name!r} is an integer variable. Use --relax for the LP relaxation")
        names, cost = list(self.columns), self.costs.get
        if self.reading["bounds-only"] == "ignored":  # they come last, so no index moves
            names = [name for name in names if name not in self._bounds_only]
        special = self.marked.union(index for index, _ in self.bounds)
        columns = [
            self._column(name, j) if j in special else Column(name, cost(j, ZERO), lower=ZERO)
            for j, name in enumerate(names)
        ]
        return LinearProgram(columns, self.rows, maximize=self.maximize, constant=self.constant)

    def _column(self, name: str, index: int) -> Column:
        lower, has_lower = self.bounds.get((index, "lower"), (ZERO, 0))
        upper, line = self.bounds.get((index, "upper"), (None, 0))
        if upper is not None and upper < 0 and not has_lower:
            choice = self.reading["negative-upper"]
            lower = None if choice == "free" or (choice == "by-format" and self.is_mps) else ZERO
            words = f"{name!r} has only a negative upper bound"
            if self.is_mps:
                self.reading.doubt("negative-upper", line, words, "free", "zero")
            done = f"its lower bound is read as {'-inf' if lower is None else 0}"
            self.reading.warn("negative-upper", line, f"{words}, and {done}")
        if index in self.marked and not line:
            choice = self.reading["integer-upper"]
            upper = ONE if choice == "one" or (choice != "infinite" and not has_lower) else None
            words = f"the integer {name!r} has no upper bound, which is read as {upper or '+inf'}"
            self.reading.warn("integer-upper", self.integers[index], words)
        if name in self._bounds_only and lower is not None and upper is not None and lower > upper:
            self.reading.doubt("bounds-only", line, f"{name!r} is in no row, and has no value")
        return Column(name, self.costs.get(index, ZERO), lower=lower, upper=upper)
