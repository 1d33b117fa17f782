"""The laws of a prior, and that Dirichlet priors and known distributions keep them.

The last law is the martingale identity: seeing an outcome and then forgetting it leaves the chance
of every outcome k as it was, Σ_o P(o)·P(k | o) = P(k). The others say that the root is sound, and
that at a sound node the branches are a distribution over sound nodes. So it holds at every node.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import Theorem, all_of, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.paper.posteriors import CATEGORICAL, DIRICHLET, Posteriors
from banditproof.proofs.trusted import INTERPRETER

Facts: TypeAlias = Iterable[Theorem | Fact]
Law: TypeAlias = Callable[[Posteriors, Scalar, Scalar, Scalar], Scalar]
"""A condition on a prior p, a node n and a slot k."""

_Each = TypeVar("_Each")


class Laws(NamedTuple, Generic[_Each]):
    listed: _Each
    rooted: _Each
    closed: _Each
    certain: _Each
    unchanged: _Each


def is_outcome(d: Posteriors, p: Scalar, k: Scalar) -> Scalar:
    return (k >= 0) & (k < d.outcomes(p))


def _listed(d: Posteriors, p: Scalar, n: Scalar, k: Scalar) -> Scalar:
    repeats = all_of(is_outcome(d, p, k), is_outcome(d, p, d.j), k != d.j)
    in_place = is_outcome(d, p, k) & (d.shown(p, n, k) == d.outcome(p, k))
    slot = ite(d.has(p, n, k), in_place, d.chance(p, n, k) == 0)
    return all_of(
        d.outcomes(p) >= 0,
        implies(repeats, d.outcome(p, k) != d.outcome(p, d.j)),
        implies(d.sound(p, n), (d.slots(p, n) == d.outcomes(p)) & slot),
    )


LAWS: Laws[Law] = Laws(
    _listed,
    lambda d, p, n, k: d.sound(p, d.root(p)),
    lambda d, p, n, k: implies(
        d.sound(p, n) & d.has(p, n, k), (d.chance(p, n, k) > 0) & d.sound(p, d.after(p, n, k))
    ),
    lambda d, p, n, k: implies(d.sound(p, n), d.mass(d.outcomes(p), p, n) == 1),
    lambda d, p, n, k: implies(
        d.sound(p, n), d.marginal(d.outcomes(p), p, n, k) == d.chance(p, n, k)
    ),
)

WORDS = {
    LAWS.listed: "no outcome is listed twice, and each has one branch at most",
    LAWS.rooted: "the root is sound",
    LAWS.closed: "a branch has a positive chance, and leads to a sound node",
    LAWS.certain: "the chances sum to 1",
    LAWS.unchanged: "the children's chances of an outcome average to its chance",
}


class Family:
    """The proofs about one class. Each is for a prior p of that class, a node n and a slot k."""

    laws: Laws[Theorem]
    meaning: list[Theorem]
    """What the class computes, which is Bayes' rule for the prior that its arguments name."""

    def __init__(self, d: Posteriors, name: str) -> None:
        self.d, self.name, self.code = d, name, d.code(name)
        self.is_one = {f"p is a {name}": d.is_a(name, d.p)}
        self.at_node = {**self.is_one, "n is a sound node of p": d.sound(d.p, d.n)}
        self.basics = [self.code.built, d.soundness]

    def prove(self, name: str, given: Mapping[str, Scalar], show: Scalar, using: Facts) -> Theorem:
        return self.d.theory.prove(
            f"{self.name}: {name}",
            given=given,
            show=show,
            using=[*self.basics, *using],
            trusting=[INTERPRETER],
        )

    def keeps(self, law: Law, *using: Theorem | Fact, given: Mapping[str, Scalar] = {}) -> Theorem:
        d = self.d
        return self.prove(WORDS[law], {**self.is_one, **given}, law(d, d.p, d.n, d.k), using)

    def termwise(
        self,
        name: str,
        given: Mapping[str, Scalar],
        length: Scalar,
        show: Callable[[Scalar], Scalar],
        term: Callable[[Scalar], Facts],
        *using: Theorem | Fact,
    ) -> Theorem:
        """`show(length)`, by induction on the number of terms. `term(i)` helps with term i."""
        d = self.d
        partly = d.theory.induct(
            f"{self.name}: {name}, over the first m terms",
            on=d.m,
            given={**given, "there are m terms or more": d.m <= length},
            show=show(d.m),
            using=[*self.basics, *using],
            step=lambda _, i: term(i),
        )
        return self.prove(name, given, show(length), [partly.at(m=length), *using])

    def fitting(self, c: Scalar, n: Scalar = None) -> Fact:
        """A sound node's slot c is in order, and a node that has weights and no flaw is sound."""
        d = self.d
        return d.flaw.finds(d.count(d.p), d.p, d.n if n is None else n, at=c)

    def lists_outcomes(self) -> Theorem:
        return self.keeps(LAWS.listed, self.code.built.at(k=self.d.j), self.code.branching)

    def names_outcomes(self) -> Theorem:
        d, p, k = self.d, self.d.p, self.d.k
        named = implies(is_outcome(d, p, k), d.outcome(p, k) == ite(d.unnamed(p), k, d.name(p, k)))
        show = (d.outcomes(p) == d.count(p)) & named
        return self.prove("the outcomes are as given, or 0, 1, 2, ...", self.is_one, show, [])

    def returns(self, *using: Theorem | Fact) -> Theorem:
        return self.prove("the code does not raise", self.at_node, self.code.returns, using)


class Dirichlet(Family):
    def __init__(self, d: Posteriors) -> None:
        super().__init__(d, DIRICHLET)
        p, n, k, j, code, at_node = d.p, d.n, d.k, d.j, self.code, self.at_node
        count, child, (own_sum,) = d.count(p), d.after(p, n, k), code.branches.sums
        whole, observed = d.total(count, n), {**at_node, "k is an outcome": is_outcome(d, p, k)}

        def weight(k: Scalar) -> Scalar:
            return ite(is_outcome(d, p, k), d.weight(n, k), 0)

        starts = self.prove(
            "the root's weights are the parameters",
            {**self.is_one, "j is an outcome": is_outcome(d, p, j)},
            d.weight(d.root(p), j) == d.parameter(p, j),
            [code.rooted],
        )
        totals = self.termwise(
            "the total weight is positive",
            at_node,
            count,
            lambda m: (
                (own_sum(m, p, n) == d.total(m, n))
                & implies(m > 0, d.total(m, n) > 0)
                & (d.total(m, n) >= 0)
            ),
            lambda i: [self.fitting(i)],
        )
        shares = self.prove(
            "an outcome's chance is its share of the total weight",
            at_node,
            all_of(
                whole > 0,
                d.has(p, n, k) == is_outcome(d, p, k),
                d.chance(p, n, k) * whole == weight(k),
            ),
            [totals, code.branching],
        )
        counts = self.prove(
            "an outcome adds 1 to its own weight, and to no other",
            {**observed, "j is an outcome": is_outcome(d, p, j)},
            d.weight(child, j) == d.weight(n, j) + ite(j == k, 1, 0),
            [code.branching],
        )
        self.meaning = [self.names_outcomes(), starts, shares, counts, self.returns(totals)]

        flaw = d.flaw(count, p, d.root(p))
        rooted = self.keeps(
            LAWS.rooted,
            *(code.rooted.at(j=flaw), code.built.at(k=flaw)),
            *(d.soundness.at(n=d.root(p)), self.fitting(-1, d.root(p))),
        )
        flaw = d.flaw(count, p, child)
        closed = self.keeps(
            LAWS.closed,
            *(shares, self.fitting(k), code.branching.at(j=flaw)),
            *(d.soundness.at(n=child), self.fitting(-1, child), self.fitting(flaw)),
        )
        masses = self.termwise(
            "the chances add up as the weights do",
            at_node,
            count,
            lambda m: d.mass(m, p, n) * whole == d.total(m, n),
            lambda i: [shares.at(k=i)],
        )
        certain = self.keeps(LAWS.certain, masses, totals)

        grows = self.termwise(
            "an outcome adds 1 to the total",
            observed,
            count,
            lambda m: d.total(m, child) == d.total(m, n) + ite(k < m, 1, 0),
            lambda i: [counts.at(j=i)],
        )
        pair = self.prove(
            "the chance of k and then j",
            observed,
            d.chance(p, n, k) * d.chance(p, child, j) * (whole * (whole + 1))
            == d.weight(n, k) * weight(j) + ite(j == k, weight(j), 0),
            [shares, closed, grows, counts, shares.at(n=child, k=j)],
        )
        marginals = self.termwise(
            "the chance of any outcome and then k",
            at_node,
            count,
            lambda m: (
                d.marginal(m, p, n, k) * (whole * (whole + 1))
                == d.total(m, n) * weight(k) + ite(k < m, weight(k), 0)
            ),
            lambda i: [pair.at(k=i, j=k)],
        )
        unchanged = self.keeps(LAWS.unchanged, marginals, shares)
        self.laws = Laws(self.lists_outcomes(), rooted, closed, certain, unchanged)


class Categorical(Family):
    """A known distribution, such as one value of θ in a mixture."""

    def __init__(self, d: Posteriors) -> None:
        super().__init__(d, CATEGORICAL)
        p, n, k, code = d.p, d.n, d.k, self.code
        known = self.prove(
            "each outcome has its given chance, and teaches nothing",
            self.is_one,
            (d.chance(p, n, k) == ite(is_outcome(d, p, k), d.parameter(p, k), 0))
            & ite(d.has(p, n, k), d.after(p, n, k) == n, d.chance(p, n, k) == 0),
            [code.branching],
        )
        (own_sum,) = code.constructor.sums
        sums = self.termwise(
            "a common factor",
            self.is_one,
            d.count(p),
            lambda m: (
                (d.mass(m, p, n) == own_sum(m, p))
                & (d.marginal(m, p, n, k) == own_sum(m, p) * d.chance(p, n, k))
            ),
            lambda i: [known.at(k=i)],
        )
        self.meaning = [self.names_outcomes(), known, self.returns()]
        self.laws = Laws(
            self.lists_outcomes(),
            self.keeps(LAWS.rooted, d.soundness.at(n=d.root(p))),
            self.keeps(LAWS.closed, code.branching),
            self.keeps(LAWS.certain, sums),
            self.keeps(LAWS.unchanged, sums),
        )
