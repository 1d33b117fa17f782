"""The third part of a check: single runs at sizes that no enumeration reaches."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from banditproof.model.errors import LimitError
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking.effort import Clock, Part
from banditproof.verify.checking.examining import Examiner, OnTape, randomised
from banditproof.verify.checking.inputs import Trial, scripted
from banditproof.verify.checking.shrinking import shrink_lead
from banditproof.verify.checking.sweeps import Sketch
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.shapes import Steps

FEW_PLAYS = 5
WORK_ON_FEW, WORK_ON_MANY = 360_000, 60_000
"""What one part may spend on expectations, for policies of few plays and of many."""

LONGEST_AUDIT = 150
LONGEST_HORIZON = 50_000


class Sampling:
    def __init__(self, examiner: Examiner, clock: Clock, part: Part, literals: list[int]) -> None:
        self.examiner, self.clock, self.part, self.literals = examiner, clock, part, literals
        self.subject = examiner.subject
        self.combinations = list(self.subject.contract.combinations())
        self.largest = Setting(0, 0)
        self._work = {True: WORK_ON_FEW * len(self.combinations), False: WORK_ON_MANY}
        self._steps, self._shrinks = 0, 3

    def run(self, sketches: Iterable[Sketch], steps: int | None = None) -> bool:
        """False if the time ran out first, or the steps that the runs may take in all."""
        late, most = self.clock.allowance(None), steps and steps * len(self.combinations)
        for sketch in sketches:
            for parameters in self.combinations:
                if late() or (most and self._steps > most):
                    return False
                idle = scripted(Setting(sketch.horizon, sketch.delay), parameters, ())
                trial = self.examiner.guarded(idle, lambda: self._fit(sketch, parameters))  # noqa: B023
                try:
                    self._try(trial)
                except LimitError:
                    self.part.too_large += 1
        return True

    def _fit(self, sketch: Sketch, parameters: Parameters) -> Trial | None:
        """The nearest run that meets the premise on the setting, and has the input's shape."""
        settings = (Setting(horizon, sketch.delay) for horizon in self._horizons(sketch.horizon))
        setting = next((s for s in settings if self.subject.terms(s, parameters)), None)
        if setting is None:
            return None
        for wanted in _reshaped(sketch.plays, sketch.delay):
            plays = tuple(step for step in wanted if step <= setting.horizon)
            if self.subject.takes(plays, setting, parameters):
                break
        else:
            plays = plays[: self._longest_prefix(plays, setting, parameters)]
        end = setting.horizon if sketch.waits_to_the_end else None
        return scripted(setting, parameters, plays, sketch.tape, end=end, coins=sketch.coins)

    def _horizons(self, wanted: int) -> Iterator[int]:
        yield from chain(range(wanted, wanted + 12), self.literals)
        horizon = 1 << wanted.bit_length()
        while horizon <= LONGEST_HORIZON:
            yield from (horizon, horizon * 3 // 2)
            horizon *= 2
        yield from range(min(wanted - 1, 64), 0, -1)

    def _longest_prefix(self, plays: Steps, setting: Setting, parameters: Parameters) -> int:
        def too_long(length: int) -> bool:
            return not self.subject.takes(plays[:length], setting, parameters)

        return bisect_left(range(1, len(plays) + 1), True, key=too_long)

    def _try(self, trial: Trial | None) -> None:
        audit = trial is not None and trial.setting.horizon <= LONGEST_AUDIT
        run = trial and self.examiner.on_tape(trial, audit=audit)
        if trial is None or run is None:
            self.part.count(None)
            return
        self.part.count(run.original != run.transformed)
        horizon, delay = trial.setting.horizon, trial.setting.delay
        self._steps += max([0, *run.original]) + max([0, *run.transformed])
        self.largest = Setting(max(horizon, self.largest.horizon), max(delay, self.largest.delay))
        if run.flipped and self.subject.contract.gives is not None:
            self.examiner.on_tape(trial._replace(coins=(False,) * 500), audit=False)
        self.part.leads += not run.passes
        if not run.passes or run.flipped or run.irregular:
            few, work = len(run.original) <= FEW_PLAYS, self.subject.watch.work
            self._weigh(trial, run, affordable=self._work[few] > 0)
            self._work[few] -= self.subject.watch.work - work

    def _weigh(self, trial: Trial, run: OnTape, *, affordable: bool) -> None:
        """A run that passes settles nothing if coins were flipped, or if the input was misused."""
        examiner = self.examiner
        if not run.passes and not run.flipped:
            examiner.on_sure_arms(trial)
        if not affordable:
            return
        if run.irregular and self.subject.contract.reach.randomised:
            examiner.follow(randomised(trial._replace(outcomes=(1,), tape=(1,))))
        if run.passes and not run.flipped:
            return
        cleared = examiner.follow(trial)
        if not run.passes:
            self.part.cleared += cleared
            self.part.too_large += not cleared
        if not (cleared or run.passes) and self._shrinks > 0:
            self._shrinks -= 1
            with suppress(LimitError):
                examiner.follow(shrink_lead(examiner, self.clock, trial))


def _reshaped(plays: Steps, delay: int) -> Iterator[Steps]:
    """The run as it is, then in blocks, and then playing on from its first large block."""
    yield plays
    window, block = delay + 1, 2 * delay + 1
    sizes = [0] * (max(plays, default=0) // window + 1)
    for step in plays:
        sizes[(step - 1) // window] += 1
    blocks = tuple(k * block + 1 + i for k, size in enumerate(sizes) for i in range(size))
    yield blocks
    for least in (delay // 3 + 1, delay // 17 + 1, 1):
        first = next((k for k, size in enumerate(sizes) if size >= least), len(sizes))
        before = sum(sizes[:first])
        yield (*blocks[:before], *range(first * block + 1, first * block + 1 + len(plays) - before))
    yield blocks
