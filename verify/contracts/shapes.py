"""Shapes of policies. A policy has a shape if the steps at which it plays have it on every run."""

import ast
import linecache
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import RationalLike
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.transformations import shapes
from banditproof.verify.contracts.clauses import Clause, Parameters, call, truth

Played: TypeAlias = Steps | tuple[int | None, ...]
"""A run as a contract sees it: the steps at which it plays, or with `arms` the arm of each step."""


@dataclass(frozen=True)
class Shape:
    name: str
    test: Callable[..., bool]
    argument: Any
    forget: Callable[[Steps, int, int], Steps] = lambda steps, step, delay: steps
    """After a step: fewer plays, which have the shape with just the same later ones."""

    @property
    def identity(self) -> "Shape":
        """A chain wraps its last shape, to give it that link's setting. This unwraps it."""
        return self.argument.identity if isinstance(self.argument, Shape) else self

    def __call__(self, played: Played, setting: Setting, parameters: Parameters = ()) -> bool:
        return self.test(self.argument, played, setting, parameters)


def _in_blocks(_: None, steps: Steps, setting: Setting, parameters: Parameters) -> bool:
    return shapes.is_block_structured(steps, setting.delay)


def _delay_free(c: Clause[Any], steps: Steps, setting: Setting, parameters: Parameters) -> bool:
    return shapes.is_delay_free(steps, setting.delay, c(setting, parameters))


def _few_blocks(q: Clause[int], steps: Steps, setting: Setting, parameters: Parameters) -> bool:
    blocks = shapes.opening_blocks(steps, setting.delay)
    return blocks is not None and len(blocks) <= q(setting, parameters)


def _as_told(test: Any, steps: Steps, setting: Setting, parameters: Parameters) -> bool:
    return truth(call(test, steps, setting, parameters=parameters), "a shape's answer")


def _forget_blocks(steps: Steps, step: int, delay: int) -> Steps:
    is_over = step % (2 * delay + 1) == 0
    return () if is_over and shapes.is_block_structured(steps, delay) else steps


block_structured = Shape("block-structured", _in_blocks, None, _forget_blocks)
"""Definition 2: each block of 2δ+1 steps opens with at most δ+1 plays, and then waits."""


def delay_free(threshold: RationalLike | Callable[..., RationalLike]) -> Shape:
    """Definition 3: in blocks, and at every step from the first block of `threshold`·δ plays."""
    return Shape("delay-free", _delay_free, Clause("the threshold", threshold, exact.non_negative))


def well_structured(blocks: int | Callable[..., int]) -> Shape:
    """Definition 4: at most this many blocks, and then a play at every step until it stops."""
    return Shape("well-structured", _few_blocks, Clause("the blocks", blocks, exact.whole))


KINDS: dict[object, Literal["block-structured", "delay-free", "well-structured"]] = {
    _in_blocks: "block-structured",
    _delay_free: "delay-free",
    _few_blocks: "well-structured",
}
"""A built-in shape is known by its test, since its name is only for showing."""


def is_built_in(shape: Shape) -> bool:
    return shape.test in KINDS


def read_shape(given: object, keyword: str, *, is_global: bool) -> Shape | None:
    if is_global and isinstance(given, Shape):
        raise InputError(
            f"{keyword}: {given.name} is a shape of single-arm policies. With `arms`, give a "
            "function of the arm that is played at each step, and the setting"
        )
    if given is None or isinstance(given, Shape):
        return given
    if given is delay_free or given is well_structured or not callable(given):
        raise InputError(
            f'{keyword} must be block_structured, delay_free("1/17"), well_structured(3) or the '
            "like, or a function of the play steps and the setting"
        )
    return Shape(_name_of(given, "of the shape ") or "the given shape", _as_told, given)


@dataclass(frozen=True)
class Comparison:
    """A claim about the original's run and the result's, on the same tapes."""

    name: str
    test: Callable[..., bool]

    def __call__(
        self, original: Played, result: Played, setting: Setting, parameters: Parameters
    ) -> bool:
        answer = call(self.test, original, result, setting, parameters=parameters)
        return truth(answer, "the answer of `compare`")


def read_comparison(given: object) -> Comparison | None:
    if given is None:
        return None
    if isinstance(given, Shape) or not callable(given):
        raise InputError("compare must be a function of the two runs and the setting")
    return Comparison(_name_of(given, "") or "the given comparison", given)


def _name_of(function: Any, opening: str) -> str | None:
    """A lambda has no name, so it goes by its source and its line."""
    name, code = getattr(function, "__name__", None), getattr(function, "__code__", None)
    if name != "<lambda>" or code is None:
        return name
    found = lambda_of(function)
    return f"{opening}{found[1] if found else 'the lambda'} (line {code.co_firstlineno})"


def lambda_of(function: object) -> tuple[ast.Lambda, str] | None:
    """The syntax of a lambda, and its text on one line, if its source can be found."""
    code = getattr(function, "__code__", None)
    if code is None or code.co_name != "<lambda>":
        return None
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename))
    ends = {(line, column) for _, line, _, column in code.co_positions()}

    def shared(node: ast.Lambda) -> int:
        parts = (each for each in ast.walk(node.body) if isinstance(each, ast.expr))
        return len(ends & {(part.end_lineno, part.end_col_offset) for part in parts})

    with suppress(SyntaxError, ValueError):
        nodes = (each for each in ast.walk(ast.parse(source)) if isinstance(each, ast.Lambda))
        on_its_line = [each for each in nodes if each.lineno == code.co_firstlineno]
        if shared(node := max(reversed(on_its_line), key=shared)):  # in a tie, the innermost
            return node, " ".join((ast.get_source_segment(source, node) or "").split())
    return None
