"""Unfold any single-arm policy into the tree that acts as it does."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import Exact, RationalLike
from banditproof.model.execution.coins import Choice, choices
from banditproof.model.execution.guard import guarded
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import (
    Action,
    Feedback,
    Policy,
    Setting,
    checked_start,
    key_of,
)
from banditproof.model.policies.moves import arm_of
from banditproof.model.policies.states import Key
from banditproof.model.policies.tree import Act, Flip, Node, Observe, PolicyTree, Stop

MAX_NODES = 1_000_000
"""The default limit on the states that are unfolded into one tree."""


_Place: TypeAlias = tuple[Key, Pending]
_Options: TypeAlias = list[tuple[Feedback, list[Choice]]]


def to_tree(
    policy: Policy,
    setting: Setting,
    outcomes: Iterable[RationalLike] = (0, 1),
    *,
    limit: int = MAX_NODES,
) -> PolicyTree:
    """The tree that acts as `policy` does in this setting, on every tape of these outcomes."""
    values = sorted({exact.outcome(value) for value in outcomes})
    if not values:
        raise InputError("a policy tree needs at least one outcome")
    with guarded(policy) as own:
        start = key_of(own, checked_start(own))
        layers = _unfold(own, start, setting, values, limit)
    table: dict[Node, int] = {}

    def share(node: Node) -> int:
        return table.setdefault(node, len(table))

    stop = share(Stop())
    below: dict[_Place, int] = {}
    for step, layer in reversed(list(enumerate(layers, 1))):
        here = {}
        for (key, pending), options in layer.items():
            cases = []
            for feedback, ways in options:
                leaves = [
                    stop
                    if way.action is Action.STOP
                    else share(
                        Act(way.action, below.get(_after(way, pending, step, setting), stop))
                    )
                    for way in ways
                ]
                cases.append((feedback or 0, _flip_tree(ways, leaves, table)))
            blind = len({child for _, child in cases}) == 1
            here[key, pending] = cases[0][1] if blind else share(Observe(tuple(cases)))
        below = here
    return PolicyTree(tuple(table)[: below.get((start, ()), stop) + 1])


def _after(way: Choice, pending: Pending, step: int, setting: Setting) -> _Place:
    left = advance(pending, step, arm_of(way.action) is not None, setting.delay)
    return way.key, tuple(due for due in left if due <= setting.horizon)


def _unfold(
    policy: Policy, start: Key, setting: Setting, outcomes: Sequence[Exact], limit: int
) -> list[dict[_Place, _Options]]:
    """For each step, the places that the policy can be in, and all that it can do there."""
    layers: list[dict[_Place, _Options]] = []
    places: dict[_Place, None] = {(start, ()): None}
    size = 0
    while places and len(layers) < setting.horizon:
        step = len(layers) + 1
        layer: dict[_Place, _Options] = {}
        following: dict[_Place, None] = {}
        for key, pending in places:
            feedbacks: Sequence[Feedback] = outcomes if lands(pending, step) else [None]
            options = [(f, list(choices(policy, key.state, f))) for f in feedbacks]
            layer[key, pending] = options
            for way in (way for _, ways in options for way in ways):
                size += 1
                if way.action is not Action.STOP:
                    following[_after(way, pending, step, setting)] = None
            if size > limit:
                raise LimitError(f"this policy's tree is past the limit of {limit:,} nodes")
        layers.append(layer)
        places = following
    return layers


def _flip_tree(ways: list[Choice], leaves: list[int], table: dict[Node, int]) -> int:
    """Join the leaves of one step by its coins. A tails branch completes the flip above it."""
    finished: list[int] = []
    for way, node in zip(ways, leaves, strict=True):
        for bias, is_heads in reversed(way.flips):
            if is_heads:
                break
            heads = finished.pop()
            if heads != node:
                node = table.setdefault(Flip(bias, heads, node), len(table))
        finished.append(node)
    return finished[0]
