"""The two ways from the policy of each of many arms to paths of LP2: doubling, and compaction."""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.algorithms.guarantees import CREDIT
from banditproof.model.exact import Rational
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import INT, Theorem, Theory
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.paper import lp2_paths
from banditproof.proofs.paper.lp2_paths import Lp2Path
from banditproof.proofs.stand_ins.original import Original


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
    path: Callable[[Scalar, Scalar], Lp2Path]
    facts: list[Theorem | Fact]


def by_doubling(theory: Theory, originals: Originals) -> Route:
    keeps = lp2_paths.DOUBLING_KEEPS, bounds.doubling_factor()
    return _route(theory, originals, lp2_paths.doubled, *keeps)


def by_compaction(theory: Theory, originals: Originals) -> Route:
    keeps = lp2_paths.COMPACTION_KEEPS, bounds.compaction_factor(CREDIT)
    return _route(theory, originals, lp2_paths.compacted, *keeps)


def _route(
    theory: Theory,
    originals: Originals,
    to_path: Callable[[Theory, Original], tuple[Lp2Path, Theorem]],
    beta: Rational,
    factor: int,
) -> Route:
    """The lemmas are proved of the policy at `arm` and `world`, which are variables."""
    arm, world, horizon = originals.arm, originals.world, originals.horizon
    delay = originals.delay(arm)
    original, meaning = Original(
        horizon,
        delay,
        last=horizon,
        count=lambda t: originals.made(t, arm, world),
        rises=originals.grows,
        setting=[theory.assume("T and each arm's δ are counts", (horizon >= 0) & (delay >= 0))],
        indices=(arm, world),
    ).counting(theory)
    found, theorem = to_path(theory.section("lemmas"), original)
    path = theory.abbreviation(
        "path", [INT, INT], Lp2Path(INT, INT), lambda *at: original.at(at, found)
    )
    whole = original.within(horizon)
    stands = theory.prove(
        "each arm's policy has such a path in each world",
        show=path(arm, world).stands_for(originals.wanted(arm, world), horizon, beta, factor),
        using=[theorem, *meaning(horizon), *originals.grows(whole, horizon)],
    )
    return Route(beta, factor, path, [stands])
