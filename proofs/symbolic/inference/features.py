"""What an invariant at one location might speak of, judged from the code and from samples."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from banditproof.proofs.symbolic.inference.counters import congruences, counters, is_bounded, limits
from banditproof.proofs.symbolic.inference.worlds import Moment, broken_at
from banditproof.proofs.symbolic.logic.terms import (
    Formula,
    Node,
    Term,
    apply,
    atoms,
    every,
    greatest,
    ite,
    of_monomial,
    quotient,
    substitution,
    term,
    within,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    END,
    FIXED,
    HORIZON,
    IDLE,
    LAG,
    OPENING,
    STEPS,
    Runs,
    added,
    is_fixed,
    played_at,
    seen_by,
    variables,
)
from banditproof.proofs.symbolic.python.values import ONE
from banditproof.proofs.symbolic.system.edges import Edge, Location, Setup
from banditproof.proofs.symbolic.system.shapes import BLOCK

MOST_FEATURES, MOST_PREDICATES = 34, 9
FEATURES_OF_AN_ARM, MOST_ARMS = 7, 6
"""Each further arm, up to this many, allows so many more."""
LONGEST_WINDOW = 8


class Features(NamedTuple):
    terms: list[Term]
    """The plainest come first."""
    predicates: list[Formula]
    """A clause may hold only where one or two of these do."""
    histories: list[Formula]
    """Whole clauses: about every earlier step, every item of a queue, or a residue."""
    apart: frozenset[tuple[Term, Term]] = frozenset()
    """Pairs of terms that no sum has together."""


class Surroundings(NamedTuple):
    location: Location
    setup: Setup | None
    own: Sequence[Node]
    """The conditions and new values on its own edges, and its hints."""
    everywhere: Sequence[Node]
    factors: Sequence[tuple[Term, Term]]
    moments: Sequence[Moment]
    is_lean: bool
    """Whether hints are counted on for all but the plainest clauses."""
    has_a_potential: bool
    leans_on_a_potential: bool
    """Whether it is counted on to show that a slowed original ends in time."""


def nodes_of(edges: Iterable[Edge]) -> list[Node]:
    kept = (edge for edge in edges if edge.kind != "pruned")
    return list(
        dict.fromkeys(n for edge in kept for n in (*edge.conditions, *edge.values.values()))
    )


def parts_in_scope(location: Location, nodes: Iterable[Node]) -> list[Node]:
    """All within these that a clause at the location may speak of."""
    scope = {*location.variables, *FIXED, "end"}
    return [n for n in dict.fromkeys(e for node in nodes for e in within(node)) if _fits(n, scope)]


def guards(nodes: Iterable[Node]) -> list[Formula]:
    """The comparisons by which the code tests its own state."""
    return [n for n in nodes if isinstance(n, Formula) and n.op in (">=", "=") and _is_a_guard(n)]


def features(around: Surroundings) -> Features:
    location, moments = around.location, around.moments
    own = parts_in_scope(location, around.own)
    names = sorted(location.variables, key=lambda name: not name.startswith(location.root))
    leaves = [apply(name) for name in names if not name.endswith(".item")]
    clocks = [leaf for leaf in leaves if leaf.text.endswith((".steps|", "front|"))]
    clocks = _distinct(sorted(clocks, key=lambda clock: "front" not in clock.text), moments)
    fixed = _fixed_parts(dict.fromkeys(around.everywhere))
    terms = [*leaves, DELAY, HORIZON]
    predicates = guards(own)
    histories: list[Formula] = []
    runs = around.setup.runs if around.setup else Runs()
    is_timed = False
    if (setup := around.setup) is not None:
        terms += _of_the_runs(runs, clocks, location)
        guesses = *_in_step(runs, clocks), *_of_the_queues(runs, location, clocks)
        histories = list(_that_hold(guesses, moments))
        if around.has_a_potential and runs.delay is DELAY:
            histories += _that_hold(list(_held_back(runs, clocks[0], histories, moments)), moments)
        is_timed = around.leans_on_a_potential and (
            not _is_linear(setup.horizon) or _is_paced(runs, clocks[0], histories)
        )
        if runs.are_global and not is_timed:
            histories += _that_hold(_until(runs, clocks[0], predicates), moments)
        is_in_step = _distinct([clocks[0], STEPS], moments) == [clocks[0]] and bool(
            moments and histories
        )
        if setup.reward is not None and not (is_in_step or is_timed):
            for arm in range(runs.arms):
                histories += islice(
                    _that_hold(_never_behind(setup, arm, leaves, moments), moments), 1
                )
    if around.is_lean:
        return Features(list(dict.fromkeys(terms)), [], histories)
    deadlines: list[Term] = []
    if setup is not None:
        if not is_timed or "delay" in variables(setup.horizon):
            deadlines = list(_deadlines(setup, clocks[0], moments))
        terms += [*deadlines, *_of_the_bounds(setup, around.factors, clocks[0], is_timed=is_timed)]
        histories += congruences(location, [added(runs.made(STEPS)), clocks[0]], moments)
        histories += limits(location, moments) if is_timed else ()
        if runs.arms > 1 and "delay" in variables(setup.horizon):
            histories.append(added(runs.made(STEPS - IDLE)).equals(added(runs.made(STEPS))))
        terms += [t for p in _periods(around, leaves, fixed) for t in _of_a_period(p, fixed)]
        has_ended = clocks[0] >= (HORIZON if runs.are_global else END)
        predicates += [STEPS <= 0, has_ended, added(runs.made(STEPS)) <= 0]
    terms += fixed
    terms += [_parts(each.args[0])[0] for each in guards(own)]
    terms += [
        of_monomial((a,)) for a in atoms(*own) if a.op in ("div", "quotient", "power", "bits")
    ]
    kept = [each for each in dict.fromkeys(terms) if each.value is None or abs(each.value) > 2]
    unsigned = [each for k, each in enumerate(kept) if -each not in kept[:k]]
    distinct = [
        p for k, p in enumerate(predicates) if p not in predicates[:k] and ~p not in predicates[:k]
    ]
    most = MOST_FEATURES + FEATURES_OF_AN_ARM * (min(runs.arms, MOST_ARMS) - 1)
    apart = _apart(deadlines, unsigned, location, moments)
    return Features(unsigned[:most], distinct[:MOST_PREDICATES], histories, frozenset(apart))


def _that_hold(clauses: Iterable[Formula], moments: Sequence[Moment]) -> Iterator[Formula]:
    return (clause for clause in clauses if broken_at(clause, moments) is None)


def _fits(node: Node, scope: set[str]) -> bool:
    return variables(node) <= scope and all(a.op not in ("reach", "outcome") for a in atoms(node))


def _is_a_guard(comparison: Node) -> bool:
    """Whether it tests the state, and is not just what the model knows or asks of the runs."""
    names = variables(comparison)
    is_own = any(name.startswith(("state", "loop")) for name in names)
    lagged = any(
        a.op in ("original", "result") and "delay" in variables(a) for a in atoms(comparison)
    )
    is_sign = comparison.op == ">=" and comparison.args[0].atom is not None
    is_model = is_sign and any(name.endswith((".steps", ".length")) for name in names)
    has_items = any(name.endswith(".item") for name in names)
    asks = sum(a.op == "original" for a in atoms(comparison)) > 1
    return is_own and not (lagged or is_model or has_items or asks or names & {"end", "front"})


def _distinct(terms: Sequence[Term], moments: Sequence[Moment]) -> list[Term]:
    columns = {tuple(moment[each] for moment in moments[:300]): each for each in reversed(terms)}
    return [each for each in terms if each in columns.values()]


def _parts(number: Term) -> tuple[Term, Term]:
    """What varies within a run, and what the setting fixes."""
    parts = (factor * of_monomial(monomial) for monomial, factor in number.args)
    fixed = sum((part for part in parts if is_fixed(part)), term(0))
    return number - fixed, fixed


def _fixed_parts(nodes: Collection[Node]) -> list[Term]:
    found = dict[Term, None]()
    for node in dict.fromkeys(each for whole in nodes for each in within(whole)):
        number = node.args[0] if node.op in (">=", "=") else node if node in nodes else None
        if isinstance(number, Term) and "unit" not in variables(number):
            varying, fixed = _parts(number)
            if varying.args or node is number:
                fixed = fixed - fixed.constant if abs(fixed.constant) <= 2 else fixed
                found[fixed if not fixed.args or fixed.args[-1][1] > 0 else -fixed] = None
    constants = [each for each in found if each.value is not None]
    near = {c for c in constants for d in constants if 0 < c.constant - d.constant <= 1}
    return [each for each in found if each.args and each not in near]


def _of_the_runs(runs: Runs, clocks: Sequence[Term], location: Location) -> Iterator[Term]:
    yield from (*runs.made(STEPS), *runs.landed(STEPS), *runs.totals)
    for clock in clocks:
        yield from (*runs.asked(clock), *runs.fed(clock))
    if runs.arms > 1:
        yield from map(added, (runs.made(STEPS), runs.asked(clocks[0])))
    else:
        yield from (END, *runs.asked(STEPS), *runs.made(STEPS - IDLE), *runs.made(STEPS - IDLE - 1))
    yield from runs.made(STEPS - DELAY) if location.loop else ()
    yield runs.delay
    if (window := (runs.delay - DELAY).value or 0) <= LONGEST_WINDOW:
        for age in range(1, window + 1):  # what has landed, and is not yet due to the original
            yield from runs.landed(STEPS - age)


def _deadlines(setup: Setup, clock: Term, moments: Sequence[Moment]) -> Iterator[Term]:
    """The steps to spare, had the original's horizon been just what it has used so far.

    The contract's own formula says how long that may take. A potential serves for a linear one.
    """
    if _is_linear(setup.horizon) or not is_slowed(setup):
        return
    for used, since in (clock, term(0)), (added(setup.runs.made(STEPS)), IDLE):
        for horizon in used, used + 1:
            spare = substitution({"horizon": horizon})(setup.horizon) - STEPS
            if moments and broken_at((used <= 0) | (spare + since >= -2), moments) is None:
                yield spare


def _apart(
    deadlines: Sequence[Term], terms: Sequence[Term], location: Location, moments: Sequence[Moment]
) -> Iterator[tuple[Term, Term]]:
    """A deadline is summed only with what is small, as any other sum holds by coincidence."""
    if deadlines:
        longest = max(moment[STEPS] for moment in moments)
        small = {DELAY, IDLE, *(c for c in counters(location) if is_bounded(c, moments, longest))}
        yield from product(deadlines, (each for each in terms if each not in small))


def _of_the_stretch(setup: Setup, clock: Term) -> Iterator[Term]:
    """Where the original would be, had it been slowed down evenly to fill the longer horizon."""
    (times, extra), runs = _stretch(setup), setup.runs
    if times.value not in (0, 1):
        yield from (STEPS - times * count for count in (added(runs.made(STEPS)), clock))
        step = quotient(STEPS - extra, times)
        within_it = step, *runs.asked(step), *runs.asked(step + 1), STEPS - extra - times * step
        yield from (times,) if times.value is None else within_it
    elif extra.args:
        yield from runs.asked(STEPS - extra)


def _of_the_bounds(
    setup: Setup, factors: Iterable[tuple[Term, Term]], clock: Term, *, is_timed: bool
) -> Iterator[Term]:
    runs, made = setup.runs, setup.runs.made(STEPS)
    if not is_timed:
        yield _stretch(setup)[1]
    yield from (s.top for s in (setup.reward_slack, setup.plays_slack) if s and s.bottom is ONE)
    if not is_timed:
        yield from _of_the_stretch(setup, clock)
    for top, bottom in factors:
        if top is not bottom and top.value is not None and bottom.value is not None:
            for real, asked, total in zip(made, runs.asked(clock), runs.totals, strict=True):
                yield from (bottom * real - top * count for count in (asked, total))
                yield (top - bottom) * total
    if setup.takes and setup.takes.kind != "block-structured":
        yield from (OPENING * setup.takes.block, *runs.asked(OPENING * setup.takes.block))
    if runs.arms > 1 and setup.reward_slack:
        pairs = zip(runs.asked(clock), made, strict=True)
        yield added(greatest(asked - real, 0) for asked, real in pairs)


def _periods(around: Surroundings, leaves: Sequence[Term], fixed: Sequence[Term]) -> Iterator[Term]:
    """The lengths of the cycles that a counter goes through, and those that a shape or `%` has."""
    setup, moments = around.setup, around.moments[:400]
    if setup and (setup.gives or setup.takes):
        yield BLOCK
    for atom in atoms(*around.own):
        if atom.op in ("div", "quotient") and is_fixed(atom.args[1]) and not is_fixed(atom):
            yield atom.args[1]
    counters = [leaf for leaf in leaves if leaf.text.startswith("|state")]
    for period in dict.fromkeys(
        f + more for f in (DELAY, term(2), *fixed) for more in (-1, 0, 1, 2)
    ):
        wrapped = [moment for moment in moments if moment[STEPS] > moment[period] > 1]
        for counter, sign in ((c, s) for c in counters for s in (1, -1) if len(wrapped) > 10):
            if any(
                all(
                    abs(m[counter]) <= m[period]
                    and (m[STEPS] + sign * m[counter] + shift) % m[period] == 0
                    for m in wrapped
                )
                for shift in (-1, 0, 1)
            ):
                yield period


def _of_a_period(period: Term, fixed: Sequence[Term]) -> Iterator[Term]:
    rounds = quotient(STEPS, period)
    yield from (rounds, rounds * period, STEPS - rounds * period)
    if period is BLOCK:
        yield rounds * (DELAY + 1)
    if any(atom.op == "bits" for atom in atoms(*fixed)):
        yield apply("power", rounds)


def is_slowed(setup: Setup) -> bool:
    """Whether the result's extra time grows with T, other than to fill the blocks of a shape."""
    return "horizon" in variables(setup.horizon - HORIZON) and setup.gives is None


def _is_linear(horizon: Term) -> bool:
    at_zero, at_one = (substitution({"horizon": term(n)})(horizon) for n in (0, 1))
    return horizon is (at_one - at_zero) * HORIZON + at_zero


def _stretch(setup: Setup) -> tuple[Term, Term]:
    """c and d, for a result whose horizon is c·T + d."""
    if not _is_linear(setup.horizon):
        return term(1), setup.horizon - HORIZON
    extra, at_one = (substitution({"horizon": term(n)})(setup.horizon) for n in (0, 1))
    return at_one - extra, extra


def _in_step(runs: Runs, clocks: Sequence[Term]) -> Iterator[Formula]:
    """Going back step by step, the result has made no fewer plays than the input, or no more."""
    for clock in clocks:
        for made, asked in zip(runs.made(STEPS - LAG), runs.asked(clock - LAG), strict=True):
            yield from (made >= asked, made <= asked)


def _keeps_pace(runs: Runs, clock: Term) -> list[Formula]:
    pairs = zip(runs.made(STEPS - LAG), runs.asked(clock - LAG), strict=True)
    return [made >= asked for made, asked in pairs]


def _held_back(
    runs: Runs, clock: Term, known: Sequence[Formula], moments: Sequence[Moment]
) -> Iterator[Formula]:
    """An arm may keep pace but for the original's last request, and wholly once that is met."""
    for arm, whole in enumerate(_keeps_pace(runs, clock)):
        if whole not in known:
            yield _keeps_pace(runs, clock - 1)[arm]
            is_held = runs.made(STEPS)[arm] < runs.asked(clock)[arm]
            if broken_at(is_held, moments) is not None:
                yield is_held | whole


def _is_paced(runs: Runs, clock: Term, known: Sequence[Formula]) -> bool:
    """Whether each arm keeps pace with the original's clock, but for one request at most."""
    pairs = zip(_keeps_pace(runs, clock), _keeps_pace(runs, clock - 1), strict=True)
    return all(whole in known or but_one in known for whole, but_one in pairs)


def _until(runs: Runs, clock: Term, guards: Sequence[Formula]) -> Iterator[Formula]:
    """A global result cannot stop, so it may follow the input only until some guard holds."""
    pairs = zip(runs.made(STEPS - LAG), runs.asked(clock - LAG), strict=True)
    is_in_step = every(made.equals(asked) for made, asked in pairs)
    either_way = dict.fromkeys(each for guard in guards for each in (guard, ~guard))
    return (each | is_in_step for each in either_way)


def _never_behind(
    setup: Setup, arm: int, leaves: Sequence[Term], moments: Sequence[Moment]
) -> Iterator[Formula]:
    """The result keeps up with the original, as it is or slowed down. The strongest come first."""

    def keeps_up(step: Term, inner: Term) -> Formula:
        return setup.runs.made(step)[arm] >= setup.runs.asked(inner)[arm]

    yield keeps_up(STEPS - LAG, STEPS - LAG)
    times, extra = _stretch(setup)
    if times.value and setup.horizon is not HORIZON:
        for leaf in leaves if times.value == 1 and moments else ():
            if leaf.text.startswith("|state") and all(0 <= m[leaf] <= m[extra] for m in moments):
                yield from (keeps_up(STEPS - LAG, STEPS - LAG - x) for x in (leaf, extra - leaf))
        for late in extra - times + 1, extra:
            step = quotient(STEPS - late, times) - LAG
            yield keeps_up(times * step + late, step)


def _of_the_queues(runs: Runs, location: Location, clocks: Sequence[Term]) -> Iterator[Formula]:
    """Counted from its end, a queue may hold outcomes, what was done lately, or when plays land."""

    def newest(counts: Sequence[Term]) -> list[Term]:
        return [runs.place(arm, each - 1 - LAG) for arm, each in enumerate(counts)]

    def rise(counts: Callable[[Term], Sequence[Term]], step: Term) -> Term:
        return added(counts(step)) - added(counts(step - 1))

    due = seen_by(STEPS - LAG)
    contents = [*newest(runs.landed(STEPS)), rise(runs.made, STEPS - LAG)]
    contents += newest(runs.made(STEPS - DELAY)) if location.loop else ()
    for arm, (before, after) in enumerate(zip(runs.made(due - 1), runs.made(due), strict=True)):
        contents.append(ite(after > before, runs.place(arm, before), -1))
    for clock in clocks:
        contents.append(rise(runs.asked, clock - LAG))
        played = played_at(added(runs.asked(clock)) - 1 - LAG, runs.arms)
        for base in played, played + runs.delay, played + runs.delay - clock, clock - played:
            contents += [base - 1, base, base + 1]
    for name in (name for name in location.variables if name.endswith(".item")):
        length = apply(name.removesuffix("item") + "length")
        yield from ((length <= LAG) | apply(name, length - 1 - LAG).equals(c) for c in contents)
