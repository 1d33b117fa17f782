"""Terms as a mathematician would write them, in the names that the proof gave."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count
from typing import NamedTuple

import z3

from banditproof.proofs.kernel.functions import Recursion
from banditproof.proofs.kernel.kinds import COUNT
from banditproof.proofs.kernel.nodes import Expr, substitute, symbols
from banditproof.proofs.kernel.signature import Signature

LONGEST = 900
"""The characters of one formula. Those that are longer are the case analysis of some code."""
CUT = " … (cut short)"

_SHORTEST_NAMED = 45
_DEEPEST = 120

_BINDER, _IMPLIES, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(9)

_INFIX = {
    z3.Z3_OP_IMPLIES: (" ⟹ ", _IMPLIES),
    z3.Z3_OP_OR: (" ∨ ", _OR),
    z3.Z3_OP_AND: (" ∧ ", _AND),
    z3.Z3_OP_EQ: (" = ", _COMPARISON),
    z3.Z3_OP_LE: (" ≤ ", _COMPARISON),
    z3.Z3_OP_LT: (" < ", _COMPARISON),
    z3.Z3_OP_GE: (" ≥ ", _COMPARISON),
    z3.Z3_OP_GT: (" > ", _COMPARISON),
    z3.Z3_OP_ADD: (" + ", _SUM),
    z3.Z3_OP_SUB: (" − ", _SUM),
    z3.Z3_OP_MUL: ("·", _PRODUCT),
    z3.Z3_OP_DIV: ("/", _PRODUCT),
}
_ASSOCIATIVE = z3.Z3_OP_OR, z3.Z3_OP_AND, z3.Z3_OP_ADD
_NEUTRAL = {z3.Z3_OP_OR: "false", z3.Z3_OP_AND: "true", z3.Z3_OP_ADD: "0", z3.Z3_OP_MUL: "1"}
"""An operand that changes nothing, and is left out."""
_NEGATIONS = (z3.Z3_OP_SUB, "0"), (z3.Z3_OP_MUL, "−1")
_MIRRORED = {" ≤ ": " ≥ ", " < ": " > ", " ≥ ": " ≤ ", " > ": " < ", " = ": " = "}


class _Text(NamedTuple):
    words: str
    binding: int = _ATOM
    """How tightly its outermost operator binds."""

    def within(self, binding: int) -> str:
        return self.words if self.binding >= binding else f"({self.words})"


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Each name without its sections, or with as many of them as tell it from the others."""
    parts = {name: name.split("$") for name in names}
    uses = Counter(tuple(each[k:]) for each in parts.values() for k in range(len(each)))
    return {
        name: ":".join(
            next((each[k:] for k in reversed(range(len(each))) if uses[*each[k:],] == 1), each)
        )
        for name, each in parts.items()
    }


def _fold_term(head: Expr, rule: Recursion) -> Expr | None:
    """If this defines a sum or a conjunction over 0, ..., n − 1, the term that a step adds."""
    empty, step = rule.empty.body, rule.step.body
    is_sum = z3.is_add(step) and z3.is_true(z3.simplify(empty == 0))
    if rule.shape is not COUNT or not (is_sum or (z3.is_and(step) and z3.is_true(empty))):
        return None
    so_far, *terms = step.children()
    if len(terms) != 1 or not so_far.eq(head(*rule.step.parameters)):
        return None
    return None if any(call.decl().eq(head) for call in symbols(terms[0])) else terms[0]


class FormulaPrinter:
    """`names` maps the part of a symbol's name before any dot, or a longer part, to what is shown.

    A definition called `sum_1` or `every_1` has no name worth showing, and is written out in place.
    """

    def __init__(self, signature: Signature, names: Mapping[str, str]) -> None:
        self._signature, self._names = signature, names
        # Each term is kept with its text, since Z3 reuses the id of a term that is freed.
        self._texts: dict[tuple[int, int], tuple[Expr, _Text]] = {}
        self._repeated: set[int] = set()
        self._named: list[str] = []
        self._indices: list[str] = []
        self._depth = 0

    def __call__(self, expr: Expr) -> str:
        """A long part that is repeated is written once, as `#1`."""
        self._texts, self._repeated, self._named = {}, _repeated(expr), []
        words = self._text(expr).words
        if self._named:
            words += ", where " + "; ".join(self._named)
        return words if len(words) <= LONGEST and CUT not in words else words[:LONGEST] + CUT

    def name(self, head: Expr) -> str:
        name = self._given_name(head.name()[1:])
        return f"{name}′" if name in ("true", "false", "min", "max") else name

    def _given_name(self, full: str) -> str:
        for end in [len(full), *(dot.start() for dot in reversed(list(re.finditer(r"\.", full))))]:
            if full[:end] in self._names:
                return self._names[full[:end]] + full[end:]
        return full.rpartition("$")[2]

    def inlined(self, head: Expr) -> Expr | None:
        rule = self._signature.recursions.get(head.get_id())
        is_nameless = re.search(r"[_$](sum|every)_\d+$", head.name())
        return _fold_term(head, rule) if rule and is_nameless else None

    def _text(self, expr: Expr) -> _Text:
        if (key := (expr.get_id(), len(self._indices))) not in self._texts:
            if self._depth > _DEEPEST or sum(map(len, self._named)) > LONGEST:
                return _Text(CUT)
            self._depth += 1
            text = self._written(expr)
            self._depth -= 1
            if key[0] in self._repeated and len(text.words) >= _SHORTEST_NAMED and not key[1]:
                self._named.append(f"#{len(self._named) + 1} = {text.within(_SUM)}")
                text = _Text(f"#{len(self._named)}")
            self._texts[key] = expr, _Text(text.words[: LONGEST + 1], text.binding)
        return self._texts[key][1]

    def _written(self, expr: Expr) -> _Text:
        kind, parts = expr.decl().kind(), expr.children()
        if _is_number(expr):
            words = z3.simplify(expr).as_string().replace("-", "−")
            return _Text(words, _SUM if "−" in words else _PRODUCT if "/" in words else _ATOM)
        if kind == z3.Z3_OP_UNINTERPRETED:
            return self._call(expr.decl(), parts)
        if kind in _NEUTRAL and not parts:
            return _Text(_NEUTRAL[kind])
        if kind == z3.Z3_OP_TO_REAL:
            return self._text(parts[0])
        if kind == z3.Z3_OP_TO_INT:
            return _Text(f"⌊{self._text(parts[0]).words}⌋")
        if kind == z3.Z3_OP_NOT:
            return self._negated(parts[0])
        if kind == z3.Z3_OP_ITE:
            return self._choice(*parts)
        if kind in _INFIX:
            return self._infix(kind, parts)
        return self._applied(expr.decl().name(), parts)

    def _applied(self, name: str, arguments: list[Expr]) -> _Text:
        listed = ", ".join(self._text(each).words for each in arguments)
        return _Text(f"{name}({listed})" if arguments else name)

    def _call(self, head: Expr, arguments: list[Expr]) -> _Text:
        if (term := self.inlined(head)) is None:
            return self._applied(self.name(head), arguments)
        return self._fold(head, term, arguments)

    def _fold(self, head: Expr, term: Expr, arguments: list[Expr]) -> _Text:
        """A sum or a conjunction, with an index whose name nothing else has."""
        rule, taken = self._signature.recursions[head.get_id()], set(self._names.values())
        candidates = (letter + "′" * primes for primes in count() for letter in "ijkl")
        index = next(each for each in candidates if each not in taken and each not in self._indices)
        bound, at = self._text(arguments[0]).within(_SUM), z3.Int(f"_{index}")
        self._indices.append(index)
        body = self._text(substitute(term, rule.step.parameters, [at, *arguments[1:]]))
        self._indices.pop()
        if z3.is_bool(term):
            return _Text(f"∀[{index} < {bound}] {body.words}", _BINDER)
        return _Text(f"Σ[{index} < {bound}] {body.within(_PRODUCT)}", _SUM)

    def _infix(self, kind: int, parts: list[Expr]) -> _Text:
        sign, binding = _INFIX[kind]
        if binding == _COMPARISON and _is_number(parts[0]):  # Z3's own Python turns these round
            sign, parts = _MIRRORED[sign], parts[::-1]
        texts = list(map(self._text, parts))
        if kind == z3.Z3_OP_EQ and z3.is_bool(parts[0]):
            return _Text(" ⟺ ".join(each.within(_NOT) for each in texts), _IMPLIES)
        texts = [each for each in texts if each.words != _NEUTRAL.get(kind)] or texts[:1]
        if len(texts) == 2 and (kind, texts[0].words) in _NEGATIONS:
            return _Text(f"−{texts[1].within(_PRODUCT)}", _SUM)
        if len(texts) == 1 or (kind == z3.Z3_OP_IMPLIES and z3.is_true(parts[0])):
            return texts[-1]
        later = binding + (kind not in _ASSOCIATIVE)
        first = binding if binding >= _SUM else later
        words = sign.join(each.within(later if k else first) for k, each in enumerate(texts))
        return _Text(words.replace(" + −", " − "), binding)

    def _negated(self, expr: Expr) -> _Text:
        if z3.is_eq(expr) and not z3.is_bool(expr.arg(0)):
            sides = expr.children()[:: -1 if _is_number(expr.arg(0)) else 1]
            return _Text(" ≠ ".join(self._text(each).within(_SUM) for each in sides), _COMPARISON)
        return _Text(f"¬{self._text(expr).within(_ATOM)}", _NOT)

    def _choice(self, condition: Expr, then: Expr, otherwise: Expr) -> _Text:
        if z3.is_false(then) and z3.is_true(otherwise):
            return self._negated(condition)
        if z3.is_true(then) and z3.is_false(otherwise):
            return self._text(condition)
        if z3.is_true(then):
            return self._infix(z3.Z3_OP_OR, [condition, otherwise])
        if _is_floor_division(condition, then, otherwise):
            return _Text(f"⌊{self._infix(z3.Z3_OP_DIV, then.children()).words}⌋")
        if z3.is_le(condition) or z3.is_ge(condition):
            low, high = map(_bare, condition.children()[:: 1 if z3.is_le(condition) else -1])
            for name, first, second in ("min", low, high), ("max", high, low):
                if _is_same(first, then) and _is_same(second, otherwise):
                    return self._applied(name, [then, otherwise])
        test, yes = (self._text(each).within(_IMPLIES) for each in (condition, then))
        return _Text(f"if {test} then {yes} else {self._text(otherwise).words}", _BINDER)


def _is_number(expr: Expr) -> bool:
    return bool(z3.is_int_value(expr) or z3.is_rational_value(expr))


def _bare(expr: Expr) -> Expr:
    return expr.arg(0) if z3.is_to_real(expr) else expr


def _is_same(first: Expr, second: Expr) -> bool:
    return bool(_bare(first).eq(_bare(second)))


def _is_floor_division(condition: Expr, then: Expr, otherwise: Expr) -> bool:
    if not z3.is_idiv(then):
        return False
    left, right = then.children()
    return bool(condition.eq(right > 0) and otherwise.eq(-left / -right))


def _repeated(expr: Expr) -> set[int]:
    """The ids of the parts that would be written more than once."""
    seen, repeated, stack = set[int](), set[int](), [expr]
    while stack and len(seen) < 2 * LONGEST:
        node = stack.pop()
        if (key := node.get_id()) in seen:
            repeated.add(key)
            continue
        seen.add(key)
        parts = node.children()
        if z3.is_app_of(node, z3.Z3_OP_ITE) and _is_floor_division(*parts):
            parts = parts[1].children()
        elif z3.is_app_of(node, z3.Z3_OP_ITE) and (z3.is_le(parts[0]) or z3.is_ge(parts[0])):
            sides = parts[0].children()
            parts = [parts[0], *(p for p in parts[1:] if not any(_is_same(p, s) for s in sides))]
        stack += parts
    return repeated
