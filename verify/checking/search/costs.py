"""Accounts of work, and what a contract's code costs in that unit when it runs with no guards.

A guarded call counts as one unit of work, since the guards take most of its time. A bare step takes
far less, or far more if the code is costly. So it is weighed once, by the lines of Python that it
runs, and costly code then gets fewer and shorter runs, in the same way on every machine.
"""

import gc
import signal
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from math import inf
from types import FrameType
from typing import Any

from banditproof.model.errors import LimitError
from banditproof.model.policies.machine import Setting, arms_in
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.search import passes
from banditproof.verify.checking.trials import every_step
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.terms import resized
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.subject import Subject

_LINES_IN_A_UNIT, _ITEMS_IN_A_UNIT, _LINES_IN_A_CALL = 200, 2_400, 3
_MOST_LINES = 2_000_000
"""A call that takes more than this is not made."""


class Account:
    """The work that is left for one purpose. It affords nothing once the clock has rung."""

    def __init__(self, costs: "Costs", work: float) -> None:
        self.left = work
        self._watch, self._is_late = costs.subject.watch, costs.clock.allowance(None)

    def affords(self, work: float) -> bool:
        return work <= self.left and not self._is_late()

    def spend(self, work: float) -> None:
        self.left -= work
        if not self.affords(0):
            raise LimitError("this search is past the limit on its work")

    @contextmanager
    def paying(self) -> Iterator[None]:
        """Pay afterwards for the guarded calls that are made in the block."""
        before = self._watch.work
        try:
            yield
        finally:
            self.left -= self._watch.work - before


class Costs:
    """The weights of one contract's bare steps and calls. Each is measured when first needed."""

    def __init__(self, subject: Subject, clock: Clock) -> None:
        self.subject, self.clock = subject, clock
        self._calls: dict[tuple[Hashable, int, int], float] = {}

    @cached_property
    def step(self) -> float:
        """The work of one step, of the result or of its original, in a short run."""
        parameters, watch = next(self.subject.contract.combinations()), self.subject.watch
        for horizon, delay in (64, 1), (64, 0), (4096, 1), (4096, 64):
            with suppress(Fault, LimitError):
                if self.subject.terms(setting := Setting(horizon, delay), parameters):
                    return watch.call(self._weigh_a_step, setting, parameters)
        return 20 / _LINES_IN_A_UNIT

    def _weigh_a_step(self, setting: Setting, parameters: Parameters) -> float:
        own = self.subject.contract.original(setting, parameters)
        original = passes.BareInput(Script(every_step(1 + setting.delay), 64), own)
        result, steps = passes.bare_result(self.subject.contract, original, setting, parameters), 0

        def beat() -> None:
            nonlocal steps
            steps += 1

        def run() -> None:
            short, progress = (
                resized(own, 64, setting.delay),
                passes.Progress(beat, lambda *_: None),
            )
            try:
                passes.single_run(result, short, (1,), progress, passes.coin_that_falls(None))
            except passes.FlippedError:
                passes.average(result, short, passes.on_tape((1,), arms_in(own)), progress)

        return min(_weighed(run)[1] / max(1, steps + original.steps), 25)

    def call(self, kind: Hashable, horizon: int, delay: int, call: Callable[[], object]) -> float:
        """The work of a call whose cost may grow with the setting, such as building the result.

        It is weighed once for each doubling of the horizon and the delay, with the size of what
        it makes. A call that answers `None` has done nothing, and stands for no other.
        """
        key = kind, horizon.bit_length(), delay.bit_length()
        if key in self._calls:
            return self._calls[key]
        refused = (other for other, work in self._calls.items() if work == inf)
        if any(k == kind and t <= key[1] and d <= key[2] for k, t, d in refused):
            return inf
        try:
            made, work = self.subject.watch.call(_weighed, call)
        except LimitError:
            made, work = True, inf
        if made is not None:
            work = self._calls[key] = work + 3 * copying(getattr(made, "__dict__", None))
        return work


def _weighed(call: Callable[[], object]) -> tuple[object, float]:
    """The answer of a call, and its work. The collector and the sandbox's timer are left out."""
    timer = getattr(signal.getsignal(signal.SIGALRM), "__code__", None)
    lines, interruption = 0, None

    def count(frame: FrameType, event: str, _: object) -> Any:
        nonlocal lines, interruption
        if interruption is None and frame.f_code is timer:
            interruption = frame
        if interruption is None:
            lines += _LINES_IN_A_CALL if event == "call" else event == "line"
        elif frame is interruption and event == "return":
            interruption = None
        if lines > _MOST_LINES:
            raise LimitError(f"one call is past the limit of {_MOST_LINES:,} lines")
        return count

    tracer, was_collecting = sys.gettrace(), gc.isenabled()
    gc.disable()
    sys.settrace(count)
    try:
        answer = call()
    finally:
        sys.settrace(tracer)
        if was_collecting:
            gc.enable()
    return answer, lines / _LINES_IN_A_UNIT


def copying(value: Any) -> float:
    """The work of copying a value. A state that keeps its history is copied at each step."""
    return _items(value, 4) / _ITEMS_IN_A_UNIT


def _items(value: Any, depth: int) -> int:
    if isinstance(value, int):
        return value.bit_length() // 200
    if isinstance(value, str | bytes):
        return len(value) // 50
    if isinstance(value, dict):
        value = value.values()
    elif not isinstance(value, tuple | list | frozenset | set):
        names = () if callable(value) else getattr(value, "__dataclass_fields__", ())
        value = [getattr(value, name, None) for name in names]
    if depth == 0 or len(value) > 16:
        return len(value)
    return len(value) + sum(_items(item, depth - 1) for item in value)
