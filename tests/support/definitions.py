"""Work out a theory's definitions on plain numbers, to compare them with real runs."""

import operator
from fractions import Fraction
from functools import cache
from math import floor, prod

import z3

_OPERATORS = {
    "+": lambda *xs: sum(xs),
    "-": lambda x, *xs: x - sum(xs) if xs else -x,
    "*": lambda *xs: prod(xs),
    "/": lambda x, y: Fraction(x) / y,
    "div": operator.floordiv,
    "=": operator.eq,
    "distinct": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": operator.not_,
    "to_real": lambda x: x,
    "to_int": floor,
    "true": lambda: True,
    "false": lambda: False,
}


class Definitions:
    """`meanings` has a Python function for each constant and function. A list is a nested tuple."""

    def __init__(self, theory, **meanings):
        self._signature, self._meanings, self._values = theory._signature, meanings, {}

    def __call__(self, ending, *arguments):
        """The value of the one definition whose name ends like this."""
        (head,) = (h for h in self._signature.fixed.values() if h.name().endswith(ending))
        return self._call(head.get_id(), head.name(), arguments)

    def _call(self, key, name, arguments):
        if (key, arguments) not in self._values:
            self._values[key, arguments] = self._work_out(key, name, arguments)
        return self._values[key, arguments]

    def _work_out(self, key, name, arguments):
        if short := self._signature.abbreviations.get(key):
            formals, body = short.parameters, short.body
        elif rule := self._signature.recursions.get(key):
            subject, *others = arguments
            fields = subject if isinstance(subject, tuple) else [subject - 1] * (subject > 0)
            for smaller in range(subject) if isinstance(subject, int) and subject > 8 else ():
                self._call(key, name, (smaller, *others))  # which keeps Python's stack short
            equation, arguments = rule.step if fields else rule.empty, (*fields, *others)
            formals, body = equation.parameters, equation.body
        else:
            return self._meanings[name[1:]](*arguments)
        values = dict(zip((formal.get_id() for formal in formals), arguments, strict=True))
        return _compiled(body)(self._call, values)


@cache
def _compiled(expr):
    """A function of `call`, and of the values that are known so far by each expression's id."""
    own, head, parts = expr.get_id(), expr.decl(), [_compiled(part) for part in expr.children()]
    key, name = head.get_id(), head.name()
    if z3.is_int_value(expr) or z3.is_rational_value(expr):
        numeral = z3.simplify(expr)
        number = numeral.as_long() if z3.is_int(expr) else numeral.as_fraction()
        return lambda *_: number
    is_list = name.endswith((".empty", ".extend"))

    def work_out(*scope):
        values = (part(*scope) for part in parts)
        match name:
            case "and" | "or":
                return all(values) if name == "and" else any(values)
            case "if":
                return parts[1 if next(values) else 2](*scope)
        if name in _OPERATORS:
            return _OPERATORS[name](*values)
        return tuple(values) if is_list else scope[0](key, name, tuple(values))

    def value(call, known):
        if own not in known:
            known[own] = work_out(call, known)
        return known[own]

    return value
