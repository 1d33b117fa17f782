"""Solve LP1 exactly by putting a price on plays.

Only one row ties the arms together. At a fixed price for it, each arm's best policy comes from a
dynamic program, whose values are also duals for the other rows. The search keeps one policy that
plays too much and one that does not, and tries the price at which they break even. When no policy
beats them there, their mixture is optimal. This only proposes: the certificate checker decides.
"""

from typing import NamedTuple

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.certificate import Optimal, check_certificate
from banditproof.model.planners.chain import Move
from banditproof.model.planners.lp1 import Lp1, column_of


class _Response(NamedTuple):
    """A deterministic policy for every arm, as its non-zero columns, with its total R and N."""

    flows: dict[int, Rational]
    reward: Rational
    plays: Rational


def solve_lp1(lp1: Lp1) -> Optimal:
    """An optimal point of `lp1.program`, with duals that `check_certificate` has accepted."""
    horizon = lp1.instance.horizon
    price = ZERO
    values, eager = _respond(lp1, price)
    sparing = _Response({}, ZERO, ZERO)
    share = ONE
    while eager.plays > horizon:
        price = (eager.reward - sparing.reward) / (eager.plays - sparing.plays)
        values, best = _respond(lp1, price)
        if best.reward - price * best.plays == eager.reward - price * eager.plays:
            share = (horizon - sparing.plays) / (eager.plays - sparing.plays)
            break
        eager, sparing = (best, sparing) if best.plays > horizon else (eager, best)

    point = [ZERO] * len(lp1.program.columns)
    for weight, response in (share, eager), (1 - share, sparing):
        for column, flow in response.flows.items():
            point[column] += weight * flow
    duals = (place.copies * value for place, value in zip(lp1.places, values, strict=True))
    objective = share * eager.reward + (1 - share) * sparing.reward
    certificate = Optimal(objective, tuple(point), (*duals, price))
    check_certificate(lp1.program, certificate)
    return certificate


def _respond(lp1: Lp1, price: Rational) -> tuple[list[Rational], _Response]:
    """The value of each place when a play costs `price`, and a policy that attains it."""
    values = [ZERO] * len(lp1.places)
    playing = [False] * len(lp1.places)

    def worth(move: Move) -> Rational:
        return sum((chance * values[place] for _, chance, place in move.successors), move.reward)

    for index in reversed(range(len(lp1.places))):
        wait, play = lp1.places[index].moves
        idle, busy = worth(wait), worth(play) - price
        playing[index], values[index] = busy >= idle, max(busy, idle)

    reach = dict.fromkeys(lp1.starts.values(), ONE)
    flows, reward, plays = {}, ZERO, ZERO
    for index, (_, copies, moves) in enumerate(lp1.places):
        if index in reach and (playing[index] or values[index] > 0):
            flow, move = reach[index], moves[playing[index]]
            flows[column_of(index, playing[index])] = flow
            reward += copies * flow * move.reward
            plays += copies * flow * int(playing[index])
            for _, chance, place in move.successors:
                reach[place] = reach.get(place, ZERO) + flow * chance
    return values, _Response(flows, reward, plays)
