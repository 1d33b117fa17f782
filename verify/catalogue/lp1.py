"""LP1 relaxes the global problem. Its points are single-arm policies, which Theorem 2 rounds."""

from collections import Counter
from itertools import product
from math import prod
from typing import NamedTuple

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.arms.arm import Instance
from banditproof.model.exact import ONE, ZERO, Exact, Rational, show
from banditproof.model.execution.evaluation import evaluate
from banditproof.model.planners.flat.lp1 import Lp1, build_lp1, column_of, lp1_policies
from banditproof.model.planners.flat.pricing import solve_lp1
from banditproof.model.planners.optimum.methods import optimum
from banditproof.proofs.paper import feasibility, readback, rounding, upper_bound
from banditproof.verify.catalogue.cases import (
    crowds,
    kinds_of_instance,
    on_instances,
    require_thetas,
)
from banditproof.verify.claims.claim import Claim, Property, premise, require
from banditproof.verify.strategies.arms import arms, betas, instances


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
                if feedback:
                    recalled += index + 1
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
    return kinds_of_instance(instance)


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
    return kinds_of_instance(instance)


def _bounds_the_optimum(instance: Instance) -> dict[str, bool]:
    best, bound = optimum(instance), solve_lp1(build_lp1(instance)).objective
    require(best <= bound, f"the optimum is {show(best)}, above LP1 at {show(bound)}")
    return kinds_of_instance(instance) | {"there is a gap": best < bound}


_PICKS = st.lists(st.integers(0, 14), min_size=1, max_size=12).map(tuple)
_CONTESTED = st.builds(
    Instance, st.integers(3, 6), st.lists(arms(priors=betas()), min_size=2, max_size=2)
)
_WITH_PICKS = st.fixed_dictionaries({"instance": instances(), "picks": _PICKS})


def _rounding_keeps_half(instance: Instance) -> dict[str, bool]:
    require_thetas(instance)
    reward = model.expected_reward(model.rounding(instance), instance)
    bound = model.solve_lp1(model.build_lp1(instance)).objective
    require(2 * reward >= bound, f"rounding earns {show(reward)}, and LP1 is {show(bound)}")
    return {"there is a gap": reward < bound}


CLAIMS = (
    Claim(
        "lp.occupation",
        "Every global policy's occupation measure meets LP1's constraints, with the same reward.",
        feasibility.feasible,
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
        "lp.rounding",
        "If every arm has an i.i.d. prior and no delay, running LP1's policies by decreasing R/N "
        "earns LP1/2 ≥ OPT/2.",
        rounding.theorem_2,
        [
            on_instances(
                "its reward", crowds(st.just(0), st.integers(2, 6), 4), _rounding_keeps_half
            )
        ],
        paper="Theorem 2",
    ),
)
