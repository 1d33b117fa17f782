"""Every small change to a source file: mutmut's operators, and a few that remove a check.

mutmut's own runner is not used, since it passes over properties and code at the top of a module.
"""

from collections import Counter
from itertools import accumulate, pairwise, takewhile
from operator import eq
from random import Random
from typing import NamedTuple

import libcst as cst
import libcst.matchers as m
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

_OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
_OPPOSITES |= {"sorted": "list", "reversed": "list"}


class Mutant(NamedTuple):
    line: int
    change: str
    """The function and its changed lines. This stays the same when other code moves."""
    source: str


def _removals(node):
    match node:
        case cst.Raise() | cst.Expr(value=cst.Call() | cst.Yield()) | cst.AugAssign():
            yield cst.Pass()
        case cst.If() | cst.CompIf():
            yield from (node.with_changes(test=cst.Name(word)) for word in ("True", "False"))
        case cst.BooleanOperation() | cst.BinaryOperation():
            for side in node.left, node.right:
                yield side.with_changes(
                    lpar=[*node.lpar, *side.lpar], rpar=[*side.rpar, *node.rpar]
                )
        case cst.UnaryOperation(operator=cst.Minus()):
            yield node.expression
        case cst.Call(func=cst.Name(name)) if name in _OPPOSITES:
            yield node.with_changes(func=cst.Name(_OPPOSITES[name]))


def _swaps(node):
    """A call with two neighbouring arguments the wrong way round."""
    symmetric = m.Call(m.Name("min") | m.Name("max"))
    args = node.args if isinstance(node, cst.Call) and not m.matches(node, symmetric) else ()
    for at, (first, second) in enumerate(pairwise(args)):
        if not any(
            a.keyword or a.star or isinstance(a.value, cst.BaseString) for a in (first, second)
        ):
            pair = first.with_changes(value=second.value), second.with_changes(value=first.value)
            yield node.with_changes(args=[*args[:at], *pair, *args[at + 2 :]])


_BLUNT = ("assignment", "argument.keyword", "argument.removal", "lambda", "string.wrap")
"""mutmut's operators that drop an argument, put `None` for a value, or garble a string."""


def _replacements(node, subtle):
    yield from _removals(node)
    yield from _swaps(node) if subtle else ()
    for kind, name, operator in mutation_operators:
        if isinstance(node, kind) and name not in (
            "string.lower",
            "string.upper",
            *_BLUNT * subtle,
        ):
            yield from operator(node)


_STRICT = m.Arg(keyword=m.Name("strict"))
_NOT_RUN = (
    m.Annotation()
    | m.AnnAssign(annotation=m.Annotation(m.Name("TypeAlias")))
    | m.Assign(value=m.Call(m.Name("TypeVar")))
    | m.Assign(targets=[m.AssignTarget(m.Name("__all__"))])
    | m.ImportFrom()
    | m.Assert()
    | _STRICT
)
_GUARD = m.Name(m.MatchRegex("_?require_.*"))
_NO_MATHEMATICS = (
    m.Raise()
    | m.If(body=m.IndentedBlock([m.ZeroOrMore(), m.SimpleStatementLine([m.Raise()])]))
    | m.Expr(m.Call(_GUARD | m.Attribute(attr=_GUARD)))
    | m.FunctionDef(_GUARD | m.Name("__repr__"))
    | m.Decorator()
)


def _places(node, scope, left_alone):
    """Each node that is open to change, with the name of the function that it is in.

    Left alone are types, the wording of an error, and `zip`'s assertion that lengths agree.
    """
    if m.matches(node, left_alone):
        return
    if isinstance(node, cst.FunctionDef | cst.ClassDef):
        scope = (*scope, node.name.value)
    yield node, ".".join(scope) or "module"
    if not isinstance(node, cst.Raise):
        for child in node.children:
            yield from _places(child, scope, left_alone)


def _only_relaxes_zip(old, new):
    if not (m.matches(old, m.Call(m.Name("zip"))) and isinstance(new, cst.Call)):
        return False
    return all(arg in new.args for arg in old.args if not m.matches(arg, _STRICT))


def mutants(source, *, subtle=False):
    """Subtle mutants are those that might give a wrong number, where the others mostly crash.

    They include swapped arguments, and leave alone the code that refuses bad or large input.
    """
    wrapper = MetadataWrapper(cst.parse_module(source))
    module, positions = wrapper.module, wrapper.resolve(WhitespaceInclusivePositionProvider)
    starts = [0, *accumulate(map(len, source.splitlines(keepends=True)))]
    seen, repeats = {source}, Counter()
    for node, scope in _places(module, (), _NOT_RUN | _NO_MATHEMATICS if subtle else _NOT_RUN):
        for replacement in _replacements(node, subtle):
            span = positions[node]
            start, end = (starts[at.line - 1] + at.column for at in (span.start, span.end))
            if source[start:end] == module.code_for_node(node):  # splicing is 20 times as fast
                changed = source[:start] + module.code_for_node(replacement) + source[end:]
            else:
                changed = module.deep_replace(node, replacement).code
            if changed in seen or _only_relaxes_zip(node, replacement) or not _compiles(changed):
                continue
            seen.add(changed)
            line, difference = _difference(source, changed)
            repeats[change := f"{scope}: {difference}"] += 1
            yield Mutant(line, change + f" (#{repeats[change]})" * (repeats[change] > 1), changed)


def sample(every, size, seed):
    """So many of all the files' mutants, by file, or all of them if `size` is None.

    A mutant's lot is drawn from its name, so an edit elsewhere leaves most of the sample as it is.
    """
    names = [(file, mutant.change) for file, own in every.items() for mutant in own]
    drawn = set(sorted(names, key=lambda name: Random(f"{seed} {name}").random())[:size])
    return {file: [m for m in own if (file, m.change) in drawn] for file, own in every.items()}


def _compiles(source):
    try:
        compile(source, "mutant", "exec")
    except SyntaxError:
        return False
    return True


def _difference(before, after):
    """The first line that differs, and all such lines as one."""
    old, new = before.splitlines(), after.splitlines()
    same = _shared(old, new)
    tail = _shared(old[same:][::-1], new[same:][::-1])
    was, now = (" ".join(" ".join(x[same : len(x) - tail]).split()) for x in (old, new))
    return same + 1, now if now not in ("", "pass") else f"without {was}"


def _shared(first, second):
    return sum(takewhile(bool, map(eq, first, second)))
