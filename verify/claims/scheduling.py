"""The algorithms as wholes, on generated instances: Theorem 2, LP2, Combine and the upper bound."""

from collections.abc import Callable
from math import isclose

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import ZERO, show, to_float
from banditproof.model.guarantees import GUARANTEES
from banditproof.model.policies.evaluation import evaluate
from banditproof.proofs import concave_chain
from banditproof.verify import quantities
from banditproof.verify.claims.lp import TOLERANCE, kinds_of, require_well_scaled
from banditproof.verify.strategies.arms import arms, instances, priors
from banditproof.verify.suite.claim import Claim, Property, premise, require


def _require_thetas(instance: Instance) -> None:
    premise(
        not any(isinstance(arm.prior, model.Dag) for arm in instance.arms), "each prior has a θ"
    )


def _in_order(instance: Instance) -> dict[str, bool]:
    _require_thetas(instance)
    prompt = [
        Arm(a.prior, bid=a.bid, budget=a.budget, budget_rule=a.budget_rule) for a in instance.arms
    ]
    free = model.solve_lp1(model.build_lp1(Instance(instance.horizon, prompt))).objective
    best, bound = model.optimum(instance), model.upper_bound(instance)
    require(best <= bound <= free, f"{show(best)} ≤ {show(bound)} ≤ {show(free)} is out of order")
    for name in {"practical", "combine", "rounding"} & {*quantities.applicable(instance)}:
        reward = model.expected_reward(getattr(model, name)(instance), instance)
        require(reward <= best, f"{name} earns {show(reward)}, above the optimum {show(best)}")
    return kinds_of(instance) | {"it is below delay-free LP1": bound < free}


def _rounding_keeps_half(instance: Instance) -> dict[str, bool]:
    _require_thetas(instance)
    reward = model.expected_reward(model.rounding(instance), instance)
    bound = model.solve_lp1(model.build_lp1(instance)).objective
    require(2 * reward >= bound, f"rounding earns {show(reward)}, and LP1 is {show(bound)}")
    return {"there is a gap": reward < bound}


def _lp2_runs(instance: Instance) -> dict[str, bool]:
    _require_thetas(instance)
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


def _combine_keeps_its_share(instance: Instance) -> dict[str, bool]:
    _require_thetas(instance)
    reward = model.expected_reward(model.combine(instance), instance)
    value, best = model.solve_lp2(model.build_lp2(instance)).objective, model.optimum(instance)
    require(8 * reward >= value, f"Combine earns {show(reward)}, and LP2 is {show(value)}")
    met = {g.name: g.status(instance) == "met" for g in GUARANTEES if g.policy == "combine"}
    for each in (g for g in GUARANTEES if met.get(g.name)):
        require(
            each.divisor * reward >= best, f"Combine earns under 1/{each.divisor} of {show(best)}"
        )
    return kinds_of(instance) | {f"the premise for {name}": holds for name, holds in met.items()}


def _twins_agree(instance: Instance) -> dict[str, bool]:
    require_well_scaled(model.build_lp1(instance))
    for name in quantities.applicable(instance):
        exact = model.rational(quantities.compute(name, instance, in_float=False, limit=None))
        twin = quantities.compute(name, instance, in_float=True, limit=None)
        assert isinstance(twin, float)
        close = isclose(twin, to_float(exact), rel_tol=TOLERANCE)
        require(close, f"{name} is {show(exact)}, but {twin!r} in floating point")
    return kinds_of(instance)


def _on(
    name: str, cases: st.SearchStrategy[Instance], check: Callable[..., dict[str, bool]]
) -> list[Property]:
    return [Property(name, st.fixed_dictionaries({"instance": cases}), check, examples=50)]


def _crowds(
    delays: st.SearchStrategy[int], horizons: st.SearchStrategy[int], most: int
) -> st.SearchStrategy[Instance]:
    some = st.lists(arms(priors=priors(binary=True), delays=delays), min_size=2, max_size=most)
    return st.builds(Instance, horizons, some)


CLAIMS = (
    Claim(
        "lp.rounding",
        "With instant feedback, running LP1's policies by decreasing R/N earns at least LP1/2.",
        concave_chain.rounding,
        _on("its reward", _crowds(st.just(0), st.integers(2, 6), 4), _rounding_keeps_half),
        paper="Theorem 2",
    ),
    Claim(
        "lp.lp2",
        "Run under true delay, the policies of the corrected LP2's optimum earn at least its "
        "value, within its plays, and end by step ⌊T/2⌋.",
        properties=_on(
            "true delay", instances() | _crowds(st.integers(0, 3), st.integers(6, 18), 5), _lp2_runs
        ),
        paper="LP2, repaired",
    ),
    Claim(
        "lp.combine",
        "Combine earns at least LP2/8, and OPT/64 where T ≥ 4⌊log₂ δ⌋(2δ+1) + 2 for every arm.",
        properties=_on(
            "its reward",
            instances() | _crowds(st.integers(0, 1), st.integers(2, 8), 3),
            _combine_keeps_its_share,
        ),
        paper="Lemma 6",
    ),
    Claim(
        "lp.windows",
        "Each planned policy ≤ the optimum ≤ the window bound ≤ LP1 without delays.",
        properties=_on(
            "their order", instances() | _crowds(st.integers(0, 2), st.integers(2, 6), 3), _in_order
        ),
    ),
    Claim(
        "lp.twins",
        "Where LP1's numbers are between 10⁻⁶ and 10⁶, each value of `solve --float` is within a "
        "relative 10⁻⁷ of the exact one.",
        properties=_on("every value", instances(), _twins_agree),
    ),
)
