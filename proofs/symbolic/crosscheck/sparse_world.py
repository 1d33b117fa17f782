"""A pair of runs that is known only at a few steps, which may be very far apart."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from banditproof.proofs.symbolic.inference.worlds import World

LARGEST = 200_000
"""The longest tuple, run of a clock or exponent that an edge is run with."""


class TooLargeError(Exception):
    """A case has a number that would take too long to compute."""


class Course:
    """A run with the given plays of each arm by some steps. Between two, its plays come first."""

    def __init__(self, points: Mapping[int, tuple[int, ...]], arms: int) -> None:
        self._arms, self._stretches = arms, list[tuple[int, int, int]]()
        later = sorted(point for point in points.items() if point[0] > 0)
        for (step, before), (_, after) in pairwise([(0, (0,) * arms), *later]):
            for arm in range(arms):
                self._stretches.append((step, step := step + after[arm] - before[arm], arm))

    def count(self, step: int, arm: int | None = None) -> int:
        """The plays of this arm, or of all, up to and including this step."""
        own = (each for each in self._stretches if arm in (None, each[2]))
        return sum(max(min(step, last) - before, 0) for before, last, _ in own)

    def plays(self, after: int, until: int) -> Iterator[tuple[int, int]]:
        """The step and the arm of each play after one step, up to and including another."""
        for before, last, arm in self._stretches:
            yield from ((step + 1, arm) for step in range(max(before, after), min(last, until)))

    def arm_at(self, step: int) -> int | None:
        return next((arm for _, arm in self.plays(step - 1, step)), None)


@dataclass
class SparseWorld(World):
    """`tape` fills the places that `entries` leaves open."""

    courses: dict[str, Course] = field(default_factory=dict)
    entries: dict[int, int] = field(default_factory=dict)

    def count(self, who: str, step: int, arm: int | None = None) -> int:
        return self.courses[who].count(step, arm)

    def outcome(self, place: int) -> int:
        return self.entries.get(place, super().outcome(place))

    def power(self, exponent: int) -> int:
        if exponent > LARGEST:
            raise TooLargeError
        return 1 << max(exponent, 0)

    def reach(self, start: int, limit: int, delay: int, *deposits: int) -> int:
        def is_starved(more: int) -> bool:
            owed = (self.count("original", start + more - delay, arm) for arm in arms)
            return any(map(int.__gt__, owed, deposits))

        arms = range(len(deposits))
        return start + bisect_left(range(min(limit - start, LARGEST + 1)), True, key=is_starved)
