"""The algorithms as wholes, on generated instances: Theorem 2, LP2, Combine and the upper bound."""

from math import isclose

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.algorithms.combine import Combine
from banditproof.model.arms.arm import Instance, with_delay
from banditproof.model.arms.market import Market
from banditproof.model.exact import ZERO, from_float, show, to_float
from banditproof.model.execution.evaluation import evaluate
from banditproof.proofs.paper import combine, main_theorems
from banditproof.proofs.paper import lp2 as lp2_proof
from banditproof.verify import quantities
from banditproof.verify.catalogue.cases import crowds, on_instances, require_thetas
from banditproof.verify.catalogue.lp import TOLERANCE, kinds_of, require_well_scaled
from banditproof.verify.claims.claim import Claim, Property, require
from banditproof.verify.strategies.arms import instances, markets


def _in_order(instance: Instance) -> dict[str, bool]:
    require_thetas(instance)
    free = model.solve_lp1(model.build_lp1(with_delay(instance, 0))).objective
    best, bound = model.optimum(instance), model.upper_bound(instance)
    require(best <= bound <= free, f"{show(best)} ≤ {show(bound)} ≤ {show(free)} is out of order")
    for name in {"practical", "combine", "rounding"} & {*quantities.applicable(instance)}:
        reward = model.expected_reward(getattr(model, name)(instance), instance)
        require(reward <= best, f"{name} earns {show(reward)}, above the optimum {show(best)}")
    return kinds_of(instance) | {"it is below delay-free LP1": bound < free}


def _rounding_keeps_half(instance: Instance) -> dict[str, bool]:
    require_thetas(instance)
    reward = model.expected_reward(model.rounding(instance), instance)
    bound = model.solve_lp1(model.build_lp1(instance)).objective
    require(2 * reward >= bound, f"rounding earns {show(reward)}, and LP1 is {show(bound)}")
    return {"there is a gap": reward < bound}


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
    return kinds_of(instance) | {"plays are scarce": solution.duals[-1] > 0}


def _each_arm_keeps_an_eighth(instance: Instance) -> dict[str, bool]:
    """An arm never delays one ahead of it, so its reward is what it adds to theirs."""
    require_thetas(instance)
    lp2, horizon, ahead = model.build_lp2(instance), instance.horizon, ZERO
    policies = model.lp2_policies(lp2, model.solve_lp2(lp2).point)
    for count, (policy, arm) in enumerate(zip(policies, instance.arms, strict=True), 1):
        first = Instance(horizon, instance.arms[:count])
        together = model.expected_reward(Combine(first, policies[:count]), first)
        kept, alone, ahead = together - ahead, evaluate(policy, arm, horizon).reward, together
        require(8 * kept >= alone, f"arm {count - 1} keeps {show(kept)} of {show(alone)}")
    return kinds_of(instance)


def _require_twins_agree(instance: Instance | Market) -> None:
    for name in quantities.applicable(instance):
        exact = model.rational(quantities.compute(name, instance, in_float=False, limit=None))
        twin = quantities.compute(name, instance, in_float=True, limit=None)
        assert isinstance(twin, float)
        close = isclose(twin, to_float(exact), rel_tol=TOLERANCE)
        require(close, f"{name} is {show(exact)}, but {twin!r} in floating point")
        if plan := quantities.by_lattices(name, instance, None):
            lower, upper = map(from_float, plan.value)
            close = isclose(plan.estimate, to_float(exact), rel_tol=TOLERANCE)
            require(close and lower <= exact <= upper, f"{name} is {show(exact)}, not {plan.value}")


def _twins_agree(instance: Instance) -> dict[str, bool]:
    require_well_scaled(model.build_lp1(instance))
    _require_twins_agree(instance)
    return kinds_of(instance)


def _market_twins_agree(market: Market) -> dict[str, bool]:
    for each in market.types:
        require_well_scaled(model.build_lp1(market.alone(each)))
    _require_twins_agree(market)
    return {"a market": True}


CLAIMS = (
    Claim(
        "lp.rounding",
        "If every arm has a θ and no delay, running LP1's policies by decreasing R/N earns "
        "LP1/2 ≥ OPT/2.",
        main_theorems.theorem_2,
        [
            on_instances(
                "its reward", crowds(st.just(0), st.integers(2, 6), 4), _rounding_keeps_half
            )
        ],
        paper="Theorem 2",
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
    Claim(
        "lp.combine",
        "In Combine with local clocks, on policies that end by step ⌊T/2⌋ and make T plays on "
        "average, each arm keeps 1/8 of its policy's reward.",
        combine.lemma_6,
        [
            on_instances(
                "its reward",
                instances() | crowds(st.integers(0, 1), st.integers(2, 8), 3),
                _each_arm_keeps_an_eighth,
            )
        ],
        paper="Lemma 6, repaired",
    ),
    Claim(
        "lp.windows",
        "Each planned policy ≤ the optimum ≤ the window bound ≤ LP1 without delays.",
        properties=[
            on_instances(
                "their order",
                instances() | crowds(st.integers(0, 2), st.integers(2, 6), 3),
                _in_order,
            )
        ],
    ),
    Claim(
        "lp.twins",
        "Where LP1's numbers are between 10⁻⁶ and 10⁶, each value of `solve --float` is within a "
        "relative 10⁻⁷ of the exact one.",
        properties=[
            on_instances("every value", instances(), _twins_agree),
            Property(
                "of a market", st.fixed_dictionaries({"market": markets()}), _market_twins_agree, 20
            ),
        ],
    ),
)
