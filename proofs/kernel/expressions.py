"""The operations that a proof spends its time in, as direct calls of Z3's C interface.

They give what Z3's own Python methods do. Those check each argument's type again in Python, which
takes most of their time. Z3 itself still refuses an argument of the wrong sort. A numeral comes
back without `as_long` and its kin, which `z3.simplify` restores.
"""

from collections.abc import Sequence
from typing import Any

import z3

_CONTEXT = z3.main_ctx()
_RAW = _CONTEXT.ref()
_CLASSES = {
    z3.BoolSort().ast.value: z3.BoolRef,
    z3.IntSort().ast.value: z3.ArithRef,
    z3.RealSort().ast.value: z3.ArithRef,
}


def _wrapped(ast: Any) -> Any:
    return _CLASSES.get(z3.Z3_get_sort(_RAW, ast).value, z3.ExprRef)(ast, _CONTEXT)


def _array(exprs: Sequence[Any]) -> Any:
    return (z3.Ast * len(exprs))(*(expr.ast for expr in exprs))


def has_sort(expr: Any, sort: Any) -> bool:
    """Z3 keeps one copy of each sort, so their addresses tell them apart."""
    return bool(z3.Z3_get_sort(_RAW, expr.ast).value == sort.ast.value)


def children(expr: Any) -> list[Any]:
    places = range(z3.Z3_get_app_num_args(_RAW, expr.ast))
    return [_wrapped(z3.Z3_get_app_arg(_RAW, expr.ast, place)) for place in places]


def applied(head: Any, arguments: Sequence[Any]) -> Any:
    return _wrapped(z3.Z3_mk_app(_RAW, head.ast, len(arguments), _array(arguments)))


def updated(expr: Any, arguments: Sequence[Any]) -> Any:
    """The same head, with these children."""
    return _wrapped(z3.Z3_update_term(_RAW, expr.ast, len(arguments), _array(arguments)))


def substitute(expr: Any, old: Sequence[Any], new: Sequence[Any]) -> Any:
    """All at once, so that nothing which is put in is replaced again."""
    if len(old) != len(new):
        raise ValueError("a substitution needs one new expression for each old one")
    return _wrapped(z3.Z3_substitute(_RAW, expr.ast, len(old), _array(old), _array(new)))
