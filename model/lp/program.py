"""A linear program in exact numbers. A bound of `None` is infinite."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational, RationalLike


def _set_range(item: object, lower: RationalLike | None, upper: RationalLike | None) -> None:
    for side, bound in ("lower", lower), ("upper", upper):
        object.__setattr__(item, side, None if bound is None else exact.rational(bound, "a bound"))


@dataclass(frozen=True, init=False)
class Column:
    """A variable, with its coefficient in the objective."""

    name: str
    cost: Rational
    lower: Rational | None
    upper: Rational | None

    def __init__(
        self,
        name: str,
        cost: RationalLike = 0,
        *,
        lower: RationalLike | None = 0,
        upper: RationalLike | None = None,
    ) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "cost", exact.rational(cost, "a cost"))
        _set_range(self, lower, upper)


@dataclass(frozen=True, init=False)
class Row:
    """lower ≤ Σ coefficient × column ≤ upper, where `terms` maps column indices to coefficients."""

    name: str
    terms: tuple[tuple[int, Rational], ...]
    lower: Rational | None
    upper: Rational | None

    def __init__(
        self,
        name: str,
        terms: Mapping[int, RationalLike],
        *,
        lower: RationalLike | None = None,
        upper: RationalLike | None = None,
    ) -> None:
        entries = ((index, exact.rational(a, "a coefficient")) for index, a in terms.items())
        object.__setattr__(self, "name", name)
        object.__setattr__(
            self, "terms", tuple(sorted(entry for entry in entries if entry[1] != 0))
        )
        _set_range(self, lower, upper)


@dataclass(frozen=True, init=False)
class LinearProgram:
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    maximize: bool
    constant: Rational

    def __init__(
        self,
        columns: Iterable[Column],
        rows: Iterable[Row],
        *,
        maximize: bool,
        constant: RationalLike = 0,
    ) -> None:
        object.__setattr__(self, "columns", tuple(columns))
        object.__setattr__(self, "rows", tuple(rows))
        object.__setattr__(self, "maximize", maximize)
        object.__setattr__(self, "constant", exact.rational(constant, "the constant"))
        for row in self.rows:
            for index, _ in row.terms:
                if not (isinstance(index, int) and 0 <= index < len(self.columns)):
                    raise InputError(f"row {row.name!r} uses column {index!r}, which is not there")

    def objective(self, point: Sequence[Rational]) -> Rational:
        pairs = zip(self.columns, point, strict=True)
        return sum((column.cost * value for column, value in pairs), self.constant)
