"""Show that conditions can be met, so that a theorem is not true for want of any case.

An uninterpreted function can meet conditions that its definition cannot. So whatever a definition
recurses on is given a small concrete shape, after which it unfolds completely. Only numbers are
then left, and a solver's model in which nothing is divided by zero is a real example.
"""

from collections.abc import Iterable, Mapping
from itertools import count
from math import inf
from typing import Any

import z3

from banditproof.model.errors import LimitError
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.functions import Meaning, Unfolder
from banditproof.proofs.kernel.kinds import COUNT, Kind, Shape, build, flatten, unknown
from banditproof.proofs.kernel.nodes import Expr, Node, calls, node_of
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.terms import KernelError, conjunction

SAMPLE_SIZE = 2
DEEPEST = 160
"""Levels of unfolding in an example that is searched for. Python's stack allows few more."""

_DIVISIONS = z3.Z3_OP_DIV, z3.Z3_OP_IDIV, z3.Z3_OP_MOD, z3.Z3_OP_REM
_VALUES = z3.Z3_OP_ANUM, z3.Z3_OP_TRUE, z3.Z3_OP_FALSE


def sample(name: str, kind: Kind, size: int = SAMPLE_SIZE) -> Scalar:
    """A value whose numbers are unknown and whose shapes have `size` items, on `size` levels."""

    def leaf(path: str, sort: Any) -> Expr:
        value = _sample_shape(path, sort, size) if isinstance(sort, Shape) else unknown(path, sort)
        return flatten(value, sort)[0]

    return build(name, kind, leaf)


def sample_constants(signature: Signature) -> dict[int, Meaning]:
    """A `sample` for each constant, by the ids of its Z3 symbols."""
    meanings = {}
    for constant in signature.constants:
        values = flatten(sample(f"{constant.name}.0", constant.returns), constant.returns)
        for head, value in zip(constant.heads.values(), values, strict=True):
            meanings[head.get_id()] = Meaning([], value)
    return meanings


def _sample_shape(name: str, shape: Shape, size: int) -> Scalar:
    if shape is COUNT:
        return size
    numbers = count()
    item = next(kind for kind in shape.fields.values() if kind is not shape)

    def level(depth: int) -> Scalar:
        value = shape.empty
        for place in range(size if depth else 0):
            below = depth - 1 if place == 0 or size == SAMPLE_SIZE else 0
            children = [level(below)] if "children" in shape.fields else []
            value = shape.extend(value, sample(f"{name}.{next(numbers)}", item, size), *children)
        return value

    return level(size)


class ExampleUnfolder(Unfolder):
    """Unfolds at one example, in at most `limit` steps, and compares concrete lists by item."""

    def __init__(self, signature: Signature, meanings: Mapping[int, Meaning], limit: float = inf):
        super().__init__(signature.recursions, {**meanings, **signature.abbreviations})
        self._shapes, self._limit, self.work = signature.shapes, limit, 0
        self._room = inf if limit == inf else DEEPEST

    def _unfold(self, node: Node) -> Node:
        self.work += 1
        self._room -= 1
        if self.work > self._limit or self._room < 0:
            raise LimitError("the example is too large")
        is_choice = node.head.kind == z3.Z3_OP_ITE
        result = _worked_out(self._chosen(node) if is_choice else super()._unfold(node))
        self._room += 1
        return self._compared(result) if result.head.kind == z3.Z3_OP_EQ else result

    def _chosen(self, choice: Node) -> Node:
        """Unfold an `ite`, but not a branch that the example does not take."""
        condition, then, otherwise = choice.children
        if _is_value(test := self.unfolded(condition)):
            return self.unfolded(then if test.head.kind == z3.Z3_OP_TRUE else otherwise)
        return choice.with_children([test, self.unfolded(then), self.unfolded(otherwise)])

    def _compared(self, equation: Node) -> Node:
        """An equation of two concrete lists or forests becomes one of their items."""
        sides = [side.expr for side in equation.children]
        if shape := self._shapes.get(sides[0].sort().get_id()):
            first, second = map(shape.take_apart, sides)
            if first and second:
                pairs = zip(first[1], second[1], strict=True)
                return node_of(conjunction(self(a == b) for a, b in pairs))
            if all(shape.is_empty(side) or shape.take_apart(side) for side in sides):
                return node_of(z3.BoolVal(not (first or second)))
        return equation

    def unsettled(self, unfolded: Iterable[Expr]) -> list[Expr]:
        """The calls of definitions, and the lists and forests, that unfolding has not removed."""
        return [
            call.expr
            for call in calls(conjunction(unfolded))
            if call.head.id in self._recursions or call.expr.sort().get_id() in self._shapes
        ]

    def require_settled(self, name: str, unfolded: Iterable[Expr]) -> None:
        for call in self.unsettled(unfolded):
            if call.decl().get_id() in self._recursions:
                raise KernelError(
                    f"{name}: to show that, give an example for what {call.decl().name()[1:]} "
                    f"recurses on: {call.arg(0)}. A standing premise cannot recurse on a "
                    "variable: put it under `given`"
                )
            raise KernelError(
                f"{name}: nothing can show that, since {call} is left over. A standing premise may "
                "speak of a list or forest only through definitions, and a function of one "
                "needs an example"
            )


def _is_value(node: Node) -> bool:
    return node.head.kind in _VALUES


def _worked_out(node: Node) -> Node:
    """An operation on values gives a value. A quotient by zero is none, so `holds` sees it."""
    if node.children and all(map(_is_value, node.children)):
        return value if _is_value(value := node_of(z3.simplify(node.expr))) else node
    return node


def holds(condition: Expr) -> Expr:
    """The condition is true, and that does not hang on the value of a quotient by zero."""
    done: dict[Node, Expr | None] = {}

    def defined(node: Node) -> Expr | None:
        """Where the node has a value of its own. None stands for everywhere."""
        if node not in done:
            done[node] = _defined(node, list(map(defined, node.children)))
        return done[node]

    guard = defined(node_of(condition))
    return condition if guard is None else z3.And(guard, condition)


def _defined(node: Node, guards: list[Expr | None]) -> Expr | None:
    kind, children = node.head.kind, [child.expr for child in node.children]
    needed = [guard for guard in guards if guard is not None]
    if kind in _DIVISIONS and not z3.is_true(nonzero := z3.simplify(children[1] != 0)):
        needed.append(nonzero)
    if not needed:
        return None
    each = [z3.BoolVal(True) if guard is None else guard for guard in guards]
    if kind == z3.Z3_OP_ITE:
        return z3.And(each[0], z3.If(children[0], each[1], each[2]))
    # One operand of a connective can settle its value, whatever the others are.
    settling = {
        z3.Z3_OP_AND: [False] * len(children),
        z3.Z3_OP_OR: [True] * len(children),
        z3.Z3_OP_IMPLIES: [False, True],
    }.get(kind, [])
    settled = (z3.And(g, child == v) for g, child, v in zip(each, children, settling, strict=False))
    return z3.Or(conjunction(needed), *settled) if settling else conjunction(needed)
