"""How hard a check looks, and the account that each part of it keeps."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.verify.sandbox.watch import Watch

DEFAULT_HORIZON = 10
LONGEST_HORIZON = 64
LONGEST_SHAPED_HORIZON = 20


@dataclass(frozen=True)
class Options:
    seed: int = 0
    horizon: int | None = None
    """Exhaust up to here, however much work that is. By default, up to 10 as work allows."""
    delay: int = 2
    timeout: float = 3.0
    """The seconds that one call into the user's code may take."""
    max_seconds: float = 180.0
    tightest: bool = False

    def __post_init__(self) -> None:
        exact.whole(self.seed, "seed")
        if exact.whole(self.delay, "delay") > LONGEST_HORIZON:
            raise LimitError(f"the delay to exhaust is past the limit of {LONGEST_HORIZON}")
        if self.horizon is not None and exact.whole(self.horizon, "horizon", 1) > LONGEST_HORIZON:
            raise LimitError(f"the horizon to exhaust is past the limit of {LONGEST_HORIZON}")
        for name in "timeout", "max_seconds":
            if not (isinstance(seconds := getattr(self, name), int | float) and seconds > 0):
                raise InputError(f"{name} must be a positive number of seconds, not {seconds!r}")


class Clock:
    """Parts end when their work is spent. The clock is for code so slow that it never is."""

    def __init__(self, watch: Watch, seconds: float) -> None:
        self._watch, self._end = watch, time.monotonic() + seconds
        self.rang = False

    def allowance(self, work: int | None) -> Callable[[], bool]:
        """A test for whether this much work, or half of the time left, have gone by."""
        last = None if work is None else self._watch.work + work
        deadline = (time.monotonic() + self._end) / 2

        def spent() -> bool:
            if time.monotonic() > deadline:
                self.rang = True
                return True
            return last is not None and self._watch.work > last

        return spent


@dataclass
class Part:
    name: str
    scope: str = ""
    cases: int = 0
    """The cases that met the premises."""
    outside: int = 0
    changed: int = 0
    leads: int = 0
    """Runs that fail on their tape. Each is cleared, too large, or left for want of time."""
    cleared: int = 0
    too_large: int = 0

    def count(self, changed: bool | None) -> None:
        self.outside += changed is None
        self.cases += changed is not None
        self.changed += bool(changed)

    def counts(self) -> dict[str, int]:
        return {key: value for key, value in asdict(self).items() if isinstance(value, int)}

    def add(self, counts: dict[str, int]) -> None:
        for key, count in counts.items():
            setattr(self, key, getattr(self, key) + count)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        words = f"  {self.name:<15}{self.scope}\n{'':<17}"
        words += f"{self.cases:,} cases met the premises, {self.changed:,} changed"
        if self.outside:
            words += f", {self.outside:,} left out"
        if self.leads:
            words += f"\n{'':<17}{self.leads:,} leads, {self.cleared:,} cleared"
        if self.leads or self.too_large:
            words += f", {self.too_large:,} too large to evaluate"
        return words
