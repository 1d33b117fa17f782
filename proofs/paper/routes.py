"""The two ways from the policy of each of many arms to paths of LP2: doubling, and compaction."""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.algorithms.guarantees import CREDIT
from banditproof.model.exact import Rational
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import INT, Theorem, Theory, all_of
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.paper import lp2_paths
from banditproof.proofs.paper.lp2_paths import Path
from banditproof.proofs.trusted import EVERY_CASE


class Originals(NamedTuple):
    """A policy for each arm, on the tape and with the coins of each world."""

    arm: Scalar
    world: Scalar
    """Both are variables, and a route's facts are about them."""
    horizon: Scalar
    delay: Callable[[Scalar], Scalar]
    made: Callable[[Scalar, Scalar, Scalar], Scalar]
    """made(t, arm, world) counts the plays of the first t steps, and is 0 for t ≤ 0."""
    grows: Callable[[Scalar, Scalar], list[Theorem | Fact]]
    """For any u and t, the facts that 0 ≤ made(t) − made(u) ≤ t − u if u ≤ t."""

    def wanted(self, arm: Scalar, world: Scalar) -> Scalar:
        return self.made(self.horizon, arm, world)


class Route(NamedTuple):
    """A way to turn runs into paths, with the facts that it keeps β for a charge of Γ."""

    beta: Rational
    factor: int
    path: Callable[[Scalar, Scalar], Path]
    facts: list[Theorem | Fact]


def by_doubling(theory: Theory, originals: Originals) -> Route:
    arm, horizon, wanted = originals.arm, originals.horizon, originals.wanted
    doubled = lp2_paths.Doubled(theory.section("doubling"), horizon)
    delay, rounds = originals.delay, theory.function("q", [INT], INT, example=lambda _: 0)
    room = theory.assume(
        "each arm has T ≥ 4q(2δ+1) + 2, for a q ≥ ⌊log₂ δ⌋",
        all_of(*doubled.premises(rounds(arm), delay(arm)).values()),
    )
    return Route(
        lp2_paths.DOUBLING_KEEPS,
        bounds.doubling_factor(),
        lambda i, k: doubled.path(rounds(i), wanted(i, k), delay(i)),
        [room, doubled.theorem.at(q=rounds(arm), d=delay(arm), n=wanted(arm, originals.world))],
    )


def by_compaction(theory: Theory, originals: Originals) -> Route:
    """Lemma 4 is about one δ, so its result is carried over to each arm as a premise."""
    where, horizon, wanted = (originals.arm, originals.world), originals.horizon, originals.wanted
    beta, factor = lp2_paths.COMPACTION_KEEPS, bounds.compaction_factor(CREDIT)
    path = theory.function(
        "path", [INT, INT], Path(INT, INT), example=lambda i, k: Path(wanted(i, k), wanted(i, k))
    )
    stands = path(*where).stands_for(wanted(*where), horizon, beta, factor)
    carried = theory.prove(
        "compaction, for each arm",
        show=stands,
        using=[
            theory.assume("each arm has T ≥ 6(L+1)(2δ+1), and so a path from compaction", stands),
            lp2_paths.compacted(theory.section("compaction")),
        ],
        trusting=[EVERY_CASE],
    )
    return Route(beta, factor, path, [carried])
