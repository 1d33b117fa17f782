"""A mixture keeps each law of a prior if its parts do. So by induction every prior does."""

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.proofs.kernel import Theorem, all_of, implies
from banditproof.proofs.library.sums import summation
from banditproof.proofs.paper.families import (
    LAWS,
    Laws,
    is_outcome,
)
from banditproof.proofs.paper.nesting import Nesting
from banditproof.proofs.paper.posteriors import Posteriors


class Mixture(Nesting):
    """Its `laws` are for every prior, since a part may be of any class."""

    def __init__(self, d: Posteriors) -> None:
        super().__init__(d)
        self.evidence = summation(
            d.theory, "evidence", lambda c, p, n, k: self.joint(p, n, c, k), 3
        )
        self.meaning = []
        rooted, self.closed = self._rooted(), self._closed()
        self.laws = Laws(self.listed, rooted, self.closed, self._certain(), self._unchanged())

    def joint(self, p: Scalar, n: Scalar, c: Scalar, k: Scalar) -> Scalar:
        """The chance that part c is the true one, and gives outcome k."""
        d = self.d
        return d.weight(n, c) * d.chance(d.part(p, c), d.inner(n, c), self.slot(p, c, k))

    def _rooted(self) -> Theorem:
        d, p, c, code, parts = self.d, self.d.p, self.d.c, self.code, self.in_parts(LAWS.rooted)
        root, (own_sum,) = d.root(p), code.constructor.sums
        starts = self.prove(
            "at the root, each part has its given weight, and is at its own root",
            {**self.is_one, **self.is_part},
            (d.weight(root, c) == d.parameter(p, c))
            & implies(d.kept(root, c), d.inner(root, c) == d.root(self.q)),
            [code.rooted.at(j=c), code.built.at(k=c)],
        )
        self.meaning.append(starts)
        total = self.termwise(
            "the root's weights add up as the given ones do",
            self.is_one,
            self.count,
            lambda m: d.total(m, root) == own_sum(m, p),
            lambda i: [starts.at(c=i)],
        )
        flaw = d.flaw(self.count, p, root)
        return self.by_depth(
            parts,
            *(total, code.rooted.at(j=flaw), parts.finds(flaw)),
            *(d.soundness.at(n=root), self.fitting(-1, root)),
        )

    def _closed(self) -> Theorem:
        d, code, parts = self.d, self.code, self.in_parts(LAWS.closed)
        p, n, k, c, q, inner = d.p, d.n, d.k, d.c, self.q, self.inner
        (own_sum,), (in_table, survivor) = code.branches.sums, code.branches.searches
        slot, x, child = self.slot(p, c, k), d.outcome(p, k), d.after(p, n, k)
        table = d.slots(q, inner), p, n, c, x
        found, given = in_table(*table), {**self.at_node, **parts.premise}
        looks_up = self.prove(
            "a part's table holds its branch for the outcome, if it has one",
            self.is_kept,
            ite(
                d.has(q, inner, slot),
                is_outcome(d, p, k) & (found == slot) & (slot >= 0),
                (d.chance(q, inner, slot) == 0) & implies(is_outcome(d, p, k), found < 0),
            ),
            [
                *(self.fitting(c), in_table.finds(*table, at=slot)),
                self.position.finds(d.outcomes(q), q, x, at=found),
                *(self.in_part(self.listed, c, slot), self.in_part(self.listed, c, found, j=slot)),
            ],
        )
        evidence = self.termwise(
            "an outcome is possible if it is in some part",
            given,
            self.count,
            lambda m: all_of(
                self.evidence(m, p, n, k) >= 0,
                (self.evidence(m, p, n, k) > 0)
                == (is_outcome(d, p, k) & (survivor(m, p, n, k) >= 0)),
                implies(is_outcome(d, p, k), own_sum(m, p, n, k) == self.evidence(m, p, n, k)),
            ),
            lambda i: [looks_up.at(c=i), self.fitting(i), parts.finds(i)],
        )
        chance = d.chance(p, n, k)
        averages = (chance == self.evidence(self.count, p, n, k)) & (d.has(p, n, k) == (chance > 0))
        predicts = self.prove("the code's chance", given, averages, [evidence, code.branching])
        survives = d.kept(n, c) & d.has(q, inner, slot)
        posterior = all_of(
            d.weight(child, c) * chance == self.joint(p, n, c, k),
            d.kept(child, c) == survives,
            implies(survives, d.inner(child, c) == d.after(q, inner, slot)),
        )
        bayes = ite(d.has(p, n, k), posterior, self.joint(p, n, c, k) == 0)
        updates = self.prove(
            "the code's posterior",
            {**given, **self.is_part},
            bayes,
            [
                *(predicts, code.branching.at(j=c), looks_up, self.fitting(c)),
                survivor.finds(self.count, p, n, k, at=c),
            ],
        )
        total = self.termwise(
            "the new weights add up as the evidence does",
            {**given, "k is possible": d.has(p, n, k)},
            self.count,
            lambda m: d.total(m, child) * chance == self.evidence(m, p, n, k),
            lambda i: [updates.at(c=i)],
        )
        flaw = d.flaw(self.count, p, child)
        closed = self.by_depth(
            parts,
            *(predicts, total, updates.at(c=flaw), code.branching.at(j=flaw), parts.finds(flaw)),
            *(d.soundness.at(n=child), self.fitting(-1, child), self.fitting(flaw)),
        )

        breach = parts.breach(self.count, p, n, k)
        known = [parts.finds(), self.in_part(closed, breach, self.slot(p, breach, k))]
        self.predicts = self.prove(
            "an outcome's chance is the parts' chances of it, averaged by their weights",
            self.at_node,
            averages,
            [*known, predicts],
        )
        self.updates = self.prove(
            "each part is reweighed by Bayes' rule, and goes to its own posterior",
            {**self.at_node, **self.is_part},
            bayes,
            [*known, updates],
        )
        returns = self.returns(*known, evidence, self.fitting(k))
        self.meaning += [self.predicts, self.updates, returns]
        return closed

    def _certain(self) -> Theorem:
        d, p, n, k, parts = self.d, self.d.p, self.d.n, self.d.k, self.in_parts(LAWS.certain)
        sums = self.regrouped(
            "chances", lambda i, q, n, _: d.chance(q, n, i), lambda m, q, n, _: d.mass(m, q, n)
        )
        row = self.termwise(
            "an outcome's chance is a row",
            {**self.at_node, "k is an outcome": is_outcome(d, p, k)},
            self.count,
            lambda m: self.evidence(m, p, n, k) == sums.row(m, k),
            lambda _: [],
        )
        rows = self.termwise(
            "the chances are the rows",
            self.at_node,
            d.outcomes(p),
            lambda m: d.mass(m, p, n) == sums.rows(m),
            lambda i: [row.at(k=i), self.predicts.at(k=i)],
        )
        columns = self.termwise(
            "each part's column is its weight",
            {**self.at_node, **parts.premise},
            self.count,
            lambda m: sums.columns(m) == d.total(m, n),
            lambda i: [sums.carried.at(c=i), self.fitting(i), parts.finds(i)],
        )
        return self.by_depth(parts, rows, columns, sums.swapped.at(m=d.outcomes(p), t=self.count))

    def _unchanged(self) -> Theorem:
        d, parts = self.d, self.in_parts(LAWS.unchanged)
        p, n, k, j = d.p, d.n, d.k, d.j
        child = d.after(p, n, k)
        sums = self.regrouped(
            "pairs",
            lambda i, q, n, j: d.chance(q, n, i) * d.chance(q, d.after(q, n, i), j),
            lambda m, q, n, j: d.marginal(m, q, n, j),
        )
        row = self.termwise(
            "the chance of k and then j is a row",
            {**self.at_node, "k is an outcome": is_outcome(d, p, k)},
            self.count,
            lambda m: d.chance(p, n, k) * self.evidence(m, p, child, j) == sums.row(m, k),
            lambda i: [
                self.updates.at(c=i),
                self.listed,
                self.closed,
                self.fitting(i, child),
                d.soundness.at(n=child),
            ],
        )
        rows = self.termwise(
            "the chances of any outcome and then j are the rows",
            self.at_node,
            d.outcomes(p),
            lambda m: d.marginal(m, p, n, j) == sums.rows(m),
            lambda i: [
                *(row.at(k=i), self.closed.at(k=i), self.listed.at(k=i)),
                self.predicts.at(n=d.after(p, n, i), k=j),
            ],
        )
        columns = self.termwise(
            "each part's column is its share of the evidence",
            {**self.at_node, **parts.premise, "j is k": j == k},
            self.count,
            lambda m: sums.columns(m) == self.evidence(m, p, n, k),
            lambda i: [sums.carried.at(c=i), self.fitting(i), parts.finds(i)],
        )
        return self.by_depth(
            parts,
            *(rows.at(j=k), columns.at(j=k), self.predicts),
            sums.swapped.at(m=d.outcomes(p), t=self.count, j=k),
        )
