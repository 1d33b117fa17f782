"""Shrink a problem: fewer arms, then a shorter horizon, less delay, and plainer numbers.

Hypothesis's shrinker does not know that a delay and the horizon must fall together, or a long
shot's odds and its bid, and so it ends on larger problems.
"""

from collections.abc import Callable, Iterator
from time import monotonic

from banditproof.model.exact import ONE, Rational, show
from banditproof.verify.auditing.bandits.problems import BetaArm, Problem, floor
from banditproof.verify.witnesses.descent import descend

SECONDS = 20.0
"""Each try at a problem on which the planner hangs costs its whole time limit."""


def shrink(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    changes, deadline = (_shorter, _fewer_arms, _all_plainer, _one_plainer), monotonic() + SECONDS
    return descend(problem, changes, _size, fails, lambda: monotonic() > deadline)


def _size(problem: Problem) -> tuple[int, ...]:
    numbers = [x for a, b, _, bid, cap in problem.arms for x in (a, b, bid, cap) if x is not None]
    return (
        len(problem.arms),
        problem.horizon,
        sum(arm.delay for arm in problem.arms),
        len(numbers),
        sum(number != 1 for number in numbers),
        sum(len(show(number)) for number in numbers),
        sum(int(number.numerator + number.denominator) for number in numbers),
    )


def _shorter(problem: Problem) -> Iterator[Problem]:
    """Shorter horizons. Shortening the delays too leaves as many steps to use the feedback in."""
    yield from (problem._replace(horizon=horizon) for horizon in range(1, problem.horizon))
    if problem.horizon > 1:
        sooner = problem.with_each(lambda arm: arm._replace(delay=max(arm.delay - 1, 0)))
        yield sooner._replace(horizon=problem.horizon - 1)


def _fewer_arms(problem: Problem) -> Iterator[Problem]:
    arms = problem.arms
    for index in range(len(arms)) if len(arms) > 1 else ():
        yield problem._replace(arms=arms[:index] + arms[index + 1 :])


def _all_plainer(problem: Problem) -> Iterator[Problem]:
    for fields in {"delay": 0}, {"budget": None}, {"bid": ONE}, {"a": ONE, "b": ONE}:
        yield problem.with_all(**fields)
    yield problem.with_each(lambda arm: arm.with_bid(ONE))
    yield from (problem.with_all(a=arm.a, b=arm.b) for arm in problem.arms)


def _one_plainer(problem: Problem) -> Iterator[Problem]:
    arms = problem.arms
    for index, arm in enumerate(arms):
        for plainer in _plainer_arms(arm):
            yield problem._replace(arms=(*arms[:index], plainer, *arms[index + 1 :]))


def _plainer_arms(arm: BetaArm) -> Iterator[BetaArm]:
    yield from (arm._replace(delay=delay) for delay in range(arm.delay))
    yield from (arm._replace(budget=None), arm.with_bid(ONE), arm._replace(a=ONE, b=ONE))
    yield from _better_odds(arm)
    yield from (arm._replace(a=a) for a in _plainer_numbers(arm.a))
    yield from (arm._replace(b=b) for b in _plainer_numbers(arm.b))
    yield from (arm._replace(bid=bid) for bid in _plainer_numbers(arm.bid))
    if arm.budget is not None:
        yield from (arm._replace(budget=budget) for budget in _plainer_numbers(arm.budget))


def _better_odds(arm: BetaArm) -> Iterator[BetaArm]:
    """A long shot made less long, with its payments cut to match."""
    for factor in (10**k for k in range(13, 0, -1) if arm.mean * 10**k <= 1):
        cheaper = arm.with_bid(arm.bid / factor)
        yield from (cheaper._replace(a=arm.a * factor), cheaper._replace(b=arm.b / factor))


def _plainer_numbers(number: Rational) -> Iterator[Rational]:
    """Positive numbers that may be plainer than this one."""
    power = ONE * 10 ** (len(str(number.numerator)) - 1) / 10 ** (len(str(number.denominator)) - 1)
    nearby = floor(number), floor(number) + 1, power, number / 10, number * 10
    yield from (each for each in (ONE, ONE * 2, ONE / 2, ONE * 3, *nearby) if each > 0)
