"""Find the line that makes a step impure, by running it again a line at a time."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from types import FrameType
from typing import Any

from banditproof.model.execution.coins import TossedCoin, falling
from banditproof.model.execution.guard import takes_a_seed
from banditproof.model.execution.memory import Memory
from banditproof.model.execution.tape import Call
from banditproof.verify.contracts.transformation import Place
from banditproof.verify.sandbox.faults import Fault, innermost
from banditproof.verify.sandbox.protocol import Output

_CLOCKS = {"time", "time_ns", "monotonic", "perf_counter", "now"}


def blame(build: Callable[[], Output], calls: Sequence[Call], code: Memory) -> Place | None:
    """The first line that draws, or changes a state. Failing that, one that changes anything."""
    tracer = _Tracer()
    with suppress(Fault), code.as_it_was():
        memory = code.with_draws_so_far()
        output = tracer.run(build, memory.drawn, list)
        memory.add(output.made)
        state = output.start
        for call in calls:
            data, coin = Memory.of_state(state), TossedCoin(falling(call.flips, then=False))
            _, state = tracer.run(
                partial(output.step, state, call.feedback, coin),
                lambda: memory.drawn() or data.changed(),  # noqa: B023 (it is used at once)
                memory.changed,
            )
            if tracer.certain:
                break
    return tracer.certain or tracer.likely or tracer.last


class _Tracer:
    """Notes the first of the user's lines after which each of two signs is seen."""

    def __init__(self) -> None:
        self.certain: Place | None = None
        self.likely: Place | None = None
        self.last: Place | None = None

    def run(
        self, work: Callable[[], Any], certain: Callable[[], object], likely: Callable[[], object]
    ) -> Any:
        def trace(frame: FrameType, event: str, _: object) -> Any:
            place = innermost([Place(frame.f_code.co_filename, frame.f_lineno)])
            if place is None or self.certain:
                return None
            if certain():
                self.certain = self.last
            if not self.likely and likely():
                self.likely = self.last
            self.last = place if event == "line" else self.last
            return trace

        def profile(frame: FrameType, event: str, callee: Any) -> None:
            if event != "return" and takes_a_seed(frame, callee):
                self.certain = self.certain or self.last
            elif event == "c_call" and callee.__name__ in _CLOCKS:
                self.likely = self.likely or self.last

        tracing, profiling = sys.gettrace(), sys.getprofile()
        sys.settrace(trace)
        sys.setprofile(profile)
        try:
            return work()
        finally:
            sys.settrace(tracing)
            sys.setprofile(profiling)
