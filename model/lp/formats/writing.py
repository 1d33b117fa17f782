"""Write a program as MPS or CPLEX LP, in the forms on which readers agree."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from textwrap import wrap

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.files.documents import FilePath, located, write_text
from banditproof.model.lp.editing import negated
from banditproof.model.lp.formats.cplex import SECTION
from banditproof.model.lp.formats.decimals import in_decimals
from banditproof.model.lp.formats.draft import ENDLESS, LARGE
from banditproof.model.lp.formats.names import arithmetic_among
from banditproof.model.lp.program import Column, LinearProgram, Row

MOST_DIGITS = 200
"""glpsol reads no word of more than 255 characters."""
_SAFE = re.compile(
    r"(?!inf|nan|e[0-9e]|(e|free|subject|such|int)$)[a-z_][a-z0-9_.()]{0,63}", re.IGNORECASE
)
_SAFE_IN_MPS = re.compile(
    r"(?![$*']|objsense|(name|rows|columns|rhs|ranges?|bounds?|endata|max|min|sos|sets|indicators"
    r"|q(uadobj|c?matrix|section)|csection|gencons|pwl...|(delayed|model|user)(rows|cuts))$)"
    r"[!-~]{1,64}",
    re.IGNORECASE,
)
"""HiGHS takes a section's name for one wherever it opens a line."""


def save_lp(
    path: FilePath, program: LinearProgram, *, fractions: bool = False, portable: bool = False
) -> tuple[str, ...]:
    """Write MPS or LP, as the name ends, and return the warnings. No number is rounded."""
    kind = str(path).lower().removesuffix(".gz").rpartition(".")[2]
    if kind not in ("mps", "lp"):
        raise InputError(f"{path}: the name must end in .mps or .lp, and may add .gz")
    plain = made_portable(program) if portable else program
    writer = Writer(plain if fractions else in_decimals(plain), kind, fractions)
    with located(path):
        text = writer.text()
    write_text(path, text, zipped=str(path).lower().endswith(".gz"))
    notes = ["the objective is negated and minimised"] if portable and program.maximize else []
    if writer.program != plain:
        notes.append(
            "to avoid fractions, rows are multiplied out or added. The optimum is the same, but "
            "the duals are those of the new rows: see --fractions"
        )
    return *notes, *writer.warnings.values()


def made_portable(program: LinearProgram) -> LinearProgram:
    """As a minimum, with any constant as the cost of a last column that is fixed at 1."""
    least = negated(program) if program.maximize else program
    fixed = [Column("constant", least.constant, lower=1, upper=1)] if least.constant else []
    return LinearProgram([*least.columns, *fixed], least.rows, maximize=False)


class Writer:
    def __init__(self, program: LinearProgram, kind: str, fractions: bool = False) -> None:
        self.program, self.kind, self.fractions = program, kind, fractions
        self.warnings: dict[str, str] = {}
        self.rows = [part for row in program.rows for part in self._parts(row)]
        self.column_names = self._names([column.name for column in program.columns], "x")
        *self.row_names, self.objective = self._names([row.name for row in self.rows], "r", "obj")
        if program.constant:
            self.warnings["constant"] = "readers differ on an objective's constant: see --portable"
        if program.maximize and kind == "mps":
            self.warnings["sense"] = (
                "glpsol and Cbc do not follow OBJSENSE: write LP, or see --portable"
            )

    def _parts(self, row: Row) -> list[Row]:
        """No row that has no bounds, and two for a range that the format cannot hold."""
        lower, upper, terms = row.lower, row.upper, dict(row.terms)
        if lower is None or upper is None:
            return [] if lower is upper else [row]
        if lower == upper or (self.kind == "mps" and lower < upper):
            return [row]
        return [
            Row(f"{row.name}_low", terms, lower=lower),
            Row(f"{row.name}_up", terms, upper=upper),
        ]

    def _names(self, names: list[str], stem: str, *extra: str) -> list[str]:
        formulas = set(arithmetic_among(dict.fromkeys(names))) if self.kind == "lp" else set()

        def is_safe(name: str) -> bool:
            if self.kind == "mps":
                return bool(_SAFE_IN_MPS.fullmatch(name))
            return bool(_SAFE.fullmatch(name)) and not SECTION.match(name) and name not in formulas

        taken, chosen, used = set(names), [], set[str]()
        for index, name in enumerate([*names, *extra]):
            new = name
            if name in used or not is_safe(name):
                new = f"{stem}{index}"
                while new in taken:
                    new += "_"
                if index < len(names):
                    words = f"names that some readers would refuse are replaced: {name!r} by {new}"
                    self.warnings.setdefault("names", words)
            chosen.append(new)
            used.add(new)
        return chosen

    def number(self, number: Rational) -> str:
        text = exact.approximate(number, MOST_DIGITS)
        with suppress(InputError):  # its exponent may be past what can be read back
            if exact.decimal(text) == number:
                return text
        if self.fractions:
            return exact.show(number)
        raise InputError(
            f"{exact.approximate(number)} is too long as a decimal, and to round it "
            "would change the LP: write it with --fractions"
        )

    def bound(self, number: Rational) -> str:
        """A fraction is never read as infinite."""
        if abs(number) < LARGE:
            return self.number(number)
        if self.fractions:
            return f"{exact.show(number.numerator)}/{exact.show(number.denominator)}"
        if abs(number) >= ENDLESS:
            raise InputError(
                f"the bound {exact.approximate(number)} would be read as infinite: "
                "write it with --fractions"
            )
        self.warnings["huge"] = "readers may take a bound of 1e20 or more to be infinite"
        return self.number(number)

    def text(self) -> str:
        return "\n".join(self._mps() if self.kind == "mps" else self._lp()) + "\n"

    def _mps(self) -> Iterator[str]:
        def card(kind: str, first: str, second: str, value: str = "") -> str:
            return f" {kind:<2} {first:<8}  {second:<8}  {value}".rstrip()

        program, rows = self.program, list(zip(self.row_names, self.rows, strict=True))
        yield "NAME          program   FREE"  # the word stops Clp and Cbc from guessing the layout
        if program.maximize:
            yield from ("OBJSENSE", "    MAX")
        yield from ("ROWS", f" N  {self.objective}")
        entries = [[(self.objective, column.cost)] for column in program.columns]
        for name, row in rows:
            yield f" {'E' if row.lower == row.upper else 'L' if row.lower is None else 'G'}  {name}"
            for index, entry in row.terms:
                entries[index].append((name, entry))
        yield "COLUMNS"
        for name, own in zip(self.column_names, entries, strict=True):
            yield from (card("", name, row, self.number(a)) for row, a in own if a or not own[1:])
        yield "RHS"
        if program.constant:
            yield card("", "RHS", self.objective, self.number(-program.constant))
        for name, row in rows:
            if side := row.upper if row.lower is None else row.lower:
                yield card("", "RHS", name, self.bound(side))
        widths = [
            (n, r.upper - r.lower) for n, r in rows if r.lower is not None and r.upper is not None
        ]
        if ranges := [
            card("", "RANGE", name, self.bound(width)) for name, width in widths if width
        ]:
            yield from ("RANGES", *ranges)
        if bounds := [
            card(kind, "BOUND", name, "" if end is None else self.bound(end))
            for name, column in zip(self.column_names, program.columns, strict=True)
            for kind, end in _mps_bounds(column.lower, column.upper)
        ]:
            yield from ("BOUNDS", *bounds)
        yield "ENDATA"

    def _lp(self) -> Iterator[str]:
        program = self.program
        if not program.columns:
            raise InputError("the LP format cannot hold a program with no columns: write MPS")
        yield "Maximize" if program.maximize else "Minimize"
        constant = self._signed(program.constant) if program.constant else ""
        costs = enumerate(column.cost for column in program.columns)  # all, to fix their order
        yield from self._expression(self.objective, costs, constant)
        yield "Subject To"
        for name, row in zip(self.row_names, self.rows, strict=True):
            relation = "=" if row.lower == row.upper else "<=" if row.lower is None else ">="
            side = self.bound((row.upper if row.lower is None else row.lower) or ZERO)
            yield from self._expression(name, row.terms or [(0, ZERO)], f"{relation}\0{side}")
        if not self.rows:  # glpsol wants one
            yield f" 0 {self.column_names[0]} >= 0"
        yield "Bounds"
        for name, column in zip(self.column_names, program.columns, strict=True):
            lower, upper = column.lower, column.upper
            if lower is None and upper is None:
                yield f" {name} free"
            elif lower != 0 or upper is not None:
                low = "-inf" if lower is None else self.bound(lower)
                yield (
                    f" {name} >= {low}"
                    if upper is None
                    else f" {low} <= {name} <= {self.bound(upper)}"
                )
        yield "End"

    def _signed(self, number: Rational) -> str:
        return f"{'-' if number < 0 else '+'}\0{self.number(abs(number))}"

    def _expression(
        self, label: str, terms: Iterable[tuple[int, Rational]], ending: str
    ) -> Sequence[str]:
        """Lines break only between terms, within which NUL stands for a blank until then."""
        words = [f"{self._signed(a)}\0{self.column_names[index]}" for index, a in terms]
        text = " ".join([f" {label}:\0{words[0]}", *words[1:], ending])
        lines = wrap(
            text, 200, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        return [line.replace("\0", " ") for line in lines]


def _mps_bounds(
    lower: Rational | None, upper: Rational | None
) -> list[tuple[str, Rational | None]]:
    """A lower bound of 0 is spelled out after a negative upper one, which might remove it."""
    if lower == upper:
        return [("FR", None) if lower is None else ("FX", lower)]
    above: list[tuple[str, Rational | None]] = [] if upper is None else [("UP", upper)]
    if lower is None:
        return [("MI", None), *above]
    return [*above, ("LO", lower)] if lower != 0 or (upper or ONE) < 0 else above
