"""What the interpreter computes with, and the ways in which a path can end early.

A value is one of the classes here, a tuple of values, or a constant of Python's own: `None`, a
bool, an exact number, a string, a member of an enum, a class, a function or a module.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, TypeAlias

from banditproof.proofs.symbolic.logic.terms import Formula, Term, term

Value: TypeAlias = Any
ONE = term(1)

serials = count(1)
"""Dates each object that can change. Only those newer than a path's `floor` may."""


class RefusedError(Exception):
    """The code does something that the interpreter does not know exactly."""

    def __init__(self, what: str, advice: str = "") -> None:
        super().__init__(what)
        self.advice = advice


class RaisesError(Exception):
    """On this path the code raises, or breaks the protocol. A proof must rule the path out."""


class MissingError(RaisesError):
    """A look-up raises a `KeyError` or an `IndexError`."""

    def __init__(self, words: str, cls: type[LookupError]) -> None:
        super().__init__(words)
        self.cls = cls
        self.frame: object = None
        """That of the subscript, if it was one. Only a `try` in this frame may catch it."""


Kind: TypeAlias = Literal["loose", "int", "Fraction", "whole", "exact", "fraction"]
"""What is known of a number's type. `numbers.TYPES` lists the types of each kind."""


@dataclass(frozen=True, eq=False)
class Number:
    top: Term
    bottom: Term = ONE
    """Positive."""
    kind: Kind = "int"


class ArmNumber(Number):
    """A known `int` that came as the number of an arm. A state's skeleton holds it as it is."""


@dataclass(frozen=True, eq=False)
class Flag:
    """A bool that no path has decided yet."""

    formula: Formula


@dataclass(frozen=True, eq=False)
class Float:
    """The float that is nearest to a fraction, and that has the same floor and ceiling."""

    near: Number


@dataclass(frozen=True, eq=False)
class Text:
    """A `str` that was formatted. It can go into a message, and nothing else is known of it."""


@dataclass(frozen=True, eq=False)
class LowestTerms:
    """The numerator or denominator of an unknown fraction. Only their quotient is known."""

    of: Number
    part: str


@dataclass(frozen=True, eq=False)
class Queue:
    """A tuple of unknown length. `item` is the code of the item at `INDEX`."""

    sorts: frozenset[Any]
    length: Term
    item: Term


@dataclass(frozen=True, eq=False)
class Span:
    """A `range`."""

    start: Term
    stop: Term
    step: int = 1


@dataclass(frozen=True, eq=False)
class Record:
    """A named tuple."""

    cls: Any
    items: tuple[Value, ...]


@dataclass(eq=False)
class Mutable:
    serial: int = field(default_factory=serials.__next__, kw_only=True)


@dataclass(eq=False)
class Object(Mutable):
    cls: Any
    fields: dict[str, Value] = field(default_factory=dict)


@dataclass(eq=False)
class Cell(Mutable):
    """A list or a deque."""

    cls: type
    items: tuple[Value, ...] | Queue


@dataclass(eq=False)
class Dictionary(Mutable):
    """A dict or a `Counter`, or with no values a set."""

    cls: type
    keys: list[Value]
    values: list[Value]

    @property
    def is_a_mapping(self) -> bool:
        return issubclass(self.cls, dict)


@dataclass(frozen=True, eq=False)
class View:
    """The keys, values or items of a dict, which may no longer change."""

    items: tuple[Value, ...]


@dataclass(eq=False)
class Lazy(Mutable):
    """A generator, or what `zip` and the like return."""

    items: Iterator[Value] | Callable[[], Queue] | None
    """Over a queue, all its items are made when it is used. After that, it is `None`."""


@dataclass(frozen=True, eq=False)
class Partial:
    """A method, or a `partial`."""

    function: Value
    arguments: tuple[Value, ...]
    keywords: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Primitive:
    """Stands for a function that is not interpreted. `run` takes the interpreter first."""

    run: Callable[..., Value]


@dataclass(frozen=True, eq=False)
class Opaque:
    """A constant of a type that is not understood. It can be passed along, and no more."""

    value: object


@dataclass(frozen=True, eq=False)
class Token:
    """A state of the input policy, which is known by its number of steps. It is opaque."""

    steps: Term


@dataclass(frozen=True, eq=False)
class Simulated:
    """A state of a `VirtualClock` or a `GlobalClock` on the input policy."""

    horizon: Term
    stopped: bool
    steps: Term
    deposits: tuple[Term, ...]
    """For each arm."""


class Modelled:
    """An object whose attributes come from a summary."""

    def attribute(self, name: str) -> Value:
        raise NotImplementedError


def refusal(action: str, *values: Value) -> RefusedError:
    """The reason why `action` cannot be done to these, with a way round it where there is one."""
    if any(isinstance(value, Token) for value in values):
        return RefusedError(
            "it looks into a state of the input policy, which can be anything, even None",
            "only pass such a state back, and keep a flag of your own beside it",
        )
    if any(isinstance(v.value if isinstance(v, Opaque) else v, float | Float) for v in values):
        return FLOAT
    return RefusedError(f"{action} {' and '.join(map(_described, values))} is not understood")


FLOAT = RefusedError(
    "it computes with a float",
    "use integers, as in -(-a // b) for a ceiling, or exact numbers, as in rational(a) / b",
)


def _described(value: Value) -> str:
    match value:
        case Opaque(inner):
            return f"an object of type {type(inner).__name__}"
        case Object(cls=cls) | Record(cls) | Cell(cls=cls) | Dictionary(cls=cls):
            return f"an object of type {cls.__name__}"
        case Queue():
            return "a tuple of unknown length"
        case Text():
            return "a formatted string"
        case Simulated():
            return "a simulation"
        case Lazy() | Span():
            return "an iterator" if isinstance(value, Lazy) else "a range"
        case View():
            return "a view of a dict"
        case Partial() | Primitive():
            return "a method"
    return getattr(value, "__name__", None) or f"a {type(value).__name__.lower()}"
