"""Move a run inside a contract's premises: to a setting that they allow, in the shape they take."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, islice, product
from math import floor
from typing import TypeAlias

from banditproof.model.errors import LimitError
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.rules.timing import block_length, usable_from
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.search.spies import Spy
from banditproof.verify.checking.trials import Trial, last_play
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.faults import Fault

Size: TypeAlias = tuple[int, int]
"""A horizon and a delay."""

LONGEST_HORIZON, LONGEST_DELAY = 100_000, 1_000
"""How far the search looks."""

_STARTS = (64, 0), (64, 1), (4096, 0), (4096, 64), (LONGEST_HORIZON, LONGEST_DELAY)
_SETTINGS_TRIED, _SETTINGS_KEPT = 200, 8
"""In the search for the edges of a premise."""
_LONGEST_SPACED_OUT, _MOST_SHAPED_GATES = 5_000, 3_000


class Fitter:
    """Fits scripts to the premises of one contract."""

    def __init__(self, examiner: Examiner) -> None:
        self.examiner, self.subject = examiner, examiner.subject
        self.horizon_near = cache(self._horizon_near)

    def fit(self, trial: Trial, *, may_resize: bool = False) -> Trial | None:
        """The nearest script that has the input's shape, or `None` if the premises allow none.

        With `may_resize` the horizon moves, to meet the premise and to make room for the plays.
        """
        return self.examiner.guarded(trial, lambda: self._fit(trial, may_resize))

    def _fit(self, trial: Trial, may_resize: bool) -> Trial | None:
        wanted, delay, plays = trial.setting.horizon, trial.setting.delay, trial.script.plays
        if not (may_resize or self.meets((wanted, delay), trial.parameters)):
            return None
        for shaped in _shapes(plays, self._input_delay(trial)):
            horizon: int | None = wanted
            if may_resize:
                longer = wanted + max(0, last_play(shaped) - last_play(plays))
                horizon = self.horizon_near(longer, delay, trial.parameters)
            if horizon is None:
                return None
            fitted = trial.playing(shaped, horizon)
            if (fitted.script.plays or not plays) and self._takes(fitted, fitted.script.plays):
                return fitted
        kept = fitted.script.plays
        lengths = range(1, len(kept) + 1)
        longest = bisect_left(lengths, True, key=lambda n: not self._takes(fitted, kept[:n]))
        if longest == 0 and not self._takes(fitted, ()):
            return None
        return fitted.playing(kept[:longest], fitted.setting.horizon)

    def gate(self, trial: Trial) -> Trial:
        """With a gate for each outcome that lands: the script's own in turn, or else the tape's."""
        script, lag = trial.script, usable_from(0, self._input_delay(trial))
        landed = bisect_right(script.plays, script.end - lag)
        if not script.gates:
            return trial.gated(landed)
        return trial._replace(policy=replace(script, gates=script.gates[:landed]))

    def allows(self, trial: Trial) -> bool:
        """Whether the setting meets the premise, and the script's whole run has the shape."""
        setting = trial.setting
        return self.meets((setting.horizon, setting.delay), trial.parameters) and (
            self.examiner.guarded(trial, lambda: self._takes(trial, trial.script.plays))
        )

    def allows_every_run(self, trial: Trial) -> bool:
        """Whether each run that a gate cuts short has the shape too. Each is one more test."""
        if self.subject.contract.takes and len(trial.script.gates) > _MOST_SHAPED_GATES:
            raise LimitError("a gated script cannot be shown to have the input's shape")
        return self.examiner.guarded(trial, lambda: self.examiner.admits(trial))

    def meets(self, size: Size, parameters: Parameters) -> bool:
        """Whether the premise holds. Terms that raise count too, so that a run shows the fault."""
        try:
            terms = self.subject.watch.call(self.subject.contract.terms, Setting(*size), parameters)
        except LimitError:
            return False
        except Fault:
            return True
        return terms is not None

    def _takes(self, trial: Trial, plays: Steps) -> bool:
        return self.subject.takes(plays, trial.setting, trial.parameters, trial.script.arms)

    def _input_delay(self, trial: Trial) -> int:
        return self.subject.original(trial.setting, trial.parameters).delay

    def size_near(self, horizon: int, delay: int, parameters: Parameters) -> Size | None:
        """A horizon and a delay close to these that meet the premise."""
        for other in dict.fromkeys([delay, delay + 1, *self.edge_delays]):
            if (steps := self.horizon_near(horizon, other, parameters)) is not None:
                return steps, other
        return None

    def _horizon_near(self, wanted: int, delay: int, parameters: Parameters) -> int | None:
        """Longer horizons come first, since they keep every play."""
        power = 1 << wanted.bit_length()
        rounder = (half * n // 2 for k in range(17) for half in [power << k] for n in (2, 3))
        horizons = chain(
            range(wanted, wanted + 12),
            (edge for edge in self.edge_horizons if edge > wanted),
            range(wanted - 1, max(0, wanted - 13), -1),
            (horizon for horizon in rounder if horizon <= LONGEST_HORIZON // 2),
            sorted({power // 2, *self.edge_horizons, *range(1, min(wanted, 65))}, reverse=True),
        )
        return next((each for each in horizons if self.meets((each, delay), parameters)), None)

    @property
    def edge_horizons(self) -> list[int]:
        """Some horizons at which the terms begin to hold, or change their form."""
        return self._edges[0]

    @property
    def edge_delays(self) -> list[int]:
        """The same for delays."""
        return self._edges[1]

    @cached_property
    def _edges(self) -> list[list[int]]:
        found: list[Size] = []
        for parameters in self.subject.contract.combinations():
            met = [size for size in self._turning_points(parameters) if size not in _STARTS]
            if not (met or found or any(self.meets(size, parameters) for size in _STARTS)):
                met = self._scanned(parameters)
            found += met
        axes = (dict.fromkeys(size[axis] for size in found) for axis in (0, 1))
        return [sorted(islice(axis, _SETTINGS_KEPT)) for axis in axes]

    def _turning_points(self, parameters: Parameters) -> Iterator[Size]:
        """Follow the comparisons that the terms make, which finds even `T == 777 and δ == 500`."""
        queue: list[Size] = list(_STARTS)
        for horizon, delay in islice(queue, _SETTINGS_TRIED):
            if self.meets((horizon, delay), parameters):
                yield horizon, delay
            notes: tuple[list[float], list[float]] = [], []
            setting = Setting(horizon, delay)
            object.__setattr__(setting, "horizon", Spy(horizon, notes[0], horizon))
            object.__setattr__(setting, "delay", Spy(delay, notes[1], delay))
            with suppress(Fault, LimitError):
                self.subject.watch.call(self.subject.contract.terms, setting, parameters)
            nearby = [(steps, delay) for steps in _around(notes[0], 1, LONGEST_HORIZON)]
            nearby += [(horizon, lateness) for lateness in _around(notes[1], 0, LONGEST_DELAY)]
            queue += [size for size in dict.fromkeys(nearby) if size not in queue]

    def _scanned(self, parameters: Parameters) -> list[Size]:
        """Try settings one by one, for a premise that compares nothing, such as `T in SIZES`."""
        lines = (
            ((steps, delay) for delay, steps in product(range(LONGEST_DELAY + 1), (8, 64, 4096))),
            product(range(1, 1001), range(1, 9)),
            product(range(1, LONGEST_HORIZON + 1), (0,)),
        )
        for line in lines:
            met = (size for size in line if self.meets(size, parameters))
            if found := list(islice(met, _SETTINGS_KEPT)):
                return found
        return []


def _around(notes: list[float], least: int, most: int) -> list[int]:
    near = (floor(note) + more for note in notes[:8] if 0 <= note <= most for more in (0, 1, -1))
    return [size for size in near if least <= size <= most]


def _shapes(plays: Steps, delay: int) -> Iterator[Steps]:
    """The plays as they are, in blocks, running on from their first large block, and spaced out."""
    yield plays
    window, block = delay + 1, block_length(delay)
    if len(plays) == 1:  # a lone late play stays late, at the start of its block
        yield (plays[0] - (plays[0] - 1) % block,)
    sizes = [0] * (last_play(plays) // window + 1)
    for step in plays:
        sizes[(step - 1) // window] += 1
    blocks = tuple(k * block + 1 + i for k, size in enumerate(sizes) for i in range(size))
    yield blocks
    for least in (delay // 3 + 1, delay // 17 + 1, 1):
        first = next((k for k, size in enumerate(sizes) if size >= least), len(sizes))
        before = sum(sizes[:first])
        yield (*blocks[:before], *range(first * block + 1, first * block + 1 + len(plays) - before))
    if len(plays) * block <= _LONGEST_SPACED_OUT:
        yield from (tuple(range(1, len(plays) * gap + 1, gap)) for gap in (window, block))
    yield blocks
