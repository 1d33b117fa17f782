"""Theorem 5: budgeted allocation, with a constant.

Theorem 3's chain holds within each type of impression, for arms that are each capped at their
bidder's whole budget. What is left to show is that sharing that budget costs little. Lemma 7 is
used for bills that average 1/8 of a budget at most, where it loses only a sixteenth.
"""

from banditproof.model.algorithms import guarantees
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, minimum, ratio
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.indexed import at_index, indexed
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Indexed
from banditproof.proofs.paper.bills import Bills, Node
from banditproof.proofs.paper.combine import example_tapes
from banditproof.proofs.paper.main_theorems import Theorem3
from banditproof.proofs.paper.routes import by_doubling
from banditproof.proofs.stand_ins.bits import Bits
from banditproof.proofs.trusted import PATHS_ARE_A_POINT, SEPARATE_TYPES

EIGHTH = bounds.combined_share()
KEPT = EIGHTH * (1 - EIGHTH / 2)


def _premise_implies_room(theory: Theory) -> Theorem:
    """ℓ is log T, to any base from 2 to 16. So it is at least k/4, for k = ⌊log₂ T⌋."""
    horizon, delay, blocks, bits = theory.variables("T delay q k", INT)
    log, n, two = (
        theory.variable("l", REAL),
        theory.variable("n", COUNT),
        Bits(theory.section("two")),
    )
    power = two.power
    first = theory.induct("2 to the 0 is 1", on=n, show=implies(n == 0, power(n) == 1))
    return theory.prove(
        "for T ≥ 2, the printed premise implies doubling's",
        given={
            "T ≥ 2, and δ is a count": (horizon >= 2) & (delay >= 0),
            "q ≤ ⌊log₂ δ⌋, or 0": (blocks == 0) | (power(blocks) <= delay),
            "k ≥ ⌊log₂ T⌋": (bits >= 0) & (horizon < power(bits + 1)),
            "ℓ ≥ k/4": 4 * log >= bits,
            "T ≥ 48(8δ+2)·ℓ": horizon >= 48 * (8 * delay + 2) * log,
        },
        show=horizon >= bounds.doubling_room(delay, blocks),
        using=[first.at(n=bits), two.double.at(n=blocks, x=bits)],
        example={"k": 8, "q": 0},
    )


class _Market:
    """Each type has an arm for each bidder. A bidder who does not bid on it has a worthless one."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.worlds = theory, Worlds(theory)
        self.bidder, self.type = theory.variables("bidder type", INT)
        self.bidders, self.types = (
            self.worlds.ranges.over(theory.constant(name, COUNT, example=1))
            for name in ("bidders", "types")
        )
        self.one_type = Theorem3(
            example_tapes(indexed(theory.section("each"), self.type)), by_doubling
        )
        self.budget = theory.function("budget", [INT], REAL, example=lambda _: 1)
        self.counts = theory.assume(
            "the types have a count, each has an arm for each bidder, and no budget is negative",
            all_of(
                self.types.count >= 0,
                self.one_type.tapes.arms.count == self.bidders.count,
                self.budget(self.bidder) >= 0,
            ),
        )

    def of_type(self, of: Indexed, bidder: Scalar) -> Indexed:
        return lambda j: at_index(of(bidder), self.type, j)

    def in_all_types(self, of: Indexed, bidder: Scalar, total: Indexed | None = None) -> Scalar:
        return (total or self.types)(self.of_type(of, bidder))

    def lp_bounds_the_rival(self, value: Scalar) -> tuple[Scalar, Theorem]:
        """The rival's reward, and that the LP's value is at least 1/8 of it."""
        theory, worlds, one, bidder = self.theory, self.worlds, self.one_type, self.bidder
        relaxed, budget = one.relaxed, self.budget
        owed = theory.function("owed", [INT, INT], REAL, example=lambda *_: 0)

        def paid(i: Scalar, mean: Indexed = worlds.mean) -> Scalar:
            return mean(lambda w: minimum(budget(i), owed(i, w)))

        def billed(i: Scalar, mean: Indexed = worlds.mean) -> Scalar:
            return mean(lambda w: owed(i, w))

        def is_earned(i: Scalar) -> Scalar:
            return billed(i) <= self.in_all_types(one.rival.reward, i)

        def counted(i: Scalar) -> Scalar:
            return minimum(budget(i), self.in_all_types(relaxed.counted, i))

        def fits(j: Scalar) -> Scalar:
            return at_index(relaxed.fits, self.type, j)

        within_types = theory.assume(
            "the rival bills a bidder no more than it earns from that bidder's arms in all types",
            self.bidders.every(is_earned),
            trusting=[SEPARATE_TYPES],
        )
        optimal = theory.assume(
            "the LP's value is at least that of the paths, if they fit in each type's row of plays",
            implies(self.types.every(fits), value >= self.bidders(counted)),
            trusting=[PATHS_ARE_A_POINT],
        )
        paths = theory.prove(
            "Theorem 4, for one bidder and type",
            show=relaxed.counted(bidder) >= relaxed.share * one.rival.reward(bidder),
            using=[relaxed.each_arm.at(arm=bidder)],
        )
        fit = theory.prove(
            "one type's paths fit",
            show=relaxed.fits,
            using=[*relaxed.within_plays(), one.rival.fits],
        )
        each_bidder = theory.prove(
            "the paths count 1/8 of what a bidder pays the rival",
            given={"it is a bidder": self.bidders.has(bidder)},
            show=counted(bidder) >= relaxed.share * paid(bidder),
            using=[
                *(within_types, self.bidders.one_of(is_earned, bidder)),
                *(self.counts, worlds.certain),
                *worlds.on_average(lambda mean: paid(bidder, mean) <= billed(bidder, mean)),
                *worlds.on_average(
                    lambda mean: paid(bidder, mean) <= budget(bidder) * mean(lambda _: 1)
                ),
                *self.types.termwise(
                    lambda total: (
                        self.in_all_types(relaxed.counted, bidder, total)
                        >= relaxed.share * self.in_all_types(one.rival.reward, bidder, total)
                    ),
                    lambda j: [paths.at(type=j)],
                ),
            ],
        )
        return self.bidders(paid), theory.prove(
            "the LP's value is at least 1/8 of the rival's reward",
            show=value >= relaxed.share * self.bidders(paid),
            using=[
                *(optimal, self.counts, one.tapes.in_range),
                *self.types.throughout(fits, lambda j: [fit.at(type=j)]),
                *self.bidders.termwise(
                    lambda total: total(counted) >= relaxed.share * total(paid),
                    lambda i: [each_bidder.at(bidder=i)],
                ),
            ],
        )

    def combine_keeps(self, share: Indexed) -> tuple[Indexed, Theorem]:
        """What Combine collects from a bidder, for whom the LP counts this share of the budget."""
        theory, one, bidder, budget = self.theory, self.one_type, self.bidder, self.budget
        algebra, n, types = self.worlds.algebra, theory.variable("n", COUNT), self.types.count
        bills = Bills(theory.section("lemma7"))
        mean = bills.mean
        empty, is_a_bidder = bills.shape.empty, self.bidders.has(bidder)
        tree = theory.function(
            "bills_of",
            [INT],
            bills.shape,
            example=lambda _: bills.shape.extend(empty, Node(1, ratio(1, 4)), empty),
        )

        def is_its_reward(i: Scalar) -> Scalar:
            return budget(i) * mean(i, self.type) == one.combined(i)

        separate = theory.assume(
            "a bidder's bills are independent and within its budget, and average its arms' rewards",
            bills.are_independent(tree(bidder), types, bidder) & self.bidders.every(is_its_reward),
            trusting=[SEPARATE_TYPES],
        )
        solution = theory.assume(
            "the LP's solution counts a share of each budget, within what the bidder's arms earn",
            all_of(
                share(bidder) >= 0,
                share(bidder) <= 1,
                budget(bidder) * share(bidder) <= self.in_all_types(one.runs.planned, bidder),
            ),
        )
        one_bill = theory.prove(
            "Lemma 6, for one bidder and type",
            given={"it is a bidder": is_a_bidder},
            show=budget(bidder) * mean(bidder, self.type) >= EIGHTH * one.runs.planned(bidder),
            using=[
                *(separate, self.bidders.one_of(is_its_reward, bidder)),
                *(self.counts, one.each_arm.at(arm=bidder)),
            ],
        )
        all_bills = theory.induct(
            "and for the first n types",
            on=n,
            given={"it is a bidder": is_a_bidder},
            show=budget(bidder) * bills.means(n, bidder)
            >= EIGHTH * self.in_all_types(one.runs.planned, bidder, self.worlds.ranges.over(n)),
            step=lambda _, j: [one_bill.at(type=j)],
        )

        def collected(i: Scalar) -> Scalar:
            return budget(i) * (1 - bills.left(tree(i), types))

        aim = EIGHTH * share(bidder)
        return collected, theory.prove(
            "Combine collects 15/128 of what the LP counts for a bidder",
            given={"it is a bidder": is_a_bidder},
            show=(collected(bidder) >= KEPT * (budget(bidder) * share(bidder)))
            & (budget(bidder) * share(bidder) >= 0),
            using=[
                *(solution, separate, self.counts, all_bills.at(n=types)),
                bills.below_parabola().at(forest=tree(bidder), j=types, bidder=bidder, x=aim),
                algebra.scale(share(bidder), share(bidder), 1),
                algebra.scale(budget(bidder), 0, share(bidder)),
                algebra.scale(
                    budget(bidder), KEPT * share(bidder), 1 - bills.left(tree(bidder), types)
                ),
            ],
        )


def theorem_5(theory: Theory) -> list[Theorem]:
    market = _Market(theory)
    share = theory.function("share", [INT], REAL, example=lambda _: 1)

    def counted(i: Scalar) -> Scalar:
        return market.budget(i) * share(i)

    bidders, (collected, keeps) = market.bidders, market.combine_keeps(share)
    best, bounded = market.lp_bounds_the_rival(bidders(counted))
    divisor = guarantees.ALLOCATION.divisor
    theorem = theory.prove(
        f"Theorem 5: Combine, in each type, earns 1/{divisor} of any policy's reward",
        show=divisor * bidders(collected) >= best,
        using=[
            *(bounded, market.counts, market.one_type.tapes.in_range),
            *bidders.termwise(
                lambda total: total(collected) >= KEPT * total(counted),
                lambda i: [keeps.at(bidder=i)],
            ),
            *bidders.termwise(lambda total: total(counted) >= 0, lambda i: [keeps.at(bidder=i)]),
        ],
    )
    return [theorem, _premise_implies_room(theory.section("premise"))]
