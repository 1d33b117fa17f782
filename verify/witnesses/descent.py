"""The shrink loop, for policies and for linear programs alike."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeVar

_Case = TypeVar("_Case")


def descend(
    case: _Case,
    kinds_of_change: Sequence[Callable[[_Case], Iterable[_Case]]],
    size: Callable[[_Case], tuple[int, ...]],
    fails: Callable[[_Case], bool],
    spent: Callable[[], bool] = lambda: False,
    *,
    resume: bool = False,
) -> _Case:
    """Take smaller cases for as long as one still fails. No case is tried twice.

    After a change works, the search starts again from the boldest change. With `resume` it goes on
    from the same place in the list, which suits long lists of changes to separate parts.
    """
    tried = {case}

    def first_smaller(changed: Iterable[_Case], start: int) -> tuple[int, _Case] | None:
        now = size(case)
        for place, other in islice(enumerate(changed), start, None):
            if spent():
                break
            if size(other) < now and other not in tried:
                tried.add(other)
                if fails(other):
                    return place, other
        return None

    while True:
        before = case
        for changes in kinds_of_change:
            place = 0
            while (found := first_smaller(changes(case), place)) is not None:
                place, case = found
                if not resume:
                    break
        if case is before:
            return case
