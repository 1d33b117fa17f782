"""One edge interpreted again, with a record of all that Python should be seen to do on it."""

import ast
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from types import FunctionType
from typing import Any, NoReturn

from banditproof.proofs.symbolic.crosscheck.evaluations import Evaluation
from banditproof.proofs.symbolic.logic.terms import Term
from banditproof.proofs.symbolic.python.frames import Closure, Frame
from banditproof.proofs.symbolic.python.interpreter import ROUNDS, Again, Variables
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import Value
from banditproof.proofs.symbolic.system.edges import Edge
from banditproof.proofs.symbolic.system.execution import Execution, Reader
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.specification import Given


@dataclass
class ClauseValue:
    """A clause of the contract, as it was read in one setting."""

    given: Given
    reader: Reader
    setting: Value
    value: Value = None


class Recording(Execution):
    def __init__(self, system: System, edge: Edge) -> None:
        origin = next((location for location in edge.assumed if not location.loop), None)
        setup = edge.setup if origin else None
        path = Path(edge.script, setup.conditions if setup else (), lambda _: True)
        follows_coins = system.follows_coins
        super().__init__(path, system.specification, origin, setup, follows_coins=follows_coins)
        self.evaluations: dict[ast.expr, list[Evaluation]] = defaultdict(list)
        """The value of each expression, each time that it was evaluated."""
        self.heads: dict[tuple[ast.stmt, int], None] = {}
        """Where a loop is at a location: the loop, and how often its head was passed before."""
        self.rounds: list[Term] = []
        """How many items each `for` among those has gone through."""
        self.functions: set[FunctionType] = set()
        self.clauses: list[ClauseValue] = []
        self.policy: Value = None
        self._loop: ast.While | ast.For | None = None
        self._is_trying, self._time = False, 0
        self.edge()

    def read(self, clause: Given, reader: Reader, setting: Value) -> Value:
        self.clauses.append(record := ClauseValue(clause, reader, setting))
        record.value = super().read(clause, reader, setting)
        return record.value

    def construct(self, setting: Value) -> Value:
        self.policy = super().construct(setting)
        return self.policy

    def run(
        self, function: Closure | FunctionType, arguments: tuple[Value, ...], named: Any
    ) -> Value:
        if isinstance(function, FunctionType) and not self._is_trying:
            self.functions.add(function)
        return super().run(function, arguments, named)

    def value(self, node: ast.expr, frame: Frame) -> Value:
        found = super().value(node, frame)
        if not self._is_trying:
            self.evaluations[node].append(Evaluation(found, self._time, self.path.mapping))
            self._time += self.path.mapping is None
        return found

    def _is_settled(self, test: ast.expr, frame: Frame) -> bool:
        was_trying, self._is_trying = self._is_trying, True
        try:
            return super()._is_settled(test, frame)
        finally:
            self._is_trying = was_trying

    def _any_round(
        self,
        node: ast.While | ast.For,
        frame: Frame,
        hidden: Variables,
        begin: Callable[[Variables], bool],
    ) -> Any:
        self._loop = node
        return super()._any_round(node, frame, hidden, begin)

    def cut(self, variables: Variables) -> tuple[Variables, Again]:
        self._mark(loop := self._loop)
        carried, again = super().cut(variables)
        if isinstance(loop, ast.For):
            self.rounds.append(carried[ROUNDS].top)

        def marked(now: Variables) -> NoReturn:
            self._mark(loop)
            again(now)

        return carried, marked

    def _mark(self, loop: ast.While | ast.For | None) -> None:
        if isinstance(loop, ast.While):
            self.heads[loop, len(self.evaluations[loop.test])] = None
        elif loop is not None:
            self.heads[loop, len(self.evaluations[loop.iter]) - 1] = None
