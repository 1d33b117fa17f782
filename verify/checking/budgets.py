"""How hard a check looks: a budget of work, and a clock for code so slow that it never ends."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.sandbox.watch import Watch

StageName: TypeAlias = Literal[
    "every policy",
    "patterns",
    "odd outcomes",
    "sweep",
    "generated",
    "solver",
    "sizes",
    "long patterns",
    "long runs",
]
STAGES: tuple[StageName, ...] = get_args(StageName)
"""Cheap stages, and those whose counterexamples are small, come first."""


@dataclass(frozen=True, kw_only=True)
class WorkBudget:
    """The stages of a check, and the work that each may do.

    A unit of work is one call into the user's code, or one step of an evaluator. It is not a
    time, so a verdict does not depend on the machine.
    """

    stages: tuple[StageName, ...] = STAGES
    enumeration: int = 800_000
    """For "every policy" when no horizon is asked for, with each choice of parameters."""
    plain_settings: int = 12
    """How many of the first settings are tried again with plain values for the input's states."""
    shaped_horizon: int = 20
    """With `takes`, each of the 2^T runs of a setting is tested for the shape, up to this T."""
    short_runs: int = 400_000
    """For the guarded runs of one stage, with each choice of parameters."""
    long_runs: int = 270_000
    """For unguarded runs. Each stage has its own share of this."""
    drawn: int = 80
    """How many small policies are drawn at random, and how many runs."""
    probes: int = 360_000
    """For probing the result's numbers at every horizon. The delays get a ninth as much."""
    leads: int = 2_000_000
    """For judging the leads of one stage, with each choice of parameters."""
    questions: int = 600
    """To the solver, in search of an invariant. `prove` is limited by its time alone."""
    shrinking: int = 500_000
    """For making a counterexample smaller."""

    def __post_init__(self) -> None:
        for name in self.stages:
            if name not in STAGES:
                raise InputError(f"a check has no stage {name!r}: {suggestion(name, STAGES)}")


FULL = WorkBudget()
"""What a check has unless it is given another budget."""


class Clock:
    """Stages end when their work is spent. The clock is for code so slow that it never is.

    Once it has rung, what the search covers depends on the machine, and so it cannot pass.
    """

    def __init__(self, watch: Watch, seconds: float) -> None:
        self._watch, self._end = watch, time.monotonic() + seconds
        self.rang = False

    @property
    def left(self) -> float:
        return self._end - time.monotonic()

    def leave(self, seconds: float) -> None:
        """At least so long for what follows, however late it is."""
        self._end = max(self._end, time.monotonic() + seconds)

    def allowance(self, work: int | None, share: float = 1) -> Callable[[], bool]:
        """A test for whether this much work, or this share of the time left, have gone by."""
        last = None if work is None else self._watch.work + work
        spare = (1 - share) * max(0, self.left)

        def spent() -> bool:
            if last is not None and self._watch.work > last:
                return True
            is_late = self.left < spare
            self.rang |= is_late
            return is_late

        return spent
