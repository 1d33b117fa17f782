"""The values that the interpreter gave each expression, in the order that Python must give them."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

from banditproof.proofs.symbolic.crosscheck.likeness import Likeness
from banditproof.proofs.symbolic.logic.terms import Term
from banditproof.proofs.symbolic.python.values import Value

COMPARED_AT_EACH_END = 4
"""So many of the first and of the last items of a long generator have their parts compared."""


class Evaluation(NamedTuple):
    """One evaluation of an expression. In a generator over a queue, it stands for every item."""

    value: Value
    time: int
    """How many evaluations came before it, outside such generators."""
    items: Term | None
    """The length of the queue, if there is one."""


class Expected:
    """What is still to be seen in one case."""

    def __init__(self, evaluations: Mapping[ast.expr, Sequence[Evaluation]], case: Likeness):
        self._case, self._at_item, self._time = case, cache(case.at_item), 0
        self._left = {node: self._spelled_out(each) for node, each in evaluations.items()}

    def _spelled_out(self, given: Sequence[Evaluation]) -> Iterator[tuple[Evaluation, int | None]]:
        """Each evaluation, with the place of the item that it is made for."""
        for (time, items), group in groupby(given, lambda each: (each.time, each.items)):
            evaluations = list(group)
            if items is None:
                yield from ((each, None) for each in evaluations)
                continue
            for place in range(self._case.moment[items]):
                if self._time > time:  # `any` or `all` has left the generator early
                    break
                yield from ((each, place) for each in evaluations)

    def is_next(self, node: ast.expr, real: object) -> bool | None:
        """Whether the expression's next value is this one. `None` if it has no more."""
        evaluation, place = next(self._left.get(node, iter(())), (None, None))
        if evaluation is None:
            return None
        if evaluation.items is None or place is None:
            self._time = evaluation.time + 1
            return self._case.is_alike(evaluation.value, real)
        later = self._case.moment[evaluation.items] - 1 - place
        is_skipped = min(place, later) >= COMPARED_AT_EACH_END
        return is_skipped or self._at_item(place).is_alike(evaluation.value, real)

    def unseen(self) -> Iterator[ast.expr]:
        """The expressions that Python has evaluated less often than the interpreter."""
        return (node for node, left in self._left.items() if next(left, None))
