"""`VirtualClock` on terms, by the summary that the claim `prover.clock` proves of its source."""

from typing import Any

from banditproof.model.rules.arithmetic import Scalar, ite, minimum, negation
from banditproof.model.transformations.virtual_clock import VirtualClock
from banditproof.proofs.kernel import COUNT, INT, Theory, all_of
from banditproof.proofs.stand_ins.original import (
    COIN,
    Facts,
    Original,
    Stepped,
    folded,
    require,
)
from banditproof.proofs.symbolic.logic import schemas
from banditproof.proofs.trusted import INTERPRETER


class Outcome:
    """The entry at this place on the tape, counting from 0. Its value is hidden from the code."""

    def __init__(self, place: Scalar) -> None:
        self.place = place

    def __bool__(self) -> bool:
        require(False)
        return False


class Simulated:
    """A simulation that has taken `steps` steps, and has been given the first `deposits` outcomes.

    It can be taken further only once. So the original takes each step once, and tosses its coins
    as it would alone.
    """

    def __init__(self, original: Original, steps: Scalar, deposits: Scalar) -> None:
        self._original, self.steps, self.deposits = original, steps, deposits
        self.asked, self.stopped = original.count(steps), steps >= original.last
        self._is_latest = True

    def deposit(self, feedback: Outcome | None) -> "Simulated":
        if feedback is None:
            return self
        require(feedback.place == self.deposits)
        return Simulated(self._original, self.taken().steps, self.deposits + 1)

    def taken(self) -> "Simulated":
        require(self._is_latest)
        self._is_latest = False
        return self


class ClockSummary:
    def __init__(self, theory: Theory, original: Original) -> None:
        self.original, count, delay = original, original.count, original.delay
        self.policy: Any = Stepped(original, 0, COIN)
        """What the transformation is given. Only the clock may step it."""

        def is_starved(steps: Scalar, deposits: Scalar) -> Scalar:
            return count(steps - delay) > deposits

        def advance(steps: Scalar, deposits: Scalar, limit: Scalar) -> Scalar:
            return steps + ite((steps >= limit) | is_starved(steps, deposits), 0, 1)

        self._rounds = original.define(
            theory,
            "reach",
            [COUNT, INT, INT, INT],
            INT,
            empty=lambda start, *_: start,
            step=lambda this, n, start, *others: advance(this(n, start, *others), *others),
        )
        n = theory.variable("n", COUNT)
        start, deposits, limit = theory.variables("start deposits limit", INT)
        steps = self._rounds(n, start, deposits, limit)
        summary = theory.induct(
            "the clock runs until it is starved, or has taken its steps",
            on=n,
            show=schemas.clock_stops_there(
                start,
                minimum(limit, start + n),
                steps,
                negation(is_starved(steps - 1, deposits)),
                is_starved(steps, deposits),
            ),
            trusting=[INTERPRETER],
        )
        steps, last = self.reach(start, deposits, limit), original.last
        self._falls_short = theory.prove(
            "it falls short only for want of an outcome",
            given={"the limit is ahead": all_of(start >= 0, start <= limit, limit <= last)},
            show=all_of(
                start <= steps,
                steps <= limit,
                (steps == limit) | is_starved(limit - 1, deposits) & (original.total > deposits),
            ),
            using=[
                summary.at(n=folded(original.horizon)),
                *original.setting,
                *original.grows(steps - delay, limit - 1 - delay, last),
            ],
        )

    def reach(self, start: Scalar, deposits: Scalar, limit: Scalar) -> Scalar:
        return self._rounds(folded(self.original.horizon), start, deposits, limit)

    def runs(self, start: Scalar, deposits: Scalar, limit: Scalar) -> Facts:
        """What is known of where a run from `start` gets to."""
        return [self._falls_short.at(start=start, deposits=deposits, limit=limit)]

    def require_same(self, real: Any) -> None:
        """This stands in only for a plain clock on the original, in the original's setting."""
        require(type(real) is VirtualClock and real.policy is self.policy)
        require(real.setting.horizon == self.original.horizon)
        require(real.setting.delay == self.original.delay)

    def run(self, simulation: Simulated, coin: object, steps: Scalar = None) -> Simulated:
        require(coin is COIN)
        start, deposits, last = simulation.taken().steps, simulation.deposits, self.original.last
        limit = last if steps is None else minimum(start + steps, last)
        return Simulated(self.original, self.reach(start, deposits, limit), deposits)
