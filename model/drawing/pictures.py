"""Policy trees and posterior DAGs as graphs: in DOT, and as SVG that needs no other program."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from html import escape
from itertools import accumulate, pairwise
from typing import NamedTuple
from unicodedata import east_asian_width

from banditproof.model import exact
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Prior
from banditproof.model.drawing.layout import Layout, Link, Slot, lay_out
from banditproof.model.errors import InputError, LimitError
from banditproof.model.policies.tree import Act, Flip, Observe, PolicyTree

MOST_NODES = 2_000
_LONGEST_LABEL, _LETTER, _ROW, _GAP = 34, 7, 36, 32
_MARK = "#d9480f"


class Edge(NamedTuple):
    tail: int
    head: int
    label: str = ""


def printable(text: str) -> str:
    """With an escape for each character that XML forbids, or that could not be seen."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


@dataclass(frozen=True)
class Picture:
    """A graph, which `dot` and `svg` draw. Each edge leads to a later node, or back to its own."""

    labels: tuple[str, ...]
    edges: tuple[Edge, ...]
    marked: Collection[int | Edge] = ()

    @property
    def dot(self) -> str:
        """The picture as Graphviz source, for the `dot` program to lay out."""

        def styled(label: str, item: int | Edge) -> str:
            text = printable(label).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
            mark = f', color="{_MARK}", penwidth=2' if item in self.marked else ""
            return f'[label="{text}"{mark}]'

        lines = [f"  n{k} {styled(label, k)};" for k, label in enumerate(self.labels)]
        lines += [f"  n{e.tail} -> n{e.head} {styled(e.label, e)};" for e in self.edges]
        head = [
            "// banditproof-picture version 1",
            "digraph {",
            "  rankdir=LR;",
            "  node [shape=box];",
        ]
        return "\n".join([*head, *lines, "}\n"])

    @property
    def svg(self) -> str:
        """A column for each depth, from left to right, in the colour of the text around it."""
        if len(self.labels) > MOST_NODES:
            raise LimitError(
                f"the picture is past the limit of {MOST_NODES:,} nodes: use its `dot`"
            )
        together: dict[Link, list[Edge]] = {}
        for edge in self.edges:
            together.setdefault(edge[:2], []).append(edge)
        labels = {
            link: printable(", ".join(edge.label for edge in edges if edge.label))
            for link, edges in together.items()
        }
        marked = {item if isinstance(item, int) else item[:2] for item in self.marked}
        names = list(map(printable, self.labels))
        return _Drawing(names, lay_out(len(names), labels), marked).svg()

    def _repr_svg_(self) -> str:
        return self.svg


class _Drawing:
    def __init__(self, names: list[str], layout: Layout, marked: Collection[int | Link]) -> None:
        self.names, self.layout, self.marked = names, layout, marked
        self.shown = [
            name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
            for name in names
        ]
        self.widths = Counter[int]()
        for column, head, text, _ in layout.rows:
            width = 16 + _width(self.shown[head]) if text is None else 4 + _width(text)
            self.widths[column] = max(self.widths[column], width)
        steps = (self.widths[column] + _GAP for column in range(max(self.widths) + 1))
        self.lefts = list(accumulate(steps, initial=2))

    def svg(self) -> str:
        height = (max(self.layout.rows.values()) + 1) * _ROW + 4
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{self.lefts[-1] - 16}" '
            f'height="{height}" font-family="monospace" font-size="11.5" text-anchor="middle" '
            f'fill="currentColor">{"".join([*self._lines(), *self._words()])}</svg>'
        )

    def _place(self, slot: Slot) -> tuple[int, int, int]:
        """Its left, its right and its level."""
        left = self.lefts[slot.column]
        return left, left + self.widths[slot.column], 20 + self.layout.rows[slot] * _ROW

    def _lines(self) -> Iterator[str]:
        stretches: dict[str, bool] = {}
        for link, route in self.layout.routes.items():
            for before, after in pairwise(route):
                (_, x, y), (left, right, level) = self._place(before), self._place(after)
                bend = (x + left) // 2
                path = f"M{x} {y}C{bend} {y} {bend} {level} {left} {level}"
                if after.text is not None:
                    path += f"H{right}"
                if link[0] == link[1]:
                    path += f"a4 4 0 0 1 0 8H{left}C{bend} {level + 8} {bend} {y + 8} {x} {y + 8}"
                stretches[path] = stretches.get(path, False) or link in self.marked
        for path in sorted(stretches, key=stretches.__getitem__):
            yield f'<path d="{path}" {_stroke(stretches[path])}/>'

    def _words(self) -> Iterator[str]:
        for slot in sorted(self.layout.rows, key=lambda slot: slot.head):
            (left, right, y), k = self._place(slot), slot.head
            middle = (left + right) // 2
            if slot.text is None:
                yield (
                    f'<g><title>{escape(self.names[k])}</title><rect x="{left}" y="{y - 12}" '
                    f'width="{right - left}" height="24" rx="5" {_stroke(k in self.marked)}/>'
                    f'<text x="{middle}" y="{y + 4}">{escape(self.shown[k])}</text></g>'
                )
            elif slot.text:
                yield f'<text x="{middle}" y="{y - 5}">{escape(slot.text)}</text>'


def _width(text: str) -> int:
    return sum(_LETTER * (1 + (east_asian_width(letter) in "WF")) for letter in text)


def _stroke(is_marked: bool) -> str:
    plain, bold = '"currentColor" stroke-opacity=".5"', f'"{_MARK}" stroke-width="2.5"'
    return f'fill="none" stroke={bold if is_marked else plain}'


def picture(subject: PolicyTree | Prior, *, depth: int = 3) -> Picture:
    """A policy tree whole, or a prior's posterior DAG for `depth` plays."""
    if isinstance(subject, PolicyTree):
        return _of_tree(subject)
    if not isinstance(subject, Prior):
        raise InputError(f"a picture is of a PolicyTree or a prior, not {type(subject).__name__}")
    return _of_prior(subject, exact.whole(depth, "depth"))


def _of_tree(tree: PolicyTree) -> Picture:
    """The root is the tree's last node, and the picture's first."""
    labels, edges, last = [], [], len(tree.nodes) - 1
    for k, node in enumerate(reversed(tree.nodes)):
        label, ways = "stop", list[tuple[int, str]]()
        if isinstance(node, Act):
            label, ways = node.action.value, [(node.then, "")]
        elif isinstance(node, Flip):
            label, ways = (
                f"coin {exact.brief(exact.rational(node.bias))}",
                [(node.heads, "heads"), (node.tails, "tails")],
            )
        elif isinstance(node, Observe):
            label, ways = "see", [(child, exact.brief(outcome)) for outcome, child in node.cases]
        labels.append(label)
        edges += [Edge(k, last - child, words) for child, words in ways]
    return Picture(tuple(labels), tuple(edges))


def _of_prior(prior: Prior, depth: int) -> Picture:
    """A posterior that two depths share is drawn at each, unless it never changes."""
    nodes, edges, first = [prior.root], [], 0
    is_open: dict[object, bool] = (
        {node.name: bool(node.branches) for node in prior.nodes} if isinstance(prior, Dag) else {}
    )
    for _ in range(depth):
        level: dict[object, int] = {}
        for tail in range(first, first := len(nodes)):
            for outcome, chance, after in (
                prior.branches(nodes[tail]) if is_open.get(nodes[tail], True) else ()
            ):
                head = tail if after == nodes[tail] else level.setdefault(after, len(nodes))
                if head == len(nodes):
                    nodes.append(after)
                edges.append(Edge(tail, head, f"{exact.brief(outcome)}: {exact.brief(chance)}"))
        if len(nodes) > 50 * MOST_NODES:
            raise LimitError(f"the picture is past the limit of {50 * MOST_NODES:,} nodes")
        if not level:
            break
    names = [f"mean {exact.brief(prior.mean(node))}" for node in nodes]
    if isinstance(prior, Dag):
        names = [f"{node}: {name}" for node, name in zip(nodes, names, strict=True)]
    return Picture(tuple(names), tuple(edges))
