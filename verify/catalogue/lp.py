"""LP1 is a relaxation of the global problem, and the solvers agree on it."""

from collections import Counter
from itertools import product
from math import isclose, prod
from typing import NamedTuple

from hypothesis import strategies as st

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ONE, ZERO, Exact, Rational, show, to_float
from banditproof.model.execution.evaluation import evaluate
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
from banditproof.model.planners.lp1 import Lp1, build_lp1, column_of
from banditproof.model.planners.numeric import solve_lp1_float
from banditproof.model.planners.optimum import optimum, optimum_float
from banditproof.model.planners.pricing import solve_lp1
from banditproof.model.planners.readback import lp1_policies
from banditproof.proofs.paper import occupation, readback, upper_bound
from banditproof.verify.claims.claim import Claim, Property, ViolationError, premise, require
from banditproof.verify.strategies import linear_programs
from banditproof.verify.strategies.arms import arms, betas, instances

TOLERANCE = 1e-7
"""The relative error that the numeric pipeline is allowed on these small instances."""


def kinds_of(instance: Instance) -> dict[str, bool]:
    return {
        "mixed delays": len({arm.delay for arm in instance.arms}) > 1,
        "budgeted": any(arm.budget is not None for arm in instance.arms),
        "identical arms": len(set(instance.arms)) < len(instance.arms),
    }


class _Run(NamedTuple):
    """One arm along one path of a global policy. Each outcome is drawn when it is played."""

    place: int
    node: object
    spent: Rational
    outcomes: dict[int, Exact]


def _occupy(lp1: Lp1, picks: tuple[int, ...]) -> tuple[list[Rational], Rational]:
    """The occupation measure and R of the policy that looks its next arm up in `picks`.

    The policy's index into `picks` depends on all feedback so far, and one pick means to idle. R
    comes from the priors themselves: LP1's chain is used only to name the place that an arm is in.
    """
    arms, horizon = lp1.instance.arms, lp1.instance.horizon
    premise(bool(picks), "there is a pick")
    copies, point, reward = Counter(arms), [ZERO] * 2 * len(lp1.places), ZERO
    stack = [(1, ONE, 0, [_Run(lp1.starts[arm], arm.prior.root, ZERO, {}) for arm in arms])]
    while stack:
        step, reach, memory, runs = stack.pop()
        played = picks[memory % len(picks)] % (len(arms) + 1)
        branches = [[(ONE, run)] for run in runs]
        for index, (arm, run) in enumerate(zip(arms, runs, strict=True)):
            point[column_of(run.place, index == played)] += reach / copies[arm]
            if index == played:
                branches[index] = []
                for outcome, chance, node in arm.prior.branches(run.node):
                    paid, spent = arm.charge(run.spent, outcome)
                    reward += reach * chance * paid
                    after = _Run(run.place, node, spent, {**run.outcomes, step: outcome})
                    branches[index].append((chance, after))
        for joint in product(*branches) if step < horizon else ():
            moved, recalled = [], 3 * memory + 1
            for index, (arm, (_, run)) in enumerate(zip(arms, joint, strict=True)):
                feedback = run.outcomes.get(step - arm.delay)
                successors = lp1.places[run.place].moves[index == played].successors
                places = [after.state for after in successors if after.feedback == feedback]
                require(len(places) == 1, f"LP1 has no place for a history at step {step + 1}")
                moved.append(run._replace(place=places[0]))
                recalled += (index + 1) * bool(feedback)
            stack.append((step + 1, prod((c for c, _ in joint), start=reach), recalled, moved))
    return point, reward


def _occupation_is_feasible(instance: Instance, picks: tuple[int, ...]) -> dict[str, bool]:
    lp1 = build_lp1(instance)
    point, reward = _occupy(lp1, picks)
    for row in lp1.program.rows:
        activity = sum((a * point[column] for column, a in row.terms), ZERO)
        assert row.upper is not None
        require(activity <= row.upper, f"the row {row.name} is at {show(activity)}")
    objective = lp1.program.objective(point)
    require(objective == reward, f"R is {show(reward)}, but the objective is {show(objective)}")
    return kinds_of(instance)


def _point_reads_back(instance: Instance, picks: tuple[int, ...]) -> dict[str, bool]:
    """At each place, a pick splits the inflow in quarters among waiting, playing and stopping."""
    lp1 = build_lp1(instance)
    premise(bool(picks), "there is a pick")
    inflows, point = dict.fromkeys(lp1.starts.values(), ONE), []
    for index, place in enumerate(lp1.places):
        pick, inflow = picks[index % len(picks)], inflows.get(index, ZERO)
        play = inflow * (4 - pick % 5) / 4
        for flow, move in zip(
            [(inflow - play) * (2 - pick % 3) / 2, play], place.moves, strict=True
        ):
            point.append(flow)
            for _, chance, after in move.successors:
                inflows[after] = inflows.get(after, ZERO) + flow * chance
    pairs = zip(lp1_policies(lp1, point), instance.arms, strict=True)
    values = [evaluate(policy, arm, instance.horizon) for policy, arm in pairs]
    found = sum((v.reward for v in values), ZERO), sum((v.plays for v in values), ZERO)
    plays = sum((a * point[column] for column, a in lp1.program.rows[-1].terms), ZERO)
    require(
        found == (lp1.program.objective(point), plays),
        f"the policies have R, N = {show(found[0])}, {show(found[1])}, "
        f"but the point has {show(lp1.program.objective(point))}, {show(plays)}",
    )
    return kinds_of(instance)


def _bounds_the_optimum(instance: Instance) -> dict[str, bool]:
    best, bound = optimum(instance), solve_lp1(build_lp1(instance)).objective
    require(best <= bound, f"the optimum is {show(best)}, above LP1 at {show(bound)}")
    return kinds_of(instance) | {"there is a gap": best < bound}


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


def require_well_scaled(lp1: Lp1) -> None:
    premise(_is_well_scaled(lp1.program, 10**6), "LP1's numbers are between 10⁻⁶ and 10⁶")


def _pipelines_agree(instance: Instance) -> dict[str, bool]:
    lp1 = build_lp1(instance)
    require_well_scaled(lp1)
    reference, priced = solve_reference(lp1.program), solve_lp1(lp1).objective
    require(
        isinstance(reference, Optimal) and reference.objective == priced,
        f"the reference simplex does not find {show(priced)}",
    )
    _require_close("LP1", solve_lp1_float(lp1), priced)
    _require_close("the optimum", optimum_float(instance), optimum(instance))
    return kinds_of(instance)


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


_PICKS = st.lists(st.integers(0, 14), min_size=1, max_size=12).map(tuple)
_CONTESTED = st.builds(
    Instance, st.integers(3, 6), st.lists(arms(priors=betas()), min_size=2, max_size=2)
)
_WITH_PICKS = st.fixed_dictionaries({"instance": instances(), "picks": _PICKS})

CLAIMS = (
    Claim(
        "lp.occupation",
        "Every global policy's occupation measure meets LP1's constraints, with the same reward.",
        occupation.feasible,
        [Property("a policy's point", _WITH_PICKS, _occupation_is_feasible)],
        paper="LP1",
    ),
    Claim(
        "lp.readback",
        "Every feasible point of LP1 yields single-arm policies with the point's R and N.",
        readback.readback,
        [Property("a point's policies", _WITH_PICKS, _point_reads_back)],
        paper="LP1",
    ),
    Claim(
        "lp.upper-bound",
        "LP1 ≥ OPT: no global policy earns more than the objective of any feasible duals of LP1.",
        upper_bound.upper_bound,
        [
            Property(
                "both values",
                st.fixed_dictionaries({"instance": instances(max_horizon=5) | _CONTESTED}),
                _bounds_the_optimum,
            )
        ],
        paper="LP1",
    ),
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
)
