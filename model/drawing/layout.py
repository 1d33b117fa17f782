"""Lay a graph out from left to right, so that no edge passes behind a node or a label.

Every node, every label and every stretch of a long edge has a slot of its own in a grid. Lines
bend only between two columns. Long edges to one node share a lane, which leads nowhere else.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from banditproof.model.errors import LimitError

MOST_STRETCHES = 2_000_000

Link = tuple[int, int]
"""A tail and a head. The head is a later node, or the tail itself."""


class Slot(NamedTuple):
    column: int
    head: int
    """The node that stands here, or that this leads to."""
    text: str | None = None
    """A label. A lane has an empty one, and a node has none."""
    tail: int | None = None


class Layout(NamedTuple):
    nodes: list[Slot]
    routes: dict[Link, list[Slot]]
    """The slots that each link passes, with its two ends. That of a loop ends at its label."""
    rows: dict[Slot, int]


def lay_out(count: int, labels: Mapping[Link, str]) -> Layout:
    depths = _depths(count, labels)
    labelled = {depths[tail] for (tail, head), text in labels.items() if text or tail == head}
    columns = [depth + sum(earlier < depth for earlier in labelled) for depth in depths]
    if sum(columns[head] - columns[tail] for tail, head in labels) > MOST_STRETCHES:
        raise LimitError("the picture is past the limit on the length of its edges: use its `dot`")
    nodes, routes = [Slot(column, k) for k, column in enumerate(columns)], {}
    for (tail, head), text in labels.items():
        route = [nodes[tail]]
        if text or tail == head:
            route.append(Slot(columns[tail] + 1, head, text, tail))
        route += [Slot(c, head, "") for c in range(route[-1].column + 1, columns[head])]
        routes[tail, head] = route if head == tail else [*route, nodes[head]]
    return Layout(nodes, routes, _rows(nodes, routes.values()))


def _depths(count: int, links: Iterable[Link]) -> list[int]:
    """The longest path to each node. One that nothing leads to stands just before its first use."""
    depths, uses = [0] * count, defaultdict[int, list[int]](list)
    for tail, head in sorted(links):
        if head != tail:
            depths[head] = max(depths[head], depths[tail] + 1)
            uses[tail].append(head)
    return [
        depth or min((depths[head] - 1 for head in uses[k]), default=0)
        for k, depth in enumerate(depths)
    ]


def _rows(nodes: list[Slot], routes: Iterable[list[Slot]]) -> dict[Slot, int]:
    """Each slot is level with the highest that leads to it, or else in the next free row."""
    sources: dict[Slot, set[Slot]] = {node: set() for node in nodes}
    for before, after in (pair for route in routes for pair in pairwise(route)):
        sources.setdefault(after, set()).add(before)
    by_column, rows = defaultdict[int, list[Slot]](list), dict[Slot, int]()
    for slot in sources:
        by_column[slot.column].append(slot)
    for column in sorted(by_column):
        wanted = {slot: sorted(map(rows.__getitem__, sources[slot])) for slot in by_column[column]}
        free = 0
        for slot in sorted(wanted, key=lambda slot: (not wanted[slot], wanted[slot])):
            rows[slot] = max([free, *wanted[slot][:1]])
            free = rows[slot] + 1
    return rows
