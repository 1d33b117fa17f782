"""Budgeted allocation: Theorem 5, the order of a market's values, and the shadow budget."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance, allocation
from banditproof.model.algorithms.guarantees import ALLOCATION
from banditproof.model.arms.market import ImpressionType, Market
from banditproof.model.exact import show
from banditproof.model.numerics.intervals import is_at_least
from banditproof.proofs.paper import allocation as proof, shadow_budget
from banditproof.verify.catalogue.cases import false_claim, require_thetas
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require
from banditproof.verify.strategies.arms import markets


def _meets_printed_premise(arrivals: int, delay: int) -> bool:
    return arrivals > 0 and is_at_least(arrivals, 48 * (8 * delay + 2), lambda iv: iv.log(arrivals))


def _earns_something(arrivals: int, delay: int) -> None:
    premise(_meets_printed_premise(arrivals, delay), "T ≥ 48(8δ+2)·log T")
    sure = ImpressionType("page", arrivals, {"bidder": Arm(Bernoulli(1), delay=delay)})
    market = Market({"bidder": 1}, [sure])
    reward = allocation.expected_reward(allocation.combine(market), market)
    require(reward > 0, f"T = {arrivals} meets the premise at δ = {delay}, and no play is made")


def _in_order(market: Market) -> dict[str, bool]:
    require_thetas(market)
    reward = allocation.expected_reward(allocation.combine(market), market)
    best, value = allocation.optimum(market), allocation.lp2(market)
    bound = min(allocation.upper_bound(market), allocation.lp1(market))
    require(reward <= best <= bound, f"{show(reward)} ≤ {show(best)} ≤ {show(bound)} is false")
    require(128 * reward >= 15 * value, f"Combine earns {show(reward)}, and the LP {show(value)}")
    met = ALLOCATION.status(market) == "met"
    require(not met or ALLOCATION.divisor * reward >= best, f"{show(reward)} of {show(best)}")
    budgeted = [arm.bidder for arm in market.arms if arm.budget is not None]
    return {
        "the premise": met,
        "a budget is shared": len(set(budgeted)) < len(budgeted),
        "mixed delays": len({arm.delay for arm in market.arms}) > 1,
    }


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
        "lp.theorem-5.premise",
        "Theorem 5",
        "Wherever T_j ≥ 48(8δ+2)·log T_j, the policy of Appendix A earns some share of OPT.",
        Erratum("artefact of our model", "lp.theorem-5"),
        _earns_something,
        arrivals=st.integers(1, 20),
        delay=st.integers(0, 3),
    ),
    Claim(
        "lp.theorem-5",
        "If every arm has an i.i.d. prior and T_j ≥ 4⌊log₂ δ⌋(2δ+1) + 2, as the printed premise "
        "ensures once T_j ≥ 2, Combine for each type earns OPT/69.",
        proof.theorem_5,
        [
            Property(
                "a market's values", st.fixed_dictionaries({"market": markets()}), _in_order, 50
            )
        ],
        paper="Theorem 5, repaired",
    ),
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
