"""Tapes that hold long patterns of outcomes: a fixed list, and those that the result suggests."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, product
from random import Random
from typing import Any

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting
from banditproof.verify.checking.search.costs import Costs
from banditproof.verify.checking.search.fitter import Size
from banditproof.verify.checking.search.holdings import held_by
from banditproof.verify.checking.search.passes import bare_result, likelier
from banditproof.verify.checking.trials import Tape
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.faults import Fault

DEEPEST_EXPLORED, _MOST_EXPLORED, _EXPLORING_WORK = 300, 3_000, 10_000
"""In the search for new states: the steps of a run, the states in all, and the work."""
_MOST_TAPES, _SHORTEST_WORD, _LONGEST_WORD = 4, 9, 2_000


def de_bruijn(outcomes: Sequence[Exact], length: int) -> Tape:
    """A tape in which every pattern of this length occurs."""
    words = (word for word in _lyndon_words(len(outcomes), length) if length % len(word) == 0)
    ring = [outcomes[letter] for word in words for letter in word]
    return (*ring, *ring[: length - 1])


def _lyndon_words(letters: int, longest: int) -> Iterator[list[int]]:
    """One rotation of each word that repeats no shorter one, in order. Duval's algorithm."""
    word = [0]
    while word:
        yield word
        word = (word * (longest // len(word) + 1))[:longest]
        while word and word[-1] == letters - 1:
            word.pop()
        if word:
            word[-1] += 1


def streaks(*lengths: int, first: int = 1) -> Tape:
    """Wins and losses in turn, in streaks of these lengths."""
    return tuple(chain.from_iterable([(first + k) % 2] * n for k, n in enumerate(lengths)))


def patterned(any_outcomes: bool, seed: int) -> Iterator[tuple[Tape, int, int]]:
    """Each tape, with a delay and the gap between plays. Short tapes are first."""
    for length, first in product((16, 128, 1024), (1, 0)):
        yield streaks(length, length, length, first=first), 0, 1
    yield de_bruijn((1, 0), 12), 0, 1
    yield tuple(o for word in _lyndon_words(2, 6) for o in word * (240 // len(word))), 0, 1
    for first in 1, 0:
        yield streaks(*(n for j in range(1, 49) for n in (64, j)), 64, first=first), 0, 1
    for delay, gap in (1, 1), (2, 1), (7, 1), (0, 2), (3, 5):
        yield (*de_bruijn((1, 0), 9), *streaks(100, 100, 100)), delay, gap
    if any_outcomes:
        four: Tape = 1, 0, 2, ONE / 2
        yield de_bruijn(four, 5), 0, 1
        yield tuple(outcome for outcome in de_bruijn(four, 2) for _ in range(128)), 0, 1
    yield (1, 0) * 4096, 0, 1
    yield streaks(*chain.from_iterable(product(range(1, 21), repeat=2))), 0, 1
    yield streaks(*(n for length in (4, 6, 10, 16, 32, 64) for n in [length] * 40)), 0, 1
    random = Random(seed)
    yield tuple(int(random.randrange(8) < k) for k in (7, 1, 6, 2, 4) for _ in range(1000)), 0, 1
    yield streaks(16_000, 16_000, 16_000), 0, 1
    yield de_bruijn((1, 0), 16), 0, 1


class _Tireless:
    """An input that always plays, and has one state."""

    start = "playing"

    def step(self, state: str, feedback: Feedback, coin: Coin) -> tuple[Action, str]:
        return Action.PLAY, state


def suggested(costs: Costs, size: Size, parameters: Parameters) -> list[Tape]:
    """The words of two symbols that the result holds, and tapes that lead it to new states."""
    subject, tapes = costs.subject, list[Tape]()
    build = partial(bare_result, subject.contract, _Tireless(), Setting(*size), parameters)
    with suppress(Fault, LimitError):
        if costs.call(parameters, *size, build) <= _EXPLORING_WORK:
            result = subject.watch.call(build)
            words = (word for value in held_by(result) for word in _words(value))
            tapes += list(dict.fromkeys(words))[: 4 * _MOST_TAPES]
            subject.watch.call(_explore, costs, result, size[1], tapes)
    return tapes


def _explore(costs: Costs, result: Policy, delay: int, tapes: list[Tape]) -> None:
    """Breadth first, going on only from a state in which some field has a value not seen before.

    That climbs a matcher's progress one outcome at a time. A tape is kept if its last outcome
    decides the result's action.
    """
    queue: deque[tuple[Hashable, int, int, Tape]] = deque([(result.start, 0, 0, ())])
    seen: set[object] = set()
    most = len(tapes) + _MOST_TAPES
    for _ in range(min(_MOST_EXPLORED, int(_EXPLORING_WORK / (4 * costs.step)))):
        if not queue or len(tapes) >= most:
            return
        state, pending, steps, tape = queue.popleft()
        actions = {}
        for feedback in (1, 0) if pending & 1 else (None,):
            costs.subject.watch.beat()
            longer = tape if feedback is None else (*tape, feedback)
            action, after = result.step(state, feedback, likelier)
            actions[action] = longer
            fields = set(_fields(after, ()))
            is_new = feedback is None or not fields <= seen
            if action is not Action.STOP and is_new and steps < DEEPEST_EXPLORED:
                seen |= fields
                left = pending >> 1 | (action is not Action.WAIT) << delay
                queue.append((after, left, steps + 1, longer))
        if len(actions) > 1:
            tapes += actions.values()


def _fields(state: Any, path: tuple[int, ...]) -> Iterator[object]:
    if hasattr(state, "__dataclass_fields__"):
        state = tuple(getattr(state, name) for name in state.__dataclass_fields__)
    if not isinstance(state, tuple):
        yield path, state
    elif len(state) <= 8 and len(path) < 4:
        yield path, "length", len(state)
        for place, field in enumerate(state):
            yield from _fields(field, (*path, place))


def _words(value: Any) -> Iterator[Tape]:
    """The value as a sequence of two symbols. No state shows progress toward such a word."""
    if type(value) is int and _SHORTEST_WORD < value.bit_length() <= 256:
        bits = tuple(map(int, f"{value:b}"))
        yield from ((0,) * 8 + bits, bits[::-1] + (0,) * 8)
    elif isinstance(value, str | bytes | tuple | list) and _is_word(value):
        word = tuple(int(symbol == max(value)) for symbol in value)
        yield from (word, tuple(1 - bit for bit in word), word[::-1])


def _is_word(value: Any) -> bool:
    return (
        _SHORTEST_WORD <= len(value) <= _LONGEST_WORD
        and (isinstance(value, str) or all(isinstance(symbol, int) for symbol in value))
        and len(set(value)) == 2
    )
