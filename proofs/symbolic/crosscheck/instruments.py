"""A function compiled again, so that it reports each expression and the head of each loop.

Python still does all of the evaluating. Each report is a call of an `Observer`, and an expression's
report returns the value that it was given.
"""

import __future__

import ast
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from types import CodeType, FunctionType
from typing import Any, NamedTuple, Protocol

from banditproof.model.execution.user_code import is_ours
from banditproof.proofs.symbolic.python import sources

_OBSERVER = "<observer>"
"""Stands among the code's constants until there is one. A name could be hidden by the user's."""

_UNREPORTED = ast.Constant | ast.Starred | ast.Slice | ast.JoinedStr | ast.FormattedValue
_UNVISITED = ast.pattern | ast.arg
_ANNOTATIONS = {"annotation", "returns"}
_LOOP = ast.While | ast.For


class Observer(Protocol):
    def saw(self, node: ast.expr, value: object) -> object:
        """An expression has this value."""

    def at_head(self, loop: ast.While | ast.For, items: Any = None) -> Any:
        """A `while` is about to test its condition, or a `for` to go through what this returns."""

    def carried(self) -> dict[str, object]:
        """What the variables of that loop must now be set to."""


class Instrumented(NamedTuple):
    code: CodeType
    nodes: list[Any]
    """Those of the function's own tree that it reports."""


class _Reporting(ast.NodeTransformer):
    """Of our own code only loops are reported, since Python also runs it where it is summarised."""

    def __init__(self, originals: dict[ast.AST, ast.AST], *, only_loops: bool) -> None:
        self._originals, self._only_loops = originals, only_loops
        self.nodes: list[ast.AST] = []

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, _UNVISITED):
            return node
        names = (
            sorted(sources.assigned_in(self._originals[node])) if isinstance(node, _LOOP) else []
        )
        types = {name: vars(node).pop(name) for name in _ANNOTATIONS & vars(node).keys()}
        vars(self.generic_visit(node)).update(types)
        match node:
            case ast.While(test):
                node.test = _item(-1, self._report("at_head", node), *_assignments(names), test)
            case ast.For(iter=items):
                node.iter = _item(0, self._report("at_head", node, items), *_assignments(names))
            case ast.expr() if not (self._only_loops or isinstance(node, _UNREPORTED)):
                if isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
                    return self._report("saw", node, node)
        return node

    def _report(self, method: str, node: ast.AST, *given: ast.expr) -> ast.expr:
        self.nodes.append(self._originals[node])
        place = ast.Constant(f"<node {len(self.nodes) - 1}>")
        observer = ast.Attribute(ast.Constant(_OBSERVER), method, ast.Load())
        return ast.copy_location(ast.Call(observer, [place, *given], []), node)


def _item(place: int, *parts: ast.expr) -> ast.expr:
    return ast.Subscript(ast.Tuple([*parts], ast.Load()), ast.Constant(place), ast.Load())


def _assignments(names: Iterable[str]) -> Iterator[ast.expr]:
    carried = f"{_OBSERVER!r}.carried()"
    for name in names:
        text = f"{name!r} in {carried} and ({name} := {carried}[{name!r}])"
        yield ast.parse(text, mode="eval").body


def instrumented(function: FunctionType) -> Instrumented:
    return _instrumented(sources.definition(function), function.__code__)


@cache
def _instrumented(definition: sources.Definition, code: CodeType) -> Instrumented:
    """It is compiled inside a function that has its free variables, so that its closure fits."""
    copy = deepcopy(definition)
    originals = dict(zip(ast.walk(copy), ast.walk(definition), strict=True))
    reporting = _Reporting(originals, only_loops=is_ours(code.co_filename))
    body = [ast.Return(copy.body)] if isinstance(copy, ast.Lambda) else copy.body
    module: Any = ast.parse(f"def outer({', '.join(code.co_freevars)}):\n def inner(): pass")
    inner = module.body[0].body[0]
    inner.name, inner.args, inner.body = "<inner>", copy.args, list(map(reporting.visit, body))
    inner.args.defaults, inner.args.kw_defaults = [], [None] * len(inner.args.kwonlyargs)
    flags = code.co_flags & __future__.annotations.compiler_flag
    made = compile(ast.fix_missing_locations(module), code.co_filename, "exec", flags, True)
    for name in "outer", "<inner>":
        made = next(each for each in made.co_consts if getattr(each, "co_name", "") == name)
    return Instrumented(made.replace(co_name=code.co_name), reporting.nodes)


def _filled(code: CodeType, constants: dict[str, object]) -> CodeType:
    def filled(constant: object) -> object:
        if isinstance(constant, CodeType):
            return _filled(constant, constants)
        return constants.get(constant, constant) if type(constant) is str else constant

    return code.replace(co_consts=tuple(map(filled, code.co_consts)))


@contextmanager
def observed(functions: Iterable[FunctionType], observer: Observer) -> Iterator[None]:
    """Within this, these functions report to the observer."""
    codes = {function: function.__code__ for function in functions}
    try:
        for function in codes:
            code, nodes = instrumented(function)
            places = {f"<node {place}>": node for place, node in enumerate(nodes)}
            function.__code__ = _filled(code, {_OBSERVER: observer, **places})
        yield
    finally:
        for function, code in codes.items():
            function.__code__ = code
