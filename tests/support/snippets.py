"""Functions of two integers, for the interpreter to read and for Python to run."""

import dataclasses
import functools
import itertools
import logging
import math
import operator
import random
import typing
from abc import ABC, abstractmethod
from collections import Counter, UserList, deque, namedtuple
from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, field, replace
from enum import Enum, IntEnum, StrEnum
from fractions import Fraction
from numbers import Rational
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from banditproof.model import rational
from banditproof.model.rules.arithmetic import ceiling, minimum

SENTINEL, OTHER_SENTINEL = object(), object()
TABLE = {0: "none", 1: "one", (1, 2): "pair"}
LIST, SET, RANGE, HALF = [4, 5, 6], frozenset([1, 3]), range(1, 4), 0.5
CHANGED = 1


def change():
    global CHANGED
    CHANGED += 1


class Colour(Enum):
    RED = 1
    GREEN = 2
    BLUE = 3
    CRIMSON = 1

    def after(self):
        return Colour.GREEN if self is Colour.RED else Colour.RED


class Rank(IntEnum):
    NONE = 0
    HIGH = 2


class Word(StrEnum):
    YES = "yes"


class Point(NamedTuple):
    x: int
    y: int = 7

    @property
    def both(self):
        return self.x + self.y


Bare = namedtuple("Bare", "first second")


@dataclass(frozen=True)
class Box:
    width: int
    height: int = 2
    tags: tuple = field(default_factory=tuple)
    depth: int = field(default=3, kw_only=True)

    def __post_init__(self):
        object.__setattr__(self, "height", abs(self.height))


@dataclass(frozen=True, slots=True)
class Crate(Box):
    weight: int = 1
    hidden: int = field(default=9, init=False)


class Animal:
    LEGS = 4

    def __init__(self, size):
        self.size = size

    def mass(self):
        return self.size * self.LEGS

    @staticmethod
    def twice(number):
        return 2 * number

    @classmethod
    def small(cls):
        return cls(1)

    @functools.cached_property
    def cached(self):
        return self.size + 1

    def __call__(self, more):
        return self.size + more


class Bird(Animal):
    LEGS = 2

    def __init__(self, size, wings=2):
        super().__init__(size + 1)
        self.wings = wings

    def mass(self):
        return super().mass() + self.wings


class Slotted:
    __slots__ = ("only",)


class Abstract(ABC):
    @abstractmethod
    def missing(self): ...


class Adding:
    def __add__(self, other):
        return 1


class Guarded:
    @property
    def fixed(self):
        return 1


@dataclass
class Seeded:
    seed: InitVar[int]


class Meta(type): ...


class WithMeta(metaclass=Meta): ...


class Listing(list): ...


EMPTY_LIST = UserList()
LIVE_BOX, LIVE_BIRD, LIVE_POINT, ADDING = Crate(5), Bird(3), Point(8), Adding()
LIVE_PARTIAL, LIVE_METHOD = functools.partial(Box, 6, depth=1), LIVE_BIRD.mass


class Tagged(Point):
    """Unlike a plain named tuple, it has a `__dict__`, which may hide a method."""


TAGGED = Tagged(1)
TAGGED.tag = 2
Rule = Callable[[int], int]


def annotates_with_aliases(x, y):
    def apply(rule: Rule, other: typing.Optional[int] = None) -> int | None:
        return rule(x)

    return apply(lambda n: n + y)


def signature(a, /, b=2, *rest, c, d=4, **more):
    return a, b, rest, c, d, more.get("e", 0)


def doubled(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return 2 * function(*arguments)

    return wrapper


@doubled
def decorated(x):
    return x + 1


def flags(x, y):
    return (x > 0,) * x + (False,) * y


def unpacking(x, y):
    first, *middle, (a, b) = x, y, 3, [4, y]
    p = q = tuple(middle)
    *early, last = flags(x, y)
    return first, p, q, a, b, tuple(early), last


def lists(x, y):
    items = [x]
    same = items
    same.append(y)
    items += [1, 2]
    items.extend((3,))
    return items.pop(0), items.pop(), tuple(same), tuple(items + [0] * 2), items.count(1)


def deques(x, y):
    items = deque((1,) * x)
    items.append(y)
    items.extend([5, 6])
    return items.popleft(), items.pop(), tuple(items), len(items)


def sets_items(x, y):
    items, table = [1, 2, 3], {0: 5}
    same = items
    items[x] = 7
    items[y] += 10
    table[y] += 1
    return tuple(same), table[0]


def views(x, y):
    table = {1: 10, x: y}
    copy, turned = dict(table, a=2), {value: key for key, value in table.items()}
    copy[1] = 0
    found = y in table.values(), (1, 10) in table.items(), 2 in table.keys()  # noqa: SIM118
    sizes = len(table.values()), bool({}.items()), sum(table.values())
    return found, sizes, tuple(copy.items()), tuple(turned.items()), tuple(table.values())


def dicts(x, y):
    table = {1: 10, x: 20}
    table[y] = 30
    return table[1], table.get(2), table.get(3, -1), len(table), tuple(table), dict(a=x)["a"]


def matching(x, y):
    match (x, y) if x else None if y else Point(x):
        case None:
            return "none"
        case Point(0, y=height) if height > 9:
            return "tall"
        case Point(x=width):
            return width
        case (1 | 2 as small, 3):
            return small
        case [-1, *rest]:
            return tuple(rest)
        case (_, _, _):
            return "three"
        case (int(first), second) if first < second:
            return second
    return "nothing"


def matching_others(x, y):
    match (Colour.RED, True, Box(x), 5, "text")[y]:
        case Colour.GREEN | False | [_]:
            return 0
        case Colour.RED:
            return 1
        case True:
            return 2
        case Box(width, 2) if width > 1:
            return width
        case str():
            return 4
        case other:
            return isinstance(other, Box)


def loops(x, y):
    total = 0
    for place, item in enumerate((x, y, 2)):
        if item == 0:
            continue
        if item == 1:
            break
        if item == 5:
            return -1
        total += place * item
    else:
        total += 100
    rounds = 0
    while rounds < 3:
        rounds += 1
        if x == rounds:
            continue
        if y == rounds:
            break
        if x + y == 7:
            return -2
        total -= 1
    else:
        total += 1000
    return total, rounds


def closures(x, y):
    late = [lambda: each for each in (1, 2)]
    early = [lambda each=each, *, more=x: each + more for each in (1, 2)]

    def reads(unused: typing.Optional[tuple[int, ...]] | Box = None) -> "Later":
        return y

    y += 1
    return late[0](), early[0](), reads()


def iterators(x, y):
    once = (each * x for each in (1, 2, 3) if each != y)
    long = (not each for each in flags(x, y))
    late = (each + y for each in range(x))
    y = 3 * x
    return tuple(late), next(once), tuple(once), tuple(once), next(once, None), any(long)


def a_local_class(x, y):
    class Local:
        """It has a docstring."""

        base: int = x + 1

        def __init__(self, more):
            self.more = more

        def total(self):
            return self.base + self.more + y

    return Local(3).total(), Local.base


def statements(x, y):
    from math import floor as rounded

    total: int = x
    assert total != 3
    if y == 3:
        raise ValueError(y)
    if y == 4:
        late = 1
    animal = Animal(y)
    animal.size *= 2
    pass
    return rounded(rational(total) / 2), animal.size, (late if x == 1 else 0)


def falls_off_the_end(x, y):
    if x > y:
        return
    if x == y:
        return x


def caches_while_it_is_built(x, y):
    animal = Animal(x)
    before = animal.cached
    animal.size = y
    return before, animal.cached, LIVE_BIRD.cached


def adds_to_an_attribute_of_an_attribute(x, y):
    animal = Animal(Animal(1))
    animal.size.size += x
    return animal.size.size


def extends_by_what_it_holds(x, y):
    ends, queue = [x], deque([y])
    ends.extend(2 * ends[-1] for _ in range(3))
    queue += map(lambda n: queue[-1] + n, (1, 2))
    return tuple(ends), tuple(queue)


def binds_in_a_default(x, y):
    def add(n=(z := x)):
        return n + y

    return add() + z


def pops_beside_a_star(x, y):
    items = [x, y]
    return (lambda *given, last: len(given))(*items, last=items.pop())


@dataclass(frozen=True)
class Unstored:
    size: int
    cap: int = field(default=0, init=False)


class Overriding(Unstored):
    cap = 1000


class HasCap:
    cap = None


class Plan(HasCap, Enum):
    TRIAL = 1000

    def __init__(self, cap):
        self.cap = cap


class Swapped(Point):
    x = Point.y


class AsInPython314:
    size = 1

    def __annotate_func__(format):  # noqa: N805
        return {"size": int}


class Indexed(Point):
    def __getitem__(self, place):
        return 0


class Holding(Point):
    __contains__ = None


class WithoutTruth:
    __bool__ = None


OF_NUMPY = Fraction(np.int64(3), np.int64(5))


def slots(x, y):
    made = Slotted()
    made.only = x
    return made.only


def adds_up_in_a_loop(x, y):
    total = 0
    for k in range(x):
        if k == y:
            continue
        total += 2 * k + y
    return total


def leaves_a_loop(x, y):
    steps = 0
    while x > 0:
        x, steps = x - 2, steps + 1
        if x == y:
            break
        if steps == -y:
            return None
    else:
        steps += 10
    return steps, x


LOOPS = [adds_up_in_a_loop, leaves_a_loop]


@dataclass(frozen=True, kw_only=1)
class ByKeyword:
    size: int


@dataclass(init=False)
class InOrder:
    first: int
    second: int

    def __init__(self, **given):
        self.first, self.second = given.values()


def annotates_in_brackets(x, y):
    (math): int  # fmt: skip
    return math.floor(x)


UNDERSTOOD = [
    lambda x, y: (math.ceil(x / y), math.floor(x * HALF), int(x / -3), y < x / 2),
    annotates_in_brackets,
    lambda x, y: replace(InOrder(first=x, second=0), second=y).first,
    lambda x, y: ByKeyword(size=x).size if y else ByKeyword(),
    annotates_with_aliases,
    lambda x, y: (x + y, x - y, x * y, -x, 3 - x, x * x * y, x**2, x**1, True + x, 2**3),
    lambda x, y: (x // y, x % y, divmod(y, x)),
    lambda x, y: (x // 3, x % 3, x // -2, x % -2, -(-x // 4), (6 * x + 7) // 3, -x // (y * y + 1)),
    lambda x, y: (min(x, y), max(x, y, 1), min((x, 2)), abs(x), abs(x > y), max(x > 0, y)),
    lambda x, y: (x.bit_length(), (5).bit_length(), x & 3, x & 0, x >> 1, x << 2),
    lambda x, y: (1 << y, x >> y),
    lambda x, y: (x < y, x <= y, x > y, x >= y, x == y, x != y, 2 * x == 1, 2 * x + 1 >= 4 * y),
    lambda x, y: (0 < x <= y < 4, x < 1 < 1 // y),
    lambda x, y: (x and y, x or y, not x, x > 0 and y > 0 and 5, x if y else 9, bool(x), bool()),
    lambda x, y: ((x > 0) & (y > 0), (x > 0) | (y > 0), (x > 0) ^ (y > 0), (x > 0) + (y > 0)),
    lambda x, y: (rational(x) / 3 + y, rational(x) * rational("2/3"), y - rational(x) / -4),
    lambda x, y: (rational(x) / y, Fraction(x, y), Fraction(x), Fraction("1/3"), Fraction(2, 4)),
    lambda x, y: (math.floor(q := rational(x) / 3), math.ceil(q), int(q), abs(q), q // 2, q % 2),
    lambda x, y: (ceiling(rational(x) / 4), minimum(x, y), min(rational(x) / 2, y), int(x > y)),
    lambda x, y: (rational(x).numerator, x.denominator, rational("2/6").denominator, int()),
    lambda x, y: (
        rational(x) / 2 < y,
        rational(x) / 2 == y,
        bool(rational(x) / 2),
        1 / rational(y),
    ),
    lambda x, y: (math.gcd(4, 6), math.lcm(4, 6), typing.cast(int, x), 7 // 2 % 2),
    lambda x, y: 1 // 0 if x > 0 else Fraction(1, 0) if y > 0 else rational("x"),
    lambda x, y: None < x if y else min(()),
    lambda x, y: ((1, 2, 3)[x], (1, 2, 3)[y:], (1, 2, 3)[x:y], (1, 2, 3)[:-1], (x, y)[-1]),
    lambda x, y: ((7,) * x, y * (None,), (1, 2) * 2, (x,) + (y,), len((1,) * x)),
    lambda x, y: (flags(x, y)[2], flags(x, y)[-1], flags(x, 3)[y]),
    lambda x, y: (flags(3, 2)[x:y], flags(x, 1)[y:], flags(x, 1)[:y], (*flags(x, y), True, x > y)),
    lambda x, y: (sum(q := flags(x, y)), any(q), all(q), q.count(False), True in q, bool(q)),
    lambda x, y: (flags(x, y) == (True, False), (True,) != flags(x, y), flags(x, y) == ()),
    lambda x, y: ((Colour.RED,) * x + (None, Colour.BLUE, Colour.GREEN))[y],
    lambda x, y: ((y,) * x + (True,))[0] + 1,
    lambda x, y: (tuple(n + y for n in range(x)), tuple(map(abs, range(y, x))), len(range(x, y))),
    lambda x, y: (x in range(y), x in RANGE, x in SET, x not in (1, y), y in {1, x}, x in LIST),
    lambda x, y: (sum((x, y), 1), any((x, y)), all([x, y]), any(1 // n for n in (x, y))),
    lambda x, y: (all(1 // n for n in (x, y)), (x, y, 1).count(1), sum(range(3))),
    lambda x, y: (tuple(zip((x, y), LIST)), tuple(reversed((x, y))), tuple(map(abs, (x, y)))),
    lambda x, y: (TABLE[x], TABLE.get((x, y)), (x, y) in TABLE, LIST[y], tuple(LIST[1:])),
    lambda x, y: ((x, y) == (1, 2), (x,) == (x, y), (x,) == [x], [x] == [y], Point(x) == (x, y)),
    lambda x, y: (x is None, None is None, (x > 0) is True, x is True, (x,) is not None),
    lambda x, y: (SENTINEL is SENTINEL, SENTINEL is OTHER_SENTINEL, SENTINEL == x, x == "1"),
    lambda x, y: (
        Colour.CRIMSON is Colour.RED,
        Colour.RED == x,
        Colour.RED.after(),
        bool(Rank.NONE),
    ),
    lambda x, y: (Rank.HIGH == x, Word.YES == "yes", Colour.BLUE.value, Colour.BLUE.name, bool("")),
    lambda x, y: (Point(x).both, Point(y=x, x=y)._replace(y=1), Bare(x, y).second, LIVE_POINT.y),
    lambda x, y: Point(x)._replace(z=1) if y else Bare(x),
    lambda x, y: ((b := Box(x, y)).width, b.height, b.tags, b.depth, replace(b, width=1).height),
    lambda x, y: ((c := Crate(x, depth=y)).depth, c.weight, c.hidden, LIVE_BOX.width, bool(c)),
    lambda x, y: Box(x, y, (), 1) if x else Box(1).missing if y else Abstract(),
    lambda x, y: (
        Bird(x).mass(),
        Bird(x, wings=y).mass(),
        Bird.small().size,
        Bird(x)(y),
        Bird.LEGS,
    ),
    lambda x, y: (Bird.twice(x), Bird(1).twice(y), Bird(1).small().size, Animal.mass(Bird(x))),
    lambda x, y: (LIVE_PARTIAL(y).depth, LIVE_METHOD(), SimpleNamespace(a=x).a, decorated(x)),
    lambda x, y: (signature(x, c=y), signature(1, *(x, y), **{"c": 3}, e=5)),
    lambda x, y: signature(x) if y else signature(x, c=1, **{"c": 2}) if x else undefined,
    lambda x, y: functools.partial(signature, x, c=1, d=2)(y, d=3),
    lambda x, y: (isinstance(x, int), isinstance(x, bool), isinstance(x > 0, (str, bool))),
    lambda x, y: (
        isinstance(Bird(x), Animal),
        isinstance(flags(x, y), tuple),
        isinstance(None, int),
    ),
    lambda x, y: ((lambda: x)(), (lambda: y)(), (lambda a: lambda b: a - b)(x)(y)),
    lambda x, y: (x, y) if x else (y, x) if y else tuple(next(reversed(iter_of(x)))),
    *(unpacking, lists, deques, dicts, matching, matching_others, loops, closures, iterators),
    *(sets_items, views),
    lambda x, y: tuple(dict([(x, 1), [y, 2], (0,) * 2 if x else (1, 2, 3)]).items()),
    lambda x, y: (type(x) is int, type(x > y) is int, type(x > y) is bool, type(None) is int),
    *(a_local_class, statements, falls_off_the_end, slots, adds_to_an_attribute_of_an_attribute),
    *(extends_by_what_it_holds, binds_in_a_default),
    lambda x, y: (Unstored(x).cap, Overriding(x).cap, Plan.TRIAL.cap, Plan.TRIAL.value),
    lambda x, y: tuple(((y + i,) * 100)[0] for i in range(x)),
    lambda x, y: (math.ceil(Fraction(x, 2)), Fraction(math.floor(Fraction(x, 3)), 5) + y),
    lambda x, y: (isinstance(Fraction(x, 2), Fraction), Fraction(x, 2) * rational(y)),
    lambda x, y: Swapped(x, y).x,
    lambda x, y: ((unset := object()) is x, unset is unset, unset is SENTINEL, unset == object()),
    lambda x, y: AsInPython314().size + x,
]


def iter_of(x):
    return (each for each in (x,))


def changes_a_global_list(x, y):
    LIST.append(x)


def changes_a_live_object(x, y):
    LIVE_BIRD.size = x


def changes_a_global_dict(x, y):
    TABLE[x] = y


def changes_a_list_in_its_loop(x, y):
    items = [1]
    for _ in items:
        items.append(2)


def sets_an_item(x, y):
    items = list(range(x))
    items[0] = y


def changes_a_dict_that_has_a_view(x, y):
    table = {1: 2}
    keys = table.keys()
    table[x] = y
    return len(keys)


def sets_a_frozen_field(x, y):
    Box(1).width = x


def sets_a_property(x, y):
    Guarded().fixed = x


def sets_no_slot(x, y):
    Slotted().other = x


def catches(x, y):
    try:
        return 1 // x
    except ZeroDivisionError:
        return 0


def catches_from_a_generator(x, y):
    try:
        return tuple(()[0] for _ in range(x))
    except IndexError:
        return 0


def catches_another_class(x, y, KeyError=Exception):  # noqa: N803
    try:
        return ()[0]
    except KeyError:
        return 0


def generates(x, y):
    if x > 9:
        yield 1


def recurses(x, y):
    return recurses(x, y)


def has_a_special_local_class(x, y):
    class Local:
        def __bool__(self):
            return False

    return Local()


def has_a_property_in_a_local_class(x, y):
    class Local:
        @property
        def size(self):
            return x

    return Local().size


def annotates_with_a_call(x, y):
    items = [1]

    def inner(z: items.append(x) = 1): ...

    return len(items)


def annotates_with_no_such_name(x, y):
    def inner() -> nowhere: ...


def annotates_with_a_local(x, y):
    def inner(*z: Box): ...

    Box = 1


def annotates_a_class(x, y):
    class Local:
        size: LIVE_BIRD.cached = 1


def annotates_an_attribute(x, y):
    nowhere.size: int


def has_a_hook_in_a_local_class(x, y):
    class Local:
        member = ADDING


def has_a_mangled_parameter(x, y):
    class Local:
        def method(self, __hidden=0): ...

    return Local().method(__hidden=1)


LOOKALIKE = namedtuple("Fraction", "numerator denominator")(1, 2)
LOOKALIKE_MEMBER = Enum("Fraction", "HALF").HALF


@Rational.register
class Registered:
    numerator, denominator = 1, 2


class SetOnly:
    def __set__(self, holder, value):
        holder.__dict__["limit"] = value


class Validated:
    limit = SetOnly()


VALIDATED = Validated()
VALIDATED.limit = None


class Steps(ABC):  # noqa: B024
    @classmethod
    def __subclasshook__(cls, other):
        return callable(getattr(other, "step", None))


def asks_a_hook_of_a_local_class(x, y):
    class Local:
        def step(self): ...

    return isinstance(Local(), Steps)


class Subscripted:
    def __class_getitem__(cls, item):
        return cls


def annotates_with_a_hook(x, y):
    def inner(z: Subscripted[int]): ...


class Meddling:
    def __init__(self, row):
        self.row = row

    @property
    def ready(self):
        self.row[-1] = 1


def changes_what_it_matches(x, y):
    row = [None, 0]
    row[0] = Meddling(row)
    match row:
        case [Meddling(ready=None), *_, last]:
            return last


Mapped = Mapping.register(namedtuple("Mapped", "left right"))


def matches_a_registered_mapping(x, y):
    match Mapped(x, y):
        case [left, _]:
            return left


class Disguised:
    __class__ = range
    start, stop, step = 0, 2, 1


DISGUISED = Disguised()


@dataclass(init=False)
class HalfSeeded:
    size: int
    seed: InitVar[int]

    def __init__(self, size):
        self.size = size


class Halved(IntEnum):
    ONE = 1

    @property
    def denominator(self):
        return 2


def opens_a_scope_in_a_class(x, y):
    class Local:
        x = y

        def read(self, reader=lambda: x):
            return reader()


def changes_a_set_in_place(x, y):
    alias = held = {1}
    held |= {x}
    return len(alias)


class Loud(Enum):
    ONE = 1

    def __repr__(self):
        raise ValueError


PATCHED_LOGGER = logging.Logger("patched")
PATCHED_LOGGER.handle = print

REFUSED = [
    ("ordering", lambda x, y: max({(2,), (1, (x,)), (1, x)})),
    ("only plain methods", opens_a_scope_in_a_class),
    ("InitVar", lambda x, y: replace(HalfSeeded(x), size=y)),
    ("overrides denominator", lambda x, y: Fraction(x) == Halved.ONE),
    ("may be a fraction", lambda x, y: Fraction(x).bit_length),
    ("an object of type Disguised", lambda x, y: len(DISGUISED)),
    ("Validated.limit", lambda x, y: VALIDATED.limit is None),
    ("isinstance of an abstract class", asks_a_hook_of_a_local_class),
    ("annotation", annotates_with_a_hook),
    ("changes an object", changes_what_it_matches),
    ("a sequence pattern", matches_a_registered_mapping),
    ("a sum that starts from", lambda x, y: sum((), ((0,) * x + (True,))[-1])),
    ("an operator on", lambda x, y: rational(x) / 2 == LOOKALIKE),
    ("an operator on", lambda x, y: LOOKALIKE in {0: rational(x)}.values()),
    ("an operator on", lambda x, y: LOOKALIKE_MEMBER != rational(x)),
    ("an operator on", lambda x, y: math.floor(rational(x)) * LOOKALIKE),
    ("an operator on", lambda x, y: (Fraction(x, 2),) == (Registered(),)),
    ("class in a function that holds", has_a_hook_in_a_local_class),
    ("__hidden", has_a_mangled_parameter),
    *(("annotation", f) for f in (annotates_with_a_call, annotates_with_no_such_name)),
    *(("annotation", f) for f in (annotates_with_a_local, annotates_a_class)),
    ("kind of statement", annotates_an_attribute),
    ("float", lambda x, y: x / 2 + 1),
    ("float", lambda x, y: x * HALF * 2),
    ("float", lambda x, y: int(0.7 * x)),
    ("float", lambda x, y: x / 3 < y / 3),
    ("float", lambda x, y: x / 3 < Fraction(y, 3)),
    ("below 2**53", lambda x, y: math.ceil((2**53 + 1) / 4)),
    ("below 2**53", lambda x, y: math.ceil(1 / 2**1100)),
    ("float", lambda x, y: x > 0.5),
    ("float", lambda x, y: rational(1 / 2)),
    ("float", lambda x, y: 2**-1),
    ("float", lambda x, y: math.log(x)),
    ("float", lambda x, y: math.floor(rational(x)) / 2),
    ("operator on unknown integers", lambda x, y: x | y),
    ("operator on unknown integers", lambda x, y: x & 5),
    ("operator on unknown integers", lambda x, y: 3**x),
    ("operator on unknown integers", lambda x, y: x**5),
    ("exponent past", lambda x, y: 2**5000),
    ("may be a fraction", lambda x, y: (1, 2)[rational(x)]),
    ("type of a number", lambda x, y: isinstance(math.floor(rational(x)), int)),
    ("arithmetic on", lambda x, y: (rational(x) / 2).numerator + 1),
    ("`rational` of", lambda x, y: rational(x > 0)),
    ("gcd of", lambda x, y: math.gcd(x, 2)),
    ("`is` between", lambda x, y: x is y),
    ("`is` between", lambda x, y: ((1,) * x + (True,))[0] is True),
    ("comparing", lambda x, y: flags(x, y) == flags(y, x)),
    ("comparing", lambda x, y: Box(x) == Box(y)),
    ("not all of one simple kind", lambda x, y: (1,) * x + (None,)),
    ("not all of one simple kind", lambda x, y: ((1, 2),) * x),
    ("not all of one simple kind", lambda x, y: (True,) * x + (Colour.RED,)),
    ("several items", lambda x, y: (1, 2) * x),
    ("adds up", lambda x, y: sum((y,) * x)),
    ("goes twice", lambda x, y: (any(once := (n > 1 for n in range(x))), any(once))),
    ("bit by bit", lambda x, y: tuple(m for m in (n + y for n in range(x)))),
    ("the truth of", lambda x, y: bool(EMPTY_LIST)),
    ("isinstance of", lambda x, y: isinstance(x, WithMeta)),
    ("filters", lambda x, y: tuple(n for n in range(x) if n)),
    ("branches on each", lambda x, y: tuple(1 if n else 2 for n in range(x))),
    (
        "for each item of another",
        lambda x, y: tuple(any(m > n for m in range(y)) for n in range(x)),
    ),
    ("going through", lambda x, y: max(range(x))),
    ("going through", lambda x, y: tuple(SET)),
    ("middle", lambda x, y: [1, 2, 3].pop(1)),
    ("this operator on", lambda x, y: (1,) + [2]),
    ("a key that is", lambda x, y: {Box(x): 1}),
    ("step is unknown", lambda x, y: range(0, 9, x)),
    ("arguments that are not", lambda x, y: zip((x,), (y,), strict=True)),
    ("ordering", lambda x, y: sorted([(x, None), (y, 1)])),
    ("going through", lambda x, y: sorted({1, -1}, key=abs)),
    ("outlives", lambda x, y: max(held := [x, y], key=lambda _: held.pop())),
    ("this operator on", changes_a_set_in_place),
    ("a second `for`", lambda x, y: [a + b for a in range(x) for b in (1, 2)]),
    ("a count that is not", lambda x, y: itertools.islice((1, 2), x)),
    ("the class count", lambda x, y: itertools.count(x)),
    ("kind of expression", lambda x, y: (1, 2)[::-1]),
    ("comparing", lambda x, y: f"{x}" == "1"),
    ("the truth of", lambda x, y: bool(str(x))),
    ("a message that shows", lambda x, y: str([Box(x)])),
    ("a message that shows", lambda x, y: f"{Loud.ONE}"),
    ("a message that shows", lambda x, y: logging.debug("%s", (Loud.ONE,) * x)),
    ("too long", lambda x, y: str(1 << x)),
    ("this format of", lambda x, y: f"{x:c}"),
    ("placeholders", lambda x, y: logging.info("%d of %d", x)),
    ("%d of", lambda x, y: logging.info("%d", None)),
    ("printing to", lambda x, y: print(x, file=Box(x))),  # noqa: T201
    ("the attribute info", lambda x, y: PATCHED_LOGGER.info("%d", x)),
    ("the attribute isEnabledFor", lambda x, y: logging.getLogger().isEnabledFor(x)),
    ("kind of expression", lambda x, y: [(z := n) + z for n in (1, 2)]),
    ("calling", lambda x, y: random.random()),
    ("calling", lambda x, y: operator.add(x, y)),
    ("calling", lambda x, y: dataclasses.astuple(Box(x))),
    ("calling Colour", lambda x, y: Colour(x)),
    ("`global` or `nonlocal` statement", lambda x, y: CHANGED),
    ("with yield, global", lambda x, y: change()),
    ("overrides __add__", lambda x, y: Adding() + x),
    ("arithmetic on", lambda x, y: ADDING + x),
    ("metaclass", lambda x, y: WithMeta()),
    ("class list", lambda x, y: Listing()),
    ("InitVar", lambda x, y: Seeded(x)),
    ("__class__", lambda x, y: Box(x).__class__),
    ("__name__", lambda x, y: __name__),
    ("Point.x", lambda x, y: Point.x),
    ("`replace` on", lambda x, y: replace(Point(x), x=1)),
    *(("outlives", each) for each in (changes_a_global_list, changes_a_live_object)),
    *(("outlives", each) for each in (changes_a_global_dict, changes_a_list_in_its_loop)),
    ("setting an item", sets_an_item),
    ("Animal.cached", caches_while_it_is_built),
    ("outlives", pops_beside_a_star),
    ("bit by bit", lambda x, y: [].extend(n for n in range(x))),
    ("gmpy2", lambda x, y: Fraction(math.ceil(rational(x)), 3)),
    ("arithmetic on", lambda x, y: OF_NUMPY * x),
    ("a key that is", lambda x, y: {}.get([1])),
    ("overrides __bool__", lambda x, y: bool(WithoutTruth())),
    ("overrides __getitem__", lambda x, y: Indexed(x, y)[0]),
    ("overrides __contains__", lambda x, y: x in Holding(x, y)),
    ("async for", lambda x, y: (n async for n in (x, y))),
    ("a sum that starts", lambda x, y: sum((), "")),
    ("outlives", changes_a_dict_that_has_a_view),
    ("comparing", lambda x, y: {x: y}.keys() == {x}),
    ("an index into", lambda x, y: {x: y}.values()[0]),
    ("the type of", lambda x, y: type(math.floor(rational(x)))),
    ("Tagged", lambda x, y: TAGGED.x),
    *(("frozen, a property", f) for f in (sets_a_frozen_field, sets_a_property, sets_no_slot)),
    *(("around a look-up", f) for f in (catches, catches_from_a_generator, catches_another_class)),
    ("comparing", lambda x, y: Counter({x: 1}) == {x: 1}),
    ("with yield", generates),
    ("recurses", recurses),
    ("no special member", has_a_special_local_class),
    ("only plain methods", has_a_property_in_a_local_class),
]
