"""Priors, each presented as a posterior DAG that is expanded on demand.

The proofs run this file's constructors, `root`, `branches` and `mean` on sequences of unknown
length. So those keep to comprehensions, which is what `proofs/library/translation.py` reads.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

from banditproof.model import exact
from banditproof.model.errors import InputError, listed
from banditproof.model.exact import ONE, ZERO, Exact, Rational, RationalLike
from banditproof.model.rules.bayes import accumulate, normalise, reinforce, reweigh


class Branch(NamedTuple):
    """An edge of a posterior DAG."""

    outcome: Exact
    chance: Rational
    posterior: Hashable


class Prior(ABC):
    """A posterior DAG. Its nodes are opaque, and equal nodes have equal futures."""

    outcomes: tuple[Exact, ...]

    @property
    @abstractmethod
    def root(self) -> Hashable:
        """The node before any play."""

    @abstractmethod
    def branches(self, node: Any) -> tuple[Branch, ...]:
        """The outcomes that the next play can have, each with its chance and the node after it."""

    def mean(self, node: Hashable) -> Rational:
        """The expected outcome of the next play."""
        return expectation((branch.chance, branch.outcome) for branch in self.branches(node))


class IidPrior(Prior):
    """A prior under which outcomes are i.i.d. given an unknown distribution θ."""

    @abstractmethod
    def moment(self, counts: Mapping[Exact, int]) -> Rational:
        """The chance of one given sequence with these counts, as the average of ∏ θ(o)^count.

        This is in closed form and shares nothing with `branches`, so each checks the other.
        """


def expectation(branches: Iterable[tuple[Rational, Exact]]) -> Rational:
    total = ZERO
    for chance, value in branches:
        total = accumulate(total, chance, value)
    return total


def require_total_of_one(chances: Iterable[Rational], what: str) -> None:
    total = sum(chances, ZERO)
    if total != 1:
        raise InputError(f"{what} sum to {exact.brief(total)}, not 1")


def _outcomes(values: Iterable[RationalLike] | None, count: int) -> tuple[Exact, ...]:
    given = range(count) if values is None else listed(values, "the outcomes")
    outcomes = tuple(map(exact.outcome, given))
    if count == 0:
        raise InputError("a prior needs at least one outcome")
    if len(outcomes) != count:
        raise InputError(f"there are {count} parameters but {len(outcomes)} outcomes")
    if len(set(outcomes)) != count:
        raise InputError("an outcome is listed twice")
    return outcomes


@dataclass(frozen=True, init=False)
class Dirichlet(IidPrior):
    """Dirichlet-categorical. The outcomes are 0, 1, 2, ... unless they are given."""

    weights: tuple[Rational, ...]
    outcomes: tuple[Exact, ...]

    def __init__(
        self, weights: Iterable[RationalLike], outcomes: Iterable[RationalLike] | None = None
    ) -> None:
        given = listed(weights, "the parameters")
        checked = tuple(exact.positive(weight, "each parameter") for weight in given)
        object.__setattr__(self, "weights", checked)
        object.__setattr__(self, "outcomes", _outcomes(outcomes, len(checked)))

    @property
    def root(self) -> tuple[Rational, ...]:
        return self.weights

    def branches(self, node: tuple[Rational, ...]) -> tuple[Branch, ...]:
        total = sum(node, ZERO)
        return tuple(
            Branch(
                outcome,
                normalise(node[observed], total),
                tuple(reinforce(weight, index == observed) for index, weight in enumerate(node)),
            )
            for observed, outcome in enumerate(self.outcomes)
        )

    def moment(self, counts: Mapping[Exact, int]) -> Rational:
        weights = dict(zip(self.outcomes, self.weights, strict=True))
        ways = (_rising(weights.get(outcome, ZERO), count) for outcome, count in counts.items())
        return prod(ways, start=ONE) / _rising(sum(self.weights, ZERO), sum(counts.values()))


def _rising(base: Rational, length: int) -> Rational:
    return prod((base + index for index in range(length)), start=ONE)


class Beta(Dirichlet):
    """Beta-Bernoulli with mean a/(a+b): the Dirichlet prior on the outcomes 0 and 1."""

    def __init__(self, a: RationalLike, b: RationalLike) -> None:
        super().__init__((b, a))

    def __repr__(self) -> str:
        return f"Beta({exact.show(self.weights[1])!r}, {exact.show(self.weights[0])!r})"


@dataclass(frozen=True, init=False)
class Categorical(IidPrior):
    """A distribution that is known, so that plays teach nothing. Outcomes as for `Dirichlet`."""

    probabilities: tuple[Rational, ...]
    outcomes: tuple[Exact, ...]

    def __init__(
        self, probabilities: Iterable[RationalLike], outcomes: Iterable[RationalLike] | None = None
    ) -> None:
        given = listed(probabilities, "the probabilities")
        checked = tuple(exact.probability(chance, "each probability") for chance in given)
        require_total_of_one(checked, "the probabilities")
        object.__setattr__(self, "probabilities", checked)
        object.__setattr__(self, "outcomes", _outcomes(outcomes, len(checked)))

    @property
    def root(self) -> tuple[()]:
        return ()

    def branches(self, node: tuple[()]) -> tuple[Branch, ...]:
        pairs = zip(self.outcomes, self.probabilities, strict=True)
        return tuple(Branch(outcome, chance, node) for outcome, chance in pairs if chance > 0)

    def moment(self, counts: Mapping[Exact, int]) -> Rational:
        chances = dict(zip(self.outcomes, self.probabilities, strict=True))
        return prod((chances.get(o, ZERO) ** count for o, count in counts.items()), start=ONE)


class Bernoulli(Categorical):
    """An arm that is known to give 1 with probability θ, and 0 otherwise."""

    def __init__(self, theta: RationalLike) -> None:
        success = exact.probability(theta, "theta")
        super().__init__((1 - success, success))

    def __repr__(self) -> str:
        return f"Bernoulli({exact.show(self.probabilities[1])!r})"


class _Candidate(NamedTuple):
    """A component of a mixture that the outcomes so far have not ruled out."""

    component: int
    weight: Rational
    node: Hashable


@dataclass(frozen=True, init=False)
class Mixture(IidPrior):
    """One of finitely many priors, each given with its probability."""

    components: tuple[tuple[Rational, IidPrior], ...]
    outcomes: tuple[Exact, ...]

    def __init__(self, components: Iterable[tuple[RationalLike, IidPrior]]) -> None:
        pairs = listed(components, "the components")
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputError("each component of a mixture must be a pair (weight, prior)")
        checked = tuple((exact.probability(w, "each weight"), prior) for w, prior in pairs)
        require_total_of_one((weight for weight, _ in checked), "the mixture's weights")
        if not all(isinstance(prior, IidPrior) for _, prior in checked):
            raise InputError("each component of a mixture must be an i.i.d. prior, and no DAG")
        outcomes = {outcome for _, prior in checked for outcome in prior.outcomes}
        object.__setattr__(self, "components", checked)
        object.__setattr__(self, "outcomes", tuple(sorted(outcomes)))

    @property
    def root(self) -> tuple[_Candidate, ...]:
        return tuple(
            _Candidate(index, weight, prior.root)
            for index, (weight, prior) in enumerate(self.components)
            if weight > 0
        )

    def branches(self, node: tuple[_Candidate, ...]) -> tuple[Branch, ...]:
        tables = [
            (index, weight, {b.outcome: b for b in self.components[index][1].branches(inner)})
            for index, weight, inner in node
        ]
        survivors = ((outcome, _survivors(tables, outcome)) for outcome in self.outcomes)
        return tuple(_normalised(outcome, left) for outcome, left in survivors if left)

    def moment(self, counts: Mapping[Exact, int]) -> Rational:
        return sum((weight * prior.moment(counts) for weight, prior in self.components), ZERO)


def flattened(prior: Prior, share: Rational = ONE) -> Iterator[tuple[Rational, Prior]]:
    """The priors that this one mixes, at any depth, with their positive shares. None is mixed."""
    if not isinstance(prior, Mixture):
        yield share, prior
        return
    for weight, component in prior.components:
        if weight:
            yield from flattened(component, share * weight)


def _survivors(
    tables: list[tuple[int, Rational, dict[Exact, Branch]]], outcome: Exact
) -> list[tuple[int, Rational, Hashable]]:
    """The components that can give this outcome, each with its weight and its node afterwards."""
    return [
        (index, reweigh(weight, table[outcome].chance), table[outcome].posterior)
        for index, weight, table in tables
        if outcome in table
    ]


def _normalised(outcome: Exact, survivors: list[tuple[int, Rational, Hashable]]) -> Branch:
    chance = sum((weight for _, weight, _ in survivors), ZERO)
    posterior = (_Candidate(index, normalise(w, chance), node) for index, w, node in survivors)
    return Branch(outcome, chance, tuple(posterior))
