"""Budgeted allocation (Appendix A). Each function is the namesake of one for a single bandit."""

from banditproof.model.allocation.combine import combine
from banditproof.model.allocation.dynamics import expected_reward, optimum
from banditproof.model.allocation.pooling import lp1, lp2, upper_bound
from banditproof.model.arms.market import ImpressionType, Market
from banditproof.model.files.instances import load_market, save_market

__all__ = [
    "ImpressionType",
    "Market",
    "combine",
    "expected_reward",
    "load_market",
    "lp1",
    "lp2",
    "optimum",
    "save_market",
    "upper_bound",
]
