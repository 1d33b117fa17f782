"""A posterior DAG that the user spells out, node by node."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

from banditproof.model import exact
from banditproof.model.arms.priors import Branch, Prior, expectation, require_total_of_one
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import Exact, Rational, RationalLike

Edge: TypeAlias = tuple[RationalLike, RationalLike, str | None]
"""An outcome, its probability, and the next node's name: `None` in a leaf that repeats."""


@dataclass(frozen=True)
class DagNode:
    """A checked node. With no branches it is a leaf that gives its mean and cannot be played."""

    name: str
    mean: Rational
    branches: tuple[Branch, ...]

    @property
    def children(self) -> list[str]:
        return [str(after) for _, _, after in self.branches if after != self.name]


@dataclass(frozen=True, init=False)
class Dag(Prior):
    """An explicit posterior DAG: acyclic, with probabilities that sum to 1 and martingale means.

    `nodes` maps each name to its edges, or to just a mean for a leaf that is never played. Such a
    DAG need not be i.i.d. given any θ, so nothing that conditions on θ applies to it.
    """

    start: str
    nodes: tuple[DagNode, ...]
    outcomes: tuple[Exact, ...]
    _named: dict[Hashable, DagNode] = field(compare=False, repr=False)

    def __init__(self, root: str, nodes: Mapping[str, Iterable[Edge] | RationalLike]) -> None:
        if root not in nodes:
            raise InputError(f"the root {root!r} is not one of the nodes")
        named = {name: _node(name, given) for name, given in nodes.items()}
        _require_acyclic(root, named)
        for node in named.values():
            _require_martingale(node, named)
        outcomes = {branch.outcome for node in named.values() for branch in node.branches}
        object.__setattr__(self, "start", root)
        object.__setattr__(self, "nodes", tuple(named.values()))
        object.__setattr__(self, "outcomes", tuple(sorted(outcomes)))
        object.__setattr__(self, "_named", named)

    @property
    def root(self) -> str:
        return self.start

    def branches(self, node: str) -> tuple[Branch, ...]:
        branches = tuple(branch for branch in self._named[node].branches if branch.chance > 0)
        if not branches:
            raise InputError(f"the DAG's leaf {node!r} is played, but has no outcomes")
        return branches

    def mean(self, node: Hashable) -> Rational:
        return self._named[node].mean

    def require_depth(self, plays: int) -> None:
        """Refuse a DAG that can run out within this many plays."""
        layer, seen, depth = [self.start], {self.start}, 0
        while layer and depth < plays:
            deeper = []
            for name in layer:
                if not self._named[name].branches:
                    raise InputError(
                        f"the DAG is shallower than the horizon {exact.brief(plays)}: its leaf "
                        f"{name!r} is at depth {depth}. Give that leaf outcomes that repeat"
                    )
                fresh = [str(b.posterior) for b in self.branches(name) if b.posterior not in seen]
                seen.update(fresh)
                deeper += fresh
            layer, depth = deeper, depth + 1


def _node(name: str, given: Iterable[Edge] | RationalLike) -> DagNode:
    _require_name(name)
    try:
        if isinstance(given, str) or not isinstance(given, Iterable):
            return DagNode(name, exact.non_negative(given, "the mean"), ())
        branches = _branches(name, list(given))
    except InputError as error:
        raise type(error)(f"node {name!r}: {error}") from None
    return DagNode(name, expectation((b.chance, b.outcome) for b in branches), branches)


def _require_name(name: object) -> None:
    if not isinstance(name, str):
        raise InputError(f"a node's name must be a string, not {name!r}")


def _branches(name: str, edges: list[Edge]) -> tuple[Branch, ...]:
    for edge in edges:
        if not (isinstance(edge, tuple | list) and len(edge) == 3):
            raise InputError(f"an edge must be (outcome, probability, next node), not {edge!r}")
        if edge[2] is not None:
            _require_name(edge[2])
    targets = [target for _, _, target in edges]
    if name in targets:
        raise InputError("an edge to itself is a cycle. In a leaf that repeats, name no next node")
    if None in targets and any(target is not None for target in targets):
        raise InputError(
            "either every edge names a next node or, in a leaf that repeats, none does"
        )
    branches = tuple(
        Branch(exact.outcome(o), exact.probability(p, "a probability"), name if to is None else to)
        for o, p, to in edges
    )
    if len({branch.outcome for branch in branches}) != len(branches):
        raise InputError("two edges have the same outcome, so a policy could not tell them apart")
    require_total_of_one((branch.chance for branch in branches), "the probabilities")
    return branches


def _require_acyclic(root: str, named: Mapping[str, DagNode]) -> None:
    for node in named.values():
        for child in node.children:
            if child not in named:
                hint = suggestion(child, list(named)[:50])
                raise InputError(f"node {node.name!r} leads to the unknown node {child!r}: {hint}")
    try:
        TopologicalSorter({name: node.children for name, node in named.items()}).prepare()
    except CycleError as error:
        cycle = " -> ".join(map(repr, reversed(error.args[1])))
        raise InputError(f"the nodes form a cycle: {cycle}") from None
    reached = {root} | {child for node in named.values() for child in node.children}
    for name in named:
        if name not in reached:
            raise InputError(f"node {name!r} cannot be reached from the root {root!r}")


def _require_martingale(node: DagNode, named: Mapping[str, DagNode]) -> None:
    after = expectation((b.chance, named[str(b.posterior)].mean) for b in node.branches)
    if node.branches and after != node.mean:
        raise InputError(
            f"node {node.name!r} breaks the martingale identity: its mean is "
            f"{exact.brief(node.mean)}, but its children's means average {exact.brief(after)}"
        )
