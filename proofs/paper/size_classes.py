"""Size classes, ⌊log₂ size⌋, as compaction computes them."""

from banditproof.model.rules.arithmetic import Scalar
from banditproof.model.rules.compaction import Rung, climb, lowest_rung
from banditproof.proofs.kernel import COUNT, INT, Theory, all_of, implies
from banditproof.proofs.library.sums import powers
from banditproof.proofs.trusted import ENOUGH_ROUNDS


class SizeClasses:
    """The classes of the sizes from 1 up to `largest`, and a theorem on two of them, x and y."""

    def __init__(self, theory: Theory, largest: Scalar) -> None:
        rounds, (x, y) = theory.variable("rounds", COUNT), theory.variables("x y", INT)
        self._largest = largest
        self._rung = theory.define(
            "rung",
            [COUNT, INT],
            Rung(INT, INT),
            empty=lowest_rung(),
            step=lambda this, before, size: climb(this(before, size), size),
        )
        power = powers(theory, 2, INT)
        first, second = self._rung(rounds, x), self._rung(rounds, y)
        climbing = theory.induct(
            "a rung climbs until it is within half of the size",
            on=rounds,
            given={"x is a size": x >= 1},
            show={
                "it is a power of 2": (first.level >= 0) & (first.least == power(first.level)),
                "it is not past the size": (first.least >= 1) & (first.least <= x),
                "it has arrived, or risen in each round": (x < 2 * first.least)
                | (first.least > rounds),
            },
        )

        def fell_behind(low: Rung, size: Scalar, high: Rung) -> Scalar:
            return all_of(low.level < high.level, size < 2 * low.least, 2 * low.least <= high.least)

        together = theory.induct(
            "two rungs climb together until one arrives",
            on=rounds,
            show=(first.least >= 1)
            & (second.least >= 1)
            & (
                ((first.level == second.level) & (first.least == second.least))
                | fell_behind(first, x, second)
                | fell_behind(second, y, first)
            ),
        )
        least = power(self.level(x))
        self.ordered = theory.prove(
            "size classes are ⌊log₂ size⌋",
            given={"x and y are sizes": all_of(x >= 1, x <= largest, y >= 1, y <= largest)},
            show={
                "2^class ≤ x < 2^(class+1)": all_of(self.level(x) >= 0, least <= x, x < 2 * least),
                "a larger size has no lower class": implies(x <= y, self.level(x) <= self.level(y)),
                "a class is under twice any size at or above it": implies(
                    self.level(x) <= self.level(y), x < 2 * y
                ),
            },
            using=[
                climbing.at(rounds=largest),
                climbing.at(rounds=largest, x=y),
                together.at(rounds=largest),
            ],
            trusting=[ENOUGH_ROUNDS],
        )

    def level(self, size: Scalar) -> Scalar:
        return self._rung(self._largest, size).level
