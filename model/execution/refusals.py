"""Refuse work that is past a limit: soon, with its size, a limit that would do, and advice."""

from collections.abc import Callable
from enum import IntEnum
from itertools import pairwise
from math import log, log10
from typing import NamedTuple

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market, Offer
from banditproof.model.errors import LimitError

COUNTLESS = 10**100
"""Counts stop here."""

LARGEST_MACHINE = 10**13
"""In bytes."""

TRIAL, TRIAL_OVERHEAD = 500_000, 12
"""A trial's arm states, of which each joint state costs so many beyond its own."""

DOUBT = 5
"""A projection may be too high, so work is refused only if that is this many times the limit."""

OVERRUN = 20
"""Work that was let run on an estimate is stopped all the same at this many times the limit."""


class Unit(IntEnum):
    """What a method on arrays counts, by how many of them take as long as one arm state."""

    EXACT_ENTRY = 20
    FLOAT_ENTRY = 120
    """These two are the entries of a tensor."""
    SWEPT_ENTRY = 10_000
    """The same in the sweep over two arms, which keeps them in the processor's cache."""
    UPDATE = 100
    """Of one belief in a lattice."""

    def in_states(self, count: int) -> int:
        return -(-count // self)


class Size(NamedTuple):
    """The size of some work, which each planner states in this form before it starts."""

    states: int
    """Its time, in the arm states that a limit counts."""
    held: int
    """Roughly, the bytes that the work holds at once."""

    @classmethod
    def of_pass(cls, states: int, horizon: int) -> "Size":
        """A forward pass holds two layers, and the last are the widest."""
        return cls(states, 400 * states // horizon)

    def require(self, work: str, limit: int, advice: str) -> None:
        """Refuse the work if it is past the limit."""
        if self.states > limit:
            raise refusal(work, self, limit, advice)

    @property
    def enough(self) -> int | None:
        """A round limit that allows the work, unless no machine could do it."""
        is_possible = self.held <= LARGEST_MACHINE and self.states < 10**15
        return _rounded_up(self.states) if is_possible else None


class SizeError(LimitError):
    """A refusal that knows the size of the work."""

    work: str
    advice: str
    size: Size
    in_floats: Size | None = None
    """The size of the same work by a method for floats alone, if there is one."""

    def beside(self, in_floats: Size | None, limit: int) -> "SizeError":
        """Advise floating point, if that is within the limit."""
        self.in_floats = in_floats
        if in_floats and in_floats.states <= limit:
            self.args = (f"{self}. With --float it is within the limit",)
        return self


def refusal(work: str, size: Size, limit: int, advice: str) -> SizeError:
    """The error that gives the size of the work, a limit that would be enough, and the advice."""
    if size.states >= COUNTLESS:
        amount = "over 10^100"
    elif size.states >= 10**15:
        amount = f"about 10^{log10(size.states):.0f}"
    else:
        amount = f"about {_rounded_up(size.states):,}"
    if size.enough is None:
        remedy = "No machine is large enough for that, whatever the limit"
    elif gigabytes := _rounded_up(size.held // 10**9):
        remedy = f"--limit {size.enough} would be enough, with about {gigabytes:,} GB"
    else:
        remedy = f"--limit {size.enough} would be enough"
    error = SizeError(
        f"{work} is past the limit of {limit:,} arm states: it needs {amount}. {remedy}. {advice}"
    )
    error.work, error.advice, error.size = work, advice, size
    return error


def _rounded_up(number: int) -> int:
    """To two digits."""
    unit: int = 10 ** max(0, len(str(number)) - 2)
    return -(-number // unit) * unit


def size_of(build: Callable[..., object], instance: Instance | Market) -> Size:
    """What a planner needs, for one that counts before it starts."""
    try:
        build(instance, limit=0)
    except SizeError as error:
        return error.size
    return Size(0, 0)


def ways_to_shrink(instance: Instance | Market, *, joint: bool, delays: bool = True) -> str:
    """Work on joint states grows with all the arms, and other work only with the distinct ones."""
    ways = ["fewer arrivals" if isinstance(instance.arms[0], Offer) else "a shorter horizon"]
    if delays and any(arm.delay for arm in instance.arms):
        ways.append("shorter delays")
    if len(instance.arms) > 2 if joint else len(set(instance.arms)) > 1:
        ways.append("fewer arms" if joint else "fewer distinct arms")
    return "Try " + " or ".join(filter(None, [", ".join(ways[:-1]), ways[-1]]))


def extrapolated(earlier: tuple[int, int], later: tuple[int, int], to: int) -> int:
    """The count at `to` of the power law that passes through two pairs (place, count)."""
    (start, first), (end, last) = earlier, later
    if to <= end or not last:
        return last
    power = log(last / first) / log(end / start) if 0 < start < end and first else 1
    digits = log10(last) + max(0, power) * (log10(to) - log10(end))
    return COUNTLESS if digits >= log10(COUNTLESS) else round(10**digits)


def summed(term: Callable[[int], int], last: int, samples: int) -> int:
    """The sum of the terms from 1 to `last`. Past `samples` terms, it is estimated."""
    ends = [last * k // min(last, samples) for k in range(min(last, samples) + 1)]
    return sum((end - start) * term((start + end + 1) // 2) for start, end in pairwise(ends))


class Meter:
    """Measures the `Size` of a forward pass as it runs, where that cannot be known beforehand.

    The pass always gets a trial of about a second. If it ends within that, its size is known.
    Otherwise its growth is projected to the horizon, and it is refused there and then, or let run.
    """

    def __init__(self, work: str, instance: Instance | Market, limit: int, advice: str) -> None:
        self._work, self._limit, self._advice = work, limit, advice
        self._horizon, self._width = instance.horizon, len(instance.arms)
        self._totals, self._allowed = [0], TRIAL // (self._width + TRIAL_OVERHEAD)
        self._visited, self._on_trial = 0, True
        if self._horizon > max(self._allowed, limit // self._width):  # only its size is in question
            self._allowed //= 10

    def visit(self, step: int, states: int = 1) -> None:
        """Count joint states. Steps come in order."""
        while step > len(self._totals):
            self._totals.append(self._visited)
        self._visited += states
        if self._visited > self._allowed:
            projected = self._width * self._projected()
            least = max(self._width * max(self._visited, self._horizon), projected // DOUBT)
            if least > self._limit:
                raise self._refusal(projected)
            self._allowed, self._on_trial = OVERRUN * self._limit // self._width, False

    def finish(self) -> None:
        if self._on_trial and self._width * self._visited > self._limit:
            raise self._refusal(self._width * self._visited)

    def _projected(self) -> int:
        done = len(self._totals) - 1
        earlier = done * 3 // 4
        steps = (earlier, self._totals[earlier]), (done, self._totals[done])
        steady = self._visited * self._horizon // (done + 1)
        return max(extrapolated(*steps, self._horizon), steady, self._horizon)

    def _refusal(self, states: int) -> SizeError:
        return refusal(self._work, Size.of_pass(states, self._horizon), self._limit, self._advice)
