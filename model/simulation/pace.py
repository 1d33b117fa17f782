"""Say how far a simulation has got, and give notice of a long wait. No result depends on this."""

import time
from collections.abc import Callable
from typing import TypeAlias

Tick: TypeAlias = Callable[[int], None]
"""Told of so many more steps, summed over the runs."""

STRIDE = 256
"""A run ticks once in so many steps."""

SAMPLE_SECONDS, LONG_SECONDS = 2.0, 60.0


class Pace:
    """Reports on the runs of one policy."""

    def __init__(
        self,
        name: str,
        steps: int,
        progress: Callable[[str], None],
        notice: Callable[[str], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._name, self._steps, self._progress, self._notice = name, steps, progress, notice
        self._clock, self._done, self._promised = clock, 0, LONG_SECONDS / 2
        self._start = clock()
        self._sampled = self._start, 0
        progress(name)

    def tick(self, steps: int) -> None:
        self.reach(self._done + steps)

    def reach(self, done: int) -> None:
        """Note the steps done. Notice comes after the first sample, and if the forecast doubles."""
        self._done, now, (then, before) = done, self._clock(), self._sampled
        if now - then < SAMPLE_SECONDS or done == before:
            return
        self._sampled = now, done
        self._progress(f"{self._name}, {done / self._steps:.0%} done")
        total = now - self._start + (now - then) * (self._steps - done) / (done - before)
        if before and done < self._steps and total > 2 * self._promised:
            self._promised = total
            self._notice(
                f"the runs of {self._name} will take about {total / 60:,.0f} min. Ask for fewer "
                "runs to finish sooner"
            )
