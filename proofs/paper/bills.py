"""What random bills leave of a budget, for Lemma 7. Everything is in units of the budget.

The bills form a tree with a level for each. All that is needed of independence is that a bill has
the same mean after every history. Then Π(1 − mean bill) bounds what is left of the budget. That is
below 1 − x + x²/2, for x the sum of the means.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum, ratio
from banditproof.model.rules.payment import capped_payment
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import average, summation


class Node(NamedTuple):
    chance: Scalar
    bill: Scalar


class KnownMeans(NamedTuple):
    mean: Callable[[Scalar, Scalar], Scalar]
    """Of a bidder's bill j."""
    is_share: Callable[[Scalar], Theorem]
    """Given the variable j, it proves that this mean is between 0 and 1."""


def _rest_after(rest: Scalar, node: Node) -> Scalar:
    return rest - capped_payment(1 - rest, node.bill, 1)


class Bills:
    """A forest with j levels holds a bidder's bills j − 1, ..., 0, from the top down.

    The bills' means are arbitrary, unless `known` gives them.
    """

    def __init__(self, theory: Theory, known: KnownMeans | None = None) -> None:
        self.theory, self.scale = theory, Inequalities(theory).scale
        self.shape = theory.forests("bills", Node(REAL, REAL))
        self.forest, self.n = theory.variable("forest", self.shape), theory.variable("n", COUNT)
        self.bidder, self.j = theory.variables("bidder j", INT)
        self.x, self.y, self._rest = theory.variables("x y rest", REAL)
        if known:
            mean, self.is_share = known.mean, known.is_share(self.j)
        else:
            mean = theory.function("mean", [INT, INT], REAL, example=lambda *_: ratio(1, 4))
            self.is_share = theory.assume(
                "each bill's mean is between 0 and the budget",
                (mean(self.bidder, self.j) >= 0) & (mean(self.bidder, self.j) <= 1),
            )
        self.mean = mean
        self.means = summation(theory, "means", lambda j, bidder: mean(bidder, j), 1)
        self.product = theory.define(
            "product",
            [COUNT, INT],
            REAL,
            empty=1,
            step=lambda this, j, bidder: this(j, bidder) * (1 - mean(bidder, j)),
        )
        self.mass = self._average("mass", lambda *_: 1)
        self.billed = self._average("billed", lambda _, node, __: node.bill)
        self.unspent = self._average("unspent", self._left_below, INT, REAL)
        self.sound = theory.define(
            "sound", [self.shape, INT, INT], BOOL, empty=True, step=self._is_sound
        )
        self.below_product = self._prove_product()

    def _average(self, name: str, of: Callable[..., Scalar], *takes: object) -> Function:
        return average(self.theory, name, self.shape, of, *takes)

    @staticmethod
    def _left_below(
        this: Function, node: Node, children: Scalar, levels: Scalar, rest: Scalar
    ) -> Scalar:
        after = _rest_after(rest, node)
        return ite(levels > 0, this(children, levels - 1, after), after)

    def _is_sound(
        self, this: Function, siblings: Scalar, node: Node, below: Scalar, j: Scalar, bidder: Scalar
    ) -> Scalar:
        in_range = all_of(node.chance >= 0, node.bill >= 0, node.bill <= 1)
        return all_of(this(siblings, j, bidder), in_range, self._has_levels(this, below, j, bidder))

    def _has_levels(self, sound: Function, forest: Scalar, j: Scalar, bidder: Scalar) -> Scalar:
        top = (self.mass(forest) == 1) & (self.billed(forest) == self.mean(bidder, j - 1))
        return (j >= 0) & implies(j > 0, top & sound(forest, j - 1, bidder))

    def are_independent(self, forest: Scalar, levels: Scalar, bidder: Scalar) -> Scalar:
        return self._has_levels(self.sound, forest, levels, bidder)

    def left(self, forest: Scalar, levels: Scalar, rest: Scalar = 1) -> Scalar:
        return ite(levels > 0, self.unspent(forest, levels - 1, rest), rest)

    def _prove_product(self) -> Theorem:
        theory, forest, bidder, j, rest = self.theory, self.forest, self.bidder, self.j, self._rest
        n, product = self.n, self.product
        signs = theory.induct(
            "the product is not negative",
            on=n,
            show=product(n, bidder) >= 0,
            step=lambda _, j: [self.is_share.at(j=j)],
        )

        def on_level(j: Scalar) -> Scalar:
            untouched = self.mass(forest) - self.billed(forest)
            return self.unspent(forest, j, rest) <= rest * product(j, bidder) * untouched

        whole = self.left(forest, j, rest) <= rest * product(j, bidder)
        unfolded = theory.prove(
            "the product has a factor for each level",
            show=implies(j == 0, product(j, bidder) == product(0, bidder))
            & implies(j > 0, product(j, bidder) == product((j - 1) + 1, bidder)),
            using=[
                theory.prove(
                    "equal counts have equal products",
                    show=implies(n == j, product(n, bidder) == product(j, bidder)),
                ).at(n=count)
                for count in (0, (j - 1) + 1)
            ],
        )
        closing = theory.prove(
            "a full level contributes its factor",
            show=implies(
                self.are_independent(forest, j, bidder) & implies(j > 0, on_level(j - 1)), whole
            ),
            using=[unfolded],
        )
        has_rest = {"the rest is a share of the budget": (rest >= 0) & (rest <= 1)}
        partly = theory.induct(
            "a bill takes at least its share of the rest",
            on=forest,
            given={**has_rest, "the bills are sound": self.sound(forest, j, bidder)},
            show=on_level(j),
            step=lambda hypothesis, _, node, children: [
                hypothesis(children, j=j - 1, rest=_rest_after(rest, node)),
                closing.at(forest=children, rest=_rest_after(rest, node)),
                signs.at(n=j),
                self.scale(1 - rest, 0, node.bill),
                self.scale(rest, node.bill, 1),
                self.scale(product(j, bidder), _rest_after(rest, node), rest * (1 - node.bill)),
                self.scale(
                    node.chance,
                    self.left(children, j, _rest_after(rest, node)),
                    product(j, bidder) * rest * (1 - node.bill),
                ),
            ],
        )
        return theory.prove(
            "at most the product is left",
            show=implies(
                self.are_independent(forest, j, bidder), self.left(forest, j) <= product(j, bidder)
            ),
            using=[closing.at(rest=1), partly.at(j=j - 1, rest=1)],
        )

    def below_parabola(self) -> Theorem:
        """If the means of j bills add up to x or more, at most 1 − x + x²/2 is left."""
        theory, forest, bidder = self.theory, self.forest, self.bidder
        n, j, x = self.n, self.j, self.x

        def parabola(x: Scalar) -> Scalar:
            return 1 - x + x * x / 2

        def step(hypothesis: Callable[..., Scalar], j: Scalar) -> list[Scalar]:
            mean = self.mean(bidder, j)
            before, last = maximum(0, x - mean), minimum(x, mean)
            return [
                *(hypothesis(j, x=before), self.is_share.at(j=j)),
                self.scale(1 - mean, self.product(j, bidder), parabola(before)),
                self.scale(parabola(before), 1 - mean, 1 - last),
            ]

        def reach(count: Scalar) -> Scalar:
            return (x >= 0) & (x <= self.means(count, bidder))

        reaches = theory.induct(
            "the product is below 1 − x + x²/2",
            on=n,
            show=(self.means(n, bidder) >= 0)
            & implies(reach(n), self.product(n, bidder) <= parabola(x)),
            step=step,
        )
        return theory.prove(
            "at most 1 − x + x²/2 is left",
            given={
                "the bills are independent, and between 0 and the budget": self.are_independent(
                    forest, j, bidder
                ),
                "their means add up to at least x ≥ 0": reach(j),
            },
            show=self.left(forest, j) <= parabola(x),
            using=[reaches.at(n=j), self.below_product],
            example={"j": 2},
        )
