"""Find an invariant: start from none, and take clauses from the pools only as edges need them.

When an edge has a model that breaks its goal, the simplest clause that rules out the model's state
is tried. If there is none, the state counts as reachable, and so does the one that it leads to.
That drops the clauses which were false. If it leads past a bound or to a fault, there is no proof.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

from banditproof.model.errors import LimitError
from banditproof.proofs.symbolic.inference.features import Features
from banditproof.proofs.symbolic.inference.pool import Candidate, Pool, Valuation
from banditproof.proofs.symbolic.logic.facts import script
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    TRUE,
    Formula,
    Node,
    Term,
    every,
    substitution,
)
from banditproof.proofs.symbolic.logic.vocabulary import indicator
from banditproof.proofs.symbolic.system.edges import Edge, Location
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.obligations import afterwards, instances

ClauseValue: TypeAlias = tuple[Location, Formula]
Tried: TypeAlias = dict[ClauseValue, Candidate | None]


def _literal(name: str, formula: Formula) -> str:
    return f"(declare-const {name} Bool)(assert (=> {name} {formula}))"


@dataclass
class Knowledge:
    """What is believed of one location."""

    features: Features
    pool: Pool | None
    """`None` until a state is known to reach it."""
    extras: list[Formula]
    """Whole clauses that may be taken, such as hints. Each is dropped only when it is not kept."""
    active: dict[Formula, Candidate | None] = field(default_factory=dict)

    @property
    def probes(self) -> list[Term]:
        return [*self.features.terms, *map(indicator, self.features.predicates)]

    def state(self, values: Sequence[int]) -> Valuation:
        width = len(self.features.terms)
        return Valuation(tuple(values[:width]), tuple(map(bool, values[width:])))


class StuckError(Exception):
    """No clause rules out a state from which this edge goes wrong."""

    def __init__(self, edge: Edge) -> None:
        self.edge = edge


class Visit:
    """One edge in the solver, with the facts about all that might be asked of it."""

    def __init__(self, strengthener: "Strengthener", edge: Edge) -> None:
        self.strengthener, self.edge, self.session = strengthener, edge, strengthener.system.session
        self.safety = strengthener.safety(edge)
        self.moved: Callable[[Formula], Formula] = cache(lambda clause: afterwards(edge, clause))
        target = edge.target and strengthener.knowledge(edge.target)
        self.after: list[Term] = (
            list(map(substitution(edge.values), target.probes)) if target else []
        )
        self._asked: list[Node] = [*edge.conditions, edge.effect, self.safety, *self.after]
        self._asked += map(self.moved, target.extras) if target else ()
        self.assumed: Callable[[Formula], Formula] = cache(
            lambda c: instances(edge, c, self._asked)
        )
        nodes = list(self._asked)
        for known in map(strengthener.knowledge, edge.assumed):
            nodes += [*known.probes, *map(self.assumed, known.extras)]
        facts = strengthener.system.facts(edge, nodes)
        self._script = script([*edge.conditions, edge.effect, *facts], nodes)
        self.nodes = [*nodes, *facts]
        self._literals: dict[ClauseValue, str] = {}
        self.proved: dict[Formula, frozenset[ClauseValue]] = {}
        """Each goal that has been shown, with the clauses that it took."""

    @contextmanager
    def loaded(self) -> Iterator[None]:
        with self.session.given(self._script):
            yield

    @contextmanager
    def breaking(self, goal: Formula) -> Iterator[None]:
        self._literals = {}
        with self.session.given(f"(assert (not {goal}))"):
            yield

    def values(self, terms: Sequence[Term]) -> list[int]:
        """In the last model."""
        return self.session.values([each.text for each in terms])

    def truths(self, formulas: Iterable[Formula]) -> list[int]:
        return self.values(list(map(indicator, formulas)))

    def core(self, clauses: Sequence[ClauseValue]) -> set[ClauseValue] | None:
        """Some of these clauses that leave no model, if they all do."""
        for clause in (each for each in clauses if each not in self._literals):
            name = self._literals[clause] = f"c{len(self._literals)}"
            self.session.add(_literal(name, self.assumed(clause[1])))
        answer = self.session.ask([self._literals[clause] for clause in clauses])
        if answer not in ("sat", "unsat"):
            raise LimitError("the solver could not decide a step of the search for an invariant")
        used = {*self.session.core()} if answer == "unsat" else None
        return None if used is None else {c for c in clauses if self._literals[c] in used}

    def exclude(self, tried: Tried) -> Tried | None:
        """Clauses that together leave no model, or `None` with a model that every clause allows."""
        tried |= {
            (location, clause): candidate
            for location in self.edge.assumed
            for clause, candidate in self.strengthener.knowledge(location).active.items()
        }
        while (core := self.core(list(tried))) is None:
            if not (more := self._excluding(tried)):
                return None
            tried |= more
        return {clause: candidate for clause, candidate in tried.items() if clause in core}

    def _excluding(self, tried: Mapping[ClauseValue, object]) -> Tried:
        for location in reversed(self.edge.assumed):
            known = self.strengthener.knowledge(location)
            assert known.pool is not None
            extras = [extra for extra in known.extras if (location, extra) not in tried]
            for extra, holds in zip(extras, self.truths(map(self.assumed, extras)), strict=True):
                if not holds:
                    return {(location, extra): None}
            best = known.pool.excluding(known.state(self.values(known.probes)))
            if best is not None and (clause := (location, known.pool.formula(best))) not in tried:
                return {clause: best}
        return {}


class Strengthener:
    def __init__(
        self,
        system: System,
        knowledge: Callable[[Location], Knowledge],
        safety: Callable[[Edge], Formula],
    ) -> None:
        self.system, self.knowledge, self.safety = system, knowledge, safety
        self.visit: Callable[[Edge], Visit] = cache(lambda edge: Visit(self, edge))
        self.reached: list[Location] = []
        self._edges: list[Edge] = []
        self._agenda: dict[Edge, None] = {}

    def learn(self) -> dict[Location, list[Formula]]:
        self._add(None)
        while self._agenda:
            del self._agenda[edge := next(iter(self._agenda))]
            self._settle(edge)
        return self._needed()

    def _add(self, location: Location | None) -> None:
        edges = [e for e in self.system.edges(location) if e.kind not in ("pruned", "outside")]
        self.reached += [] if location is None else [location]
        self._edges += edges
        self._agenda |= dict.fromkeys(edges)

    def _goals(
        self, visit: Visit, clauses: Callable[[Location], Sequence[Formula]]
    ) -> list[Formula]:
        target = visit.edge.target
        kept = (
            []
            if target is None
            else map(visit.moved, clauses(target))
            if target in self.reached
            else [FALSE]
        )
        return [goal for goal in (visit.safety, *kept) if goal is not TRUE]

    def _open(self, visit: Visit) -> list[Formula]:
        def stands(core: frozenset[ClauseValue] | None) -> bool:
            return core is not None and all(c in self.knowledge(at).active for at, c in core)

        if stands(visit.proved.get(FALSE)):
            return []
        goals = self._goals(visit, lambda location: list(self.knowledge(location).active))
        return [goal for goal in goals if not stands(visit.proved.get(goal))]

    def _settle(self, edge: Edge) -> None:
        if (target := edge.target) and target not in self.reached and self.knowledge(target).pool:
            self._add(target)
        if not (goals := self._open(visit := self.visit(edge))):
            return
        with visit.loaded():
            while goals:
                with visit.breaking(every(goals)):
                    core = visit.exclude({})
                    is_new = core is None and self._weaken(visit)
                if core is not None:
                    visit.proved |= dict.fromkeys(goals, frozenset(core))
                    self._activate(core)
                if core is not None or is_new:
                    break
                goals = self._open(visit)
        if is_new and target:
            self._add(target)
            self._agenda[edge] = None

    def _activate(self, clauses: Mapping[ClauseValue, Candidate | None]) -> None:
        for (location, clause), candidate in clauses.items():
            if clause not in (active := self.knowledge(location).active):
                active[clause] = candidate
                self._agenda |= dict.fromkeys(e for e in self._edges if e.target == location)

    def _weaken(self, visit: Visit) -> bool:
        """Take in the state that the last model leads to. True if it is its location's first."""
        target = visit.edge.target
        if target is None or not visit.truths([visit.safety])[0]:
            raise StuckError(visit.edge)
        known = self.knowledge(target)
        state = known.state(visit.values(visit.after))
        if known.pool is None:
            known.pool = Pool(known.features, [state])
            return True
        known.pool.add(state)
        kept = visit.truths(map(visit.moved, known.active))
        for (clause, candidate), is_kept in zip(list(known.active.items()), kept, strict=True):
            if not is_kept:
                del known.active[clause]
                known.extras = [extra for extra in known.extras if extra is not clause]
                if candidate is not None and candidate.holds(state):
                    raise LimitError(
                        "the search for an invariant met a product that it cannot follow"
                    )
        self._agenda |= dict.fromkeys(e for e in self._edges if target in e.assumed)
        return False

    def _needed(self) -> dict[Location, list[Formula]]:
        """Only what the bounds rest on, with each edge leaning on as few new clauses as it can."""
        needed: dict[Location, list[Formula]] = {location: [] for location in self.reached}
        agenda, shown = deque(sorted(self._edges, key=lambda e: e.target is not None)), set()
        while agenda:
            visit = self.visit(edge := agenda.popleft())
            goals = [g for g in self._goals(visit, needed.__getitem__) if (edge, g) not in shown]
            shown |= {(edge, goal) for goal in goals}
            for location, clause in self._leaned_on(visit, goals, needed) if goals else ():
                needed[location].append(clause)
                agenda += [e for e in self._edges if e.target == location and e not in agenda]
        return needed

    def _leaned_on(
        self, visit: Visit, goals: list[Formula], needed: Mapping[Location, list[Formula]]
    ) -> list[ClauseValue]:
        free = [(at, clause) for at in visit.edge.assumed for clause in needed[at]]
        used = {c for g in goals for c in visit.proved.get(g if g in visit.proved else FALSE, ())}
        if used <= {*free} and all(g in visit.proved for g in goals):
            return []
        others = [(at, c) for at in visit.edge.assumed for c in self.knowledge(at).active]
        others = sorted((c for c in others if c not in free), key=lambda c: len(c[1].text))
        with visit.loaded(), visit.breaking(every(goals)):
            if visit.core(free) is not None:
                return []
            core = visit.core([*free, *others]) or set()
            kept = [clause for clause in others if clause in core]
            for clause in reversed(kept[:]) if kept[1:] else ():
                fewer = [each for each in kept if each != clause]
                kept = kept if visit.core([*free, *fewer]) is None else fewer
        return kept
