"""What the samples show of the integers in a state: their sizes and their residues."""

from collections.abc import Iterator, Sequence
from math import gcd

from banditproof.proofs.symbolic.inference.worlds import Moment, broken_at, spread_out
from banditproof.proofs.symbolic.logic.terms import Formula, Term, apply, quotient, term
from banditproof.proofs.symbolic.logic.vocabulary import STEPS
from banditproof.proofs.symbolic.system.edges import Location

FEWEST_VALUES = 5
"""Fewer values may share a residue by chance."""
FEWEST_DELAYS = 3
LARGEST_CONSTANT = 2
"""In a bound of the pool. A larger one is offered as a counter's limit, or as a feature."""


def counters(location: Location) -> list[Term]:
    """The code's own integers, and the lengths of its queues."""
    own = (name for name in location.variables if name.startswith(("state", "loop")))
    return [apply(name) for name in own if not name.endswith((".item", ".steps", " front"))]


def is_bounded(number: Term, moments: Sequence[Moment], longest: int) -> bool:
    """Whether it moves hardly further in whole runs than in the first third of the longest.

    A rest that counts down is bounded, and a count of days is not.
    """
    first: dict[int, int] = {}
    early, late, is_within_the_delay = 0, 0, True
    for moment in spread_out(moments):
        drift = abs(moment[number] - first.setdefault(id(moment.world), moment[number]))
        late = max(late, drift)
        if 3 * moment[STEPS] <= longest:
            early = max(early, drift)
        is_within_the_delay &= drift <= 2 * moment.world.delay + 2
    return is_within_the_delay or 2 * late <= 3 * early


def limits(location: Location, moments: Sequence[Moment]) -> Iterator[Formula]:
    """A counter's least and greatest values, if runs with different delays get no further."""
    for counter in counters(location) if moments else ():
        for number in counter, -counter:
            most = max(moment[number] for moment in moments)
            delays = {moment.world.delay for moment in moments if moment[number] == most}
            if abs(most) > LARGEST_CONSTANT and len(delays) >= FEWEST_DELAYS:
                yield number <= most


def remainder(number: Term, modulus: int) -> Term:
    return number - modulus * quotient(number, term(modulus))


def congruences(
    location: Location, counts: Sequence[Term], moments: Sequence[Moment]
) -> Iterator[Formula]:
    """For each counter, a residue that it keeps, alone or beside one of these counts.

    A stock that is bought four at a time gives `stock % 4 == 0`.
    """
    some = spread_out(moments)
    for counter in counters(location):
        if len({moment[counter] for moment in some}) < 2:
            continue
        for number in counter, *(counter + sign * each for each in counts for sign in (-1, 1)):
            least, *others = sorted({moment[number] for moment in some})
            if not others:
                break
            modulus = gcd(*(value - least for value in others))
            if modulus > 1 and len(others) + 1 >= FEWEST_VALUES:
                clause = remainder(number, modulus).equals(least % modulus)
                if broken_at(clause, moments) is None:
                    yield clause
                    break
