"""Theorems 3 and 4, with constants in place of o(1)."""

from functools import partial

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.algorithms.guarantees import COMPACTION, DOUBLING, Guarantee
from banditproof.model.arms.arm import Arm, Instance, with_delay
from banditproof.model.exact import show
from banditproof.proofs.paper import main_theorems, relaxation
from banditproof.verify.catalogue.cases import (
    crowds,
    false_claim,
    jackpot_then_steady,
    kinds_of_instance,
    on_instances,
)
from banditproof.verify.catalogue.figure_1 import GAMMA, solve_with_room
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require
from banditproof.verify.strategies.arms import arms, betas


def _require_met(guarantee: Guarantee, instance: Instance) -> None:
    premise(
        guarantee.status(instance) == "met",
        f"each arm has an i.i.d. prior, and {guarantee.premise}",
    )


def _combine_keeps_its_share(guarantee: Guarantee, instance: Instance) -> dict[str, bool]:
    _require_met(guarantee, instance)
    reward, best = model.expected_reward(model.combine(instance), instance), model.optimum(instance)
    require(guarantee.divisor * reward >= best, f"Combine earns {show(reward)} of {show(best)}")
    return {"budgeted": kinds_of_instance(instance)["budgeted"]}


def _lp2_keeps_its_share(guarantee: Guarantee, instance: Instance) -> dict[str, bool]:
    """LP1 without delays is above LP1, and stays small at real sizes."""
    _require_met(guarantee, instance)
    value = model.solve_lp2(model.build_lp2(instance)).objective
    bound = model.solve_lp1(model.build_lp1(with_delay(instance, 0))).objective
    require(guarantee.divisor * value >= 8 * bound, f"LP2 is {show(value)}, and LP1 {show(bound)}")
    return {"delayed": any(arm.delay for arm in instance.arms)}


def _just_room(guarantee: Guarantee, delays: st.SearchStrategy[int]) -> Property:
    """The shortest horizon that meets the premise."""

    def shortest(some: list[Arm]) -> Instance:
        horizon = 1
        while not all(guarantee.fits(horizon, arm.delay) for arm in some):
            horizon += 1
        return Instance(horizon, some)

    cases = st.lists(arms(priors=betas(), delays=delays), min_size=1, max_size=2).map(shortest)
    return on_instances("LP2's share", cases, partial(_lp2_keeps_its_share, guarantee), 10)


def _guarantee(guarantee: Guarantee, cases: st.SearchStrategy[Instance], examples: int) -> Property:
    return on_instances("its reward", cases, partial(_combine_keeps_its_share, guarantee), examples)


def _an_eighth_of_lp1(arm: Arm, horizon: int) -> None:
    premise(arm.delay == 0, "δ = 0, which is o(T/log T) however that is meant")
    instance = Instance(horizon, [arm])
    value = solve_with_room(model.build_lp2(instance), GAMMA).objective
    bound = model.solve_lp1(model.build_lp1(instance)).objective
    require(8 * value >= bound, f"at T = {horizon} they earn {show(value)} of {show(bound)}")


def _needs_no_theta(jackpot: int) -> None:
    instance = Instance(2, [jackpot_then_steady(jackpot)])
    reward, best = model.expected_reward(model.combine(instance), instance), model.optimum(instance)
    require(DOUBLING.divisor * reward >= best, f"Combine earns {show(reward)} of {show(best)}")


CLAIMS = (
    false_claim(
        "lp.theorem-3.any-martingale",
        "Theorem 3, misread",
        "Under a hard cap, OPT/64 needs only martingale means, and no i.i.d. outcomes.",
        Erratum("misreading", "lp.theorem-3"),
        _needs_no_theta,
        jackpot=st.integers(1, 40),
    ),
    false_claim(
        "lp.theorem-4.finite",
        "Theorem 4",
        "Read at every T: policies that end by step T/2, with γT plays, earn 1/8 of LP1.",
        Erratum("artefact of our model", "lp.theorem-4"),
        _an_eighth_of_lp1,
        arm=arms(priors=betas(), delays=st.just(0), budgets=False),
        horizon=st.integers(1, 6),
    ),
    Claim(
        "lp.theorem-4",
        "If every arm has an i.i.d. prior and T ≥ 6(L+1)(2δ+1), then LP2 ≥ LP1/144, by compaction "
        "at α = 1/8.",
        relaxation.theorem_4,
        [_just_room(COMPACTION, st.integers(0, 1))],
        paper="Theorem 4, repaired",
    ),
    Claim(
        "lp.theorem-3",
        "If every arm has an i.i.d. prior and T ≥ 4⌊log₂ δ⌋(2δ+1) + 2, Combine on the corrected "
        "LP2 earns OPT/64.",
        main_theorems.theorem_3_by_doubling,
        [
            _guarantee(DOUBLING, crowds(st.integers(0, 1), st.integers(2, 7), 3), 30),
            _just_room(DOUBLING, st.integers(0, 2)),
        ],
        paper="Theorem 3",
    ),
    Claim(
        "lp.theorem-3.compaction",
        "If every arm has an i.i.d. prior and T ≥ 6(L+1)(2δ+1), Combine on the corrected LP2 earns "
        "OPT/1152.",
        main_theorems.theorem_3_by_compaction,
        [_guarantee(COMPACTION, crowds(st.just(0), st.integers(6, 8), 2), 15)],
        paper="Theorem 3",
    ),
)
