"""The window bound, which is not in the paper, lies between the optimum and delay-free LP1."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.arms.arm import Instance, with_delay
from banditproof.model.exact import show
from banditproof.verify import quantities
from banditproof.verify.catalogue.cases import (
    crowds,
    kinds_of_instance,
    on_instances,
    require_thetas,
)
from banditproof.verify.claims.claim import Claim, require
from banditproof.verify.strategies.arms import instances


def _in_order(instance: Instance) -> dict[str, bool]:
    require_thetas(instance)
    free = model.solve_lp1(model.build_lp1(with_delay(instance, 0))).objective
    best, bound = model.optimum(instance), model.upper_bound(instance)
    require(best <= bound <= free, f"{show(best)} ≤ {show(bound)} ≤ {show(free)} is out of order")
    for name in {"practical", "combine", "rounding"} & {*quantities.applicable(instance)}:
        reward = model.expected_reward(getattr(model, name)(instance), instance)
        require(reward <= best, f"{name} earns {show(reward)}, above the optimum {show(best)}")
    return kinds_of_instance(instance) | {"it is below delay-free LP1": bound < free}


CLAIMS = (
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
)
