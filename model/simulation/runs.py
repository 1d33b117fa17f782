"""The plain engine: one run at a time, of a global policy or of a learner."""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import TypeAlias

from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.arms.market import Market
from banditproof.model.exact import Exact
from banditproof.model.execution.coins import seeded_coin
from banditproof.model.execution.guard import Guard
from banditproof.model.execution.memory import users_policy
from banditproof.model.execution.timing import InFlight, Timetable
from banditproof.model.policies.global_policy import GlobalPolicy, checked_choice
from banditproof.model.policies.machine import checked_start
from banditproof.model.rules.timing import usable_from
from banditproof.model.simulation.pace import STRIDE, Tick
from banditproof.model.simulation.tapes import Tape

Choose: TypeAlias = Callable[[Sequence[tuple[int, Exact]]], int | None]
"""One run's choice at a step, given the arms and outcomes that land then, oldest play first."""

Player: TypeAlias = Callable[[int, Callable[[], Tape], Tick], float]
"""The reward of a run, given its number and a way to get its tape, unread."""

_OR_A_LEARNER = (
    ". Or make it a learner: pass a function of (arms, horizon, seed) that returns a fresh object "
    "with choose() and update(arm, outcome)"
)


def timetable_of(instance: Instance | Market) -> Timetable:
    """When each play's outcome becomes usable, as a function that can be pickled."""
    if isinstance(instance, Market):
        return instance.usable_from
    require_instance(instance)
    return partial(_usable_from, instance)


def _usable_from(instance: Instance, step: int, arm: int) -> int:
    return int(usable_from(step, instance.arms[arm].delay))


def play(choose: Choose, instance: Instance | Market, tape: Tape, tick: Tick) -> float:
    """Make one run, and give its score. An outcome that lands too late is paid for, unseen."""
    in_flight = InFlight(timetable_of(instance))
    outcomes: defaultdict[int, deque[Exact]] = defaultdict(deque)
    for step in range(1, instance.horizon + 1):
        played = choose([(arm, outcomes[arm].popleft()) for arm in in_flight.land(step)])
        if played is not None:
            in_flight.add(step, played)
            outcomes[played].append(tape.read(played))
        if step % STRIDE == 0:
            tick(STRIDE)
    return tape.reward()


def seed_of(seed: int, run: int) -> int:
    """The seed of one run's coins."""
    return Random(f"{seed} {run}").getrandbits(64)


def chooser_of(policy: GlobalPolicy, arms: int, seed: int) -> Choose:
    state, coin = checked_start(policy), seeded_coin(Random(seed))

    def choose(landed: Sequence[tuple[int, Exact]]) -> int | None:
        nonlocal state
        played, state = checked_choice(policy, arms, state, dict(sorted(landed)), coin)
        return played

    return choose


def player_of(policy: GlobalPolicy, instance: Instance | Market, runs: int, seed: int) -> Player:
    """Play a global policy. A user's is guarded, and judged after two runs and at the end."""
    guard = None if users_policy(policy) is None else Guard(policy, advice=_OR_A_LEARNER)

    def player(run: int, tape: Callable[[], Tape], tick: Tick) -> float:
        choose = chooser_of(guard or policy, len(instance.arms), seed_of(seed, run))
        reward = play(choose, instance, tape(), tick)
        if guard is not None and run in (1, runs - 1):
            guard.confirm()
        return reward

    return player
