"""Nonlinear steps, proved once, so that the obligations which use them are linear in effect."""

from functools import cached_property

from banditproof.model.rules.arithmetic import Scalar, ratio
from banditproof.proofs.kernel import REAL, Theorem, Theory, implies
from banditproof.proofs.kernel.theory import Fact


class Inequalities:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        factor, low, high = self._variables = theory.variables("factor low high", REAL)
        self._scaling = theory.prove(
            "scaling an inequality",
            show=implies((factor >= 0) & (low <= high), factor * low <= factor * high),
        )
        self._dividing: Theorem | None = None

    def scale(self, factor: Scalar, low: Scalar, high: Scalar) -> Fact:
        """If factor ≥ 0 and low ≤ high, then factor·low ≤ factor·high."""
        return self._scaling.at(factor=factor, low=low, high=high)

    def times(self, factor: Scalar, low: Scalar, high: Scalar) -> Fact:
        """If low = high, then factor·low = factor·high."""
        return self._equal.at(factor=factor, low=low, high=high)

    @cached_property
    def _equal(self) -> Theorem:
        factor, low, high = self._variables
        return self._theory.prove(
            "scaling an equation", show=implies(low == high, factor * low == factor * high)
        )

    def divide(self, factor: Scalar, low: Scalar, high: Scalar) -> Fact:
        """If factor > 0, then factor·low compares with high as low does with high/factor."""
        self._dividing = self._dividing or self._prove_dividing()
        return self._dividing.at(factor=factor, low=low, high=high)

    def _prove_dividing(self) -> Theorem:
        factor, low, high = self._variables
        inverse = ratio(1, factor)
        positive = {"the factor is positive": factor > 0}
        return self._theory.prove(
            "dividing an inequality",
            given=positive,
            show={
                "at most": (factor * low <= high) == (low <= inverse * high),
                "at least": (factor * low >= high) == (low >= inverse * high),
            },
            using=[
                *(self.scale(inverse, *pair) for pair in _both_ways(factor * low, high)),
                *(self.scale(factor, *pair) for pair in _both_ways(low, inverse * high)),
            ],
        )


def _both_ways(first: Scalar, second: Scalar) -> list[tuple[Scalar, Scalar]]:
    return [(first, second), (second, first)]
