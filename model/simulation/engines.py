"""The rewards of seeded runs, from the fast engine where it applies and otherwise the plain one."""

import logging
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import TypeAlias, cast

import numpy as np

from banditproof.model import exact
from banditproof.model.algorithms.planner import DEFAULT_LIMIT, Planner
from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import PolicyError
from banditproof.model.execution.refusals import Size
from banditproof.model.planners.lattices.lattice import Array, fits
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.policies.machine import checked_start
from banditproof.model.simulation.built_in import built_in
from banditproof.model.simulation.learners import Factory, Learners
from banditproof.model.simulation.pace import Pace
from banditproof.model.simulation.runs import Player, player_of
from banditproof.model.simulation.tapes import (
    DrawnTape,
    Tape,
    TapeOfBatch,
    batches,
    branches_of,
    require_enough_runs,
)
from banditproof.model.simulation.vectorised import Runner

Entrant: TypeAlias = str | GlobalPolicy | Factory
"""The name of a built-in policy, a global policy, or a factory of learners."""

USUAL_RUNS, FEWEST_RUNS = 1000, 10
USUAL_WORK = 2 * 10**8
"""The default runs of a policy make about this many steps of one arm on the fast engine."""

LEARNER_STEP, PLAIN_STEP, BATCH_STEP = 20, 200, 500
"""In those units: a step of a learner, one of a global policy, and the least one of a batch."""

LONG_RUN = 32_767
"""Past this horizon even two runs take seconds, so the least step of a batch counts."""

STEPS_PER_LIMIT = 10
"""Runs × arms × T may be this many times the limit."""


def log_notice(words: str) -> None:
    logging.getLogger("banditproof").warning(words)


def name_of(entrant: Entrant) -> str:
    if isinstance(entrant, str):
        return entrant
    return getattr(getattr(entrant, "func", entrant), "__name__", type(entrant).__name__)


def is_factory(entrant: object) -> bool:
    return callable(entrant) and (hasattr(entrant, "choose") or not hasattr(entrant, "step"))


class Simulator:
    """Makes the seeded runs of an instance. Every entrant gets the same tapes."""

    def __init__(
        self,
        instance: Instance | Market,
        entrants: Collection[Entrant],
        *,
        runs: int | None,
        seed: int,
        limit: int | None = None,
        progress: Callable[[str], None] = lambda _: None,
        notice: Callable[[str], None] = log_notice,
    ) -> None:
        policies = [each for each in entrants if not (isinstance(each, str) or is_factory(each))]
        names = [each for each in entrants if isinstance(each, str)]
        for policy in policies:
            if hasattr(policy, "choose") and not hasattr(policy, "start"):
                raise PolicyError(
                    f"{name_of(policy)} is a learner, and each run needs a fresh one: pass a "
                    "function of (arms, horizon, seed) that makes it"
                )
            checked_start(policy)
        for name in names:
            built_in(name)
        if names or not isinstance(instance, Market):
            require_instance(instance)
        self._instance, self._pace = instance, partial(Pace, progress=progress, notice=notice)
        self._seed = exact.whole(seed, "seed")
        self._limit = DEFAULT_LIMIT if limit is None else exact.whole(limit, "limit", least=1)
        self.planner = Planner(instance, self._limit)  # type: ignore[arg-type]  # no market's is used
        self._is_fast = isinstance(instance, Instance) and fits(instance)
        self.runs = (
            self._usual_runs(entrants) if runs is None else exact.whole(runs, "runs", least=2)
        )
        self._require_room()
        require_enough_runs(instance, self.runs)

    def _usual_runs(self, entrants: Collection[Entrant]) -> int:
        """1,000, or for long runs a round number that takes a minute or two."""
        arms, horizon = len(self._instance.arms), self._instance.horizon
        fast = arms if self._is_fast else PLAIN_STEP
        step = max(
            fast if isinstance(each, str) else LEARNER_STEP if is_factory(each) else PLAIN_STEP
            for each in entrants
        )
        allowed = STEPS_PER_LIMIT * self._limit // (arms * horizon)
        runs = min(USUAL_RUNS, allowed, max(FEWEST_RUNS, USUAL_WORK // max(1, step * horizon)))
        unit: int = 10 ** (len(str(runs)) - 1)
        return max(2, runs // unit * unit)

    def _require_room(self) -> None:
        arms, horizon = len(self._instance.arms), self._instance.horizon
        least = BATCH_STEP if horizon > LONG_RUN else 0
        work, most = max(self.runs * arms, least) * horizon, STEPS_PER_LIMIT * self._limit
        if max(2 * arms, least) * horizon <= most:
            advice = "Try fewer runs"
        elif 2 * arms > max(least, 4):
            advice = "Try a shorter horizon or fewer arms"
        else:
            advice = "Try a shorter horizon"
        size = Size(-(-work // STEPS_PER_LIMIT), (8 + arms // 8) * horizon + 8 * self.runs)
        size.require(f"making {exact.brief(self.runs)} runs", self._limit, advice)

    def prepared(self, name: str, entrant: Entrant) -> Callable[[], Array]:
        """Plan, or raise if a built-in policy does not fit. The result gives each run's reward."""
        if isinstance(entrant, str) and self._is_fast:
            return partial(self._at_once, name, built_in(entrant).fast(self.planner), entrant)
        own = built_in(entrant).plain(self.planner) if isinstance(entrant, str) else entrant
        return partial(self._one_by_one, name, self._player(name, own))

    def _player(self, name: str, entrant: GlobalPolicy | Factory) -> Player:
        if is_factory(entrant):
            return Learners(name, cast(Factory, entrant), self._instance, self.runs, self._seed)
        return player_of(cast(GlobalPolicy, entrant), self._instance, self.runs, self._seed)

    def _at_once(self, name: str, runner: Runner, policy: str) -> Array:
        """Make the runs on the fast engine. A policy's own draws are seeded by its name."""
        horizon, rewards = self._instance.horizon, []
        pace = self._pace(name, self.runs * horizon)
        for tapes in batches(self.planner.arms, self.runs, self._seed):
            random = np.random.default_rng([self._seed, tapes.runs.start, *policy.encode()])
            rewards.append(tapes.rewards(runner(tapes, random, pace.tick)))
            pace.reach(tapes.runs.stop * horizon)
        return np.concatenate(rewards)

    def _one_by_one(self, name: str, player: Player) -> Array:
        horizon, rewards = self._instance.horizon, []
        pace = self._pace(name, self.runs * horizon)
        for run, tape in enumerate(self._tapes()):
            rewards.append(player(run, tape, pace.tick))
            pace.reach((run + 1) * horizon)
        return np.array(rewards)

    def _tapes(self) -> Iterator[Callable[[], Tape]]:
        if self._is_fast:
            for tapes in batches(self.planner.arms, self.runs, self._seed):
                yield from (partial(TapeOfBatch, tapes, run) for run in tapes.runs)
        else:
            fresh = partial(DrawnTape, self._instance, branches_of(self._instance), self._seed)
            yield from (partial(fresh, run) for run in range(self.runs))
