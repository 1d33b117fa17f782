"""Lemma 7, sharpened. Everything is in units of the bidder's budget.

The bills form a tree with a level for each. All that is needed of independence is that a bill has
the same mean after every history. Then Π(1 − mean bill) bounds what is left of the budget. That is
below e^(−x) for x the sum of the means, and below 1 − x + x²/2, which needs no analysis.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum
from banditproof.model.rules.payment import capped_payment
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import average, summation
from banditproof.proofs.trusted import EXPONENTIAL


class Node(NamedTuple):
    chance: Scalar
    bill: Scalar


def _rest_after(rest: Scalar, node: Node) -> Scalar:
    return rest - capped_payment(1 - rest, node.bill, 1)


class Bills:
    """A forest with j levels holds a bidder's bills j − 1, ..., 0, from the top down."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.scale = theory, Inequalities(theory).scale
        self.shape = theory.forests("bills", Node(REAL, REAL))
        self.forest, self.n = theory.variable("forest", self.shape), theory.variable("n", COUNT)
        self.bidder, self.j = theory.variables("bidder j", INT)
        self.x, self.y, self._rest = theory.variables("x y rest", REAL)
        self.mean = mean = theory.function("mean", [INT, INT], REAL, example=lambda *_: 0)
        self.means = summation(theory, "means", lambda j, bidder: mean(bidder, j), 1)
        self._product = theory.define(
            "product",
            [COUNT, INT],
            REAL,
            empty=1,
            step=lambda this, j, bidder: this(j, bidder) * (1 - mean(bidder, j)),
        )
        self._mass = self._average("mass", lambda *_: 1)
        self._billed = self._average("billed", lambda _, node, __: node.bill)
        self._unspent = self._average("unspent", self._left_below, INT, REAL)
        self._sound = theory.define(
            "sound", [self.shape, INT, INT], BOOL, empty=True, step=self._is_sound
        )
        self._is_share = theory.assume(
            "each bill's mean is between 0 and the budget",
            (mean(self.bidder, self.j) >= 0) & (mean(self.bidder, self.j) <= 1),
        )
        self._below_product = self._prove_product()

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
        top = (self._mass(forest) == 1) & (self._billed(forest) == self.mean(bidder, j - 1))
        return (j >= 0) & implies(j > 0, top & sound(forest, j - 1, bidder))

    def are_independent(self, forest: Scalar, levels: Scalar, bidder: Scalar) -> Scalar:
        return self._has_levels(self._sound, forest, levels, bidder)

    def left(self, forest: Scalar, levels: Scalar, rest: Scalar = 1) -> Scalar:
        return ite(levels > 0, self._unspent(forest, levels - 1, rest), rest)

    def _prove_product(self) -> Theorem:
        theory, forest, bidder, j, rest = self.theory, self.forest, self.bidder, self.j, self._rest
        n, product = self.n, self._product
        signs = theory.induct(
            "the product is not negative",
            on=n,
            show=product(n, bidder) >= 0,
            step=lambda _, j: [self._is_share.at(j=j)],
        )

        def on_level(j: Scalar) -> Scalar:
            untouched = self._mass(forest) - self._billed(forest)
            return self._unspent(forest, j, rest) <= rest * product(j, bidder) * untouched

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
            given={**has_rest, "the bills are sound": self._sound(forest, j, bidder)},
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

    def decay_condition(self, decay: Callable[[Scalar], Scalar]) -> Scalar:
        x, y = self.x, self.y
        steps = all_of(decay(0) == 1, decay(x) >= 0, decay(x) * (1 - y) <= decay(x + y))
        return implies((x >= 0) & (y >= 0), steps)

    def below(self, name: str, decay: Callable[[Scalar], Scalar], decays: Theorem) -> Theorem:
        """If the means of j bills add up to x or more, at most decay(x) is left."""
        theory, forest, bidder = self.theory, self.forest, self.bidder
        n, j, x = self.n, self.j, self.x

        def step(hypothesis: Callable[..., Scalar], j: Scalar) -> list[Scalar]:
            mean = self.mean(bidder, j)
            before, last = maximum(0, x - mean), minimum(x, mean)
            return [
                *(hypothesis(j, x=before), decays.at(x=before, y=last), self._is_share.at(j=j)),
                self.scale(1 - mean, self._product(j, bidder), decay(before)),
                self.scale(decay(before), 1 - mean, 1 - last),
            ]

        reaches = theory.induct(
            f"the product is below {name}",
            on=n,
            show=(self.means(n, bidder) >= 0)
            & implies(
                (x >= 0) & (x <= self.means(n, bidder)), self._product(n, bidder) <= decay(x)
            ),
            using=[decays.at(x=0, y=0)],
            step=step,
        )
        return theory.prove(
            f"at most {name} is left",
            given=self.premises(),
            show=self.left(forest, j) <= decay(x),
            using=[reaches.at(n=j), self._below_product],
            example={"j": 2},
        )

    def premises(self) -> dict[str, Scalar]:
        return {
            "the bills are independent, and between 0 and the budget": self.are_independent(
                self.forest, self.j, self.bidder
            ),
            "their means add up to at least x ≥ 0": (self.x >= 0)
            & (self.x <= self.means(self.j, self.bidder)),
        }

    def below_parabola(self) -> Theorem:
        x, y = self.x, self.y

        def parabola(x: Scalar) -> Scalar:
            return 1 - x + x * x / 2

        decays = self.theory.prove(
            "the parabola decays",
            show=self.decay_condition(parabola),
            using=[self.scale(y, 0, x * x)],
        )
        return self.below("1 − x + x²/2", parabola, decays)


def sharp(theory: Theory) -> list[Theorem]:
    bills = Bills(theory)
    x, decay = bills.x, theory.function("exp_minus", [REAL], REAL, example=lambda _: 1)
    decays = theory.assume("e^(−x)·(1 − y) ≤ e^(−x−y), and e^0 = 1", bills.decay_condition(decay))
    convex = theory.assume(
        "on [0, 1], e^(−x) lies below its chord",
        implies((x >= 0) & (x <= 1), decay(x) <= 1 - (1 - decay(1)) * x),
    )
    theorem = theory.prove(
        "Lemma 7: (1 − 1/e)·x is paid",
        given={**bills.premises(), "x is within the budget": x <= 1},
        show=1 - bills.left(bills.forest, bills.j) >= (1 - decay(1)) * x,
        using=[bills.below("e^(−x)", decay, decays), convex],
        trusting=[EXPONENTIAL],
        example={"j": 2},
    )
    return [theorem]
