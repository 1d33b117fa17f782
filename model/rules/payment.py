"""What a play pays under a budget, given what the earlier plays have paid."""

from banditproof.model.rules.arithmetic import Scalar, ite, minimum


def capped_payment(spent: Scalar, worth: Scalar, budget: Scalar) -> Scalar:
    """Pay the play's worth, or what is left of the budget if that is less."""
    return minimum(worth, budget - spent)


def paper_payment(spent: Scalar, worth: Scalar, budget: Scalar) -> Scalar:
    """Pay in full until the budget is reached. The last payment may overshoot it."""
    return ite(spent < budget, worth, 0)
