"""From a specification to an invariant, or to what stands in the way of one."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from functools import cache, partial
from itertools import islice
from math import ceil, floor

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.proofs.symbolic.inference import notation
from banditproof.proofs.symbolic.inference.features import (
    Surroundings,
    features,
    is_slowed,
    nodes_of,
)
from banditproof.proofs.symbolic.inference.names import Names, Scope
from banditproof.proofs.symbolic.inference.pool import Pool
from banditproof.proofs.symbolic.inference.potentials import potentials
from banditproof.proofs.symbolic.inference.samples import Samples, Trace, sample
from banditproof.proofs.symbolic.inference.strengthening import Knowledge, Strengthener, StuckError
from banditproof.proofs.symbolic.inference.worlds import Moment, World, broken_at, spread_out
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.logic.terms import Formula, Term, apply, every, substitution, term
from banditproof.proofs.symbolic.logic.vocabulary import END, FIXED, HORIZON, variables
from banditproof.proofs.symbolic.python.numbers import number
from banditproof.proofs.symbolic.system.edges import Edge, Falls, Location, Setup
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.obligations import FactorsOfAFall, Invariant, safety
from banditproof.proofs.symbolic.system.specification import Specification

PLAIN_EQUATION = 1.3
"""Equations up to this cost are taken from the start, since they nearly always prove true."""
EDGES_PER_SHARE, MORE_SHARES = 20, 6
"""A larger system is sampled for longer."""
GRAIN = ONE / 12
"""A slack flatters the ratios of every run that is sampled, so they are then rounded outward."""


class Vocabulary(Enum):
    """How much the search may speak of. Less is quicker, so it takes more only when it is stuck."""

    HINTED = auto()
    TIMED = auto()
    """All but the guesses about a longer horizon that a potential makes needless."""
    FULL = auto()


class Inference:
    """`spend` is called before each question to the solver, and may end the search by raising."""

    def __init__(
        self,
        specification: Specification,
        hints: Sequence[str],
        spend: Callable[[], None],
        *,
        follows_coins: bool = False,
    ) -> None:
        self._names, self._hints = Names(), hints
        self.system = System(
            specification, Session(spend), follows_coins=follows_coins, watching=self._names.watch
        )
        self.samples = Samples()
        self.hinted: dict[str, list[tuple[Location, Formula]]] = {hint: [] for hint in hints}
        """What each hint means, at each location that has its names."""
        self.outline = Invariant({})
        self._potentials = cache(lambda: potentials(self.system, self.samples, self._bounds_at))
        self._start_learning(Vocabulary.FULL)

    def _start_learning(self, vocabulary: Vocabulary) -> None:
        self.knowledge = cache(partial(self._knowledge, vocabulary=vocabulary))
        self.strengthener = Strengthener(
            self.system, self.knowledge, lambda edge: safety(self.system, edge, self.outline)
        )

    def sample(self, seed: int, shares: int = 1) -> Trace | None:
        """A run that goes wrong, if one of them does. No invariant is then worth looking for."""
        sample(self.system, self.samples, seed, shares)
        factors = _shares(self.samples.traces, self.system) if self.system.follows_coins else {}
        self.outline = Invariant({}, _Ranks(self), factors)
        for trace in self.samples.traces:
            if (
                trace.last
                and trace.moment
                and not trace.moment[safety(self.system, trace.last, self.outline)]
            ):
                return trace
        return None

    def sample_more(self, seed: int) -> Trace | None:
        """Rechecking a saved invariant needs few samples, and guessing one needs many."""
        edges = sum(map(len, self.system.found.values()))
        return self.sample(
            seed + 1, min(edges // EDGES_PER_SHARE, MORE_SHARES // (3 if self._hints else 1))
        )

    def invariant(self) -> Invariant:
        clauses = self._learn()
        ranks = {at: rank for at in clauses if (rank := self.outline.ranks.get(at)) is not None}
        return Invariant(clauses, ranks, self.outline.shares)

    def _learn(self) -> dict[Location, list[Formula]]:
        for vocabulary in self._smaller_vocabularies():
            self._start_learning(vocabulary)
            with suppress(StuckError):
                return self.strengthener.learn()
        self._start_learning(Vocabulary.FULL)
        return self.strengthener.learn()

    def _smaller_vocabularies(self) -> Iterator[Vocabulary]:
        if self._hints:
            yield Vocabulary.HINTED
        if any(map(is_slowed, self.system.setups.values())) and self._potentials():
            yield Vocabulary.TIMED

    def with_mentions(self, invariant: Invariant) -> Invariant:
        """The search saw facts about every feature, and now and then a proof needs one of them."""
        terms = {at: self.knowledge(at).features.terms for at in invariant.clauses}
        own = {
            at: [each for each in terms[at] if each.atom is None or each.atom.args] for at in terms
        }
        return replace(invariant, mentions=own)

    def remarks_on_hints(self) -> Iterator[str]:
        for hint, meanings in self.hinted.items():
            clauses = [(at, each) for at, clause in meanings for each in _conjuncts(clause)]
            if not meanings:
                names = {
                    name for at in self.strengthener.reached for name in self.scope(at).meanings
                }
                known = ", ".join(sorted(name for name in names if not name.startswith("state")))
                yield f"the hint {hint!r} was not used, since it has a name that is none of {known}"
            elif any(broken_at(clause, self.samples.moments[at]) for at, clause in clauses):
                yield f"the hint {hint!r} is false in some run, and was dropped where it is"
            elif any(clause not in self.knowledge(at).extras for at, clause in clauses):
                yield f"the hint {hint!r} is not shown to be kept by each step, and was dropped"

    def setup_of(self, location: Location) -> Setup | None:
        step = location.origin if location.loop else location
        return None if step is None else self.system.setups[step.script]

    def scope(self, location: Location) -> Scope:
        assumed = next(edge.assumed for edge in self.system.edges(location) if edge.assumed)
        around = assumed[: assumed.index(location)]
        setup = self.setup_of(location)
        runs = setup.runs if setup else self.system.specification.runs
        return self._names.scope(location, around, setup, runs)

    def _read_hints(self, location: Location) -> Iterator[Formula]:
        for hint in self._hints:
            with suppress(notation.UnknownNameError):
                clause = notation.read_clause(hint, self.scope(location))
                if variables(clause) <= {*location.variables, *FIXED, "end", "opening", "k"}:
                    self.hinted[hint].append((location, clause))
                    yield from _conjuncts(clause)

    def _bounds_at(self, location: Location) -> Formula:
        """What must hold if the result's horizon comes before this step."""
        ends = (edge for edge in self.system.edges(location) if edge.kind == "ends")
        return every(safety(self.system, edge, self.outline) for edge in islice(ends, 1))

    def _knowledge(self, location: Location, vocabulary: Vocabulary) -> Knowledge:
        is_lean, is_timed = vocabulary is Vocabulary.HINTED, vocabulary is Vocabulary.TIMED
        moments, setup = self.samples.moments.get(location, []), self.setup_of(location)
        own, hints = nodes_of(self.system.edges(location)), list(self._read_hints(location))
        everywhere = nodes_of(edge for edges in self.system.found.values() for edge in edges)
        factors = [f for f in (setup.reward, setup.plays) if f is not None] if setup else []
        factors += [number(f) for f in self.outline.shares.get(location.falls, ())]
        fitted = {} if is_lean else self._potentials()
        pairs = [(factor.top, factor.bottom) for factor in factors]
        found = features(
            Surroundings(
                location,
                setup,
                [*hints, *own],
                everywhere,
                pairs,
                moments,
                is_lean,
                bool(fitted),
                is_timed,
            )
        )
        taken = [hint for hint in hints if broken_at(hint, moments) is None]
        known = Knowledge(found, None, [*taken, *found.histories], dict.fromkeys(taken))
        known.extras += fitted.get(location, ())
        if moments:
            some = spread_out(moments, 1500)
            probes = known.probes
            known.pool = Pool(found, [known.state([m[probe] for probe in probes]) for m in some])
            plain = (each for each in known.pool.equations() if each.cost <= PLAIN_EQUATION)
            known.active |= {known.pool.formula(each): each for each in plain if len(moments) > 50}
        return known


def _conjuncts(clause: Formula) -> Sequence[Formula]:
    return clause.args if clause.op == "and" else [clause]


def _shares(traces: Sequence[Trace], system: System) -> dict[Falls, FactorsOfAFall]:
    """The worst ratios of plays that were seen, for each way in which the coins fell."""
    rewards, plays = dict[Falls, list[Rational]](), dict[Falls, list[Rational]]()
    for trace in traces:
        if trace.last is not None and (terms := trace.terms) is not None:
            asked, made = len(trace.world.asked), len(trace.world.made)
            used = [(made - terms.plays_slack) / asked] if asked else []
            plays.setdefault(trace.last.falls, []).extend(used)
            rewards.setdefault(trace.last.falls, []).extend(_kept(trace.world, terms.reward_slack))
    seen = [ratio for ratios in rewards.values() for ratio in ratios]
    most = ONE if system.specification.budgets else max([ONE, *seen])
    shares = {
        at: FactorsOfAFall(min([most, *rewards[at]]), max([ZERO, *plays[at]])) for at in rewards
    }
    if system.specification.reward_slack or system.specification.plays_slack:
        return {
            at: FactorsOfAFall(floor(reward / GRAIN) * GRAIN, ceil(used / GRAIN) * GRAIN)
            for at, (reward, used) in shares.items()
        }
    return shares


def _kept(world: World, slack: Rational) -> Iterator[Rational]:
    """The share of the plays that is kept on the worst arm, on the worst two, and so on."""
    asked, made = Counter(world.asked_arms or [0] * len(world.asked)), Counter(world.made_arms)
    kept, wanted = slack, 0
    for arm in sorted(asked, key=lambda arm: ONE * made[arm] / asked[arm]):
        kept, wanted = kept + made[arm], wanted + asked[arm]
        yield kept / wanted


class _Ranks(dict[Location, Term]):
    """For each loop, the first simple measure that falls in every round that was sampled."""

    def __init__(self, inference: Inference) -> None:
        super().__init__()
        self._system, self._taken = inference.system, inference.samples.taken

    def get(self, location: Location) -> Term | None:  # type: ignore[override]
        if location.loop and location not in self:
            own = [edge for edge in self._system.edges(location) if edge.repeats == location]
            rounds = [
                (edge, moment)
                for edge, moments in self._taken.items()
                if edge.repeats
                and (edge.repeats.origin, edge.repeats.script) == (location.origin, location.script)
                for moment in moments[:40]
            ]
            measures = (m for m in self._measures(location, own, rounds) if self._falls(m, rounds))
            self[location] = next(measures, term(0))
        return super().get(location)

    def _measures(
        self, location: Location, own: list[Edge], rounds: list[tuple[Edge, Moment]]
    ) -> Iterator[Term]:
        last = HORIZON if self._system.specification.arms else END
        yield last - apply(f"{location.root} front")
        for edge in dict.fromkeys([*own, *(edge for edge, _ in rounds)]):
            for test in (each.args[0] if each.op == "not" else each for each in edge.conditions):
                if test.op in (">=", "=") and variables(test) <= {
                    *location.variables,
                    *FIXED,
                    "end",
                }:
                    yield from (test.args[0], -test.args[0])
        yield from (apply(n) for n in location.variables if not n.endswith(".item"))

    def _falls(self, measure: Term, rounds: list[tuple[Edge, Moment]]) -> bool:
        with suppress(AttributeError):  # a variable that another skeleton of the loop lacks
            return all(
                moment[measure] > moment[substitution(edge.values)(measure)]
                and moment[measure] >= 0
                for edge, moment in rounds
            )
        return False
