"""Search a range of integers. That is how a statement with no quantifier says "some" or "all"."""

from collections.abc import Callable, Sequence

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import COUNT, INT, Theory, implies
from banditproof.proofs.kernel.kinds import Kind
from banditproof.proofs.kernel.theory import Fact


class LastIndex:
    """search(m, ...) is the last i in 0 ≤ i < m at which `holds(i, ...)`, or else −1."""

    def __init__(
        self, theory: Theory, name: str, holds: Callable[..., Scalar], takes: Sequence[Kind]
    ) -> None:
        self._last = theory.define(
            name,
            [COUNT, *takes],
            INT,
            empty=-1,
            step=lambda this, i, *others: ite(holds(i, *others), i, this(i, *others)),
        )
        own = theory.section(f"about_{name}")
        self._names = [f"x{place}" for place in range(len(takes))]
        m, i = own.variable("m", COUNT), own.variable("i", INT)
        others = list(map(own.variable, self._names, takes))
        found = self._last(m, *others)
        self._theorem = own.induct(
            f"what the search `{name}` finds",
            on=m,
            show=((found >= -1) & (found < m))
            & implies(found >= 0, holds(found, *others))
            & implies((i > found) & (i < m) & holds(i, *others), found >= i),
        )

    def __call__(self, length: Scalar, *others: Scalar) -> Scalar:
        return self._last(length, *others)

    def finds(self, length: Scalar, *others: Scalar, at: Scalar = -1) -> Fact:
        """What is found meets the condition, and if `at` does then it or a later one is found."""
        return self._theorem.at(m=length, i=at, **dict(zip(self._names, others, strict=True)))
