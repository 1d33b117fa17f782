"""The optimum, a tensor at a time, for arms whose state is a count of each outcome.

A *schedule* says how many plays of each arm have landed, and when the others will. It has a tensor
with an axis for each arm, over that arm's counts. `axes.py` says what an entry is. A step backward
only adds entries and takes maxima: there is no gcd, and the optimum needs one layer.

This is a deliberate second opinion on a run, which the tests check against the plain optimum.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import comb, prod
from operator import mul
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.priors import Dirichlet
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.arm_process import require_room
from banditproof.model.execution.refusals import Size, Unit
from banditproof.model.planners.optimum.axes import (
    Axes,
    ExactAxes,
    FloatAxes,
    fits_in_floats,
    has_an_axis,
    parts_of,
)
from banditproof.model.planners.optimum.joint_counts import schedules
from banditproof.model.policies.machine import Feedback
from banditproof.model.rules.timing import usable_from

MOST_AXES = 12
OVERHEAD = 20
"""The arm states that take as long as the handling of one tensor."""


class _Plays(NamedTuple):
    kind: int
    landed: int
    due: tuple[int, ...]
    """The steps from which its pending plays are usable, or T + 1 for never."""


_Schedule: TypeAlias = tuple[_Plays, ...]
"""Sorted, since copies of one arm are interchangeable."""

_Values: TypeAlias = dict[_Schedule, Any]


def applies_to(instance: Instance) -> bool:
    copies = Counter(instance.arms)
    axes = sum(min(count, instance.horizon) for count in copies.values())
    return axes <= MOST_AXES and all(map(has_an_axis, copies))


class Tensors:
    def __init__(self, instance: Instance) -> None:
        copies = Counter(instance.arms)
        self.horizon, self.arms = instance.horizon, list(copies)
        self.copies = [min(count, self.horizon) for count in copies.values()]
        start = (
            _Plays(kind, 0, ()) for kind, count in enumerate(self.copies) for _ in range(count)
        )
        self.instance, self.start = instance, tuple(start)
        self._parts = list(map(parts_of, self.arms))

    def next_plays(self, now: _Plays, step: int, plays: bool) -> _Plays:
        kind, landed, due = now
        if plays:
            due = (*due, min(usable_from(step, self.arms[kind].delay), self.horizon + 1))
        if step < self.horizon and due[:1] == (step + 1,):
            return _Plays(kind, landed + 1, due[1:])
        return _Plays(kind, landed, due) if plays else now

    def _moves(self, schedule: _Schedule, step: int) -> Iterator[list[_Plays]]:
        """For each arm worth trying, every arm at the next step, in the same order.

        Two copies with the same plays are not the same choice once their counts can differ.
        """
        waits = [self.next_plays(each, step, False) for each in schedule]
        for index, each in enumerate(schedule):
            has_counts = each.landed and self._parts[each.kind] > 1
            if index == 0 or each != schedule[index - 1] or has_counts:
                yield [*waits[:index], self.next_plays(each, step, True), *waits[index + 1 :]]

    def following(self, layer: set[_Schedule], step: int) -> set[_Schedule]:
        return {tuple(sorted(move)) for each in layer for move in self._moves(each, step)}

    def entries(self, layer: set[_Schedule]) -> int:
        """Those of one layer, with the handling of its tensors counted as entries too."""
        return OVERHEAD * Unit.EXACT_ENTRY * len(layer) + sum(
            prod(comb(p.landed + self._parts[p.kind] - 1, p.landed) for p in schedule)
            for schedule in layer
        )

    def size(self, *, in_float: bool) -> Size:
        """Estimate the work, without laying out a tensor."""
        tensors = schedules(self.instance, dict.fromkeys(self.arms, 1))
        entries = schedules(self.instance, dict(zip(self.arms, self._parts, strict=True)))
        # Each arm's own tables go up to T plays, however late they would land.
        tables = sum(comb(self.horizon + k, k) for k in self._parts)
        # The last two layers are the widest, and an exact entry grows with T.
        widest = 2 * sum(map(mul, self.copies, self._parts)) * entries // self.horizon
        unit, each = (
            (Unit.FLOAT_ENTRY, 8) if in_float else (Unit.EXACT_ENTRY, 40 + self.horizon // 2)
        )
        return Size(OVERHEAD * tensors + unit.in_states(entries) + tables, widest * each)

    @property
    def is_as_small_as_any(self) -> bool:
        """Whether the plain recursion could not do much better. It merges the counts that a prior
        does not tell apart, and the orders of many copies."""
        has_counts = all(isinstance(arm.prior, Dirichlet) for arm in self.arms)
        return has_counts and max(self.copies) <= 3 and not any(arm.delay for arm in self.arms)

    def values(
        self, layer: set[_Schedule], step: int, later: _Values, axes: Axes
    ) -> Iterator[tuple[_Schedule, Any]]:
        """Each schedule's tensor. They are sorted, so that one that is read twice is cached."""
        for schedule in sorted(layer):
            if step > self.horizon:
                yield schedule, axes.at_the_end([(k, n, len(due)) for k, n, due in schedule])
                continue
            best, *others = (_after(schedule, m, later, axes) for m in self._moves(schedule, step))
            for other in others:
                best = np.maximum(best, other, out=best if best.base is None else None)
            yield schedule, best

    def value(self, *, in_float: bool) -> Rational:
        """The optimum. Where floats lack the range, integers do the work."""
        floats = in_float and fits_in_floats(self.instance)
        axes, layers = (FloatAxes if floats else ExactAxes)(self.instance), [{self.start}]
        for step in range(1, self.horizon + 1):
            layers.append(self.following(layers[-1], step))
        values: _Values = {}
        for step in range(self.horizon + 1, 0, -1):
            values = dict(self.values(layers.pop(), step, values, axes))
        return axes.value(values[self.start].item(), [kind for kind, _, _ in self.start])


def _tensor_of(move: Sequence[_Plays], values: _Values) -> Any:
    """A view of it, with its axes in the order of the move."""
    order = sorted(range(len(move)), key=move.__getitem__)
    return values[tuple(move[k] for k in order)].transpose(
        [order.index(k) for k in range(len(move))]
    )


def _after(schedule: _Schedule, move: list[_Plays], values: _Values, axes: Axes) -> Any:
    tensor = _tensor_of(move, values)
    for place, (before, after) in enumerate(zip(schedule, move, strict=True)):
        if after.landed > before.landed:
            tensor = axes.kinds[before.kind].land(tensor, place, before.landed)
    return tensor


_State: TypeAlias = tuple[_Plays, int]
"""An arm's plays, and the place of its counts on its axis."""


class TensorTable:
    """Every layer kept, for `Lookahead`. The limit is on what is solved later, on demand."""

    def __init__(self, tensors: Tensors, limit: int) -> None:
        self._tensors, self._limit, self._entries = tensors, limit, 0
        self._axes = ExactAxes(tensors.instance)
        self._known = defaultdict[int, _Values](dict)
        self._tensor, self._children = cache(self._solved), cache(self._children_of)
        self._next = cache(tensors.next_plays)
        self._solve({tensors.start}, 1)

    def _solve(self, first: set[_Schedule], start: int) -> None:
        tensors, known, layers = self._tensors, self._known, [first]
        for step in range(start, tensors.horizon + 1):
            layers.append(tensors.following(layers[-1], step).difference(known[step + 1]))
            self._entries += tensors.entries(layers[-1]) if start > 1 else 0
            require_room("the optimum", self._entries, self._limit, "Try a shorter horizon")
        for step in range(tensors.horizon + 1, start - 1, -1):
            found = tensors.values(layers.pop(), step, known[step + 1], self._axes)
            known[step].update(found)

    def _solved(self, move: tuple[_Plays, ...], step: int) -> Any:
        if (schedule := tuple(sorted(move))) not in self._known[step]:
            self._solve({schedule}, step)
        return _tensor_of(move, self._known[step])

    def _children_of(self, kind: int, landed: int) -> list[tuple[int, ...]]:
        """For each place, where each outcome takes it."""
        axis, places = self._axes.kinds[kind], np.arange(len(self._axes.weights[kind][landed + 1]))
        return list(zip(*(places[child].tolist() for child in axis.children[landed]), strict=True))

    def fresh(self, kind: int) -> _State:
        return _Plays(kind, 0, ()), 0

    def follow(self, state: _State, step: int, plays: bool, feedback: Feedback) -> _State | None:
        now, place = state
        later = self._next(now, step, plays)
        if (later.landed == now.landed) != (feedback is None):
            return None
        if feedback is None:
            return later, place
        axis, children = self._axes.kinds[now.kind], self._children(now.kind, now.landed)[place]
        weights = self._axes.weights[now.kind][later.landed]
        seen = dict(zip(axis.arm.prior.outcomes, children, strict=False)).get(feedback)
        if seen is None or not weights[seen]:
            seen = max(children, key=weights.__getitem__)
        return later, seen

    def worth(self, states: tuple[_State, ...], step: int, played: int | None) -> Any:
        move, places = [], []
        for index, (now, place) in enumerate(states):
            move.append(later := self._next(now, step, index == played))
            lands = later.landed > now.landed
            places.append(self._children(now.kind, now.landed)[place] if lands else (place,))
        return sum(map(self._tensor(tuple(move), step + 1).__getitem__, product(*places)))

    def unit(self, states: tuple[_State, ...]) -> Rational:
        weights = (self._axes.weights[now.kind][now.landed][place] for now, place in states)
        return ONE / int(self._axes.unit * prod(weights))
