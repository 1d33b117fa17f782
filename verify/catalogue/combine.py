"""Lemma 6: in Combine each arm keeps 1/8 of its reward, but not if Figure 1 is misread."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.algorithms.combine import Combine
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ZERO, show
from banditproof.model.execution.evaluation import evaluate
from banditproof.proofs.paper import combine
from banditproof.verify.catalogue.cases import (
    crowds,
    false_claim,
    kinds_of_instance,
    on_instances,
    require_thetas,
)
from banditproof.verify.catalogue.figure_1 import GAMMA, scaled_policies, sure_arms
from banditproof.verify.claims.claim import Claim, Erratum, premise, require
from banditproof.verify.strategies.arms import instances


def _last_arm_keeps_an_eighth(arms: int, half: int) -> None:
    """An arm never delays one ahead of it, so the last one's reward is what it adds."""
    premise(arms > 1, "there are two arms or more")
    policies = scaled_policies(instance := sure_arms(arms, half), GAMMA)
    fewer, every = (
        model.expected_reward(Combine(each, policies[: len(each.arms)]), each)
        for each in (sure_arms(arms - 1, half), instance)
    )
    alone = evaluate(policies[-1], instance.arms[-1], half).reward
    require(
        8 * (every - fewer) >= alone,
        f"the last of {arms} sure arms keeps {show(every - fewer)} of {show(alone)}",
    )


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
    return kinds_of_instance(instance)


CLAIMS = (
    false_claim(
        "lp.combine.unscaled",
        "Figure 1, misread",
        "If each of Figure 1's policies starts for sure, each arm still keeps 1/8 in Combine.",
        Erratum("misreading", "lp.combine"),
        _last_arm_keeps_an_eighth,
        arms=st.integers(2, 9),
        half=st.just(1),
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
)
