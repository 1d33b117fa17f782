"""Scopes, and how arguments meet parameters."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from inspect import Parameter, Signature
from types import FunctionType
from typing import Any

from banditproof.proofs.symbolic.python.sources import Definition
from banditproof.proofs.symbolic.python.values import Dictionary, RaisesError, Value


@dataclass(eq=False)
class Frame:
    function: FunctionType
    """The live function whose text this is in. Its closure and globals are the outer scopes."""
    parent: "Frame | None"
    own: frozenset[str]
    """The names that are local, whether or not they have a value yet."""
    variables: dict[str, Value] = field(default_factory=dict)
    first: str | None = None
    """The first parameter of a live function, which `super()` needs."""


@dataclass(frozen=True, eq=False)
class Closure:
    """A function that interpreted code has defined."""

    node: Definition
    frame: Frame
    defaults: Mapping[str, Value]


@cache
def signature(arguments: ast.arguments) -> Signature:
    groups: list[tuple[Any, Any]] = [
        (arguments.posonlyargs, Parameter.POSITIONAL_ONLY),
        (arguments.args, Parameter.POSITIONAL_OR_KEYWORD),
        ([arguments.vararg], Parameter.VAR_POSITIONAL),
        (arguments.kwonlyargs, Parameter.KEYWORD_ONLY),
        ([arguments.kwarg], Parameter.VAR_KEYWORD),
    ]
    return Signature([Parameter(a.arg, kind) for group, kind in groups for a in group if a])


def with_names(arguments: ast.arguments, defaults: Any) -> dict[str, Any]:
    """The defaults of the last positional parameters, by name."""
    names = [each.arg for each in (*arguments.posonlyargs, *arguments.args)]
    return dict(zip(names[::-1], defaults[::-1], strict=False))


def bind(
    parameters: Signature,
    arguments: tuple[Value, ...],
    keywords: Mapping[str, Value],
    defaults: Mapping[str, Value],
) -> dict[str, Value]:
    try:
        given = {**defaults, **parameters.bind_partial(*arguments, **keywords).arguments}
    except TypeError as error:
        raise RaisesError(f"it raises TypeError: {error}") from None
    for name, parameter in parameters.parameters.items():
        if parameter.kind is Parameter.VAR_POSITIONAL:
            given.setdefault(name, ())
        elif parameter.kind is Parameter.VAR_KEYWORD:
            others = given.get(name, {})
            given[name] = Dictionary(dict, list(others), list(others.values()))
        elif name not in given:
            raise RaisesError(f"it raises TypeError: the argument {name} is missing")
    return given
