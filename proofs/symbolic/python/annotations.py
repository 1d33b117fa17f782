"""Python evaluates the annotations of a nested function or class. They must do nothing."""

import __future__

import ast
from collections.abc import Iterable
from types import ModuleType

from banditproof.proofs.symbolic.python.frames import Frame
from banditproof.proofs.symbolic.python.values import RefusedError

_INERT = ast.Name | ast.Attribute | ast.Constant | ast.Subscript | ast.Tuple | ast.List
_TYPING = "typing", "types", "collections.abc"


def of_function(node: ast.FunctionDef) -> list[ast.expr | None]:
    return [
        node.returns,
        *(a.annotation for a in ast.iter_child_nodes(node.args) if isinstance(a, ast.arg)),
    ]


def require_inert(annotations: Iterable[ast.expr | None], frame: Frame) -> None:
    if not frame.function.__code__.co_flags & __future__.annotations.compiler_flag:
        for annotation in filter(None, annotations):
            if not _is_inert(annotation, frame):
                raise RefusedError(
                    f"the annotation `{ast.unparse(annotation)}` is not a plain type that exists",
                    "put it in quotes",
                )


def _is_inert(annotation: ast.expr, frame: Frame) -> bool:
    """Whether it is built from types that are globals, in a way that Python accepts."""
    nodes, local = list(ast.walk(annotation)), {*frame.function.__code__.co_freevars}
    scope: Frame | None = frame
    while scope is not None:
        local, scope = local | scope.own, scope.parent
    names = [node for node in nodes if isinstance(node, ast.Name | ast.Attribute)]
    if local & {node.id for node in names if isinstance(node, ast.Name)} or not all(
        isinstance(node, _INERT | ast.BinOp | ast.BitOr | ast.Load) for node in nodes
    ):
        return False
    try:
        for node in *reversed(names), annotation:
            value = eval(compile(ast.Expression(node), "", "eval"), frame.function.__globals__)
            is_a_type = isinstance(value, type | ModuleType) or type(value).__module__ in _TYPING
            if not (is_a_type or node not in names):
                return False
    except Exception:
        return False
    return True
