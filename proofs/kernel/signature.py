"""The symbols of a theory: what they are called, what they range over, and how they are defined."""

import inspect
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import Self

from banditproof.model.errors import suggestion
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.examples import sample
from banditproof.proofs.kernel.functions import Function, Meaning, Recursion, Unfolder
from banditproof.proofs.kernel.kinds import COUNT, Kind, Shape, Structure, flatten, leaves, unknown
from banditproof.proofs.kernel.terms import Expr, KernelError, symbols


class Signature:
    def __init__(self) -> None:
        self._names: set[str] = set()
        self._prefix = ""
        self._fixed: dict[int, object] = {}
        """The Z3 symbols that mean the same in every theorem, by id."""
        self._arbitrary: set[int] = set()
        """Those of them that are constants and functions, and so have no definition."""
        self._variables: dict[str, Kind] = {}
        self._leaves: dict[str, list[Expr]] = {}
        self._variable_ids: dict[int, Expr] = {}
        self._recursions: dict[int, Recursion] = {}
        self._abbreviations: dict[int, Meaning] = {}
        self._visible: dict[int, Meaning] = {}
        """The abbreviations whose bodies the solver always sees."""
        self._unfold = Unfolder(self._recursions, self._visible)
        self._shapes: dict[int, Structure] = {}
        """Each kind of list and forest, by the id of its sort."""
        self._examples: dict[int, Meaning] = {}
        self._samples: dict[int, Meaning] = {}
        """The default example of each constant that was given none."""
        self._counts: set[int] = set()
        """The ids of the variables and constants that are counts."""
        self._parameters: dict[str, dict[str, str]] = {}
        """What the Python code of each definition calls its formals, for formulas to show."""

    def section(self, name: str) -> Self:
        """The same theory with names of its own, so that lemmas written apart can be combined."""
        view = copy(self)  # which shares every table
        view._prefix = f"{self._claim(name)}$"
        return view

    def variable(self, name: str, kind: Kind) -> Scalar:
        """A symbol that each theorem holds for all values of. `Theorem.at` gives it one."""
        name = self._claim(name, kind)
        self._variables[name] = kind
        exprs = self._leaves[name] = flatten(unknown(name, kind), kind)
        self._variable_ids.update((expr.decl().get_id(), expr) for expr in exprs)
        fields = zip(exprs, leaves(name, kind), strict=True)
        self._counts.update(expr.decl().get_id() for expr, (_, leaf) in fields if leaf is COUNT)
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
        formals, flat = _formals(name, takes, 1)
        if example is not None or not takes:
            value = sample(f"{name}.0", returns) if example is None else example(*formals)
            table = self._samples if example is None else self._examples
            for head, body in zip(function.heads.values(), flatten(value, returns), strict=True):
                if example is not None:  # a variable in it would be captured by a premise's ∀
                    self._require_known(f"the example of {name}", body, _ids(flat))
                table[head.get_id()] = Meaning(flat, body)
        if returns is COUNT and not takes:
            self._counts.add(function.heads[name].get_id())
        self._arbitrary.update(head.get_id() for head in function.heads.values())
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
        self._parameters[name] = _called(body, [f"{name}.{k + 1}" for k in range(len(takes))])
        for value in values:
            self._require_known(name, value, _ids(flat))
        for head, value in zip(function.heads.values(), values, strict=True):
            self._abbreviations[head.get_id()] = meaning = Meaning(flat, value)
            if not closed:
                self._visible[head.get_id()] = meaning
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
        self._parameters[name] = _called(step, in_order, skip=1)
        heads = {head.get_id() for head in this.heads.values()}
        parts = {part.expr.get_id() for part in shape.parts(fields)}
        for base, body in zip(bases, steps, strict=True):
            self._require_known(name, base, _ids(parameters))
            self._require_known(name, body, _ids(formal_fields + parameters) | heads)
            for call in symbols(body):
                if call.decl().get_id() in heads and call.arg(0).get_id() not in parts:
                    raise KernelError(f"{name} may call itself only on a part of its argument")
        for head, base, body in zip(this.heads.values(), bases, steps, strict=True):
            self._recursions[head.get_id()] = Recursion(
                shape, formal_fields, parameters, base, body
            )
        self._fix(this.heads.values())
        return this

    def _structure(self, name: str, item: Kind, *, branching: bool) -> Structure:
        name = self._claim(name)
        structure = Structure(name, item, branching=branching)
        self._fix([structure.empty.expr.decl(), structure.constructor])
        self._shapes[structure.sort.get_id()] = structure
        return structure

    def _claim(self, name: str, *kinds: Kind) -> str:
        """Take a name in this section, and return it in full."""
        for kind in kinds:
            list(leaves(name, kind))  # which refuses what is not a kind
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise KernelError(f"the name {name!r} must be ASCII letters, digits and underscores")
        if (full := self._prefix + name) in self._names:
            raise KernelError(f"the name {name!r} is already in use")
        self._names.add(full)
        return full

    def _in_full(self, values: Mapping[str, Scalar]) -> dict[str, Scalar]:
        return {self._prefix + name: value for name, value in values.items()}

    def _fix(self, heads: Iterable[Expr]) -> None:
        self._fixed.update((head.get_id(), head) for head in heads)

    def _require_known(self, name: str, expr: Expr, local: Container[int]) -> None:
        for call in symbols(expr):
            head = call.decl()
            if head.get_id() not in self._fixed and head.get_id() not in local:
                raise KernelError(
                    f"{name}: {head.name()[1:]} is not in scope. A function sees earlier symbols "
                    "and its own arguments, and a statement sees constants and variables"
                )

    def _reached(self, exprs: Iterable[Expr]) -> dict[int, Expr]:
        """The fixed symbols in these, and in the definitions of those, by id."""
        found, waiting = dict[int, Expr](), list(exprs)
        while waiting:
            for head in (call.decl() for call in symbols(waiting.pop())):
                if (key := head.get_id()) in self._fixed and key not in found:
                    found[key] = head
                    if rule := self._recursions.get(key):
                        waiting += [rule.empty, rule.step]
                    elif meaning := self._abbreviations.get(key):
                        waiting.append(meaning.body)
        return found

    def _variable_leaves(self, name: str) -> list[Expr]:
        if name not in self._variables:
            raise KernelError(f"{name!r} is not a variable: {suggestion(name, self._variables)}")
        return self._leaves[name]

    def _bind(self, values: Mapping[str, Scalar]) -> tuple[list[Expr], list[Expr]]:
        """The variables of these names, and their values, as two lists for a substitution."""
        old = [expr for name in values for expr in self._variable_leaves(name)]
        return old, [e for name in values for e in flatten(values[name], self._variables[name])]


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
