"""Lay out the places of an LP whose moves are batches of plays, in an order that moves respect."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias, TypeVar

from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.execution.arm_process import Move, Successor
from banditproof.model.execution.refusals import Size, extrapolated, ways_to_shrink
from banditproof.model.planners.census import Census, censuses
from banditproof.model.planners.flat.flows import FlowLp, Place

MAX_ENTRIES = 2_000_000
"""The default limit on the entries of such an LP."""

BYTES_PER_ENTRY = 1000
OPTIONS_COUNTED = 40_000
"""Over all the distinct arms. The entries of any further options are projected."""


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


_Options: TypeAlias = Callable[[Arm, Stage], Iterable[Option]]


@dataclass(frozen=True)
class BatchLp(FlowLp):
    """An LP that has a place for each stage and belief of each distinct arm."""

    numbers: dict[Arm, dict[tuple[Stage, Belief], int]]


_Lp = TypeVar("_Lp", bound=BatchLp)


def lay_out(
    form: type[_Lp], work: str, instance: Instance, options: _Options, limit: int, steps: int
) -> _Lp:
    """Make the places, up to the step `steps`. Too many entries are refused before any is made."""
    require_instance(instance)
    kinds = censuses(instance)
    counted = max(30, OPTIONS_COUNTED // len(kinds))
    entries = sum(_entries(arm, census, options, steps, counted) for arm, census in kinds.items())
    advice = ways_to_shrink(instance, joint=False, delays=False)
    Size(entries, BYTES_PER_ENTRY * entries).require(work, limit, advice)
    places, starts, numbered = list[Place](), {}, {}
    for kind, (arm, copies) in enumerate(Counter(instance.arms).items()):
        beliefs, numbers = Beliefs(arm), dict[tuple[Stage, Belief], int]()
        reached, agenda = {Stage(1): {beliefs.start: None}}, [Stage(1)]
        moves: dict[Stage, list[Option]] = {}
        while agenda:
            stage = heappop(agenda)
            moves[stage] = []
            for option in options(arm, stage):
                moves[stage].append(option)
                if option.then is None:
                    continue
                if option.then not in reached:
                    heappush(agenda, option.then)
                    reached[option.then] = {}
                for belief in reached[stage]:
                    after = beliefs.batch(belief, option.plays).beliefs
                    reached[option.then].update(dict.fromkeys(after))
            for belief in reached[stage]:
                numbers[stage, belief] = len(places) + len(numbers)
        starts[arm], numbered[arm] = len(places), numbers
        for (stage, belief), number in numbers.items():
            name = f"a{kind}_t{stage.step}_m{stage.mode}_s{number}"
            made = tuple(_move(beliefs, belief, option, numbers) for option in moves[stage])
            places.append(Place(name, copies, made))
    return form(instance, tuple(places), starts, numbered)


def _entries(arm: Arm, census: Census, options: _Options, steps: int, counted: int) -> int:
    """Count an arm's entries: one for each move, and one for each belief that it can lead to."""
    made, agenda, totals, total = {Stage(1): (0, 0)}, [Stage(1)], [(0, 0)], 0
    while agenda:
        stage = heappop(agenda)
        if stage.step - 1 > totals[-1][0]:
            totals.append((stage.step - 1, total))
        fewest, most = made[stage]
        beliefs = census.between(fewest, most)
        for _, plays, _, then in options(arm, stage):
            total += beliefs * (1 + census.between(plays, plays))
            if then is not None:
                if then not in made:
                    heappush(agenda, then)
                low, high = made.get(then, (fewest + plays, 0))
                made[then] = min(low, fewest + plays), max(high, most + plays)
            if (counted := counted - 1) < 0:
                if len(totals) < 3:
                    totals = [(0, 0), (stage.step + plays, total)]
                return max(total, extrapolated(totals[(len(totals) - 1) // 2], totals[-1], steps))
    return total


def _move(
    beliefs: Beliefs, belief: Belief, option: Option, numbers: dict[tuple[Stage, Belief], int]
) -> Move:
    reward, after = beliefs.batch(belief, option.plays)
    then = option.then
    successors = (
        () if then is None else (Successor(None, p, numbers[then, b]) for b, p in after.items())
    )
    return Move(option.name, reward, option.cost, tuple(successors))
