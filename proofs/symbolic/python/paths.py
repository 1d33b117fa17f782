"""One way through the code. Another is taken by running it again, with other decisions."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol, TypeAlias

from banditproof.proofs.symbolic.logic.terms import FALSE, TRUE, Formula, Term
from banditproof.proofs.symbolic.python.values import (
    Mutable,
    RaisesError,
    RefusedError,
    Value,
    serials,
)

Script: TypeAlias = tuple[Hashable, ...]
"""The decisions that lead to a path."""


class Line(NamedTuple):
    file: str
    number: int


class UndecidedError(RefusedError):
    """A branch was met where only one path may be taken."""


class Path:
    """A branch that `is_possible` rejects is not believed: it is kept in `pruned`, to be proved."""

    def __init__(
        self,
        script: Script,
        conditions: Sequence[Formula],
        is_possible: Callable[[Sequence[Formula]], bool],
    ) -> None:
        self._script, self._is_possible = script, is_possible
        self.taken: Script = ()
        self.conditions = list(conditions)
        self.alternatives: list[Script] = []
        self.pruned: list[tuple[Formula, ...]] = []
        self.sizes: list[Term] = []
        """The lengths and exponents that Python works through here. Only small ones can be run."""
        self.floor = next(serials)
        self.copied: dict[object, int] = {}
        """When a loop last took copies of a class's instances. They would miss a later change."""
        self.may_fork = True
        self.mapping: Term | None = None
        """The length of the queue whose items a function is being applied to, if any."""
        self.writes_messages = False
        self.small_setting, self.is_limited = TRUE, False
        """What a float may assume of the setting, and whether one has. The verdict must say so."""
        self.line: Line | None = None
        """The user's line that is running, or ours if none of theirs is."""
        self.bindings: list[tuple[Any, Value]] = []
        """Each target that was assigned to, with its value. This is only for naming things."""

    def assume(self, condition: Formula) -> None:
        self.conditions += condition.args if condition.op == "and" else [condition]

    def limit_the_setting(self) -> None:
        """From here on, the path speaks only of small settings, and no other path of the rest."""
        if not self.is_limited:
            self.assume(self.small_setting)
        self.is_limited = True

    def recall(self, kind: type) -> Any:
        """The script's next decision, if it has one of this kind."""
        following = self._script[len(self.taken) : len(self.taken) + 1]
        if not (following and isinstance(following[0], kind)):
            return None
        self.taken += following
        return following[0]

    def decide(self, condition: Formula) -> bool:
        if condition is TRUE or condition in self.conditions:
            return True
        if condition is FALSE or ~condition in self.conditions:
            return False
        if not self.may_fork:
            raise UndecidedError(
                "it branches on each item of a tuple of unknown length",
                "keep a counter in the state, in place of going through the tuple",
            )
        if (answer := self.recall(bool)) is None:
            answer = self._branch(condition)
            self.taken = self._script = (*self.taken, answer)
        self.assume(condition if answer else ~condition)
        return bool(answer)

    def _branch(self, condition: Formula) -> bool:
        for answer, other in (True, ~condition), (False, condition):
            if not self._is_possible(branch := (*self.conditions, other)):
                self.pruned.append(branch)
                return answer
        self.alternatives.append((*self.taken, False))
        return True

    def require(self, condition: Formula, otherwise: str) -> None:
        if not self.decide(condition):
            raise RaisesError(otherwise)

    def change(self, target: Mutable) -> None:
        if target.serial < max(self.floor, self.copied.get(getattr(target, "cls", None), 0)):
            raise RefusedError(
                "it changes an object that outlives this step, or this round of a loop",
                "keep all that changes in the state, as tuples and frozen dataclasses",
            )

    @contextmanager
    def frozen(self, *, may_fork: bool = True) -> Iterator[None]:
        """Nothing that exists now may change."""
        before = self.floor, self.may_fork
        self.floor, self.may_fork = next(serials), may_fork and self.may_fork
        try:
            yield
        finally:
            self.floor, self.may_fork = before


class Caller(Protocol):
    """The interpreter, as the modules below it see it."""

    path: Path

    def call(self, function: Value, /, *arguments: Value, **keywords: Value) -> Value: ...
