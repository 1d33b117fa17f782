"""The problems of a hunt, and the kinds that it reports."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from banditproof.model.exact import ONE, Rational, rational
from banditproof.verify.auditing.bandits.problems import BetaArm, Problem

LONGEST = 24
_SHORT = {1: 8, 2: 7, 3: 5}


def short_horizon(arms: int) -> int:
    """The longest at which a planner that remembers nothing, with (2 × arms)^T calls, is quick."""
    return _SHORT.get(arms, 4)


def is_long(problem: Problem) -> bool:
    return problem.horizon > short_horizon(len(problem.arms))


def _one_of(random: Random, numbers: str) -> Rational:
    return rational(random.choice(numbers.split()))


def _plain(random: Random) -> Problem:
    count, weights = random.choice([1, 2, 2, 2, 2, 3, 3, 3, 4]), "1 1 1 2 2 3 5"
    arms = [BetaArm(_one_of(random, weights), _one_of(random, weights)) for _ in range(count)]
    most = short_horizon(count)
    horizon = max(random.randint(1, most), random.randint(1, most))
    return Problem(horizon, tuple(arms[:1] * count if random.random() < 0.3 else arms))


def _shared_delay(random: Random, problem: Problem) -> Problem:
    return problem.with_all(delay=random.choice([1, 1, 2, 3, problem.horizon]))


def _mixed_delays(random: Random, problem: Problem) -> Problem:
    delays = [0, 0, 1, 1, 2, 3, problem.horizon + 1]
    return problem.with_each(lambda arm: arm._replace(delay=random.choice(delays)))


def _unequal_bids(random: Random, problem: Problem) -> Problem:
    bids = "1 1 1 2 2 3 0.5 1.5 1.25 0.7 1.1 0"
    return problem.with_each(lambda arm: arm._replace(bid=_one_of(random, bids)))


def _budgets(random: Random, problem: Problem) -> Problem:
    def limited(arm: BetaArm) -> BetaArm:
        budget = arm.bid * _one_of(random, "1 1 1 2 2 2 3 0.5 1.5 1.5 2.25 0")
        return arm._replace(budget=budget) if random.random() < 0.75 else arm

    return problem.with_each(limited)


def _odd_priors(random: Random, problem: Problem) -> Problem:
    weights = "0.5 0.5 0.1 0.01 1 1.5 2.5 7 20 300"
    return problem.with_each(
        lambda arm: arm._replace(a=_one_of(random, weights), b=_one_of(random, weights))
    )


def _long_shots(random: Random, problem: Problem) -> Problem:
    """Make some arms succeed very rarely, and pay to match. A tiny `a` makes a success telling."""
    arms = list(problem.arms)
    for index in random.sample(range(len(arms)), random.randint(1, len(arms))):
        arm, odds = arms[index], 10 ** random.choice([3, 4, 6, 7, 9, 10, 13])
        arm = (
            arm._replace(a=arm.a / odds) if random.random() < 0.5 else arm._replace(b=arm.b * odds)
        )
        arms[index] = arm.with_bid(arm.bid * odds)
    return Problem(problem.horizon, tuple(arms))


def _tiny_values(random: Random, problem: Problem) -> Problem:
    scale = ONE / 10 ** random.choice([7, 9, 12, 18])
    if random.random() < 0.3:
        return problem.with_each(lambda arm: arm._replace(b=arm.b * 10**8))
    return problem.with_each(lambda arm: arm.with_bid(arm.bid * scale))


_Feature = Callable[[Random, Problem], Problem]
_FEATURES: dict[_Feature, float] = {
    _odd_priors: 0.15,
    _shared_delay: 0.2,
    _mixed_delays: 0.3,
    _unequal_bids: 0.35,
    _budgets: 0.35,
    _long_shots: 0.08,
    _tiny_values: 0.04,
}
"""In the order in which they apply, each with its chance. Every case also has one by turns."""


def _with(random: Random, problem: Problem, features: Sequence[_Feature]) -> Problem:
    for feature in features:
        problem = feature(random, problem)
    return problem


def generated(seed: int, cases: int) -> Iterator[Problem]:
    """Short problems, and then for the last twentieth two arms at ever longer horizons."""
    turns, long_ones = [None, *_FEATURES], cases // 20
    for case in range(cases - long_ones):
        random, own = Random(f"{seed} {case}"), turns[case % len(turns)]
        features = [f for f, chance in _FEATURES.items() if random.random() < chance or f is own]
        yield _with(random, _plain(random), features)
    for case in range(long_ones):
        random, least = Random(f"{seed} long {case}"), short_horizon(2) + 1
        horizon = least + case * (LONGEST + 1 - least) // long_ones
        arms = (arm._replace(delay=random.randint(0, 1)) for arm in (_plain(random).arms * 2)[:2])
        features = [each for each in (_unequal_bids, _budgets) if random.random() < 0.3]
        yield _with(random, Problem(horizon, tuple(arms)), features)


KINDS: dict[str, Callable[[Problem], bool]] = {
    "one arm": lambda p: len(p.arms) == 1,
    "two arms": lambda p: len(p.arms) == 2,
    "more arms": lambda p: len(p.arms) > 2,
    "no delay": lambda p: not any(arm.delay for arm in p.arms),
    "a shared delay": lambda p: len({arm.delay for arm in p.arms}) == 1 and p.arms[0].delay > 0,
    "mixed delays": lambda p: len({arm.delay for arm in p.arms}) > 1,
    "binding budgets": lambda p: any(
        arm.budget is not None and arm.budget < arm.bid * p.horizon for arm in p.arms
    ),
    "unequal bids": lambda p: len({arm.bid for arm in p.arms}) > 1,
    "unequal priors": lambda p: len({(arm.a, arm.b) for arm in p.arms}) > 1,
    "fractional priors": lambda p: any(x.denominator > 1 for arm in p.arms for x in arm[:2]),
    "poor priors with large bids": lambda p: any(
        arm.mean * 100 < 1 and arm.bid > 100 for arm in p.arms
    ),
    "tiny values": lambda p: 0 < max(arm.mean * arm.bid for arm in p.arms) * p.horizon * 10**6 < 1,
    "long horizons": is_long,
}
"""Judged on the problem that the planner answered, which may be narrower than the one generated."""
