"""Drive a global policy from outside: ask for the next arm, and report outcomes as they land."""

import sys
from collections import deque
from collections.abc import Sequence
from importlib import import_module
from random import Random
from typing import Any, cast

import numpy as np

from banditproof.model import exact, planners
from banditproof.model.algorithms.planner import DEFAULT_LIMIT, Planner
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, suggestion
from banditproof.model.exact import Exact, RationalLike
from banditproof.model.execution.coins import seeded_coin
from banditproof.model.execution.timing import InFlight
from banditproof.model.policies.global_policy import GlobalPolicy, checked_choice
from banditproof.model.policies.machine import checked_start
from banditproof.model.simulation.built_in import built_in
from banditproof.model.simulation.runs import timetable_of

PICKLE_VERSION = 1

_PICKLED_AS = {
    "batches": "flat.batches",
    "lp2": "flat.lp2",
    "lattice_policies": "lattices.plans",
    "lattice_responses": "lattices.responses",
}
"""The names under which release 0.1.0 saved a run of Combine, and the planners that they mean.
Such a file names this module first, so they are in place before it asks for them."""

for _saved, _module in _PICKLED_AS.items():
    sys.modules[f"{planners.__name__}.{_saved}"] = import_module(f".{_module}", planners.__name__)


class Live:
    """A run of a global policy that the caller drives, step by step.

    An outcome that is reported early is held back until it is due. A late one is an error.
    The policy may be the name of a built-in one. A run can be pickled, and resumed elsewhere.
    """

    def __init__(
        self,
        policy: GlobalPolicy | str,
        instance: Instance | Market,
        *,
        seed: int = 0,
        limit: int = DEFAULT_LIMIT,
    ) -> None:
        if isinstance(policy, str):
            policy = built_in(policy).policy(Planner(cast(Instance, instance), limit))
        self._policy, self._instance, self._state = policy, instance, checked_start(policy)
        self._in_flight = InFlight(timetable_of(instance))
        self._random = Random(exact.whole(seed, "seed"))
        self._unreported: dict[int, int] = {}
        self._reported: dict[int, deque[Exact]] = {}
        self.steps = 0

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, vars(self)

    def __setstate__(self, state: tuple[int, dict[str, Any]]) -> None:
        if state[0] != PICKLE_VERSION:
            raise InputError(f"this run was pickled in format {state[0]}, not {PICKLE_VERSION}")
        vars(self).update(state[1])

    def next_arm(self) -> int | None:
        """The arm to play at the next step, or `None` if the step is left idle."""
        step, arms = self.steps + 1, self._instance.arms
        if step > self._instance.horizon:
            raise InputError(f"all {self._instance.horizon} steps have been taken")
        due = self._in_flight.due(step)
        for arm in due:
            if not self._reported[arm]:
                raise InputError(
                    f"step {step} needs an outcome of arm {arm}: report it, and ask again"
                )
        landed = {arm: self._reported[arm][0] for arm in sorted(due)}
        coin = seeded_coin(self._random)
        played, state = checked_choice(self._policy, len(arms), self._state, landed, coin)
        if played is not None:
            self._in_flight.add(step, played)
            self._unreported[played] = self._unreported.get(played, 0) + 1
            self._reported.setdefault(played, deque())
        for arm in self._in_flight.land(step):
            self._reported[arm].popleft()
        self.steps, self._state = step, state
        return played

    def report(self, arm: int | str, outcome: RationalLike | float) -> None:
        """The outcome of the oldest play that has none yet, of the arm with this index or name."""
        index = self._named(arm) if isinstance(arm, str) else arm
        if not isinstance(index, int | np.integer):
            raise InputError(f"an arm is given by its index or its name, not {arm!r}")
        if not self._unreported.get(index):
            raise InputError(f"arm {arm!r} has no play that is waiting for an outcome")
        outcomes = self._instance.arms[index].prior.outcomes
        value = _meant(outcome, outcomes)
        if value is None or value not in outcomes:
            shown = outcome if value is None else exact.brief(value)
            raise InputError(f"{shown} is not an outcome of arm {arm}")
        self._unreported[index] -= 1
        self._reported[index].append(value)

    def _named(self, name: str) -> int:
        names = [arm.name for arm in self._instance.arms]
        if name not in names:
            hint = suggestion(name, dict.fromkeys(filter(None, names)))
            raise InputError(f"no arm is named {name!r}: {hint}")
        if names.count(name) > 1:
            raise InputError(f"{names.count(name)} arms are named {name!r}: give the arm's index")
        return names.index(name)


def _meant(given: object, outcomes: Sequence[Exact]) -> Exact | None:
    """A float stands for the outcome that rounds to it, so 0.1 is 1/10 in any precision."""
    if isinstance(given, bool | np.bool_):
        return int(given)
    if not isinstance(given, float | np.floating):
        return exact.outcome(given)
    matches = [each for each in outcomes if type(given)(exact.to_float(each)) == given]
    return matches[0] if len(matches) == 1 else None
