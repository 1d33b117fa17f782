"""What the identity Σ_o P(o)·P(j | o) = P(j) gives for a play's payment, with a budget or without.

The chances are functions that the caller supplies, with the theorems that they need.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Beta
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum, negation
from banditproof.model.rules.payment import capped_payment, paper_payment
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.library.sums import expectation, interchange


class Outcomes:
    """Outcomes are numbered from 0 up to `count`."""

    def __init__(self, theory: Theory, count: Scalar) -> None:
        self.theory, self.count = theory, count
        self.m, self.n = theory.variables("m n", COUNT)
        self.o, self.j = theory.variables("o j", INT)

    def has(self, index: Scalar) -> Scalar:
        return (index >= 0) & (index < self.count)


class Belief(NamedTuple):
    name: str
    chance: Callable[[Scalar], Scalar]
    """P(o)."""
    next_chance: Callable[[Scalar, Scalar], Scalar]
    """P(j | o), as a function of o and j."""
    marginal: Callable[[Scalar, Scalar], Scalar]
    """Σ P(o)·P(j | o) over o < m, as a function of m and j."""
    non_negative: Theorem
    """P(o) ≥ 0, and P(j | o) ≥ 0 wherever P(o) > 0, for outcomes o and j."""
    unchanged: Theorem
    """There is an outcome, and marginal(K, j) = P(j) for an outcome j."""


class Payoff:
    """The expected payoff of the next play is a martingale, whatever each outcome is worth."""

    def __init__(
        self, outcomes: Outcomes, belief: Belief, payoff: Callable[[Scalar], Scalar]
    ) -> None:
        theory, count, m, n = outcomes.theory, outcomes.count, outcomes.m, outcomes.n
        name, chance = belief.name, belief.chance
        self.mean = expectation(theory, f"{name}_mean", lambda j: (chance(j), payoff(j)))
        self.next_mean = expectation(
            theory, f"{name}_next_mean", lambda j, o: (belief.next_chance(o, j), payoff(j)), 1
        )
        self.after = expectation(
            theory, f"{name}_after", lambda o, n: (chance(o), self.next_mean(n, o)), 1
        )
        regrouped = expectation(
            theory, f"{name}_regrouped", lambda j, m: (belief.marginal(m, j), payoff(j)), 1
        )
        swapped = interchange(
            theory,
            f"{name}: grouping by the second outcome",
            m,
            n,
            lambda n: self.after(m, n),
            lambda n: regrouped(n, m),
        )
        termwise = theory.induct(
            f"{name}: each outcome keeps its chance",
            on=n,
            given={"n ≤ K": n <= count},
            show=regrouped(n, count) == self.mean(n),
            step=lambda _, j: [belief.unchanged.at(j=j)],
        )
        self.martingale = theory.prove(
            f"the {name} martingale",
            show=self.after(count, count) == self.mean(count),
            using=[swapped.at(m=count, n=count), termwise.at(n=count), belief.unchanged],
        )


def supermartingale(
    outcomes: Outcomes,
    belief: Belief,
    pay: Callable[[Scalar, Scalar], Scalar],
    spent: Scalar,
    premises: dict[str, Scalar],
    signs: Theorem,
) -> Theorem:
    theory, count, n, o, name = outcomes.theory, outcomes.count, outcomes.n, outcomes.o, belief.name
    frozen = Payoff(outcomes, belief, lambda j: pay(spent, j))  # as if the first play were free
    next_reward = expectation(
        theory,
        f"{name}_next_reward",
        lambda j, o: (belief.next_chance(o, j), pay(spent + pay(spent, o), j)),
        1,
    )
    after = expectation(
        theory, f"{name}_reward_after", lambda o: (belief.chance(o), next_reward(count, o))
    )
    child = theory.induct(
        f"{name}: having paid, a child earns no more",
        on=n,
        given={
            **premises,
            "n ≤ K": n <= count,
            "o is possible": outcomes.has(o) & (belief.chance(o) > 0),
        },
        show=(next_reward(n, o) >= 0) & (next_reward(n, o) <= frozen.next_mean(n, o)),
        step=lambda _, j: [belief.non_negative.at(j=j), signs.at(j=j), signs.at(j=o)],
    )
    children = theory.induct(
        f"{name}: and so do the children on average",
        on=n,
        given={**premises, "n ≤ K": n <= count},
        show=(after(n) >= 0) & (after(n) <= frozen.after(n, count)),
        step=lambda _, i: [child.at(n=count, o=i), belief.non_negative.at(o=i, j=i)],
    )
    return theory.prove(
        f"the {name} supermartingale",
        given=premises,
        show=(after(count) >= 0) & (after(count) <= frozen.mean(count)),
        using=[children.at(n=count), frozen.martingale, belief.unchanged],
    )


def totals(theory: Theory, limit: Scalar) -> Theorem:
    """The payments add up to what each budget rule promises."""
    worths = theory.lists("worths", REAL)
    plays = theory.variable("plays", worths)
    total = theory.define(
        "total_worth", [worths], REAL, empty=0, step=lambda this, rest, x: this(rest) + x
    )
    largest = theory.define(
        "largest",
        [worths],
        REAL,
        empty=0,
        step=lambda this, rest, x: maximum(this(rest), x),
    )
    least = theory.define(
        "least", [worths], REAL, empty=0, step=lambda this, rest, x: minimum(this(rest), x)
    )

    def paid(name: str, payment: Callable[..., Scalar]) -> Scalar:
        return theory.define(
            name,
            [worths],
            REAL,
            empty=0,
            step=lambda this, rest, x: this(rest) + payment(this(rest), x, limit),
        )(plays)

    capped, printed, owed = (
        paid("capped", capped_payment),
        paid("paper", paper_payment),
        total(plays),
    )
    return theory.induct(
        "what the payments add up to",
        on=plays,
        given={"the budget is not negative": limit >= 0, "no worth is negative": least(plays) >= 0},
        show={
            "the cap pays min(budget, total)": capped == minimum(limit, owed),
            "the paper's rule pays in full until the budget is reached": all_of(
                printed >= capped, printed <= owed, implies(printed < limit, printed == owed)
            ),
            "and then stops": (printed == 0) | (printed < limit + largest(plays)),
        },
    )


def charges(theory: Theory) -> Theorem:
    """`Arm.charge` applies the rule that the arm names to the bid times the outcome."""
    spent, outcome, bid, limit = theory.variables("spent outcome bid budget", REAL)

    def gives(paid: Scalar, total: Scalar, **budget: Scalar) -> Scalar:
        found, raises = branched(lambda: Arm(Beta(1, 1), bid=bid, **budget).charge(spent, outcome))
        return all_of(negation(raises), found[0] == paid, found[1] == total)

    capped, printed = (
        rule(spent, bid * outcome, limit) for rule in (capped_payment, paper_payment)
    )
    return theory.prove(
        "what an arm charges for a play",
        given={"the bid and the budget are not negative": (bid >= 0) & (limit >= 0)},
        show={
            "with no budget, its worth": gives(bid * outcome, spent),
            "by default, what the cap allows": gives(capped, spent + capped, budget=limit),
            "or what the paper's rule does": gives(
                printed, spent + printed, budget=limit, budget_rule="paper"
            ),
        },
    )
