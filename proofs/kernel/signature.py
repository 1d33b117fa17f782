"""The symbols of a theory: what they are called, what they range over, and how they are defined."""

from collections.abc import Container, Iterable, Mapping

from banditproof.model.errors import suggestion
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.functions import Function, Meaning, Recursion
from banditproof.proofs.kernel.kinds import Kind, Structure, flatten
from banditproof.proofs.kernel.nodes import Expr, Node, calls, node_of
from banditproof.proofs.kernel.terms import KernelError


class Signature:
    """Tables that only `Declarations` writes. A Z3 symbol goes by its id, and a name is in full."""

    def __init__(self) -> None:
        self.names: set[str] = set()
        self.fixed: dict[int, Expr] = {}
        """The symbols that mean the same in every theorem."""
        self.arbitrary: set[int] = set()
        """Those of them that are constants and functions, and so have no definition."""
        self.constants: list[Function] = []
        self.variables: dict[str, Kind] = {}
        self.leaves: dict[str, list[Expr]] = {}
        """The Z3 constants of each variable: one for each field, if it is a record."""
        self.variable_ids: dict[int, Expr] = {}
        self.recursions: dict[int, Recursion] = {}
        self.abbreviations: dict[int, Meaning] = {}
        self.visible: dict[int, Meaning] = {}
        """The abbreviations whose bodies the solver always sees."""
        self.shapes: dict[int, Structure] = {}
        """Each kind of list and forest, by the id of its sort."""
        self.examples: dict[int, Meaning] = {}
        """What the author proposes for a constant or a function, to meet the premises."""
        self.parameters: dict[str, dict[str, str]] = {}
        """What the Python code of each definition calls its formals, for formulas to show."""

    def require_known(self, name: str, expr: Expr, local: Container[int]) -> None:
        """Refuse an expression with a symbol that is neither fixed nor one of the `local` ones."""
        for call in calls(expr):
            if call.head.id not in self.fixed and call.head.id not in local:
                raise KernelError(
                    f"{name}: {call.expr.decl().name()[1:]} is not in scope. A function sees "
                    "earlier symbols and its own arguments, and a statement sees constants and "
                    "variables"
                )

    def reached(self, exprs: Iterable[Expr]) -> set[int]:
        """The fixed symbols in these, and in the definitions of those."""
        found, waiting = set[int](), list(exprs)
        while waiting:
            for key in (call.head.id for call in calls(waiting.pop())):
                if key in self.fixed and key not in found:
                    found.add(key)
                    if rule := self.recursions.get(key):
                        waiting += [rule.empty.body, rule.step.body]
                    elif meaning := self.abbreviations.get(key):
                        waiting.append(meaning.body)
        return found

    def bound(self, node: Node, values: Mapping[str, Scalar]) -> Node:
        """The node, with these values in place of the variables of these names."""
        old, new = list[Expr](), list[Expr]()
        for name, value in values.items():
            if name not in self.variables:
                raise KernelError(f"{name!r} is not a variable: {suggestion(name, self.variables)}")
            old += self.leaves[name]
            new += flatten(value, self.variables[name])
        return node.replacing(map(node_of, old), map(node_of, new))
