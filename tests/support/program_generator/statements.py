"""Statements, and the definitions of the variables, functions and classes that a program names.

All programs use the same few names, so one piece often changes, aliases or shadows what another
reads. A definition is a rule whose sort is the name that it defines.
"""

from program_generator.rules import marginal, rules

PREAMBLE = """\
import functools, itertools, logging, math, sys, typing
from abc import ABC, abstractmethod
from collections import Counter, deque, namedtuple
from collections.abc import Hashable, Iterable, Sequence, Sized
from dataclasses import dataclass, field, replace
from enum import Enum, Flag, IntEnum, StrEnum
from fractions import Fraction
from functools import cached_property, partial
from numbers import Rational
from types import SimpleNamespace
from typing import ClassVar, NamedTuple
from banditproof.model import rational
def members(k):
    return k.u, k.v, k.size, k.method(3)
"""

PARAMETERS = "x", "y", "n", "p", "o", "q", "heard"
"""Two integers, a small one, a bool, an outcome, and queues of integers and of outcomes."""

(SHOW,) = rules("statement", "seen.append($value)", weight=16)

ASSIGNMENTS = [
    *rules("statement", "pass", weight=0.1),
    SHOW,
    *rules(
        "statement", "a = $int", "b = $int", "a += $int", "xs.append($int)", "ys = xs", weight=2
    ),
    *rules(
        "statement", "a, b = $int, $int", "a = b = $int", "a: int = $int", "b -= $int", "a *= $int"
    ),
    *rules(
        "statement",
        "a //= $divisor",
        "b %= $divisor",
        "r = $fraction",
        "r += $number",
        "r /= $divisor",
    ),
    *rules(
        "statement",
        "t = $tuple",
        "t += $tuple",
        "q = $queue",
        "xs = $list",
        "ys = $list",
        "d = $dict",
    ),
    *rules("statement", "f = $function", "rest = $iterator", "thing = $object", "line = $deque"),
    *rules("statement", "a, *xs = $items", "*ys, b = $items", "[a, (b, *xs)] = $int, $tuple"),
    *rules("statement", "a, *_, b = $queue", "a, b = divmod($int, $divisor)", "xs = ys = [$int]"),
    *rules(
        "statement", "xs += $items", "xs.extend($items)", "ys.extend($iterator)", "ys += $iterator"
    ),
    *rules(
        "statement",
        "line.append($int)",
        "line.extend($items)",
        "line.extend($queue)",
        "line += $items",
    ),
    *rules("statement", "xs[$index] = $int", "ys[$index] += $int", "xs[0], xs[-1] = xs[-1], $int"),
    *rules("statement", "a, xs[a % 2] = $int, $int", "d[$key] = $int", "d[1] += $int"),
    *rules(
        "statement", "thing.u = $int", "thing.u += $int", "space.u = $int", "space.xs += $items"
    ),
    *rules(
        "statement", "grid[$index].append($int)", "grid[$index] += $items", "grid[0][-1] = $int"
    ),
    *rules("statement", "assert $condition", "if $bool:\n    $exit", weight=0.7),
    *rules("exit", "return", "return $value", "raise ValueError", "raise KeyError($int)"),
    *rules(
        "statement",
        "from math import floor as f",
        "from fractions import Fraction as F\nr = F($int)",
    ),
    *marginal(
        "statement", "a, b = $items", "a, b = $value", "xs *= 2", "xs[1:] = $items", "del xs[0]"
    ),
    *marginal(
        "statement", "$list.append($int)", "$dict[$key] = $int", "$object.v = $int", "$box.u = $int"
    ),
    *marginal(
        "statement", "$object.size = $int", "t[0] = $int", "line[$index] = $int", "xs.reverse()"
    ),
    *marginal(
        "statement", "line.appendleft($int)", "d |= $dict", "xs.insert(0, $int)", "w: int", "t *= 2"
    ),
    *marginal(
        "statement",
        "assert $bool, $int",
        "Base.LIMIT = $int",
        "thing.method = $function",
        "import math",
    ),
    *marginal(
        "statement", "try:\n    $block\nexcept Exception:\n    $block", "a <<= $size", "p &= $bool"
    ),
    *rules(
        "statement", "a, *xs = $queue", "bag.xs = $list", "bag.xs += $items", "space.f = $function"
    ),
    *rules(
        "statement",
        "$object.u += $int",
        "thing.u: int = $int",
        "a, (thing.u, d[a]) = $int, ($int, $int)",
        weight=0.4,
    ),
    *marginal(
        "statement",
        "xs += $value",
        "t += $value",
        "a, *ys = $value",
        "line += $value",
        "xs[$value] = 1",
    ),
    *marginal(
        "statement",
        "d[$value] = $value",
        "from math import nowhere",
        "for k in $value:\n    seen.append(k)",
    ),
]

CONTROL = [
    *rules("block", "$statement", "$statement\n$statement"),
    *rules(
        "statement",
        "if $condition:\n    $block",
        "if $bool:\n    $block\nelse:\n    $block",
        weight=2,
    ),
    *rules("statement", "if $bool:\n    $block\nelif $condition:\n    $block\nelse:\n    $block"),
    # Loops of known length.
    *rules("statement", "for a in $items:\n    $body", "for a, b in $pairs:\n    $body", weight=2),
    *rules(
        "statement",
        "for b in $items:\n    $body\nelse:\n    $block",
        "for k in $dict:\n    seen.append(k)",
    ),
    *rules("statement", "i = 0\nwhile i < 3:\n    i += 1\n    $body\nelse:\n    $block"),
    *rules("statement", "while xs:\n    a += xs.pop()\n    $body"),
    *rules("body", "$block", "if $bool:\n    $jump\n$block", "$block\nif $bool:\n    $jump"),
    *rules("jump", "break", "continue"),
    # Loops of unknown length.
    *rules("statement", "for b in $queue:\n    $round", "for a in range($size):\n    $round"),
    *rules("statement", "for b in $queue:\n    $round\nelse:\n    $block"),
    *rules("statement", "j = n\nwhile j > 0:\n    j -= 2\n    $round\nelse:\n    $block"),
    *rules("statement", "j = 0\nwhile True:\n    j += 1\n    if j > n:\n        break\n    $round"),
    *rules("statement", "for k in $outcomes:\n    if k is not None:\n        a += k > 0"),
    *rules("statement", "while q:\n    a, q = a + q[0], q[1:]\n    $round"),
    *rules(
        "round", "a += b", "a += $int", "b = $int", "t += ($int,)", "a, b = b, $int", "r += $int"
    ),
    *rules("round", "if $bool:\n    $jump\n$round", "$round\n$round", "if $bool:\n    $exit"),
    *rules(
        "round",
        "for k in range(b % 3):\n    $round",
        "made = [a]\nmade.append($int)\na = made.pop()\nmade = 0",
    ),
    *rules("round", "table = {1: a}\ntable[$key] = $int\na = table[1]"),
    *marginal("round", "$statement", weight=1),
    *marginal("statement", "box = $box\nseen.append(box)\nfor b in q:\n    box = $box\n$mutation"),
    *marginal("mutation", "object.__setattr__(box, 'u', $int)", "box.u = $int", "seen[-1].u += 1"),
    *marginal(
        "statement",
        "while (a := a + 1) < 3:\n    $body",
        "while xs.pop() > 0:\n    $body",
        weight=0.2,
    ),
    *marginal(
        "statement",
        "while next(rest, 0):\n    $body",
        "for xs[0] in $items:\n    $body",
        weight=0.2,
    ),
]

LOOKUPS = [
    *rules("lookup", "d[$key]", "t[$int]", "xs[n]", "q[$int]", "line[y]", "d[t[n]]", "$dict[x]"),
    *rules("trial", "a = $lookup", "d[$key] += 1", "seen.append((xs.pop(), $lookup))", "$block"),
    *rules("trial", "b += 1\na = $lookup\nb += 1", "if $lookup:\n    $exit", "$tried", weight=0.5),
    *marginal(
        "trial", "a = (lambda: $lookup)()", "t = tuple(t[9] for a in q)", "xs[n] = 1", weight=1
    ),
    *rules("statement", "$tried"),
    *rules("tried", "try:\n    a = $lookup\nexcept LookupError:\n    $block"),
    *rules(
        "tried", "try:\n    $trial\nexcept (KeyError, IndexError):\n    $block\nelse:\n    $block"
    ),
    *rules(
        "tried", "try:\n    $trial\nexcept KeyError:\n    $block\nexcept IndexError:\n    $block"
    ),
    *rules("tried", "try:\n    $trial\nexcept IndexError:\n    $block"),
    *marginal(
        "tried", "try:\n    $trial\nfinally:\n    $block", "try:\n    $trial\nexcept:\n    pass"
    ),
    *rules("round", "try:\n    a += q[b]\nexcept IndexError:\n    $jump"),
]

MATCHES = [
    *rules(
        "statement",
        "match $int:\n    case $int_pattern:\n        $block\n    case _:\n        $block",
    ),
    *rules(
        "statement",
        """
        match $subject:
            case $pattern if $bool:
                seen.append(1)
            case $pattern:
                $block
            case $pattern:
                seen.append(3)
        """,
        weight=4,
    ),
    *rules("subject", "$tuple", "$list", "$queue", "$record", "$atom", "$box", "$value"),
    *rules("int_pattern", "1", "0 | -1", "int(a)", "(1 | 2) as b", "Rank.HIGH", "int()", "True"),
    *rules("part", "a", "b", "_", "$int_pattern"),
    *rules(
        "pattern", "$int_pattern", "None", "False", '"u"', "Colour.RED | Colour.GREEN", "bool()"
    ),
    *rules(
        "pattern",
        "[]",
        "[$part]",
        "($part, $part)",
        "[$part, *xs]",
        "[*_, $part]",
        "[$part, *_, $part]",
        weight=2,
    ),
    *rules(
        "pattern",
        "Point($part, $part)",
        "Point(v=$part)",
        "Box(u=$part)",
        "Base(u=$part)",
        "tuple()",
    ),
    *rules("pattern", "[a, 1] | [_, a]", "[a] | [a, _, _]", "str()", "Word.U"),
    *marginal(
        "pattern",
        "Box($part)",
        "Crate($part, $part)",
        "Base($part)",
        "Base(missing=_)",
        "{1: a}",
        weight=0.2,
    ),
    *marginal(
        "pattern",
        "Point($part, u=$part)",
        "list([$part, *_])",
        "tuple(t)",
        "Point(_, _, _)",
        weight=0.2,
    ),
    *marginal(
        "pattern",
        "Point(u=0, missing=_)",
        "int(real=a)",
        "Colour(value=$part)",
        "[[$part, *_], *_]",
        weight=0.2,
    ),
]

NESTED = [
    *rules(
        "statement",
        "def f(a):\n    return $int",
        "def f(a: int, b: 'Any' = $int) -> int:\n    return $int",
    ),
    *rules(
        "statement",
        "def g(a, b=$int, xs=xs, ys=ys):\n    $block\n    return $int\nb = g($int)",
        weight=2,
    ),
    *rules(
        "statement",
        "def g(k, made=[]):\n    made.append(k)\n    return sum(made)\na = g($int) + g($int)",
    ),
    *rules("statement", "def g(k):\n    return $int if k <= 0 else k + g(k - 1)\na = g(x % 3)"),
    *rules(
        "statement",
        """
        def g(u, v=1, *t, k=$int, **more):
            return u, v, t, k, more
        seen.append(g($arguments))
        """,
    ),
    *rules(
        "statement",
        """
        class Local:
            a: int = $int
            u = a + $constant
            def __init__(self, b):
                self.v = $int
            def method(self, b):
                return self.u - self.v + $int
        f = Local($int).method
        """,
    ),
    *rules("statement", "@twice\n@twice\ndef f(a):\n    return $int", weight=0.5),
    *marginal(
        "statement", "@$function\ndef g(a=$int): ...", "def g():\n    $block\ng()", weight=0.3
    ),
    *marginal("statement", "def g():\n    nonlocal a\n    a += 1\ng()", "def g(k: $int): ..."),
    *marginal("statement", "class Local:\n    x = x\n    u = $int\na = Local.u", weight=0.3),
    *marginal(
        "statement",
        "def g():\n    if x > 0:\n        $statement\n    return a, b, xs\nseen.append(g())",
        weight=0.5,
    ),
    *marginal(
        "statement", "class Local:\n    u = $value\n    v = f\nseen.append((Local().u, Local.v(x)))"
    ),
    *marginal(
        "statement",
        "object.__setattr__($box, $text, $int)",
        "object.__setattr__(thing, name='u', value=1)",
    ),
    *marginal("statement", "class Local(Base):\n    LIMIT = $int\nthing = Local($int)"),
    *rules(
        "statement",
        """
        class Local:
            ys = $list
            def method(self, a=$int, xs=ys):
                xs.append(a)
                return $int
        seen.append((Local().method(), Local.method(None, $int), Local().ys, Local()))
        """,
        """
        def g(t):
            for b in t:
                if $bool:
                    return b
            return $int
        a = g($queue) + g($tuple)
        """,
        """
        def g(b):
            def h():
                return $int
            b += $int
            return h
        a = g($int)() - g($int)()
        """,
    ),
]

VARIABLES = [
    *rules("seen", "seen = []"),
    *rules("a", "a = x", "a = 2", "a = y - x"),
    *rules("b", "b = y", "b = -1", "b = n"),
    *rules("r", "r = rational(x) / 2", "r = Fraction(y, 3)", 'r = rational("2/3")'),
    *rules("t", "t = (x, y)", "t = (3, x, 3)", "t = (1, 0)"),
    *rules("xs", "xs = [x, y, 1]", "xs = [5, 0, -3, 2]"),
    *rules("ys", "ys = [y, 4]", "ys = xs"),
    *rules("grid", "grid = [xs, [y]]", "grid = [[x]] * 2"),
    *rules("line", "line = deque([y, 2, x])", "line = deque(q + (x, 1))"),
    *rules("d", "d = {1: x}", "d = {1: 5, x: y}", 'd = {"u": 2, 1: y}'),
    *rules("rest", "rest = (k + a for k in (1, x, y))", "rest = map(abs, (x, -2, y, 0))"),
    *rules("f", "f = lambda k: k + a", "f = lambda k: xs.append(k) or len(xs)"),
    *rules("thing", "thing = Base(x)", "thing = Derived(y)", "thing = Diamond(x)"),
    *rules("space", "space = SimpleNamespace(u=x, xs=xs, f=abs)"),
    *rules("bag", "bag = Bag(xs)", "bag = Bag()"),
]
"""Local to the program. Each comes after those that it needs."""

SHOWN = {rule.sort: rule.sort for rule in VARIABLES} | {
    "rest": "tuple(rest)",
    "f": "f(y)",
    "Plan": "members(Plan.TRIAL), Plan.PAID.value",
    **{name: f"members({name}(u=x))" for name in ("Point", "Box", "Crate", "Derived", "Diamond")},
}
"""What a program returns for each of these names that it uses."""

MEMBERS = [
    *rules(
        "own", "self.u", "self.v", "$constant", "$own + $own", "$own - 2 * $own", "max($own, $own)"
    ),
    *rules(
        "methods",
        """
        def method(self, k):
            return k + $own
        @property
        def size(self):
            return $own
        """,
    ),
    *marginal(
        "methods",
        """
        def method(self, k):
            return k + self.size
        @cached_property
        def size(self):
            return $own
        """,
        weight=0.03,
    ),
    *rules(
        "override",
        "pass",
        "v = $constant",
        "size = $constant",
        "def method(self, k):\n    return 2 * super().method(k + 1) + $own",
        "@property\ndef size(self):\n    return super().size - $own",
        "@staticmethod\ndef method(k):\n    return -k",
        "@classmethod\ndef method(cls, k):\n    return k + 5",
        "$override\n$override",
    ),
    *marginal(
        "override",
        "u = $constant",
        "@property\ndef v(self):\n    return 11",
        "@property\ndef u(self):\n    return 12\n@u.setter\ndef u(self, k):\n    pass",
        "__slots__ = ()",
        "method = partial(max, 3)",
        "method = abs",
        "__match_args__ = ('v', 'u')",
        "def method(self, k):\n    self = THING\n    return super().method(k)",
        "def method(self, k):\n    return [super().method(k) for _ in (1,)][0]",
        "def __bool__(self):\n    return False",
        "def __len__(self):\n    return 0",
        "def __eq__(self, other):\n    return True",
        "def __getattr__(self, name):\n    return 13",
        "@abstractmethod\ndef other(self): ...",
        "__hash__ = None",
        "__bool__ = None",
        "__len__ = None",
        "__eq__ = None",
        "__setattr__ = None",
        "__match_args__ = ['u']",
        "__post_init__ = None",
        "def __new__(cls, *given, **named):\n    return 14",
        weight=0.04,
    ),
    *rules(
        "start",
        "pass",
        "def __init__(self, u):\n    super().__init__(u + $constant)",
        "def __init__(self, u, v=$constant):\n    Base.__init__(self, -u)\n    self.v = v",
        "LIMIT = $constant",
    ),
    *rules("bases", "", "ABC", "typing.Generic[typing.AnyStr]"),
    *marginal("bases", "typing.Protocol", "SimpleNamespace", "Exception"),
    *rules("slots", "pass", "v = $constant", '__slots__ = "u", "v"'),
    *rules("options", "frozen=True", "", "frozen=True, slots=True", "frozen=True, kw_only=True"),
    *marginal("options", "order=True", "eq=False", "unsafe_hash=True", "slots=True", "init=False"),
    *rules(
        "field",
        "v: int = $constant",
        "v: int = field(default=$constant, kw_only=True)",
        "v: int = field(default_factory=lambda: $constant)",
        "v: int = field(default=$constant, init=False)",
        "v: int = field(default_factory=int, init=False)",
        "v: ClassVar[int] = $constant",
        "v = $constant",
    ),
    *marginal("field", "v: int = field(init=False)", "v: int = field(default=1, compare=False)"),
    *rules(
        "after_init",
        "pass",
        'def __post_init__(self):\n    object.__setattr__(self, "u", $own)',
        "def __post_init__(self):\n    assert self.u != 2",
    ),
    *marginal("after_init", "def __post_init__(self):\n    self.v = $own", weight=0.2),
]

GLOBALS = [
    *marginal("Space", "class Space(SimpleNamespace):\n    pass"),
    *rules("SENTINEL", "SENTINEL = object()"),
    *rules("OTHER", "OTHER = object()", "OTHER = SENTINEL"),
    *rules("THIRD", "THIRD = Fraction(1, 3)", 'THIRD = rational("-2/6")'),
    *marginal("THIRD", "THIRD = Fraction(rational(1).numerator, 3)"),
    *marginal("THIRD", "import numpy\nTHIRD = Fraction(numpy.int64(2**62), 3)"),
    *rules("LIST", "LIST = [4, 5, 6]"),
    *rules("SET", "SET = {1, 3}", 'SET = frozenset([0, "u", (1, 2)])'),
    *rules("TABLE", "TABLE = {1: 10, 0: 20, (1, 2): 30}"),
    *rules(
        "twice",
        "def twice(inner):\n    return lambda *args, **kwargs: inner(inner(*args, **kwargs))",
        """
        def twice(function):
            @functools.wraps(function)
            def wrapper(*arguments, **named):
                return function(function(*arguments, **named))
            return wrapper
        """,
    ),
    *rules("decorated", "@twice\ndef decorated(k, step=$constant):\n    return 2 * k + step"),
    *rules("ADDER", "ADDER = (lambda step: lambda k: k + step)($constant)"),
    *rules("total", "def total(*parts, k=0):\n    return sum(parts) + len(parts) - 2 * k"),
    *rules("PARTIAL", "PARTIAL = partial(total, $constant, k=$constant)"),
    *rules(
        "gather",
        "def gather(u, /, v=2, *others, k=$constant, **more):\n    return u, v, others, k, more",
        "def gather(u=0, /, *others, **more):\n    return u, others, more",
        "def gather(u=0, v=[1], *others, z=4, **more):\n    return u, v, others, z, more",
    ),
    *rules(
        "Colour",
        """
        class Colour(Enum):
            RED = 1
            GREEN = 0
            BLUE = 3
            CRIMSON = 1
            def after(self):
                return Colour.GREEN if self is Colour.RED else Colour.RED
        """,
    ),
    *rules(
        "Rank", *(f"class Rank({b}):\n    NONE = 0\n    HIGH = 2" for b in ("IntEnum", "int, Enum"))
    ),
    *rules("Word", *(f"class Word({b}):\n    U = 'u'" for b in ("StrEnum", "str, Enum"))),
    *marginal("Access", "class Access(Flag):\n    NONE = 0\n    READ = 1\n    WRITE = 2"),
    *rules(
        "Plan",
        """
        class Limited:
            u = v = $constant
            $methods
        class Plan(Limited, Enum):
            TRIAL = 1000
            PAID = 0
            def __init__(self, u):
                self.u = u + 1
        """,
        """
        class Limited:
            def __init__(self, u):
                self.u = self.v = u
            @property
            def value(self):
                return -self.u
            $methods
        class Plan(Limited, Enum):
            TRIAL = 1000
            PAID = 0
        """,
        """
        class Plan(Enum):
            TRIAL = 1, 2
            PAID = 3, 4
            def __init__(self, u, v):
                self.u, self.v = u, v
            $methods
        """,
    ),
    *rules(
        "Pair", 'Pair = namedtuple("Pair", "u v")', 'Pair = namedtuple("Pair", "v u", defaults=[8])'
    ),
    *rules(
        "Point",
        "class Point(NamedTuple):\n    u: int\n    v: int = $constant\n    $methods",
        """
        class Fields(namedtuple("Fields", "u v", defaults=[7])):
            $methods
        class Point(Fields):
            $override
        """,
    ),
    *rules("POINT", "POINT = Point($constant)"),
    *rules(
        "Box",
        "@dataclass($options)\nclass Box:\n    u: int\n    $field\n    $after_init\n    $methods",
    ),
    *rules(
        "Crate",
        "class Crate(Box):\n    $override",
        """
        @dataclass(frozen=Box.__dataclass_params__.frozen)
        class Crate(Box):
            $field
            $after_init
        """,
    ),
    *rules(
        "Bag",
        "@dataclass\nclass Bag:\n    xs: list = field(default_factory=lambda: [1, 2])",
        "@dataclass(slots=True)\nclass Bag:\n    xs: list = field(default_factory=list)",
    ),
    *rules("BOX", "BOX = Box(u=$constant)", "BOX = Crate(u=$constant)"),
    *rules(
        "Base",
        """
        class Base($bases):
            LIMIT = $constant
            $slots
            def __init__(self, u):
                self.u, self.v = u, self.LIMIT
            $methods
            @staticmethod
            def static(k):
                return 3 * k
            @classmethod
            def make(cls, k):
                return cls(k + cls.LIMIT)
            def bump(self, k):
                self.u += k
                return self.u
            def __call__(self, k):
                return k - $own
        """,
    ),
    *rules("Derived", "class Derived(Base):\n    $start\n    $override"),
    *rules(
        "Diamond",
        """
        class Other(Base):
            $start
            $override
        class Diamond(Derived, Other):
            $override
        """,
    ),
    *rules("THING", "THING = Base($constant)", "THING = Derived($constant)"),
]
"""At the top of the program's module. Each comes after those that it needs."""

STATEMENTS = [*ASSIGNMENTS, *CONTROL, *LOOKUPS, *MATCHES, *NESTED]
