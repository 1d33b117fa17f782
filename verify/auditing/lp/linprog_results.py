"""The result object of `scipy.optimize.linprog`, as an answer to judge."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational
from banditproof.model.lp.answer import (
    GAVE_UP,
    NOT_FINITE,
    OPTIMAL,
    Answer,
    Says,
    Statement,
    status_of,
)
from banditproof.model.lp.program import LinearProgram
from banditproof.verify.auditing.lp.packages import scipy_status


def answer_of(result: Mapping[str, Any], program: LinearProgram) -> Answer:
    """The answer that a result of the installed scipy states. One that states none is refused."""
    is_equation = [row.lower is not None for row in program.rows]
    has_other_rows = any(r.upper is None or r.lower not in (None, r.upper) for r in program.rows)
    if program.maximize or program.constant or has_other_rows:
        raise InputError("linprog only minimises, with rows ≤ or =: use from_linprog's program")
    version = f"scipy {scipy.__version__}"
    if (status := _claim(result)) != OPTIMAL:
        return Answer(status, version=version)
    width, equations = len(program.columns), sum(is_equation)
    lengths = {"ineqlin": len(is_equation) - equations, "eqlin": equations}
    given = {"fun": _floats(result.get("fun"), "fun", 1), "x": _floats(result.get("x"), "x", width)}
    for key, length in (lengths | {"lower": width, "upper": width}).items():
        marginals = (result.get(key) or {}).get("marginals")
        given[key] = _floats(marginals, f"{key}.marginals", length)
    if not all(np.isfinite(part).all() for part in given.values() if part is not None):
        return Answer(NOT_FINITE.status, detail=NOT_FINITE.detail, version=version)
    parts = {k: tuple(map(exact.from_float, v)) for k, v in given.items() if v is not None}
    if "fun" not in parts and "x" not in parts:
        raise InputError("the result says optimal, but has neither fun nor x")
    duals: tuple[Rational, ...] | None = None
    if all(key in parts or not length for key, length in lengths.items()) and len(parts) > 2:
        prices = [iter(parts.get(key, ())) for key in lengths]
        duals = tuple(next(prices[kind]) for kind in is_equation)
    statements = list(_residuals(result, is_equation, width))
    if "lower" in parts and "upper" in parts:
        for j, prices_of_bounds in enumerate(zip(parts["lower"], parts["upper"], strict=True)):
            statements.append(Statement(Says.REDUCED_COST, j, sum(prices_of_bounds, exact.ZERO)))
            if all(prices_of_bounds):  # they might cancel
                statements += (Statement(Says.PRICE, j, price) for price in prices_of_bounds)
    objective, point = parts.get("fun", (None,))[0], parts.get("x")
    return Answer(OPTIMAL, objective, point, duals, statements=tuple(statements), version=version)


def _residuals(
    result: Mapping[str, Any], is_equation: list[bool], width: int
) -> Iterator[Statement]:
    """The slacks that a result states: each row's twice, and each finite bound's once."""
    rows = [[width + i for i, it in enumerate(is_equation) if it == kind] for kind in (False, True)]
    places = {"slack": rows[0], "ineqlin": rows[0], "con": rows[1], "eqlin": rows[1]}
    for key, own in (places | {"lower": [*range(width)], "upper": [*range(width)]}).items():
        is_plain = key in ("slack", "con")
        given = result.get(key) if is_plain else (result.get(key) or {}).get("residual")
        says = Says.ABOVE_LOWER if key == "lower" else Says.BELOW_UPPER
        for place, value in zip(own, _floats(given, key, len(own)) or (), strict=False):
            if np.isfinite(value):
                yield Statement(says, place, exact.from_float(value))


def _claim(result: Mapping[str, Any]) -> str:
    if not isinstance(result.get("status"), int | np.integer):
        raise InputError("the solution is no result of linprog: it has no number for its status")
    # HiGHS counts no crossover in a search for integers, and `milp` counts no iterations at all.
    is_from_milp = "mip_node_count" in result and "nit" not in result
    words = scipy_status(int(result["status"]), str(result.get("message", "")))
    if status_of(words) == GAVE_UP:
        raise InputError(f"the result is no answer: {words}")
    if is_from_milp or result.get("crossover_nit") == -1 or result.get("mip_dual_bound"):
        raise InputError("the result is from milp, or of a call with integrality: it is no answer")
    return status_of(words)


def _floats(given: Any, name: str, length: int) -> list[float] | None:
    if given is None:
        return None
    try:
        values: list[float] = np.asarray(given, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        raise InputError(f"the result's {name} must hold only numbers") from None
    if len(values) != length:
        raise InputError(
            f"the result's {name} has {len(values)} entries, where the program needs {length}: "
            "is it the result of another program?"
        )
    return values
