"""Theorem 4, with constants: LP2 loses little against any single-arm policies with T plays in all.

On each tape the policy becomes a path of LP2 that holds the plays of its truncation, which keeps β
of the reward by Theorem 1. The charges grow by Γ, so each arm starts with chance 1/Γ.
"""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ite, minimum, ratio
from banditproof.model.rules.truncation import play_limit
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.sums import summation
from banditproof.proofs.library.worlds import Tapes, in_example
from banditproof.proofs.paper.arm_policies import ArmPolicies
from banditproof.proofs.paper.routes import Originals, Route, by_compaction
from banditproof.proofs.trusted import PATHS_ARE_A_POINT, TREES_AND_TAPES


class Relaxation:
    """`reward` and `plays` are each arm's R and N. `theorem` bounds LP2's `value` by their sums."""

    def __init__(
        self,
        theory: Theory,
        horizon: Scalar,
        arms: Scalar,
        by: Callable[[Theory, Originals], Route],
    ) -> None:
        tapes, trees = Tapes(theory), ArmPolicies(theory.section("trees"), horizon)
        arm, world, n = tapes.arm, tapes.world, theory.variable("n", COUNT)
        made = theory.function(
            "made", [INT] * 3, INT, example=lambda t, i, _: ite(in_example(i) & (t > 0), 1, 0)
        )
        delay = theory.function("delay", [INT], INT, example=lambda _: 0)
        u, t = theory.variables("u t", INT)
        more = made(t, arm, world) - made(u, arm, world)
        counts = theory.assume(
            "a policy makes at most one play a step",
            implies(t <= 0, made(t, arm, world) == 0)
            & implies(u <= t, (more >= 0) & (more <= t - u)),
        )
        originals = Originals(arm, world, horizon, delay, made, lambda u, t: [counts.at(u=u, t=t)])
        wanted = originals.wanted
        beta, factor, path, facts = by(theory.section("route"), originals)

        def truncated(i: Scalar, k: Scalar) -> Scalar:
            return minimum(wanted(i, k), play_limit(beta, horizon))

        self.reward, self.plays = tapes.reward("reward", wanted), tapes.mean("plays", wanted)
        kept = tapes.reward("kept", truncated)
        counted = tapes.reward("counted", lambda i, k: path(i, k).counted)
        charged = tapes.mean("charged", lambda i, k: path(i, k).charged)
        same = theory.assume(
            "a policy's tree and its runs on tapes have the same R, whole and truncated",
            all_of(
                wanted(arm, world) >= 0,
                trees.reward(arm) == self.reward(arm),
                trees.kept(arm, beta) == kept(arm),
            ),
        )
        earns = tapes.on_average(
            "a path earns what the truncated policy does",
            lambda counted, kept: counted - kept,
            [counted, kept],
            [*facts, same, tapes.earns_no_less(truncated(arm, world), path(arm, world).counted)],
        )
        costs = tapes.on_average(
            "it is charged Γ times the policy's plays",
            lambda charged, plays: factor * plays - charged,
            [charged, self.plays],
            [*facts, same],
        )
        self.each_arm = theory.prove(
            f"each policy becomes paths of LP2 with {beta} of its R, for {factor} times its N",
            show=(counted(arm) >= beta * self.reward(arm))
            & (charged(arm) <= factor * self.plays(arm)),
            using=[earns, costs, same, trees.truncated.at(arm=arm, beta=beta)],
            trusting=[TREES_AND_TAPES],
        )

        means = {"R": self.reward, "N": self.plays, "counted": counted, "charged": charged}
        self.all_rewards, self.all_plays, objective, row = (
            summation(theory, f"all_{name}", mean) for name, mean in means.items()
        )
        summed = theory.induct(
            "and so do all of them together",
            on=n,
            show=(objective(n) >= beta * self.all_rewards(n))
            & (row(n) <= factor * self.all_plays(n)),
            step=lambda _, i: [self.each_arm.at(arm=i)],
        )
        self.value, start = theory.constant("LP2", REAL), ratio(1, factor)
        optimal = theory.assume(
            "LP2's value is at least that of the paths, started with chance 1/Γ, if they fit",
            implies(start * row(arms) <= horizon, self.value >= start * objective(arms)),
        )
        self.share = beta * start
        self.theorem = theory.prove(
            f"Theorem 4: LP2 is at least {self.share} of the policies' reward",
            given={"they make T plays at most": (arms >= 0) & (self.all_plays(arms) <= horizon)},
            show=self.value >= self.share * self.all_rewards(arms),
            using=[summed.at(n=arms), optimal],
            trusting=[PATHS_ARE_A_POINT],
        )


def theorem_4(theory: Theory) -> list[Theorem]:
    horizon, arms = theory.constant("T", INT, example=2), theory.constant("arms", COUNT)
    return [Relaxation(theory, horizon, arms, by_compaction).theorem]
