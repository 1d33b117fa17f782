"""Claim 1 and Theorem 1: cutting a single-arm policy short costs only a share of its reward."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hypothesis import strategies as st

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.priors import IidPrior
from banditproof.model.exact import ONE, ZERO, Exact, Rational, show
from banditproof.model.execution.coins import choices
from banditproof.model.execution.evaluation import evaluate
from banditproof.model.planners.optimum.methods import optimum
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting
from banditproof.model.policies.scripts import Script
from banditproof.model.policies.tree import PolicyTree
from banditproof.model.transformations.truncation import truncate
from banditproof.proofs.paper import play_limit, truncation
from banditproof.verify.catalogue.cases import (
    false_claim,
    jackpot_then_steady,
    kinds_of,
    small_cases,
)
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require
from banditproof.verify.strategies import arms
from banditproof.verify.strategies.arms import betas
from banditproof.verify.strategies.numbers import chances


class _PartialRun(NamedTuple):
    chance: Rational
    state: Hashable
    node: Hashable
    outcomes: dict[int, Exact]
    """The outcome of the play at each step."""


def _paths(policy: Policy, arm: Arm, horizon: int) -> Iterator[_PartialRun]:
    """Every path, one by one, with each outcome drawn when it is played. Nothing is merged."""
    premise(horizon >= 1, "the horizon is positive")
    stack = [(1, _PartialRun(ONE, policy.start, arm.prior.root, {}))]
    while stack:
        step, (chance, state, node, outcomes) = stack.pop()
        for choice in choices(policy, state, outcomes.get(step - arm.delay - 1)):
            reach = chance * choice.chance
            longer = [_PartialRun(reach, choice.state, node, outcomes)]
            if choice.action is Action.PLAY:
                longer = [
                    _PartialRun(reach * p, choice.state, after, {**outcomes, step: outcome})
                    for outcome, p, after in arm.prior.branches(node)
                ]
            if choice.action is Action.STOP or step == horizon:
                yield from longer
            else:
                stack += [(step + 1, path) for path in longer]


def _path_sum(arm: Arm, horizon: int, policy: PolicyTree) -> dict[str, bool]:
    premise(arm.budget is None, "the arm has no budget")
    paths = _paths(policy, arm, horizon)
    total = sum(
        (p.chance * len(p.outcomes) * arm.bid * arm.prior.mean(p.node) for p in paths), ZERO
    )
    reward = evaluate(policy, arm, horizon).reward
    require(total == reward, f"R is {show(reward)}, but the sum over paths is {show(total)}")
    return kinds_of(arm, policy)


class _CutState(NamedTuple):
    inner: Hashable
    steps: int
    successes: int
    kept: int


@dataclass(frozen=True)
class _Quitter:
    """Quits once both counts are reached. Unless it `obeys`, it only counts the plays before."""

    policy: Policy
    steps: int
    successes: int
    obeys: bool

    @property
    def start(self) -> _CutState:
        return _CutState(self.policy.start, 0, 0, 0)

    def step(self, state: _CutState, feedback: Feedback, coin: Coin) -> tuple[Action, _CutState]:
        successes = state.successes + bool(feedback)
        quits = state.steps >= self.steps and successes >= self.successes
        action, inner = self.policy.step(state.inner, feedback, coin)
        kept = state.kept + (action is Action.PLAY and not quits)
        after = _CutState(inner, state.steps + 1, successes, kept)
        return Action.STOP if quits and self.obeys else action, after


def _compare(arm: Arm, horizon: int, policy: PolicyTree, cut: Policy, beta: Rational) -> bool:
    premise(
        arm.budget is None or isinstance(arm.prior, IidPrior), "a budgeted arm has an i.i.d. prior"
    )
    before, after = evaluate(policy, arm, horizon), evaluate(cut, arm, horizon)
    require(
        after.reward >= beta * before.reward,
        f"R′ = {show(after.reward)} < {show(beta)} × {show(before.reward)}",
    )
    require(after.plays <= before.plays, f"N′ = {show(after.plays)} > {show(before.plays)}")
    return beta > 0 and after.plays < before.plays


def _any_cut(
    arm: Arm, horizon: int, policy: PolicyTree, steps: int, successes: int
) -> dict[str, bool]:
    """The cut comes after good news, which is where it hurts most."""
    beta = ONE
    for path in _paths(_Quitter(policy, steps, successes, obeys=False), arm, horizon):
        assert isinstance(path.state, _CutState)
        if path.outcomes:
            beta = min(beta, ONE * path.state.kept / len(path.outcomes))
    bites = _compare(arm, horizon, policy, _Quitter(policy, steps, successes, obeys=True), beta)
    return kinds_of(arm, policy) | {"budgeted": arm.budget is not None, "plays are cut": bites}


def _play_limit(arm: Arm, horizon: int, policy: PolicyTree, beta: Rational) -> dict[str, bool]:
    cut = truncate(policy, Setting(horizon, arm.delay), beta)
    most = max(len(path.outcomes) for path in _paths(cut, arm, horizon))
    require(most < beta * horizon + 1, f"a path has {most} plays, for βT = {show(beta * horizon)}")
    bites = _compare(arm, horizon, policy, cut, beta)
    return kinds_of(arm, policy) | {"budgeted": arm.budget is not None, "plays are cut": bites}


def _cut_by_steps(arm: Arm, horizon: int, policy: PolicyTree) -> None:
    whole, half = (evaluate(policy, arm, steps).reward for steps in (horizon, -(-horizon // 2)))
    require(2 * half >= whole, f"half of {horizon} steps earn {show(half)} of {show(whole)}")


def _cut_under_a_cap(jackpot: int) -> None:
    arm = jackpot_then_steady(jackpot)
    whole, setting = Script((1, 2), end=2), Setting(2)
    rewards = [evaluate(p, arm, 2).reward for p in (truncate(whole, setting, "1/2"), whole)]
    require(
        2 * rewards[0] >= rewards[1],
        f"one play earns {show(rewards[0])}, and two {show(rewards[1])}",
    )


def _global_truncation(arm: Arm, half: int) -> None:
    short, long = (optimum(Instance(steps, [arm, arm])) for steps in (half, 2 * half))
    require(
        2 * short >= long, f"OPT({half}) = {show(short)} < OPT({2 * half})/2 = {show(long / 2)}"
    )


CLAIMS = (
    Claim(
        "truncation.paths",
        "Without a budget, R is the sum over paths of chance × plays × the mean at the path's end.",
        truncation.path_sum,
        [Property("the sum over paths", small_cases(arms(budgets=False)), _path_sum)],
        paper="Claim 1",
    ),
    false_claim(
        "truncation.by-steps",
        "Theorem 1, misread",
        "Keeping half of a policy's steps, and not of its plays, keeps half of its reward.",
        Erratum("misreading", "truncation.inequality"),
        _cut_by_steps,
        all_of=small_cases(arms(priors=betas(), delays=st.just(0), budgets=False)),
    ),
    false_claim(
        "truncation.any-martingale",
        "Theorem 1, misread",
        "Under a hard cap, truncation needs only martingale means, and no i.i.d. outcomes.",
        Erratum("misreading", "truncation.inequality"),
        _cut_under_a_cap,
        jackpot=st.integers(1, 20),
    ),
    false_claim(
        "truncation.global",
        "§3",
        "Truncation holds for global policies: OPT(T/2) ≥ OPT(T)/2. The paper denies this too.",
        Erratum("misreading", "truncation.inequality"),
        _global_truncation,
        arm=arms(priors=betas(), delays=st.just(0), budgets=False),
        half=st.integers(1, 2),
    ),
    Claim(
        "truncation.inequality",
        "If an arm has an i.i.d. prior, or martingale means and no budget, a cut that keeps a "
        "fraction β of the plays on every path has R′ ≥ β·R and N′ ≤ N.",
        truncation.inequality,
        [
            Property(
                "a cut that follows the outcomes",
                small_cases(steps=st.integers(1, 4), successes=st.integers(0, 2)),
                _any_cut,
                examples=150,
            )
        ],
        paper="Theorem 1",
    ),
    Claim(
        "truncation.play-limit",
        "Stopping after ⌈βT⌉ plays is such a cut, and on every tape `truncate` makes just the "
        "first min(n, ⌈βT⌉) of the original's n plays.",
        lambda theory: [
            *truncation.by_play_limit(theory),
            *play_limit.truncated(theory.section("truncate")),
        ],
        [Property("truncate", small_cases(beta=chances()), _play_limit, examples=150)],
        paper="Theorem 1",
    ),
)
