"""Name a mistake that would give a planner's wrong answer.

A cause is a guess, and no part of a finding. It is named only if its own value matches the answer.
"""

import struct
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeAlias

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO
from banditproof.model.execution.global_evaluation import expected_reward_float
from banditproof.model.planners.optimum.methods import optimum_float
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin
from banditproof.verify.auditing.bandits.judgements import PlannerJudgement
from banditproof.verify.auditing.bandits.problems import BetaArm, Problem, floor

SECONDS = 15.0
"""Each cause costs about as much as the optimum, so on a large instance not all are tried."""

_Change: TypeAlias = Callable[[Problem], Iterable[Problem]]
_Fits: TypeAlias = Callable[[PlannerJudgement], bool]
_State: TypeAlias = tuple[tuple[Belief, int], ...]
"""Each arm's belief, and its number of pending plays."""


def _each(change: Callable[[BetaArm], dict[str, Any]]) -> _Change:
    return lambda problem: [problem.with_each(lambda arm: arm._replace(**change(arm)))]


def _shared(field: str, pick: Callable[[list[Any]], Any]) -> _Change:
    return lambda p: [p.with_all(**{field: pick([getattr(arm, field) for arm in p.arms])})]


def _pruned(problem: Problem) -> Iterator[Problem]:
    """For each threshold that makes a difference, the problem whose arms under it never pay."""
    for least in {arm.mean for arm in problem.arms if arm.mean * 100 < 1}:
        arms = (arm._replace(bid=ZERO) if arm.mean <= least else arm for arm in problem.arms)
        yield problem._replace(arms=tuple(arms))


def _unpaid_if_late(problem: Problem) -> Iterator[Problem]:
    """The problem without its last plays, which land too late if all arms share a delay."""
    if len(delays := {arm.delay for arm in problem.arms}) == 1 and (delay := delays.pop()):
        yield from (problem._replace(horizon=problem.horizon - delay - k) for k in (0, 1))


_CHANGES: dict[str, _Change] = {
    "feedback came one step sooner": _each(lambda arm: {"delay": max(arm.delay - 1, 0)}),
    "feedback came one step later": _each(lambda arm: {"delay": arm.delay + 1}),
    "there were no delays": _each(lambda _: {"delay": 0}),
    "feedback never came": lambda p: [p.with_all(delay=p.horizon)],
    "every arm had the first arm's delay": _shared("delay", lambda delays: delays[0]),
    "every arm had the last arm's delay": _shared("delay", lambda delays: delays[-1]),
    "every arm had the longest delay": _shared("delay", max),
    "every arm had the shortest delay": _shared("delay", min),
    "a play earned nothing unless its feedback came in time": _unpaid_if_late,
    "there were no budgets": _each(lambda _: {"budget": None}),
    "the last payment could overshoot the budget": _each(
        lambda arm: {"budget": arm.budget_in_whole_bids}
    ),
    "a bid that does not fit in the budget paid nothing": _each(
        lambda arm: {"budget": arm.budget and floor(arm.budget / (arm.bid or 1)) * arm.bid}
    ),
    "a budget counted successes, not payments": _each(
        lambda arm: {"budget": arm.budget and arm.budget * arm.bid}
    ),
    "every arm had the first arm's budget": _shared("budget", lambda budgets: budgets[0]),
    "every bid were 1": _each(lambda _: {"bid": ONE}),
    "every arm had the first arm's bid": _shared("bid", lambda bids: bids[0]),
    "the horizon were one step shorter": lambda p: [p._replace(horizon=p.horizon - 1)],
    "the horizon were one step longer": lambda p: [p._replace(horizon=p.horizon + 1)],
    "a and b were swapped": _each(lambda arm: {"a": arm.b, "b": arm.a}),
    "every prior were Beta(1, 1)": _each(lambda _: {"a": ONE, "b": ONE}),
    "a and b were each 1 more": _each(lambda arm: {"a": arm.a + 1, "b": arm.b + 1}),
    "a and b were rounded down": _each(
        lambda arm: {"a": floor(arm.a) or arm.a, "b": floor(arm.b) or arm.b}
    ),
    "every arm had the first arm's prior": lambda p: [p.with_all(a=p.arms[0].a, b=p.arms[0].b)],
    "the last arm were left out": lambda p: [p._replace(arms=p.arms[:-1])],
    "the first arm were left out": lambda p: [p._replace(arms=p.arms[1:])],
    "outcomes of very small chance could be pruned": _pruned,
}


def _is_near(value: float, wrong: PlannerJudgement) -> bool:
    """Whether a value is close to the answer, and far closer than the optimum is."""
    assert wrong.answer.objective is not None
    guess, answer = exact.from_float(value), wrong.answer.objective
    return abs(guess - answer) <= min(abs(answer) / 10**6, abs(wrong.optimum - answer) / 1000)


class _Greedy:
    """Play the arm whose next play pays most in expectation."""

    def __init__(self, instance: Instance, *, last_of_ties: bool) -> None:
        self._beliefs = [Beliefs(arm) for arm in instance.arms]
        self._order = range(len(instance.arms))[:: -1 if last_of_ties else 1]
        self.start: _State = tuple((beliefs.start, 0) for beliefs in self._beliefs)

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int, _State]:
        arms = list(state)
        for arm, outcome in landed.items():
            belief, pending = arms[arm]
            arms[arm] = self._beliefs[arm].branches(belief)[outcome][2], pending - 1
        payments = [
            beliefs.batch(belief, pending + 1).reward - beliefs.batch(belief, pending).reward
            for beliefs, (belief, pending) in zip(self._beliefs, arms, strict=True)
        ]
        played = max(self._order, key=payments.__getitem__)
        arms[played] = arms[played][0], arms[played][1] + 1
        return played, tuple(arms)


def _is_greedy(wrong: PlannerJudgement) -> bool:
    """Whether the answer is greedy's reward, with or without budgets and for either tie-break."""
    instance, views = wrong.problem.instance, {wrong.problem, wrong.problem.with_all(budget=None)}
    policies = (_Greedy(v.instance, last_of_ties=last) for v in views for last in (False, True))
    return any(_is_near(expected_reward_float(policy, instance), wrong) for policy in policies)


def _is_rounded(wrong: PlannerJudgement) -> bool:
    """Whether the answer is the optimum to two or more decimals. Fewer would match by chance."""
    value, answer = exact.to_float(wrong.optimum), wrong.answer.objective
    return any(exact.from_float(round(value, places)) == answer for places in range(2, 16))


def _is_single(wrong: PlannerJudgement) -> bool:
    """Whether the answer has 24 bits, and is out by no more than a few roundings a step."""
    assert wrong.answer.objective is not None
    (single,) = struct.unpack("f", struct.pack("f", exact.to_float(wrong.answer.objective)))
    room = wrong.optimum * 4 * wrong.problem.horizon / 2**24
    return single == wrong.answer.objective and abs(wrong.answer.objective - wrong.optimum) <= room


def _causes() -> dict[str, _Fits]:
    @cache
    def value(problem: Problem) -> float:
        return optimum_float(problem.instance) if problem.horizon > 0 and problem.arms else 0.0

    def fits(change: _Change) -> _Fits:
        return lambda wrong: any(
            other != wrong.problem and _is_near(value(other), wrong)
            for other in change(wrong.problem)
        )

    return {
        "it is the optimum to single precision (float32)": _is_single,
        "it is the optimum rounded to a fixed number of decimals": _is_rounded,
        "it is the optimum divided by the horizon": lambda wrong: _is_near(
            exact.to_float(wrong.optimum / wrong.problem.horizon), wrong
        ),
        **{f"it would be right if {words}": fits(change) for words, change in _CHANGES.items()},
        "it is what the greedy policy earns, which never explores": _is_greedy,
    }


def causes_of(wrong: PlannerJudgement, others: Sequence[PlannerJudgement] = ()) -> tuple[str, ...]:
    """The causes that fit a wrong answer. On a small instance many can, so only the ones
    that also fit the most of the planner's other wrong answers are kept."""
    if wrong.answer.objective is None:
        return ()
    deadline = time.monotonic() + SECONDS

    def fits(cause: _Fits, each: PlannerJudgement) -> bool:
        with suppress(LimitError, OverflowError):
            return time.monotonic() < deadline and cause(each)
        return False

    fitting = {words: cause for words, cause in _causes().items() if fits(cause, wrong)}
    if not others:
        return tuple(fitting)
    counts = {words: sum(fits(cause, each) for each in others) for words, cause in fitting.items()}
    return tuple(
        f"{words} (this also fits {count} of {len(others)} other wrong answers)"
        for words, count in counts.items()
        if count == max(counts.values()) and 4 * count >= len(others)
    )
