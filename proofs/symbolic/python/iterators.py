"""`enumerate`, `filter` and the common `itertools`, on a known number of items.

Each is Python's own function, run on the interpreter's values. So it takes items, and calls the
user's functions, in just the order that it does in a real run.
"""

import ast
import itertools
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from banditproof.proofs.symbolic.python import containers, numbers
from banditproof.proofs.symbolic.python.containers import LONGEST, listed, one_by_one
from banditproof.proofs.symbolic.python.paths import Caller
from banditproof.proofs.symbolic.python.values import Lazy, RefusedError, Value


def _count(value: Value) -> int:
    if type(value) is not int or not 0 <= value <= LONGEST:
        raise RefusedError(
            f"it gives `itertools` a count that is not a known int from 0 to {LONGEST}",
            "use a slice, or a loop",
        )
    return value


def _few(items: Iterable[Value]) -> Lazy:
    """For an iterator that has already taken all that it needs."""
    if len(made := list(itertools.islice(items, LONGEST + 1))) > LONGEST:
        raise RefusedError(f"it makes more than {LONGEST} combinations")
    return Lazy(iter(made))


def _enumerate(caller: Caller, given: Value, /, start: Value = 0) -> Lazy:
    first, pairs = numbers.integer(start), enumerate(one_by_one(caller.path, given))
    return Lazy(itertools.starmap(lambda k, item: (numbers.of_term(first + k), item), pairs))


def _tested(function: Any, caller: Caller, test: Value, given: Value, /) -> Lazy:
    takes_none = function in (filter, itertools.filterfalse)

    def holds(item: Value) -> bool:
        found = item if test is None and takes_none else caller.call(test, item)
        return caller.path.decide(containers.is_true(found))

    return Lazy(function(holds, one_by_one(caller.path, given)))


def _chain(caller: Caller, /, *given: Value) -> Lazy:
    return Lazy(itertools.chain(*[one_by_one(caller.path, each) for each in given]))


def _islice(caller: Caller, given: Value, first: Value, second: Value = ..., /) -> Lazy:
    ends = (first,) if second is ... else (first, second)
    counts = [None if end is None else _count(end) for end in ends]
    return Lazy(itertools.islice(one_by_one(caller.path, given), *counts))


def _accumulate(
    caller: Caller, given: Value, /, func: Value = None, *, initial: Value = None
) -> Lazy:
    if initial is not None and not numbers.is_number(initial):  # such as a state that may be None
        raise RefusedError("it accumulates from something other than a number")
    add = partial(containers.binary, caller.path, ast.Add)
    combine = add if func is None else partial(caller.call, func)
    return Lazy(itertools.accumulate(one_by_one(caller.path, given), combine, initial=initial))


def _zip_longest(caller: Caller, /, *given: Value, fillvalue: Value = None) -> Lazy:
    each = [one_by_one(caller.path, items) for items in given]
    return Lazy(itertools.zip_longest(*each, fillvalue=fillvalue))


def _product(caller: Caller, /, *given: Value, repeat: Value = 1) -> Lazy:
    if _count(repeat) == 0:  # Python then does not read the arguments
        raise RefusedError("it takes a product of nothing")
    return _few(itertools.product(*[listed(caller.path, each) for each in given], repeat=repeat))


def _combinations(caller: Caller, given: Value, /, r: Value) -> Lazy:
    return _few(itertools.combinations(listed(caller.path, given), _count(r)))


def _permutations(caller: Caller, given: Value, /, r: Value = None) -> Lazy:
    return _few(itertools.permutations(listed(caller.path, given), r if r is None else _count(r)))


_WITH_A_TEST = filter, itertools.filterfalse, itertools.takewhile, itertools.dropwhile

FUNCTIONS: dict[Any, Callable[..., Value]] = {
    enumerate: _enumerate,
    **{function: partial(_tested, function) for function in _WITH_A_TEST},
    itertools.chain: _chain,
    itertools.islice: _islice,
    itertools.accumulate: _accumulate,
    itertools.zip_longest: _zip_longest,
    itertools.pairwise: lambda caller, given, /: Lazy(
        itertools.pairwise(one_by_one(caller.path, given))
    ),
    itertools.repeat: lambda _, item, /, times: Lazy(itertools.repeat(item, _count(times))),
    itertools.product: _product,
    itertools.combinations: _combinations,
    itertools.permutations: _permutations,
}
