"""Python's arithmetic on exact numbers, known or not."""

import ast
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from math import gcd
from typing import Any, get_args

from banditproof.model import exact
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    TRUE,
    Formula,
    Term,
    apply,
    atoms,
    ite,
    quotient,
    term,
    truth,
)
from banditproof.proofs.symbolic.logic.vocabulary import indicator
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    FLOAT,
    ONE,
    Flag,
    Kind,
    LowestTerms,
    Number,
    RaisesError,
    RefusedError,
    Value,
    refusal,
)

MPQ = type(exact.ONE)
MPZ = type(exact.ONE.numerator)
KINDS: dict[type, Kind] = {
    bool: "int",
    int: "int",
    MPZ: "whole",
    Fraction: "Fraction",
    MPQ: "fraction",
}
TYPES: dict[Kind, tuple[type, ...]] = {
    "loose": (int, bool),
    "int": (int,),
    "Fraction": (Fraction,),
    "whole": (int, MPZ),
    "exact": (int, MPZ, Fraction, MPQ),
    "fraction": (Fraction, MPQ),
}
"""What an unknown number of each kind may be."""
_OF_GMPY2 = "whole", "exact", "fraction"
LARGEST_EXPONENT = 4096


def is_number(value: Value) -> bool:
    """A `Fraction` keeps the parts that it was given, and only those of `int` are exact."""
    if type(value) is Fraction:
        return type(value.numerator) is type(value.denominator) is int
    return isinstance(value, Number | Flag) or type(value) in KINDS


def is_plain_integer(value: Value) -> bool:
    """Whether it is an `int` or a bool, and never one of gmpy2's integers."""
    return is_number(value) and number(value).kind in ("int", "loose")


def is_accepted(constant: object) -> bool:
    """Whether some type of number has an answer of its own when it is compared with this.

    An `mpq` answers for `mpz`, which takes the same things for numbers, but corrupts gmpy2's memory
    when it then fails to convert one.
    """
    try:
        return any(cls(1).__eq__(constant) is not NotImplemented for cls in KINDS if cls is not MPZ)
    except Exception:
        return True


def number(value: Value) -> Number:
    if isinstance(value, Number):
        return value
    if isinstance(value, Flag):
        return Number(indicator(value.formula))
    if not is_number(value):
        raise refusal("arithmetic on", value)
    return Number(term(int(value.numerator)), term(int(value.denominator)), KINDS[type(value)])


def integer(value: Value) -> Term:
    """What can index a tuple."""
    if (known := number(value)).kind not in ("loose", "int", "whole"):
        raise RefusedError("it uses a number that may be a fraction as an integer", "apply int()")
    return known.top


def of_term(value: Term) -> Value:
    return Number(value) if value.value is None else value.value


def flag(formula: Formula) -> Value:
    return formula is TRUE if formula in (TRUE, FALSE) else Flag(formula)


def formula_of(value: bool | Flag) -> Formula:
    return value.formula if isinstance(value, Flag) else truth(value)


def _made(top: Term, bottom: Term, kind: Kind) -> Number:
    common = term(gcd(*(factor for _, factor in (*top.args, *bottom.args))))
    return Number(quotient(top, common), quotient(bottom, common), kind)


def _aligned(left: Number, right: Number) -> tuple[Term, Term, Term]:
    """Both over one denominator."""
    if left.bottom is right.bottom:
        return left.top, right.top, left.bottom
    return left.top * right.bottom, right.top * left.bottom, left.bottom * right.bottom


def _mixed(left: Number, right: Number) -> Kind:
    """The kind of their sum."""
    kinds: set[Kind] = {"int", left.kind, right.kind}
    if "Fraction" in kinds and not kinds.isdisjoint(_OF_GMPY2):
        return "fraction"
    return max(kinds, key=get_args(Kind).index)


def _rounded(kind: Kind) -> Kind:
    """The kind of a floor, a quotient or a numerator."""
    return "whole" if kind in _OF_GMPY2 else "int"


def compare(op: Callable[[Any, Any], Any], left: Value, right: Value) -> Formula:
    first, second, _ = _aligned(number(left), number(right))
    return first.equals(second) if op is operator.eq else op(first, second)


def choose(path: Path, condition: Formula, then: Value, otherwise: Value) -> Value:
    """One number or the other, with no new path where both are plain integers."""
    plain = all(type(v) is int or getattr(v, "kind", "") == "int" for v in (then, otherwise))
    if plain:
        return of_term(ite(condition, integer(then), integer(otherwise)))
    return then if path.decide(condition) else otherwise


def floor(value: Value) -> Number:
    known = number(value)
    return Number(quotient(known.top, known.bottom), ONE, _rounded(known.kind))


def negative(value: Value) -> Value:
    if not isinstance(value, Number | Flag):
        return -value
    known = number(value)
    return Number(-known.top, known.bottom, _mixed(known, known))


OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}


def arithmetic(path: Path, op: type, left: Value, right: Value) -> Value:
    match left, right:
        case LowestTerms(of, "numerator"), LowestTerms(same, "denominator") if of is same:
            if op is ast.FloorDiv:
                return floor(of)
    if not (op in OPERATORS and is_number(left) and is_number(right)):
        raise refusal("arithmetic on", left, right)
    if not isinstance(left, Number | Flag) and not isinstance(right, Number | Flag):
        return _natively(op, left, right)
    if isinstance(left, bool | Flag) and isinstance(right, bool | Flag):
        a, b = formula_of(left), formula_of(right)
        logical = {ast.BitAnd: a & b, ast.BitOr: a | b, ast.BitXor: a & ~b | ~a & b}
        if op in logical:
            return flag(logical[op])
    return _symbolically(path, op, number(left), number(right))


def _natively(op: type, left: Value, right: Value) -> Value:
    if op in (ast.Pow, ast.LShift) and abs(right) > LARGEST_EXPONENT:
        raise RefusedError(f"it has an exponent past {LARGEST_EXPONENT}")
    try:
        answer = OPERATORS[op](left, right)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise RaisesError(f"it raises {type(error).__name__}") from None
    if not is_number(answer):
        raise FLOAT
    return answer


def _symbolically(path: Path, op: type, left: Number, right: Number) -> Value:
    (a, b, bottom), kind = _aligned(left, right), _mixed(left, right)
    if op in (ast.Add, ast.Sub):
        return _made(OPERATORS[op](a, b), bottom, kind)
    if op is ast.Mult:
        return _made(left.top * right.top, left.bottom * right.bottom, kind)
    if op in (ast.Div, ast.FloorDiv, ast.Mod):
        if op is ast.Div and kind not in ("Fraction", "fraction"):
            raise FLOAT
        path.require(~b.equals(0), "it divides by zero")
        top, under = (a, b) if path.decide(b > 0) else (-a, -b)
        if op is ast.Div:
            return _made(top, under, kind)
        if op is ast.Mod:
            return _made(a - b * quotient(top, under), bottom, kind)
        return Number(quotient(top, under), ONE, _rounded(kind))
    if op is ast.Pow and right.kind == "int" and right.top.value in range(1, 5):
        lower = Number(right.top - 1)
        rest = Number(ONE) if right.top is ONE else _symbolically(path, op, left, lower)
        return _symbolically(path, ast.Mult, left, rest)
    stays_a_bool = op is ast.BitAnd and "loose" in (left.kind, right.kind) and kind == "int"
    return _on_bits(path, op, integer(left), integer(right), "loose" if stays_a_bool else kind)


def _on_bits(path: Path, op: type, left: Term, right: Term, kind: Kind) -> Number:
    if op in (ast.LShift, ast.RShift) or (op is ast.Pow and left.value == 2):
        if not path.decide(right >= 0):
            raise FLOAT if op is ast.Pow else RaisesError("it has a negative shift")
        known = right.value
        path.sizes.append(right)
        if op is ast.LShift:
            require_a_length(path, right)
        power = apply("power", right) if known is None else term(_natively(ast.Pow, 2, known))
        results = {ast.Pow: power, ast.LShift: left * power, ast.RShift: quotient(left, power)}
        return Number(results[op], ONE, kind)
    if op is ast.BitAnd and (mask := right.value) is not None and mask >= 0 and not mask & mask + 1:
        return Number(left - (mask + 1) * quotient(left, right + 1), ONE, kind)
    raise RefusedError(
        "this operator on unknown integers is not understood",
        "use + - * // %, shifts, and powers of 2",
    )


def require_a_length(path: Path, number: Term) -> None:
    """Python's lengths have 64 bits. A proof heeds that only where a power can soon pass them."""
    if any(atom.op == "power" for atom in atoms(number)):
        path.require((number >= -sys.maxsize) & (number <= sys.maxsize), "it raises OverflowError")


def bit_length(path: Path, value: Value) -> Value:
    if not isinstance(value, Number | Flag):
        return int(value).bit_length()
    known = integer(value)
    return Number(apply("bits", known if path.decide(known >= 0) else -known))


def attribute(value: Value, name: str) -> Value:
    """`numerator` or `denominator`."""
    if not isinstance(value, Number | Flag):
        return getattr(value, name)
    known = number(value)
    if known.bottom is not ONE:
        return LowestTerms(known, name)
    return Number(known.top if name == "numerator" else ONE, ONE, _rounded(known.kind))


def is_instance(value: Number, cls: type) -> bool:
    """Only where the answer is the same for every type that the number may have."""
    answer, *others = {issubclass(each, cls) for each in TYPES[value.kind]}
    if others:
        raise RefusedError("it asks for the type of a number that may have one of several")
    return answer
