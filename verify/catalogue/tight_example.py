"""The example that shows Theorem 2's factor 2 to be tight."""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance, Mixture
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.proofs.paper import tight_example as proof
from banditproof.verify.catalogue.cases import false_claim
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require

LARGEST_PLANNED = 12
"""Up to this n, the sum is compared with the optimum from dynamic programming."""


def tight_example(n: int) -> Instance:
    """n arms for n steps. Each is worthless or, with chance 1/n², pays with chance 1 − 1/n."""
    premise(n >= 2, "there are two arms or more")
    good = ONE / n**2
    prior = Mixture([(good, Bernoulli(1 - ONE / n)), (1 - good, Bernoulli(0))])
    return Instance(n, [Arm(prior)] * n)


def optimum_by_sum(n: int) -> Rational:
    s, p = 1 - ONE / n, ONE / n**2
    return sum(((1 - p * s) ** x * p * s * (1 + (n - x - 1) * s) for x in range(n)), ZERO)


def gap(n: int) -> Rational:
    """LP1/OPT, exactly."""
    return model.solve_lp1(model.build_lp1(tight_example(n))).objective / optimum_by_sum(n)


def _printed_sum(n: int) -> None:
    premise(n >= 2, "there are two arms or more")
    a, p = ONE / n, ONE / n**2
    total = sum((a * p * (1 + (n - x - 1) * a) for x in range(n)), ZERO)
    closed = p * a * a * n * (n + 1) / 2 + (1 - a) / n
    require(
        total == closed, f"at n = {n} the sum is {show(total)}, and its closed form {show(closed)}"
    )


def _repaired_sum(n: int) -> dict[str, bool]:
    instance = tight_example(n)
    if n <= LARGEST_PLANNED:
        best, total = model.optimum(instance), optimum_by_sum(n)
        require(best == total, f"OPT is {show(best)}, and the sum {show(total)}")
    ratio = gap(n)
    require(2 - ONE * 4 / n <= ratio <= 2, f"the gap at n = {n} is {show(ratio)}")
    return {"n ≥ 10": n >= 10}


def _at(name: str, sizes: st.SearchStrategy[int], examples: int) -> Property:
    return Property(name, st.fixed_dictionaries({"n": sizes}), _repaired_sum, examples)


CLAIMS = (
    false_claim(
        "lp.tight.printed",
        "Tight example",
        "The sum that bounds the example's optimum equals its printed closed form.",
        Erratum("slip of notation", "lp.tight"),
        _printed_sum,
        n=st.integers(2, 6),
    ),
    Claim(
        "lp.tight",
        "With s = 1 − 1/n and p = 1/n², OPT = Σ_{x<n} (1−ps)^x·ps·(1 + (n−x−1)s), and LP1/OPT is "
        "at least 2 − 4/n.",
        proof.tight_example,
        [
            _at("n up to 12", st.integers(2, LARGEST_PLANNED), 11),
            _at("larger n", st.sampled_from([20, 40]), 2),
        ],
        paper="Tight example, repaired",
    ),
)
