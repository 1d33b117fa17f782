"""The exact forward pass: every run of a policy at once, merged where states are the same.

Weight is pushed forward one step at a time, so the cost follows the number of states and not the
number of paths. An outcome is drawn when it lands. Plays land in the order in which they were made,
so a budget is charged in the order of play.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Protocol, TypeAlias

from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.execution.coins import choices, global_choices
from banditproof.model.execution.guard import guarded
from banditproof.model.execution.sums import common_unit
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.policies.machine import (
    Action,
    Feedback,
    Policy,
    Setting,
    arms_in,
    checked_start,
    key_of,
)
from banditproof.model.policies.moves import Arms, arm_of
from banditproof.model.policies.states import Key

STEPS_IN_ONE_UNIT = 128
"""How often a pass may change its unit of weight."""

Paths: TypeAlias = dict[Any, Rational]
"""The weight of some runs, keyed by what their landed outcomes determine, such as a posterior."""

_Place: TypeAlias = tuple[Key, Pending, Arms]
"""A state, and the pending plays with their arms. Where there is one arm, it is left out."""

_Owed: TypeAlias = dict[int, dict[Arms, Paths]]
"""Runs that have ended, by the number of their pending plays and the arms of those."""


class Accumulator(Protocol):
    """What a pass adds up. It is told of the work too, and may end it by raising."""

    def land(self, paths: Paths, arm: int) -> Iterable[tuple[Exact, Paths]]:
        """Count one play of this arm on each of these paths, and split them by its outcome."""

    def stepping(self, paths: Paths) -> None:
        """These paths take one step, in one of its ways."""

    def settling(self, paths: Paths) -> None:
        """These paths have ended, and land a play that they left pending."""


def push(
    policy: Policy,
    setting: Setting,
    root: Hashable,
    tally: Accumulator,
    rescale: Callable[[Rational], None] | None = None,
) -> None:
    """Show the tally every play of a policy of moves. `root` is the key of no outcomes.

    With `rescale`, weights are kept short: it is told of each unit that they are then divided by.
    """
    with guarded(policy) as own:
        _push(own, setting, root, tally, rescale)


def _push(
    policy: Policy,
    setting: Setting,
    root: Hashable,
    tally: Accumulator,
    rescale: Callable[[Rational], None] | None,
) -> None:
    layer: dict[_Place, Paths] = {(key_of(policy, checked_start(policy)), (), ()): {root: ONE}}
    owed: _Owed = defaultdict(lambda: defaultdict(dict))
    has_many = arms_in(setting) > 1
    for step in range(1, setting.horizon + 1):
        following = defaultdict[_Place, Paths](dict)
        for (key, pending, arms), reach in layer.items():
            arrivals: Iterable[tuple[Feedback, Paths]] = [(None, reach)]
            if lands(pending, step):
                arrivals, arms = tally.land(reach, arms[0] if arms else 0), arms[1:]
            for feedback, paths in arrivals:
                for way in choices(policy, key.state, feedback):
                    tally.stepping(paths)
                    arm = arm_of(way.action)
                    left = advance(pending, step, arm is not None, setting.delay)
                    awaited = (*arms, arm) if has_many and arm is not None else arms
                    ends = way.action is Action.STOP
                    into = owed[len(left)][awaited] if ends else following[way.key, left, awaited]
                    add_paths(into, _scaled(paths, way.chance) if way.flips else paths)
        if not (layer := following):
            break
        if rescale is not None and step % STEPS_IN_ONE_UNIT == 0:
            unit = common_unit([weight for reach in layer.values() for weight in reach.values()])
            _settle(owed, tally)
            rescale(unit)
            layer = {place: _scaled(reach, 1 / unit) for place, reach in layer.items()}
    for (_, pending, arms), reach in layer.items():
        add_paths(owed[len(pending)][arms], reach)
    _settle(owed, tally)


def _settle(owed: _Owed, tally: Accumulator) -> None:
    """Land the plays that ended runs have left pending."""
    for count in range(max(owed, default=0), 0, -1):
        for arms, reach in owed.pop(count, {}).items():
            tally.settling(reach)
            for _, paths in tally.land(reach, arms[0] if arms else 0):
                add_paths(owed[count - 1][arms[1:]], paths)
    owed.clear()


def add_paths(total: Paths, paths: Paths) -> None:
    for key, weight in paths.items():
        total[key] = total[key] + weight if key in total else weight


def _scaled(paths: Paths, chance: Rational) -> Paths:
    return {key: chance * weight for key, weight in paths.items()}


Fall: TypeAlias = tuple[Any, tuple[tuple[int, Exact], ...], Hashable]
"""How a step can turn out: its chance, the outcomes that land next, and the arms' new state."""


class World(Protocol):
    """Several arms as one controlled Markov chain. Its numbers are exact, or all floats."""

    @property
    def arms(self) -> Sequence[object]: ...

    @property
    def start(self) -> Hashable: ...

    def convert(self, number: Rational, /) -> Any: ...

    def move(self, joint: Any, step: int, played: int | None) -> tuple[Any, Iterable[Fall]]:
        """What the step earns in expectation, and how it can turn out."""


def total_reward(policy: GlobalPolicy, world: World, horizon: int) -> Any:
    """The same pass for a global policy."""
    total, arms = 0, len(world.arms)
    with guarded(policy) as own:
        start = key_of(own, checked_start(own))
        layer: dict[Any, Any] = {(start, world.start, ()): world.convert(ONE)}
        for step in range(1, horizon + 1):
            following: dict[Any, Any] = defaultdict(int)
            for (key, joint, landed), reach in layer.items():
                for way in global_choices(own, arms, key.state, dict(landed)):
                    weight = reach * world.convert(way.chance)
                    earned, falls = world.move(joint, step, way.action)
                    total += weight * earned
                    for chance, landing, after in falls:
                        following[way.key, after, landing] += weight * chance
            layer = following
    return total
