"""Appendix A's shadow budget, which rounds a budget down to a whole number of bids."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance
from banditproof.model.exact import show
from banditproof.proofs.paper import shadow_budget
from banditproof.verify.catalogue.cases import (
    false_claim,
)
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require


def _shadow_budget_keeps_half(bid: int, budget: int) -> None:
    """The shadow budget is the largest whole number of bids within the budget."""
    premise(bid > 0, "the bid is positive")
    sure = [Arm(Bernoulli(1), bid=bid, budget=b) for b in (budget // bid * bid, budget)]
    shadow, real = (model.optimum(Instance(1 + budget // bid, [arm])) for arm in sure)
    require(2 * shadow >= real, f"a bid of {bid} earns {show(shadow)} in place of {show(real)}")


def _capped_bid_keeps_half(bid: int, budget: int) -> dict[str, bool]:
    _shadow_budget_keeps_half(min(bid, budget), budget)
    return {"the bid is above the budget": bid > budget}


_SMALL = st.integers(1, 4)


CLAIMS = (
    false_claim(
        "lp.shadow-budget.printed",
        "App. A",
        "Rounding a budget down to a whole number of bids loses at most half of the reward.",
        Erratum("real gap", "lp.shadow-budget"),
        _shadow_budget_keeps_half,
        bid=_SMALL,
        budget=_SMALL,
    ),
    Claim(
        "lp.shadow-budget",
        "Once the bid is capped at the budget, rounding the budget down keeps half of any total.",
        shadow_budget.rounding_down,
        [
            Property(
                "a sure arm",
                st.fixed_dictionaries({"bid": st.integers(1, 9), "budget": st.integers(1, 9)}),
                _capped_bid_keeps_half,
            )
        ],
        paper="App. A, repaired",
    ),
)
