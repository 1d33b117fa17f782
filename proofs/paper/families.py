"""The prior families with symbolic parameters and any number of outcomes.

Each proves one identity about a node of its posterior DAG: seeing an outcome and then forgetting
it leaves the chance of every outcome j as it was, Σ_o P(o)·P(j | o) = P(j). The parameters are
arbitrary, so the node is any node. `martingale` draws the consequences.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite
from banditproof.model.rules.bayes import normalise, reinforce, reweigh
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of, implies
from banditproof.proofs.library.sums import expectation, interchange, summation
from banditproof.proofs.trusted import NESTING


class Outcomes:
    """The symbols that all families share. Outcomes are numbered from 0 up to `count`."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.count = theory.constant("K", COUNT)
        self.m, self.n = theory.variables("m n", COUNT)
        self.o, self.j = theory.variables("o j", INT)

    def has(self, index: Scalar) -> Scalar:
        return (index >= 0) & (index < self.count)


class Family(NamedTuple):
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
    """marginal(K, j) = P(j), for an outcome j."""


def dirichlet(outcomes: Outcomes) -> Family:
    theory, count, n, o, j = outcomes.theory, outcomes.count, outcomes.n, outcomes.o, outcomes.j
    weight = theory.function("weight", [INT], REAL, example=lambda _: 1)
    positive = theory.assume("every Dirichlet parameter is positive", weight(j) > 0)

    total = summation(theory, "total", weight)
    next_total = summation(theory, "next_total", lambda j, o: reinforce(weight(j), j == o), 1)

    def chance(o: Scalar) -> Scalar:
        return normalise(weight(o), total(count))

    def next_chance(o: Scalar, j: Scalar) -> Scalar:
        return normalise(reinforce(weight(j), j == o), next_total(count, o))

    marginal = expectation(theory, "marginal", lambda o, j: (chance(o), next_chance(o, j)), 1)

    totals = theory.induct(
        "an observation adds 1 to the total",
        on=n,
        show={
            "positive": (total(n) >= 0) & implies(n > 0, total(n) > 0),
            "one more": next_total(n, o) == total(n) + ite((o >= 0) & (o < n), 1, 0),
        },
        step=lambda _, i: [positive.at(j=i)],
    )
    x, y, w, w_next = theory.variables("x y w w_next", REAL)
    cleared = theory.prove(
        "clearing the denominators",
        given={"w is positive": w > 0, "the next total": w_next == w + 1},
        show=normalise(x, w) * normalise(y, w_next) * (w * (w + 1)) == x * y,
    )
    whole = total(count)
    partial = theory.induct(
        "the marginal over the first n outcomes",
        on=n,
        given={"n ≤ K": n <= count},
        show=marginal(n, j) * (whole * (whole + 1))
        == total(n) * weight(j) + ite((j >= 0) & (j < n), weight(j), 0),
        step=lambda _, i: [
            totals.at(n=count, o=i),
            cleared.at(
                x=weight(i), y=reinforce(weight(j), j == i), w=whole, w_next=next_total(count, i)
            ),
        ],
    )
    unchanged = theory.prove(
        "a Dirichlet prior expects no change",
        given={"j is an outcome": outcomes.has(j)},
        show=marginal(count, j) == chance(j),
        using=[partial.at(n=count), totals.at(n=count)],
    )
    non_negative = theory.prove(
        "Dirichlet chances are not negative",
        given={"o is an outcome": outcomes.has(o)},
        show=(chance(o) >= 0) & (next_chance(o, j) >= 0),
        using=[totals.at(n=count), positive, positive.at(j=o)],
    )
    return Family("dirichlet", chance, next_chance, marginal, non_negative, unchanged)


def categorical(outcomes: Outcomes) -> Family:
    """A known distribution, such as one value of θ in a mixture."""
    theory, count, n, o, j = outcomes.theory, outcomes.count, outcomes.n, outcomes.o, outcomes.j
    known = theory.function("known", [INT], REAL, example=lambda o: ite(o == 0, 1, 0))
    total = summation(theory, "known_total", known)
    signs = theory.assume("known chances are not negative", known(j) >= 0)
    sums_to_one = theory.assume("known chances sum to 1", total(count) == 1)

    marginal = expectation(theory, "known_marginal", lambda o, j: (known(o), known(j)), 1)
    partial = theory.induct("a common factor", on=n, show=marginal(n, j) == total(n) * known(j))
    unchanged = theory.prove(
        "a known distribution expects no change",
        given={"j is an outcome": outcomes.has(j)},
        show=marginal(count, j) == known(j),
        using=[partial.at(n=count), sums_to_one],
    )
    non_negative = theory.prove(
        "a known distribution has no negative chance",
        show=(known(o) >= 0) & (known(j) >= 0),
        using=[signs, signs.at(j=o)],
    )
    return Family("categorical", known, lambda _, j: known(j), marginal, non_negative, unchanged)


def mixture(outcomes: Outcomes) -> Family:
    """Any number of components, each of which has the identity. So mixtures may be nested."""
    theory, count, m, n = outcomes.theory, outcomes.count, outcomes.m, outcomes.n
    o, j, c = outcomes.o, outcomes.j, theory.variable("c", INT)
    size = theory.constant("C", COUNT)
    share = theory.function("share", [INT], REAL, example=lambda c: ite(c == 0, 1, 0))
    first = theory.function("first", [INT] * 2, REAL, example=lambda c, o: ite(o == c, 1, 0))
    second = theory.function("second", [INT] * 3, REAL, example=lambda c, o, j: ite(j == c, 1, 0))
    own_marginal = expectation(
        theory, "own_marginal", lambda o, c, j: (first(c, o), second(c, o, j)), 2
    )
    some = theory.assume("the number of components is a count", size >= 0)
    signs = theory.assume(
        "the components' weights and chances are not negative",
        all_of(share(c) >= 0, first(c, o) >= 0, second(c, o, j) >= 0),
    )
    each = theory.assume(
        "each component expects no change",
        implies(outcomes.has(j), own_marginal(count, c, j) == first(c, j)),
    )

    def joint(c: Scalar, o: Scalar) -> Scalar:
        return reweigh(share(c), first(c, o))

    evidence = summation(theory, "evidence", joint, 1)

    def posterior(c: Scalar, o: Scalar) -> Scalar:
        return normalise(joint(c, o), evidence(size, o))

    predicted = summation(
        theory, "predicted", lambda c, o, j: reweigh(posterior(c, o), second(c, o, j)), 2
    )
    marginal = expectation(
        theory, "mixed_marginal", lambda o, j: (evidence(size, o), predicted(size, o, j)), 1
    )

    # P(o)·P(j | o) is the chance of the pair (o, j), even where P(o) = 0 and the branch is absent.
    pair = summation(theory, "pair", lambda c, o, j: joint(c, o) * second(c, o, j), 2)
    pair_signs = theory.induct(
        "a pair is impossible if its first outcome is",
        on=n,
        show={
            "signs": (evidence(n, o) >= 0) & (pair(n, o, j) >= 0),
            "impossible": implies(evidence(n, o) == 0, pair(n, o, j) == 0),
        },
        step=lambda _, i: [signs.at(c=i)],
    )
    normalised = theory.induct(
        "normalising divides each term",
        on=n,
        given={"o is possible": evidence(size, o) > 0},
        show=evidence(size, o) * predicted(n, o, j) == pair(n, o, j),
    )
    pairs = summation(theory, "pairs", lambda o, n, j: pair(n, o, j), 2)
    as_pairs = theory.induct(
        "the marginal is a sum over pairs",
        on=m,
        show=marginal(m, j) == pairs(m, size, j),
        step=lambda _, i: [some, pair_signs.at(n=size, o=i), normalised.at(n=size, o=i)],
    )
    averaged = summation(theory, "averaged", lambda c, m, j: share(c) * own_marginal(m, c, j), 2)
    swapped = interchange(
        theory, "by components", m, n, lambda n: pairs(m, n, j), lambda n: averaged(n, m, j)
    )
    by_component = theory.induct(
        "each component's marginal is its chance",
        on=n,
        given={"j is an outcome": outcomes.has(j)},
        show=averaged(n, count, j) == evidence(n, j),
        step=lambda _, i: [each.at(c=i)],
    )
    unchanged = theory.prove(
        "a mixture expects no change",
        given={"j is an outcome": outcomes.has(j)},
        show=marginal(count, j) == evidence(size, j),
        using=[some, as_pairs.at(m=count), swapped.at(m=count, n=size), by_component.at(n=size)],
        trusting=[NESTING],
    )

    def next_chance(o: Scalar, j: Scalar) -> Scalar:
        return predicted(size, o, j)

    non_negative = theory.prove(
        "a mixture's chances are not negative",
        show=(evidence(size, o) >= 0) & implies(evidence(size, o) > 0, next_chance(o, j) >= 0),
        using=[some, pair_signs.at(n=size), normalised.at(n=size)],
    )
    return Family(
        "mixture", lambda o: evidence(size, o), next_chance, marginal, non_negative, unchanged
    )
