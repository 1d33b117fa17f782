"""How a mixture is related to its parts: their depth, and where their outcomes are.

A mixture's outcomes are those of all its parts, in order. So outcome k of the mixture is in some
other slot of part c, or in none, and sums over outcomes must be carried from one to the other.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.searches import LastIndex
from banditproof.proofs.library.sums import interchange, summation
from banditproof.proofs.paper.families import (
    LAWS,
    WORDS,
    Categorical,
    Dirichlet,
    Family,
    Law,
    is_outcome,
)
from banditproof.proofs.paper.posteriors import CLASSES, MIXTURE, Posteriors


class InParts(NamedTuple):
    """That each part keeps a law, at its own node and at its own slot for outcome k."""

    law: Law
    breach: LastIndex
    premise: dict[str, Scalar]
    finds: Callable[..., Fact]


class Regrouped(NamedTuple):
    """A double sum over outcomes and parts. Each function first takes a number of terms."""

    row: Callable[[Scalar, Scalar], Scalar]
    rows: Callable[[Scalar], Scalar]
    columns: Callable[[Scalar], Scalar]
    carried: Theorem
    swapped: Theorem


class Nesting(Family):
    """The mixture p has the part c, which is the prior `q` at the node `inner`."""

    def __init__(self, d: Posteriors) -> None:
        super().__init__(d, MIXTURE)
        theory, p, n, c = d.theory, d.p, d.n, d.c
        self.known = Categorical(d)
        self.leaves, self.t = (Dirichlet(d), self.known), theory.variable("t", COUNT)
        self.count, self.q, self.inner = d.count(p), d.part(p, c), d.inner(n, c)
        self.is_part = {"c is a part": (c >= 0) & (c < self.count)}
        self.is_kept = {**self.at_node, **self.is_part, "c is not ruled out": d.kept(n, c)}
        self.position = LastIndex(
            theory, "position", lambda i, p, x: d.outcome(p, i) == x, [INT, REAL]
        )
        self.slot = theory.abbreviation("slot", [INT] * 3, INT, self._slot)
        self.depth = theory.function("depth", [INT], INT, example=lambda p: ite(p == 2, 1, 0))
        self.classes = theory.assume(
            f"each prior is of one of the classes {', '.join(CLASSES)}",
            (d.family(p) >= 0) & (d.family(p) < len(CLASSES)),
        )
        self.finite = theory.assume(
            "a mixture is nested deeper than its parts",
            (self.depth(p) >= 0)
            & implies(
                all_of(*self.is_one.values(), *self.is_part.values()),
                self.depth(self.q) < self.depth(p),
            ),
        )
        self.listed = theory.prove(
            f"every prior: {WORDS[LAWS.listed]}",
            show=LAWS.listed(d, p, n, d.k),
            using=[self.classes, self.lists_outcomes(), *(f.laws.listed for f in self.leaves)],
        )
        self.matching = self._matching()

    def _slot(self, p: Scalar, c: Scalar, k: Scalar) -> Scalar:
        d, q = self.d, self.d.part(p, c)
        return ite(is_outcome(d, p, k), self.position(d.outcomes(q), q, d.outcome(p, k)), -1)

    def in_part(self, theorem: Theorem, c: Scalar, k: Scalar, **others: Scalar) -> Fact:
        d = self.d
        return theorem.at(p=d.part(d.p, c), n=d.inner(d.n, c), k=k, **others)

    def in_parts(self, law: Law) -> InParts:
        d = self.d
        breach = LastIndex(
            d.theory,
            f"not_{LAWS._fields[LAWS.index(law)]}",
            lambda c, p, n, k: negation(law(d, d.part(p, c), d.inner(n, c), self.slot(p, c, k))),
            [INT] * 3,
        )
        arguments = self.count, d.p, d.n, d.k
        premise = {f"in each part, {WORDS[law]}": breach(*arguments) < 0}
        return InParts(law, breach, premise, lambda c=-1: breach.finds(*arguments, at=c))

    def by_depth(self, parts: InParts, *using: Theorem | Fact) -> Theorem:
        """The law for a mixture whose parts keep it, from `using`, and then for every prior."""
        d, law = self.d, parts.law
        p, n, k, c = d.p, d.n, d.k, parts.breach(self.count, d.p, d.n, d.k)
        cases = [leaf.laws[LAWS.index(law)] for leaf in self.leaves]
        bounded = d.theory.induct(
            f"up to depth m: {WORDS[law]}",
            on=d.m,
            given={"p's depth is under m": self.depth(p) < d.m},
            show=law(d, p, n, k),
            using=[self.classes, self.finite.at(c=c)],
            step=lambda hypothesis, m: [
                *(*cases, self.keeps(law, *using, given=parts.premise)),
                *(self.code.built, parts.finds()),
                hypothesis(m, p=d.part(p, c), n=d.inner(n, c), k=self.slot(p, c, k)),
            ],
        )
        return d.theory.prove(
            f"every prior: {WORDS[law]}",
            show=law(d, p, n, k),
            using=[bounded.at(m=self.depth(p) + 1), self.finite],
        )

    def _matching(self) -> Theorem:
        """Outcome j of part c is in just one slot of the mixture, and in no earlier one of c."""
        d, p, k, j, q = self.d, self.d.p, self.d.k, self.d.j, self.q
        y = d.outcome(q, j)
        own, earlier = self.position(d.outcomes(p), p, y), self.position(j, q, y)
        (listing,) = self.code.constructor.listings
        return self.prove(
            "it lists each outcome of each part, once",
            {**self.is_one, **self.is_part, "j is an outcome of part c": is_outcome(d, q, j)},
            all_of(
                is_outcome(d, p, own),
                implies(is_outcome(d, p, k), (d.outcome(p, k) == y) == (k == own)),
                earlier == -1,
            ),
            [
                *(self.code.built.at(k=d.c), self.code.built.at(k=listing(p, y))),
                self.position.finds(d.outcomes(p), p, y, at=listing(p, y)),
                *(self.position.finds(j, q, y), self.listed.at(j=own)),
                self.listed.at(p=q, k=earlier),
            ],
        )

    def regrouped(
        self, name: str, term: Callable[..., Scalar], whole: Callable[..., Scalar]
    ) -> Regrouped:
        """Σ_k Σ_c weight(c)·term(c's slot for k) is Σ_c weight(c)·whole(c's outcomes).

        Both functions take a part, its node, and its slot for j. `whole(m)` sums m terms.
        """
        d, theory = self.d, self.d.theory.section(name)
        p, n, c, j, t, q = d.p, d.n, d.c, d.j, self.t, self.q

        def own(p: Scalar, n: Scalar, c: Scalar, j: Scalar) -> tuple[Scalar, Scalar, Scalar]:
            return d.part(p, c), d.inner(n, c), self.slot(p, c, j)

        def cell(k: Scalar, t: Scalar, p: Scalar, n: Scalar, c: Scalar, j: Scalar) -> Scalar:
            return term(self.position(t, d.part(p, c), d.outcome(p, k)), *own(p, n, c, j))

        def weighed(c: Scalar, k: Scalar, p: Scalar, n: Scalar, j: Scalar) -> Scalar:
            return d.weight(n, c) * cell(k, d.outcomes(d.part(p, c)), p, n, c, j)

        column, row = summation(theory, "column", cell, 5), summation(theory, "row", weighed, 4)
        rows = summation(theory, "rows", lambda k, t, p, n, j: row(t, k, p, n, j), 4)
        columns = summation(
            theory,
            "columns",
            lambda c, m, p, n, j: d.weight(n, c) * column(m, d.outcomes(d.part(p, c)), p, n, c, j),
            4,
        )
        absent = [self.fitting(c), self.in_part(self.listed, c, -1)]
        place = self.position(d.outcomes(p), p, d.outcome(q, t))
        one_more = self.termwise(
            f"{name}: an outcome of a part is counted once",
            self.is_kept,
            d.outcomes(p),
            lambda m: (
                (column(m, 0, p, n, c, j) == 0)
                & implies(
                    is_outcome(d, q, t),
                    column(m, t + 1, p, n, c, j)
                    == column(m, t, p, n, c, j) + ite(place < m, term(t, *own(p, n, c, j)), 0),
                )
            ),
            lambda k: [*absent, self.matching.at(k=k, j=t)],
            self.matching.at(j=t),
        )
        carried = self.termwise(
            f"{name}: a part's sum is the same over the mixture's outcomes",
            self.is_kept,
            d.outcomes(q),
            lambda m: column(d.outcomes(p), m, p, n, c, j) == whole(m, *own(p, n, c, j)),
            lambda i: [one_more.at(t=i), self.matching.at(j=i)],
            *(one_more, self.listed.at(p=q)),
        )
        swapped = interchange(
            d.theory,
            f"{name}: by parts",
            d.m,
            t,
            lambda t: rows(d.m, t, p, n, j),
            lambda t: columns(t, d.m, p, n, j),
            "t",
        )
        return Regrouped(
            lambda m, k: row(m, k, p, n, j),
            lambda m: rows(m, self.count, p, n, j),
            lambda m: columns(m, d.outcomes(p), p, n, j),
            carried,
            swapped,
        )
