"""What `solve` says of an optimum that is out of reach: the values that it lies between."""

from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any, NamedTuple

from banditproof import model
from banditproof.model import allocation, exact
from banditproof.model.arms.arm import Instance, with_delay
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ZERO, Rational, approximate
from banditproof.model.planners.bounds.known_rates import known_rates_bound
from banditproof.model.planners.flat.numeric import MAX_RELATIVE_ERROR
from banditproof.model.planners.lattices import lattice
from banditproof.model.simulation.built_in import BUILT_IN
from banditproof.model.simulation.comparison import CONFIDENCE, Interval
from banditproof.model.simulation.engines import Entrant, Simulator
from banditproof.verify import quantities
from banditproof.verify.quantities import MOST_SURVEYED_ARMS, SURVEY_LIMIT

ROUNDING_ERROR = 1e-9
"""A float from a recursion is moved outward by this share, which is far more than it can be out."""

FEWEST_RUNS, MOST_RUNS = 10, 10_000
LONGEST_SIMULATED = 20_000
PLANNING = 30_000_000
"""The limit on a simulated policy's plan, in updates."""

FAST_STEPS, PLAIN_STEPS = 4_000_000, 60_000
"""What is spent on simulating a policy, in runs × T × arms, by the fast engine and the plain."""

_WORDS = {
    "one_arm": "the expected reward of playing one arm throughout",
    "lp1": "the bound lp1",
    "upper_bound": "the bound upper_bound",
    "optimum_without_delays": "the optimum without delays, in floating point",
    "lp1_without_delays": "LP1 without delays",
    "known_rates": "what knowing the true rates would earn",
    "budgets": "the sum of the budgets",
}


class End(NamedTuple):
    value: Rational | float
    source: str

    def as_json(self) -> dict[str, Any]:
        value = self.value if isinstance(self.value, float) else exact.show(self.value)
        return {"value": value, "source": self.source}


class Simulated(NamedTuple):
    mean: float
    margin: float
    policy: str
    runs: int


class Bracket(NamedTuple):
    lower: End | None
    estimate: Simulated | None
    """Of the best policy whose reward could only be simulated. It is not a certain bound."""
    upper: End | None

    def as_json(self) -> dict[str, Any]:
        return {
            "lower": self.lower and self.lower.as_json(),
            "estimate": self.estimate and self.estimate._asdict() | {"confidence": CONFIDENCE},
            "upper": self.upper and self.upper.as_json(),
        }

    def lines(self) -> Iterator[str]:
        if self.upper:
            value, source = self.upper
            yield f"  at most {approximate(value, 6, ROUND_CEILING)}: {_WORDS[source]}"
        if self.estimate:
            mean, margin, policy, runs = self.estimate
            doubt = approximate(margin, 2, ROUND_CEILING)
            yield (
                f"  probably at least {approximate(mean, 5)} ± {doubt}: "
                f"an estimate of the reward of {policy}, from {runs:,} simulated runs, with its "
                f"{CONFIDENCE:.0%} interval"
            )
        if self.lower:
            value, source = self.lower
            words = _WORDS.get(source, f"the expected reward of {source}")
            yield f"  at least {approximate(value, 6, ROUND_FLOOR)}: {words}"


def bracket(instance: Instance | Market, values: Mapping[str, Rational | float]) -> Bracket:
    """Bracket the optimum by the known `values`, and whatever else takes only a few seconds."""
    lower = max(_rewards(instance, values), default=None)
    estimate = max(_estimates(instance, values), key=lambda e: e.mean - e.margin, default=None)
    if estimate and lower and estimate.mean <= float(lower.value):
        estimate = None
    return Bracket(lower, estimate, min(_bounds(instance, values), default=None))


def _widened(value: Rational | float, share: float) -> Rational | float:
    return value * (1 + share) if isinstance(value, float) else value


def _rewards(instance: Instance | Market, values: Mapping[str, Rational | float]) -> Iterator[End]:
    for name in values.keys() & quantities.POLICIES:
        yield End(_widened(values[name], -ROUNDING_ERROR), name)
    for arm in dict.fromkeys(instance.arms) if isinstance(instance, Instance) else ():
        if arm.budget is None:
            yield End(instance.horizon * arm.bid * arm.prior.mean(arm.prior.root), "one_arm")


def _bounds(instance: Instance | Market, values: Mapping[str, Rational | float]) -> Iterator[End]:
    for name in {"lp1", "upper_bound"} & values.keys():
        yield End(_widened(values[name], 2 * MAX_RELATIVE_ERROR), name)
    others: dict[str, Callable[[], Any]]
    if isinstance(instance, Market):
        bandits, budgets = map(instance.alone, instance.types), dict(instance.budgets).values()
        others = {
            "known_rates": lambda: _widened(sum(map(known_rates_bound, bandits)), ROUNDING_ERROR),
            "budgets": lambda: None if None in budgets else sum(filter(None, budgets), ZERO),
        }
    else:
        free = with_delay(instance, 0)
        others = {
            "known_rates": lambda: known_rates_bound(instance),
            "lp1_without_delays": lambda: _lp1_from_above(free),
            "optimum_without_delays": lambda: _widened(
                model.optimum_float(free, limit=quantities.survey_limit("optimum", free, True)),
                ROUNDING_ERROR,
            ),
        }
    for name, bound in others.items():
        with suppress(LimitError):
            if (value := bound()) is not None:
                yield End(value, name)


def _lp1_from_above(free: Instance) -> float:
    limit = SURVEY_LIMIT // 10  # either way, it makes many passes
    if plan := quantities.by_lattices("lp1", free, limit):
        return plan.value.upper
    return model.solve_lp1_float(model.build_lp1(free, limit=limit)) * (1 + 2 * MAX_RELATIVE_ERROR)


def _estimates(instance: Instance | Market, known: Container[str]) -> Iterator[Simulated]:
    """Simulate the policies, unless the one that is usually the best has an exact reward."""
    is_fast = isinstance(instance, Instance) and lattice.fits(instance)
    steps = FAST_STEPS if is_fast else PLAIN_STEPS
    runs = min(MOST_RUNS, steps // (instance.horizon * len(instance.arms)))
    is_large = instance.horizon > LONGEST_SIMULATED or len(instance.arms) > MOST_SURVEYED_ARMS
    if "gittins" in known or runs < FEWEST_RUNS or is_large:
        return
    is_market = isinstance(instance, Market)
    for name in ["combine"] if is_market else [name for name in BUILT_IN if name != "combine"]:
        if name not in known:
            with suppress(InputError):  # it does not fit, or does not apply to these arms
                entrant = _entrant(name, instance)
                simulator = Simulator(instance, [entrant], runs=runs, seed=0, limit=PLANNING)
                yield Simulated(*Interval.of(simulator.prepared(name, entrant)()), name, runs)


def _entrant(name: str, instance: Instance | Market) -> Entrant:
    if isinstance(instance, Market):
        return allocation.combine(instance, in_float=True, limit=SURVEY_LIMIT)
    return name
