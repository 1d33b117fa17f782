"""Functions, and the unfolding that removes the recursive ones from an obligation.

A definition recurses only on smaller parts of its first argument, so it always has exactly one
solution and cannot make a theory inconsistent. The solver never sees it. The kernel unfolds it
wherever that argument is visibly empty or built, and what is left stays uninterpreted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.expressions import applied, children, substitute, updated
from banditproof.proofs.kernel.kinds import Kind, Shape, build, flatten, leaves, symbol
from banditproof.proofs.kernel.terms import Expr, Incomparable, KernelError


class Function(Incomparable):
    """A function symbol. One that returns a record is one Z3 symbol for each field."""

    def __init__(self, name: str, takes: Sequence[Kind], returns: Kind) -> None:
        self.name, self.takes, self.returns = name, tuple(takes), returns
        domain = [leaf.sort for kind in takes for _, leaf in leaves(name, kind)]
        self.heads = {
            path: z3.Function(symbol(path), *domain, leaf.sort)
            for path, leaf in leaves(name, returns)
        }

    def __call__(self, *arguments: Scalar) -> Scalar:
        if len(arguments) != len(self.takes):
            raise KernelError(f"{self.name} takes {len(self.takes)} arguments")
        flat = [expr for pair in zip(arguments, self.takes, strict=True) for expr in flatten(*pair)]
        return build(self.name, self.returns, lambda path, _: applied(self.heads[path], flat))


@dataclass(frozen=True, eq=False)
class Recursion:
    """The two equations of one Z3 symbol, over formal fields and parameters."""

    shape: Shape
    fields: list[Expr]
    parameters: list[Expr]
    empty: Expr
    step: Expr


@dataclass(frozen=True, eq=False)
class Meaning:
    """One Z3 symbol's value, as an abbreviation or in an example, over formal parameters."""

    parameters: list[Expr]
    body: Expr


class Unfolder:
    """Both tables are keyed by the id of a Z3 symbol. `meanings` fixes some of the others."""

    def __init__(
        self, recursions: Mapping[int, Recursion], meanings: Mapping[int, Meaning] | None = None
    ) -> None:
        self._recursions, self._meanings = recursions, {} if meanings is None else meanings
        # The original is kept with its result, since Z3 reuses the id of a term that is freed.
        self._done: dict[int, tuple[Expr, Expr]] = {}

    def __call__(self, expr: Expr) -> Expr:
        key = expr.get_id()
        if key not in self._done:
            self._done[key] = expr, self._unfold(expr)
        return self._done[key][1]

    def _unfold(self, expr: Expr) -> Expr:
        head, arguments = expr.decl(), list(map(self, children(expr)))
        if meaning := self._meanings.get(key := head.get_id()):
            return self(substitute(meaning.body, meaning.parameters, arguments))
        if key in self._recursions:
            return self._apply(head, *arguments)
        return updated(expr, arguments) if arguments else expr

    def _apply(self, head: Any, subject: Expr, *arguments: Expr) -> Expr:
        rule = self._recursions[head.get_id()]
        if z3.is_app_of(subject, z3.Z3_OP_ITE):
            condition, *branches = subject.children()
            return z3.If(
                condition, *(self(applied(head, [branch, *arguments])) for branch in branches)
            )
        if rule.shape.is_empty(subject):
            return self(substitute(rule.empty, rule.parameters, arguments))
        built = rule.shape.take_apart(subject)
        if built is None:
            return applied(head, [subject, *arguments])
        condition, fields = built
        step = self(substitute(rule.step, rule.fields + rule.parameters, [*fields, *arguments]))
        if z3.is_true(condition):
            return step
        return z3.If(condition, step, self(substitute(rule.empty, rule.parameters, arguments)))
