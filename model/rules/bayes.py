"""Bayes' rule for each family of priors, and expectation."""

from banditproof.model.rules.arithmetic import Scalar, ite, ratio


def accumulate(total: Scalar, chance: Scalar, value: Scalar) -> Scalar:
    """Add one branch to an expectation."""
    return total + chance * value


def normalise(weight: Scalar, total: Scalar) -> Scalar:
    """The probability of one of several alternatives whose weights add up to `total`."""
    return ratio(weight, total)


def reinforce(weight: Scalar, observed: Scalar) -> Scalar:
    """A Beta or Dirichlet parameter after a play, by whether its outcome was the one observed."""
    return ite(observed, weight + 1, weight)


def reweigh(weight: Scalar, likelihood: Scalar) -> Scalar:
    """A mixture component's weight after an outcome, before it is normalised."""
    return weight * likelihood
