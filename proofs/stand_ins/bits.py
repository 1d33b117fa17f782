"""Powers of 2, and integers in a proof that have Python's `bit_length`."""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import COUNT, INT, Theory
from banditproof.proofs.kernel.terms import Term
from banditproof.proofs.library.sums import powers
from banditproof.proofs.stand_ins.original import folded, require
from banditproof.proofs.symbolic.logic import schemas


class Bits:
    """The bit length of x is the least b for which x is below 2 to the b."""

    def __init__(self, theory: Theory) -> None:
        self.power = power = powers(theory, 2, INT)
        self._bits = bits = theory.define(
            "bits",
            [COUNT],
            INT,
            empty=0,
            step=lambda this, n: ite(power(this(n)) <= n + 1, this(n) + 1, this(n)),
        )
        n, x = theory.variable("n", COUNT), theory.variable("x", INT)
        self.large = theory.induct(
            "2 to the x is above x", on=n, show=schemas.power_is_large(n, power(n))
        )
        self.double = theory.induct(
            "a later power is at least twice as large",
            on=n,
            show=schemas.powers_double(x, n, power(x), power(n)),
            step=lambda _, before: [self.large.at(n=before)],
        )
        self.enough = theory.induct(
            "the bits are just enough",
            on=n,
            show=schemas.bits_are_enough(n, bits(n), power(bits(n))),
        )

    def length(self, number: Scalar) -> Scalar:
        return self._bits(folded(number))

    def sized(self, number: Term) -> Scalar:
        """The same term, for code that calls its `bit_length`."""
        return _Sized(number, self.length)


class _Sized(Term):
    def __init__(self, number: Term, length: Callable[[Scalar], Scalar]) -> None:
        super().__init__(number.expr)
        self._length = length

    def bit_length(self) -> Scalar:
        require(self >= 0)
        return self._length(self)
