"""Figure 1, misread so that each policy starts for sure, and LP2 with the paper's γT plays.

Scaling by 1/γ then changes no policy. The paper's x is the chance of reaching a state, so what it
means is that each policy starts with chance 1/γ.
"""

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance, Policy
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp import LinearProgram, Optimal, Row, solve_reference
from banditproof.model.planners.flat.lp2 import Lp2
from banditproof.verify.claims.claim import premise

GAMMA = 306
"""2(1 + 1/α)(1 + 2/α), at α = 1/8."""


def solve_with_room(lp2: Lp2, gamma: int) -> Optimal:
    """LP2 with its inflow repaired, and with the paper's γT plays."""
    *flows, plays = lp2.program.rows
    roomy = Row(plays.name, dict(plays.terms), upper=gamma * lp2.instance.horizon)
    solution = solve_reference(LinearProgram(lp2.program.columns, [*flows, roomy], maximize=True))
    assert isinstance(solution, Optimal)
    return solution


def scaled_policies(instance: Instance, gamma: int) -> tuple[Policy, ...]:
    """Divide every x and y by γ, and make each move with the chance y/x."""
    lp2 = model.build_lp2(instance)
    y = [flow / gamma for flow in solve_with_room(lp2, gamma).point]
    x, reach = (
        dict.fromkeys(lp2.starts.values(), ONE / gamma),
        dict.fromkeys(lp2.starts.values(), ONE),
    )
    made: list[Rational] = []
    for index, place in enumerate(lp2.places):
        for column, move in enumerate(place.moves, lp2.first_columns[index]):
            made.append(reach[index] * y[column] / x[index] if y[column] else ZERO)
            for _, chance, after in move.successors:
                x[after] = x.get(after, ZERO) + chance * y[column]
                reach[after] = reach.get(after, ZERO) + chance * made[-1]
    return model.lp2_policies(lp2, made)


def sure_arms(count: int, half: int) -> Instance:
    premise(count > 0 and half > 0, "there is an arm, and a step before T/2")
    return Instance(2 * half, [Arm(Bernoulli(1))] * count)
