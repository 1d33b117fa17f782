"""What a numeric solver says of a program. Its numbers are kept exactly as it gave them."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from banditproof.model.exact import ONE, ZERO, Rational

OPTIMAL, INFEASIBLE, UNBOUNDED = "optimal", "infeasible", "unbounded"
NO_OPTIMUM = "infeasible or unbounded"
FAILURES = CRASHED, HUNG, GAVE_UP = "crashed", "hung", "gave up"


class Digits(NamedTuple):
    """How a writer rounds: to so many significant digits, and to 0 below a floor."""

    significant: int = 16
    floor: Rational = ZERO

    @property
    def share(self) -> Rational:
        """The most that rounding moves a number, as a share of it."""
        return 5 * (ONE / 10) ** self.significant

    def slack(self, number: Rational) -> Rational:
        return abs(number) * self.share + self.floor


class Says(Enum):
    """What an answer may state of a row or a column, beside its point and its duals."""

    ACTIVITY = auto()
    ABOVE_LOWER = auto()
    """How far it is above its lower bound."""
    BELOW_UPPER = auto()
    REDUCED_COST = auto()
    PRICE = auto()
    """The part of a reduced cost that falls on one of the column's bounds."""
    LOWER = auto()
    """This and the next two repeat the program."""
    UPPER = auto()
    COST = auto()
    AT_LOWER = auto()
    """This and the next two are its place in the basis, and have no value."""
    AT_UPPER = auto()
    BASIC = auto()


class Statement(NamedTuple):
    says: Says
    place: int
    """Among the columns and then the rows."""
    value: Rational | None
    """`None` for an infinite bound."""


@dataclass(frozen=True)
class Answer:
    status: str
    objective: Rational | None = None
    point: tuple[Rational, ...] | None = None
    duals: tuple[Rational, ...] | None = None
    """For each row, the objective's rate of change in its bound."""
    digits: Digits = Digits()  # noqa: RUF009 (it is immutable)
    objective_digits: Digits = Digits()  # noqa: RUF009
    detail: str = ""
    """The solver's own words, if it gave no answer."""
    statements: tuple[Statement, ...] = ()
    unjudged: tuple[str, ...] = ()
    """What else it holds, which claims nothing about the optimum, such as ranges of sensitivity."""
    has_stray_rows: bool = False
    """Whether it states numbers for rows that could not be matched with the program's."""
    version: str | None = None
    """The solver's name and version, such as "HiGHS 1.10.0", if they are known."""


NOT_FINITE = Answer(CRASHED, detail="its optimal answer holds a NaN or an infinity")


def status_of(words: str) -> str:
    """Any solver's words for how it ended."""
    plain = " ".join(words.lower().replace("_", " ").split())
    return _STATUSES.get(plain, GAVE_UP)


_STATUSES = {
    **dict.fromkeys(["optimal", "optimal solution found"], OPTIMAL),
    **dict.fromkeys(["infeasible", "primal infeasible", "infeasible (final)"], INFEASIBLE),
    "unbounded": UNBOUNDED,
    **dict.fromkeys([NO_OPTIMUM, f"primal {NO_OPTIMUM}", "dual infeasible"], NO_OPTIMUM),
}
