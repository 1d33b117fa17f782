"""Small breakages of a function, made from its source and swapped in for a while."""

import ast
import copy
import inspect
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

_OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.FloorDiv: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
}
_ARITHMETIC = "__import__('sys').modules['banditproof.model.rules.arithmetic']."
_NAMES = {"floor": "ceiling", "ceiling": "floor", "minimum": "maximum"}


def _variants(node):
    """What one node of a syntax tree could be instead."""
    match node:
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.BinOp(left, op, right):
            yield from (ast.BinOp(left, other(), right) for other in _OPERATORS[type(op)])
            yield from (left, right)
        case ast.Compare(left, [op], [right]):
            yield from (ast.Compare(left, [other()], [right]) for other in _OPERATORS[type(op)])
        case ast.Call(ast.Name("ite"), [_, then, otherwise]):
            yield from (then, otherwise)
        case ast.Call(ast.Name("negation"), [condition]):
            yield condition
        case ast.Call(ast.Name("ratio"), [top, bottom]):
            yield ast.Call(node.func, [bottom, top], [])
        case ast.Call(ast.Name(name), arguments) if name in _NAMES:
            yield ast.Call(ast.parse(_ARITHMETIC + _NAMES[name], mode="eval").body, arguments, [])


@dataclass(frozen=True)
class Mutant:
    function: object
    source: str
    change: str

    def __str__(self):
        return f"{self.function.__name__}: {self.change}"

    @contextmanager
    def applied(self):
        """Swapping the code reaches every module that has imported the function."""
        scope, original = dict(self.function.__globals__), self.function.__code__
        exec(self.source, scope)
        self.function.__code__ = scope[self.function.__name__].__code__
        try:
            yield
        finally:
            self.function.__code__ = original


def mutants(function):
    tree = ast.parse(inspect.getsource(function))
    seen = {ast.unparse(tree)}
    for index, node in enumerate(ast.walk(tree)):
        for variant in _variants(node):
            changed = copy.deepcopy(tree)
            target = list(ast.walk(changed))[index]
            target.__class__, target.__dict__ = type(variant), dict(vars(copy.deepcopy(variant)))
            source = ast.unparse(changed)
            if source not in seen:
                seen.add(source)
                line = set(source.splitlines()) - set(ast.unparse(tree).splitlines())
                yield Mutant(function, source, _describe(line))


def _describe(lines):
    (line,) = lines
    return line.strip().removeprefix("return ").replace(_ARITHMETIC, "")


def shifted(function, amount):
    """The function with `amount` added to its result."""
    tree = ast.parse(inspect.getsource(function))
    result = tree.body[0].body[-1]
    result.value = ast.BinOp(result.value, ast.Add(), ast.parse(amount, mode="eval").body)
    return Mutant(function, ast.unparse(tree), f"plus {amount}")


def functions_of(module):
    members = inspect.getmembers(module, inspect.isfunction)
    return [function for _, function in members if function.__module__ == module.__name__]


CALLED = set()


@contextmanager
def calls_to(functions):
    """Yields a set that is then filled with those that were called. A profiler is far slower."""
    called = set()
    with ExitStack() as stack:
        for number, function in enumerate(functions):
            tree = ast.parse(inspect.getsource(function))
            tree.body[0].body[:0] = ast.parse(f"__import__('mutants').CALLED.add({number})").body
            stack.enter_context(Mutant(function, ast.unparse(tree), "recorded").applied())
        CALLED.clear()
        yield called
    called.update(functions[number] for number in CALLED)
