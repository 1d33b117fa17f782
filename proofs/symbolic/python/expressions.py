"""Expressions, and calls of everything but a function with a body."""

import ast
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from inspect import signature
from types import FunctionType
from typing import Any

from banditproof.model.execution.user_code import is_standard
from banditproof.proofs.symbolic.logic.terms import Formula
from banditproof.proofs.symbolic.python import (
    annotations,
    containers,
    floats,
    library,
    messages,
    numbers,
    objects,
    ordering,
    queues,
    sources,
)
from banditproof.proofs.symbolic.python.classes import MISSING, is_generated, lift, member_of
from banditproof.proofs.symbolic.python.frames import Closure, Frame, with_names
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Lazy,
    MissingError,
    Object,
    Partial,
    Primitive,
    Queue,
    RaisesError,
    Record,
    RefusedError,
    Text,
    Value,
    refusal,
)

ORDERS = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}

_UNCONVERTED = -1
"""The conversion of an f-string's field that has no `!r`, `!s` or `!a`."""

LEFT_BEHIND = object()
"""What a variable holds if a loop assigns to it, and does not carry it between rounds."""


class Evaluator(ABC):
    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def run(
        self, function: Closure | FunctionType, arguments: tuple[Value, ...], named: Any
    ) -> Value:
        """Call a function that has a body."""

    @abstractmethod
    def assign(self, target: ast.expr, value: Value, frame: Frame) -> None: ...

    def attribute(self, value: Value, name: str) -> Value:
        return objects.attribute(self, value, name)

    def sliced(self, container: Value, start: Value, stop: Value) -> Value:
        return containers.sliced(container, start, stop)

    def subscript(self, container: Value, index: Value, frame: Frame) -> Value:
        try:
            return containers.element(self.path, container, index)
        except MissingError as error:
            error.frame = frame
            raise

    def binary(self, op: type, left: Value, right: Value) -> Value:
        if op is ast.Mod and messages.is_text(left):
            return messages.interpolated(self.path, left, right)
        if op is ast.Add and messages.is_text(left) and messages.is_text(right):
            return Text()
        if floats.is_made_by(op, left, right):
            return floats.made(self.path, op, left, right)
        return containers.binary(self.path, op, left, right)

    def test(self, node: ast.expr, frame: Frame) -> bool:
        return self.path.decide(containers.is_true(self.value(node, frame)))

    def value(self, node: ast.expr, frame: Frame) -> Value:
        path = self.path
        match node:
            case ast.Constant(constant):
                return lift(constant)
            case ast.Name(name):
                return self._look_up(name, frame)
            case ast.Attribute(owner, name):
                return self.attribute(self.value(owner, frame), name)
            case ast.Tuple(elements):
                return self._display(elements, frame)
            case ast.List(elements):
                return Cell(list, self._display(elements, frame))
            case ast.Set(keys) | ast.Dict(keys) if None not in keys:
                return self._table(node, frame)
            case ast.Subscript(owner, ast.Slice(start, stop, None)):
                container = self.value(owner, frame)
                return self.sliced(container, *(b and self.value(b, frame) for b in (start, stop)))
            case ast.Subscript(owner, index):
                return self.subscript(self.value(owner, frame), self.value(index, frame), frame)
            case ast.UnaryOp(ast.Not(), operand):
                return numbers.flag(~containers.is_true(self.value(operand, frame)))
            case ast.UnaryOp(ast.USub(), operand):
                return numbers.arithmetic(path, ast.Sub, 0, self.value(operand, frame))
            case ast.BinOp(left, op, right):
                return self.binary(type(op), self.value(left, frame), self.value(right, frame))
            case ast.JoinedStr(parts):
                texts = [self.value(part, frame) for part in parts]
                return "".join(texts) if all(type(each) is str for each in texts) else Text()
            case ast.FormattedValue(given, conversion, after_the_colon):
                found = self.value(given, frame)
                specification = self.value(after_the_colon, frame) if after_the_colon else ""
                field = found if conversion == _UNCONVERTED else messages.shown(path, found)
                return messages.formatted(path, field, specification)
            case ast.BoolOp(op, [*earlier, last]):
                for operand in earlier:
                    found = self.value(operand, frame)
                    if path.decide(containers.is_true(found)) is isinstance(op, ast.Or):
                        return found
                return self.value(last, frame)
            case ast.Compare():
                return self._compare(node, frame)
            case ast.IfExp(condition, then, otherwise):
                return self.value(then if self.test(condition, frame) else otherwise, frame)
            case ast.NamedExpr(target, given) if target.id in frame.own:
                self.assign(target, found := self.value(given, frame), frame)
                return found
            case ast.Lambda():
                return self.closure(node, frame)
            case ast.GeneratorExp(element, loops):
                return self._generator(element, loops, frame)
            case ast.ListComp(element, loops) | ast.SetComp(element, loops):
                cls = list if isinstance(node, ast.ListComp) else set
                return self.call(cls, self._generator(element, loops, frame))
            case ast.DictComp(key, given, loops):
                return self.call(dict, self._generator(ast.Tuple([key, given]), loops, frame))
            case ast.Call():
                return self._call(node, frame)
        raise RefusedError(f"`{ast.unparse(node)}` is a kind of expression that is not understood")

    def _look_up(self, name: str, frame: Frame) -> Value:
        if name.startswith("__"):
            raise RefusedError(f"the name {name} is not understood", "begin it with one _ at most")
        scope: Frame | None = frame
        while scope is not None and name not in scope.own:
            scope = scope.parent
        found = outer(frame.function, name) if scope is None else scope.variables.get(name, MISSING)
        if found is MISSING:
            raise RaisesError(f"it reads {name}, which has no value")
        if found is LEFT_BEHIND:
            raise RefusedError(
                f"it reads {name}, which may have no value, or a dict from another round of a loop",
                "carry only numbers and tuples from one round to the next",
            )
        return found

    def _display(self, elements: Sequence[ast.expr], frame: Frame) -> containers.Items:
        items: containers.Items = ()
        for element in elements:
            if isinstance(element, ast.Starred):
                more = containers.collected(self.path, self.value(element.value, frame))
            else:
                more = (self.value(element, frame),)
            items = containers.joined(items, more)
        return items

    def _table(self, node: Any, frame: Frame) -> Dictionary:
        is_dict = isinstance(node, ast.Dict)
        table = Dictionary(dict if is_dict else set, [], [])
        for place, key in enumerate(node.keys if is_dict else node.elts):
            pair = (
                self.value(key, frame),
                self.value(node.values[place], frame) if is_dict else None,
            )
            containers.store(self.path, table, *pair)
        return table

    def _compare(self, node: ast.Compare, frame: Frame) -> Value:
        left = self.value(node.left, frame)
        for op, operand in zip(node.ops, node.comparators, strict=True):
            holds = self._relation(op, left, left := self.value(operand, frame))
            if operand is not node.comparators[-1] and not self.path.decide(holds):
                return False
        return numbers.flag(holds)

    def _relation(self, op: ast.cmpop, left: Value, right: Value) -> Formula:
        match op:
            case ast.Eq() | ast.NotEq():
                holds = containers.equal(self.path, left, right)
            case ast.Is() | ast.IsNot():
                holds = containers.identical(left, right)
            case ast.In() | ast.NotIn():
                holds = containers.contains(self.path, right, left)
            case _ if isinstance(left, tuple | Record):
                is_upward, is_strict = (
                    isinstance(op, ast.Lt | ast.GtE),
                    isinstance(op, ast.Lt | ast.Gt),
                )
                less = ordering.is_less(left, right) if is_upward else ordering.is_less(right, left)
                holds = less if is_strict else ~less
            case _:
                if left is None or right is None:
                    raise RaisesError("it raises TypeError, by ordering None")
                holds = numbers.compare(ORDERS[type(op)], *floats.for_ordering(left, right))
        return ~holds if isinstance(op, ast.NotEq | ast.IsNot | ast.NotIn) else holds

    def closure(self, node: sources.Definition, frame: Frame) -> Closure:
        given = node.args
        defaults = with_names(given, [self.value(each, frame) for each in given.defaults])
        for parameter, default in zip(given.kwonlyargs, given.kw_defaults, strict=True):
            defaults |= {} if default is None else {parameter.arg: self.value(default, frame)}
        if getattr(node, "type_params", None):
            raise RefusedError("it defines a function with type parameters")
        if isinstance(node, ast.FunctionDef):
            annotations.require_inert(annotations.of_function(node), frame)
        return Closure(node, frame, defaults)

    def _generator(
        self, element: ast.expr, loops: Sequence[ast.comprehension], frame: Frame
    ) -> Lazy:
        if any(loop.is_async for loop in loops):
            raise RefusedError("`async for` is not understood")
        items = containers.each(self.path, self.value(loops[0].iter, frame))
        own = frozenset[str]().union(*(sources.assigned_in(loop.target) for loop in loops))
        scope = Frame(frame.function, frame, own)

        def results(given: Iterator[Value], depth: int = 0) -> Iterator[Value]:
            for item in given:
                self.assign(loops[depth].target, item, scope)
                if not all(self.test(condition, scope) for condition in loops[depth].ifs):
                    continue
                if depth + 1 == len(loops):
                    yield self.value(element, scope)
                else:
                    inner = self.value(loops[depth + 1].iter, scope)
                    yield from results(containers.one_by_one(self.path, inner), depth + 1)

        if not isinstance(items, Queue):
            return Lazy(results(items))
        if loops[1:]:
            raise refusal("a second `for` after one over", items)
        if loops[0].ifs:
            raise RefusedError("it filters a tuple of unknown length", "slice it, or keep a count")
        return Lazy(
            partial(queues.mapped, self.path, items, lambda item: next(results(iter([item]))))
        )

    def _call(self, node: ast.Call, frame: Frame) -> Value:
        function = self.value(node.func, frame)
        match node.args:
            case [ast.Starred(only)] if node.keywords:  # Python goes through it after the keywords
                if isinstance(given := self.value(only, frame), Lazy):
                    raise RefusedError("it passes `*` of an iterator beside keywords")
                arguments = containers.listed(self.path, given)
                with self.path.frozen():
                    named = self._named(node.keywords, frame)
            case _:
                arguments = containers.listed(self.path, self._display(node.args, frame))
                named = self._named(node.keywords, frame)
        if function is super and not arguments and frame.first is not None:
            instance = frame.variables[frame.first]
            if isinstance(instance, Object | Record):
                return objects.Super(outer(frame.function, "__class__"), instance)
        return self.call(function, *arguments, **named)

    def _named(self, keywords: Sequence[ast.keyword], frame: Frame) -> dict[str, Value]:
        named: dict[str, Value] = {}
        for keyword in keywords:
            value = self.value(keyword.value, frame)
            more: Mapping[str, Value] = {keyword.arg: value} if keyword.arg else _keywords(value)
            if more.keys() & named.keys():
                raise RaisesError("it passes one keyword twice")
            named |= more
        return named

    def call(self, function: Value, /, *arguments: Value, **keywords: Value) -> Value:
        if isinstance(function, Partial):
            named = function.keywords | keywords
            return self.call(function.function, *function.arguments, *arguments, **named)
        model = function.run if isinstance(function, Primitive) else library.model_of(function)
        if model is not None:
            return _modelled(model, (self, *arguments), keywords)
        if isinstance(function, Closure) or (
            isinstance(function, FunctionType)
            and not (is_standard(function.__code__.co_filename) or is_generated(function))
        ):
            return self.run(function, arguments, keywords)
        if isinstance(function, type):
            return objects.instantiate(self, function, arguments, keywords)
        if isinstance(function, Object):
            method = member_of(function.cls.__mro__, "__call__")
            if isinstance(method, FunctionType):
                return self.call(method, function, *arguments, **keywords)
        raise refusal("calling", function)


def outer(function: FunctionType, name: str) -> Value:
    """What a name that is not local means in a live function."""
    code = function.__code__
    if name in sources.changed_names(code.co_filename):
        raise objects.changed_global(name)
    if name not in code.co_freevars:
        # mypy sees this attribute only when its cache is cold.
        built_in = function.__builtins__.get(name, MISSING)  # type: ignore[attr-defined,unused-ignore]
        return lift(function.__globals__.get(name, built_in))
    try:
        return lift((function.__closure__ or ())[code.co_freevars.index(name)].cell_contents)
    except ValueError:
        return MISSING


def _keywords(value: Value) -> Mapping[str, Value]:
    if not (
        isinstance(value, Dictionary) and value.cls is dict and {*map(type, value.keys)} <= {str}
    ):
        raise refusal("`**` on", value)
    return dict(zip(value.keys, value.values, strict=True))


def _modelled(model: Callable[..., Value], arguments: tuple[Value, ...], named: Any) -> Value:
    try:
        signature(model).bind(*arguments, **named)
    except TypeError:
        raise RefusedError(
            "a call has arguments that are not understood",
            "pass them by position, and see docs/python.md",
        ) from None
    return model(*arguments, **named)
