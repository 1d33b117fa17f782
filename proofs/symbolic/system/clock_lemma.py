"""The summary of `VirtualClock` is true of its source.

A simulation that has taken s steps, with D outcomes deposited, holds the original's state after s
steps, the steps at which its outstanding plays land, and the tape from the next outcome that it is
owed up to D. Each member is interpreted on such a simulation, and must give what the summary does.
"""

from collections.abc import Callable, Iterator
from typing import NoReturn

from banditproof.model.transformations.virtual_clock import Simulation, VirtualClock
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
    least,
    some,
    term,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    LAG,
    asked,
    is_starved,
    last_step,
    played_at,
    seen_by,
)
from banditproof.proofs.symbolic.python import containers, numbers, queues
from banditproof.proofs.symbolic.python.interpreter import Again, Variables
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Instance,
    Number,
    Primitive,
    Queue,
    RaisesError,
    Record,
    RefusedError,
    Simulated,
    Token,
    Value,
)
from banditproof.proofs.symbolic.system.extraction import every_path
from banditproof.proofs.symbolic.system.obligations import Question
from banditproof.proofs.symbolic.system.original import INPUT, Wrapping, setting_of, summarised
from banditproof.proofs.symbolic.system.skeletons import is_well_formed

_HORIZON, _START, _NOW, _MORE, _DEPOSITS = map(apply, ["own", "from", "now", "more", "deposits"])
_FORGOTTEN = Token(apply("forgotten"))
_CLOCK = Instance(VirtualClock, {"policy": INPUT, "setting": setting_of(_HORIZON)}, serial=0)


def _held(simulation: Simulated) -> Record:
    steps, fed = simulation.steps, asked(seen_by(simulation.steps))
    if simulation.stopped:
        return Record(Simulation, (_FORGOTTEN, Number(steps), Number(asked(steps)), (), (), True))
    pending = Queue(frozenset(["int"]), asked(steps) - fed, played_at(fed + INDEX) + DELAY + 1)
    bank = Queue(frozenset(["outcome"]), simulation.deposits - fed, fed + INDEX)
    fields = Token(steps), Number(steps), Number(asked(steps)), pending, bank, False
    return Record(Simulation, fields)


def _same(found: Value, expected: Value) -> Formula:
    """`k` stands for any place in a queue."""
    match found, expected:
        case Record(), Record() if found.cls is expected.cls:
            return every(map(_same, found.items, expected.items))
        case _, Token() if expected is _FORGOTTEN:
            return TRUE
        case Token(), Token():
            return found.steps.equals(expected.steps)
        case ((tuple() | Queue()), (tuple() | Queue())):
            one, two = queues.queue(found), queues.queue(expected)
            alike = (LAG < 0) | (one.length <= LAG) | at(one.item, LAG).equals(at(two.item, LAG))
            return one.length.equals(two.length) & alike if one.sorts <= two.sorts else FALSE
        case _, Number():
            known = numbers.number(found)
            return known.top.equals(expected.top) if known.kind == "int" else FALSE
    return containers.identical(found, expected)


class _ShownError(Exception):
    def __init__(self, goal: Formula) -> None:
        self.goal = goal


class _Proof(Wrapping):
    """Each method gives what must hold at the end of its path."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, _START, randomised=True)
        self.coin, self.limit = Primitive(lambda: None), _START

    def _any(self, steps: Term) -> Simulated:
        stopped = self.path.decide(steps >= last_step(_HORIZON))
        simulation = Simulated(_HORIZON, stopped, steps, _DEPOSITS)
        self.path.assume(is_well_formed(simulation))
        return simulation

    def _is(self, found: Value, steps: Term, deposits: Term = _DEPOSITS) -> Formula:
        stopped = self.path.decide(steps >= last_step(_HORIZON))
        simulation = Simulated(_HORIZON, stopped, steps, deposits)
        return is_well_formed(simulation) & _same(found, _held(simulation))

    def start(self) -> Formula:
        return self._is(self.attribute(_CLOCK, "start"), term(0), term(0))

    def members(self) -> Formula:
        simulation = self._any(_START)
        return every(
            _same(self.attribute(_held(simulation), name), summarised(simulation, name))
            for name in ("steps", "asked", "stopped", "starved")
        )

    def deposit(self) -> Formula:
        method = self.attribute(_held(self._any(_START)), "deposit")
        with_one = self._is(self.call(method, queues.landed(_DEPOSITS)), _START, _DEPOSITS + 1)
        return with_one & self._is(self.call(method, None), _START)

    def whole_run(self) -> Formula:
        return self._run(last_step(_HORIZON), None)

    def short_run(self) -> Formula:
        return self._run(least(_START + _MORE, last_step(_HORIZON)), Number(_MORE))

    def _run(self, limit: Term, steps: Value) -> Formula:
        self.limit, before = limit, _held(self._any(_START))
        after = self.call(self.attribute(_CLOCK, "run"), before, self.coin, steps)
        return self._is(after, self.front) & is_reach(_START, _DEPOSITS, limit, self.front)

    def _so_far(self, steps: Term) -> Formula:
        was_fed = (steps <= self.limit) & ~is_starved(steps - 1, _DEPOSITS)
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
        any_round = dict.fromkeys(variables, _held(self._any(_NOW)))
        return any_round, lambda now: arrive(_NOW + 1, now)


_PARTS: list[Callable[[_Proof], Formula]] = [
    _Proof.start,
    _Proof.members,
    _Proof.deposit,
    _Proof.whole_run,
    _Proof.short_run,
]


def questions(session: Session) -> Iterator[Question]:
    for part in _PARTS:
        failures = []
        for path in every_path(session, (), [_HORIZON >= 0]):
            try:
                goal = part(_Proof(path))
            except _ShownError as shown:
                goal = shown.goal
            except (RaisesError, RefusedError):
                goal = FALSE
            failures += [every([*path.conditions, ~goal]), *map(every, path.pruned)]
        name = f"VirtualClock is as summarised: {part.__name__.replace('_', ' ')}"
        yield Question(name, [some(failures), *facts_about([some(failures)])])
