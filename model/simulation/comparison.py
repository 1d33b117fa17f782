"""Compare policies by simulation, on the same tapes, and against an upper bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from banditproof.model import exact
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.errors import InputError, LimitError, suggestion
from banditproof.model.planners.lattice import MAX_UPDATES, Array, require_within
from banditproof.model.planners.lattice_plans import Plan, plan_lp2, plan_without_delays
from banditproof.model.simulation import vectorised
from banditproof.model.simulation.tapes import Thetas

POLICIES = "practical", "thompson", "greedy", "combine"
CONFIDENCE = 0.95
TAPE_ENTRIES = 2 * 10**7
"""The outcomes that are held at once."""

LONGEST = 2**15 - 1
"""The longest horizon whose counts fit in a tape's 16 bits."""

MOST_ARMS = 20_000
STEPS_PER_UPDATE = 10
"""The default limit on runs × arms × T is this many times the limit on updates."""


class Interval(NamedTuple):
    """A mean, and the half-width of its confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, samples: Array) -> "Interval":
        error = samples.std(ddof=1) / np.sqrt(len(samples))
        return cls(
            float(samples.mean()), float(stdtrit(len(samples) - 1, (1 + CONFIDENCE) / 2) * error)
        )


@dataclass(frozen=True)
class Comparison:
    upper_bound: float
    """LP1 without delays, rounded up."""
    rewards: dict[str, Interval]
    leads: dict[str, Interval]
    """How much more the first policy earns than each other one, run by run."""


def compare(
    instance: Instance,
    *,
    names: Sequence[str] = POLICIES,
    runs: int = 1000,
    seed: int = 0,
    limit: int = MAX_UPDATES,
    starting: Callable[[str], None] = lambda _: None,
) -> Comparison:
    """The tapes depend on the seed and the priors alone: not on the policies, nor on the delays."""
    runs, seed = exact.whole(runs, "runs", least=2), exact.whole(seed, "seed")
    _require_feasible(instance, names, runs, limit)
    starting("planning")
    free = plan_without_delays(instance, limit=limit)
    runners = {name: _runner(name, instance, free, limit) for name in names}
    horizon, arms = instance.horizon, instance.arms
    totals = np.array([np.cumsum([0, *free.lattices[arm].payments]) for arm in arms])
    thetas = {arm: Thetas(arm.prior) for arm in free.lattices}
    rewards: dict[str, list[Array]] = {name: [] for name in names}
    at_once = max(1, TAPE_ENTRIES // (len(arms) * horizon))
    for done in range(0, runs, at_once):
        random, shape = np.random.default_rng([seed, done]), (min(at_once, runs - done), 1)
        tapes = np.concatenate([thetas[arm].tapes(shape, horizon, random) for arm in arms], axis=1)
        for name, run in runners.items():
            starting(f"{name}, from run {done + 1:,} of {runs:,}")
            made = run(tapes, np.random.default_rng([seed, done, 1 + POLICIES.index(name)]))
            wins = np.take_along_axis(tapes, made[..., None], axis=2)[..., 0]
            rewards[name].append(totals[np.arange(len(arms)), wins].sum(axis=1))
    samples = {name: np.concatenate(parts) for name, parts in rewards.items()}
    return Comparison(
        free.value.upper,
        {name: Interval.of(each) for name, each in samples.items()},
        {name: Interval.of(samples[names[0]] - samples[name]) for name in list(samples)[1:]},
    )


def _runner(name: str, instance: Instance, free: Plan, limit: int) -> vectorised.Runner:
    if name == "combine":
        return vectorised.combine(instance, plan_lp2(instance, limit=limit))
    build = {
        "practical": vectorised.practical,
        "thompson": vectorised.thompson,
        "greedy": vectorised.greedy,
    }
    return build[name](instance, free)


def _require_feasible(instance: Instance, names: Sequence[str], runs: int, limit: int) -> None:
    require_instance(instance)
    for name in names or [""]:
        if name not in POLICIES:
            raise InputError(f"unknown policy {name!r}: {suggestion(name, POLICIES)}")
    horizon, arms, kinds = instance.horizon, len(instance.arms), len(set(instance.arms))
    if horizon > LONGEST:
        raise LimitError(f"the horizon is past the limit of {LONGEST:,}. Try a shorter horizon")
    if runs * arms * horizon > STEPS_PER_UPDATE * limit:
        raise LimitError(
            f"the runs are past the limit of {STEPS_PER_UPDATE * limit:,} for runs × arms × T: "
            f"it needs {exact.brief(runs * arms * horizon)}. Try fewer runs"
        )
    if arms > MOST_ARMS:
        raise LimitError(f"{arms:,} arms are past the limit of {MOST_ARMS:,}. Try fewer copies")
    require_within("the tapes of one run", 0, 24 * arms * horizon, limit, "Try fewer arms")
    if "practical" in names:
        size, advice = kinds * horizon**3 // 6, "Try fewer distinct arms, or the other policies"
        require_within("the practical policy", size, 8 * size, limit, advice)
