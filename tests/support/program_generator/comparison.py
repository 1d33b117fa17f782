"""Runs a program in the interpreter, on unknowns, and in CPython, at numbers."""

import ast
import runpy
import sys
import warnings
from collections import Counter
from collections.abc import ItemsView, Iterator, KeysView, ValuesView
from dataclasses import dataclass, field
from fractions import Fraction
from inspect import getattr_static
from itertools import count
from random import Random
from types import MemberDescriptorType, SimpleNamespace
from typing import NamedTuple

from banditproof.model import rational
from banditproof.proofs.symbolic.crosscheck.silence import silenced
from banditproof.proofs.symbolic.inference.worlds import Moment, World
from banditproof.proofs.symbolic.logic.terms import INDEX, apply, term
from banditproof.proofs.symbolic.logic.vocabulary import Runs
from banditproof.proofs.symbolic.python import queues, values
from banditproof.proofs.symbolic.python.frames import Closure
from banditproof.proofs.symbolic.python.interpreter import Interpreter
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import Number, Queue, RaisesError, RefusedError
from banditproof.proofs.symbolic.system.skeletons import freeze, thaw
from program_generator.programs import BRACKETED
from program_generator.statements import PARAMETERS, PREAMBLE

UNIT, TAPE = 6, [0, 6, 3, 2, 15, 6000]
"""The outcomes are 0, 1, 1/2, 1/3, 5/2 and 1,000."""
WORLD = World(1, 0, TAPE, UNIT, Random(0))

SMALL = range(-3, 5)
BOUNDARY = 7, 8, 31, 32, 63, 64, 65, -64, 999, 1000, 1001, -1000
LARGE = 2**53 + 1, 2**63 - 1, 2**63, 2**64, -(2**63) - 1, 10**30, -(10**30) + 7

MOST_ROUNDS, MOST_STEPS, MOST_ITEMS, LONGEST_TERM, MOST_LINES = 14, 3000, 300, 5000, 100_000
"""A run past one of the first four is too big to compare. CPython past the last does not end."""

UNKNOWNS = (
    *(Number(apply(name)) for name in "xyn"),
    values.Flag(apply("p") > 0),
    queues.landed(apply("o")),
    Queue(frozenset(["int"]), apply("q.length"), apply("q.item", INDEX)),
    Queue(frozenset(["outcome", None]), apply("heard.length"), apply("heard.item", INDEX)),
)

TYPES = {
    "int": {"int"},
    "loose": {"int", "bool"},
    "Fraction": {"Fraction"},
    "whole": {"int", "mpz"},
    "exact": {"int", "mpz", "mpq", "Fraction"},
    "fraction": {"mpq", "Fraction"},
}


def points(random, how_many):
    """Values for the unknowns. An outcome is given as its place on the tape."""
    for _ in range(how_many):
        pool = random.choice((SMALL, SMALL, (*SMALL, *BOUNDARY), (*SMALL, *LARGE)))
        x, y = random.choices(pool, k=2)
        q = random.choices(pool, k=random.randrange(5))
        heard = random.choices([queues.NONE, *range(len(TAPE))], k=random.randrange(4))
        yield {
            "x": x,
            "y": random.choice((y, y, y, x, x + 1)),
            "n": random.choice((-1, *[0, 1, 2, 3] * 5, 64, 65)),
            "p": random.randrange(2),
            "o": random.randrange(len(TAPE)),
            **{"q.item": q, "q.length": len(q), "heard.item": heard, "heard.length": len(heard)},
        }


def arguments_at(point):
    def outcome(place):
        whole, rest = divmod(TAPE[place], UNIT)
        return None if place == queues.NONE else rational(TAPE[place]) / UNIT if rest else whole

    numbers = point["x"], point["y"], point["n"], bool(point["p"]), outcome(point["o"])
    return *numbers, tuple(point["q.item"]), tuple(map(outcome, point["heard.item"]))


class TooBigError(Exception):
    """The run is past one of this file's limits."""


class NextRoundError(Exception):
    """A round of a loop of unknown length has ended."""


class EndlessError(BaseException):
    """Stops CPython, whatever the program catches."""


class Following(Interpreter):
    """Takes the path of one point. A loop's round starts from new unknowns, as in a proof."""

    def __init__(self, moment, loops, file):
        super().__init__(Path((), (), lambda branch: self.moment[branch[-1]]))
        self.moment, self.loops, self.file = moment, loops, file
        self.loops_met, self.steps, self.lengths, self.places = 0, 0, {}, set()

    def value(self, node, frame):
        if frame.function.__code__.co_filename == self.file and hasattr(node, "lineno"):
            self.places.add((node.lineno, node.col_offset))
        found, self.steps = super().value(node, frame), self.steps + 1
        held = found.items if isinstance(found, values.Cell) else found
        if isinstance(held, Queue):
            self.lengths[held.length] = None
        terms = [getattr(held, name, None) for name in ("top", "bottom", "length", "item")]
        if (
            self.steps > MOST_STEPS
            or (isinstance(held, tuple) and len(held) > MOST_ITEMS)
            or (isinstance(held, Queue | Number) and sum(map(len, map(str, terms))) > LONGEST_TERM)
            or (isinstance(held, Queue) and self.moment[held.length] > MOST_ITEMS)
        ):
            raise TooBigError
        return found

    def cut(self, variables):
        number, self.loops_met = self.loops_met, self.loops_met + 1

        def arrive(now):
            terms = {}
            self.loops[number:] = [
                {n: freeze(self.path, v, f"loop{number}.{n}", terms) for n, v in now.items()}
            ]
            self.moment = self.moment.after(terms, keep_coins=True)

        def again(now):
            arrive(now)
            raise NextRoundError

        if number == len(self.loops):
            arrive(variables)
        held = self.loops[number].items()
        return {n: thaw(self.path, Runs(), s, f"loop{number}.{n}", {}) for n, s in held}, again


class Reading(NamedTuple):
    """What the interpreter made of one path."""

    result: object
    reader: Following
    places: set

    def fits(self, moment):
        return (
            not self.reader.loops
            and not isinstance(self.result, TooBigError)
            and all(moment[test] for test in self.reader.path.conditions)
        )

    def is_too_big(self, moment):
        sizes = *self.reader.lengths, *self.reader.path.sizes
        return isinstance(self.result, TooBigError) or any(moment[n] > MOST_ITEMS for n in sizes)


def read(function, moment):
    """Each round of a loop of unknown length reads the function again from its start."""
    loops, places = [], set()
    for _ in range(MOST_ROUNDS):
        reader = Following(moment, loops, function.__code__.co_filename)
        try:
            result = reader.call(function, *UNKNOWNS)
        except (NextRoundError, RaisesError, RefusedError, TooBigError) as error:
            result = error
        moment, places = reader.moment, places | reader.places
        if not isinstance(result, NextRoundError):
            return Reading(result, reader, places)
    return Reading(TooBigError(), reader, places)


def run(function, arguments):
    """CPython's value or error, and the lines that it ran."""
    lines, file, before = [], function.__code__.co_filename, sys.gettrace()

    def trace(frame, event, _):
        if event == "line":
            lines.append(frame.f_lineno)
        if len(lines) > MOST_LINES:
            raise EndlessError
        return trace if frame.f_code.co_filename == file else None

    sys.settrace(trace)
    try:
        return function(*arguments), lines
    except (Exception, EndlessError) as error:
        return error, lines
    finally:
        sys.settrace(before)


def held_by(real):
    """The attributes of an object that do not come from its class."""
    held = dict(getattr(real, "__dict__", {}))
    for name in dir(real):
        if isinstance(getattr_static(real, name), MemberDescriptorType) and hasattr(real, name):
            held[name] = getattr(real, name)
    held.pop("__dict__", None)
    return held


def is_alike(value, real, moment, met):
    """In type and in value. `met` pairs what can change, so that aliases must agree too."""

    def all_alike(ours, theirs):
        ours, theirs = list(ours), list(theirs)
        return len(ours) == len(theirs) and all(
            is_alike(*pair, moment, met) for pair in zip(ours, theirs, strict=True)
        )

    if isinstance(value, values.Mutable):
        if value in met:
            return met[value] is real
        met[value] = real
    match value:
        case Number(top, bottom, kind):
            return (
                type(real).__name__ in TYPES[kind]
                and moment[bottom] > 0
                and moment[top] * int(real.denominator) == moment[bottom] * int(real.numerator)
            )
        case values.Flag(formula):
            return moment[formula] is real
        case values.Float(near):
            exact = Fraction(moment[near.top], moment[near.bottom])
            return type(real) is float and real == float(exact) and real // 1 == exact // 1
        case values.Text():
            return type(real) is str
        case values.LowestTerms(of, part):
            return getattr(Fraction(moment[of.top], moment[of.bottom]), part) == real
        case Queue(length=length):
            path = SimpleNamespace(decide=moment.__getitem__)
            items = (queues.item(path, value, term(k)) for k in range(moment[length]))
            return type(real) is tuple and moment[length] >= 0 and all_alike(items, real)
        case tuple():
            return type(real) is tuple and all_alike(value, real)
        case values.Record(cls, items) | values.Cell(cls=cls, items=items):
            return type(real) is cls and is_alike(items, tuple(real), moment, met)
        case values.Dictionary(cls=cls, keys=keys) if not value.is_a_mapping:
            return (
                type(real) is cls
                and len(keys) == len(real)
                and all(any(all_alike([key], [each]) for each in real) for key in keys)
            )
        case values.Dictionary(cls=cls, keys=keys, values=held):
            return type(real) is cls and all_alike([*keys, *held], [*real, *real.values()])
        case values.View(items):
            return isinstance(real, KeysView | ValuesView | ItemsView) and all_alike(items, real)
        case values.Span(start, stop, step):
            ends = moment[start], moment[stop], step
            return type(real) is range and (real.start, real.stop, real.step) == ends
        case values.Object(cls=cls, fields=fields):
            stored = held_by(real)
            return (
                type(real).__name__ == cls.__name__
                and fields.keys() == stored.keys()
                and all_alike(fields.values(), map(stored.get, fields))
            )
        case values.Lazy():
            return isinstance(real, Iterator)
        case values.Partial() | Closure():
            return callable(real)
        case values.Opaque(inner):
            value = inner
    return value is real or (type(value), value) == (type(real), real)


@dataclass
class Comparison:
    counts: Counter = field(default_factory=Counter)
    """The points, by outcome: "returned", "raised", "refused", "too big" or "false alarm"."""
    reached: set = field(default_factory=set)
    """The rules that ran at a point where the two agreed."""
    difference: str | None = None
    """The interpreter gave a value that CPython does not. That could make a proof false."""
    false_alarm: str | None = None
    """Only the interpreter raised. That stops a proof, as a refusal does."""


_serials = count()


def compare(program, at, folder):
    """At each of the points `at`. A program that cannot be loaded is compared at none."""
    text, spans = program.written()
    (file := folder / f"generated_{next(_serials)}.py").write_text(text)
    try:
        with warnings.catch_warnings(action="ignore"), silenced():  # such as for `1 is None`
            try:
                function = runpy.run_path(str(file), run_name="generated")["program"]
            except Exception:
                return Comparison()
            return _compared(function, text, spans, at)
    finally:
        file.unlink()


def _compared(function, text, spans, at):
    found, readings, places, lines_run = Comparison(), [], set(), set()
    for point in at:
        moment = Moment(WORLD, {"index": 0, **point})
        if (reading := next((each for each in readings if each.fits(moment)), None)) is None:
            readings.append(reading := read(function, moment))
            moment = reading.reader.moment
        if isinstance(ours := reading.result, RefusedError) or reading.is_too_big(moment):
            found.counts["refused" if isinstance(ours, RefusedError) else "too big"] += 1
            continue
        real, lines = run(function, arguments := arguments_at(point))
        if isinstance(real, OverflowError) and "ssize_t" in str(real):
            found.counts["too big"] += 1  # docs/proving.md leaves out lengths of 2**63 and more
        elif isinstance(ours, RaisesError) and isinstance(real, Exception):
            found.counts["raised"] += 1
            lines_run.add(lines[-1])
        elif not isinstance(real, BaseException) and is_alike(ours, real, moment, {}):
            found.counts["returned"] += 1
            places |= reading.places
            lines_run.update(lines)
        elif isinstance(ours, RaisesError):
            found.counts["false alarm"] += 1
            found.false_alarm = _described(text, arguments, real, ours)
        else:
            found.difference = _described(text, arguments, real, ours)
            break
    if found.counts["returned"]:
        found.reached = _reached(text, spans, places, lines_run)
    return found


def _described(text, arguments, real, ours):
    return (
        f"{ast.unparse(ast.parse(text.removeprefix(PREAMBLE)))}\n\n"
        f"at {dict(zip(PARAMETERS, arguments, strict=True))}\n"
        f"CPython:     {real!r}\ninterpreter: {ours!r}"
    )


def _reached(text, spans, places, lines_run):
    """An expression counts once it is evaluated, and a statement or a pattern once its line runs.

    The parts of a class at the top of the module count as they are, since all of it ran on loading.
    """
    first_line = text[: text.index("def program(")].count("\n") + 1
    return {
        rule
        for rule, start, end in spans
        if start[0] < first_line
        or (rule.sort not in BRACKETED and start[0] in lines_run)
        or any(start <= place < end for place in places)
    }
