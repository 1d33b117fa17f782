"""Show that premises can be met, so that a theorem is not true for want of any case.

An uninterpreted function can meet premises that its definition cannot. So every count, list and
forest is given a small concrete shape, after which each definition unfolds completely and a
solver's model is a real example.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any

import z3

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.functions import Function, Meaning, Recursion, Unfolder, substitute
from banditproof.proofs.kernel.kinds import COUNT, Kind, Shape, build, flatten, unknown
from banditproof.proofs.kernel.terms import Expr, KernelError, symbols

SAMPLE_SIZE = 2


def sample(name: str, kind: Kind) -> Scalar:
    """A value whose numbers are unknown and whose shapes have two items, or two levels of two."""

    def leaf(path: str, sort: Any) -> Expr:
        value = _sample_shape(path, sort) if isinstance(sort, Shape) else unknown(path, sort)
        return flatten(value, sort)[0]

    return build(name, kind, leaf)


def _sample_shape(name: str, shape: Shape) -> Scalar:
    if shape is COUNT:
        return SAMPLE_SIZE
    numbers = count()
    item = next(kind for kind in shape.fields.values() if kind is not shape)

    def level(depth: int) -> Scalar:
        value = shape.empty
        for _ in range(SAMPLE_SIZE if depth else 0):
            children = [level(depth - 1)] if "children" in shape.fields else []
            value = shape.extend(value, sample(f"{name}.{next(numbers)}", item), *children)
        return value

    return level(SAMPLE_SIZE)


def concrete(
    name: str,
    formulas: Sequence[tuple[Expr, list[Expr]]],
    recursions: Mapping[int, Recursion],
    examples: Mapping[Function, Callable[..., Scalar] | None],
) -> list[Expr]:
    """Each formula at the examples, for all values of the variables that are listed with it."""
    meanings: dict[int, Meaning] = {}
    for function, example in examples.items():
        if example is not None or not function.takes:
            meanings.update(_meanings(function, example))
    unfold = Unfolder(recursions, meanings)
    results = []
    for formula, universal in formulas:
        unfolded = unfold(formula)
        for call in symbols(unfolded):
            if call.decl().get_id() in recursions:
                raise KernelError(
                    f"{name}: to show that its premises can be met, give an example for what "
                    f"{call.decl().name()[1:]} recurses on: {call.arg(0)}"
                )
        results.append(z3.ForAll(universal, unfolded) if universal else unfolded)
    return results


def _meanings(function: Function, example: Callable[..., Scalar] | None) -> dict[int, Meaning]:
    kinds = function.takes
    formals = [unknown(f"{function.name}.{place}", kind) for place, kind in enumerate(kinds, 1)]
    flat = [expr for pair in zip(formals, kinds, strict=True) for expr in flatten(*pair)]
    value = sample(f"{function.name}.0", function.returns) if example is None else example(*formals)

    def meaning(body: Expr) -> Meaning:
        return lambda arguments: substitute(body, flat, arguments)

    bodies = zip(function.heads.values(), flatten(value, function.returns), strict=True)
    return {head.get_id(): meaning(body) for head, body in bodies}
