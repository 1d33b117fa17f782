"""The step of `two_arms.py`, compiled by numba. Only the extra `fast` can import this."""

from collections.abc import Callable
from typing import Any

from numba import njit


def _step(
    out: Any, across: Any, down: Any, scratch: Any, queues: int, rows: int, width: int
) -> None:
    size, half = rows * width, queues // 2
    for queue in range(queues):
        if queues == 1:
            first, second, first_shift, second_shift = across, down, 1, width
        else:
            later, shift, plane = (down, width, size + width) if queue % 2 else (across, 1, size)
            first, second = later[queue // 2 * plane :], later[(half + queue // 2) * plane :]
            first_shift = second_shift = shift
        # With a view for each shift, no index can be negative, and the loop is vectorised.
        into, first_on, second_on = out[queue * size :], first[first_shift:], second[second_shift:]
        for i in range(size - 1):
            one, other = first[i] + first_on[i], second[i] + second_on[i]
            into[i] = one if one > other else other


def _compile(function: Callable[..., None]) -> Any:
    signature = f"void({'float64[::1], ' * 4}int64, int64, int64)"
    try:
        return njit(signature, cache=True)(function)
    except (RuntimeError, OSError):  # no folder for the cache can be written
        return njit(signature)(function)


compiled_step: Callable[..., None] = _compile(_step)
