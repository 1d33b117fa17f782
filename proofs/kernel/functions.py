"""Functions, and the unfolding that removes the recursive ones from an obligation.

A definition recurses only on smaller parts of its first argument, so it always has exactly one
solution and cannot make a theory inconsistent. The solver never sees it. The kernel unfolds it
wherever that argument is visibly empty or built, and what is left stays uninterpreted.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.kinds import Kind, Shape, build, flatten, leaves, symbol
from banditproof.proofs.kernel.nodes import Expr, Node, node_of
from banditproof.proofs.kernel.terms import Incomparable, KernelError


class Function(Incomparable):
    """A function symbol. One that returns a record is one Z3 symbol for each field."""

    def __init__(self, name: str, takes: Sequence[Kind], returns: Kind) -> None:
        self.name, self.takes, self.returns = name, tuple(takes), returns
        domain = [leaf.sort for kind in takes for _, leaf in leaves(name, kind)]
        self.heads = {
            path: z3.Function(symbol(path), *domain, leaf.sort)
            for path, leaf in leaves(name, returns)
        }
        self._first: dict[str, Node] = {}
        """The first call of each head. It is quicker to change its arguments than to call again."""

    def __call__(self, *arguments: Scalar) -> Scalar:
        if len(arguments) != len(self.takes):
            raise KernelError(f"{self.name} takes {len(self.takes)} arguments")
        flat = [expr for pair in zip(arguments, self.takes, strict=True) for expr in flatten(*pair)]
        self._first = self._first or {path: node_of(f(*flat)) for path, f in self.heads.items()}
        nodes = tuple(map(node_of, flat))
        return build(
            self.name, self.returns, lambda path, _: self._first[path].with_children(nodes).expr
        )


@dataclass(frozen=True, eq=False)
class Meaning:
    """One Z3 symbol's value over formal parameters: in an abbreviation, equation or example."""

    parameters: list[Expr]
    body: Expr

    def at(self, arguments: Iterable[Node]) -> Node:
        """The body, with an argument in place of each parameter."""
        body, *parameters = self._nodes
        return body.replacing(parameters, arguments)

    @cached_property
    def _nodes(self) -> list[Node]:
        return list(map(node_of, [self.body, *self.parameters]))


@dataclass(frozen=True, eq=False)
class Recursion:
    """The two equations of one Z3 symbol."""

    shape: Shape
    empty: Meaning
    """Its parameters are the arguments after the first."""
    step: Meaning
    """Its parameters are the fields of the first argument, and then the other arguments."""


class Unfolder:
    """Replaces calls by their bodies, as far as it can. Both tables go by the id of a Z3 symbol."""

    def __init__(self, recursions: Mapping[int, Recursion], meanings: Mapping[int, Meaning]):
        self._recursions, self._meanings = recursions, meanings
        self._done: dict[Node, Node] = {}
        self._cases: dict[Node, tuple[bool, tuple[Expr, list[Expr]] | None]] = {}
        """For each first argument of a recursion: whether it is empty, and how it is built."""

    def __call__(self, expr: Expr) -> Expr:
        return self.unfolded(node_of(expr)).expr

    def unfolded(self, node: Node) -> Node:
        if (result := self._done.get(node)) is None:
            result = self._done[node] = self._unfold(node)
            self._done[result] = result
        return result

    def _unfold(self, node: Node) -> Node:
        arguments = list(map(self.unfolded, node.children))
        if meaning := self._meanings.get(node.head.id):
            return self.unfolded(meaning.at(arguments))
        if node.head.id in self._recursions:
            return self._recurse(node, *arguments)
        return node.with_children(arguments)

    def _recurse(self, call: Node, subject: Node, *others: Node) -> Node:
        rule = self._recursions[call.head.id]
        if subject.head.kind == z3.Z3_OP_ITE:
            test, *sides = subject.children
            then, otherwise = (self.unfolded(call.with_children([x, *others])) for x in sides)
            return node_of(z3.If(test.expr, then.expr, otherwise.expr))
        if subject not in self._cases:
            shape, expr = rule.shape, subject.expr
            self._cases[subject] = shape.is_empty(expr), shape.take_apart(expr)
        is_empty, built = self._cases[subject]
        if is_empty:
            return self.unfolded(rule.empty.at(others))
        if built is None:
            return call.with_children([subject, *others])
        condition, fields = built
        step = self.unfolded(rule.step.at([*map(node_of, fields), *others]))
        if z3.is_true(condition):
            return step
        return node_of(z3.If(condition, step.expr, self.unfolded(rule.empty.at(others)).expr))
