"""Solve LP1 or LP2 exactly by putting a price on plays.

Only one row ties the arms together. At a fixed price for it, each arm's best policy comes from a
dynamic program, whose values are also duals for the other rows. `price_search` finds the price, and
two policies whose mixture is optimal. This only proposes: the certificate checker decides.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from banditproof.model import exact
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.certificate import Optimal, check_certificate
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.numeric import nearest_point
from banditproof.model.planners.price_search import Bracket, rounds

TIE = 1e-10
"""In floating point, sums this close in ratio count as equal, so that ties break as exact ones."""


class Priced(NamedTuple):
    objective: Any
    point: list[Any]
    values: list[Any]
    """The value of each place to one arm, when a play costs `price`."""
    price: Any


class _Response(NamedTuple):
    """A deterministic policy for every arm, as its non-zero columns, with its total R and N."""

    flows: dict[int, Any]
    reward: Any
    plays: Any
    values: list[Any]
    """The value of each place, at the price that this policy responds to."""


class _Moves:
    """The moves at each place of an LP, in exact numbers or in floats."""

    def __init__(self, lp: FlowLp, in_float: bool) -> None:
        convert = exact.converter(in_float)
        self.lp, self.zero, self.one = lp, convert(ZERO), convert(ONE)
        self.exceeds: Callable[[Any, Any], bool] = (
            (lambda a, b: a > b + TIE * b) if in_float else (lambda a, b: a > b)
        )
        self.moves = [
            [
                (convert(reward), cost, [(convert(chance), after) for _, chance, after in onward])
                for _, reward, cost, onward in place.moves
            ]
            for place in lp.places
        ]

    def solve(self) -> Priced:
        horizon, exceeds = self.lp.instance.horizon, self.exceeds
        price, share, sparing = self.zero, self.one, _Response({}, self.zero, self.zero, [])
        eager = best = self._respond(price)
        for tried, best, _ in rounds(
            Bracket(eager, sparing),
            lambda bracket: self._respond(bracket.price),
            lambda plays: exceeds(plays, horizon),
        ):
            eager, sparing, price = tried.eager, tried.sparing, tried.price
            if not exceeds(best.reward + price * eager.plays, eager.reward + price * best.plays):
                share = (horizon - sparing.plays) / (eager.plays - sparing.plays)
                break
        point = [self.zero] * self.lp.first_columns[-1]
        for weight, response in (share, eager), (1 - share, sparing):
            for column, flow in response.flows.items():
                point[column] += weight * flow
        objective = share * eager.reward + (1 - share) * sparing.reward
        return Priced(exact.finite(objective, "the LP's value"), point, best.values, price)

    def _respond(self, price: Any) -> _Response:
        """The best policy when a play costs `price`."""
        lp, exceeds = self.lp, self.exceeds
        values = [self.zero] * len(lp.places)
        chosen: list[int | None] = [None] * len(lp.places)
        for index in reversed(range(len(lp.places))):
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

        reach = dict.fromkeys(lp.starts.values(), self.one)
        flows, total, plays = {}, self.zero, self.zero
        for index, (_, copies, _) in enumerate(lp.places):
            if index in reach and (best := chosen[index]) is not None:
                flow, (reward, cost, onward) = reach[index], self.moves[index][best]
                flows[lp.first_columns[index] + best] = flow
                total, plays = total + copies * flow * reward, plays + copies * flow * cost
                for chance, place in onward:
                    reach[place] = reach.get(place, self.zero) + flow * chance
        return _Response(flows, total, plays, values)


def price_plays(lp: FlowLp, *, in_float: bool) -> Priced:
    """An exact result has passed the certificate checker. A float one has no certificate."""
    priced = _Moves(lp, in_float).solve()
    if not in_float:
        check_certificate(lp.program, _as_certificate(lp, priced))
    return priced


def _as_certificate(lp: FlowLp, priced: Priced) -> Optimal:
    duals = (place.copies * value for place, value in zip(lp.places, priced.values, strict=True))
    return Optimal(priced.objective, tuple(priced.point), (*duals, priced.price))


def solve_by_pricing(lp: FlowLp) -> Optimal:
    """An optimal point of `lp.program`, with duals that `check_certificate` has accepted."""
    return _as_certificate(lp, price_plays(lp, in_float=False))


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
