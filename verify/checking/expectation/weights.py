"""A policy's reward and plays under every prior, bid and budget at once.

Given θ, the chance that a policy makes one more play after outcomes with the counts c is
weight(c)·θ^c. The weights are all that matters: N is their sum, and a budget depends only on c.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.coins import choices
from banditproof.model.policies.machine import Action, Feedback, Policy

Counts: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = dict[Counts, Rational]
"""The coefficient of each monomial ∏ θ(o)^count, with one count for each outcome in order."""


def polynomial() -> Polynomial:
    return defaultdict(lambda: ZERO)


def one_more(counts: Counts) -> Iterator[Counts]:
    """The counts after each outcome in turn."""
    return ((*counts[:i], n + 1, *counts[i + 1 :]) for i, n in enumerate(counts))


def play_weights(
    policy: Policy,
    horizon: int,
    delay: int,
    outcomes: Sequence[Exact],
    spend: Callable[[int], None],
) -> Polynomial:
    """`spend` is told of the work as it is done, and may end it by raising."""
    weights, owed = polynomial(), defaultdict[int, Polynomial](polynomial)
    layer: dict[tuple[Hashable, tuple[int, ...]], Polynomial] = {
        (policy.start, ()): {(0,) * len(outcomes): ONE}
    }
    for step in range(1, horizon + 1):
        following = defaultdict[tuple[Hashable, tuple[int, ...]], Polynomial](polynomial)
        for (state, pending), reach in layer.items():
            arrivals: list[tuple[Feedback, Polynomial]] = [(None, reach)]
            if pending and pending[0] == step:
                pending = pending[1:]
                arrivals = list(zip(outcomes, _land(reach, weights), strict=True))
            for feedback, paths in arrivals:
                for way in choices(policy, state, feedback):
                    left = (*pending, step + delay + 1) if way.action is Action.PLAY else pending
                    into = (
                        owed[len(left)] if way.action is Action.STOP else following[way.state, left]
                    )
                    _add(into, paths, way.chance if way.flips else ONE)
                    spend(1 + len(paths) // 3)
        if not (layer := following):
            break
    for (_, pending), reach in layer.items():
        _add(owed[len(pending)], reach, ONE)
    for count in range(max(owed, default=0), 0, -1):
        for paths in _land(owed[count], weights):
            _add(owed[count - 1], paths, ONE)
            spend(len(paths) // 3)
    return dict(weights)


def expected_plays(
    policy: Policy,
    horizon: int,
    delay: int,
    chances: Mapping[Exact, Rational],
    spend: Callable[[int], None],
) -> Rational:
    """N under one known distribution, which takes far less work than the weights do."""
    layer: dict[Any, Rational] = {(policy.start, ()): ONE}
    plays = ZERO
    for step in range(1, horizon + 1):
        following = defaultdict[Any, Rational](lambda: ZERO)
        for (state, pending), reach in layer.items():
            lands = pending[:1] == (step,)
            for feedback, chance in chances.items() if lands else [(None, ONE)]:
                for way in choices(policy, state, feedback):
                    weight, playing = reach * chance * way.chance, way.action is Action.PLAY
                    plays += weight * int(playing)
                    if way.action is not Action.STOP:
                        following[way.state, pending[lands:] + (step + delay + 1,) * playing] += (
                            weight
                        )
                    spend(1 + weight.denominator.bit_length() // 1000)
        if not (layer := following):
            break
    return plays


def _add(total: Polynomial, terms: Polynomial, factor: Rational) -> None:
    for counts, weight in terms.items():
        total[counts] += factor * weight


def _land(reach: Polynomial, weights: Polynomial) -> list[Polynomial]:
    """Record a play on these paths, and split them by its outcome."""
    _add(weights, reach, ONE)
    successors = zip(*map(one_more, reach), strict=True)
    return [dict(zip(counts, reach.values(), strict=True)) for counts in successors]
