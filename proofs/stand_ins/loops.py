"""Cut a function at its loop, so that a definition by recursion can run one round at a time."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from banditproof.proofs.kernel import KernelError


class Entered(NamedTuple):
    carried: tuple[Any, ...]
    over: Any
    """What a `for` loop runs over."""


class Again(NamedTuple):
    """A round has come to the end of the body, and has not returned."""

    carried: tuple[Any, ...]


_TEMPLATE = """
def cut(_resumed=None, _items=()):
    if _resumed is None:
        return _Entered(({carried},), {over})
    {carried}, = _resumed
    {test}
    for {target} in _items:
        pass
    if _items:
        return _Again(({carried},))
"""


class Loop:
    """The source of a function whose body has one loop, with the variables that the loop carries.

    Each method takes the function's own arguments. `replacing` stands in for some of its globals.
    """

    def __init__(self, function: Callable[..., Any], carried: str, **replacing: Any) -> None:
        (source,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
        assert isinstance(source, ast.FunctionDef)
        before, loop, after = _parts(source)
        bound = {argument.arg for argument in source.args.args} | _assigned(before)
        if missed := sorted((bound & _assigned([loop])) - set(carried.split())):
            raise KernelError(f"the loop in {source.name} also carries {', '.join(missed)}")
        is_for = isinstance(loop, ast.For)
        text = _TEMPLATE.format(
            carried=", ".join(carried.split()),
            over=ast.unparse(loop.iter) if isinstance(loop, ast.For) else None,
            target=ast.unparse(loop.target) if isinstance(loop, ast.For) else "_item",
            test="" if is_for else f"_items = [0] if ({ast.unparse(loop.test)}) else []",
        )
        module: Any = ast.parse(text)
        (cut,) = module.body
        cut.args.args[:0] = [ast.arg(argument.arg) for argument in source.args.args]
        cut.body[-2].body = loop.body
        cut.body = [*before, *cut.body, *after]
        scope = {**function.__globals__, **replacing, "_Entered": Entered, "_Again": Again}
        exec(compile(ast.fix_missing_locations(module), source.name, "exec"), scope)
        self._cut: Callable[..., Any] = scope["cut"]

    def enter(self, *arguments: Any) -> Entered:
        """Run the function up to the loop."""
        entered = self._cut(*arguments)
        if not isinstance(entered, Entered):
            raise KernelError("the function returns before its loop")
        return entered

    def resume(self, *arguments: Any, carried: Sequence[Any]) -> Any:
        """Go on from the head of a `while` loop, or from the end of a `for` loop.

        That gives `Again` after one round, or else what the function returns.
        """
        return self._cut(*arguments, carried)

    def take(self, *arguments: Any, carried: Sequence[Any], item: Any) -> tuple[Any, ...]:
        """What a `for` loop carries after its round for this item."""
        again = self._cut(*arguments, carried, [item])
        if not isinstance(again, Again):
            raise KernelError("the function returns from within its `for` loop")
        return again.carried


def _parts(source: ast.FunctionDef) -> tuple[list[ast.stmt], Any, list[ast.stmt]]:
    """The statements before the loop, the loop, and those after it."""
    loops = [node for node in ast.walk(source) if isinstance(node, ast.For | ast.While)]
    breaks = any(isinstance(node, ast.Break) for node in ast.walk(source))
    if len(loops) != 1 or loops[0] not in source.body or loops[0].orelse or breaks:
        raise KernelError(f"{source.name} must have one loop, at its top, with no break or else")
    if source.decorator_list:
        raise KernelError(f"{source.name} has a decorator, which would be left out")
    place = source.body.index(loops[0])
    return source.body[:place], loops[0], source.body[place + 1 :]


def _assigned(statements: Sequence[ast.stmt]) -> set[str]:
    """The names that are bound here, or that are changed in place by a statement of their own."""
    names = set()
    for node in (node for statement in statements for node in ast.walk(statement)):
        match node:
            case (
                ast.Name(name, ast.Store())
                | ast.Expr(ast.Call(ast.Attribute(ast.Name(name))))
                | ast.Attribute(ast.Name(name), _, ast.Store())
                | ast.Subscript(ast.Name(name), _, ast.Store())
            ):
                names.add(name)
    return names
