"""What a user may choose of a check."""

from dataclasses import dataclass

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.verify.checking.budgets import FULL, WorkBudget

DEFAULT_HORIZON, LONGEST_HORIZON = 10, 64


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
    work: WorkBudget = FULL

    def __post_init__(self) -> None:
        exact.whole(self.seed, "seed")
        if exact.whole(self.delay, "delay") > LONGEST_HORIZON:
            raise LimitError(f"the delay to exhaust is past the limit of {LONGEST_HORIZON}")
        if self.horizon is not None and exact.whole(self.horizon, "horizon", 1) > LONGEST_HORIZON:
            raise LimitError(
                f"the horizon to exhaust is past the limit of {LONGEST_HORIZON}. Every check also "
                "tries single runs of up to 100,000 steps, and `prove` covers every horizon"
            )
        if not isinstance(self.work, WorkBudget):
            raise InputError(f"work must be a WorkBudget, not {self.work!r}")
        for name in "timeout", "max_seconds":
            if not (isinstance(seconds := getattr(self, name), int | float) and seconds > 0):
                raise InputError(f"{name} must be a positive number of seconds, not {seconds!r}")
