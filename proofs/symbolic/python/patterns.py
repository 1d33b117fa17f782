"""Unpacking, and the patterns of `match`."""

import ast
from collections.abc import Sequence
from contextlib import suppress

from banditproof.proofs.symbolic.logic.terms import term
from banditproof.proofs.symbolic.python import containers
from banditproof.proofs.symbolic.python.expressions import Evaluator
from banditproof.proofs.symbolic.python.frames import Frame
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Flag,
    RaisesError,
    Record,
    RefusedError,
    Value,
    refusal,
)

_IS_A_SEQUENCE = 1 << 5
"""The flag of a class that a sequence pattern matches. Registering as a `Mapping` clears it."""


def unpacked(path: Path, items: containers.Items, targets: Sequence[ast.AST]) -> list[Value] | None:
    """A value for each target, with a list for one that has a star. `None` if they do not fit."""
    stars = [k for k, each in enumerate(targets) if isinstance(each, ast.Starred | ast.MatchStar)]
    size, length = len(targets) - len(stars), containers.length(items)
    if not path.decide(length >= size if stars else length.equals(size)):
        return None
    before = stars[0] if stars else size
    rest = [Cell(list, containers.part(items, term(before), length - size + before)) for _ in stars]
    first, last = range(before), range(before - size, 0)
    return [
        *[containers.element(path, items, place) for place in first],
        *rest,
        *[containers.element(path, items, place) for place in last],
    ]


def matches(evaluator: Evaluator, pattern: ast.pattern, value: Value, frame: Frame) -> bool:
    """Names are bound only once the whole pattern has matched.

    A property that it reads may change nothing, so the order in which it reads does not matter.
    """
    captured: dict[str, Value] = {}
    with evaluator.path.frozen():
        is_match = _matches(evaluator, pattern, value, frame, captured)
    for name, each in captured.items() if is_match else ():
        evaluator.assign(ast.Name(name), each, frame)
    return is_match


def _matches(
    evaluator: Evaluator, pattern: ast.pattern, value: Value, frame: Frame, found: dict[str, Value]
) -> bool:
    def all_match(patterns: Sequence[ast.pattern], parts: Sequence[Value]) -> bool:
        pairs = zip(patterns, parts, strict=True)
        return all(_matches(evaluator, *pair, frame, found) for pair in pairs)

    path = evaluator.path
    match pattern:
        case ast.MatchValue(expected):
            return path.decide(containers.equal(path, value, evaluator.value(expected, frame)))
        case ast.MatchSingleton(constant):
            return path.decide(containers.identical(value, constant))
        case ast.MatchAs(name=name) | ast.MatchStar(name=name):
            found |= {name: value} if name else {}
            inner = getattr(pattern, "pattern", None)
            return inner is None or all_match([inner], [value])
        case ast.MatchOr(alternatives):
            return any(all_match([each], [value]) for each in alternatives)
        case ast.MatchSequence(patterns):
            is_odd = isinstance(value, Record) and not value.cls.__flags__ & _IS_A_SEQUENCE
            if (items := containers.items_of(value)) is not None and not is_odd:
                parts = unpacked(path, items, patterns)
                return parts is not None and all_match(patterns, parts)
            if evaluator.call(isinstance, value, Sequence) and not isinstance(value, str):
                raise refusal("a sequence pattern on", value)
            return False
        case ast.MatchClass(named, patterns, keywords, others):
            cls = evaluator.value(named, frame)
            if not isinstance(cls, type):
                raise refusal("a class pattern of", cls)
            if not evaluator.call(isinstance, value, cls):
                return False
            if cls in (int, bool, tuple, str) and not keywords and len(patterns) <= 1:
                return all_match(patterns, [value] * len(patterns))
            listed = getattr(cls, "__match_args__", ())
            names = [*listed[: len(patterns)], *keywords] if type(listed) is tuple else []
            if len({*names}) == len(patterns) + len(others) and not isinstance(value, Flag):
                with suppress(RaisesError):  # a missing attribute is no error here
                    parts = [evaluator.attribute(value, name) for name in names]
                    return all_match([*patterns, *others], parts)
    raise RefusedError(f"the pattern `{ast.unparse(pattern)}` is not understood")
