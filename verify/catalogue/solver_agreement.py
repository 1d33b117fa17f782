"""The exact solvers agree with each other, and the floating-point ones come close to them.

These claims are about the code alone, and have no place in the paper.
"""

from math import isclose

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.exact import ONE, Rational, from_float, show, to_float
from banditproof.model.lp import (
    CertificateError,
    Column,
    LinearProgram,
    Optimal,
    Row,
    solve_exactly,
    solve_reference,
)
from banditproof.model.lp.highs import solve_highs
from banditproof.model.planners.flat.lp1 import Lp1, build_lp1
from banditproof.model.planners.flat.numeric import solve_lp1_float
from banditproof.model.planners.flat.pricing import solve_lp1
from banditproof.model.planners.optimum.methods import optimum, optimum_float
from banditproof.verify import quantities
from banditproof.verify.catalogue.cases import kinds_of_instance, on_instances
from banditproof.verify.claims.claim import Claim, Property, ViolationError, premise, require
from banditproof.verify.strategies import linear_programs
from banditproof.verify.strategies.arms import instances, markets

TOLERANCE = 1e-7
"""The relative error that the numeric pipeline is allowed on these small instances."""


def _require_close(what: str, estimate: float, value: Rational) -> None:
    close = isclose(estimate, to_float(value), rel_tol=TOLERANCE, abs_tol=1e-12)
    require(close, f"{what} is {show(value)}, but {estimate!r} in floating point")


def _is_well_scaled(program: LinearProgram, most: int) -> bool:
    """Whether each number is 0, or of a size between 1/most and most."""
    numbers = [a for row in program.rows for _, a in row.terms]
    numbers += [column.cost for column in program.columns]
    ranges: list[Row | Column] = [*program.rows, *program.columns]
    numbers += [end for item in ranges for end in (item.lower, item.upper) if end is not None]
    return all(ONE / most <= abs(number) <= most for number in numbers if number != 0)


def _require_well_scaled(lp1: Lp1) -> None:
    premise(_is_well_scaled(lp1.program, 10**6), "LP1's numbers are between 10⁻⁶ and 10⁶")


def _pipelines_agree(instance: Instance) -> dict[str, bool]:
    lp1 = build_lp1(instance)
    _require_well_scaled(lp1)
    reference, priced = solve_reference(lp1.program), solve_lp1(lp1).objective
    require(
        isinstance(reference, Optimal) and reference.objective == priced,
        f"the reference simplex does not find {show(priced)}",
    )
    _require_close("LP1", solve_lp1_float(lp1), priced)
    _require_close("the optimum", optimum_float(instance), optimum(instance))
    return kinds_of_instance(instance)


def _is_certified(program: LinearProgram) -> dict[str, bool]:
    try:
        certificate, fast = solve_reference(program), solve_exactly(program)
    except CertificateError as error:
        raise ViolationError(f"the checker rejects the certificate: {error}") from None
    values = [(each.status, getattr(each, "objective", None)) for each in (certificate, fast)]
    require(values[0] == values[1], "the reference simplex and the fast solver differ")
    if isinstance(certificate, Optimal) and _is_well_scaled(program, 100):
        numeric = solve_highs(program, {"presolve": "off"})
        if numeric.status == "optimal":
            _require_close("the objective", numeric.objective, certificate.objective)
    return {kind: certificate.status == kind for kind in ("optimal", "infeasible", "unbounded")}


def _require_twins_agree(instance: Instance | Market) -> None:
    for name in quantities.applicable(instance):
        exact = model.rational(quantities.compute(name, instance, in_float=False, limit=None))
        twin = quantities.compute(name, instance, in_float=True, limit=None)
        assert isinstance(twin, float)
        close = isclose(twin, to_float(exact), rel_tol=TOLERANCE)
        require(close, f"{name} is {show(exact)}, but {twin!r} in floating point")
        if plan := quantities.by_lattices(name, instance, None):
            lower, upper = map(from_float, plan.value)
            close = isclose(plan.estimate, to_float(exact), rel_tol=TOLERANCE)
            require(close and lower <= exact <= upper, f"{name} is {show(exact)}, not {plan.value}")


def _twins_agree(instance: Instance) -> dict[str, bool]:
    _require_well_scaled(model.build_lp1(instance))
    _require_twins_agree(instance)
    return kinds_of_instance(instance)


def _market_twins_agree(market: Market) -> dict[str, bool]:
    for each in market.types:
        _require_well_scaled(model.build_lp1(market.alone(each)))
    _require_twins_agree(market)
    return {"a market": True}


CLAIMS = (
    Claim(
        "lp.certificates",
        "Both exact solvers end with the same answer, in a certificate that is accepted. Where a "
        "program's numbers are between 1/100 and 100, any optimum that HiGHS finds is within a "
        "relative 10⁻⁷ of it.",
        properties=[
            Property(
                "any program",
                st.fixed_dictionaries({"program": linear_programs()}),
                _is_certified,
                examples=150,
            )
        ],
    ),
    Claim(
        "lp.numeric",
        "Where LP1's numbers are between 10⁻⁶ and 10⁶, pricing equals the reference simplex, and "
        "HiGHS is within a relative 10⁻⁷ of both. So is the floating-point optimum of the "
        "exact one.",
        properties=[
            Property(
                "every solver",
                st.fixed_dictionaries({"instance": instances(max_arms=2)}),
                _pipelines_agree,
            )
        ],
    ),
    Claim(
        "lp.twins",
        "Where LP1's numbers are between 10⁻⁶ and 10⁶, each value of `solve --float` is within a "
        "relative 10⁻⁷ of the exact one.",
        properties=[
            on_instances("every value", instances(), _twins_agree),
            Property(
                "of a market", st.fixed_dictionaries({"market": markets()}), _market_twins_agree, 20
            ),
        ],
    ),
)
