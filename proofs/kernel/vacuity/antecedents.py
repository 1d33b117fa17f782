"""The conditions behind which a conclusion says something, however its implication is spelt."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import z3

from banditproof.proofs.kernel.functions import Meaning
from banditproof.proofs.kernel.nodes import Expr, node_of
from banditproof.proofs.kernel.statements import Origin
from banditproof.proofs.kernel.terms import conjunction


class _Implication(NamedTuple):
    antecedents: list[Expr]
    is_plain_truth: bool


class _Signed(NamedTuple):
    expr: Expr
    positive: bool

    @property
    def formula(self) -> Expr:
        return self.expr if self.positive else z3.Not(self.expr)

    def is_constant(self, value: bool) -> bool:
        return bool(self.expr.eq(z3.BoolVal(value == self.positive)))

    def joins(self, *, every: bool) -> bool:
        """Whether it says that every operand holds, or else that some operand does."""
        return bool(z3.is_and(self.expr) if every == self.positive else z3.is_or(self.expr))


def plain_truths(origin: Origin) -> list[str]:
    """The conclusions that are Python's `True`, or all of them if none asserts more than it."""
    conclusions = origin.statement.conclusions
    if all(map(Implications(origin.signature.abbreviations).is_plain_truth, conclusions.values())):
        return list(conclusions)
    return [words for words, conclusion in conclusions.items() if z3.is_true(conclusion)]


class Implications:
    """Takes a conclusion apart into implications, through the abbreviations of one theory."""

    def __init__(self, abbreviations: Mapping[int, Meaning]) -> None:
        self._abbreviations = abbreviations

    def antecedents(self, conclusion: Expr) -> list[Expr]:
        """What must be possible, one by one, if no part of the conclusion is to be empty.

        Each `implies` that it asserts has its own. Any other part may be a case analysis of some
        code, with paths that no run takes, so only one of its branches must be possible.
        """

        def walk(it: _Signed, path: list[Expr]) -> Iterator[list[Expr]]:
            parts = it.expr.children()
            if it.positive and z3.is_and(it.expr):
                for part in parts:
                    yield from walk(self._signed(part, True), path)
            elif it.positive and z3.is_implies(it.expr):
                yield from walk(self._signed(parts[1], True), [*path, parts[0]])
            else:
                ways = [b.antecedents for b in self._branches(it, []) if not b.is_plain_truth]
                yield [*path, z3.Or(list(map(conjunction, ways)))] if ways and all(ways) else path

        found = map(conjunction, filter(None, walk(self._signed(conclusion, True), [])))
        return list({antecedent.get_id(): antecedent for antecedent in found}.values())

    def is_plain_truth(self, conclusion: Expr) -> bool:
        """Whether all that it asserts is `true`, behind whatever antecedents."""
        return all(b.is_plain_truth for b in self._branches(self._signed(conclusion, True), []))

    def _signed(self, expr: Expr, positive: bool) -> _Signed:
        parts = expr.children()
        if meaning := self._abbreviations.get(expr.decl().get_id()):
            return self._signed(meaning.at(node_of(expr).children).expr, positive)
        if z3.is_not(expr) or (_is_ite(expr) and z3.is_false(parts[1]) and z3.is_true(parts[2])):
            return self._signed(parts[0], not positive)
        for side, other in (parts, parts[::-1]) if z3.is_eq(expr) else ():
            if z3.is_true(other) or z3.is_false(other):
                return self._signed(side, positive == z3.is_true(other))
        return _Signed(expr, positive)

    def _operands(self, it: _Signed, *, every: bool) -> list[_Signed]:
        if not it.joins(every=every):
            return [it]
        parts = (self._signed(child, it.positive) for child in it.expr.children())
        return [operand for part in parts for operand in self._operands(part, every=every)]

    def _branches(self, it: _Signed, path: list[Expr]) -> Iterator[_Implication]:
        """It, as a conjunction of implications.

        A disjunction is an implication only if all of its operands but one are negations. In any
        other, nothing tells a condition from a consequence.
        """
        parts = it.expr.children()
        if it.joins(every=True):
            for operand in self._operands(it, every=True):
                yield from self._branches(operand, path)
        elif it.joins(every=False):
            cases = self._operands(it, every=False)
            asserted = [case for case in cases if case.positive]
            if len(asserted) == 1 and not any(case.is_constant(True) for case in cases):
                supposed = [case.expr for case in cases if not case.positive]
                yield from self._branches(asserted[0], path + supposed)
            else:
                yield _Implication(path, any(case.is_constant(True) for case in cases))
        elif it.positive and z3.is_implies(it.expr):
            yield from self._branches(self._signed(parts[1], True), [*path, parts[0]])
        elif it.positive and _is_ite(it.expr):
            for condition, side in (True, parts[1]), (False, parts[2]):
                if (then := self._signed(side, True)).is_constant(False):
                    yield from self._branches(self._signed(parts[0], not condition), path)
                else:
                    yield from self._branches(then, [*path, _Signed(parts[0], condition).formula])
        else:
            yield _Implication(path, it.is_constant(True))


def _is_ite(expr: Expr) -> bool:
    return bool(z3.is_app_of(expr, z3.Z3_OP_ITE))
