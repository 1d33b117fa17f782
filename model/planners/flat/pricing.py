"""Solve LP1 or LP2 exactly by putting a price on plays.

Only one row ties the arms together. At a fixed price for it, each arm's best policy comes from a
dynamic program, whose values are also duals for the other rows. `price_search` finds the price, and
two policies whose mixture is optimal. This only proposes: the certificate checker decides.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from banditproof.model import exact
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.certificate import Optimal, check_certificate
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.price_search import PriceBracket, rounds

TIE = 1e-10
"""In floating point, sums this close in ratio count as equal, so that ties break as exact ones."""

NEARLY_ALL = 1 - ONE / 10**9
"""Where a float point sends on this share of a place's inflow, it is taken to mean all of it."""


class Priced(NamedTuple):
    """An optimum of an LP, with the price of a play at which it is a best response."""

    objective: Any
    point: list[Any]
    values: list[Any]
    """The value of each place to one arm, when a play costs `price`."""
    price: Any


class _Policies(NamedTuple):
    """A policy for every arm, as its non-zero columns, with its total R and N."""

    flows: dict[int, Any]
    reward: Any
    plays: Any


class Pricing:
    """The passes over the places of an LP, in exact numbers or in floats.

    Sums whose ratio is within `tolerance` of 1 are tied. Rewards are counted in `unit`s.
    """

    def __init__(
        self, lp: FlowLp, *, in_float: bool, tolerance: float = 0, unit: Rational = ONE
    ) -> None:
        convert = exact.converter(in_float)
        self.lp, self.zero, self.one = lp, convert(ZERO), convert(ONE)
        self.exceeds: Callable[[Any, Any], bool] = (
            (lambda a, b: a > b + tolerance * b) if tolerance else operator.gt
        )
        self.moves = [
            [
                (convert(reward / unit), cost, [(convert(p), after) for _, p, after in onward])
                for _, reward, cost, onward in place.moves
            ]
            for place in lp.places
        ]

    def solve(self) -> Priced:
        """Search for the price, and mix the two best responses to it that make T plays."""
        horizon, exceeds, values = self.lp.instance.horizon, self.exceeds, list[Any]()

        def respond(price: Any) -> _Policies:
            nonlocal values
            values, chosen = self.best_moves(price)
            return self._followed(lambda at, inflow: [(chosen[at], inflow)] if at in chosen else [])

        price, share, sparing = self.zero, self.one, _Policies({}, self.zero, self.zero)
        eager = respond(price)
        for tried, best, _ in rounds(
            PriceBracket(eager, sparing),
            lambda bracket: respond(bracket.price),
            lambda plays: exceeds(plays, horizon),
        ):
            eager, sparing, price = tried.eager, tried.sparing, tried.price
            if not exceeds(best.reward + price * eager.plays, eager.reward + price * best.plays):
                share = (horizon - sparing.plays) / (eager.plays - sparing.plays)
                break
        point = [self.zero] * self.lp.first_columns[-1]
        for weight, policies in (share, eager), (1 - share, sparing):
            for column, flow in policies.flows.items():
                point[column] += weight * flow
        objective = share * eager.reward + (1 - share) * sparing.reward
        return Priced(exact.finite(objective, "the LP's value"), point, values, price)

    def best_moves(self, price: Any) -> tuple[list[Any], dict[int, int]]:
        """Each place's value when a play costs `price`, and its best move if it has one."""
        values, chosen, exceeds = [self.zero] * len(self.moves), {}, self.exceeds
        for index in reversed(range(len(self.moves))):
            for number, (reward, cost, onward) in enumerate(self.moves[index]):
                gain = reward
                for chance, place in onward:
                    if value := values[place]:
                        gain = gain + chance * value
                rival = values[index] + price * cost
                if exceeds(gain, rival):
                    values[index], chosen[index] = gain - price * cost, number
                elif reward > 0 and not exceeds(rival, gain):
                    chosen[index] = number
        return values, chosen

    def fitted(self, point: Sequence[Any], nearly_all: Any = 1) -> _Policies:
        """The policies of a point that is not negative, but may miss the flow rows a little.

        Where over `nearly_all` of a place's inflow leaves it, exactly all of it does.
        """

        def outflows(place: int, inflow: Any) -> Iterable[tuple[int, Any]]:
            own = point[self.lp.first_columns[place] : self.lp.first_columns[place + 1]]
            share = inflow / total if (total := sum(own)) > inflow * nearly_all else self.one
            return [(number, share * flow) for number, flow in enumerate(own) if flow]

        return self._followed(outflows)

    def _followed(self, outflows: Callable[[int, Any], Iterable[tuple[int, Any]]]) -> _Policies:
        """Send each arm's flow forward. `outflows` shares a place's inflow among its moves."""
        lp = self.lp
        inflows = dict.fromkeys(lp.starts.values(), self.one)
        flows, total, plays = {}, self.zero, self.zero
        for index, (_, copies, _) in enumerate(lp.places):
            for number, flow in outflows(index, inflows[index]) if index in inflows else ():
                reward, cost, onward = self.moves[index][number]
                flows[lp.first_columns[index] + number] = flow
                total, plays = total + copies * flow * reward, plays + copies * flow * cost
                for chance, place in onward:
                    inflows[place] = inflows.get(place, self.zero) + flow * chance
        return _Policies(flows, total, plays)


def price_plays(lp: FlowLp, *, in_float: bool) -> Priced:
    """Solve the LP. An exact result has passed the certificate checker, and a float one has not."""
    priced = Pricing(lp, in_float=in_float, tolerance=TIE if in_float else 0).solve()
    if not in_float:
        check_certificate(lp.program, _as_certificate(lp, priced))
    return priced


def _as_certificate(lp: FlowLp, priced: Priced) -> Optimal:
    duals = (place.copies * value for place, value in zip(lp.places, priced.values, strict=True))
    return Optimal(priced.objective, tuple(priced.point), (*duals, priced.price))


def solve_by_pricing(lp: FlowLp) -> Optimal:
    """An optimal point of `lp.program`, with duals that `check_certificate` has accepted."""
    return _as_certificate(lp, price_plays(lp, in_float=False))


def nearest_point(lp: FlowLp, estimates: Sequence[float | Rational]) -> list[Rational]:
    """An exact point that meets the flow rows, from a float one that nearly does."""
    point = [max(ZERO, exact.from_float(x) if isinstance(x, float) else x) for x in estimates]
    flows = Pricing(lp, in_float=False).fitted(point, NEARLY_ALL).flows
    return [flows.get(column, ZERO) for column in range(len(point))]


def best_point(lp: FlowLp, *, in_float: bool) -> Sequence[Rational]:
    """A point to read policies from. Their coins are exact, however it was found."""
    point = price_plays(lp, in_float=in_float).point
    return nearest_point(lp, point) if in_float else point


def solve_lp1(lp1: FlowLp) -> Optimal:
    """The exact optimum of `build_lp1`'s program, with duals that the checker has accepted.

    Its `objective` is an upper bound on OPT, and `lp1_policies` turns its `point` into policies.
    """
    return solve_by_pricing(lp1)


def solve_lp2(lp2: FlowLp) -> Optimal:
    """The exact optimum of `build_lp2`'s program, with duals that the checker has accepted.

    `lp2_policies` turns its `point` into the single-arm policies that Combine runs.
    """
    return solve_by_pricing(lp2)
