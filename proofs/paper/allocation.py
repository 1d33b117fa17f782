"""Theorem 5: budgeted allocation, with a constant.

Theorem 3's chain holds within each type of impression, for arms that are each capped at their
bidder's whole budget. What is left to show is that sharing that budget costs little. Lemma 7 is
used for bills that average 1/8 of a budget at most, where it loses only a sixteenth.
"""

from collections.abc import Callable

from banditproof.model.algorithms import guarantees
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, minimum
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.library.sums import summation
from banditproof.proofs.library.worlds import Worlds
from banditproof.proofs.paper.bills import Bills, Node
from banditproof.proofs.paper.main_theorems import Theorem3
from banditproof.proofs.paper.routes import by_doubling
from banditproof.proofs.trusted import EVERY_CASE, SEPARATE_TYPES


def _premise_implies_room(theory: Theory) -> Theorem:
    """ℓ is log T, to any base from 2 to 16. For T ≥ 2, ℓ ≥ 1/4 and q ≤ log₂ δ ≤ 4ℓ."""
    (horizon, delay, blocks), log = theory.variables("T delay q", INT), theory.variable("l", REAL)
    return theory.prove(
        "for T ≥ 2, the printed premise implies doubling's",
        given={
            "δ is a count": delay >= 0,
            "ℓ ≥ 1/4, and q ≤ 4ℓ": (4 * log >= 1) & (blocks <= 4 * log),
            "T ≥ 48(8δ+2)·ℓ": horizon >= 48 * (8 * delay + 2) * log,
        },
        show=horizon >= bounds.doubling_room(delay, blocks),
    )


def theorem_5(theory: Theory) -> list[Theorem]:
    one_type = Theorem3(theory.section("type"), by_doubling)
    bidders, types = theory.constant("bidders", COUNT), theory.constant("types", COUNT, example=1)
    rival, bills, n = Worlds(theory), Bills(theory.section("lemma7")), theory.variable("n", COUNT)
    bidder, scale, empty = rival.arm, rival.algebra.scale, bills.shape.empty
    budget = theory.function("budget", [INT], REAL, example=lambda _: 1)
    structured, share = (
        theory.function(name, [INT], REAL, example=lambda _: 0) for name in ("structured", "share")
    )
    owed = theory.function("owed", [INT, INT], REAL, example=lambda *_: 0)
    tree = theory.function(
        "bills_of",
        [INT],
        bills.shape,
        example=lambda _: bills.shape.extend(empty, Node(1, 0), empty),
    )

    one, certain = rival.certainty()
    billed = rival.mean("billed", owed)
    paid = rival.mean("paid", lambda i, k: minimum(budget(i), owed(i, k)))
    within_bills = rival.on_average(
        "a bidder pays no more than it is billed",
        lambda paid, billed: billed - paid,
        [paid, billed],
        [],
    )
    within_budget = rival.on_average(
        "nor more than its budget", lambda paid, one: budget(bidder) * one - paid, [paid, one], []
    )
    relaxed = theory.assume(
        "by doubling in each type, a point of the LP has 1/8 of the rival's bills to each bidder",
        structured(bidder) >= one_type.relaxed.share * billed(bidder),
    )
    solution = theory.assume(
        "the LP's solution counts a share of each budget",
        all_of(budget(bidder) >= 0, share(bidder) >= 0, share(bidder) <= 1),
    )
    aim = bounds.combined_share() * share(bidder)
    combined = theory.assume(
        "by Lemma 6 in each type, Combine's bills average 1/8 of that share, and are independent",
        bills.are_independent(tree(bidder), types, bidder) & (bills.means(types, bidder) >= aim),
    )

    def collected(i: Scalar) -> Scalar:
        return budget(i) * (1 - bills.left(tree(i), types))

    kept = bounds.combined_share() * (1 - bounds.combined_share() / 2)
    each_bidder = theory.prove(
        "Combine collects 15/128 of what the LP counts for a bidder",
        show=collected(bidder) >= kept * budget(bidder) * share(bidder),
        using=[
            *(solution, combined),
            bills.below_parabola().at(forest=tree(bidder), j=types, bidder=bidder, x=aim),
            scale(share(bidder), share(bidder), 1),
            scale(budget(bidder), kept * share(bidder), 1 - bills.left(tree(bidder), types)),
        ],
    )
    terms: dict[str, Callable[[Scalar], Scalar]] = {
        "rival": paid,
        "point": lambda i: minimum(budget(i), structured(i)),
        "value": lambda i: budget(i) * share(i),
        "combine": collected,
    }
    best, point, value, total = (summation(theory, f"all_{name}", of) for name, of in terms.items())
    summed = theory.induct(
        "and so for all bidders together",
        on=n,
        show=(point(n) >= one_type.relaxed.share * best(n))
        & (total(n) >= kept * value(n))
        & (value(n) >= 0),
        step=lambda _, i: [
            *(each.at(arm=i) for each in (within_bills, within_budget, certain, relaxed)),
            *(solution.at(arm=i), each_bidder.at(arm=i), scale(budget(i), 0, share(i))),
        ],
    )
    divisor = guarantees.ALLOCATION.divisor
    theorem = theory.prove(
        f"Theorem 5: Combine, in each type, earns 1/{divisor} of any policy's reward",
        given={"the LP's solution is optimal": (bidders >= 0) & (value(bidders) >= point(bidders))},
        show=divisor * total(bidders) >= best(bidders),
        using=[
            summed.at(n=bidders),
            one_type.relaxed.each_arm,
            one_type.lemma_6.theorem,
            one_type.lp2,
            one_type.runs.theorem,
        ],
        trusting=[EVERY_CASE, SEPARATE_TYPES],
    )
    return [theorem, _premise_implies_room(theory.section("premise"))]
