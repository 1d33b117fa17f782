"""The tight example, repaired: its optimum for every n, and a gap of at least 2 − 4/n to LP1."""

from banditproof.model.rules.arithmetic import ratio
from banditproof.proofs.kernel import REAL, Theorem, Theory, all_of
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.paper.tight_arms import TightArms
from banditproof.proofs.paper.tight_optimum import Optimum
from banditproof.proofs.paper.tight_point import Point


def tight_example(theory: Theory) -> list[Theorem]:
    arms = TightArms(Worlds(theory))
    optimum, point = Optimum(arms), Point(arms)
    return [
        *(optimum.bounds_every_policy(), optimum.is_attained()),
        *(point.is_feasible(), _gap(arms, optimum, point)),
    ]


def _gap(arms: TightArms, optimum: Optimum, point: Point) -> Theorem:
    theory, n, s, scale = arms.theory, arms.n, arms.s, arms.scale
    size, e, x, first, best = theory.variables("size e x first OPT", REAL)
    plays, tries = 1 + first * (size - 1), 1 + (size - 1) * (1 - e)
    ceiling = first * size * (1 + tries)
    algebra = theory.prove(
        "the ratio of the two bounds",
        given={
            "e = 1/n": (size >= 2) & (size * e == 1),
            "a fresh arm pays with chance ps": first == e * e * (1 - e),
            "x = 1/N": (x > 0) & (x * plays == 1),
            "OPT is low": 2 * best <= ceiling,
        },
        show=size * x * first * tries >= (2 - 4 * e) * best,
        using=[
            *(scale(1 - 2 * e, 2 * best, ceiling), scale(size, 0, x)),
            scale(first, 0, size * x),
            scale(size * x * first, (1 - 2 * e) * (1 + tries) * plays, tries),
            arms.worlds.algebra.times((1 - 2 * e) * ceiling, x * plays, 1),
        ],
    )
    inverse = ratio(1, n)
    sizes = theory.prove(
        "s and p, in powers of 1/n",
        show=all_of(n * inverse == 1, s == 1 - inverse, arms.p == inverse * inverse),
        using=[arms.size, theory.opened(s, arms.p)],
    )
    return theory.prove(
        "that point is worth at least 2 − 4/n times the sum",
        show=point.value >= (2 - 4 * inverse) * optimum.total,
        using=[
            *(arms.size, sizes, point.has_value(), point.is_inverse, *optimum.is_small()),
            algebra.at(size=n, e=inverse, x=point.tried, first=arms.p * s, OPT=optimum.total),
        ],
    )
