"""A stand-in for an integer, which notes the values at which code would treat it differently.

It is no subclass of `int`, since a float or a rational would then compare with it unseen. What it
notes only proposes sizes to try, so its floats decide nothing.
"""

import operator
from collections.abc import Callable
from typing import Any

_Operation = Callable[[Any, Any], Any]


def _comparison(compare: _Operation) -> Callable[["Spy", Any], Any]:
    def method(self: "Spy", other: Any) -> Any:
        if type(other) is Spy:
            other = other.value
        try:  # noqa: SIM105 (this runs at every size, and `suppress` is slow)
            self.notes.append(self.origin + float(other - self.value) / self.slope)
        except (TypeError, ArithmeticError):
            pass
        return compare(self.value, other)

    return method


def _linear(apply: _Operation, slope: Callable[[float, Any], float]) -> Callable[..., Any]:
    def method(self: "Spy", other: Any) -> Any:
        if type(other) is Spy:
            other = other.value
        value = apply(self.value, other)
        if isinstance(value, tuple | list | str):
            return value
        return Spy(value, self.notes, self.origin, slope(self.slope, other))

    return method


def _opaque(apply: _Operation) -> Callable[..., Any]:
    """The result is a plain number. The other operand, such as a period, is noted."""

    def method(self: "Spy", other: Any) -> Any:
        if type(other) is Spy:
            other = other.value
        if type(other) is int and other.bit_length() < 64:
            self.notes.append(other)
        return apply(self.value, other)

    return method


def _plain(apply: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *others: apply(self.value, *others)


def _swapped(apply: _Operation) -> _Operation:
    return lambda first, second: apply(second, first)


class Spy:
    """If `n` spies on 0, then `4 * n + 2 >= 30` notes 7: the value of `n` at which it turns."""

    __slots__ = ("notes", "origin", "slope", "value")

    def __init__(self, value: Any, notes: list[float], origin: float, slope: float = 1) -> None:
        self.value, self.notes, self.origin, self.slope = value, notes, origin, slope

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.value, name)

    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __add__ = _linear(operator.add, lambda slope, _: slope)
    __radd__ = __add__
    __sub__ = _linear(operator.sub, lambda slope, _: slope)
    __rsub__ = _linear(_swapped(operator.sub), lambda slope, _: -slope)
    __mul__ = _linear(operator.mul, lambda slope, by: slope * by if hasattr(by, "real") else 0)
    __rmul__ = __mul__
    __truediv__ = _linear(operator.truediv, lambda slope, by: slope / float(by))
    __floordiv__ = _linear(operator.floordiv, lambda slope, by: slope / float(by))
    __mod__, __divmod__, __and__ = _opaque(operator.mod), _opaque(divmod), _opaque(operator.and_)
    __rand__, __pow__ = __and__, _plain(pow)
    __or__, __ror__ = _plain(operator.or_), _plain(operator.or_)
    __xor__, __rxor__ = _plain(operator.xor), _plain(operator.xor)
    __lshift__, __rshift__ = _plain(operator.lshift), _plain(operator.rshift)
    __rlshift__, __rrshift__ = _plain(_swapped(operator.lshift)), _plain(_swapped(operator.rshift))
    __rtruediv__ = _plain(_swapped(operator.truediv))
    __rfloordiv__ = _plain(_swapped(operator.floordiv))
    __rmod__, __rpow__ = _plain(_swapped(operator.mod)), _plain(_swapped(pow))
    __neg__, __abs__, __round__ = _plain(operator.neg), _plain(abs), _plain(round)
    __bool__, __hash__, __index__ = _plain(bool), _plain(hash), _plain(operator.index)
    __int__, __float__ = _plain(int), _plain(float)
