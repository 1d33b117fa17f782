"""Python evaluates the annotations of a nested function or class. They must do nothing."""

import __future__

import ast
from collections.abc import Iterable
from inspect import getattr_static
from types import ModuleType

from banditproof import model
from banditproof.proofs.symbolic.python.classes import is_built_in, owner_of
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
        for node in reversed(names):
            if not _is_a_plain_type(node, frame):
                return False
        _evaluated(annotation, frame)
    except Exception:
        return False
    return True


def _is_a_plain_type(node: ast.Name | ast.Attribute, frame: Frame) -> bool:
    """Whether it is a type or a module, and none of the user's code runs to read or to index it."""
    value = _evaluated(node, frame)
    if isinstance(node, ast.Attribute):
        holder = _evaluated(node.value, frame)
        if holder is not model and getattr_static(holder, node.attr, None) is not value:
            return False
    if not isinstance(value, type):
        return type(value) is ModuleType or type(value).__module__ in _TYPING
    return is_built_in(type(value)) and is_built_in(owner_of(value, "__class_getitem__") or type)


def _evaluated(node: ast.expr, frame: Frame) -> object:
    return eval(compile(ast.Expression(node), "", "eval"), frame.function.__globals__)
