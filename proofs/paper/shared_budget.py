"""Lemma 7: what a budget B pays of n independent bills, each with any finite distribution.

Independence is the product of those distributions: a tree with a level for each bill, on which
every node has the same children. Each of its paths is one way for all the bills to fall.
"""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum, ratio
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.powers import Powers
from banditproof.proofs.library.sums import average, expectation, summation
from banditproof.proofs.paper.bills import Bills, KnownMeans, Node


class IndependentBills:
    """Bill j is B·share(j, i) with chance(j, i). `paid` is E[min(B, ΣZ)], and `billed` is ΣE[Z]."""

    def __init__(self, theory: Theory) -> None:
        self.theory, self.i, self.m = theory, theory.variable("i", INT), theory.variable("m", COUNT)
        self.count, self.budget = theory.constant("count", COUNT), theory.constant("B", REAL)
        self._values = theory.constant("values", COUNT, example=1)
        self._chance = theory.function("chance", [INT, INT], REAL, example=lambda *_: 1)
        self._share = theory.function("share", [INT, INT], REAL, example=lambda *_: ratio(1, 4))
        self._total = summation(theory, "total", lambda i, j: self._chance(j, i), 1)
        self._mean = expectation(theory, "mean_share", lambda i, j: self._node(j, i), 1)
        self.bills = bills = Bills(
            theory, KnownMeans(lambda _, j: self._mean(self._values, j), self._in_range)
        )
        self._level = theory.define(
            "level",
            [COUNT, INT, bills.shape],
            bills.shape,
            empty=bills.shape.empty,
            step=lambda this, i, j, below: bills.shape.extend(
                this(i, j, below), self._node(j, i), below
            ),
        )
        self._product = theory.define(
            "joint",
            [COUNT],
            bills.shape,
            empty=bills.shape.empty,
            step=lambda this, j: self._level(self._values, j, this(j)),
        )
        self._paid = average(theory, "paid", bills.shape, self._paid_below, INT, REAL)
        self.tree, self.x = self._product(self.count), bills.means(self.count, 0)
        self.paid, self.billed = self._paid(self.tree, self.count - 1, 0), self.budget * self.x
        self.given = {
            "there is a bill": self.count >= 1,
            "the budget is positive": self.budget > 0,
            "the bills' means add up to at most the budget": self.billed <= self.budget,
        }
        self.facts = self._facts()

    def _node(self, j: Scalar, i: Scalar) -> Node:
        return Node(self._chance(j, i), self._share(j, i))

    def _paid_below(
        self, this: Function, node: Node, children: Scalar, levels: Scalar, due: Scalar
    ) -> Scalar:
        """`due` is the sum of the bills above the node, as a share of the budget."""
        capped = minimum(self.budget, self.budget * (due + node.bill))
        return ite(levels > 0, this(children, levels - 1, due + node.bill), capped)

    def _in_range(self, j: Scalar) -> Theorem:
        theory, m, (chance, share) = self.theory, self.m, self._node(j, self.i)
        self._signs = theory.assume(
            "no chance is negative, and each bill is between 0 and the budget",
            all_of(chance >= 0, share >= 0, share <= 1),
        )
        self._certain = theory.assume(
            "each bill has finitely many values, whose chances sum to 1",
            (self._values >= 0) & (self._total(self._values, j) == 1),
        )
        partly = theory.induct(
            "a mean is in the range of its values",
            on=m,
            show=(self._mean(m, j) >= 0) & (self._mean(m, j) <= self._total(m, j)),
            step=lambda _, i: [self._signs.at(i=i)],
        )
        mean = self._mean(self._values, j)
        return theory.prove(
            "each bill's mean is between 0 and the budget",
            show=(mean >= 0) & (mean <= 1),
            using=[partly.at(m=self._values), self._certain],
        )

    def _facts(self) -> list[Theorem | Fact]:
        """The product is a tree of the kind that `Bills` bounds, and what is not left is paid."""
        theory, bills, m, budget = self.theory, self.bills, self.m, self.budget
        forest, j, n, due = bills.forest, bills.j, bills.n, bills.y
        level = self._level(m, j, forest)
        levels = theory.induct(
            "each level of the product has its bill's distribution",
            on=m,
            given={"the levels below are independent": bills.are_independent(forest, j, 0)},
            show=all_of(
                bills.mass(level) == self._total(m, j),
                bills.billed(level) == self._mean(m, j),
                bills.sound(level, j, 0),
            ),
            step=lambda _, i: [self._signs.at(i=i)],
        )
        independent = theory.induct(
            "in the product, a bill has the same mean after every history",
            on=n,
            show=bills.are_independent(self._product(n), n, 0) & (bills.means(n, 0) >= 0),
            step=lambda _, j: [
                levels.at(m=self._values, j=j, forest=self._product(j)),
                *(self._certain.at(j=j), bills.is_share.at(bidder=0, j=j)),
            ],
        )

        chance, paid, left = theory.variables("weight spent remains", REAL)
        weighed = theory.prove(
            "a chance keeps an equation",
            show=implies(
                paid == budget * (1 - left), chance * paid == budget * (chance - chance * left)
            ),
        )

        def step(
            hypothesis: Callable[..., Fact], _: Scalar, node: Node, children: Scalar
        ) -> list[Fact]:
            more = due + node.bill
            return [
                hypothesis(children, j=j - 1, y=more),
                *(bills.scale(budget, 1, more), bills.scale(budget, more, 1)),
                weighed.at(
                    weight=node.chance,
                    spent=self._paid_below(self._paid, node, children, j, due),
                    remains=bills.left(children, j, maximum(0, 1 - more)),
                ),
            ]

        complement = theory.induct(
            "what is not left of the budget is paid",
            on=forest,
            given={"the bills are sound": all_of(bills.sound(forest, j, 0), due >= 0, budget > 0)},
            show=self._paid(forest, j, due)
            == budget * (bills.mass(forest) - bills.unspent(forest, j, maximum(0, 1 - due))),
            step=step,
        )
        return [
            independent.at(n=self.count),
            complement.at(forest=self.tree, j=self.count - 1, y=0),
            bills.scale(budget, 1, self.x),
        ]


def half(theory: Theory) -> list[Theorem]:
    each = IndependentBills(theory)
    bills, x = each.bills, each.x
    theorem = theory.prove(
        "Lemma 7: half of the bills is paid",
        given=each.given,
        show=2 * each.paid >= each.billed,
        using=[
            *each.facts,
            bills.below_parabola().at(forest=each.tree, j=each.count, bidder=0, x=x),
            bills.scale(x, x, 1),
            bills.scale(each.budget, x, 2 * (1 - bills.left(each.tree, each.count))),
        ],
    )
    return [theorem]


def sharp(theory: Theory) -> list[Theorem]:
    """Π(1 − mean) is at most (1 − x/n)ⁿ, which lies below its chord from x = 0 to x = 1."""
    each, power = IndependentBills(theory), Powers(theory.section("powers"))
    bills, count, x = each.bills, each.count, each.x
    n, a = bills.n, bills.x

    size = bills.y
    has_mean = theory.prove(
        "some factors have a mean",
        given={"their bills add up to at most their number": (size > 0) & (a <= size)},
        show=(1 - a / size >= 0) & (size * (1 - a / size) == size - a),
    )

    def step(hypothesis: Callable[..., Fact], n: Scalar) -> list[Fact]:
        before = ite(n > 0, 1 - ratio(bills.means(n, 0), n), 1)
        return [
            *(hypothesis(n, x=before), has_mean.at(y=n, x=bills.means(n, 0))),
            bills.is_share.at(bidder=0, j=n),
            power.one_more(n, bills.product(n, 0), before, 1 - bills.mean(0, n), a),
        ]

    means = theory.induct(
        "the inequality of the means",
        on=n,
        show=all_of(bills.means(n, 0) >= 0, bills.means(n, 0) <= n)
        & implies((a >= 0) & (n * a == n - bills.means(n, 0)), bills.product(n, 0) <= power(n, a)),
        step=step,
    )
    base = 1 - ratio(1, count)
    kept = 1 - power(count, base)
    in_shares = theory.prove(
        "what is left lies below the chord",
        given=each.given,
        show=1 - bills.left(each.tree, count) >= kept * x,
        using=[
            *(*each.facts, bills.scale(x, 0, base)),
            bills.below_product.at(forest=each.tree, j=count, bidder=0),
            means.at(n=count, x=1 - x + x * base),
            power.below_chord(count, x, base),
        ],
    )
    theorem = theory.prove(
        "Lemma 7: 1 − (1 − 1/n)ⁿ of the bills is paid",
        given=each.given,
        show=each.paid >= kept * each.billed,
        using=[
            *(*each.facts, in_shares),
            bills.scale(each.budget, kept * x, 1 - bills.left(each.tree, count)),
        ],
    )
    return [theorem, power.below_inverse_of_e()]
