"""The float optimum of two arms that have two outcomes each and the same delay.

This is the recursion of `tensors.py`, in an order that suits the processor's caches. A *cell* holds
the states in which n plays of the first arm have landed, and m of the second. Its array has a plane
for each *queue* of pending plays, a row for each count of the second arm, and a column for each of
the first. A queue has a bit for each play, set for the second arm, and the oldest is the lowest.

Cell (n, m) needs only (n + 1, m), which is *across*, and (n, m + 1), which is *down*. So a narrow
*band* of n is swept through every m, in a few buffers that are used again and again. Its rows are
padded to one length, which makes each step a sum of flat arrays. The padding is never read by a
real state. For two copies of one arm, (n, m) mirrors (m, n), and only m ≤ n is computed.
"""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import Rational
from banditproof.model.execution.refusals import Size, Unit
from banditproof.model.planners.optimum.axes import FloatAxes, fits_in_floats, has_an_axis, parts_of

STATES_PER_CELL, BYTES_PER_STATE = 10, 300
"""The arm states that the handling of one cell counts as, and the memory that counts as one."""

WORTH_COMPILING = 2 * 10**9
"""With fewer entries, numpy has finished before numba has made up for its import."""

LONGEST_DELAY, WIDEST_BAND = 40, 16

Step: TypeAlias = Callable[[Any, Any, Any, Any, int, int, int], None]
"""From `out`, `across`, `down` and a scratch array, all flat; the queues, rows and row length."""


def applies_to(instance: Instance) -> bool:
    arms = instance.arms
    return (
        len(arms) == 2
        and arms[0].delay == arms[1].delay < min(instance.horizon, LONGEST_DELAY)
        and all(has_an_axis(arm) and parts_of(arm) == 2 for arm in arms)
        and fits_in_floats(instance)
    )


def numpy_step(
    out: Any, across: Any, down: Any, scratch: Any, queues: int, rows: int, width: int
) -> None:
    """Fill a cell with the better of its two choices. `down` is not needed again, and is spoilt."""
    size = rows * width
    if queues == 1:
        better, other = out[: size - 1], down[: size - 1]
        np.add(other, down[width : width + size - 1], better)
        np.add(across[: size - 1], across[1:size], other)
        np.maximum(better, other, out=better)
        return
    by_oldest = out[: queues * size].reshape(-1, 2, size)
    for oldest, (later, shift, plane) in enumerate(
        [(across, 1, size), (down, width, size + width)]
    ):
        end = queues * plane
        np.add(later[: end - shift], later[shift:end], scratch[: end - shift])
        by_newest = scratch[:end].reshape(2, -1, plane)[:, :, :size]
        np.maximum(by_newest[0], by_newest[1], out=by_oldest[:, oldest])


def _buffers(count: int, size: int) -> Any:
    """Arrays that each start on a cache line of eight floats, which saves a fifth of the time."""
    size += -size % 8
    flat = np.zeros(count * size + 8)
    return flat[-flat.ctypes.data % 64 // 8 :][: count * size].reshape(count, size)


class TwoArms:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.delay = instance, instance.arms[0].delay
        self.last, self.queues = instance.horizon - self.delay, 1 << self.delay
        self.mirrored = instance.arms[0] == instance.arms[1]

    def _bands(self) -> Iterator[tuple[range, int, int]]:
        """Each band's n, its row length, and the most rows that any of its cells has."""
        top = self.last
        while top >= 0:
            band = range(top, max(-1, top - min(WIDEST_BAND, 2 + top // 16)), -1)
            yield band, top + 2, 1 + min(self.last - band[-1], top if self.mirrored else self.last)
            top = band[-1] - 1

    def _entries(self) -> int:
        return sum(
            self.queues * len(band) * width * rows**2 // 2 for band, width, rows in self._bands()
        )

    def size(self) -> Size:
        cells = sum(len(band) * rows for band, _, rows in self._bands())
        held = max(
            8 * self.queues * width * (rows + 1) * (rows // 2 + len(band) + 3)
            for band, width, rows in self._bands()
        )
        states = Unit.SWEPT_ENTRY.in_states(self._entries()) + STATES_PER_CELL * cells
        return Size(max(states, held // BYTES_PER_STATE), held)

    def _quickest_step(self) -> Step:
        if self._entries() >= WORTH_COMPILING and find_spec("numba"):
            try:
                from banditproof.model.planners.optimum.compiled import compiled_step
            except ImportError:  # numba refuses a numpy that is newer than itself
                return numpy_step
            return compiled_step
        return numpy_step

    def value(self, step: Step | None = None) -> Rational:
        axes, step = FloatAxes(self.instance), step or self._quickest_step()
        edge: dict[int, Any] = {}
        with np.errstate(over="ignore"):  # in the padding
            for band, width, rows in self._bands():
                self._sweep(band, width, rows, edge, axes, step)
        return axes.value(edge[0].max(), ())

    def _sweep(
        self, band: range, width: int, rows: int, edge: dict[int, Any], axes: FloatAxes, step: Step
    ) -> None:
        """Sweep a band. `edge` has a cell for each m: first those across from it, then its last."""
        queues, low = self.queues, band[-1]
        spare, scratch, *held = _buffers(len(band) + 2, queues * (rows + 1) * width)
        for m in reversed(range(rows)):
            across, least = edge.pop(m, None), max(low, m) if self.mirrored else low
            for n in range(min(band[0], self.last - m), least - 1, -1):
                down = held[n - low]
                if n + m == self.last:
                    self._end(self._cell(spare, n, m, width), axes, n, m)
                else:
                    if n == m and self.mirrored:
                        mirror = self._cell(across, n + 1, m, width)[::-1].transpose(0, 2, 1)
                        self._cell(down, n, m + 1, width)[:] = mirror
                    step(spare, across, down, scratch, queues, m + 1, width)
                across = held[n - low] = spare
                spare = down
            if least == low:
                edge[m] = self._cell(across, low, m, width).flatten()

    def _cell(self, flat: Any, n: int, m: int, width: int) -> Any:
        return flat[: self.queues * (m + 1) * width].reshape(-1, m + 1, width)[:, :, : n + 1]

    def _end(self, cell: Any, axes: FloatAxes, n: int, m: int) -> None:
        """Fill a cell after the last step, when only each arm's number of pending plays matters."""
        seconds, other = np.bitwise_count(np.arange(self.queues)), len(axes.kinds) - 1
        for pending in range(self.delay + 1):
            ending = (other, m, pending), (0, n, self.delay - pending)
            cell[seconds == pending] = axes.at_the_end(ending)
