"""Clauses as Python expressions in the user's names: to show, to save, and to give as hints."""

import ast
import operator
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from itertools import count, takewhile
from typing import Any

from banditproof.model.errors import InputError
from banditproof.proofs.symbolic.inference.names import (
    FUNCTIONS,
    Constant,
    NamedQueue,
    Present,
    Scope,
)
from banditproof.proofs.symbolic.logic import vocabulary
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Monomial,
    Node,
    Term,
    apply,
    every,
    greatest,
    ite,
    least,
    quotient,
    some,
    term,
    truth,
)


class Printer:
    def __init__(self, scope: Scope) -> None:
        self._names: dict[object, str] = {}
        self._has_arms = scope.runs.are_global
        for name, meaning in scope.meanings.items():
            if isinstance(meaning, NamedQueue):
                self._names.setdefault(meaning.function, name)
            elif isinstance(meaning, Term) and meaning.atom is not None:
                self._names.setdefault(meaning.atom, name)

    def __call__(self, node: Node) -> str:
        if isinstance(node, Term):
            return self._sum(node.args)
        if isinstance(node, Atom):
            return self._atom(node)
        if node.op in ("and", "or"):
            parts = [f"({self(each)})" if each.op == "or" else self(each) for each in node.args]
            return f" {node.op} ".join(parts) or str(node is TRUE)
        number = node.args[0].args[0] if node.op == "not" else node.args[0]
        return self._comparison(number, {"not": "!=", "=": "=="}.get(node.op, node.op))

    def _comparison(self, number: Term, sign: str) -> str:
        """The side with the most that is the user's own goes on the left."""
        if sign == ">=" and number.constant == -1 and len({c > 0 for m, c in number.args if m}) > 1:
            number, sign = number + 1, ">"
        first = min((part for part in number.args if part[0]), key=self._rank)
        if first[1] < 0:
            number, sign = -number, sign.replace(">", "<")
        left = [(monomial, factor) for monomial, factor in number.args if monomial and factor > 0]
        right = [(m, -factor) for m, factor in number.args if (m, factor) not in left]
        return f"{self._sum(left)} {sign} {self._sum(right)}"

    def _rank(self, part: tuple[Monomial, int]) -> tuple[int, int]:
        text = " ".join(map(self._atom, part[0]))
        starts = "result.", "original.", "setting.", "self.", "("
        return next((k for k, start in enumerate(starts, 1) if text.startswith(start)), 0), len(
            text
        )

    def _sum(self, parts: Any) -> str:
        """A quotient that several products share is taken out of them."""
        quotients = (a for m, _ in parts for a in m if a.op == "quotient" and len(m) > 1)
        shared = next((a for a in quotients if sum(m.count(a) for m, _ in parts) > 1), None)
        inside = [(m, factor) for m, factor in parts if m.count(shared) == 1]
        rest = [(tuple(a for a in m if a is not shared), factor) for m, factor in inside]
        words = (
            f"{self._atom(shared)} * ({self._sum(rest)})" if shared is not None and inside else ""
        )
        others = (part for part in parts if part not in inside)
        for monomial, factor in sorted(others, key=lambda part: (part[1] < 0, not part[0])):
            size = [] if monomial and abs(factor) == 1 else [str(abs(factor))]
            minus, plus = (" - ", " + ") if words else ("-", "")
            sign = minus if factor < 0 else plus
            words += sign + " * ".join([*size, *map(self._atom, monomial)])
        return words or "0"

    def _grouped(self, number: Term) -> str:
        is_simple = number.atom is not None or (number.value or -1) > 0
        return self(number) if is_simple else f"({self(number)})"

    def _atom(self, atom: Atom) -> str:
        if atom in self._names:
            return self._names[atom]
        args = atom.args
        match atom.op:
            case "div" | "quotient":
                return f"({self._grouped(args[0])} // {self._grouped(args[1])})"
            case "power":
                return f"2**{self._grouped(args[0])}"
            case "bits":
                return f"({self(args[0])}).bit_length()"
            case "ite" if args[0] is (args[1] <= args[2]) or args[0] is (args[1] >= args[2]):
                name = "min" if args[0] is (args[1] <= args[2]) else "max"
                return f"{name}({self(args[1])}, {self(args[2])})"
            case "ite":
                return f"({self(args[1])} if {self(args[0])} else {self(args[2])})"
        if atom.op in self._names:
            return f"{self._names[atom.op]}[{self(args[0])}]"
        name = FUNCTIONS.get(atom.op, atom.op)
        if atom.op in vocabulary.COUNTS and self._has_arms:
            return f"{name}({self(args[0])})[{self(args[1]) if args[1:] else 0}]"
        shown = args[:1] if atom.op == "played_at" else args
        return f"{name}({', '.join(map(self, shown))})" if args else name


class UnknownNameError(InputError):
    """It may have a meaning at another location."""


MOST_CASES = 64
"""The longest range that a clause may go through."""

_ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}
_SUMS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_APPLIED = {name: op for op, name in FUNCTIONS.items()}


def read_clause(text: str, scope: Scope) -> Formula:
    return _Reader(scope).formula(syntax(text))


def read_term(text: str, scope: Scope) -> Term:
    return _Reader(scope).number(syntax(text))


def syntax(text: str) -> ast.expr:
    """It is parsed, and never run."""
    try:
        return ast.parse(f"({text}\n)", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"{text!r} is not a Python expression") from None


@dataclass
class _Writing(ast.NodeTransformer):
    name: str
    value: int

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(self.value) if node.id == self.name else node


def _chosen(parts: Sequence[Any], index: Term, text: str) -> Any:
    """An index that varies may choose among numbers. Out of range, it gives the last."""
    if index.value is not None and 0 <= index.value < len(parts):
        return parts[index.value]
    if index.value is not None or not (parts and all(isinstance(each, Term) for each in parts)):
        raise UnknownNameError(f"`{text}` is not known")
    chosen = parts[-1]
    for place, each in enumerate(parts[:-1]):
        chosen = ite(index.equals(place), each, chosen)
    return chosen


class _Reader:
    def __init__(self, scope: Scope) -> None:
        self._meanings, self._runs = scope.meanings, scope.runs

    def formula(self, node: ast.expr) -> Formula:
        match found := self._read(node):
            case Formula():
                return found
            case Constant(value):
                return truth(bool(value))
            case NamedQueue(function):
                return apply(function.removesuffix("item") + "length") > 0
        return ~self._as_number(found, node).equals(0)

    def number(self, node: ast.expr) -> Term:
        return self._as_number(self._read(node), node)

    def _as_number(self, found: Any, node: ast.expr) -> Term:
        if isinstance(found, Formula):
            return vocabulary.indicator(found)
        if isinstance(found, Constant) and isinstance(found.value, int):
            return term(found.value)
        if not isinstance(found, Term):
            raise UnknownNameError(f"`{ast.unparse(node)}` is not a number")
        return found

    def _read(self, node: ast.expr) -> Any:
        if (text := ast.unparse(node)) in self._meanings:
            return self._meanings[text]
        match node:
            case ast.Constant(int() | str() | None as value):
                return Constant(value)
            case ast.BoolOp(op, operands):
                parts, decisive = [], TRUE if isinstance(op, ast.Or) else FALSE
                for operand in operands:
                    parts += [] if decisive in parts else [self.formula(operand)]
                return some(parts) if isinstance(op, ast.Or) else every(parts)
            case ast.UnaryOp(ast.Not(), operand):
                return ~self.formula(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return -self.number(operand)
            case ast.Compare(left, ops, others):
                return every(map(self._compared, [left, *others], ops, others))
            case ast.BinOp(left, op, right):
                return self._arithmetic(type(op), self.number(left), self.number(right), text)
            case ast.IfExp(test, then, otherwise):
                if (condition := self.formula(test)) in (TRUE, FALSE):
                    return self._read(then if condition is TRUE else otherwise)
                if isinstance(self._read(then), Formula):
                    return (~condition | self.formula(then)) & (condition | self.formula(otherwise))
                return ite(condition, self.number(then), self.number(otherwise))
            case ast.Subscript(owner, index) if parts := self._parts(owner):
                return _chosen(parts, self.number(index), text)
            case ast.Subscript(owner, index) if isinstance(items := self._read(owner), NamedQueue):
                return apply(items.function, self.number(index))
            case ast.Call(ast.Name("len"), [ast.Subscript(owner, index)], []):
                return _chosen(self._parts(owner, "len({})"), self.number(index), text)
            case ast.Call(ast.Name("all" | "any" as name), [ast.GeneratorExp() as given], []):
                return (every if name == "all" else some)(map(self.formula, self._cases(given)))
            case ast.Call(ast.Name("sum"), [ast.GeneratorExp() as given], []):
                return vocabulary.added(map(self.number, self._cases(given)))
            case ast.Call(ast.Name("sum"), [given], []):
                parts = self._parts(given) or [None]
                return vocabulary.added(self._as_number(each, node) for each in parts)
            case ast.Call(ast.Attribute(owner, "bit_length"), [], []):
                return apply("bits", self.number(owner))
            case ast.Call(ast.Name("min" | "max" as name), [_, _, *_] as given, []):
                return reduce(least if name == "min" else greatest, map(self.number, given))
            case ast.Call(function, [given], []) if ast.unparse(function) in _APPLIED:
                return self._applied(_APPLIED[ast.unparse(function)], self.number(given), text)
            case ast.Name() | ast.Attribute() | ast.Subscript() | ast.Call(ast.Name("len")):
                raise UnknownNameError(f"`{text}` is not known")
        raise InputError(f"`{text}` cannot be part of an invariant")

    def _applied(self, op: str, argument: Term, text: str) -> Term:
        if op in vocabulary.COUNTS and self._runs.are_global:
            raise UnknownNameError(f"`{text}` needs an arm, as in `{text}[0]`")
        is_play = op == "played_at"
        return vocabulary.played_at(argument, self._runs.arms) if is_play else apply(op, argument)

    def _parts(self, node: ast.expr, form: str = "{}") -> list[Any]:
        """The items of a tuple of known length, such as one with a count for each arm."""
        if isinstance(node, ast.Call) and len(node.args) == 1 and self._runs.are_global:
            who = _APPLIED.get(ast.unparse(node.func))
            if who in vocabulary.COUNTS:
                return [*vocabulary.counts(who, self.number(node.args[0]), self._runs.arms)]
        names = (form.format(f"{ast.unparse(node)}[{place}]") for place in count())
        return [self._meanings[name] for name in takewhile(self._meanings.__contains__, names)]

    def _cases(self, node: ast.GeneratorExp) -> Iterator[ast.expr]:
        """Its element, with each value of the variable written in."""
        match node.generators:
            case [ast.comprehension(ast.Name(name), ast.Call(ast.Name("range"), [stop], []), [])]:
                if (size := self.number(stop).value) is not None and size <= MOST_CASES:
                    return (_Writing(name, k).visit(deepcopy(node.elt)) for k in range(size))
        raise InputError(
            f"`{ast.unparse(node)}` cannot be part of an invariant: use one `for` over a short "
            "range, as in `for i in range(setting.arms)`"
        )

    def _arithmetic(self, op: type, left: Term, right: Term, text: str) -> Term:
        if op in _SUMS:
            return _SUMS[op](left, right)  # type: ignore[no-any-return]
        if op in (ast.FloorDiv, ast.Mod):
            return (
                quotient(left, right)
                if op is ast.FloorDiv
                else left - right * quotient(left, right)
            )
        if op is ast.Pow and left.value == 2:
            return apply("power", right)
        raise InputError(f"`{text}` cannot be part of an invariant: use + - * // % and 2**")

    def _compared(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Formula:
        if type(op) in _ORDERS:
            return _ORDERS[type(op)](self.number(left), self.number(right))  # type: ignore[no-any-return]
        if isinstance(op, ast.In | ast.NotIn):
            raise InputError("`in` cannot be part of an invariant: use `or`")
        same = self._same(left, right)
        return same if isinstance(op, ast.Eq | ast.Is) else ~same

    def _same(self, left: ast.expr, right: ast.expr) -> Formula:
        one = self._read(left)
        if isinstance(one, Constant) and isinstance(one.value, Enum):
            return truth(ast.unparse(right).rpartition(".")[2] == one.value.name)
        sides = one, self._read(right)
        if any(isinstance(s, Constant) and not isinstance(s.value, int) for s in sides):
            are_constants = not any(
                isinstance(s, Term | Formula | NamedQueue | Present) for s in sides
            )
            return truth(are_constants and sides[0].value == sides[1].value)
        return self.number(left).equals(self.number(right))
