"""Statements, and calls of functions that have a body."""

import ast
import sys
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from types import FunctionType
from typing import Any, NamedTuple, NoReturn, TypeAlias

from banditproof.model.execution.user_code import is_ours
from banditproof.proofs.symbolic.python import (
    annotations,
    containers,
    lookups,
    methods,
    numbers,
    objects,
    queues,
    sources,
)
from banditproof.proofs.symbolic.python.classes import lift
from banditproof.proofs.symbolic.python.expressions import LEFT_BEHIND, ORDERS, Evaluator
from banditproof.proofs.symbolic.python.frames import Closure, Frame, bind, signature, with_names
from banditproof.proofs.symbolic.python.paths import Line, Path
from banditproof.proofs.symbolic.python.patterns import matches, unpacked
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    MissingError,
    Opaque,
    Partial,
    Primitive,
    Queue,
    RaisesError,
    RefusedError,
    Value,
    refusal,
)

DEEPEST = 30
"""The most calls in one another."""

ROUNDS = "rounds"
"""What a `for` over an unknown number of items counts them in."""

Variables: TypeAlias = dict[str, Value]
Again: TypeAlias = Callable[[Variables], NoReturn]


class _Exit(NamedTuple):
    """A `return`, `break` or `continue` on its way out."""

    kind: type
    value: Value = None


def _has_a_metaclass(value: Value) -> bool:
    return isinstance(value, type) and type(value) is not type


def _is_plain_in_a_class(node: ast.stmt) -> bool:
    """Whether running it opens no scope, which would have to skip the names of the class."""
    is_a_method = isinstance(node, ast.FunctionDef) and not node.decorator_list
    run = ast.walk(node.args if isinstance(node, ast.FunctionDef) else node)
    is_known = is_a_method or isinstance(node, ast.Assign | ast.AnnAssign | ast.Expr | ast.Pass)
    return is_known and not any(isinstance(each, ast.Lambda | ast.comprehension) for each in run)


class Interpreter(Evaluator):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._depth = 0

    @abstractmethod
    def cut(self, variables: Variables) -> tuple[Variables, Again]:
        """A loop of unknown length begins, and assigns to these variables.

        Returns what they hold at the start of any round, and what to call at the end of one.
        """

    def run(
        self, function: Closure | FunctionType, arguments: tuple[Value, ...], named: Any
    ) -> Value:
        if isinstance(function, Closure):
            node, parent, defaults = function.node, function.frame, function.defaults
            live, first = parent.function, None
        else:
            node, parent, live = sources.definition(function), None, function
            defaults = with_names(node.args, live.__defaults__ or ()) | (live.__kwdefaults__ or {})
            defaults = {name: lift(value) for name, value in defaults.items()}
            first = next((each.arg for each in (*node.args.posonlyargs, *node.args.args)), None)
        if self._depth >= DEEPEST or sources.is_unusual(node):
            raise RefusedError(
                "it calls a function with yield, global or nonlocal in it, or recurses too deeply",
                "use a loop, and keep all that changes in the state",
            )
        if mangled := sources.mangled_names(node):
            raise RefusedError(f"the name {mangled[0]} is not understood", "begin it with one _")
        variables = bind(signature(node.args), arguments, named, defaults)
        body = [ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body
        own = frozenset(variables).union(*map(sources.assigned_in, body))
        line, self._depth = self.path.line, self._depth + 1
        self._at(node, frame := Frame(live, parent, own, variables, first))
        ending = self._block(body, frame)
        self.path.line, self._depth = line or self.path.line, self._depth - 1
        return ending and ending.value

    def _at(self, node: ast.AST, frame: Frame) -> None:
        file = frame.function.__code__.co_filename
        has_users_line = self.path.line is not None and not is_ours(self.path.line.file)
        if hasattr(node, "lineno") and not (has_users_line and is_ours(file)):
            self.path.line = Line(file, node.lineno)

    def _block(self, statements: Sequence[ast.stmt], frame: Frame) -> _Exit | None:
        for statement in statements:
            self._at(statement, frame)
            if ending := self._statement(statement, frame):
                return ending
        return None

    def _statement(self, node: ast.stmt, frame: Frame) -> _Exit | None:
        match node:
            case ast.Pass() | ast.AnnAssign(ast.Name(), value=None):
                pass
            case ast.Expr(given):
                self.value(given, frame)
            case ast.Assign(value=given) | ast.AnnAssign(value=given) if given is not None:
                value = self.value(given, frame)
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    self.assign(target, value, frame)
            case ast.AugAssign(ast.Name() as target, op, given):
                old = self.value(target, frame)
                self.assign(target, self._updated(old, op, self.value(given, frame)), frame)
            case ast.AugAssign(ast.Attribute(owner, name), op, given):
                old = self.attribute(holder := self.value(owner, frame), name)
                new = self._updated(old, op, self.value(given, frame))
                objects.set_attribute(self, holder, name, new, raw=False)
            case ast.AugAssign(ast.Subscript(owner, key), op, given):
                container, index = self.value(owner, frame), self.value(key, frame)
                old = self.subscript(container, index, frame)
                new = self._updated(old, op, self.value(given, frame))
                containers.set_item(self.path, container, index, new)
            case ast.Return(given):
                return _Exit(ast.Return, given and self.value(given, frame))
            case ast.Break() | ast.Continue():
                return _Exit(type(node))
            case ast.If(condition, then, otherwise):
                return self._block(then if self.test(condition, frame) else otherwise, frame)
            case ast.While():
                return self._while(node, frame)
            case ast.For():
                return self._for(node, frame)
            case ast.Try():
                return self._try(node, frame)
            case ast.Match(subject, cases):
                value = self.value(subject, frame)
                for case in cases:
                    if matches(self, case.pattern, value, frame) and (
                        case.guard is None or self.test(case.guard, frame)
                    ):
                        return self._block(case.body, frame)
            case ast.Assert(condition):
                if not self.test(condition, frame):
                    raise RaisesError("an assertion fails")
            case ast.Raise(error):
                kind = getattr(error, "func", error)
                raise RaisesError(f"it raises {ast.unparse(kind) if kind else 'an exception'}")
            case ast.FunctionDef(name, decorator_list=listed):
                decorators, made = (
                    [self.value(each, frame) for each in listed],
                    self.closure(node, frame),
                )
                for decorator in reversed(decorators):
                    made = self.call(decorator, made)
                frame.variables[name] = made
            case ast.ClassDef(name, [], [], body, []):
                frame.variables[name] = self._class(name, body, frame)
            case ast.ImportFrom(str(module), names, 0) if module in sys.modules:
                for each in names:
                    found = self.attribute(sys.modules[module], each.name)
                    frame.variables[each.asname or each.name] = found
            case _:
                opening = ast.unparse(node).partition("\n")[0]
                raise RefusedError(f"`{opening}` is a kind of statement that is not understood")
        return None

    def _try(self, node: ast.Try, frame: Frame) -> _Exit | None:
        lookups.require_plain(node)
        try:
            ending = self._block(node.body, frame)
        except RaisesError as error:
            if not (isinstance(error, MissingError) and error.frame is frame):
                raise lookups.NOT_A_LOOKUP from None
            for handler in node.handlers:
                if handler.type and lookups.catches(self.value(handler.type, frame), error):
                    return self._block(handler.body, frame)
            raise
        return ending or self._block(node.orelse, frame)

    def _updated(self, old: Value, op: ast.operator, given: Value) -> Value:
        if isinstance(old, Dictionary) and old.cls is not frozenset:  # it would change in place
            raise refusal("this operator on", old)
        if not isinstance(old, Cell):
            return self.binary(type(op), old, given)
        if not isinstance(op, ast.Add):
            raise refusal("this operator on", old)
        methods.extend(self, old, given)
        return old

    def assign(self, target: ast.expr, value: Value, frame: Frame) -> None:
        self.path.bindings.append((target, value))
        match target:
            case ast.Name(name):
                frame.variables[name] = value
            case ast.Starred(inner):
                self.assign(inner, value, frame)
            case ast.Tuple(targets) | ast.List(targets):
                parts = unpacked(self.path, containers.collected(self.path, value), targets)
                if parts is None:
                    raise RaisesError("it unpacks the wrong number of values")
                for each, part in zip(targets, parts, strict=True):
                    self.assign(each, part, frame)
            case ast.Attribute(owner, name):
                objects.set_attribute(self, self.value(owner, frame), name, value, raw=False)
            case ast.Subscript(owner, key):
                container = self.value(owner, frame)
                containers.set_item(self.path, container, self.value(key, frame), value)

    def _class(self, name: str, body: Sequence[ast.stmt], frame: Frame) -> type:
        """A plain class in a function. Its methods do not see the names of its body."""
        scope = Frame(frame.function, frame, frozenset().union(*map(sources.assigned_in, body)))
        for node in body:
            if not _is_plain_in_a_class(node):
                raise RefusedError("a class in a function may hold only plain methods and values")
            if isinstance(node, ast.FunctionDef):
                scope.variables[node.name] = replace(self.closure(node, scope), frame=frame)
            else:
                self._block([node], scope)
                annotations.require_inert([getattr(node, "annotation", None)], scope)
        if any(each.startswith("__") and each != "__init__" for each in scope.variables):
            raise RefusedError("a class in a function may have no special member but __init__")
        for value in scope.variables.values():  # making the class would run its __set_name__
            if isinstance(value, Opaque | Partial | Primitive) or _has_a_metaclass(value):
                raise refusal("a class in a function that holds", value)
        return type(name, (), scope.variables)

    def _while(self, node: ast.While, frame: Frame) -> _Exit | None:
        """Round by round while it counts with known numbers, or has met no branch."""
        counts = isinstance(node.test, ast.Compare) and type(node.test.ops[0]) in ORDERS
        before = self.path.taken
        for _ in range(containers.LONGEST):
            if not ((counts or self.path.taken == before) and self._is_settled(node.test, frame)):
                break
            if not self.test(node.test, frame):
                return self._block(node.orelse, frame)
            if (ending := self._block(node.body, frame)) and ending.kind is not ast.Continue:
                return ending if ending.kind is ast.Return else None
        return self._any_round(node, frame, {}, lambda _: self.test(node.test, frame))

    def _is_settled(self, test: ast.expr, frame: Frame) -> bool:
        """Whether a loop's condition has one value on this path, which is not a constant's."""
        copy, state = replace(frame, variables=dict(frame.variables)), (self._depth, self.path.line)
        try:
            with suppress(RefusedError), self.path.frozen(may_fork=False):
                self.test(test, copy)
                return not isinstance(test, ast.Constant)
        finally:
            self._depth, self.path.line = state
        return False

    def _for(self, node: ast.For, frame: Frame) -> _Exit | None:
        items = containers.each(self.path, self.value(node.iter, frame))
        if not (isinstance(items, Queue) and items.sorts):
            for item in () if isinstance(items, Queue) else items:
                self.assign(node.target, item, frame)
                if (ending := self._block(node.body, frame)) and ending.kind is not ast.Continue:
                    return ending if ending.kind is ast.Return else None
            return self._block(node.orelse, frame)

        def begin(hidden: Variables) -> bool:
            done = numbers.integer(hidden[ROUNDS])
            if goes_on := self.path.decide(done < items.length):
                self.assign(node.target, queues.item(self.path, items, done), frame)
                hidden[ROUNDS] = numbers.of_term(done + 1)
            return goes_on

        return self._any_round(node, frame, {ROUNDS: 0}, begin)

    def _any_round(
        self,
        node: ast.While | ast.For,
        frame: Frame,
        hidden: Variables,
        begin: Callable[[Variables], bool],
    ) -> _Exit | None:
        names = sorted(sources.assigned_in(node))
        if not self.path.may_fork or hidden.keys() & names:
            raise RefusedError(f"this loop is inside a condition, or assigns to `{ROUNDS}`")

        def assigned() -> Variables:
            held = ((name, frame.variables.get(name, LEFT_BEHIND)) for name in names)
            return {
                n: v for n, v in held if not (v is LEFT_BEHIND or isinstance(v, Dictionary))
            } | hidden

        self._at(node, frame)
        values, again = self.cut(assigned())
        hidden = {name: values.pop(name) for name in hidden}
        frame.variables.update(dict.fromkeys(names, LEFT_BEHIND) | values)
        with self.path.frozen():
            if goes_on := begin(hidden):
                ending = self._block(node.body, frame)
                if not ending or ending.kind is ast.Continue:
                    self._at(node, frame)
                    again(assigned())
        if not goes_on:
            return self._block(node.orelse, frame)
        return ending if ending and ending.kind is ast.Return else None
