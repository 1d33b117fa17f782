"""Shadow budgets (Appendix A), with the bid capped at the budget."""

from banditproof.model.rules.arithmetic import minimum
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory


def rounding_down(theory: Theory) -> list[Theorem]:
    """On every run: whatever the number of successes, half of the real payment is kept."""
    (bid, budget), (successes, bids) = (
        theory.variables("bid budget", REAL),
        theory.variables("successes bids", INT),
    )
    capped = minimum(bid, budget)
    theorem = theory.prove(
        "a shadow budget keeps half",
        given={
            "the successes are a count": successes >= 0,
            "the shadow budget is the most whole bids that fit": (bids * capped <= budget)
            & (budget < (bids + 1) * capped),
        },
        show=2 * minimum(successes * capped, bids * capped) >= minimum(successes * bid, budget),
    )
    return [theorem]
