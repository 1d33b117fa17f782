"""Fit a long run to a contract's premises, and make it quickly."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import cycle, islice
from typing import NamedTuple, TypeAlias

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.tape import outcomes_read, plays_of_each
from banditproof.model.policies.machine import Policy, Setting, Steps, arms_in
from banditproof.model.policies.moves import Arms
from banditproof.model.policies.scripts import Script
from banditproof.model.rules.timing import block_length, usable_from
from banditproof.verify.checking.budgets import ROUGH_LAYER, WIDEST_LAYER
from banditproof.verify.checking.deep import passes
from banditproof.verify.checking.deep.bare_input import BareInput, bare_result
from banditproof.verify.checking.deep.meter import Meter, copying_cost, traced
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.expectation.odds import Bandit
from banditproof.verify.checking.sampled.premises import meets
from banditproof.verify.checking.sampled.sweeps import Sketch, reshaped
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import Trial, every_step
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.contracts.terms import Terms, resized
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.witnesses.counterexample import longest_run

_SETUP_LINES, _SHAPE_LINES, _PASS_LINES = 3, 8, 30
"""Our own work: for a step of a script, a play whose shape is tested, and a step of a pass."""
_ROOM = ONE / 20
"""A rough pass must miss a bound by so many plays in each step, since replay only encloses them."""
_Wrapper: TypeAlias = Callable[[Policy], Policy]


class Estimate(NamedTuple):
    """What a quick run suggests of a trial."""

    asked: Sequence[Exact] = ()
    made: Sequence[Exact] = ()
    """The plays of each arm, by the original and by the result."""
    margin: Rational = ZERO
    """By how many plays the tighter of the bounds holds."""
    changed: bool = False
    rounded: bool = False
    """Whether the figures are expectations, from a rounded pass."""
    broken: bool = False
    """Whether the code raised, or the run breaks the shape or comparison that is claimed."""
    is_rough: bool = False
    """Whether the pass left out states, so that it cannot show that a bound holds."""
    is_doubtful: bool = False
    """Whether a rough pass misses a bound, however narrowly, or could not be made at all."""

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
        self._on_arms: dict[tuple[Trial, Bandit], Estimate] = {}
        self._widest = WIDEST_LAYER
        """A result whose coins have once led to too many states is not given so many again."""

    def fitted(self, sketch: Sketch, parameters: Parameters) -> Trial | None:
        """The nearest run of the input's shape in the same setting, if that meets the premise."""
        setting = Setting(sketch.horizon, sketch.delay)
        if not meets(self.subject, (sketch.horizon, sketch.delay), parameters):
            return None
        self.meter.spend(_SETUP_LINES * len(sketch.plays))
        try:
            plays = self._shaped(sketch.plays, sketch.arms, setting, parameters)
        except Fault as fault:
            whole = Script(sketch.plays, sketch.horizon, arms=sketch.arms)
            raise shrunk(FailedTrial(Trial(setting, parameters, whole), fault=fault)) from None
        if not plays:
            return None
        end = min(setting.horizon, plays[-1] + sketch.waits)
        seen = bisect_right(
            plays, end - usable_from(0, self.subject.original(setting, parameters).delay)
        )
        gates = outcomes_read(sketch.tape, sketch.arms, seen, arms_chosen(parameters) or 1)
        script = Script(plays, end, gates, arms=sketch.arms)
        return Trial(setting, parameters, script, tuple(sorted({0, 1, *sketch.tape})), sketch.tape)

    def _shaped(self, plays: Steps, arms: Arms, setting: Setting, parameters: Parameters) -> Steps:
        def is_refused(steps: Steps) -> bool:
            self.meter.spend(_SHAPE_LINES * len(steps))
            return not self.subject.takes(steps, setting, parameters, arms)

        if self.subject.contract.takes is None or not plays:
            return plays
        for wanted in _variants(plays, self.subject.original(setting, parameters).delay):
            kept = wanted[: bisect_right(wanted, setting.horizon)]
            if kept and not is_refused(kept):
                return kept
        lengths = range(1, len(kept) + 1)
        return kept[: bisect_left(lengths, True, key=lambda length: is_refused(kept[:length]))]

    def estimate(
        self,
        trial: Trial,
        bandit: Bandit | None = None,
        *,
        heads: bool | None = None,
        through: _Wrapper | None = None,
    ) -> Estimate:
        """On the trial's tape, or else on these arms. Coins fall in every way, or as `heads`.

        On arms, the result may be run `through` a wrapper.
        """
        self.meter.spend(_SETUP_LINES * script_of(trial).end)
        try:
            terms = self.subject.terms(trial.setting, trial.parameters)
            assert terms is not None
            if bandit is None:
                with suppress(passes.FlippedError):
                    return self._single(trial, terms, heads)
            return self._averaged(trial, terms, bandit, through)
        except Fault as fault:
            if fault.slow:
                raise shrunk(FailedTrial(trial, fault=fault)) from None
            return Estimate(broken=True)

    def on_arms(self, trial: Trial, bandit: Bandit) -> Estimate:
        """As `estimate`. Leads on many tapes share a policy, which needs only one pass."""
        key = trial._replace(tape=(), coins=()), bandit
        if key not in self._on_arms:
            self._on_arms[key] = self.estimate(trial, bandit)
        return self._on_arms[key]

    def _single(self, trial: Trial, terms: Terms, heads: bool | None) -> Estimate:
        (result, charge), subject = self._built(trial, terms, 0), self.subject
        original, case, watch = _plays(trial), trial[:2], subject.watch
        run = watch.call(
            passes.single_run, result, terms.setting, trial.tape, watch.beat, charge, heads
        )
        if subject.contract.claims_of_each_run:
            self.meter.left -= _SHAPE_LINES * len(run[0])
        holds = subject.gives(run[0], *case, run[1]) and subject.compares(original, run, *case)
        asked, made = (plays_of_each(arms, trial.arms) for _, arms in (original, run))
        return Estimate(asked, made, _margin(terms, asked, made), run != original, broken=not holds)

    def _averaged(
        self, trial: Trial, terms: Terms, bandit: Bandit | None, through: _Wrapper | None
    ) -> Estimate:
        (result, charge), watch = self._built(trial, terms, _PASS_LINES), self.subject.watch
        result = through(result) if through else result
        draws = (
            passes.at_chances(bandit.chances) if bandit else passes.on_tape(trial.tape, trial.arms)
        )
        rough_past = None if bandit and script_of(trial).gates else self._widest
        try:
            made, is_rough = watch.call(
                passes.rounded_pass, result, terms.setting, draws, watch.beat, charge, rough_past
            )
        except passes.TooManyFlipsError:
            if bandit is not None:
                raise
            return Estimate(rounded=True, is_rough=True, is_doubtful=True)
        if is_rough and bandit is None:
            self._widest = ROUGH_LAYER
        asked: Sequence[Exact] = plays_of_each(_plays(trial)[1], trial.arms)
        if bandit is not None:
            original, charge = self._charged(trial, terms, _PASS_LINES)
            asked = passes.rounded_pass(original, terms.original, draws, watch.beat, charge).each
        changed = any(abs(m - n) > passes.ROUNDING for n, m in zip(asked, made, strict=True))
        margin = _margin(terms, asked, made, bandit)
        found = Estimate(asked, made, margin, changed, rounded=True)
        if not is_rough:
            return found
        room = _ROOM * terms.horizon
        return found._replace(margin=margin + room, is_rough=True, is_doubtful=found.fails)

    def _built(self, trial: Trial, terms: Terms, overhead: int) -> tuple[Policy, passes.Charge]:
        original, charge = self._charged(trial, terms, overhead)
        try:
            result, lines = self.subject.watch.call(
                traced, lambda: bare_result(self.subject.contract, original, *trial[:2])
            )
        except LimitError:
            self.meter.left //= 2
            raise
        self.meter.spend(lines)
        return result, charge

    def _charged(
        self, trial: Trial, terms: Terms, overhead: int
    ) -> tuple[BareInput, passes.Charge]:
        original, price = BareInput(script_of(trial), terms.original), self.step_lines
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
        own = self.subject.contract.original(setting, parameters)
        original = BareInput(Script(every_step(1 + setting.delay), 64), own)
        result, steps = bare_result(self.subject.contract, original, setting, parameters), 0

        def beat() -> None:
            nonlocal steps
            steps += 1

        def run() -> None:
            short = resized(own, 64, setting.delay)
            try:
                passes.single_run(result, short, (1,), beat, lambda *_: None)
            except passes.FlippedError:
                draws = passes.on_tape((1,), arms_in(own))
                passes.rounded_pass(result, short, draws, beat, lambda *_: None)

        return min(2 * traced(run)[1] // max(1, steps + original.steps), 10_000)


def shrunk(failed: FailedTrial) -> FailedTrial:
    failed.is_shrunk = True
    return failed


def _plays(trial: Trial) -> tuple[Steps, Arms]:
    script = script_of(trial)
    return script.plays, tuple(islice(cycle(script.arms), len(script.plays)))


def _margin(
    terms: Terms, asked: Sequence[Exact], made: Sequence[Exact], bandit: Bandit | None = None
) -> Rational:
    """At the worst bids. With no bandit, each play pays as much as any can."""
    margins = [] if terms.plays is None else [terms.plays_margin(asked, made)]
    worths = [o.mean / (o.largest or 1) for o in bandit] if bandit else [ONE] * len(asked)
    if terms.reward is not None and any(worths):
        plays = zip(worths, asked, made, strict=True)
        gains = [worth * (m - terms.reward * n) for worth, n, m in plays if worth and (n or m)]
        lost = sum((gain for gain in gains if gain < 0), ZERO)
        margins.append(terms.reward_slack + (lost or min(gains, default=ZERO)))
    return min(margins, default=ONE)


def _variants(plays: Steps, delay: int) -> Iterator[Steps]:
    """A lone late play stays late: it moves back to the start of its block."""
    if len(plays) == 1:
        yield from (plays, (plays[0] - (plays[0] - 1) % block_length(delay),))
    yield from reshaped(plays, delay)
