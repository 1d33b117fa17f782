"""Theorems 2 and 3, chained from the lemmas, against any global policy.

Each inequality is a theorem of another file. The premises that join them only say that two
descriptions are of the same policy, or that an LP's solution is feasible and optimal.
"""

from collections.abc import Callable

from banditproof.model.algorithms import guarantees
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, maximum, ratio
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem, Theory, all_of
from banditproof.proofs.library.sums import summation
from banditproof.proofs.library.worlds import Worlds
from banditproof.proofs.paper.arm_policies import ArmPolicies
from banditproof.proofs.paper.combine import Lemma6
from banditproof.proofs.paper.decreasing_rates import Chain
from banditproof.proofs.paper.lp2 import TrueDelay
from banditproof.proofs.paper.occupation import Occupation
from banditproof.proofs.paper.relaxation import Relaxation
from banditproof.proofs.paper.routes import Originals, Route, by_compaction, by_doubling
from banditproof.proofs.paper.upper_bound import weak_duality
from banditproof.proofs.trusted import READ_BACK, ROUNDING_IN_TURN


def theorem_2(theory: Theory) -> list[Theorem]:
    """A world of an arm is what the arms before it do. In it, s plays are made before its turn."""
    rival = Occupation(theory.section("rival"))
    (dual, weak), horizon, arms = weak_duality(rival), rival.horizon, rival.arms
    chain, trees = (
        Chain(theory.section("chain"), horizon),
        ArmPolicies(theory.section("trees"), horizon),
    )
    turns, n = Worlds(theory), theory.variable("n", COUNT)
    arm, world, algebra = turns.arm, turns.world, turns.algebra
    earlier = theory.function("earlier", [INT, INT], INT, example=lambda i, _: maximum(i, 0))

    def share(i: Scalar, k: Scalar) -> Scalar:
        return ratio(maximum(0, horizon - earlier(i, k)), horizon)

    def is_read_back(i: Scalar) -> Scalar:
        return trees.reward(i) == chain.rate(i) * chain.weight(i)

    counts = theory.assume(
        "T is positive, and neither s nor R is negative",
        all_of(horizon >= 1, earlier(arm, world) >= 0, trees.reward(arm) >= 0),
    )
    one, certain = turns.certainty()
    waited = turns.mean("waited", earlier)
    earned = turns.mean("earned", lambda i, k: trees.kept(i, share(i, k)))
    left = theory.prove(
        "the steps that are left are a share of T",
        show=all_of(
            share(arm, world) >= 0,
            share(arm, world) <= 1,
            horizon * share(arm, world) >= horizon - earlier(arm, world),
        ),
        using=[counts],
    )
    whole, beta = trees.reward(arm), share(arm, world)
    in_turn = turns.on_average(
        "cut to T − s plays, a policy keeps 1 − s/T of its reward",
        lambda earned, waited, one: horizon * earned - whole * (horizon * one - waited),
        [earned, waited, one],
        [
            *(counts, left, trees.truncated.at(arm=arm, beta=beta)),
            algebra.scale(horizon, beta * whole, earned.of(arm, world)),
            algebra.scale(whole, horizon - earlier(arm, world), horizon * beta),
        ],
    )
    in_order = theory.define(
        "in_order",
        [COUNT],
        BOOL,
        empty=True,
        step=lambda this, i: all_of(this(i), is_read_back(i), waited(i) == chain.weights(i)),
    )
    total = summation(theory, "total", earned)
    staircase = theory.induct(
        "so the policies earn the area under the staircase",
        on=n,
        given={"in order": in_order(n)},
        show=horizon * total(n) >= chain.left(n),
        step=lambda _, i: [in_turn.at(arm=i), certain.at(arm=i)],
    )
    half = theory.prove(
        "Theorem 2: rounding earns half of LP1, and so of any policy",
        given={
            "a policy's R is its rate times its N, and s averages the N before it": in_order(arms),
            "the policies make T plays at most": chain.weights(arms) <= horizon,
            "their reward is the objective of the duals": chain.rewards(arms) == dual,
        },
        show={
            "of LP1": guarantees.ROUNDING.divisor * total(arms) >= dual,
            "of any policy": guarantees.ROUNDING.divisor * total(arms) >= rival.reward,
        },
        using=[
            *(weak, counts, rival.counts, staircase.at(n=arms)),
            chain.half("the staircase covers half").at(k=arms),
            algebra.divide(horizon, 2 * total(arms), horizon * dual),
            algebra.divide(horizon, dual, horizon * dual),
        ],
        trusting=[ROUNDING_IN_TURN, READ_BACK],
    )
    return [half]


class Theorem3:
    def __init__(self, theory: Theory, by: Callable[[Theory, Originals], Route]) -> None:
        self.theory, self.rival = theory, Occupation(theory.section("rival"))
        self.arm, self.n = theory.variable("arm", INT), theory.variable("n", COUNT)
        horizon, arms = self.rival.horizon, self.rival.arms
        self.relaxed = Relaxation(theory.section("relaxed"), horizon, arms, by)
        self.lp2 = self._lp2_is_worth_a_share()
        self.runs = TrueDelay(theory.section("runs"))
        self.plays = summation(theory, "plays", self.runs.plays)
        self.lemma_6 = Lemma6(
            theory.section("combine"), horizon, self.runs.reward, self.plays(arms)
        )

    def _lp2_is_worth_a_share(self) -> Theorem:
        theory, rival, relaxed, arm, n = self.theory, self.rival, self.relaxed, self.arm, self.n
        read_back = theory.assume(
            "the single-arm policies have the R and N of the rival's occupation measure",
            (relaxed.reward(arm) == rival.gain.over_columns(arm))
            & (relaxed.plays(arm) == rival.cost.over_columns(arm)),
        )
        same_sums = theory.induct(
            "and so have their sums",
            on=n,
            show=(relaxed.all_rewards(n) == rival.objective(n))
            & (relaxed.all_plays(n) == rival.plays(n)),
            step=lambda _, i: [read_back.at(arm=i)],
            trusting=[READ_BACK],
        )
        return theory.prove(
            f"LP2 is at least {relaxed.share} of any policy's reward",
            show=relaxed.value >= relaxed.share * rival.reward,
            using=[
                *(rival.rows, rival.signs, rival.plays_fit, rival.same_reward, rival.counts),
                *(same_sums.at(n=rival.arms), relaxed.theorem),
            ],
        )

    def guarantee(self, divisor: int) -> Theorem:
        theory, rival, runs, plays, n = self.theory, self.rival, self.runs, self.plays, self.n
        horizon, arms = rival.horizon, rival.arms
        planned = summation(theory, "planned", runs.planned)
        charged = summation(theory, "charged", runs.charged)
        combined = summation(theory, "combined", self.lemma_6.reward)
        within = theory.induct(
            "the policies of LP2's solution keep within its row of plays",
            on=n,
            show=plays(n) <= charged(n),
            step=lambda _, i: [runs.theorem.at(arm=i)],
        )
        shares = theory.induct(
            "Combine earns 1/8 of what that solution counts",
            on=n,
            given={"the policies make T plays at most": plays(arms) <= horizon},
            show=combined(n) >= bounds.combined_share() * planned(n),
            step=lambda _, i: [runs.theorem.at(arm=i), self.lemma_6.theorem.at(arm=i)],
        )
        return theory.prove(
            f"Theorem 3: Combine earns 1/{divisor} of any policy's reward",
            given={
                "LP2's solution meets its row of plays": charged(arms) <= horizon,
                "and has LP2's value": planned(arms) == self.relaxed.value,
            },
            show=divisor * combined(arms) >= rival.reward,
            using=[self.lp2, within.at(n=arms), shares.at(n=arms), rival.counts],
        )


def theorem_3_by_doubling(theory: Theory) -> list[Theorem]:
    return [Theorem3(theory, by_doubling).guarantee(guarantees.DOUBLING.divisor)]


def theorem_3_by_compaction(theory: Theory) -> list[Theorem]:
    return [Theorem3(theory, by_compaction).guarantee(guarantees.COMPACTION.divisor)]
