"""LP2 as printed, with Figure 1's scaling of its solution, and LP2 as repaired."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Mixture
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.execution.evaluation import evaluate
from banditproof.model.lp import LinearProgram, Optimal, Row, solve_reference
from banditproof.model.planners.flat.lp2 import Lp2
from banditproof.proofs.paper import lp2 as lp2_proof
from banditproof.verify.catalogue.cases import (
    crowds,
    false_claim,
    kinds_of_instance,
    on_instances,
    require_thetas,
)
from banditproof.verify.catalogue.figure_1 import scaled_policies, sure_arms
from banditproof.verify.claims.claim import Claim, Erratum, require
from banditproof.verify.strategies.arms import arms, betas, instances

COIN = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])


def _printed_lp2_is_worth_something(arm: Arm, horizon: int) -> None:
    lp2 = model.build_lp2(Instance(horizon, [arm]))
    printed, corrected = solve_reference(model.printed_lp2(lp2)), model.solve_lp2(lp2).objective
    assert isinstance(printed, Optimal)
    require(
        printed.objective > 0 or corrected == 0,
        f"its optimum is 0, and a policy earns {show(corrected)}",
    )


def _states_may_sum_to_one(horizon: int) -> None:
    """The printed rows, with one unit flowing into the first state."""
    lp2 = model.build_lp2(Instance(horizon, [Arm(Bernoulli(1))]))
    printed, first = model.printed_lp2(lp2), f"inflow_{lp2.places[0].name}"
    rows = [
        Row(first, dict(row.terms), lower=-1, upper=-1) if row.name == first else row
        for row in printed.rows
    ]
    found = solve_reference(LinearProgram(printed.columns, rows, maximize=True))
    assert isinstance(found, Optimal)
    best = model.solve_lp2(lp2).objective
    require(found.objective >= best, f"a sure arm earns {show(found.objective)} of {show(best)}")


def continuous_while_it_pays(lp2: Lp2) -> list[Rational]:
    point, inflows = [], {0: ONE}
    for index, place in enumerate(lp2.places):
        for move in place.moves:
            taken = move.name == "enter" or (move.name == "play" and move.reward > 0)
            point.append(inflows.get(index, ZERO) if taken else ZERO)
            for _, chance, after in move.successors:
                inflows[after] = inflows.get(after, ZERO) + chance * point[-1]
    return point


def _no_delay_mode_counts_its_plays(delay: int, half: int) -> None:
    arm = Arm(COIN, delay=delay)
    lp2 = model.build_lp2(Instance(2 * half, [arm]))
    point = continuous_while_it_pays(lp2)
    printed = model.printed_lp2(lp2).rows[-1]
    counted = sum((a * point[column] for column, a in printed.terms), ZERO)
    made = evaluate(model.lp2_policies(lp2, point)[0], arm, half).plays
    require(made <= counted, f"it counts {show(counted)} plays, and {show(made)} are made")


def _scaling_scales(gamma: int, half: int) -> None:
    """There are just enough sure arms to use all γT plays."""
    instance = sure_arms(2 * gamma, half)
    pairs = zip(scaled_policies(instance, gamma), instance.arms, strict=True)
    made = sum((evaluate(policy, arm, half).plays for policy, arm in pairs), ZERO)
    require(made <= 2 * half, f"at γ = {gamma}, they make {show(made)} plays in T = {2 * half}")


def _lp2_runs(instance: Instance) -> dict[str, bool]:
    require_thetas(instance)
    lp2, horizon = model.build_lp2(instance), instance.horizon
    solution = model.solve_lp2(lp2)
    pairs = list(zip(model.lp2_policies(lp2, solution.point), instance.arms, strict=True))
    values = [evaluate(policy, arm, horizon) for policy, arm in pairs]
    reward, plays = sum((v.reward for v in values), ZERO), sum((v.plays for v in values), ZERO)
    counted = sum((a * solution.point[j] for j, a in lp2.program.rows[-1].terms), ZERO)
    require(reward >= solution.objective, f"R is {show(reward)}, below {show(solution.objective)}")
    require(plays <= counted, f"N is {show(plays)}, above {show(counted)}")
    early = [evaluate(policy, arm, horizon // 2) for policy, arm in pairs]
    require(early == values, "a policy plays after step T/2")
    return kinds_of_instance(instance) | {"plays are scarce": solution.duals[-1] > 0}


CLAIMS = (
    false_claim(
        "lp.lp2.printed",
        "LP2",
        "LP2's optimum is positive whenever some policy in it earns anything.",
        Erratum("slip of notation", "lp.lp2"),
        _printed_lp2_is_worth_something,
        arm=arms(priors=betas(), budgets=False),
        horizon=st.integers(2, 4),
    ),
    false_claim(
        "lp.lp2.states",
        "LP2",
        "With an inflow added, the row Σ x ≤ 1 over the states of all times costs LP2 nothing.",
        Erratum("slip of notation", "lp.lp2"),
        _states_may_sum_to_one,
        horizon=st.integers(2, 6),
    ),
    false_claim(
        "lp.lp2.no-delay",
        "LP2",
        "In its no-delay mode, LP2 counts the plays that are made under true delay.",
        Erratum("real gap", "lp.lp2"),
        _no_delay_mode_counts_its_plays,
        delay=st.integers(0, 3),
        half=st.integers(1, 4),
    ),
    false_claim(
        "lp.lp2.scaling",
        "Figure 1, misread",
        "Once LP2's solution is divided by γ, its policies make at most T plays on average, even "
        "if each one starts for sure.",
        Erratum("misreading", "lp.lp2"),
        _scaling_scales,
        gamma=st.integers(1, 4),
        half=st.integers(1, 4),
    ),
    Claim(
        "lp.lp2",
        "Run under true delay, the policies of a point of the corrected LP2 earn at least its "
        "value, within its plays, and end by step ⌊T/2⌋.",
        lp2_proof.true_delay,
        [
            on_instances(
                "true delay",
                instances() | crowds(st.integers(0, 3), st.integers(6, 18), 5),
                _lp2_runs,
            )
        ],
        paper="LP2, repaired",
    ),
)
