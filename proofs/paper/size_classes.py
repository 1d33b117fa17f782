"""The model's `size_class` is ⌊log₂ size⌋: as many rounds as the size has bits are enough."""

from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.model.rules.transformations import Rung
from banditproof.model.transformations.compaction import size_class
from banditproof.proofs.kernel import COUNT, INT, Theory, all_of, implies
from banditproof.proofs.kernel.branching import Branched, branched, merged
from banditproof.proofs.stand_ins.bits import Bits
from banditproof.proofs.stand_ins.loops import Loop
from banditproof.proofs.stand_ins.original import folded


class _Rounds(NamedTuple):
    rounds: Scalar


class SizeClasses:
    """`level` is the class of a size, and `ordered` is a theorem on two sizes, x and y."""

    def __init__(self, theory: Theory) -> None:
        bits = Bits(theory.section("bits"))
        loop = Loop(size_class, "rung", range=_Rounds, int=lambda level: level)

        def enter(size: Scalar) -> Branched:
            return branched(lambda: loop.enter(bits.sized(size)))

        rung = theory.define(
            "rung",
            [COUNT, INT],
            Rung(INT, INT),
            empty=lambda size: enter(size).value.carried[0],
            step=lambda this, n, size: merged(
                lambda: loop.take(size, carried=[this(n, size)], item=n)[0]
            ),
        )

        def level(size: Scalar) -> Scalar:
            top = rung(folded(enter(size).value.over.rounds), size)
            return merged(lambda: loop.resume(size, carried=[top]))

        self.level = theory.abbreviation("size_class", [INT], INT, level)
        rounds, (x, y) = theory.variable("rounds", COUNT), theory.variables("x y", INT)
        power, reached = bits.power, rung(rounds, x)
        climbing = theory.induct(
            "a rung climbs until it is within half of the size",
            on=rounds,
            given={"x is a size": x >= 1},
            show={
                "it is a power of 2": (reached.level >= 0)
                & (reached.least == power(reached.level)),
                "it is not past the size": (reached.least >= 1) & (reached.least <= x),
                "it has arrived, or doubled in each round": (x < 2 * reached.least)
                | (reached.least == power(rounds)),
            },
        )
        low, high = self.level(x), self.level(y)
        self.logarithm = theory.prove(
            "`size_class` is ⌊log₂ size⌋",
            given={"x is a size": x >= 1},
            show={
                "it raises no error": negation(enter(x).raises),
                "2^class ≤ x < 2^(class+1)": all_of(low >= 0, power(low) <= x, x < 2 * power(low)),
            },
            using=[
                climbing.at(rounds=folded(enter(x).value.over.rounds)),
                bits.enough.at(n=folded(x)),
            ],
        )
        self.ordered = theory.prove(
            "size classes are in the order of their sizes",
            given={"x and y are sizes": (x >= 1) & (y >= 1)},
            show={
                "a class is a count": low >= 0,
                "a larger size has no lower class": implies(x <= y, low <= high),
                "a class is under twice any size at or above it": implies(low <= high, x < 2 * y),
            },
            using=[
                *(self.logarithm, self.logarithm.at(x=y)),
                *(bits.double.at(x=low, n=high), bits.double.at(x=high, n=low)),
            ],
        )
