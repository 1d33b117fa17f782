"""The martingale identity (Section 2, Appendix B), and what a budget leaves of it."""

from typing import Any

from banditproof.model.arms.arm import BUDGET_RULES
from banditproof.model.arms.priors import Bernoulli, Beta
from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.kernel.terms import Term, lift
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.sequences import replaced
from banditproof.proofs.library.sums import expectation
from banditproof.proofs.paper.families import LAWS, WORDS, Dirichlet, Family
from banditproof.proofs.paper.mixtures import Mixture
from banditproof.proofs.paper.payoffs import (
    Belief,
    Outcomes,
    Payoff,
    charges,
    supermartingale,
    totals,
)
from banditproof.proofs.paper.posteriors import CLASSES, DIRICHLET, Posteriors


def beta(theory: Theory) -> list[Theorem]:
    """With two outcomes no sum needs induction, so this runs the model's own class."""
    a, b = theory.variables("a b", REAL)

    def run() -> Any:
        prior = Beta(a, b)
        branches = prior.branches(prior.root)
        after = sum(chance * prior.mean(posterior) for _, chance, posterior in branches)
        expected = Beta(a, b + 1).root, Beta(a + 1, b).root
        return branches, expected, prior.mean(prior.root), after

    ((failure, success), (failed, succeeded), mean, after), raises = branched(run)

    def leads_to(branch: Any, outcome: int, node: Any) -> Scalar:
        pairs = zip((branch.outcome, *branch.posterior), (outcome, *node), strict=True)
        return all_of(*(Term(lift(found)) == wanted for found, wanted in pairs))

    identity = theory.prove(
        "the Beta martingale",
        given={"a is positive": a > 0, "b is positive": b > 0},
        show={
            "the code does not raise": negation(raises),
            "the mean is a/(a+b)": mean * (a + b) == a,
            "the chances sum to 1": failure.chance + success.chance == 1,
            "outcome 0 leads to Beta(a, b+1)": leads_to(failure, 0, failed),
            "outcome 1 leads to Beta(a+1, b)": leads_to(success, 1, succeeded),
            "the children's means average to the mean": after == mean,
        },
    )
    return [identity]


def _bernoulli(theory: Theory) -> Theorem:
    theta = theory.variable("theta", REAL)

    def run() -> Any:
        prior = Bernoulli(theta)
        return prior.mean(prior.root), sum(branch.chance for branch in prior.branches(prior.root))

    (mean, mass), raises = branched(run)
    return theory.prove(
        "Bernoulli(θ) has mean θ",
        given={"θ is a chance": (theta >= 0) & (theta <= 1)},
        show=all_of(negation(raises), mean == theta, mass == 1),
    )


def dirichlet(theory: Theory) -> list[Theorem]:
    family = Dirichlet(Posteriors(theory))
    return [*family.meaning, *_AnyNode(family, only=DIRICHLET).martingale()]


def mixture(theory: Theory) -> list[Theorem]:
    """For every prior, and so for the known distributions that are the usual components."""
    family = Mixture(Posteriors(theory))
    meaning = [*family.known.meaning, _bernoulli(theory), *family.meaning]
    return [*meaning, *_AnyNode(family).martingale()]


def budget(theory: Theory) -> list[Theorem]:
    """Spending only lowers later payments, so the expected payment is a supermartingale."""
    node = _AnyNode(Mixture(Posteriors(theory)))
    own, outcomes = node.outcomes.theory, node.outcomes
    spent, limit = own.constant("spent", REAL), own.constant("budget", REAL)
    worth = own.function("worth", [INT], REAL, example=lambda _: 1)
    signs = own.assume("no outcome is worth less than 0", worth(outcomes.j) >= 0)
    theorems = [node.are_sound, charges(theory.section("arm")), totals(own, limit)]
    for rule, payment in BUDGET_RULES.items():
        theorems.append(
            supermartingale(
                outcomes,
                node.belief._replace(name=rule),
                lambda before, j, payment=payment: payment(before, worth(j), limit),  # type: ignore[misc]
                spent,
                {"the budget is not overspent": spent <= limit} if rule == "cap" else {},
                signs,
            )
        )
    return theorems


class _AnyNode:
    """One sound node of one prior, which is of the class `only` if that is given."""

    def __init__(self, family: Family, only: str | None = None) -> None:
        d, laws = family.d, family.laws
        self.d, self.laws, theory = d, laws, d.theory.section("at")
        self.p = p = theory.constant("prior", INT, example=CLASSES.index(family.name))
        self.n = n = theory.constant("node", INT, example=1)
        self.outcomes = outcomes = Outcomes(theory, d.outcomes(p))
        o, j = outcomes.o, outcomes.j
        self.given = [theory.assume("the node is sound", d.sound(p, n))]
        if only:
            self.given.append(theory.assume(f"the prior is a {only}", d.is_a(only, p)))
        self.are_sound = d.theory.prove(
            "every node that plays can reach is sound",
            given=family.is_one if only else {},
            show={WORDS[law]: law(d, d.p, d.n, d.k) for law in (LAWS.rooted, LAWS.closed)},
            using=[laws.rooted, laws.closed],
        )

        def chance(o: Scalar) -> Scalar:
            return d.chance(p, n, o)

        def next_chance(o: Scalar, j: Scalar) -> Scalar:
            return d.chance(p, d.after(p, n, o), j)

        non_negative = theory.prove(
            "no chance is negative",
            show=(chance(o) >= 0) & implies(chance(o) > 0, next_chance(o, j) >= 0),
            using=[*self._at(n, o), *self._at(d.after(p, n, o), j)],
        )
        empty = d.theory.induct(
            "an empty sum is 0", on=d.m, show=(d.m > 0) | (d.mass(d.m, d.p, d.n) == 0)
        )
        unchanged = theory.prove(
            "the prior expects no change",
            show={
                WORDS[LAWS.certain]: d.mass(outcomes.count, p, n) == 1,
                WORDS[LAWS.unchanged]: d.marginal(outcomes.count, p, n, j) == chance(j),
                "there is an outcome": outcomes.count >= 1,
            },
            using=[
                *(*self._at(n, j), laws.certain.at(p=p, n=n), laws.unchanged.at(p=p, n=n, k=j)),
                empty.at(m=outcomes.count, p=p, n=n),
            ],
        )
        self.belief = Belief(
            "payoff",
            chance,
            next_chance,
            lambda m, j: d.marginal(m, p, n, j),
            non_negative,
            unchanged,
        )

    def _at(self, n: Scalar, k: Scalar) -> list[Theorem | Fact]:
        laws = self.laws.listed, self.laws.closed
        return [*self.given, *(law.at(p=self.p, n=n, k=k) for law in laws)]

    def martingale(self) -> list[Theorem]:
        """For each outcome's chance, for any payoff, and for the model's own `mean`."""
        d, p, n, outcomes, belief = self.d, self.p, self.n, self.outcomes, self.belief
        theory, count, m, o = outcomes.theory, outcomes.count, outcomes.m, outcomes.o
        anything = Payoff(outcomes, belief, theory.function("payoff", [INT], REAL))
        own = Payoff(outcomes, belief._replace(name="outcome"), lambda j: d.outcome(p, j))
        code = d.mean()
        (partly,) = code.sums

        def mean(n: Scalar) -> Scalar:
            return replaced(code.value, [d.p, d.n], [p, n])

        child = d.after(p, n, o)
        averages = theory.induct(
            "`mean` averages the outcomes by their chances",
            on=m,
            show=(partly(m, p, n) == own.mean(m))
            & implies(d.has(p, n, o), partly(m, p, child) == own.next_mean(m, o)),
            step=lambda _, j: [*self._at(n, j), *self._at(n, o), *self._at(child, j)],
        )
        after = expectation(theory, "means", lambda o: (belief.chance(o), mean(d.after(p, n, o))))
        children = theory.induct(
            "and does so in each child",
            on=m,
            show=after(m) == own.after(m, count),
            step=lambda _, i: [
                averages.at(m=count, o=i),
                *(*self._at(n, i), *self._at(d.after(p, n, i), 0)),
            ],
        )
        means = theory.prove(
            "the children's means average to the mean",
            show={
                "`mean` is the expected outcome": mean(n) == own.mean(count),
                "it is the average of the children's": after(count) == mean(n),
            },
            using=[
                *(averages.at(m=count), children.at(m=count), own.martingale),
                *(belief.unchanged, *self._at(n, 0)),
            ],
        )
        return [self.are_sound, belief.unchanged, anything.martingale, means]
