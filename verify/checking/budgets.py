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

SMALL_POLICIES, SMALL_POLICY_WORK = 80, 50_000

# Single runs

SWEPT_DELAY, PATTERN_LENGTH = 64, 8
LARGE_RUNS, LARGE_RUN_STEPS = 80, 80_000
LONGEST_SAMPLE, LONGEST_AUDIT = 50_000, 150
"""The longest horizon that is sampled, and the longest that is also tested for purity."""
FEW_PLAYS, WORK_ON_FEW, WORK_ON_MANY = 5, 360_000, 60_000
"""What one part may spend on expectations, for policies of few plays (each) and of many."""
PART_STEPS, SURE_WORK = 200_000, 150_000
"""For the runs of one part, and for its leads on arms that have one outcome (each). They apply with
several arms, a change of delay or a slack, where a result can be far longer than its original."""
MOST_CONSTANTS, ODD_OUTCOME_STEPS = 60, 200_000
"""The numbers in a user's code that are tried as outcomes, and the steps for all of them (each)."""
GATED_LEADS = 200
"""After so many leads that no coin explains and that were not cleared, a part's scripts are blind.
A result that reorders outcomes, however harmlessly, makes most gated scripts stop early."""
SHRUNK_LEADS, AMPLIFIED_PATTERNS = 3, 3
PREMISE_PROBES, MOST_LANDMARKS, LONGEST_SWEPT_LANDMARK = 200, 8, 5_000
"""In the search for settings that meet a premise: those tried, those kept, and those swept."""

# Deep sizes. Their work is in lines of Python, so that a costly step gets fewer runs.

DEEPEST_HORIZON, DEEPEST_DELAY = 100_000, 1_000
READING_LINES, DELAY_READING_LINES = 72_000_000, 8_000_000
"""For reading the numbers of the result at every horizon, and at every delay."""
SECOND_DELAY_LINES = 56_000_000
"""The horizons are read again at a second delay only while less than this has been spent."""
SUSPECT_LINES, DELAY_SUSPECT_LINES = 20_000_000, 8_000_000
"""For running the horizons, and the delays, at which those numbers look wrong."""
LADDER_LINES, DELAY_LADDER_LINES, PATTERN_LINES = 54_000_000, 8_000_000, 22_000_000
LEAST_SIZE_LINES, DEEP_LEAD_LINES, DEEP_LEADS = 200_000_000, 120_000_000, 2
"""For making one lead smaller, and for judging it; and the leads that one part so follows."""
WEIGHING_LINES = 400_000_000
"""For the leads that one of the earlier parts could not clear (each)."""
CAPPED_LINES = 10_000_000
"""For trying those leads again with a budget."""
LONGEST_CALL_LINES = 2_000_000
"""A size at which building the result takes more than this is left out."""
WIDEST_LAYER, ROUGH_LAYER = 300, 8
"""The most states that a long pass in expectation carries from one step to the next, and how many
it goes on with once it has had more."""
NOVEL_STATES, NOVEL_DEPTH = 3_000, 300
"""For the search of outcomes that lead the result to new states."""
LONGEST_ON_MANY_ROUTES = 6_000
"""A run of up to so many plays is spread over the arms in several ways."""
MOST_SHAPED_GATES = 3_000
"""Each gate is one more run whose shape must be tested, if the contract takes a shape."""


SMALL_HORIZON = 12
"""Up to here a candidate is judged under every prior."""
LARGEST_TREE = 60
"""Beyond this many steps a policy is shrunk only as a script, which is far cheaper."""
HURRY, MOST_HANGS = 0.15, 8
"""While an endless loop is shrunk: the seconds for a call, and how often it is waited for."""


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
