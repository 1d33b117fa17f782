"""Index policies, for arms that pay or do not: score each arm, and play the highest score.

An `Index` is written once, on arrays by run and arm. The simulator runs it on many tapes at once,
and `IndexPolicy` runs it as a global policy. To add one, write a function from a `Planner` to an
`Index` over `planner.arms`, and give it a row in `simulation/built_in.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from banditproof.model.algorithms.outlooks import BinaryArms, Outlook
from banditproof.model.algorithms.planner import Planner
from banditproof.model.errors import PolicyError
from banditproof.model.exact import ONE
from banditproof.model.planners.lattices.lattice import Array
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin


class Index(NamedTuple):
    arms: BinaryArms
    scores: Callable[[Outlook, np.random.Generator], Array]
    is_random: bool = False
    """Whether `scores` draws on its generator."""

    def choose(self, outlook: Outlook, random: np.random.Generator) -> tuple[Array, Array]:
        """Each run's arm, and whether it plays at all, which it does if any arm can pay.

        Ties go by the expected payment, and then by order.
        """
        scores = np.where(outlook.payment > 0, self.scores(outlook, random), -np.inf)
        top = scores.max(axis=1)
        best = scores == top[:, None]
        if np.count_nonzero(best) > len(top):
            best = np.where(best, self.arms.rounded(outlook.payment), -1)
        return best.argmax(axis=1), top > -np.inf


def key_from(coin: Coin) -> int:
    """A seed for the draws of one run, since a coin cannot draw from a Beta."""
    return sum(coin(ONE / 2) << place for place in range(64))


class _State(NamedTuple):
    step: int
    key: int
    counts: tuple[tuple[int, ...], ...]
    """The wins, the losses and the pending plays, each by arm."""


class IndexPolicy:
    """An index as a global policy. An outcome that a prior rules out changes no belief."""

    def __init__(self, build: Callable[[Planner], Index], planner: Planner) -> None:
        self._arguments, self._index = (build, planner), build(planner)
        self.start = _State(1, 0, ((0,) * len(planner.instance.arms),) * 3)

    def __reduce__(self) -> tuple[object, ...]:
        """Save only the arguments, since the tables can take gigabytes."""
        return IndexPolicy, self._arguments

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int | None, _State]:
        (step, key, _), counts, arms = state, np.array(state.counts), self._index.arms
        if step > arms.instance.horizon:
            raise PolicyError(f"the policy was planned for only {step - 1} steps")
        key = key_from(coin) if step == 1 and self._index.is_random else key
        wins, losses, pending = counts
        for arm, outcome in landed.items():
            kind, won = arms.kinds[arms.kind_of[arm]], outcome > 0
            after = wins[arm] + won, losses[arm] + (not won)
            if outcome in kind.arm.prior.outcomes and kind.thetas.log_chance(*after) > -np.inf:
                wins[arm], losses[arm] = after
            pending[arm] -= 1
        outlook = arms.outlook(step, *counts[:, None])
        (played,), (plays,) = self._index.choose(outlook, np.random.default_rng([key, step]))
        pending[played] += plays
        after_step = _State(step + 1, key, tuple(map(tuple, counts.tolist())))
        return int(played) if plays else None, after_step
