"""The syntax tree of a live function, once its source is seen to compile to the code that runs."""

import __future__

import ast
import dis
import linecache
from collections.abc import Iterator
from functools import cache
from itertools import chain
from types import CodeType, FunctionType
from typing import Any, NamedTuple, TypeAlias

from banditproof.proofs.symbolic.python.values import RefusedError

Definition: TypeAlias = ast.FunctionDef | ast.Lambda


class _Module(NamedTuple):
    definitions: list[Definition]
    codes: list[CodeType]
    changed: frozenset[str]
    """The names in its `global` and `nonlocal` statements."""


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


@cache
def _parsed(file: str, text: str) -> _Module:
    try:
        nodes = list(ast.walk(tree := ast.parse(text, file)))
        codes = list(_nested(compile(tree, file, "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return _Module([], [], frozenset())
    changed = (
        n for node in nodes if isinstance(node, ast.Global | ast.Nonlocal) for n in node.names
    )
    return _Module([n for n in nodes if isinstance(n, Definition)], codes, frozenset(changed))


@cache
def _text(file: str) -> str:
    linecache.checkcache(file)
    return "".join(linecache.getlines(file))


def changed_names(file: str) -> frozenset[str]:
    return _parsed(file, _text(file)).changed


def definition(function: FunctionType) -> Definition:
    return _definition(function.__code__, function.__code__.co_filename)


@cache
def _definition(code: CodeType, file: str) -> Definition:
    """Equal code can come from two files, so the file is part of what is cached."""
    module = _parsed(file, _text(file))
    codes = chain(module.codes, _as_in_a_notebook(file, code) if module.codes else ())
    if any((code, code.co_linetable) == (each, each.co_linetable) for each in codes):
        found = [n for n in module.definitions if _head(n) == (code.co_name, code.co_firstlineno)]
        if found[1:]:  # lambdas on one line: the innermost that holds all of its instructions
            found = [node for node in found if _holds(node, code)]
        if found:
            return max(found, key=lambda node: node.col_offset)
    raise RefusedError(
        f"the source of {code.co_qualname} is missing, or is not the code that runs",
        "define it with def or lambda in a file, and load that file again after editing it",
    )


def _as_in_a_notebook(file: str, code: CodeType) -> Iterator[CodeType]:
    """There each statement is compiled on its own, under any `__future__` of an earlier cell."""
    flags = code.co_flags & __future__.annotations.compiler_flag
    for statement in ast.parse(_text(file), file).body:
        alone = ast.Module([statement], [])
        yield from _nested(compile(alone, file, "exec", flags, dont_inherit=True))


def _head(node: Definition) -> tuple[str, int]:
    if isinstance(node, ast.Lambda):
        return "<lambda>", node.lineno
    return node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])


def _holds(node: Definition, code: CodeType) -> bool:
    body: Any = node.body if isinstance(node, ast.Lambda) else node
    places: list[Any] = [
        each.positions for each in dis.get_instructions(code) if each.opname != "RETURN_VALUE"
    ]
    inside = [
        (body.lineno, body.col_offset) <= (at.lineno, at.col_offset)
        and (at.end_lineno, at.end_col_offset) <= (body.end_lineno, body.end_col_offset)
        for at in places
        if at.end_col_offset
    ]
    return bool(inside) and all(inside)


@cache
def assigned_in(node: ast.AST) -> frozenset[str]:
    """The names that this binds in its own scope."""
    parts = list(ast.iter_child_nodes(node))
    match node:
        case ast.Name(name, ast.Store() | ast.Del()):
            return frozenset([name])
        case ast.AnnAssign(value=None, simple=0):  # as in `(name): int`
            return frozenset()
        case ast.alias(module, other):
            return frozenset([other or module.partition(".")[0]])
        case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
            parts = [part for part in parts if part not in node.body]
        case ast.Lambda(arguments):
            parts = [arguments]
        case ast.comprehension(ifs=conditions):
            parts = list(conditions)
    captured = getattr(node, "name", None) or getattr(node, "rest", None)
    return frozenset([captured] if isinstance(captured, str) else ()).union(
        *map(assigned_in, parts)
    )


@cache
def is_unusual(node: Definition) -> bool:
    """These change what a function means even where they are never reached."""
    kinds = ast.Yield, ast.YieldFrom, ast.Await, ast.Global, ast.Nonlocal
    return any(isinstance(each, kinds) for each in ast.walk(node))


@cache
def mangled_names(node: Definition) -> list[str]:
    """Within a class, Python renames these wherever they stand."""
    parts = (each for each in ast.walk(node) if not isinstance(each, ast.Constant))
    fields = (value for each in parts for _, value in ast.iter_fields(each))
    words = (word for value in fields for word in (value if isinstance(value, list) else [value]))
    return [w for w in words if isinstance(w, str) and w.startswith("__") and not w.endswith("__")]
