"""What must hold for an invariant to prove a contract. Each is a question with no quantifier."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import product
from typing import Any, NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ZERO, Rational
from banditproof.proofs.symbolic.logic import schemas
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    TRUE,
    Formula,
    Node,
    Term,
    atoms,
    every,
    ite,
    quotient,
    substitution,
    term,
)
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    FIXED,
    LAG,
    STEPS,
    added,
    variables,
)
from banditproof.proofs.symbolic.python.numbers import number
from banditproof.proofs.symbolic.python.values import Number
from banditproof.proofs.symbolic.system.edges import Edge, Fall, Falls, Location, Setup
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.shapes import BLOCK

MOST_COINS = 8


class FactorsOfAFall(NamedTuple):
    """The factors that hold on every run whose coins fall in one way."""

    reward: Rational
    plays: Rational


@dataclass(frozen=True)
class Invariant:
    clauses: Mapping[Location, Sequence[Formula]]
    """A location that is left out is claimed to be unreachable."""
    ranks: Mapping[Location, Term] = field(default_factory=dict)
    """For a loop: a number that falls in each round, and is not negative before one."""
    shares: Mapping[Falls, FactorsOfAFall] = field(default_factory=dict)
    mentions: Mapping[Location, Sequence[Term]] = field(default_factory=dict)
    """More terms to state the background facts about."""


class Question(NamedTuple):
    """Its formulas must have no model."""

    name: str
    formulas: list[Formula]


def bounds(system: System, edge: Edge, shares: Mapping[Falls, FactorsOfAFall]) -> Formula:
    """What Theorem 1 needs of the plays at the end of each run."""
    setup = edge.setup
    assert setup is not None
    reward, plays = setup.reward, setup.plays
    made, asked = setup.runs.made(STEPS), setup.runs.totals
    if system.follows_coins:
        if (share := shares.get(edge.falls)) is None:
            return FALSE
        reward, plays = reward and number(share.reward), plays and number(share.plays)
    goal = TRUE
    if plays is not None:
        excess = added(made) * plays.bottom - plays.top * added(asked)
        goal = _is_within(excess, plays.bottom, setup.plays_slack or number(0))
    if reward is not None:
        goal &= _keeps(reward, setup.reward_slack, list(zip(made, asked, strict=True)))
        goal &= reward.top <= reward.bottom if system.specification.budgets else TRUE
    return goal


def _keeps(factor: Number, slack: Number | None, arms: Sequence[tuple[Term, Term]]) -> Formula:
    """Given each arm's plays by the result and by the original. No arm makes up for another."""
    top, bottom = factor.top, factor.bottom

    def is_enough(made: Term, asked: Term) -> Formula:
        enough = made * bottom >= top * asked
        is_known = top.value is not None and bottom.value is not None
        return enough if is_known else enough | schemas.keeps_a_share(made, asked, top, bottom)

    if slack is None:
        return every(is_enough(*arm) for arm in arms)
    short = (ite(is_enough(made, asked), 0, top * asked - made * bottom) for made, asked in arms)
    return _is_within(added(short), bottom, slack)


def _is_within(top: Term, bottom: Term, slack: Number) -> Formula:
    return top * slack.bottom <= slack.top * bottom


def safety(system: System, edge: Edge, invariant: Invariant) -> Formula:
    """What an edge must meet, apart from the invariant of its target."""
    if edge.kind == "ends":
        return bounds(system, edge, invariant.shares)
    if edge.repeats is None or edge.target is None:
        return TRUE if edge.kind in ("moves", "outside") else FALSE
    before, after = (invariant.ranks.get(each) for each in (edge.repeats, edge.target))
    if before is None or after is None:
        return FALSE
    return (before >= 0) & (substitution(edge.values)(after) < before)  # type: ignore[no-any-return]


def afterwards(edge: Edge, clause: Formula) -> Formula:
    moved: Formula = substitution(edge.values)(clause)
    return (LAG < 0) | moved if "k" in variables(clause) else moved


def instances(edge: Edge, clause: Formula, nodes: Sequence[Node]) -> Formula:
    """A clause that is claimed for every k, at those that these terms could need."""
    if "k" not in variables(clause):
        return clause
    items = [a for a in atoms(clause) if a.op.endswith(".item") and "k" in variables(a)]
    delay = edge.setup.runs.delay if edge.setup else DELAY
    lags = [term(0), DELAY, DELAY + 1, LAG - 1, LAG, delay, delay + 1] if not items else []
    has_blocks = any(a.op == "quotient" and a.args[1] is BLOCK for a in atoms(*nodes))
    if has_blocks and not items:
        lags.append(term(1))
    for own, other in product(items, atoms(*nodes)):
        if own.op == other.op:
            gap = other.args[0] - _at(own.args[0], term(0))
            lags.append(-gap if "k" not in variables(own.args[0] + LAG) else gap)
    return every((lag < 0) | _at(clause, lag) for lag in lags)


@cache
def _at(node: Node, lag: Term) -> Any:
    return substitution({"k": lag})(node)


def reachable(system: System, invariant: Invariant) -> Iterator[Location | None]:
    """The start, and then each location that the invariant does not rule out."""
    agenda: list[Location | None] = [None]
    for location in agenda:
        yield location
        targets = dict.fromkeys(edge.target for edge in system.edges(location))
        agenda += [each for each in targets if each in invariant.clauses and each not in agenda]


def questions(system: System, invariant: Invariant) -> Iterator[Question]:
    """The edges from each location that is claimed reachable, in turn."""
    _require_in_scope(invariant)
    for place, location in enumerate(reachable(system, invariant)):
        for way, edge in enumerate(system.edges(location), 1):
            if (formulas := question(system, edge, invariant)) is not None:
                yield Question(f"location {place}, path {way}: {purpose(edge)}", formulas)
    for setup in system.setups.values() if system.follows_coins else ():
        formulas = [*setup.conditions, ~on_average(setup, invariant.shares)]
        facts = system.facts(Edge("outside", (), ()), formulas)
        yield Question("the falls of the coins average to the factors", [*formulas, *facts])


def question(system: System, edge: Edge, invariant: Invariant) -> list[Formula] | None:
    """`None` if the edge has nothing to show."""
    goal = safety(system, edge, invariant)
    if edge.target is not None:
        clauses = invariant.clauses.get(edge.target, [FALSE])
        goal &= every(afterwards(edge, clause) for clause in clauses)
    return None if goal is TRUE else taking(system, edge, invariant, ~goal)


def taking(system: System, edge: Edge, invariant: Invariant, *also: Formula) -> list[Formula]:
    """That the edge is taken from a state that meets the invariant."""
    formulas = [*edge.conditions, edge.effect, *also]
    known = [clause for location in edge.assumed for clause in invariant.clauses[location]]
    more = [each for location in edge.assumed for each in invariant.mentions.get(location, ())]
    if edge.target is not None:
        more += map(substitution(edge.values), invariant.mentions.get(edge.target, ()))
    formulas += [instances(edge, clause, [*formulas, *more]) for clause in known]
    return [*formulas, *system.facts(edge, [*formulas, *more])]


def purpose(edge: Edge) -> str:
    return {
        "moves": "the invariant is kept" if edge.assumed else "the invariant holds at the start",
        "ends": "the bounds hold when the result stops"
        if edge.action
        else "the bounds hold at the horizon",
        "pruned": "the branches that were left out cannot be taken",
    }.get(edge.kind, f"it never happens that {edge.words}")


def _require_in_scope(invariant: Invariant) -> None:
    """Any other variable, such as a coin, does not keep its value from one edge to the next."""
    for location, clauses in invariant.clauses.items():
        scope = {*location.variables, *FIXED, "end", "opening"}
        strays = variables(every(clauses)) - {"k"} | variables(invariant.ranks.get(location, TRUE))
        if strays - scope:
            raise LimitError(f"the invariant speaks of {min(strays - scope)} where it has no value")


def on_average(setup: Setup, shares: Mapping[Falls, FactorsOfAFall]) -> Formula:
    """Draw every coin in advance. Each draw has the worst factors of the runs that it allows."""
    coins = list(dict.fromkeys((k, *fall[:2]) for falls in shares for k, fall in enumerate(falls)))
    if len(coins) > MOST_COINS:
        raise LimitError(f"its bounds rest on more than {MOST_COINS} different coins")
    chances = [Number(top, bottom) for _, top, bottom in coins]
    scale = reduce(int.__mul__, {int(f.denominator) for s in shares.values() for f in s}, 1)
    under, reward, plays = term(scale), term(0), term(0)
    for chance in chances:
        under *= chance.bottom
    for draw in product((True, False), repeat=len(coins)):
        drawn = {(k, Fall(a, b, heads)) for (k, a, b), heads in zip(coins, draw, strict=True)}
        allowed = [share for falls, share in shares.items() if drawn >= {*enumerate(falls)}]
        weight = term(scale)
        for chance, heads in zip(chances, draw, strict=True):
            weight *= chance.top if heads else chance.bottom - chance.top
        reward += _times(weight, min((share.reward for share in allowed), default=ZERO))
        plays += _times(weight, max((share.plays for share in allowed), default=ZERO))
    are_chances = every(
        (each.top >= 0) & (each.top <= each.bottom) & (each.bottom > 0) for each in chances
    )
    low, high = setup.reward, setup.plays
    enough = TRUE if low is None else reward * low.bottom >= low.top * under
    return (
        are_chances & enough & (TRUE if high is None else plays * high.bottom <= high.top * under)
    )


def _times(weight: Term, factor: Rational) -> Term:
    return quotient(weight * int(factor.numerator), term(int(factor.denominator)))
