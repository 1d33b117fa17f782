"""The summary of `VirtualClock`, and of `GlobalClock` at a number of arms, is true of its source.

A simulation that has taken s steps, with D outcomes deposited, holds the original's state after s
steps, the steps at which its outstanding plays land, and the tape from the next outcome that it is
owed up to D. Each member is interpreted on such a simulation, and must give what the summary does.
A global simulation has such a stretch of tape for each arm, and the arm of each outstanding play.

The result's delay has no part in this, so δ here stands for any delay that the original may have.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

from banditproof.model.transformations.global_clock import GlobalSimulation
from banditproof.model.transformations.virtual_clock import Simulation
from banditproof.proofs.symbolic.logic.facts import facts_about, is_reach
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    INDEX,
    TRUE,
    Formula,
    Term,
    apply,
    at,
    every,
    ite,
    least,
    some,
    term,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    LAG,
    Counts,
    Runs,
    added,
    played_at,
    rises,
)
from banditproof.proofs.symbolic.python import containers, numbers, queues
from banditproof.proofs.symbolic.python.interpreter import Again, Variables
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Flag,
    Number,
    Object,
    Primitive,
    Queue,
    RaisesError,
    Record,
    RefusedError,
    Simulated,
    Token,
    Value,
)
from banditproof.proofs.symbolic.system.clocks import clock_for, members_of, summarised
from banditproof.proofs.symbolic.system.extraction import every_path
from banditproof.proofs.symbolic.system.obligations import Question
from banditproof.proofs.symbolic.system.original import INPUT, Wrapping
from banditproof.proofs.symbolic.system.skeletons import is_well_formed

_HORIZON, _START, _NOW, _MORE = map(apply, ["own", "from", "now", "more"])
_FORGOTTEN = Token(apply("forgotten"))


@dataclass(frozen=True, eq=False)
class _Named:
    """The one arm whose test holds, or `None`. The clock may only pass it along."""

    tests: list[Formula]

    def means(self, value: Value) -> Formula:
        if isinstance(value, _Named):
            return every(a & b | ~a & ~b for a, b in zip(self.tests, value.tests, strict=True))
        if value is None:
            return ~some(self.tests)
        return some(test & _same(value, Number(term(arm))) for arm, test in enumerate(self.tests))


def _same(found: Value, expected: Value) -> Formula:
    """`k` stands for any place in a queue."""
    match found, expected:
        case Record(), Record() if found.cls is expected.cls:
            return every(map(_same, found.items, expected.items))
        case _, Token() if expected is _FORGOTTEN:
            return TRUE
        case _, _Named():
            return expected.means(found)
        case _Named(), _:
            return found.means(expected)
        case Token(), Token():
            return found.steps.equals(expected.steps)
        case tuple(), (_, *_) if len(found) == len(expected):
            return every(map(_same, found, expected))
        case _, (_, *_):
            return FALSE
        case ((tuple() | Queue()), (tuple() | Queue())):
            one, two = queues.queue(found), queues.queue(expected)
            alike = (LAG < 0) | (one.length <= LAG) | at(one.item, LAG).equals(at(two.item, LAG))
            return one.length.equals(two.length) & alike if one.sorts <= two.sorts else FALSE
        case _, Number() if numbers.is_number(found) and not isinstance(found, bool | Flag):
            known = numbers.number(found)
            return known.top.equals(expected.top) if known.kind == "int" else FALSE
    return containers.identical(found, expected)


class _ShownError(Exception):
    def __init__(self, goal: Formula) -> None:
        self.goal = goal


class _Proof(Wrapping):
    """Each method gives what must hold at the end of its path."""

    def __init__(self, path: Path, runs: Runs) -> None:
        super().__init__(path, runs, _START, randomised=True)
        self.coin, self.limit = Primitive(lambda: None), _START
        self.last = runs.last_step(_HORIZON)
        self.deposits = tuple(apply(f"deposits{arm or ''}") for arm in range(runs.arms))
        fields = {"policy": INPUT, "setting": self.setting(_HORIZON, DELAY)}
        self.clock = Object(clock_for(runs), fields, serial=0)

    def _held(self, simulation: Simulated) -> Record:
        runs, steps, stopped = self.runs, simulation.steps, simulation.stopped
        fed, asked = runs.fed(steps), summarised(self, simulation, "asked")
        waiting, played = (
            added(runs.asked(steps)) - added(fed),
            played_at(added(fed) + INDEX, runs.arms),
        )

        def queue(sort: str, length: Term, item: Term) -> Value:
            return () if stopped else Queue(frozenset([sort]), length, item)

        start = _FORGOTTEN if stopped else Token(steps), Number(steps), asked
        pending = queue("int", waiting, played + DELAY + 1)
        banks = tuple(
            queue("outcome", had - fed[arm], runs.place(arm, fed[arm] + INDEX))
            for arm, had in enumerate(simulation.deposits)
        )
        if not runs.are_global:
            return Record(Simulation, (*start, pending, *banks, stopped))
        is_played = rises(runs.asked(played - 1), runs.asked(played))
        arms = queue("int", waiting, added(ite(test, arm, 0) for arm, test in enumerate(is_played)))
        choice = _Named(rises(runs.asked(steps - 1), runs.asked(steps)))
        return Record(GlobalSimulation, (*start, choice, pending, arms, banks, stopped))

    def _any(self, steps: Term) -> Simulated:
        simulation = Simulated(_HORIZON, self.path.decide(steps >= self.last), steps, self.deposits)
        self.path.assume(is_well_formed(self.runs, simulation))
        return simulation

    def _is(self, found: Value, steps: Term, deposits: Counts | None = None) -> Formula:
        stopped = self.path.decide(steps >= self.last)
        simulation = Simulated(_HORIZON, stopped, steps, deposits or self.deposits)
        return is_well_formed(self.runs, simulation) & _same(found, self._held(simulation))

    def start(self) -> Formula:
        return self._is(self.attribute(self.clock, "start"), term(0), (term(0),) * self.runs.arms)

    def members(self) -> Formula:
        return self._shows(name for name in members_of(self.runs) if name != "choice")

    def latest_choice(self) -> Formula:
        """Apart from the other members, since its paths would multiply theirs."""
        return self._shows(["choice"])

    def _shows(self, names: Iterable[str]) -> Formula:
        held = self._held(simulation := self._any(_START))
        return every(
            _same(self.attribute(held, name), summarised(self, simulation, name)) for name in names
        )

    def deposit(self) -> Formula:
        method = self.attribute(self._held(self._any(_START)), "deposit")

        def with_one(arm: int | None) -> Formula:
            more = tuple(had + (each == arm) for each, had in enumerate(self.deposits))
            return self._is(self.call(method, self.feedback(arm, self.deposits)), _START, more)

        return every(map(with_one, [*range(self.runs.arms), None]))

    def whole_run(self) -> Formula:
        return self._run(self.last, None)

    def short_run(self) -> Formula:
        return self._run(least(_START + _MORE, self.last), Number(_MORE))

    def _run(self, limit: Term, steps: Value) -> Formula:
        self.limit, before = limit, self._held(self._any(_START))
        after = self.call(self.attribute(self.clock, "run"), before, self.coin, steps)
        stops_there = is_reach(self.runs, _START, self.deposits, limit, self.front)
        return self._is(after, self.front) & stops_there

    def _so_far(self, steps: Term) -> Formula:
        was_fed = (steps <= self.limit) & ~self.runs.is_starved(steps - 1, self.deposits)
        return (steps >= _START) & ((steps <= _START) | was_fed)

    def cut(self, variables: Variables) -> tuple[Variables, Again]:
        """Each round takes one more step, and there is a last step. So the loop ends."""
        if len(variables) != 1 or self.front is not _START:
            raise RefusedError("the clock has another loop")

        def arrive(steps: Term, now: Variables) -> NoReturn:
            (held,) = now.values()
            raise _ShownError(
                self._is(held, steps) & self._so_far(steps) & self.front.equals(steps)
            )

        if self.path.decide(apply("entering") > 0):
            arrive(_START, variables)
        self.front = _NOW
        self.path.assume(self._so_far(_NOW))
        any_round = dict.fromkeys(variables, self._held(self._any(_NOW)))
        return any_round, lambda now: arrive(_NOW + 1, now)


_PARTS: list[Callable[[_Proof], Formula]] = [
    _Proof.start,
    _Proof.members,
    _Proof.deposit,
    _Proof.whole_run,
    _Proof.short_run,
]


def questions(session: Session, arms: int | None = None) -> Iterator[Question]:
    """Those of `GlobalClock`, if there is a number of arms."""
    runs = Runs(arms or 1, are_global=arms is not None)
    clock, parts = clock_for(runs).__name__, [*_PARTS]
    if runs.are_global:
        clock += " for 1 arm" if arms == 1 else f" for {arms} arms"
        parts.append(_Proof.latest_choice)
    for part in parts:
        failures = []
        for path in every_path(session, (), [_HORIZON >= 0]):
            try:
                goal = part(_Proof(path, runs))
            except _ShownError as shown:
                goal = shown.goal
            except (RaisesError, RefusedError):
                goal = FALSE
            failures += [every([*path.conditions, ~goal]), *map(every, path.pruned)]
        name = f"{clock} is as summarised: {part.__name__.replace('_', ' ')}"
        yield Question(name, [some(failures), *facts_about([some(failures)])])
