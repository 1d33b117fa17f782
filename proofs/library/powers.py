"""Powers with any real base: the inequality of the means, and convexity."""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ratio
from banditproof.proofs.kernel import COUNT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.inequalities import Inequalities


class Powers:
    """powers(n, a) is aⁿ."""

    def __init__(self, theory: Theory) -> None:
        self._theory, self._scale = theory, Inequalities(theory).scale
        self._power = power = theory.define(
            "power", [COUNT, REAL], REAL, empty=1, step=lambda this, n, a: a * this(n, a)
        )
        self._n, self._k = theory.variables("n k", COUNT)
        n = self._n
        a, b, _, _ = self._reals = theory.variables("a b c whole", REAL)
        self._size = theory.induct(
            "a power is in the range of its base",
            on=n,
            given={"a is not negative": a >= 0},
            show=(power(n, a) >= 0) & implies(a <= 1, power(n, a) <= 1),
            step=lambda _, n: [self._scale(a, 0, power(n, a)), self._scale(a, power(n, a), 1)],
        )
        square = theory.prove("a square is not negative", show=a * a >= 0)
        self._tangent = theory.induct(
            "a power lies above its tangent",
            on=n,
            given={"a and b are not negative": (a >= 0) & (b >= 0)},
            show=power(n, b) * ((n + 1) * a - n * b) <= a * power(n, a),
            step=lambda _, n: [
                self._size.at(n=n, a=b),
                self._scale(a, power(n, b) * ((n + 1) * a - n * b), a * power(n, a)),
                self._scale(n + 1, 0, power(n, b)),
                self._scale((n + 1) * power(n, b), 0, (a - b) * (a - b)),
                square.at(a=a - b),
            ],
        )
        c, whole = self._reals[2:]
        self._one_more = theory.prove(
            "one more factor",
            given={
                "the first n factors": all_of(n >= 0, b >= 0, whole <= power(n, b)),
                "a is the new mean": all_of(a >= 0, c >= 0, (n + 1) * a == n * b + c),
            },
            show=whole * c <= a * power(n, a),
            using=[self._tangent, self._scale(c, whole, power(n, b))],
        )

    def __call__(self, n: Scalar, a: Scalar) -> Scalar:
        return self._power(n, a)

    def one_more(self, n: Scalar, whole: Scalar, b: Scalar, c: Scalar, a: Scalar) -> Fact:
        """If whole ≤ bⁿ, and a is the mean of n copies of b and one of c, then whole·c ≤ aⁿ⁺¹."""
        return self._one_more.at(n=n, whole=whole, a=a, b=b, c=c)

    def below_chord(self, count: Scalar, share: Scalar, base: Scalar) -> Fact:
        """(1 − x + x·r)ⁿ ≤ 1 − x + x·rⁿ, for a share x and a base r that are in [0, 1]."""
        power, scale, n, (x, r, _, _) = self._power, self._scale, self._n, self._reals
        mixed = 1 - x + x * r
        theorem = self._theory.induct(
            "a power lies below its chord",
            on=n,
            given={"x and r are in [0, 1]": all_of(x >= 0, x <= 1, r >= 0, r <= 1)},
            show=power(n, mixed) <= 1 - x + x * power(n, r),
            step=lambda _, n: [
                *(
                    self._size.at(n=n, a=r),
                    scale(x, 0, r),
                    scale(x, x, 1),
                    scale(1 - r, power(n, r), 1),
                ),
                scale(mixed, power(n, mixed), 1 - x + x * power(n, r)),
                scale(x - x * x, 0, (1 - r) * (1 - power(n, r))),
            ],
        )
        return theorem.at(n=count, a=share, b=base)

    def below_inverse_of_e(self) -> Theorem:
        """(1 − 1/n)ⁿ ≤ 1/e, since e is the limit of (1 + 1/k)ᵏ."""
        theory, power, n, k = self._theory, self._power, self._n, self._k
        (a, b, c, _), t = self._reals, theory.variable("t", COUNT)
        same = theory.prove("equal powers", show=implies(t == n, power(t, a) == power(n, a)))

        def step(hypothesis: Callable[..., Fact], k: Scalar) -> list[Fact]:
            mean = ratio(n * b + k * c, n + k)
            return [
                hypothesis(k, a=mean, t=n + k),
                *(self._scale(n, 0, b), self._scale(k, 0, c), same.at(n=(n + k) + 1)),
                self.one_more(n + k, power(n, b) * power(k, c), mean, c, a),
            ]

        means = theory.induct(
            "the inequality of the means, for two values",
            on=k,
            given={
                "there are n of b, and k of c": all_of(n >= 1, t == n + k, b >= 0, c >= 0),
                "a is their mean": (a >= 0) & ((n + k) * a == n * b + k * c),
            },
            show=power(n, b) * power(k, c) <= power(t, a),
            step=step,
        )
        less, more = 1 - ratio(1, n), 1 + ratio(1, k)
        return theory.prove(
            "(1 − 1/n)ⁿ·(1 + 1/k)ᵏ ≤ 1, so (1 − 1/n)ⁿ ≤ 1/e",
            given={"n and k are positive": (n >= 1) & (k >= 1)},
            show=power(n, less) * power(k, more) <= 1,
            using=[means.at(a=1, b=less, c=more, t=n + k), self._size.at(n=n + k, a=1)],
        )
