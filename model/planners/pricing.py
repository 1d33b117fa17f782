"""Solve LP1 or LP2 exactly by putting a price on plays.

Only one row ties the arms together. At a fixed price for it, each arm's best policy comes from a
dynamic program, whose values are also duals for the other rows. The search keeps one policy that
plays too much and one that does not, and tries the price at which they break even. When no policy
beats them there, their mixture is optimal. This only proposes: the certificate checker decides.
"""

from typing import NamedTuple

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.certificate import Optimal, check_certificate
from banditproof.model.planners.flows import FlowLp


class _Response(NamedTuple):
    """A deterministic policy for every arm, as its non-zero columns, with its total R and N."""

    flows: dict[int, Rational]
    reward: Rational
    plays: Rational


def solve_by_pricing(lp: FlowLp) -> Optimal:
    """An optimal point of `lp.program`, with duals that `check_certificate` has accepted."""
    horizon = lp.instance.horizon
    price = ZERO
    values, eager = _respond(lp, price)
    sparing = _Response({}, ZERO, ZERO)
    share = ONE
    while eager.plays > horizon:
        price = (eager.reward - sparing.reward) / (eager.plays - sparing.plays)
        values, best = _respond(lp, price)
        if best.reward - price * best.plays == eager.reward - price * eager.plays:
            share = (horizon - sparing.plays) / (eager.plays - sparing.plays)
            break
        eager, sparing = (best, sparing) if best.plays > horizon else (eager, best)

    point = [ZERO] * len(lp.program.columns)
    for weight, response in (share, eager), (1 - share, sparing):
        for column, flow in response.flows.items():
            point[column] += weight * flow
    duals = (place.copies * value for place, value in zip(lp.places, values, strict=True))
    objective = share * eager.reward + (1 - share) * sparing.reward
    certificate = Optimal(objective, tuple(point), (*duals, price))
    check_certificate(lp.program, certificate)
    return certificate


def solve_lp1(lp1: FlowLp) -> Optimal:
    return solve_by_pricing(lp1)


def solve_lp2(lp2: FlowLp) -> Optimal:
    return solve_by_pricing(lp2)


def _respond(lp: FlowLp, price: Rational) -> tuple[list[Rational], _Response]:
    """The value of each place when a play costs `price`, and a policy that attains it."""
    values = [ZERO] * len(lp.places)
    chosen: list[int | None] = [None] * len(lp.places)
    for index in reversed(range(len(lp.places))):
        for number, move in enumerate(lp.places[index].moves):
            onward = (chance * values[place] for _, chance, place in move.successors)
            worth = sum(onward, move.reward - price * move.cost)
            if worth > values[index] or (worth == values[index] and move.reward > 0):
                values[index], chosen[index] = worth, number

    reach = dict.fromkeys(lp.starts.values(), ONE)
    flows, reward, plays = {}, ZERO, ZERO
    for index, (_, copies, moves) in enumerate(lp.places):
        if index in reach and (best := chosen[index]) is not None:
            flow, move = reach[index], moves[best]
            flows[lp.first_columns[index] + best] = flow
            reward += copies * flow * move.reward
            plays += copies * flow * move.cost
            for _, chance, place in move.successors:
                reach[place] = reach.get(place, ZERO) + flow * chance
    return values, _Response(flows, reward, plays)
