"""Bound the result's steps by a potential, which a linear program fits to the sampled steps.

A potential U is a sum, with coefficients for each location, that is not negative at the start and
rises by at least 1 in each step while plays are owed. Then `result.steps <= U`. A wrapper that
rests for 2 steps after each play has U = original.steps + 2 * result.plays - rest. The program is
solved in floats, which is harmless, since the clause is only a guess for Z3 to check.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import inf, lcm
from typing import NamedTuple, TypeAlias

from banditproof.proofs.symbolic.inference.counters import counters, is_bounded, remainder
from banditproof.proofs.symbolic.inference.features import guards, nodes_of, parts_in_scope
from banditproof.proofs.symbolic.inference.samples import Samples, Transition
from banditproof.proofs.symbolic.inference.worlds import Moment, broken_at, spread_out
from banditproof.proofs.symbolic.logic.terms import (
    Formula,
    Node,
    Term,
    apply,
    atoms,
    greatest,
    least,
    substitution,
    term,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    FRONT,
    HORIZON,
    IDLE,
    STEPS,
    added,
    indicator,
    is_fixed,
    variables,
)
from banditproof.proofs.symbolic.system.edges import Location, Setup
from banditproof.proofs.symbolic.system.extraction import System

MOST_TRANSITIONS, FEWEST_OF_AN_EDGE = 3_000, 40
MOMENTS_AVERAGED = 100
COST_IN_A_ROUGH_FIT, COST_IN_A_CLOSE_FIT = 20.0, 0.05
"""That of a coefficient of 1, beside the mean of U. It keeps out terms that fit by chance."""
LARGEST_DENOMINATOR = 60
MOST_VALUES = 12
"""A counter with no more values than this may have a coefficient for each."""

Terms: TypeAlias = Mapping[Location, Sequence[Term]]
Row: TypeAlias = tuple[tuple[int, int], ...]
"""The columns that are not 0, with their entries."""


class Owing(NamedTuple):
    """A location at which a run that ended could be short of plays."""

    setup: Setup
    is_paid: Formula
    moments: Sequence[Moment]
    """Those at which it would be."""


class Potential(NamedTuple):
    """U at each location, times a common denominator."""

    sums: Mapping[Location, Term]
    denominator: int


def potentials(
    system: System, samples: Samples, bounds: Callable[[Location], Formula]
) -> dict[Location, list[Formula]]:
    """Clauses for each location that owes plays. `bounds` is what a run must meet to end there."""
    owing = dict(_owing(system, samples, bounds))
    clauses: dict[Location, list[Formula]] = {}
    if any(m[STEPS] > m[_clock(at)] for at in owing for m in owing[at].moments):
        for potential in _fits(system, list(_transitions(samples, owing)), owing):
            for at, total in potential.sums.items():
                clause = potential.denominator * STEPS <= total
                if broken_at(clause, samples.moments[at]):
                    clause = owing[at].is_paid | clause
                clauses[at] = list(dict.fromkeys([*clauses.get(at, ()), clause]))
    return clauses


def _fits(
    system: System, transitions: Sequence[Transition], owing: Mapping[Location, Owing]
) -> Iterator[Potential]:
    """A rough potential if the horizon has room for one, and then a close one.

    The fewer its terms, the less likely a potential is to hold of the samples alone.
    """
    longest = max(moment[STEPS] for each in owing.values() for moment in each.moments)
    plain, finer = dict[Location, list[Term]](), dict[Location, list[Term]]()
    for at, (setup, _, moments) in owing.items():
        own = parts_in_scope(at, nodes_of(system.edges(at)))
        small = list(_small_terms(at, setup, own, moments, longest))
        plain[at] = _distinct(_terms(at, setup, small), moments)
        finer[at] = _distinct([*plain[at], *_indicators(small, moments)], moments)
    rough = _fitted(plain, transitions, owing, COST_IN_A_ROUGH_FIT)
    if rough is not None and _is_in_time(rough, owing):
        yield rough
    close = _fitted(plain, transitions, owing, COST_IN_A_CLOSE_FIT)
    if finer != plain and (close is None or not _is_in_time(close, owing)):
        close = _fitted(finer, transitions, owing, COST_IN_A_CLOSE_FIT) or close
    if close is not None:
        yield close


def _clock(location: Location) -> Term:
    return apply(f"{location.root} front") if location.loop else FRONT


def _owing(
    system: System, samples: Samples, bounds: Callable[[Location], Formula]
) -> Iterator[tuple[Location, Owing]]:
    for at, moments in samples.moments.items():
        if (step := at.origin if at.loop else at) is not None:
            is_paid = bounds(step)
            if short := [moment for moment in moments if not moment[is_paid]]:
                yield at, Owing(system.setups[step.script], is_paid, short)


def _transitions(samples: Samples, owing: Mapping[Location, Owing]) -> Iterator[Transition]:
    """Those after which plays are owed. Each edge has an equal share, so rare ones all count."""
    share = max(MOST_TRANSITIONS // len(samples.transitions), FEWEST_OF_AN_EDGE)
    for edge, taken in samples.transitions.items():
        if edge.target is not None and edge.target in owing:
            kept = [each for each in taken if not each.after[owing[edge.target].is_paid]]
            yield from spread_out(kept, share)


def _counts(location: Location, setup: Setup) -> list[Term]:
    runs, clock = setup.runs, _clock(location)
    return [clock, *map(added, (runs.made(STEPS), runs.landed(STEPS), runs.asked(clock)))]


def _small_terms(
    location: Location, setup: Setup, own: Sequence[Node], moments: Sequence[Moment], longest: int
) -> Iterator[Term]:
    """Counters, remainders, and the distance to each guard, as far as these are bounded.

    One that grows with time would give the potential `result.steps`, which is true and useless.
    """
    for counter in counters(location):
        forms = counter, *(counter - count for count in (*_counts(location, setup), STEPS))
        bounded = [each for each in forms if is_bounded(each, moments, longest)]
        if bounded:
            yield min(bounded, key=lambda each: len({m[each] for m in spread_out(moments)}))
    for atom in atoms(*own):
        if atom.op == "div" and not is_fixed(atom):
            top, modulus = atom.args[0], atom.args[1].constant
            yield from (remainder(each, modulus) for each in (top - top.constant, top))
    for guard in guards(own):
        if guard.op == ">=" and "horizon" not in variables(guard):
            for gap in guard.args[0] + 1, -guard.args[0]:
                if is_bounded(distance := greatest(gap, 0), moments, longest):
                    yield distance


def _terms(location: Location, setup: Setup, small: Sequence[Term]) -> list[Term]:
    terms = [term(1), *_counts(location, setup), *small]
    if "delay" not in variables(setup.horizon):
        return terms
    return [*terms, greatest(DELAY - IDLE, 0), *(DELAY * each for each in terms)]


def _indicators(small: Sequence[Term], moments: Sequence[Moment]) -> Iterator[Term]:
    for each in small:
        values = sorted({moment[each] for moment in moments})
        if len(values) <= MOST_VALUES:
            yield from (indicator(each.equals(value)) for value in values[1:])


def _distinct(terms: Sequence[Term], moments: Sequence[Moment]) -> list[Term]:
    """The first of those that have the same values."""
    columns: dict[tuple[int, ...], Term] = {}
    for each in terms:
        columns.setdefault(tuple(moment[each] for moment in spread_out(moments)), each)
    return [each for values, each in columns.items() if any(values)]


def _fitted(
    terms: Terms, transitions: Sequence[Transition], owing: Mapping[Location, Owing], cost: float
) -> Potential | None:
    """The potential with the least mean, if it has plain fractions for coefficients."""
    starts = dict(zip(terms, accumulate(map(len, terms.values()), initial=0), strict=False))

    def values(at: Location | None, moment: Moment) -> dict[int, int]:
        if at is None or at not in terms:
            return {}
        return {column: moment[each] for column, each in enumerate(terms[at], starts[at])}

    rows: set[tuple[Row, int]] = set()
    for source, before, target, after in transitions:
        rise = values(target, after)
        for column, value in values(source, before).items():
            rise[column] = rise.get(column, 0) - value
        rows.add((_row(rise), after[STEPS] - before[STEPS]))
    means = [0.0] * sum(map(len, terms.values()))
    for at, each in owing.items():
        some = spread_out(each.moments, MOMENTS_AVERAGED)
        for moment in some:
            rows.add((_row(entries := values(at, moment)), moment[STEPS]))
            for column, value in entries.items():
                means[column] += value / len(some)
    if (point := _minimum(means, cost, sorted(rows))) is None:
        return None
    rounded = [Fraction(each).limit_denominator(LARGEST_DENOMINATOR) for each in point]
    scale = lcm(*(each.denominator for each in rounded))
    whole = [int(each * scale) for each in rounded]
    if scale > LARGEST_DENOMINATOR or any(
        sum(whole[column] * entry for column, entry in row) < scale * low for row, low in rows
    ):
        return None
    sums = {at: added(whole[k] * t for k, t in enumerate(terms[at], starts[at])) for at in terms}
    return Potential(sums, scale)


def _row(entries: Mapping[int, int]) -> Row:
    return tuple((column, entry) for column, entry in entries.items() if entry)


def _minimum(
    means: Sequence[float], cost: float, rows: Sequence[tuple[Row, int]]
) -> list[float] | None:
    """Where each row is at least its number. A coefficient is the difference of two columns."""
    from banditproof.model.lp import highs  # most proofs need no LP solver

    width, signs = 2 * len(means), (1, -1)
    program = highs.FloatProgram(
        maximize=False,
        constant=0.0,
        cost=[sign * mean + cost for mean in means for sign in signs],
        lower=[0.0] * width,
        upper=[inf] * width,
        row_lower=[low for _, low in rows],
        row_upper=[inf] * len(rows),
        starts=list(accumulate((2 * len(row) for row, _ in rows), initial=0)),
        columns=[2 * column + k for row, _ in rows for column, _ in row for k in (0, 1)],
        entries=[sign * entry for row, _ in rows for _, entry in row for sign in signs],
    )
    if (solver := highs.load(program, {"solver": "simplex", "presolve": "off"})) is None:
        return None
    highs.run(solver)
    if solver.modelStatusToString(solver.getModelStatus()) != "Optimal":
        return None
    point = solver.getSolution().col_value
    return [up - down for up, down in zip(point[::2], point[1::2], strict=True)]


def _is_in_time(potential: Potential, owing: Mapping[Location, Owing]) -> bool:
    """Whether U would be below the result's horizon, were the original's next step its last."""
    for at, (setup, _, moments) in owing.items():
        deadline = substitution({"horizon": least(HORIZON, _clock(at) + 1)})(setup.horizon)
        if broken_at(potential.sums[at] < potential.denominator * deadline, spread_out(moments)):
            return False
    return True
