"""Lay out the places of an LP whose moves are batches of plays, in an order that moves respect."""

from collections import Counter
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.execution.arm_process import Move, Successor, require_room
from banditproof.model.planners.flows import Place

MAX_ENTRIES = 2_000_000
"""The default limit on the entries of such an LP."""


class Stage(NamedTuple):
    """A step of an arm, and a mode there. Moves lead only to later stages."""

    step: int
    mode: int = 0


class Option(NamedTuple):
    """A move, before it has a belief to start from. No later stage means that the arm ends."""

    name: str
    plays: int
    cost: int
    then: Stage | None


class Layout(NamedTuple):
    places: tuple[Place, ...]
    starts: dict[Arm, int]
    numbers: dict[Arm, dict[tuple[Stage, Belief], int]]


def lay_out(
    work: str,
    instance: Instance,
    options: Callable[[Arm, Stage], Iterable[Option]],
    limit: int,
    steps: int = 0,
) -> Layout:
    """Each of the `steps` takes an entry at least, so too many are refused before any work."""
    require_instance(instance)
    advice = "Try a shorter horizon"
    require_room(work, steps, limit, advice)
    layout, places, entries = Layout((), {}, {}), list[Place](), 0
    for kind, (arm, copies) in enumerate(Counter(instance.arms).items()):
        beliefs, numbers = Beliefs(arm), dict[tuple[Stage, Belief], int]()
        reached, agenda = {Stage(1): {beliefs.start: None}}, [Stage(1)]
        moves: dict[Stage, list[Option]] = {}
        while agenda:
            stage = heappop(agenda)
            moves[stage] = []
            for option in options(arm, stage):
                moves[stage].append(option)
                if option.then is not None and option.then not in reached:
                    heappush(agenda, option.then)
                    reached[option.then] = {}
                for belief in reached[stage]:
                    after = beliefs.batch(belief, option.plays).beliefs
                    if option.then is not None:
                        reached[option.then].update(dict.fromkeys(after))
                    entries += 1 + len(after)
                    require_room(work, entries, limit, advice)
            for belief in reached[stage]:
                numbers[stage, belief] = len(places) + len(numbers)
        layout.starts[arm], layout.numbers[arm] = len(places), numbers
        for (stage, belief), number in numbers.items():
            name = f"a{kind}_t{stage.step}_m{stage.mode}_s{number}"
            made = tuple(_move(beliefs, belief, option, numbers) for option in moves[stage])
            places.append(Place(name, copies, made))
    return layout._replace(places=tuple(places))


def _move(
    beliefs: Beliefs, belief: Belief, option: Option, numbers: dict[tuple[Stage, Belief], int]
) -> Move:
    reward, after = beliefs.batch(belief, option.plays)
    then = option.then
    successors = (
        () if then is None else (Successor(None, p, numbers[then, b]) for b, p in after.items())
    )
    return Move(option.name, reward, option.cost, tuple(successors))
