"""Estimate one policy's reward, or compare several on the same tapes and with an upper bound."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from banditproof.model.algorithms.planner import Planner
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, listed
from banditproof.model.planners.bounds.known_rates import MARGIN, known_rates_bound
from banditproof.model.planners.bounds.windows import upper_bound_float
from banditproof.model.planners.lattices.lattice import Array
from banditproof.model.simulation.built_in import BUILT_IN
from banditproof.model.simulation.engines import Entrant, Simulator, log_notice, name_of

CONFIDENCE = 0.95
WINDOW_ENTRIES = 20_000
"""The default limit allows the window bound about a second."""


class UpperBound(NamedTuple):
    meaning: str
    compute: Callable[[Planner], float]


BOUNDS = {
    "known_rates": UpperBound(
        "what knowing the true rates would earn", lambda p: known_rates_bound(p.instance)
    ),
    "lp1": UpperBound("the value of LP1 without delays", lambda p: p.without_delays.value.upper),
    "windows": UpperBound(
        "the value of the window LP",
        lambda p: p.within(WINDOW_ENTRIES, upper_bound_float) * (1 + MARGIN),
    ),
}


class Interval(NamedTuple):
    """A mean, and the half-width of its confidence interval."""

    mean: float
    margin: float

    @classmethod
    def of(cls, samples: Array) -> "Interval":
        """Student's t interval."""
        scale = 2.0 ** np.frexp(np.abs(samples).max())[1] / 2  # so that no square overflows
        error = (samples / scale).std(ddof=1) * scale / np.sqrt(len(samples))
        return cls(
            float(samples.mean()), float(stdtrit(len(samples) - 1, (1 + CONFIDENCE) / 2) * error)
        )


@dataclass(frozen=True)
class Estimate:
    """The mean reward of some simulated runs."""

    mean: float
    standard_error: float
    runs: int


def simulate(
    policy: Entrant,
    instance: Instance | Market,
    *,
    runs: int | None = None,
    seed: int = 0,
    limit: int | None = None,
) -> Estimate:
    """Estimate the reward of a global policy, a built-in one such as "thompson", or a learner.

    The tapes are those of `compare`. There are 1,000 runs by default, or fewer if they are long.
    """
    simulator = Simulator(instance, [policy], runs=runs, seed=seed, limit=limit)
    rewards = simulator.prepared(name_of(policy), policy)().tolist()
    return Estimate(fmean(rewards), stdev(rewards) / sqrt(len(rewards)), len(rewards))


@dataclass(frozen=True)
class Comparison:
    """What several policies earn on the same tapes, and what no policy can earn."""

    rewards: dict[str, Interval]
    gains: dict[str, Interval]
    """How much more the first policy that ran earns than each other one, run by run."""
    bounds: dict[str, float]
    """Upper bounds on what any policy earns, each rounded up."""
    skipped: dict[str, str]
    """The reason for each policy or bound that did not fit."""
    runs: int

    @property
    def bound(self) -> str | None:
        """The name of the least bound."""
        return min(self.bounds, key=self.bounds.__getitem__, default=None)

    @property
    def upper_bound(self) -> float | None:
        """The value of the least bound."""
        return min(self.bounds.values(), default=None)


def compare(
    instance: Instance,
    policies: Iterable[Entrant] | Mapping[str, Entrant] = tuple(BUILT_IN),
    *,
    runs: int | None = None,
    seed: int = 0,
    limit: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
    notice: Callable[[str], None] = log_notice,
) -> Comparison:
    """Compare policies, as `banditproof simulate` does. Each is anything that `simulate` takes.

    A built-in policy or a bound that does not fit is skipped, unless no policy would be left.
    """
    require_instance(instance)
    entrants = _named(policies)
    simulator = Simulator(
        instance,
        entrants.values(),
        runs=runs,
        seed=seed,
        limit=limit,
        progress=progress,
        notice=notice,
    )
    samples, bounds, errors = {}, {}, {}
    # A fault in the user's own code should not have to wait for the others' runs.
    for name, entrant in sorted(entrants.items(), key=lambda pair: isinstance(pair[1], str)):
        progress(f"planning {name}")
        try:
            run = simulator.prepared(name, entrant)
        except InputError as error:
            errors[name] = error
        else:
            samples[name] = run()
    if not samples:
        reasons = "\n".join(f"{name}: {error}" for name, error in errors.items())
        raise type(next(iter(errors.values())))(reasons)
    for name, bound in BOUNDS.items():
        progress(f"the bound {name}")
        try:
            bounds[name] = bound.compute(simulator.planner)
        except InputError as error:
            errors[name] = error
    first, *others = (name for name in entrants if name in samples)
    return Comparison(
        {name: Interval.of(samples[name]) for name in (first, *others)},
        {name: Interval.of(_gains(samples[first], samples[name])) for name in others},
        bounds,
        {name: str(error) for name, error in errors.items()},
        simulator.runs,
    )


def _gains(first: Array, second: Array) -> Array:
    """The difference in each run. Equal scores that were rounded apart put neither ahead."""
    return np.where(np.isclose(first, second, rtol=1e-13, atol=0), 0.0, first - second)


def _named(policies: Iterable[Entrant] | Mapping[str, Entrant]) -> Mapping[str, Entrant]:
    if not isinstance(policies, Mapping):
        given = listed(policies, "the policies")
        policies = {name_of(each): each for each in given}
        if len(policies) < len(given):
            raise InputError("two policies have the same name: pass a dict from names to policies")
    if not policies:
        raise InputError("there is no policy to simulate")
    return policies
