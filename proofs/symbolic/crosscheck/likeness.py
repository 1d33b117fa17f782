"""The interpreter's values at one moment: as Python's own, and compared with Python's own."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from types import ModuleType
from typing import Any

from banditproof.model import exact
from banditproof.model.transformations.global_clock import GlobalSimulation
from banditproof.model.transformations.virtual_clock import Simulation
from banditproof.proofs.symbolic.crosscheck.sparse_world import SparseWorld
from banditproof.proofs.symbolic.inference.worlds import Moment
from banditproof.proofs.symbolic.logic.terms import Formula, term
from banditproof.proofs.symbolic.logic.vocabulary import Runs
from banditproof.proofs.symbolic.python import numbers, queues
from banditproof.proofs.symbolic.python.classes import held_by, lift
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Flag,
    Float,
    LowestTerms,
    Number,
    Object,
    Queue,
    Record,
    Simulated,
    Span,
    Text,
    Token,
    Value,
    View,
)
from banditproof.proofs.symbolic.system.skeletons import Skeleton, thaw


@dataclass(frozen=True)
class Stepped:
    """The state of the input policy, in a real run of an edge."""

    steps: int


class _Settled(Path):
    """The path on which every condition is as it is at one moment."""

    def __init__(self, moment: Moment) -> None:
        super().__init__((), (), lambda _: True)
        self._moment = moment

    def decide(self, condition: Formula) -> bool:
        return bool(self._moment[condition])


class Likeness:
    def __init__(self, moment: Moment, runs: Runs) -> None:
        assert isinstance(moment.world, SparseWorld)
        self.moment, self.world, self.runs = moment, moment.world, runs
        self._path, self._items = _Settled(moment), cache(self._items_of)

    def at_item(self, place: int) -> "Likeness":
        """The same moment, with a generator at this place of its queue."""
        assert queues.EACH.atom is not None
        return Likeness(self.moment.with_value(queues.EACH.atom.op, place), self.runs)

    def thawed(self, skeleton: Skeleton, name: str) -> Value:
        return thaw(self._path, self.runs, skeleton, name, {})

    def outcome(self, arm: int, number: int) -> exact.Exact:
        """What this arm's play with this number pays."""
        entry = self.world.outcome(number * self.runs.arms + arm)
        return exact.outcome(exact.ONE * entry / self.world.unit)

    def real(self, value: Value) -> Any:
        """A part of a state. A number takes any one of the types that its kind allows."""
        match value:
            case Number():
                return self._real_number(value)
            case Token(steps):
                return Stepped(self.moment[steps])
            case Simulated():
                return self._simulation(value)
            case Queue() | tuple():
                return tuple(map(self.real, self._listed(value)))
            case Record(cls, items):
                return tuple.__new__(cls, map(self.real, items))
            case Dictionary(cls, keys):
                return cls(keys)
            case Object(cls, fields):
                made = object.__new__(cls)
                for name, part in fields.items():
                    object.__setattr__(made, name, self.real(part))
                return made
        return value

    def _quotient(self, value: Number) -> Fraction:
        return Fraction(self.moment[value.top], self.moment[value.bottom])

    def _real_number(self, value: Number) -> object:
        number = self._quotient(value)
        if queues.place_of(value) is not None:
            return exact.outcome(number)
        plain = number.numerator if number.denominator == 1 else number
        made = (cls(plain) for cls in numbers.TYPES[value.kind])
        return self.world.random.choice([each for each in made if each == number])

    def _simulation(self, value: Simulated) -> Simulation | GlobalSimulation:
        """As `clock_lemma` describes it, from the original's run alone."""
        moment, run, arms = self.moment, self.world.courses["original"], range(self.runs.arms)
        steps, delay, is_live = moment[value.steps], moment[self.runs.delay], not value.stopped
        state, asked = Stepped(steps) if is_live else None, tuple(run.count(steps, a) for a in arms)
        waiting = list(run.plays(steps - delay - 1, steps)) if is_live else []
        pending = tuple(step + delay + 1 for step, _ in waiting)

        def bank(arm: int) -> tuple[exact.Exact, ...]:
            unread = range(run.count(steps - delay - 1, arm), moment[value.deposits[arm]])
            return tuple(self.outcome(arm, number) for number in unread) if is_live else ()

        if not self.runs.are_global:
            return Simulation(state, steps, asked[0], pending, bank(0), value.stopped)
        held = pending, tuple(arm for _, arm in waiting), tuple(map(bank, arms))
        return GlobalSimulation(state, steps, asked, run.arm_at(steps), *held, value.stopped)

    def _listed(self, items: Iterable[Value] | Queue) -> Iterable[Value]:
        if not isinstance(items, Queue):
            return items
        return self._items(items.sorts, items.item, self.moment[items.length])

    def _items_of(self, sorts: frozenset[Any], item: Any, length: int) -> list[Value]:
        decoded = cache(lambda code: queues.decoded(self._path, sorts, term(code)))
        return list(map(decoded, self.moment.items(item, length)))

    def is_alike(self, value: Value, real: Any, opened: set[int] | None = None) -> bool:
        """Whether Python's object is the interpreter's value, in its type and all that it holds.

        An object that can change may have done so since it was read. It is opened only if there is
        a set in which to note it, and otherwise its class must do.
        """

        def all_alike(values: Iterable[Value] | Queue, reals: Iterable[object]) -> bool:
            values, reals = list(self._listed(values)), list(reals)
            pairs = zip(values, reals, strict=False)
            return len(values) == len(reals) and all(self.is_alike(*p, opened) for p in pairs)

        moment = self.moment
        match value:
            case Number(kind=kind):
                is_allowed = type(real) in numbers.TYPES[kind] and numbers.is_number(real)
                return is_allowed and bool(real == self._quotient(value))
            case Flag(formula):
                return real is moment[formula]
            case Float(near):
                return type(real) is float and real == float(self._quotient(near))
            case Text():
                return type(real) is str
            case LowestTerms(of, part):
                return bool(real == getattr(self._quotient(of), part))
            case Token(steps):
                return bool(real == Stepped(moment[steps]))
            case Simulated(stopped=stopped):
                expected = self._simulation(value)
                return type(real) is type(expected) and real[stopped:] == expected[stopped:]
            case Span(start, stop, step):
                return type(real) is range and real == range(moment[start], moment[stop], step)
            case Queue() | tuple():
                return type(real) is tuple and all_alike(value, real)
            case View(items):
                return all_alike(items, real)
            case Record(cls, items):
                return type(real) is cls and all_alike(items, real)
            case Object(cls) | Cell(cls) | Dictionary(cls) if not _is_same_class(cls, type(real)):
                return False
            case Object() | Cell() | Dictionary() if not _is_new(real, opened):
                return True
            case Object(_, fields):
                held = held_by(real)
                parts = (lift(part) for part in map(fields.get, held))
                return held.keys() == fields.keys() and all_alike(parts, held.values())
            case Cell(_, items):
                return all_alike(items, real)
            case Dictionary(_, keys, values) if value.is_a_mapping:
                return all_alike(keys, real) and all_alike(values, real.values())
            case Dictionary(_, keys):
                found = (any(self.is_alike(key, each) for each in real) for key in keys)
                return len(keys) == len(real) and all(found)
            case type():
                return isinstance(real, type) and _is_same_class(value, real)
            case None | Enum() | ModuleType():
                return real is value
        is_plain = numbers.is_number(value) or type(value) in (str, object)
        return not is_plain or (type(real) is type(value) and bool(real == value))


def _is_new(real: object, opened: set[int] | None) -> bool:
    """Whether this is to be opened now. If so, it is noted."""
    if opened is None or id(real) in opened:
        return False
    opened.add(id(real))
    return True


def _is_same_class(read: type, real: type) -> bool:
    """Each side makes its own copy of a class that is defined in a function."""
    return read is real or ("<locals>" in real.__qualname__ and read.__name__ == real.__name__)
