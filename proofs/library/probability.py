"""A finite probability space. A world settles all that is random, and a mean is a weighted sum."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from banditproof.model.rules.arithmetic import Scalar, ite, ratio
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory
from banditproof.proofs.kernel.theory import Named
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.ranges import Because, Facts, Indexed, Range, Ranges

Paired: TypeAlias = Callable[[Scalar, Scalar], Scalar]


class Draw(NamedTuple):
    """A random choice among `values`, whose chances are known given what is known before it.

    What is known splits the worlds into cells, and `cell(world)` is one world of that cell.
    """

    values: Range
    value: Indexed
    cell: Indexed
    chance: Paired
    """Of a value, in a world: `chance(world, value)`."""

    def surprise(self, world: Scalar, value: Scalar) -> Scalar:
        return ite(self.value(world) == value, 1, 0) - self.chance(world, value)


class Worlds:
    """The examples that meet the premises have `example` worlds, all equally likely."""

    def __init__(self, theory: Theory, example: int = 1) -> None:
        self.theory, self.ranges, self.algebra = theory, Ranges(theory), Inequalities(theory)
        self.world, self.cell, self.value = theory.variables("world cell value", INT)
        self.example = example
        count = theory.constant("worlds", COUNT, example=example)
        chance = theory.function("chance", [INT], REAL, example=lambda _: ratio(1, example))
        self.mean = self.ranges.over(count, chance)
        self.signs = theory.assume(
            "there are finitely many worlds, and none has a negative chance",
            (count >= 0) & (chance(self.world) >= 0),
        )
        self.certain = theory.assume("the worlds' chances sum to 1", self.mean(lambda _: 1) == 1)

    def on_average(
        self, claim: Callable[[Indexed], Scalar], because: Because = lambda _: ()
    ) -> Facts:
        """Facts that give `claim(mean)`, for a linear claim that holds in each world."""
        return self.mean.termwise(claim, lambda w: [self.signs.at(world=w), *because(w)])

    def is_even(self, cell_of: Indexed, surprise: Indexed, cell: Scalar) -> Scalar:
        """Within this cell, the surprise averages 0."""
        return self.mean(lambda w: ite(cell == cell_of(w), surprise(w), 0)) == 0

    def is_fair(self, draw: Draw, cell: Scalar, value: Scalar) -> Scalar:
        """Within this cell, the value comes up as often as its chance says."""
        return self.is_even(draw.cell, lambda w: draw.surprise(w, value), cell)

    def gains_nothing(
        self,
        name: str,
        cell_of: Indexed,
        surprise: Indexed,
        stake: Indexed,
        *,
        given: Named,
        even: Because,
        settled: Because,
    ) -> Theorem:
        """The mean of stake × surprise is 0, if the stake is the same throughout each cell.

        `even(cell)` gives `is_even`. `settled(world)` gives that the world's cell is a world, in
        which the stake is the same.
        """
        theory, mean, cell, cells = (
            self.theory,
            self.mean,
            self.cell,
            self.ranges.over(self.mean.count),
        )

        def within(c: Scalar, w: Scalar) -> Scalar:
            return ite(c == cell_of(w), stake(c) * surprise(w), 0)

        one_cell = theory.prove(
            f"{name}: a stake gains nothing in one cell",
            given=given,
            show=mean(lambda w: within(cell, w)) == 0,
            using=[
                *even(cell),
                *self.on_average(
                    lambda mean: (
                        mean(lambda w: within(cell, w))
                        == stake(cell) * mean(lambda w: ite(cell == cell_of(w), surprise(w), 0))
                    )
                ),
            ],
        )
        return theory.prove(
            f"{name}: nor in all cells together",
            given=given,
            show=mean(lambda w: stake(w) * surprise(w)) == 0,
            using=[
                *self.on_average(
                    lambda mean: (
                        mean(lambda w: stake(w) * surprise(w))
                        == mean(lambda w: cells(lambda c: within(c, w)))
                    ),
                    lambda w: [
                        cells.picks(lambda c: stake(c) * surprise(w), cell_of(w)),
                        *settled(w),
                    ],
                ),
                cells.swaps(mean, within),
                *cells.termwise(
                    lambda total: total(lambda c: mean(lambda w: within(c, w))) == 0,
                    lambda c: [one_cell.at(cell=c)],
                ),
            ],
        )

    def drawn(
        self,
        name: str,
        draw: Draw,
        stake: Paired,
        *,
        given: Named,
        fair: Callable[[Scalar, Scalar], Facts],
        settled: Callable[[Scalar, Scalar], Facts],
    ) -> Theorem:
        """A stake on the draw is worth its average by the draw's chances, if it is laid before.

        `fair(cell, value)` gives `is_fair`. `settled(world, value)` gives that the world's cell and
        value are in range, and that `stake(world, value)` is the same in the world of that cell.
        """
        theory, mean, values, v = self.theory, self.mean, draw.values, self.value

        def gain(v: Scalar, w: Scalar) -> Scalar:
            return stake(w, v) * draw.surprise(w, v)

        one_value = self.gains_nothing(
            name,
            draw.cell,
            lambda w: draw.surprise(w, v),
            lambda w: stake(w, v),
            given={**given, "it is a value": values.has(v)},
            even=lambda cell: fair(cell, v),
            settled=lambda w: settled(w, v),
        )

        def average(w: Scalar) -> Scalar:
            return values(lambda v: draw.chance(w, v) * stake(w, v))

        def won(w: Scalar) -> Scalar:
            return stake(w, draw.value(w))

        def gains(w: Scalar) -> Scalar:
            return values(lambda v: gain(v, w))

        w = self.world
        splits = theory.prove(
            f"{name}: what is won is the average, and the gains on all values",
            given={**given, "it is a world": mean.has(w)},
            show=won(w) == average(w) + gains(w),
            using=[
                *settled(w, draw.value(w)),
                values.picks(lambda v: stake(w, v), draw.value(w)),
                *values.termwise(
                    lambda total: (
                        total(lambda v: ite(v == draw.value(w), stake(w, v), 0))
                        == total(lambda v: draw.chance(w, v) * stake(w, v))
                        + total(lambda v: gain(v, w))
                    )
                ),
            ],
        )
        return theory.prove(
            f"{name}: a stake is worth its average",
            given={**given, "the values have a count": values.count >= 0},
            show=mean(won) == mean(average),
            using=[
                *self.on_average(
                    lambda mean: mean(won) == mean(average) + mean(gains),
                    lambda w: [splits.at(world=w)],
                ),
                values.swaps(mean, gain),
                *values.termwise(
                    lambda total: total(lambda v: mean(lambda w: gain(v, w))) == 0,
                    lambda v: [one_value.at(value=v)],
                ),
            ],
        )
