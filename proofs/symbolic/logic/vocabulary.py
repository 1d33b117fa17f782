"""The names for one pair of runs: the original's and the result's, on the same tape.

With the tape and its own coins fixed, the original is just a count of plays by each step, and the
step at which it stops. So a statement about all such counts is about every policy and every prior.
A global policy is one such count for each arm.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from banditproof.proofs.symbolic.logic.terms import (
    BUILT_IN,
    Formula,
    Node,
    Term,
    apply,
    atoms,
    ite,
    least,
    some,
    term,
)

HORIZON, DELAY = apply("horizon"), apply("delay")

END = apply("end")
"""The step at which the original answers STOP, or idles for good. That is T + 1 at the latest."""

UNIT = apply("unit")
"""A common denominator of the tape, so that outcomes can be reasoned about as integers."""

STEPS = apply("steps")
"""The steps that the result has taken."""

IDLE = apply("idle")
"""The steps since the result last played. Before any play, it counts from δ + 1."""

FRONT = apply("front")
"""The furthest step that the original has been taken to."""

LAG = apply("k")
"""A clause of an invariant that has this in it is claimed for every k ≥ 0."""

OPENING = apply("opening")
"""The blocks that the original has before it plays at every step, if its shape says so."""

FIXED = "horizon", "delay", "unit"
"""The variables that depend on no policy."""

COUNTS = "original", "result"


Counts: TypeAlias = tuple[Term, ...]
"""One number for each arm."""


def _count(who: str, step: Term, *arm: int) -> Term:
    return term(0) if step.value is not None and step.value <= 0 else apply(who, step, *arm)


def counts(who: str, step: Term, arms: int) -> Counts:
    """The plays of each arm. Where there are several, the arm is a second argument."""
    if arms == 1:
        return (_count(who, step),)
    return tuple(_count(who, step, arm) for arm in range(arms))


def added(numbers: Iterable[Term]) -> Term:
    return sum(numbers, term(0))


def asked(step: Term) -> Term:
    """The original's plays up to and including this step."""
    return _count("original", step)


def made(step: Term) -> Term:
    """The result's."""
    return _count("result", step)


TOTAL = asked(END - 1)
"""All the plays of the original, including those after the result has stopped."""


def played_at(number: Term, arms: int = 1) -> Term:
    """The step of the original's play with this number, counting from 0 over all the arms."""
    return apply("played_at", number, arms) if arms > 1 else apply("played_at", number)


def seen_by(step: Term) -> Term:
    """The last step whose play has an outcome that is usable at this one."""
    return step - DELAY - 1


def outcome(place: Term) -> Term:
    """The tape's entry, counting from 0, as a multiple of 1/`UNIT`."""
    return apply("outcome", place)


class Runs(NamedTuple):
    """What kind of policies the two are. The result's delay is always δ."""

    arms: int = 1
    delay: Term = DELAY
    """The one that the original is written for."""
    are_global: bool = False

    def asked(self, step: Term) -> Counts:
        return counts("original", step, self.arms)

    def made(self, step: Term) -> Counts:
        return counts("result", step, self.arms)

    @property
    def totals(self) -> Counts:
        return self.asked(END - 1)

    def fed(self, steps: Term) -> Counts:
        """The outcomes that the original is owed in this many steps."""
        return self.asked(steps - self.delay - 1)

    def landed(self, steps: Term) -> Counts:
        """Those that the result is given."""
        return self.made(seen_by(steps))

    def place(self, arm: int, number: Term) -> Term:
        """What an arm's play with this number reads. The arms' tapes are interleaved."""
        return number * self.arms + arm

    def lacks(self, step: Term, deposits: Sequence[Term]) -> list[Formula]:
        """Whether the original, after this many steps, is owed an arm's outcome beyond these."""
        return [owed > had for owed, had in zip(self.fed(step + 1), deposits, strict=True)]

    def is_starved(self, step: Term, deposits: Sequence[Term]) -> Formula:
        return some(self.lacks(step, deposits))

    def reach(self, start: Term, deposits: Counts, limit: Term) -> Term:
        """Where a clock gets to from `start`: the limit, or the first step that is starved."""
        return apply("reach", start, limit, self.delay, *deposits)

    def last_step(self, horizon: Term) -> Term:
        """The step after which a clock with this horizon counts as stopped."""
        return horizon if self.are_global else least(END, horizon)


def rises(before: Counts, after: Counts) -> list[Formula]:
    return [later > earlier for earlier, later in zip(before, after, strict=True)]


def variables(node: Node) -> set[str]:
    """The names of the variables and queues in it. A `count` could hide some, so it is one."""
    return {each.op for each in atoms(node)} - _FUNCTIONS


_FUNCTIONS = {*BUILT_IN, *COUNTS, "outcome", "played_at", "reach", "quotient", "power", "bits"}


def is_fixed(node: Node) -> bool:
    return all(each.op in {*FIXED, *BUILT_IN, "quotient", "power", "bits"} for each in atoms(node))


def indicator(condition: Formula) -> Term:
    return ite(condition, 1, 0)
