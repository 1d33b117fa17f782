"""The ways to declare a symbol. None of them can make a theory inconsistent."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import Self

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.functions import Function, Meaning, Recursion
from banditproof.proofs.kernel.kinds import Kind, Shape, Structure, flatten, leaves, unknown
from banditproof.proofs.kernel.nodes import Expr, calls, node_of
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.terms import KernelError


class Declarations:
    """The half of a `Theory` that adds to its signature, under the names of one section."""

    def __init__(self) -> None:
        self._signature, self._prefix = Signature(), ""

    def section(self, name: str) -> Self:
        """The same theory with names of its own, so that lemmas written apart can be combined."""
        view = copy(self)  # which shares the signature
        view._prefix = f"{self._claim(name)}$"
        return view

    def variable(self, name: str, kind: Kind) -> Scalar:
        """A symbol that each theorem holds for all values of. `Theorem.at` gives it one."""
        name = self._claim(name, kind)
        self._signature.variables[name] = kind
        exprs = self._signature.leaves[name] = flatten(unknown(name, kind), kind)
        self._signature.variable_ids.update((expr.decl().get_id(), expr) for expr in exprs)
        return unknown(name, kind)

    def variables(self, names: str, kind: Kind) -> list[Scalar]:
        """A `variable` for each word of `names`, as in `x, y = theory.variables("x y", INT)`."""
        return [self.variable(name, kind) for name in names.split()]

    def constant(self, name: str, kind: Kind, *, example: Scalar = None) -> Scalar:
        """An arbitrary value that is the same throughout, so that definitions may mention it."""
        return self.function(name, [], kind, example=None if example is None else lambda: example)()

    def function(
        self,
        name: str,
        takes: Sequence[Kind],
        returns: Kind,
        *,
        example: Callable[..., Scalar] | None = None,
    ) -> Function:
        """An arbitrary function. `example` only serves to show that premises can be met."""
        name = self._claim(name)
        function = Function(name, takes, returns)
        if example is not None:
            formals, flat = _formals(name, takes, 1)
            values = flatten(example(*formals), returns)
            for head, body in zip(function.heads.values(), values, strict=True):
                # A variable in it would be captured by a premise's ∀.
                self._signature.require_known(f"the example of {name}", body, _ids(flat))
                self._signature.examples[head.get_id()] = Meaning(flat, body)
        if not takes:
            self._signature.constants.append(function)
        self._signature.arbitrary.update(head.get_id() for head in function.heads.values())
        self._fix(function.heads.values())
        return function

    def abbreviation(
        self,
        name: str,
        takes: Sequence[Kind],
        returns: Kind,
        body: Callable[..., Scalar],
        *,
        closed: bool = False,
    ) -> Function:
        """A name for `body(*arguments)`. Formulas show the name, and the solver sees the body.

        If it is `closed`, the solver sees the body only where a proof cites `opened`.
        """
        name = self._claim(name)
        function = Function(name, takes, returns)
        formals, flat = _formals(name, takes, 1)
        values = flatten(body(*formals), returns)
        in_order = [f"{name}.{k + 1}" for k in range(len(takes))]
        self._signature.parameters[name] = _called(body, in_order)
        for value in values:
            self._signature.require_known(name, value, _ids(flat))
        for head, value in zip(function.heads.values(), values, strict=True):
            self._signature.abbreviations[head.get_id()] = meaning = Meaning(flat, value)
            if not closed:
                self._signature.visible[head.get_id()] = meaning
        self._fix(function.heads.values())
        return function

    def lists(self, name: str, item: Kind) -> Structure:
        """A new kind: finite lists of `item`. A list is `.empty`, or is `.extend(rest, item)`."""
        return self._structure(name, item, branching=False)

    def forests(self, name: str, node: Kind) -> Structure:
        """A new kind: finite forests with a `node` at each node, such as a policy's tree.

        A forest is `.empty`, or is `.extend(siblings, node, children)`.
        """
        return self._structure(name, node, branching=True)

    def define(
        self,
        name: str,
        takes: Sequence[Kind],
        returns: Kind,
        *,
        empty: Scalar,
        step: Callable[..., Scalar],
    ) -> Function:
        """Define a function by recursion on its first argument, which is a count, list or forest.

        `empty` is its value on the empty one, or a function of the other arguments that gives that.
        `step(this, *fields, *others)` is its value on the rest, and may call `this` on their parts.
        """
        if not takes or not isinstance(shape := takes[0], Shape):
            raise KernelError(f"{name}: its first argument must be a count, a list or a forest")
        name = self._claim(name)
        this = Function(name, takes, returns)
        fields = shape.unknown_fields(f"{name}.1")
        others, parameters = _formals(name, takes[1:], 2)
        formal_fields = shape.flatten_fields(fields)
        bases = flatten(empty(*others) if callable(empty) else empty, returns)
        steps = flatten(step(this, *fields, *others), returns)
        in_order = [f"{name}.1.{field}" for field in shape.fields]
        in_order += [f"{name}.{k + 1}" for k in range(1, len(takes))]
        self._signature.parameters[name] = _called(step, in_order, skip=1)
        heads = {head.get_id() for head in this.heads.values()}
        parts = {node_of(part.expr) for part in shape.parts(fields)}
        for base, body in zip(bases, steps, strict=True):
            self._signature.require_known(name, base, _ids(parameters))
            self._signature.require_known(name, body, _ids(formal_fields + parameters) | heads)
            for call in calls(body):
                if call.head.id in heads and call.children[0] not in parts:
                    raise KernelError(f"{name} may call itself only on a part of its argument")
        for head, base, body in zip(this.heads.values(), bases, steps, strict=True):
            self._signature.recursions[head.get_id()] = Recursion(
                shape, Meaning(parameters, base), Meaning(formal_fields + parameters, body)
            )
        self._fix(this.heads.values())
        return this

    def _structure(self, name: str, item: Kind, *, branching: bool) -> Structure:
        name = self._claim(name)
        structure = Structure(name, item, branching=branching)
        self._fix([structure.empty.expr.decl(), structure.constructor])
        self._signature.shapes[structure.sort.get_id()] = structure
        return structure

    def _claim(self, name: str, *kinds: Kind) -> str:
        """Take a name in this section, and return it in full."""
        for kind in kinds:
            list(leaves(name, kind))  # which refuses what is not a kind
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise KernelError(f"the name {name!r} must be ASCII letters, digits and underscores")
        if (full := self._prefix + name) in self._signature.names:
            raise KernelError(f"the name {name!r} is already in use")
        self._signature.names.add(full)
        return full

    def _in_full(self, values: Mapping[str, Scalar]) -> dict[str, Scalar]:
        return {self._prefix + name: value for name, value in values.items()}

    def _fix(self, heads: Iterable[Expr]) -> None:
        self._signature.fixed.update((head.get_id(), head) for head in heads)


def _formals(name: str, kinds: Sequence[Kind], first: int) -> tuple[list[Scalar], list[Expr]]:
    """A stand-in for each argument, and all of their expressions."""
    values = [unknown(f"{name}.{place}", kind) for place, kind in enumerate(kinds, first)]
    return values, [expr for pair in zip(values, kinds, strict=True) for expr in flatten(*pair)]


def _called(code: Callable[..., Scalar], formals: Sequence[str], skip: int = 0) -> dict[str, str]:
    """The code's own name for each formal, or else x1, x2, ..."""
    named: list[str] = []
    with suppress(TypeError, ValueError):  # a built-in may have no signature
        each = inspect.signature(code).parameters.values()
        named = [p.name.strip("_") for p in each if p.kind <= p.POSITIONAL_OR_KEYWORD][skip:]
    named += [""] * len(formals)
    return {formal: named[k] or f"x{k + 1}" for k, formal in enumerate(formals)}


def _ids(constants: Iterable[Expr]) -> set[int]:
    return {constant.decl().get_id() for constant in constants}
