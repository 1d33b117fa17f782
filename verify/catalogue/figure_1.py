"""Figure 1 scales LP2's solution by 1/γ, which changes no policy, and so breaks Lemma 6."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance, Policy
from banditproof.model.algorithms.combine import Combine
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.lp import LinearProgram, Optimal, Row, solve_reference
from banditproof.model.planners.lp2 import Lp2
from banditproof.verify.catalogue.cases import false_claim
from banditproof.verify.claims.claim import Erratum, premise, require

GAMMA = 306
"""2(1 + 1/α)(1 + 2/α), at α = 1/8."""


def solve_with_room(lp2: Lp2, gamma: int) -> Optimal:
    """LP2 with its inflow repaired, and with the paper's γT plays."""
    *flows, plays = lp2.program.rows
    roomy = Row(plays.name, dict(plays.terms), upper=gamma * lp2.instance.horizon)
    solution = solve_reference(LinearProgram(lp2.program.columns, [*flows, roomy], maximize=True))
    assert isinstance(solution, Optimal)
    return solution


def _figure_1(instance: Instance, gamma: int) -> tuple[Policy, ...]:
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


def _sure_arms(count: int, half: int) -> Instance:
    premise(count > 0 and half > 0, "there is an arm, and a step before T/2")
    return Instance(2 * half, [Arm(Bernoulli(1))] * count)


def _scaling_scales(gamma: int, half: int) -> None:
    """There are just enough sure arms to use all γT plays."""
    instance = _sure_arms(2 * gamma, half)
    pairs = zip(_figure_1(instance, gamma), instance.arms, strict=True)
    made = sum((model.evaluate(policy, arm, half).plays for policy, arm in pairs), ZERO)
    require(made <= 2 * half, f"at γ = {gamma}, they make {show(made)} plays in T = {2 * half}")


def _last_arm_keeps_an_eighth(arms: int, half: int) -> None:
    """An arm never delays one ahead of it, so the last one's reward is what it adds."""
    premise(arms > 1, "there are two arms or more")
    policies = _figure_1(instance := _sure_arms(arms, half), GAMMA)
    fewer, every = (
        model.expected_reward(Combine(each, policies[: len(each.arms)]), each)
        for each in (_sure_arms(arms - 1, half), instance)
    )
    alone = model.evaluate(policies[-1], instance.arms[-1], half).reward
    require(
        8 * (every - fewer) >= alone,
        f"the last of {arms} sure arms keeps {show(every - fewer)} of {show(alone)}",
    )


CLAIMS = (
    false_claim(
        "lp.lp2.scaling",
        "Figure 1",
        "Once LP2's solution is divided by γ, its policies make at most T plays on average.",
        Erratum("slip of notation", "lp.lp2"),
        _scaling_scales,
        gamma=st.integers(1, 4),
        half=st.integers(1, 4),
    ),
    false_claim(
        "lp.combine.unscaled",
        "Figure 1",
        "On the policies that Figure 1 gives for that solution, each arm keeps 1/8 in Combine.",
        Erratum("slip of notation", "lp.combine"),
        _last_arm_keeps_an_eighth,
        arms=st.integers(2, 9),
        half=st.just(1),
    ),
)
