"""`collections.Counter`: a dict whose missing keys count as 0."""

import ast
from collections import Counter

from banditproof.proofs.symbolic.python import containers, numbers, ordering
from banditproof.proofs.symbolic.python.paths import Caller
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Primitive,
    Record,
    Value,
    refusal,
)


def counter(caller: Caller, given: Value = (), /) -> Dictionary:
    if isinstance(given, Dictionary) and given.is_a_mapping:
        return Dictionary(Counter, [*given.keys], [*given.values])
    if isinstance(given, Record):  # its class may be registered as a mapping
        raise refusal("a Counter of", given)
    path, made = caller.path, Dictionary(Counter, [], [])
    for key in containers.listed(path, given):
        more = numbers.arithmetic(path, ast.Add, containers.element(path, made, key), 1)
        containers.store(path, made, key, more)
    return made


def total(caller: Caller, table: Dictionary, /) -> Value:
    return caller.call(sum, tuple(table.values))


def most_common(caller: Caller, table: Dictionary, n: Value = None) -> Cell:
    if not (n is None or (type(n) is int and n >= 0)):
        raise refusal("`most_common` of", n)
    pairs = tuple(zip(table.keys, table.values, strict=True))
    by_count = Primitive(lambda _, pair, /: pair[1])
    return Cell(list, ordering.in_order(caller, pairs, key=by_count, reverse=True)[:n])
