"""What a Python file defines, as far as its text shows. Nothing is run."""

import ast
from collections.abc import Iterator
from pathlib import Path

from banditproof.model.files.documents import MAX_BYTES


def defines_contract(file: Path, name: str) -> bool:
    """Whether `transformation`, `chain` or a function that uses them gives this name its value."""
    tree = _parsed(file)
    makers = _makers(file, tree, "transformation", "chain")
    match [statement for statement in tree.body if name in _bound_by(statement)][-1:]:
        case [ast.FunctionDef(decorator_list=[outermost, *_])]:
            return isinstance(outermost, ast.Call) and _callee(outermost) in makers
        case [ast.Assign(value=ast.Call() as call) | ast.AnnAssign(value=ast.Call() as call)]:
            return _callee(call) in makers
    return False


def defines_claim(file: Path, claim: str) -> bool:
    """Whether an assignment at the top level gives this id to `Claim`, or to a function of it."""
    tree = _parsed(file)
    makers = _makers(file, tree, "Claim")
    assignments = (each for each in tree.body if isinstance(each, ast.Assign | ast.AnnAssign))
    return any(
        isinstance(given, ast.Constant) and given.value == claim
        for assignment in assignments
        for call in ast.walk(assignment)
        if isinstance(call, ast.Call) and _callee(call) in makers
        for given in (*call.args, *(each.value for each in call.keywords))
    )


def _makers(file: Path, tree: ast.Module, *names: str) -> set[str]:
    """These names of ours, and the functions that call them, here or in a module beside this."""
    makers = _own_makers(tree, names)
    for statement in tree.body:
        if isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
            beside = file.parent / f"{statement.module.replace('.', '/')}.py"
            theirs = _own_makers(_parsed(beside), names)
            makers |= {each.asname or each.name for each in statement.names if each.name in theirs}
    return makers


def _own_makers(tree: ast.Module, names: tuple[str, ...]) -> set[str]:
    makers = {spelling for name in names for spelling in _spellings(tree, name)}
    for function in (each for each in tree.body if isinstance(each, ast.FunctionDef)):
        inner = (each for statement in function.body for each in ast.walk(statement))
        if any(isinstance(each, ast.Call) and _callee(each) in makers for each in inner):
            makers.add(function.name)
    return makers


def redefinition(file: Path, line: int) -> tuple[str, int] | None:
    """The name that is defined at this line, and a later line that defines it again."""
    names: list[str] = []
    for statement in _parsed(file).body:
        if again := [name for name in _bound_by(statement) if name in names]:
            return again[0], statement.lineno
        first = min(each.lineno for each in (statement, *getattr(statement, "decorator_list", ())))
        if first <= line <= (statement.end_lineno or first):
            names = list(_bound_by(statement))
    return None


def line_of(file: Path, name: str) -> int:
    """The last line at the top level that plainly gives this name a value, or else the first."""
    return max((each.lineno for each in _parsed(file).body if name in _bound_by(each)), default=1)


def _parsed(file: Path) -> ast.Module:
    """What is not Python defines nothing."""
    try:
        is_plain = file.is_file() and file.stat().st_size <= MAX_BYTES
        return ast.parse(file.read_bytes() if is_plain else "")
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError):
        return ast.parse("")


def _bound_by(statement: ast.stmt) -> Iterator[str]:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            yield name
        case ast.Assign(targets=targets):
            yield from (each.id for each in targets if isinstance(each, ast.Name))
        case ast.AnnAssign(target=ast.Name(id=name), value=ast.expr()):
            yield name
        case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
            yield from (each.asname or each.name for each in aliases)


def _spellings(tree: ast.Module, name: str) -> set[str]:
    """The ways in which the file's imports let it write this name of ours."""
    found = set()
    for statement in tree.body:
        match statement:
            case ast.ImportFrom(module=str(module), level=0) if _is_ours(module):
                for each in statement.names:
                    local = name if each.name == "*" else each.asname or each.name
                    found.add(local if each.name in (name, "*") else f"{local}.{name}")
            case ast.Import():
                for local in (x.asname or x.name for x in statement.names if _is_ours(x.name)):
                    found |= {f"{local}.{name}", f"{local}.verify.{name}"}
    return found


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "banditproof"


def _callee(call: ast.Call) -> str:
    """`f` of `f(...)`, and of `f(...)(...)`."""
    return _callee(call.func) if isinstance(call.func, ast.Call) else ast.unparse(call.func)
