"""Fit sketches of runs to a contract's premises, make them, and follow their leads."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, count, product
from math import inf

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.policies.moves import Arms
from banditproof.model.policies.scripts import Script
from banditproof.model.rules.arithmetic import ceiling
from banditproof.verify.checking import budgets
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import Examiner, OnTape, randomised
from banditproof.verify.checking.sampled.extent import Extent
from banditproof.verify.checking.sampled.premises import landmarks
from banditproof.verify.checking.sampled.sweeps import (
    ROUTES,
    Sketch,
    amplified,
    one_arm_apart,
    reshaped,
    routed,
)
from banditproof.verify.checking.shrinker import shrink_lead
from banditproof.verify.checking.trials import Trial, blind_first, scripted
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.contracts.terms import Terms


class Sampler:
    def __init__(self, examiner: Examiner, clock: Clock, part: Part) -> None:
        self.examiner, self.clock, self.part = examiner, clock, part
        self.subject = examiner.subject
        self.combinations = list(self.subject.contract.combinations())
        self.landmarks, self.extent = landmarks(examiner), Extent()
        self._work = {
            True: budgets.WORK_ON_FEW * len(self.combinations),
            False: budgets.WORK_ON_MANY,
        }
        self._steps, self._shrinks = 0, budgets.SHRUNK_LEADS
        self._amplifications = budgets.AMPLIFIED_PATTERNS
        self._turns = count()
        share = len(self.combinations) if self.subject.contract.is_extended else inf
        self._steps_left, self._sure_work = share * budgets.PART_STEPS, share * budgets.SURE_WORK
        self._skipped, self._gated_leads = False, budgets.GATED_LEADS

    def run(self, sketches: Iterable[Sketch], steps: int | None = None) -> bool:
        """False if some were left out, for want of time or of steps."""
        late, most = self.clock.allowance(None), steps and steps * len(self.combinations)
        for sketch, parameters in product(sketches, self.combinations):
            if late() or (most and self._steps > most):
                return False
            for each in self._routes(sketch, arms_chosen(parameters) or 1):
                self._sample(each, parameters, audit=sketch.horizon <= budgets.LONGEST_AUDIT)
        return not self._skipped

    def run_apart(self) -> None:
        """With no slack, a policy that is fed wrongly shows that in the smallest settings."""
        slack = self.slack()
        for parameters in self.combinations if self.subject.contract.is_extended else ():
            for sketch in dict.fromkeys(one_arm_apart(arms_chosen(parameters) or 1, slack)):
                self._sample(sketch, parameters, audit=False)

    def _routes(self, sketch: Sketch, arms: int) -> Iterable[Sketch]:
        """The first route, which strands the most outcomes, and each of the others in turn."""
        routes = 0, 1 + next(self._turns) % (ROUTES - 1)
        return dict.fromkeys(routed(sketch, arms, route) for route in routes)

    def run_patterns(self, sketches: list[Sketch]) -> bool:
        """Runs that differ only in their tapes. Those with an unusual result get a longer look."""
        late = self.clock.allowance(None)
        for parameters in self.combinations:
            results: dict[object, list[Sketch]] = {}
            arms, route = arms_chosen(parameters) or 1, next(self._turns)
            for number, sketch in enumerate(sketches):
                if late():
                    return False
                run = self._sample(routed(sketch, arms, route), parameters, audit=number % 8 == 0)
                results.setdefault(run and run.made, []).append(sketch)
            rarest = min(results.values(), key=len)
            if len(rarest) <= len(sketches) // 8 and self._amplifications > 0:
                self._amplifications -= 1
                self._work[False] = max(self._work[False], 1)
                longer = routed(amplified(rarest[0], self.slack()), arms, route)
                self._sample(longer, parameters, audit=False)
        return True

    def slack(self) -> int:
        """By how many times the contract lets the plays fall or rise, in a typical setting."""
        factors = [ONE]
        for terms in self._typical_terms():
            factors += [1 / terms.reward] if terms.reward else []
            factors += [terms.plays] if terms.plays else []
            factors.append(
                1 + max(terms.reward_slack, terms.plays_slack) / (terms.setting.delay + 1)
            )
        return int(ceiling(max(factors)))

    def windows(self) -> int:
        """The rounds of feedback over which a loss can build up, one for each arm and its slack."""
        contract = self.subject.contract
        return max(contract.arms or [1]) + min(self.slack(), 8) if contract.is_extended else 0

    def _typical_terms(self) -> Iterator[Terms]:
        for parameters, delay in product(self.combinations, (0, 2, 20, 64)):
            trial = self._fitted(Sketch(64, delay, ()), parameters)
            if terms := trial and self.subject.terms(trial.setting, parameters):
                yield terms

    def _sample(self, sketch: Sketch, parameters: Parameters, *, audit: bool) -> OnTape | None:
        try:
            trial = self._fitted(sketch, parameters)
            if trial and self._steps_left < inf and (terms := self.subject.terms(*trial[:2])):
                if terms.horizon > max(budgets.LONGEST_AUDIT, self._steps_left / 20):
                    self._skipped = True
                    return None
                audit &= terms.horizon <= budgets.LONGEST_AUDIT // 3
                self._steps_left -= terms.horizon * (1 + audit)
            if trial and self._gated_leads <= 0:
                trial = blind_first(trial)[0]
            return self._try(trial, audit)
        except LimitError:
            self.part.too_large += 1
            return None

    def _fitted(self, sketch: Sketch, parameters: Parameters) -> Trial | None:
        idle = scripted(Setting(sketch.horizon, sketch.delay), parameters, ())
        return self.examiner.guarded(idle, lambda: self._fit(sketch, parameters))

    def _fit(self, sketch: Sketch, parameters: Parameters) -> Trial | None:
        """The nearest run that meets the premise on the setting, and has the input's shape."""
        spare = sketch.horizon - max(sketch.plays, default=0)
        own = self.subject.original(Setting(sketch.horizon, sketch.delay), parameters)
        for wanted in reshaped(sketch.plays, own.delay):
            horizons = self._horizons(max(sketch.horizon, max(wanted, default=0) + spare))
            settings = (Setting(horizon, sketch.delay) for horizon in horizons)
            setting = next((s for s in settings if self.subject.terms(s, parameters)), None)
            if setting is None:
                return None
            plays = tuple(step for step in wanted if step <= setting.horizon)
            if self.subject.takes(plays, setting, parameters, sketch.arms):
                break
        else:
            assert setting is not None
            plays = plays[: self._longest_prefix(plays, sketch.arms, setting, parameters)]
        assert setting is not None
        end = min(setting.horizon, max(plays, default=0) + sketch.waits)
        trial = scripted(
            *(setting, parameters, plays, sketch.wanted or sketch.tape),
            end=end,
            coins=sketch.coins,
            arms=sketch.arms,
            input_delay=self.subject.original(setting, parameters).delay,
        )
        return trial._replace(tape=sketch.tape)

    def _horizons(self, wanted: int) -> Iterator[int]:
        yield from chain(range(wanted, wanted + 12), self.landmarks.horizons)
        horizon = 1 << wanted.bit_length()
        while horizon <= budgets.LONGEST_SAMPLE:
            yield from (horizon, horizon * 3 // 2)
            horizon *= 2
        yield from range(min(wanted - 1, 64), 0, -1)

    def _longest_prefix(
        self, plays: Steps, arms: Arms, setting: Setting, parameters: Parameters
    ) -> int:
        def too_long(length: int) -> bool:
            return not self.subject.takes(plays[:length], setting, parameters, arms)

        return bisect_left(range(1, len(plays) + 1), True, key=too_long)

    def _try(self, trial: Trial | None, audit: bool) -> OnTape | None:
        run = trial and self.examiner.on_tape(trial, audit=audit)
        if trial is None or run is None:
            self.part.count(None)
            return None
        self.part.count(run.changed)
        self._steps += max([0, *run.original]) + max([0, *run.transformed])
        self.extent.include(run.original, trial.setting.delay)
        if run.flipped and self.subject.contract.claims_of_each_run:
            self.examiner.on_tape(trial._replace(coins=(False,) * 500), audit=False)
        self.part.leads += not run.passes
        if not run.passes or run.flipped or run.irregular:
            assert isinstance(trial.policy, Script)
            few, work = (
                len(run.original) <= budgets.FEW_PLAYS or len(trial.policy.gates) <= 1,
                self.subject.watch.work,
            )
            self._weigh(trial, run, affordable=self._work[few] > 0)
            self._work[few] -= self.subject.watch.work - work
        return run

    def _weigh(self, trial: Trial, run: OnTape, *, affordable: bool) -> None:
        """A run that passes settles nothing if coins were flipped, or if the input was misused."""
        examiner = self.examiner
        # A slack hides what a coin does until runs are long, and those fit only on sure arms.
        is_suspect = self.subject.contract.is_extended if run.flipped else not run.passes
        if is_suspect and self._sure_work > 0:
            self._sure_work += self.subject.watch.work
            examiner.on_sure_arms(trial)
            self._sure_work -= self.subject.watch.work
        if not affordable:
            if not run.passes:
                self._hand_on(trial, run)
            return
        if run.irregular and self.subject.contract.reach.randomised:
            examiner.follow(randomised(trial._replace(outcomes=(1,), tape=(1,))))
        if run.passes and not run.flipped:
            return
        cleared = examiner.follow(trial)
        if run.passes:
            return
        if cleared:
            self.part.cleared += 1
            return
        self._hand_on(trial, run)
        if self._shrinks > 0:
            self._shrinks -= 1
            with suppress(LimitError):
                examiner.follow(shrink_lead(examiner, self.clock, trial))

    def _hand_on(self, lead: Trial, run: OnTape) -> None:
        self.part.uncleared.append(lead)
        self._gated_leads -= not run.flipped
