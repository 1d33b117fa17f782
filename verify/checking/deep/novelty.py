"""Tapes that the result suggests: those that lead it to new states, and those that it holds."""

from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import Any

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.execution.coins import bias_of
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting
from banditproof.verify.checking import budgets
from banditproof.verify.checking.deep.bare_input import bare_result
from banditproof.verify.checking.deep.meter import traced
from banditproof.verify.checking.deep.tapes import Tape
from banditproof.verify.checking.sampled.holdings import held_by
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.subject import Subject

_MOST_TAPES, _SHORTEST_WORD, _LONGEST_WORD = 4, 9, 2_000


class _Tireless:
    """An input that always plays, and has one state."""

    start = "playing"

    def step(self, state: str, feedback: Feedback, coin: Coin) -> tuple[Action, str]:
        return Action.PLAY, state


def likelier(chance: Any) -> bool:
    """A coin that falls on its likelier side."""
    return bias_of(chance) >= ONE / 2


def suggested(subject: Subject, setting: Setting, parameters: Parameters) -> list[Tape]:
    tapes: list[Tape] = []

    def explore() -> None:
        result = bare_result(subject.contract, _Tireless(), setting, parameters)
        words = (word for value in held_by(result) for word in _words(value))
        tapes.extend(list(dict.fromkeys(words))[: 4 * _MOST_TAPES])
        _explore(subject, result, setting.delay, tapes)

    with suppress(Fault, LimitError):  # tracing ends the search if its steps are costly
        subject.watch.call(traced, explore)
    return tapes


def _explore(subject: Subject, result: Policy, delay: int, tapes: list[Tape]) -> None:
    """Breadth first, going on only from a state in which some field has a value not seen before.

    That climbs a matcher's progress one outcome at a time. A tape is kept if its last outcome
    decides the result's action.
    """
    queue: deque[tuple[Hashable, int, int, Tape]] = deque([(result.start, 0, 0, ())])
    seen: set[object] = set()
    most = len(tapes) + _MOST_TAPES
    for _ in range(budgets.NOVEL_STATES):
        if not queue or len(tapes) >= most:
            return
        state, pending, steps, tape = queue.popleft()
        actions = {}
        for feedback in (1, 0) if pending & 1 else (None,):
            subject.watch.beat()
            longer = tape if feedback is None else (*tape, feedback)
            action, after = result.step(state, feedback, likelier)
            actions[action] = longer
            fields = set(_fields(after, ()))
            is_new = feedback is None or not fields <= seen
            if action is not Action.STOP and is_new and steps < budgets.NOVEL_DEPTH:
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
