"""Fit a long run to a contract's premises, and make it quickly."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import cycle, islice
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.policies.machine import Policy, Setting, Steps
from banditproof.model.policies.scripts import Script
from banditproof.model.rules.timing import block_length, usable_from
from banditproof.verify.checking.deep import passes
from banditproof.verify.checking.deep.bare_input import BareInput
from banditproof.verify.checking.deep.meter import Meter, copying_cost, traced
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.sampled.premises import meets
from banditproof.verify.checking.sampled.sweeps import Sketch, reshaped
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import Trial, every_step
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.transformation import Terms
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.witnesses.counterexample import longest_run

_SETUP_LINES, _SHAPE_LINES, _PASS_LINES = 3, 8, 30
"""Our own work: for a step of a script, a play whose shape is tested, and a step of a pass."""


class Estimate(NamedTuple):
    """What a quick run suggests of a trial."""

    made: Exact = 0
    margin: Rational = ZERO
    """By how many plays the tighter of the bounds holds."""
    changed: bool = False
    rounded: bool = False
    """Whether the figures are expectations, from a rounded pass."""
    broken: bool = False
    """Whether the code raised, or the run lacks the shape that is claimed."""

    @property
    def is_tie(self) -> bool:
        return self.rounded and abs(self.margin) <= 2**30 * passes.ROUNDING

    @property
    def fails(self) -> bool:
        return self.broken or (self.margin < 0 and not self.is_tie)


def script_of(trial: Trial) -> Script:
    assert isinstance(trial.policy, Script)
    return trial.policy


class Runner:
    """Its methods raise `LimitError` when its work is spent."""

    def __init__(self, inquiry: Inquiry, lines: int) -> None:
        self.subject, self.meter = inquiry.examiner.subject, Meter(lines, inquiry.clock)

    def fitted(self, sketch: Sketch, parameters: Parameters) -> Trial | None:
        """The nearest run of the input's shape in the same setting, if that meets the premise."""
        setting = Setting(sketch.horizon, sketch.delay)
        if not meets(self.subject, (sketch.horizon, sketch.delay), parameters):
            return None
        self.meter.spend(_SETUP_LINES * len(sketch.plays))
        try:
            plays = self._shaped(sketch.plays, setting, parameters)
        except Fault as fault:
            whole = Script(sketch.plays, sketch.horizon)
            raise shrunk(FailedTrial(Trial(setting, parameters, whole), fault=fault)) from None
        if not plays:
            return None
        end = min(setting.horizon, plays[-1] + sketch.waits)
        seen = bisect_right(plays, end - usable_from(0, setting.delay))
        script = Script(plays, end, tuple(islice(cycle(sketch.tape), seen)))
        return Trial(setting, parameters, script, tuple(sorted({0, 1, *sketch.tape})), sketch.tape)

    def _shaped(self, plays: Steps, setting: Setting, parameters: Parameters) -> Steps:
        def is_refused(steps: Steps) -> bool:
            self.meter.spend(_SHAPE_LINES * len(steps))
            return not self.subject.takes(steps, setting, parameters)

        if self.subject.contract.takes is None or not plays:
            return plays
        for wanted in _variants(plays, setting.delay):
            kept = wanted[: bisect_right(wanted, setting.horizon)]
            if kept and not is_refused(kept):
                return kept
        lengths = range(1, len(kept) + 1)
        return kept[: bisect_left(lengths, True, key=lambda length: is_refused(kept[:length]))]

    def estimate(self, trial: Trial, chances: Mapping[Exact, Rational] | None = None) -> Estimate:
        """On the trial's tape, or else on an arm with these chances. Coins fall in every way."""
        self.meter.spend(_SETUP_LINES * script_of(trial).end)
        try:
            terms = self.subject.terms(trial.setting, trial.parameters)
            assert terms is not None
            if chances is None:
                with suppress(passes.FlippedError):
                    return self._single(trial, terms)
            return self._averaged(trial, terms, chances)
        except Fault as fault:
            if fault.slow:
                raise shrunk(FailedTrial(trial, fault=fault)) from None
            return Estimate(broken=True)

    def _single(self, trial: Trial, terms: Terms) -> Estimate:
        (result, charge), watch = self._built(trial, 0), self.subject.watch
        asked, setting = script_of(trial).plays, trial.setting
        plays = watch.call(passes.single_run, result, terms.setting, trial.tape, watch.beat, charge)
        if self.subject.contract.gives is not None:
            self.meter.left -= _SHAPE_LINES * len(plays)
        broken = not self.subject.gives(plays, setting, trial.parameters)
        margin = _margin(terms, len(asked), len(plays), pays=True)
        return Estimate(len(plays), margin, plays != asked, broken=broken)

    def _averaged(
        self, trial: Trial, terms: Terms, chances: Mapping[Exact, Rational] | None
    ) -> Estimate:
        (result, charge), watch = self._built(trial, _PASS_LINES), self.subject.watch
        script = script_of(trial)
        draws = passes.on_tape(trial.tape) if chances is None else passes.at_chances(chances)
        made = watch.call(passes.rounded_pass, result, terms.setting, draws, watch.beat, charge)
        asked: Exact = len(script.plays)
        if chances is not None:
            original, charge = self._charged(trial, _PASS_LINES)
            asked = passes.rounded_pass(original, trial.setting, draws, watch.beat, charge)
        margin = _margin(terms, asked, made, pays=chances is None or any(chances))
        return Estimate(made, margin, abs(made - asked) > passes.ROUNDING, rounded=True)

    def _built(self, trial: Trial, overhead: int) -> tuple[Policy, passes.Charge]:
        original, charge = self._charged(trial, overhead)
        contract, named = self.subject.contract, dict(trial.parameters)
        try:
            result, lines = self.subject.watch.call(
                traced, lambda: contract(original, trial.setting, **named)
            )
        except LimitError:
            self.meter.left //= 2
            raise
        self.meter.spend(lines)
        return result, charge

    def _charged(self, trial: Trial, overhead: int) -> tuple[BareInput, passes.Charge]:
        original, price = BareInput(script_of(trial), trial.setting), self.step_lines
        room = longest_run(trial.setting)

        def charge(steps: int, state: Hashable) -> None:
            nonlocal room
            copying = copying_cost(state) * (1 + 3 * bool(overhead))
            self.meter.spend(
                (steps + original.steps) * (price + copying) // 2 + steps * (overhead + copying)
            )
            original.steps, room = 0, room - steps
            if room < 0 and not overhead:
                raise LimitError("a run is too long to be replayed")

        return original, charge

    @cached_property
    def step_lines(self) -> int:
        """The lines for one step of the result and one of its input, in a short run."""
        parameters, watch = next(self.subject.contract.combinations()), self.subject.watch
        for horizon, delay in (64, 1), (64, 0), (4096, 1), (4096, 64):
            with suppress(Fault, LimitError):
                if meets(self.subject, (horizon, delay), parameters):
                    return watch.call(self._sampled_lines, Setting(horizon, delay), parameters)
        return 40

    def _sampled_lines(self, setting: Setting, parameters: Parameters) -> int:
        original = BareInput(Script(every_step(1 + setting.delay), 64), setting)
        result, steps = self.subject.contract(original, setting, **dict(parameters)), 0

        def beat() -> None:
            nonlocal steps
            steps += 1

        def run() -> None:
            short = Setting(64, setting.delay)
            try:
                passes.single_run(result, short, (1,), beat, lambda *_: None)
            except passes.FlippedError:
                passes.rounded_pass(result, short, passes.on_tape((1,)), beat, lambda *_: None)

        return min(2 * traced(run)[1] // max(1, steps + original.steps), 10_000)


def shrunk(failed: FailedTrial) -> FailedTrial:
    failed.is_shrunk = True
    return failed


def _margin(terms: Terms, asked: Exact, made: Exact, *, pays: bool) -> Rational:
    margins = [] if terms.plays is None else [terms.plays * asked - made]
    if terms.reward is not None and pays:
        margins.append(made - terms.reward * asked)
    return min(margins, default=ONE)


def _variants(plays: Steps, delay: int) -> Iterator[Steps]:
    """A lone late play stays late: it moves back to the start of its block."""
    if len(plays) == 1:
        yield from (plays, (plays[0] - (plays[0] - 1) % block_length(delay),))
    yield from reshaped(plays, delay)
