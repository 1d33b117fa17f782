"""The hunt: judge generated cases until an answer is wrong, and then shrink that case."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from banditproof.verify.auditing.findings import WRONG, Judgement, Miss

_Case = TypeVar("_Case")
_Judgement = TypeVar("_Judgement", bound=Judgement)

_MARGINS = 30, 1000
"""An error that is so many times what is allowed stays so while its case is shrunk."""


@dataclass(frozen=True)
class Catch(Generic[_Case, _Judgement]):
    """A wrong answer, on the smallest case that shows it."""

    first: _Case
    """The case as it was generated."""
    case: _Case
    judgement: _Judgement
    repeats: bool = True
    """Whether the code, started afresh, got the case wrong again."""


def hunt(
    generate: Iterable[_Case],
    judge: Callable[[_Case], _Judgement | None],
    simplify: Callable[[_Case, Callable[[_Case], bool]], object],
    restart: Callable[[], None],
) -> tuple[Counter[str], Catch[_Case, _Judgement] | None]:
    """The count of each finding up to the first wrong answer, and that answer, shrunk.

    `judge` gives `None` for a case that the code declines. `simplify(case, fails)` puts ever
    simpler cases to `fails`.

    A saved case is replayed on code that has seen nothing else. So the smallest is tried again
    after a `restart`. If it then passes, the code keeps something from one case to the next, and
    the shrinking is done again with a restart before every try.
    """
    tally = Counter[str]()
    for first in generate:
        if (wrong := judge(first)) is not None:
            tally[wrong.finding] += 1
            if wrong.finding == WRONG:
                break
    else:
        return tally, None

    def afresh(case: _Case) -> _Judgement | None:
        restart()
        return judge(case)

    def shrunk(
        start: _Judgement, judge: Callable[[_Case], _Judgement | None]
    ) -> Catch[_Case, _Judgement]:
        best = Catch(first, first, start)

        def fails(case: _Case) -> bool:
            nonlocal best
            if (other := judge(case)) is None or not _is_as_wrong(other, start):
                return False
            best = Catch(first, case, other)
            return True

        simplify(first, fails)
        return best

    small = shrunk(wrong, judge).case
    if (again := afresh(small)) is not None and _is_as_wrong(again, wrong):
        return tally, Catch(first, small, again)
    if small is not first:
        again = afresh(first)
    if again is not None and again.finding == WRONG:
        return tally, shrunk(again, afresh)
    return tally, Catch(first, first, wrong, repeats=False)


def _is_as_wrong(other: Judgement, first: Judgement) -> bool:
    """Whether it has the same fault, as plainly. Shrinking would else stop at the tolerance."""
    kind = next(iter(first.faults))
    if other.finding != WRONG or kind not in other.faults:
        return False
    return kind not in first.misses or _margin(other.misses[kind]) >= _margin(first.misses[kind])


def _margin(miss: Miss) -> int:
    return sum(miss.amount > times * miss.allowed for times in _MARGINS)
