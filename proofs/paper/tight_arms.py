"""The arms of the tight example. Each is good with chance p = 1/n², and else it never pays.

A good arm pays 1 with chance s = 1 − 1/n. A belief is the chance that an arm is good.
"""

from banditproof.model.rules.arithmetic import Scalar, ite, ratio
from banditproof.model.rules.bayes import normalise, reweigh
from banditproof.proofs.kernel import BOOL, COUNT, REAL, all_of, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.probability import Worlds


def _if_good(s: Scalar, belief: Scalar, pays: Scalar) -> Scalar:
    return reweigh(belief, ite(pays, s, 1 - s))


def chance(s: Scalar, belief: Scalar, pays: Scalar) -> Scalar:
    """That the next play pays, or that it does not."""
    return _if_good(s, belief, pays) + reweigh(1 - belief, ite(pays, 0, 1))


def posterior(s: Scalar, belief: Scalar, pays: Scalar) -> Scalar:
    return normalise(_if_good(s, belief, pays), chance(s, belief, pays))


class TightArms:
    """There are n arms and n steps, with no delay or budget. A world settles a policy's coins."""

    def __init__(self, worlds: Worlds) -> None:
        self.worlds, self.theory, self.scale = worlds, worlds.theory, worlds.algebra.scale
        theory = self.theory
        n = self.n = theory.constant("n", COUNT)
        s = self.s = theory.abbreviation("s", [], REAL, lambda: 1 - ratio(1, n), closed=True)()
        p = self.p = theory.abbreviation("p", [], REAL, lambda: ratio(1, n * n), closed=True)()
        self.posterior = theory.abbreviation(
            "posterior", [REAL, BOOL], REAL, lambda b, pays: posterior(s, b, pays), closed=True
        )
        self.t, self.size = theory.variable("t", COUNT), theory.assume("n ≥ 2", n >= 2)
        b = theory.variable("b", REAL)
        self.chances = theory.prove(
            "s and p are chances",
            show=all_of(s > 0, s < 1, p > 0, p <= 1),
            using=[self.size, theory.opened(s, p)],
        )
        good, worse = self.posterior(b, True), self.posterior(b, False)
        self._bayes = theory.prove(
            "a success shows a good arm, and a failure makes one no more likely",
            given={"b is a belief": (b > 0) & (b <= 1)},
            show=all_of(good == 1, worse > 0, worse <= b, implies(b == 1, worse == 1)),
            using=[self.chances, theory.opened(good, worse)],
        )

    def chance(self, belief: Scalar, pays: Scalar) -> Scalar:
        return chance(self.s, belief, pays)

    def bayes(self, belief: Scalar) -> Fact:
        return self._bayes.at(b=belief)
