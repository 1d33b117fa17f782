"""Every limit on how hard a check looks.

*Work* is counted in calls into the user's code and steps of an evaluator, and not in seconds, so
that a verdict does not depend on the machine. A budget that is marked "each" is given again for
each choice of a contract's parameters.
"""

import time
from collections.abc import Callable

from banditproof.verify.sandbox.watch import Watch

# One trial

ONE_RUN_WORK, EXPECTATION_WORK = 30_000, 16_000
"""For a single run, and for an exact evaluation. Both also get a little for each step."""
SHORT_RUN = 24
"""Runs up to this long get the costlier of the two tests for purity."""
TELLING_RUN_STEPS = 20_000
"""For finding a run of a counterexample that is worth showing."""

# Every policy

DEFAULT_HORIZON, LONGEST_HORIZON, LONGEST_SHAPED_HORIZON = 10, 64, 20
"""With `takes`, each of the 2^T runs is tested for the shape. More arms get no more runs."""
ENUMERATION_WORK = 800_000
"""For a default enumeration (each). Several arms get half, as their steps cost twice as much."""
MORE_OUTCOMES_HORIZON, MORE_OUTCOMES_DELAY, MORE_OUTCOMES_WORK = 4, 2, 40_000
ENUMERATION_SHARE = 3 / 4
"""Of the time that is left, so that the later parts may still refute code that is very slow."""
STEPS_TAKEN_TWICE = 2_000
"""In each setting, the steps that are all taken twice."""
KEPT_SETTINGS = 12
"""The first settings are tried again with plain states, so they are never taken from a shard."""
PLAIN_STATES_WORK = 20_000

# Every prior

MOST_LISTED_POLICIES, LISTED_HORIZON, LISTED_DELAY = 500, 3, 2
"""Settings this small have their deterministic policies tried one by one."""
MOST_ARM_BUDGETS, HIGHEST_DEGREE = 12, 120
"""The budgets of an arm that are tried, and the largest polynomial whose sign is decided."""
MOST_GRID_POINTS = 130
"""The combinations of the rates of several arms that are tried."""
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


# Proofs

QUESTIONS_IN_A_CHECK = 600
"""To the solver, in search of an invariant. `prove` is limited by its time alone."""
PROVING_SECONDS, SEARCH_SECONDS = 120.0, 25.0
"""What `prove` has in all, and keeps back for the search that follows a failed proof."""
OBLIGATION_EFFORT, SECOND_EFFORT = 100_000_000, 2_000_000
"""Z3's own count of steps for one obligation, and cvc5's."""
LARGEST_SUGGESTION, SUGGESTION_WORK = 150_000, 600_000
"""The largest horizon or delay of a solver's lead that is run, and the work on all of them."""

# Shrinking

SHRINKING_WORK = 500_000
SMALL_HORIZON = 12
"""Up to here a candidate is judged under every prior."""
LARGEST_TREE = 60
"""Beyond this many steps a policy is shrunk only as a script, which is far cheaper."""
HURRY, MOST_HANGS = 0.15, 8
"""While an endless loop is shrunk: the seconds for a call, and how often it is waited for."""
REPLAY_SECONDS = 10.0
"""The least time that the replay of a shrunk case has, however late it begins."""

# Best factors

WORST_TAPES = 40
"""How many are evaluated in search of a case that attains the factor."""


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
