"""The transition system of a transformation, found one location at a time as it is needed."""

from collections.abc import Callable, Iterator, Sequence

from banditproof.model.errors import LimitError
from banditproof.proofs.symbolic.logic.facts import facts_about, script
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.logic.terms import (
    Atom,
    Formula,
    Node,
    every,
    of_monomial,
    some,
)
from banditproof.proofs.symbolic.logic.vocabulary import UNIT
from banditproof.proofs.symbolic.python.paths import Path, Script
from banditproof.proofs.symbolic.system.edges import Edge, Location, Setup
from banditproof.proofs.symbolic.system.execution import Execution
from banditproof.proofs.symbolic.system.specification import Specification

MOST_LOCATIONS, MOST_PATHS = 120, 600


def every_path(session: Session, start: Script, conditions: Sequence[Formula]) -> Iterator[Path]:
    """Each path that begins with these decisions. Run one before asking for the next."""

    def is_possible(branch: Sequence[Formula]) -> bool:
        with session.given(script([*branch, *facts_about(branch)])):
            return session.ask() != "unsat"

    scripts = [start]
    for _ in range(MOST_PATHS):
        yield (path := Path(scripts.pop(), conditions, is_possible))
        if not (scripts := scripts + path.alternatives):
            return
    raise LimitError(f"one step has more than {MOST_PATHS} paths")


class System:
    """With `follows_coins`, a location also records how the result's own coins have fallen."""

    def __init__(
        self,
        specification: Specification,
        session: Session,
        *,
        follows_coins: bool = False,
        watching: Callable[[Location | None, Execution], None] = lambda *_: None,
    ) -> None:
        self.specification, self.session, self.follows_coins = specification, session, follows_coins
        self.uses_the_clock = self.flips_coins = self.writes_messages = False
        self.is_limited = False
        """Whether a float has limited it to horizons and delays up to `LARGEST_WITH_FLOATS`."""
        self.setups: dict[Script, Setup] = {}
        self.found: dict[Location | None, list[Edge]] = {}
        self._watching = watching

    def edges(self, location: Location | None) -> list[Edge]:
        """All the ways on from a location, or with `None` from the very start."""
        if location not in self.found:
            if len(self.found) > MOST_LOCATIONS:
                raise LimitError(f"the states have more than {MOST_LOCATIONS} skeletons")
            self.found[location] = self._explore(location)
        return self.found[location]

    def _explore(self, location: Location | None) -> list[Edge]:
        is_loop = location is not None and location.loop > 0
        origin = location.origin if location and is_loop else location
        setup = None if origin is None else self.setups[origin.script]
        start = (*location.script, location) if location and is_loop else ()
        edges, pruned = list[Edge](), list[Formula]()
        for path in every_path(self.session, start, setup.conditions if setup else ()):
            execution = Execution(
                path, self.specification, origin, setup, follows_coins=self.follows_coins
            )
            edges.append(edge := execution.edge())
            pruned += map(every, path.pruned)
            if origin is None and edge.target and edge.setup:
                self.setups[edge.target.script] = edge.setup
            self.uses_the_clock |= execution.uses_the_clock
            self.flips_coins |= execution.flips > 0
            self.writes_messages |= path.writes_messages
            self.is_limited |= path.is_limited
            self._watching(location, execution)
        return [*edges, Edge("pruned", (), (some(pruned),))] if pruned else edges

    def facts(self, edge: Edge, nodes: Sequence[Node]) -> list[Formula]:
        """The background facts, and what the premises say of the tape and the original."""

        def premises(known: Sequence[Atom]) -> Iterator[Formula]:
            if edge.setup and edge.setup.takes:
                yield from edge.setup.takes.premises(known)
            if not self.specification.any_outcomes:
                yield UNIT <= 1
                yield from (of_monomial((each,)) <= 1 for each in known if each.op == "outcome")

        return facts_about(nodes, premises)
