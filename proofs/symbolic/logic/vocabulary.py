"""The names for one pair of runs: the original's and the result's, on the same tape.

With the tape and its own coins fixed, the original is just a count of plays by each step, and the
step at which it stops. So a statement about all such counts is about every policy and every prior.
"""

from banditproof.proofs.symbolic.logic.terms import (
    BUILT_IN,
    Formula,
    Node,
    Term,
    apply,
    atoms,
    ite,
    least,
    term,
)

HORIZON, DELAY = apply("horizon"), apply("delay")

END = apply("end")
"""The step at which the original answers STOP. That is T + 1 at the latest."""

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


def _count(who: str, step: Term) -> Term:
    return term(0) if step.value is not None and step.value <= 0 else apply(who, step)


def asked(step: Term) -> Term:
    """The original's plays up to and including this step."""
    return _count("original", step)


def made(step: Term) -> Term:
    """The result's."""
    return _count("result", step)


TOTAL = asked(END - 1)
"""All the plays of the original, including those after the result has stopped."""


def played_at(place: Term) -> Term:
    """The step of the original's play that reads this place on the tape."""
    return apply("played_at", place)


def seen_by(step: Term) -> Term:
    """The last step whose play has an outcome that is usable at this one."""
    return step - DELAY - 1


def outcome(place: Term) -> Term:
    """The tape's entry, counting from 0, as a multiple of 1/`UNIT`."""
    return apply("outcome", place)


def reach(start: Term, deposits: Term, limit: Term) -> Term:
    """Where a virtual clock gets to from `start`: the limit, or the first step that is starved."""
    return apply("reach", start, deposits, limit)


def is_starved(step: Term, deposits: Term) -> Formula:
    """Whether the original, after this many steps, is owed an outcome beyond those deposited."""
    return asked(seen_by(step + 1)) > deposits


def last_step(horizon: Term) -> Term:
    """The step after which a virtual clock with this horizon counts as stopped."""
    return least(END, horizon)


def variables(node: Node) -> set[str]:
    """The names of the variables and queues in it. A `count` could hide some, so it is one."""
    return {each.op for each in atoms(node)} - _FUNCTIONS


_FUNCTIONS = {*BUILT_IN, *COUNTS, "outcome", "played_at", "reach", "quotient", "power", "bits"}


def is_fixed(node: Node) -> bool:
    return all(each.op in {*FIXED, *BUILT_IN, "quotient", "power", "bits"} for each in atoms(node))


def indicator(condition: Formula) -> Term:
    return ite(condition, 1, 0)
