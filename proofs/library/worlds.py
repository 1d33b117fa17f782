"""From what holds on each tape to what holds in expectation.

Each arm has finitely many worlds. A world settles all that is random: the tape, and every coin.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import expectation

Quantity: TypeAlias = Callable[[Scalar, Scalar], Scalar]
"""A number for each arm and world."""


def in_example(arm: Scalar) -> Scalar:
    """The examples that meet the premises have two arms, each of which plays once and pays 1."""
    return (arm >= 0) & (arm < 2)


@dataclass(frozen=True)
class Mean:
    of: Quantity
    over_first: Function
    worlds: Scalar

    def __call__(self, arm: Scalar) -> Scalar:
        return self.over_first(self.worlds, arm)


class Worlds:
    def __init__(self, theory: Theory) -> None:
        self.theory, self.algebra = theory, Inequalities(theory)
        self.arm, self.world = theory.variables("arm world", INT)
        self._first = theory.variable("m", COUNT)
        self._count = theory.constant("worlds", COUNT, example=1)
        self._chance = theory.function("chance", [INT, INT], REAL, example=lambda *_: 1)
        self.signs = theory.assume(
            "there are finitely many worlds, and none has a negative chance",
            (self._count >= 0) & (self._chance(self.arm, self.world) >= 0),
        )

    def mean(self, name: str, of: Quantity) -> Mean:
        total = expectation(self.theory, name, lambda k, i: (self._chance(i, k), of(i, k)), 1)
        return Mean(of, total, self._count)

    def certainty(self) -> tuple[Mean, Theorem]:
        """The mean of the constant 1, and the premise that it is 1."""
        one = self.mean("certain", lambda *_: 1)
        return one, self.theory.assume("the worlds' chances sum to 1", one(self.arm) == 1)

    def on_average(
        self,
        name: str,
        slack: Callable[..., Scalar],
        means: Sequence[Mean],
        because: Iterable[Theorem | Fact],
    ) -> Theorem:
        """A linear form `slack` that is negative in no world is not negative at the means."""
        theory, arm = self.theory, self.arm

        def within(world: Scalar) -> Scalar:
            return slack(*(mean.of(arm, world) for mean in means))

        each = theory.prove(f"{name}, in each world", show=within(self.world) >= 0, using=because)
        partly = theory.induct(
            f"{name}, over the first m worlds",
            on=self._first,
            show=slack(*(mean.over_first(self._first, arm) for mean in means)) >= 0,
            step=lambda _, world: [
                each.at(world=world),
                self.signs.at(world=world),
                self.algebra.scale(self._chance(arm, world), 0, within(world)),
            ],
        )
        return theory.prove(
            name,
            show=slack(*(mean(arm) for mean in means)) >= 0,
            using=[partly.at(m=self._count), self.signs],
        )


class Tapes(Worlds):
    """Worlds in which an arm's total payment depends only on how many plays it makes."""

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory)
        self.earned = theory.function("earned", [INT] * 3, REAL, example=lambda arm, k, n: n)
        fewer, more = theory.variables("fewer more", INT)
        self._monotone = theory.assume(
            "on one tape, more plays earn no less",
            implies(
                fewer <= more,
                self.earned(self.arm, self.world, fewer) <= self.earned(self.arm, self.world, more),
            ),
        )

    def reward(self, name: str, plays: Quantity) -> Mean:
        return self.mean(name, lambda arm, world: self.earned(arm, world, plays(arm, world)))

    def earns_no_less(self, fewer: Scalar, more: Scalar) -> Fact:
        return self._monotone.at(fewer=fewer, more=more)
