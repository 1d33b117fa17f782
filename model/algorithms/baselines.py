"""Greedy and Thompson sampling: as indices on arrays, and plainly for arms of any prior.

Greedy plays the best expected payment, and of equals the arm with the fewest plays pending.
Thompson sampling scales that payment by a draw from the posterior, over the posterior's mean.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from banditproof.model.algorithms.indices import Index, key_from
from banditproof.model.algorithms.outlooks import Outlook
from banditproof.model.algorithms.planner import Planner
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.priors import Dirichlet, IidPrior, Mixture, Prior, expectation
from banditproof.model.errors import InputError
from banditproof.model.exact import ZERO, Rational, from_float, nearest_float
from banditproof.model.planners.lattices.lattice import Array
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin


def greedy_index(planner: Planner) -> Index:
    arms = planner.arms
    return Index(arms, lambda outlook, _: arms.rounded(outlook.payment) - 1e-14 * outlook.pending)


def thompson_index(planner: Planner) -> Index:
    arms = planner.arms

    def scores(outlook: Outlook, random: np.random.Generator) -> Array:
        return outlook.payment * arms.draw(outlook, random) / np.maximum(outlook.chance, 1e-300)

    return Index(arms, scores, is_random=True)


class _State(NamedTuple):
    step: int
    key: int
    arms: tuple[tuple[Belief, int], ...]
    """Each arm's belief, and its number of pending plays."""


class Baseline:
    """Thompson sampling if it `draws`, and otherwise greedy."""

    def __init__(self, instance: Instance, *, draws: bool) -> None:
        for index, arm in enumerate(instance.arms):
            if draws and not isinstance(arm.prior, IidPrior):
                raise InputError(f"arm {index} is an explicit DAG, which has no true rate to draw")
        self._arms, self._draws = instance.arms, draws
        self.start = _State(1, 0, tuple((Belief(a.prior.root, ZERO), 0) for a in instance.arms))

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        step, key, arms = state.step, state.key, list(state.arms)
        key = key_from(coin) if step == 1 and self._draws else key
        for index, outcome in landed.items():
            belief, pending = arms[index]
            branch = Beliefs(self._arms[index]).branches(belief).get(outcome)
            arms[index] = belief if branch is None else branch[2], pending - 1
        random, scores = np.random.default_rng([key, step]) if self._draws else None, {}
        for index, (arm, (belief, pending)) in enumerate(zip(self._arms, arms, strict=True)):
            mean, payment = _next_play(arm, belief, pending)
            if payment > 0 and random is None:
                scores[index] = payment, ZERO - pending
            elif payment > 0 and random is not None:
                scores[index] = payment * _draw(arm.prior, belief.node, random) / mean, payment
        played = max(scores, key=scores.__getitem__, default=None)
        if played is not None:
            arms[played] = arms[played][0], arms[played][1] + 1
        return played, _State(step + 1, key, tuple(arms))


@lru_cache(maxsize=2**14)
def _next_play(arm: Arm, belief: Belief, pending: int) -> tuple[Rational, Rational]:
    """Its mean outcome, which the pending plays leave as it is, and its expected payment."""
    mean, most = arm.prior.mean(belief.node), arm.bid * max(arm.prior.outcomes)
    if arm.budget is None or belief.spent + (pending + 1) * most <= arm.budget:
        return mean, arm.bid * mean
    if belief.spent >= arm.budget:
        return mean, ZERO
    beliefs = Beliefs(arm)
    return mean, beliefs.batch(belief, pending + 1).reward - beliefs.batch(belief, pending).reward


def _draw(prior: Prior, node: Any, random: np.random.Generator) -> Rational:
    """The mean outcome under a θ that is drawn from the posterior at this node."""
    if isinstance(prior, Mixture):
        chosen = random.choice(len(node), p=[nearest_float(weight) for _, weight, _ in node])
        component, _, inner = node[chosen]
        return _draw(prior.components[component][1], inner, random)
    if isinstance(prior, Dirichlet):
        theta = random.dirichlet(list(map(nearest_float, node)))
        return expectation(zip(map(from_float, theta), prior.outcomes, strict=True))
    return prior.mean(node)
