"""Load a module's source afresh, so that it runs on sequences of unknown length.

Python cannot hand a comprehension, `in` or `not` to an object. So each is rewritten as a call to
a `Tracer`, and so are the built-ins that take a sequence. Python itself runs all the rest.
"""

import ast
import inspect
import operator
from collections import Counter
from functools import cache, partial
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

from banditproof.model import exact
from banditproof.proofs.kernel import KernelError
from banditproof.proofs.library.comprehensions import Tracer


def translated(module: ModuleType, run: Tracer) -> SimpleNamespace:
    """The module's names. Its calls to step rules and to `exact` have their errors recorded."""
    names = {"__name__": module.__name__, "_run": run, "_divide": operator.truediv}
    exec(_compiled(inspect.getsource(module), module.__name__), names)
    for name, value in names.items():
        if isinstance(value, FunctionType) and ".rules." in value.__module__:
            names[name] = partial(run.scalar, value)
    checks = inspect.getmembers(exact, inspect.isfunction)
    names["exact"] = SimpleNamespace(**{name: partial(run.scalar, f) for name, f in checks})
    return SimpleNamespace(**names)


@cache
def _compiled(source: str, name: str) -> CodeType:
    tree = ast.parse(source)
    for function in [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]:
        _require_single_assignment(function)
        function.body = [_Rewriter().visit(statement) for statement in function.body]
    return compile(ast.unparse(tree), f"<{name}, translated>", "exec")


def _require_single_assignment(function: ast.FunctionDef) -> None:
    """A generator sees a later assignment, and a `Tracer`, which runs it at once, would not."""
    nodes = list(ast.walk(function))
    if any(isinstance(node, ast.GeneratorExp) for node in nodes):
        loops = [node.target for node in nodes if isinstance(node, ast.comprehension)]
        local = {node for target in loops for node in ast.walk(target)}
        names = [node for node in nodes if isinstance(node, ast.Name) and node not in local]
        bound = Counter(name.id for name in names if isinstance(name.ctx, ast.Store))
        bound.update(node.arg for node in nodes if isinstance(node, ast.arg))
        if max(bound.values(), default=0) > 1:
            raise KernelError(f"{function.name} has a generator, and assigns a name twice")


def _code(template: str, *parts: ast.AST) -> ast.stmt:
    return ast.parse(template.format(*(f"({ast.unparse(part)})" for part in parts))).body[0]


def _expression(template: str, *parts: ast.AST) -> ast.expr:
    statement = _code(template, *parts)
    assert isinstance(statement, ast.Expr)
    return statement.value


class _Rewriter(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> Any:
        match node := self.generic_visit(node):
            case ast.GeneratorExp(element, [loop]) | ast.ListComp(element, [loop]):
                return _comprehension(node, loop, element)
            case ast.DictComp(key, value, [loop]):
                return _comprehension(node, loop, ast.Tuple([key, value]))
            case ast.SetComp(element, [outer, inner]):
                return _comprehension(node, outer, _comprehension(node, inner, element))
            case ast.For(target, items, [ast.Assign([ast.Name(name)], value)], []):
                body = f"lambda {name}, _item: [{{}} for {{}} in [_item]][0]"
                return _code(f"{name} = _run.loop({{}}, {body}, {name})", items, value, target)
            case ast.If(test, [ast.Raise()], []):
                return _code("_run.refuse({})", test)
            case ast.IfExp(test, then, otherwise):
                return _expression("_run.either({}, lambda: {}, lambda: {})", test, then, otherwise)
            case ast.UnaryOp(ast.Not(), operand):
                return _expression("_run.negated({})", operand)
            case ast.Compare(value, [ast.Is()], [ast.Constant(None)]):
                return _expression("_run.is_none({})", value)
            case ast.Compare(value, [ast.IsNot()], [ast.Constant(None)]):
                return _expression("_run.negated(_run.is_none({}))", value)
            case ast.Compare(key, [ast.In()], [container]):
                return _expression("_run.contains({}, {})", container, key)
            case ast.Subscript(container, key, ast.Load()) if not isinstance(key, ast.Slice):
                return _expression("_run.subscript({}, {})", container, key)
            case ast.BinOp(left, ast.Div(), right):
                return _expression("_run.scalar(_divide, {}, {})", left, right)
            case ast.Call(ast.Name(name), arguments, keywords) if hasattr(Tracer, f"call_{name}"):
                return ast.Call(_expression(f"_run.call_{name}"), arguments, keywords)
        return node


def _comprehension(node: ast.AST, loop: ast.comprehension, element: ast.expr) -> ast.expr:
    """A comprehension over the one item does the unpacking, with Python's own scope."""
    tests = loop.ifs or [ast.Constant(True)]
    test = tests[0] if len(tests) == 1 else ast.BoolOp(ast.And(), tests)
    body = "lambda _item: [(lambda: {}, lambda: {}) for {} in [_item]][0]"
    call = f"_run.comprehension({type(node).__name__!r}, {{}}, {body})"
    return _expression(call, loop.iter, test, element, loop.target)
