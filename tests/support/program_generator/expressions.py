"""Expressions, by the sort of their value. `statements` defines the names that they use.

A `tuple`, `list`, `items` or `iterator` holds a known number of integers, and a `queue` an unknown
number. A `size` is small, so that it can be a length or an exponent. A `linear` has no branch.
"""

from program_generator.rules import marginal, rules

INTEGERS = [
    *rules("int", "x", "y", "a", "b", "$constant", weight=14),
    *rules("constant", "1", "0", "2", "3", "7", "-1", "-2", "1000", "2**64"),
    *rules("size", "n", "0", "1", "2", "3", "x % 4", "n - 1", "min(n, 2)", "len($tuple)"),
    *rules("size", "64", "65", "-1", weight=0.2),
    *rules("index", "0", "-1", weight=4),
    *rules("index", "1", "-2", "x % 2", "-(y % 2)", "p", "$int % 2 - 1"),
    *rules("index", "n", "$int", weight=0.4),
    *rules("divisor", "2", "3", "-2", "-7", "2 * $int + 1", "$int or 4", "$int"),
    *rules("linear", "a", "x", "a + y", "2 * a - 1", "a // 2", "a % 3", "-a", "a * y", "abs(a)"),
    *rules("linear", "max(a, x)", "$linear + $linear", "((a + 1,) * 70)[0]", "(a > x) + 1"),
    *marginal("linear", "$int", "((a,) * n + (b,))[-1]", "(q + (a,))[0]", weight=0.5),
    *rules("int", "$int + $int", "$int - $int", "$int * $int", weight=3),
    *rules("int", "$int // $divisor", "$int % $divisor", "-$int", "abs($int)", weight=2),
    *rules("int", "min($int, $int)", "max($int, $int, $int)", "min($items)", "max($items)"),
    *rules(
        "int", "$int << $size", "$int >> $size", "$int & 7", "$int & (2**5 - 1)", "2**abs($size)"
    ),
    *rules("int", "$int**2", "x**3", "(y - 1)**4", "$int.bit_length()", "$bool + $bool"),
    *rules("int", "math.gcd(12, 2 * 9)", "math.lcm(4, 6)", "6 | 3", "6 ^ 3", weight=0.3),
    *rules("int", "int($number)", "int($bool)", "$int * $bool", "abs($bool)", "-$bool"),
    *rules("int", "$int if $condition else $int", "$int and $int", "$int or $int", weight=2),
    *rules("int", "(w := $int) + w", "a + (a := $int)", "typing.cast(int, $int)", weight=0.5),
    *marginal("int", "+$int", "~$int", "$int | $int", "$int & $int", "$int ^ 1", "$int & -2"),
    *marginal("int", "$int**0", "$int**-1", "2**$size", "(-2)**$size", "pow($int, 2)", "int()"),
    *marginal("int", "round($number)", "math.gcd($constant, $constant)", "math.lcm($int, 2)"),
    *marginal("int", "$int.numerator", "$int.denominator", "$bool.numerator", "$int.real"),
    *marginal("int", "$bool.bit_length()", "$number.bit_length()", "$bool & 1", "$bool << 1"),
    *marginal(
        "int", "$bool**2", "$bool**1", "2**$bool", "Rank.HIGH + $int", "int($text)", "nowhere"
    ),
    *rules("int", "$int >> abs($int)", "$loose + $loose", weight=0.3),
    *rules(
        "loose",
        "((x,) * n + (p,))[-1]",
        "($queue + ($bool,))[$index]",
        "$loose & 1",
        "$loose & True",
    ),
    *rules(
        "loose",
        "abs($loose)",
        "-$loose",
        "max($loose, $int)",
        "$loose**1",
        "$loose // 1",
        "$loose % 2",
    ),
    *marginal(
        "loose",
        "$loose & $whole",
        "$loose >> 0",
        "$loose.numerator",
        "$loose & $bool",
        "2**$loose",
        weight=1,
    ),
]

FRACTIONS = [
    *rules("fraction", "r", "rational($int)", "Fraction($int, $divisor)", weight=4),
    *rules("fraction", 'rational("3/2")', 'Fraction("-1/3")', "Fraction(4, -6)", "THIRD"),
    *rules("fraction", "Fraction($int)", "rational($number)", "Fraction($fraction, $divisor)"),
    *rules("fraction", "$fraction + $number", "$number - $fraction", "$fraction * $number"),
    *rules("fraction", "$fraction / $divisor", "$number / $fraction", "$fraction % $divisor"),
    *rules("fraction", "$number % $fraction", "-$fraction", "abs($fraction)", "$fraction**2"),
    *marginal(
        "fraction", "Fraction($number)", "Fraction($whole, 3)", "Fraction(1, $number)", weight=0.4
    ),
    *marginal("fraction", "$fraction**-1", "$fraction**$size", "THIRD**THIRD", "rational($bool)"),
    *rules("whole", "math.floor($number)", "math.ceil($number)", "$number // $fraction", weight=2),
    *rules("whole", "$number // $divisor", "$whole + $int", "THIRD.numerator", "THIRD.denominator"),
    *marginal(
        "whole",
        "r.numerator // r.denominator",
        "$fraction.numerator",
        "$number.denominator",
        weight=0.3,
    ),
    *marginal("whole", "$whole >> $size", "$whole & 3", "$whole**2", "1 << $whole % 5", weight=0.3),
    *rules("number", "o", "$int", "$fraction", "$whole", weight=4),
    *rules("number", "$number + $number", "$number * $number", "o - $int", "-o", "abs($number)"),
    *rules("number", "min($number, $number)", "max($number, $number)", "$number % $divisor"),
    *rules("number", "sum(($number, $number))", "$outcome or 0", "max($bool, $int)", "o**2"),
    *marginal("number", "$number / $divisor", "0.5 * $int", "+$number", "$bool", "math.trunc(r)"),
    *marginal(
        "number", "Fraction($whole, 3) * rational($int)", "rational($int) < Fraction(o)", weight=0.3
    ),
    *rules("outcome", "o", "None", "o if $bool else None", "($outcomes + (o,))[$index]"),
    *rules("number", "$loose"),
    *rules("outcome", "o + 0", "abs(o)", "max(o, o)", weight=0.3),
]

FLOATS = [
    *rules("float", "$int / $divisor", "0.25 * $int", "$int * 1.5", "$int / 4.0", "0.5 / $divisor"),
    *rules("float", "$bool / 2", "(2**53 - 1 - n) / 3", "-3 / (2**53 - 1 - n)", weight=0.4),
    *marginal(
        "float", "0.1 * $int", "$float * 2", "$whole / 2", "o / 2", "1e999 * $int", "-$float"
    ),
    *marginal("float", "(2**53 + 1) / 4", "1 / 2**1100", "0.0 * 2**1100", "$int / 0.0", weight=0.3),
    *rules("int", "math.ceil($float)", "math.floor($float)", "int($float)", weight=0.5),
    *rules("bool", "$int < $float", "$float <= $int", weight=0.5),
    *marginal("bool", "$float < $float", "$float < $fraction", "$float == $int", "not $float"),
    *rules("value", "$float", '(lambda k: f"{k:.1%} {k:8.2f} {k}")($float)', '"%.1f" % $float'),
]

BOOLS = [
    *rules("bool", "p", "True", "False", "x > 0", "x < y", "a == b", weight=5),
    *rules("bool", "$int < $int", "$int <= $int", "$int == $int", "$int != $int", weight=2),
    *rules("bool", "$number > $number", "$number >= $number", "$number == $number"),
    *rules(
        "bool", "$int < $int <= $int", "$int == $int != $int", "not $condition", "bool($condition)"
    ),
    *rules(
        "bool",
        "$bool and $bool",
        "$bool or $bool",
        "$bool & $bool",
        "$bool | $bool",
        "$bool ^ $bool",
    ),
    *rules("bool", "$bool is $bool", "$bool == $int", "$atom == $atom", "$atom != $atom"),
    *rules(
        "bool", "$value is None", "$atom is not SENTINEL", "$member is $member", "$text == $text"
    ),
    *rules("bool", "$tuple == $tuple", "$list != $list", "$queue == $tuple", "$record == $tuple"),
    *rules("bool", "$list == $tuple", "$deque == $deque", "($atom, $number) == ($atom, $number)"),
    *rules("bool", "$int in $tuple", "$int not in $list", "$int in $queue", "$int in $deque"),
    *rules("bool", "$key in $dict", "$key in $set", "$int in range($int, $int)", "True in $flags"),
    *rules(
        "bool", "$int in $dict.values()", "($key, $int) in $dict.items()", "$atom in ($atom, $atom)"
    ),
    *rules("bool", "any($items)", "all($items)", "any($flags)", "all($flags)", "all($queue)"),
    *rules("bool", "any($bool for a in $items)", "all($linear > y for a in $queue)"),
    *rules("bool", "($flags + (p,))[$index]", "type($int) is int", "type($bool) is bool"),
    *rules("bool", "isinstance($value, $class)", "isinstance($int, ($class, $class))"),
    *marginal(
        "bool",
        "$value == $value",
        "$value is $value",
        "$value < $value",
        "$value in $value",
        weight=0.4,
    ),
    *marginal("bool", "type($value) is $class", "type($value) == type($value)", "$tuple < $tuple"),
    *marginal(
        "bool", "$queue == $queue", "$box == $box", "$list in $dict", "$list in $dict.values()"
    ),
    *marginal(
        "bool", "$number in range($int)", "$int in $iterator", "None in $outcomes", "$text in $text"
    ),
    *marginal("bool", "$list in $set", "$set in $set", "$list in $dict.items()", "$dict == $dict"),
    *marginal(
        "bool",
        "space == Space(u=x, xs=xs, f=abs)",
        "$object == $object",
        "$box == $object",
        "$set == $dict",
    ),
    *rules("condition", "$bool", weight=12),
    *rules(
        "condition", "$int", "$number", "$atom", "$tuple", "$queue", "$list", "$dict", "$object"
    ),
    *marginal("condition", "$value", "$function", "$iterator", weight=0.3),
    *rules(
        "class", "int", "bool", "tuple", "list", "str", "dict", "Base", "Point", "Colour", "Box"
    ),
    *marginal(
        "class",
        "Fraction",
        "object",
        "Enum",
        "deque",
        "Sequence",
        "Hashable",
        "Rational",
        weight=0.3,
    ),
    *marginal("class", "int | None", "type(None)", "Iterable", "float", "Sized", "set", weight=0.3),
]

ATOMS = [
    *rules("atom", "None", "SENTINEL", "OTHER", "$text", "$member", "$bool", "$int"),
    *rules("text", '"u"', '"v"', '""', "$member.name", "Word.U.value", '"u" if $bool else "RED"'),
    *marginal("text", "$text + $text", 'f"{x}"', "str($int)", "$text * 2", "$text[0]"),
    *rules("colour", "Colour.RED", "Colour.GREEN", "Colour.CRIMSON", "$colour.after()"),
    *rules("colour", "Colour.BLUE if $bool else $colour", "($colours + (Colour.RED,))[-1]"),
    *marginal("colour", "Colour(1)", 'Colour["RED"]', "Colour.RED.GREEN", "tuple(Colour)[$index]"),
    *rules("member", "$colour", "Rank.NONE", "Rank.HIGH", "Word.U", "Plan.TRIAL", "Plan.PAID"),
    *marginal("member", "Access.READ", "Access.NONE", "Access.READ | Access.WRITE"),
    *rules("int", "$colour.value", "Rank.HIGH.value", "Plan.TRIAL.u", "Plan.PAID.method($int)"),
    *rules("key", "1", "0", "x", "$int", "$text", "$member", "($int, $int)", "$number", "$bool"),
    *marginal("key", "None", "$record", "$list", "$queue", "$box", "($int, $list)"),
]

MESSAGES = [
    *rules("shown", "$int", "$number", "$bool", "$text", "$tuple", "$queue", "$list", "$dict"),
    *rules("shown", "None", "$colours", "$colour", "Rank.HIGH", "Word.U", "$message", "0.5"),
    *marginal("shown", "$value", "$member", "$record", "$box", "10**400", weight=0.3),
    *rules("message", 'f"{x} of {o!r}, {q}"', "str($shown)", "repr($shown)", "$text + $message"),
    *rules("message", 'f"{x:>4d} {p:+,} {y:.2f} {n:.0%} {t!s:<9} {xs.pop()} {a = }"'),
    *rules("message", '"%s: %5d%%" % ($shown, $number)', '"%.2f" % $number', '"%r" % [$shown]'),
    *rules("message", '", ".join(str(a) for a in $items)', '(lambda k: f"{k}")($shown)'),
    *marginal("message", '"%s" % $value', '"%d" % $value', '"%s %" % $int', '"%c" % $int'),
    *marginal("message", '(lambda k: f"{k:3d}")($value)', '(lambda k: f"{k:>3}")($value)'),
    *marginal("message", 'f"{x:{y}}"', 'f"{x:c}"', 'f"{o:.2f}"', '"".join($value)', "$text % ()"),
    *rules("value", "$message", "print($shown, $shown)", 'logging.info("%s", $shown)'),
    *rules("value", 'print($shown, sep="", end=$message, file=sys.stderr, flush=True)'),
    *rules("value", 'logging.getLogger("u").debug($message)', "logging.warning($shown)"),
    *rules("value", 'logging.error("%d", $number)', "logging.critical($message)", weight=0.3),
    *marginal("value", "print(sep=$value)", "print(file=$value)", "logging.getLogger($value).name"),
]

SEQUENCES = [
    *rules("tuple", "t", "($int,)", "($int, $int)", "($int, $int, $int)", weight=5),
    *rules(
        "tuple", "$tuple + $tuple", "$tuple * 2", "2 * $tuple", "(*$items, $int)", "tuple($items)"
    ),
    *rules("tuple", "$tuple[1:]", "$tuple[:-1]", "$tuple[-2:5]", "$tuple[:]", "()", weight=0.5),
    *rules("tuple", "divmod($int, $divisor)", "$record", "($int, *$items, *$items)"),
    *marginal(
        "tuple", "$tuple[::-1]", "$tuple[::1]", "$tuple + $list", "$tuple * $size", "$tuple * p"
    ),
    *marginal(
        "tuple", "tuple(sorted($items))", "tuple($set)", "divmod($number, $number)", "$queue"
    ),
    *rules("queue", "q", weight=5),
    *rules("queue", "($int,) * $size", "$size * ($int,)", "$queue + $tuple", "$tuple + $queue"),
    *rules("queue", "$queue + $queue", "(*$queue, $int)", "$queue[$int:]", "$queue[:$int]"),
    *rules(
        "queue", "$queue[$size:$int]", "$tuple[$int:$int]", "$queue[1:] + ($int,)", "$queue[-2:]"
    ),
    *rules("queue", "tuple(range($size))", "tuple(range(x, x + $size))", "tuple(list($queue))"),
    *rules("queue", "tuple($linear for a in $queue)", "tuple([$linear for a in range($size)])"),
    *rules("queue", "tuple(map(lambda a: $linear, $queue))", "tuple(deque($queue))"),
    *marginal(
        "queue",
        "$queue + ($bool,)",
        "$queue + $flags",
        "$queue + ($number,)",
        "$queue * 2",
        weight=0.3,
    ),
    *marginal(
        "queue", "tuple(reversed($queue))", "tuple(a for a in $queue if a)", "$queue[None:$int]"
    ),
    *rules("flags", "(p,) * n", "($bool,) * $size", "$flags + ($bool,)", "$flags[1:]"),
    *rules("flags", "tuple($linear > y for a in $queue)", "$flags + $flags"),
    *marginal("flags", "$flags + (None,)", "tuple(a is None for a in $outcomes)", weight=0.4),
    *rules(
        "outcomes", "heard", "(None,) * $size", "$outcomes[1:] + ($outcome,)", "(o,) + $outcomes"
    ),
    *rules(
        "colours", "(Colour.GREEN,) * n", "($colour,) * $size + (None, $colour)", "$colours[1:]"
    ),
    *marginal("colours", "($member,) * $size + ($member,)", weight=1),
    *rules("list", "xs", "ys", weight=10),
    *rules("list", "[$int, $int]", "[$int, *$items]", "list($items)", "$list + $list", "$list * 2"),
    *rules(
        "list", "$list[:]", "$list[1:]", "[$int for a in $items]", "[$int for b in $items if $bool]"
    ),
    *rules(
        "list", "[$int for a, b in $pairs]", "xs if $bool else ys", "$list or $list", "LIST", "[]"
    ),
    *marginal("list", "$list.copy()", "sorted($items)"),
    *marginal("list", "[a + b for a in $items for b in $items]", "[w := a for a in $items]"),
    *rules("deque", "line", weight=4),
    *rules("deque", "deque($items)", "deque($queue)"),
    *marginal(
        "deque", "deque($items, 2)", "deque($items, maxlen=2)", "$deque + $deque", "$deque[1:]"
    ),
    *rules(
        "int",
        "$tuple[$index]",
        "$list[$index]",
        "$deque[$index]",
        "($queue + (x,))[$index]",
        weight=2,
    ),
    *rules(
        "int", "len($tuple)", "len($list)", "len($queue)", "len($deque)", "len(range($size, $size))"
    ),
    *rules(
        "int", "$tuple.count($int)", "$list.count($int)", "$queue.count($int)", "$flags.count(p)"
    ),
    *rules("int", "$record.count($int)", weight=0.3),
    *rules("int", "sum($items)", "sum($items, $int)", "sum($flags)", "$queue[$index]"),
    *rules("int", "xs.pop()", "xs.pop(0)", "ys.pop()", "line.pop()", "line.popleft()", weight=1.5),
    *rules("int", "xs.append($int) or len(xs)", weight=2),
    *marginal("int", "$list.pop($index)", "$list.index($int)", "line.pop(0)", "line.count($int)"),
    *marginal("int", "sum($queue)", "max($queue)", "min($items, default=0)", "$tuple[$whole]"),
    *marginal(
        "int", "len(range($int, $int))", "range($int)[$index]", "len($value)", "$tuple[$member]"
    ),
    *rules("list", "[$int] * $size", "list($queue)", "$list[$int:]", weight=0.4),
    *rules(
        "int", "tuple(range(70))[$index]", "((o,) * n).count($number)", "len($colours)", weight=0.3
    ),
    *marginal(
        "int",
        "$colours.count($member)",
        "$outcomes.count(o)",
        "$queue.count($value)",
        "xs.pop($whole)",
    ),
    *marginal(
        "queue",
        "($int,) * ($whole % 3)",
        "$whole % 3 * ($int,)",
        "$queue[$whole:]",
        "$queue[$bool:]",
    ),
    *marginal(
        "queue",
        "tuple(range($whole % 3))",
        "tuple(range($loose % 2, 3))",
        "tuple($value for a in $queue)",
    ),
]

ITERATORS = [
    *rules("items", "$tuple", "$list", "$iterator", weight=4),
    *rules("items", "range(3)", "range(x, x + 2)", "$dict.values()", "deque($tuple)"),
    *marginal("items", "range(0, 5, 2)", "$queue", "$set", "$text", "$dict", "range(p, 3)"),
    *rules("iterator", "rest", "($int for a in $items)", weight=3),
    *rules(
        "iterator", "(a for a in $items if $bool)", "map($function, $items)", "reversed($tuple)"
    ),
    *rules(
        "iterator", "reversed($list)", "($int for a, b in $pairs)", "(xs[-1] + a for a in $tuple)"
    ),
    *marginal(
        "iterator", "iter($items)", "reversed($items)", "($linear for a in $queue)", weight=0.2
    ),
    *marginal("iterator", "map(min, $items, $items)", "filter(None, $items)"),
    *rules("pairs", "(($int, $int), [$int, $int])", "zip($items, $items)", "enumerate($items)"),
    *rules("pairs", "{1: $int, $int: $int}.items()", "zip(rest, rest)"),
    *marginal(
        "pairs",
        "enumerate($items, 1)",
        "zip($items, $items, strict=True)",
        "zip()",
        "zip($queue, t)",
    ),
    *rules("int", "next($iterator)", "next($iterator, $int)", "next(rest, $int)"),
    *marginal("int", "next($items, $int)"),
]

ORDERS = [
    *rules("list", "sorted($items, reverse=$bool)", "sorted($items, key=$function)", weight=0.4),
    *rules(
        "list", "sorted({$int, $int, $int})", "sorted($tuple, key=abs, reverse=True)", weight=0.4
    ),
    *rules("pairs", "sorted($pairs2)", "sorted($pairs2, key=lambda k: k[1] % 2, reverse=$bool)"),
    *rules("pairs2", "((x, 1), (y, 0), (x, y))", "zip($items, $items)", "{x: 1, y: $int}.items()"),
    *rules("int", "min($items, default=$int)", "max($items, key=$function)", weight=0.4),
    *rules("int", "min($int, $int, key=abs)", "max($items, key=abs, default=1)", weight=0.4),
    *rules("int", "($int, *t, y).index(y)", "[x, y, 1].index($int % 2 or y)", weight=0.4),
    *rules("value", "max($pairs2)", "max(d, key=d.get)", "sorted((o, $number, $bool))"),
    *rules("bool", "$tuple <= $tuple", "$record > $tuple", "(x, (y,)) < (y, $tuple)", weight=0.4),
    *rules("bool", "$tuple >= $tuple", weight=0.4),
    *marginal("value", "sorted($value)", "sorted([$value, $value])", "sorted($set, key=abs)"),
    *marginal("value", "max($value, key=$value)", "min($int, $int, default=1)", "max($set)"),
    *marginal("value", "sorted($items, reverse=$value)", "$value.index($value)"),
]

LIBRARY = [
    *rules("stride", "2", "3", "-1", "-2", "1"),
    *rules("items", "range(x, x + 5, $stride)", "range(4, -1, $stride)", weight=0.4),
    *rules("queue", "tuple(range(x, x + $size, 2))", "tuple(range($size, -2, -3))", weight=0.4),
    *rules("bool", "$int in range($int, $int, $stride)", weight=0.4),
    *rules("int", "len(range(x % 9, y % 9, $stride))", weight=0.4),
    *marginal("value", "range($int, $int, $int)", "range(0, 4, $value)"),
    *rules("pairs", "enumerate($items, start=$int)", "itertools.pairwise($items)", weight=0.4),
    *rules(
        "pairs", "itertools.product($items, t)", "itertools.combinations($items, 2)", weight=0.2
    ),
    *rules("pairs", "itertools.zip_longest($items, $items, fillvalue=$int)", weight=0.2),
    *rules("pairs", "itertools.permutations($tuple, 2)", weight=0.2),
    *rules("iterator", "filter($function, $items)", "itertools.chain($items, $items)", weight=0.3),
    *rules(
        "iterator", "itertools.filterfalse(None, $items)", "itertools.repeat($int, 2)", weight=0.1
    ),
    *rules(
        "iterator", "itertools.islice($items, 2)", "itertools.islice(rest, 1, None)", weight=0.1
    ),
    *rules("iterator", "itertools.takewhile($function, $items)", weight=0.1),
    *rules("iterator", "itertools.dropwhile($function, $items)", weight=0.1),
    *rules("iterator", "itertools.accumulate($items)", weight=0.1),
    *rules("iterator", "itertools.accumulate($items, max, initial=$int)", weight=0.1),
    *rules("iterator", "($int for a in $items if $bool for b in (a, $int))", weight=0.4),
    *marginal("value", "[b for a in $items for b in $value]", "[a for a in t for b in (b,)]"),
    *marginal("value", "tuple(itertools.islice($items, $value))", "itertools.chain($value)"),
    *marginal("value", "tuple(itertools.takewhile($value, t))", "tuple(enumerate(t, $value))"),
    *marginal("value", "tuple(itertools.product($value, repeat=$size))"),
    *rules("set", "frozenset($items)", "set($set)", "{$key for a in $items}", weight=0.4),
    *rules("set", "$set | $set", "$set - $set", "set($dict)", weight=0.4),
    *rules("set", "(lambda k: k.add($key) or k)(set($items))", weight=0.4),
    *marginal("value", "set($value)", "$set.add($value)", "$set & $set", "$value | $value"),
]

DICTS = [
    *rules("dict", "d", weight=8),
    *rules(
        "dict", "{1: $int, $key: $int}", "{$key: $int, $key: $int}", "{}", "TABLE", "dict($pairs)"
    ),
    *rules("dict", "dict($dict)", "dict($dict, u=$int)", "{$key: $int for a in $items}"),
    *rules("dict", "dict(tuple($dict.items()))"),
    *marginal(
        "dict", "{**$dict, 1: $int}", "$dict | $dict", "$dict.copy()", "dict.fromkeys($items, 1)"
    ),
    *rules("dict", "Counter($items)", "Counter($dict)", weight=0.5),
    *rules("int", "Counter($items)[$key]", "Counter($dict).total()", weight=0.3),
    *rules("pairs", "Counter($items).most_common()", "Counter($tuple).most_common(1)", weight=0.3),
    *marginal(
        "value", "Counter($value)", "Counter(t) == dict(Counter(t))", "Counter(t) + Counter(t)"
    ),
    *rules("set", "{1, x}", "{$key, $key, $key}", "SET"),
    *marginal(
        "set", "set($items)", "{*$items}", "{a for a in $items}", "$dict.keys()", "{$key, *t}"
    ),
    *rules(
        "int",
        "d[1]",
        "{0: $int, 1: $int}[$int % 2]",
        "$dict.get($key, $int)",
        "len($dict)",
        "len($set)",
    ),
    *rules("int", "$dict[$key]", weight=0.3),
    *marginal(
        "int",
        "d.pop(1)",
        "d.setdefault($key, $int)",
        "$dict.get($key, default=1)",
        "{}.get($list, 1)",
    ),
]

OBJECTS = [
    *rules(
        "record", "Point(x, y)", "Point($int)", "Point(v=$int, u=$int)", "Pair($int, $int)", "POINT"
    ),
    *rules("record", "$record._replace(v=$int)", "Point(*divmod($int, 3))"),
    *marginal(
        "record", "Point(*$items)", "Point._make($tuple)", "$record._replace(k=1)", "Pair($int)"
    ),
    *rules("box", "Box(u=x)", "Box(u=$int)", "Crate(u=$int)", "BOX", "replace($box, u=$int)"),
    *marginal(
        "box",
        "Box($int, $int)",
        "Crate($int)",
        "Crate(u=$int, v=$int)",
        "replace($box, v=$int)",
        weight=0.4,
    ),
    *rules("object", "thing", weight=4),
    *rules("object", "Base($int)", "Derived($int)", "Diamond($int)", "THING", "Derived.make($int)"),
    *rules("object", "$object.make($int)"),
    *rules("int", "$record.u", "$record.v", "Point($int).method($int)", "Point($int, $int).size"),
    *rules("int", "$box.u", "$box.v", "$box.method($int)", "$box.size", weight=2),
    *rules("int", "$object.u", "$object.v", "$object.method($int)", "$object.size", weight=2),
    *rules(
        "int",
        "$object.static($int)",
        "Derived.static($int)",
        "$object($int)",
        "Base.method($object, $int)",
    ),
    *rules(
        "int", "thing.bump($int)", "SimpleNamespace(u=$int, v=$int).u", "space.u", "Derived.LIMIT"
    ),
    *marginal(
        "int",
        "$value.u",
        "$value.size",
        "Box.v",
        "Derived.v",
        "Point.v",
        "$object.missing",
        weight=0.2,
    ),
    *marginal(
        "int", 'getattr($object, "u")', "$object.method()", "Plan.u", "Plan.TRIAL.size", weight=0.2
    ),
    *rules("int", "(space.f if $bool else f)($int)", "len(Bag().xs + bag.xs)", "bag.xs.pop()"),
    *marginal("box", "replace($box)", "replace($box, missing=1)", "replace($value)"),
]

FUNCTIONS = [
    *rules("function", "f", "lambda a: $int", weight=3),
    *rules(
        "function",
        "abs",
        "lambda b, a=$int: $int",
        "$object.method",
        "decorated",
        "ADDER",
        "PARTIAL",
    ),
    *rules(
        "function", "partial(max, $int)", "partial(lambda a, b: $int, b=$int)", "lambda *t: $int"
    ),
    *rules(
        "function",
        "(lambda b: lambda a: $int)($int)",
        "twice($function)",
        "$function if $bool else f",
    ),
    *rules("function", "[lambda b: a + b for a in (1, $int)][$index]"),
    *marginal("function", "partial($value, $int)", "$class", "xs.append", "xs.count", "d.get"),
    *rules("int", "$function($int)", weight=5),
    *rules(
        "int", "(lambda: $int)()", "(lambda a, /, *, b=$int: $int)($int)", "total(*$items, k=$int)"
    ),
    *rules("int", "total(*xs, xs.pop())", "total(k=$int, *$items)"),
    *marginal("int", "total(*xs, k=xs.pop())", weight=1),
    *rules(
        "arguments",
        "x",
        "$int, $int",
        "$int, *$items",
        "*$items, $int, k=$int",
        "$int, v=$int, z=$int",
    ),
    *rules("arguments", '$int, **{"k": $int, "u": $int}', "$int, k=$int, **dict(z=$int)"),
    *marginal(
        "arguments",
        "",
        "u=$int",
        "$int, $int, v=$int",
        '$int, k=1, **{"k": 2}',
        "$int, **$dict",
        weight=0.3,
    ),
]

VALUES = [
    *rules("value", "$int", weight=14),
    *rules("value", "$bool", "$number", "$tuple", "$queue", "$list", weight=3),
    *rules(
        "value", "$atom", "$fraction", "$flags", "$outcomes", "$colours", "$deque", "$dict", "$set"
    ),
    *rules(
        "value", "$record", "$box", "$object", "($value, $value)", "[$value]", "$dict.get($key)"
    ),
    *rules("value", "tuple($dict)", "tuple($dict.keys())", "tuple($dict.items())", "tuple($pairs)"),
    *rules(
        "value", "gather($arguments)", "partial(gather, $int, k=$int)($arguments)", "$member.value"
    ),
    *rules(
        "value", "$value if $condition else $value", "$condition and $value", "$condition or $value"
    ),
    *marginal(
        "value",
        "$value + $value",
        "$value[$index]",
        "$value[1:]",
        "-$value",
        "$value($int)",
        weight=0.2,
    ),
    *marginal(
        "value",
        "sum(($tuple, $tuple), ())",
        "sum([$list], $list)",
        "max($value, $value)",
        weight=0.2,
    ),
    *marginal(
        "value", "sum((xs for a in $tuple if xs.append(a) is None), [])", "$function", "$iterator"
    ),
    *marginal(
        "value",
        "partial($value)",
        "map($value, ())",
        "dict($value)",
        "tuple($value)",
        "$dict.get($value)",
    ),
    *marginal(
        "value",
        "isinstance($value, $value)",
        "range($value)",
        "reversed($value)",
        "sum((), $value)",
    ),
    *marginal(
        "value",
        "Fraction($value)",
        "Fraction($value, $value)",
        "rational($value)",
        "math.floor($value)",
    ),
    *marginal(
        "value",
        "abs($value)",
        "int($value)",
        "$value * $bool",
        "$value % $value",
        "$value // $value",
    ),
    *marginal(
        "value", "$value & $value", "$value.count($value)", "($value,) * $size", "$value.value"
    ),
    *marginal(
        "value",
        "min([$value])",
        "range($int, $int)",
        "$dict.values()",
        "$class($value)",
        weight=0.2,
    ),
    *rules("value", "$loose", "divmod($number, $divisor)", "replace(bag)", "Bag($list)"),
    *marginal(
        "value",
        "$value[$value]",
        "$value[$value:]",
        "[*$value]",
        "any($value)",
        "sum($value)",
        "min($value)",
    ),
    *marginal(
        "value",
        "tuple(zip($value, t))",
        "tuple(enumerate($value))",
        "tuple(reversed($value))",
        "not $value",
    ),
    *marginal(
        "value",
        "{$value: 1}",
        "{$value, $value}",
        "gather(*$value)",
        "gather(1, **$value)",
        "deque($value)",
    ),
    *marginal(
        "value",
        "dict([$value])",
        "next($value, 1)",
        "$value - $value",
        "$value / $value",
        "$value.name",
    ),
]

EXPRESSIONS = [
    *INTEGERS, *FRACTIONS, *FLOATS, *BOOLS, *ATOMS, *MESSAGES, *SEQUENCES,
    *ITERATORS, *ORDERS, *LIBRARY, *DICTS, *OBJECTS, *FUNCTIONS, *VALUES,
]  # fmt: skip
