"""Take Z3's expressions apart, and substitute in them.

Z3's Python takes a dozen calls of its library to give one child of an expression, which would be
half of the time of a proof. So an expression is taken apart once, into a `Node`. A substitution
works on nodes too, since the result of `z3.substitute` would have to be taken apart again.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import z3

Expr: TypeAlias = Any
"""A bare Z3 expression."""


class Head:
    """A function symbol or an operator of the logic, with a number of arguments."""

    def __init__(self, call: Expr, declaration: Expr) -> None:
        self.call = call
        """Some expression that has this head."""
        self.id: int = declaration.get_id()
        self.kind: int = declaration.kind()
        """One of Z3's `Z3_OP_` constants."""
        self.sort: int = declaration.range().get_id()


class Node:
    """A head with its arguments. An expression has one node at a time, which `node_of` gives."""

    __slots__ = "__weakref__", "_expr", "children", "head"

    def __init__(self, head: Head, children: tuple[Node, ...]) -> None:
        self.head, self.children = head, children
        self._expr: Expr = None

    @property
    def expr(self) -> Expr:
        """The expression. It is built when first needed, which many never are."""
        if self._expr is None:
            self._adopt(self.head.call.update(*(child.expr for child in self.children)))
        return self._expr

    def _adopt(self, expr: Expr) -> Node:
        self._expr, _BY_ID[expr.get_id()] = expr, self
        _RECENT.append(self)
        return self

    def with_children(self, children: Iterable[Node]) -> Node:
        """The same head, with arguments of the same sorts."""
        children = tuple(children)
        return self if children == self.children else _node(self.head, children)

    def replacing(self, old: Iterable[Node], new: Iterable[Node]) -> Node:
        """Replace parts all at once, so that nothing which is put in is replaced again."""
        done = dict(zip(old, new, strict=True))
        if any(first.head.sort != second.head.sort for first, second in done.items()):
            raise TypeError("a substitution must keep each sort")

        def replaced(node: Node) -> Node:
            if node not in done:
                done[node] = node.with_children(map(replaced, node.children))
            return done[node]

        return replaced(self) if done else self

    def parts(self) -> Iterator[Node]:
        """Each distinct part, the whole included."""
        seen, stack = set(), [self]
        while stack:
            if (node := stack.pop()) not in seen:
                seen.add(node)
                yield node
                stack += node.children


# Z3 reuses the id of what is freed. An entry here goes with its value, which holds what it names.
_HEADS: WeakValueDictionary[tuple[int, int], Head] = WeakValueDictionary()
_BY_ID: WeakValueDictionary[int, Node] = WeakValueDictionary()
_BY_PARTS: WeakValueDictionary[tuple[Head, tuple[Node, ...]], Node] = WeakValueDictionary()
_RECENT: deque[Node] = deque(maxlen=2**13)
"""Keeps the latest nodes alive, since a proof builds its next terms from them."""


def _node(head: Head, children: tuple[Node, ...]) -> Node:
    if (node := _BY_PARTS.get((head, children))) is None:
        node = _BY_PARTS[head, children] = Node(head, children)
    return node


def node_of(expr: Expr) -> Node:
    if (node := _BY_ID.get(expr.get_id())) is None:
        declaration, children = expr.decl(), tuple(map(node_of, expr.children()))
        if (head := _HEADS.get(key := (declaration.get_id(), len(children)))) is None:
            head = _HEADS[key] = Head(expr, declaration)
        node = _node(head, children)._adopt(expr)
    return node


def calls(expr: Expr) -> Iterator[Node]:
    """Each distinct application in an expression whose head is not built into the logic."""
    return (part for part in node_of(expr).parts() if part.head.kind == z3.Z3_OP_UNINTERPRETED)


def symbols(expr: Expr) -> Iterator[Expr]:
    """The expression of each of the `calls`."""
    return (call.expr for call in calls(expr))


def substitute(expr: Expr, old: Sequence[Expr], new: Sequence[Expr]) -> Expr:
    """As `Node.replacing`, on bare expressions."""
    return node_of(expr).replacing(map(node_of, old), map(node_of, new)).expr
