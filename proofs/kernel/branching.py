"""Run ordinary Python on terms, so that a definition can be the model's own code.

Wherever the code asks whether a term is true, it is run once for each answer, and the results are
joined by `ite`. The code must be pure, and must treat a term only as a number or a truth value:
`isinstance` and `is` see the term itself. A loop must end whatever the answers are.
"""

from collections.abc import Callable
from typing import NamedTuple

import z3

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.nodes import Expr
from banditproof.proofs.kernel.terms import DECIDE, KernelError, Term, lift

MOST_PATHS = 2_000
MOST_FORKS = 100
"""On one path."""


class Branched(NamedTuple):
    value: Scalar
    """What the code returns. It means nothing where the code raises."""
    raises: Scalar
    """The condition for it to refuse its input or to divide by zero. A proof must rule that out."""


def branched(code: Callable[[], Scalar]) -> Branched:
    """What `code()` does, for all values of the terms that it uses.

    It returns a term, a truth value, an exact number, or a tuple of those, of one form on all
    paths.
    """
    paths = 0

    def explore(forks: list[tuple[Expr, bool]]) -> Branched | None:
        """All paths that begin with these answers, or `None` if each of them raises."""
        nonlocal paths
        if (paths := paths + 1) > MOST_PATHS:
            raise KernelError(f"the code has over {MOST_PATHS:,} paths")
        path = _Path(forks)
        result = path.follow(code)
        for depth in reversed(range(len(forks), len(path.forks))):
            condition = path.forks[depth][0]
            otherwise = explore([*path.forks[:depth], (condition, False)])
            result = _either(Term(condition), result, otherwise)
        return result

    if (result := explore([])) is None:
        raise KernelError("the code raises on every path")
    return Branched(result.value, Term(lift(result.raises)))


def merged(code: Callable[[], Scalar]) -> Scalar:
    """The value of `branched(code)`, for code that has no path that raises."""
    value, raises = branched(code)
    if not z3.is_false(raises.expr):
        raise KernelError(f"the code raises where {raises.expr}: use branched, and rule that out")
    return value


class _Path:
    """One run, which gives the answers that it is told to, and then answers yes."""

    def __init__(self, told: list[tuple[Expr, bool]]) -> None:
        self._told = told
        self.forks: list[tuple[Expr, bool]] = []

    def follow(self, code: Callable[[], Scalar]) -> Branched | None:
        outer = DECIDE.set(self._decide)
        try:
            result = Branched(_checked(code()), False)
        except KernelError:
            raise
        except (InputError, ZeroDivisionError):
            result = None
        finally:
            DECIDE.reset(outer)
        if len(self.forks) < len(self._told):
            raise KernelError("the code is not pure: run again, it asks less")
        return result

    def _decide(self, condition: Expr) -> bool:
        if z3.is_true(plain := z3.simplify(condition)) or z3.is_false(plain):
            return bool(z3.is_true(plain))
        for earlier, answer in self.forks:
            if earlier.eq(condition):
                return answer
        if (depth := len(self.forks)) == MOST_FORKS:
            raise KernelError(f"the code forks over {MOST_FORKS} times: does it loop on a term?")
        asked, answer = self._told[depth] if depth < len(self._told) else (condition, True)
        if not asked.eq(condition):
            raise KernelError("the code is not pure: run again, it asks something else")
        self.forks.append((condition, answer))
        return answer


def _checked(value: Scalar) -> Scalar:
    if isinstance(value, tuple):
        for item in value:
            _checked(item)
    elif not (isinstance(value, Term | int) or type(value) is type(ONE)):
        raise KernelError(f"the code must return terms, exact numbers or tuples, not {value!r}")
    return value


def _either(condition: Term, then: Branched | None, otherwise: Branched | None) -> Branched | None:
    if then is not None and otherwise is not None:
        return Branched(*_select(condition, then, otherwise))
    if (returning := then or otherwise) is None:
        return None
    raises = (True if side is None else side.raises for side in (then, otherwise))
    return Branched(returning.value, _select(condition, *raises))


def _select(condition: Term, then: Scalar, otherwise: Scalar) -> Scalar:
    if not isinstance(then, tuple) and not isinstance(otherwise, tuple):
        return then if lift(then).eq(lift(otherwise)) else condition.select(then, otherwise)
    if type(then) is not type(otherwise) or len(then) != len(otherwise):
        raise KernelError(f"the code returns both {then!r} and {otherwise!r}, which differ in form")
    items = [_select(condition, *pair) for pair in zip(then, otherwise, strict=True)]
    return type(then)(*items) if hasattr(then, "_fields") else tuple(items)
