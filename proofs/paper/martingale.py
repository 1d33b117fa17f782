"""The martingale identity (Section 2, Appendix B), and what a budget leaves of it."""

from collections.abc import Callable
from typing import Any

from banditproof.model.arms.arm import BUDGET_RULES
from banditproof.model.arms.priors import Beta
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum
from banditproof.model.rules.bayes import accumulate
from banditproof.model.rules.payment import capped_payment, paper_payment
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.sums import expectation, interchange
from banditproof.proofs.paper import families
from banditproof.proofs.paper.families import Family, Outcomes
from banditproof.proofs.trusted import SAME_SUMS


def beta(theory: Theory) -> list[Theorem]:
    """With two outcomes no sum needs induction, so this runs the model's own class."""
    a, b = theory.variables("a b", REAL)
    prior = Beta(1, 1)
    branches: Any = prior.branches((b, a))
    chances = after = 0
    for _, chance, posterior in branches:
        chances, after = chances + chance, accumulate(after, chance, prior.mean(posterior))
    (_, _, failed), (_, _, succeeded) = branches
    mean: Scalar = prior.mean((b, a))
    identity = theory.prove(
        "the Beta martingale",
        given={"a is positive": a > 0, "b is positive": b > 0},
        show={
            "the mean is a/(a+b)": mean * (a + b) == a,
            "the chances sum to 1": chances == 1,
            "a failure leads to Beta(a, b+1)": (failed[1] == a) & (failed[0] == b + 1),
            "a success leads to Beta(a+1, b)": (succeeded[1] == a + 1) & (succeeded[0] == b),
            "the children's means average to the mean": after == mean,
        },
    )
    return [identity]


def dirichlet(theory: Theory) -> list[Theorem]:
    outcomes = Outcomes(theory)
    return [_Payoff(outcomes, families.dirichlet(outcomes), _arbitrary(theory)).martingale]


def mixture(theory: Theory) -> list[Theorem]:
    """For the mixture, and for the known distributions that are its usual components."""
    outcomes, payoff = Outcomes(theory), _arbitrary(theory)
    kinds = families.categorical(outcomes), families.mixture(outcomes)
    return [_Payoff(outcomes, family, payoff).martingale for family in kinds]


def _arbitrary(theory: Theory) -> Callable[[Scalar], Scalar]:
    return theory.function("payoff", [INT], REAL)


class _Payoff:
    """The expected payoff of the next play is a martingale, whatever each outcome is worth."""

    def __init__(
        self, outcomes: Outcomes, family: Family, payoff: Callable[[Scalar], Scalar]
    ) -> None:
        theory, count, m, n = outcomes.theory, outcomes.count, outcomes.m, outcomes.n
        name, chance = family.name, family.chance
        self.mean = expectation(theory, f"{name}_mean", lambda j: (chance(j), payoff(j)))
        self.next_mean = expectation(
            theory, f"{name}_next_mean", lambda j, o: (family.next_chance(o, j), payoff(j)), 1
        )
        self.after = expectation(
            theory, f"{name}_after", lambda o, n: (chance(o), self.next_mean(n, o)), 1
        )
        regrouped = expectation(
            theory, f"{name}_regrouped", lambda j, m: (family.marginal(m, j), payoff(j)), 1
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
            step=lambda _, j: [family.unchanged.at(j=j)],
        )
        self.martingale = theory.prove(
            f"the {name} martingale",
            show=self.after(count, count) == self.mean(count),
            given={"there is an outcome": count >= 1},
            using=[swapped.at(m=count, n=count), termwise.at(n=count)],
            trusting=[SAME_SUMS],
        )


def budget(theory: Theory) -> list[Theorem]:
    """Spending only lowers later payments, so the expected payment is a supermartingale."""
    outcomes = Outcomes(theory)
    spent, limit = theory.constant("spent", REAL), theory.constant("budget", REAL)
    worth = theory.function("worth", [INT], REAL, example=lambda _: 1)
    signs = theory.assume("no outcome is worth less than 0", worth(outcomes.j) >= 0)
    theorems = [_totals(theory, limit)]
    for make in families.dirichlet, families.categorical, families.mixture:
        family = make(outcomes)
        for rule, payment in BUDGET_RULES.items():
            theorems.append(
                _supermartingale(
                    outcomes,
                    family._replace(name=f"{family.name}_{rule}"),
                    lambda before, j, payment=payment: payment(before, worth(j), limit),  # type: ignore[misc]
                    spent,
                    {"the budget is not overspent": spent <= limit} if rule == "cap" else {},
                    signs,
                )
            )
    return theorems


def _supermartingale(
    outcomes: Outcomes,
    family: Family,
    pay: Callable[[Scalar, Scalar], Scalar],
    spent: Scalar,
    premises: dict[str, Scalar],
    signs: Theorem,
) -> Theorem:
    theory, count, n, o, name = outcomes.theory, outcomes.count, outcomes.n, outcomes.o, family.name
    frozen = _Payoff(outcomes, family, lambda j: pay(spent, j))  # as if the first play were free
    next_reward = expectation(
        theory,
        f"{name}_next_reward",
        lambda j, o: (family.next_chance(o, j), pay(spent + pay(spent, o), j)),
        1,
    )
    after = expectation(
        theory, f"{name}_reward_after", lambda o: (family.chance(o), next_reward(count, o))
    )
    child = theory.induct(
        f"{name}: having paid, a child earns no more",
        on=n,
        given={
            **premises,
            "n ≤ K": n <= count,
            "o is possible": outcomes.has(o) & (family.chance(o) > 0),
        },
        show=(next_reward(n, o) >= 0) & (next_reward(n, o) <= frozen.next_mean(n, o)),
        step=lambda _, j: [family.non_negative.at(j=j), signs.at(j=j), signs.at(j=o)],
    )
    children = theory.induct(
        f"{name}: and so do the children on average",
        on=n,
        given={**premises, "n ≤ K": n <= count},
        show=(after(n) >= 0) & (after(n) <= frozen.after(n, count)),
        step=lambda _, i: [child.at(n=count, o=i), family.non_negative.at(o=i, j=i)],
    )
    return theory.prove(
        f"the {name} supermartingale",
        given={**premises, "there is an outcome": count >= 1},
        show=(after(count) >= 0) & (after(count) <= frozen.mean(count)),
        using=[children.at(n=count), frozen.martingale],
    )


def _totals(theory: Theory, limit: Scalar) -> Theorem:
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
