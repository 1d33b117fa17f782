"""Shrink a failed trial: to the least horizon, then delay, then tree, and then the simplest arm."""

from functools import partial

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.policies.machine import Setting
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking import budgets
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.expectation.tiny_policies import (
    LISTED_DELAY,
    LISTED_HORIZON,
    every_policy,
)
from banditproof.verify.checking.simpler_trials import simpler, size
from banditproof.verify.checking.trials import Trial
from banditproof.verify.witnesses.descent import descend

_SURE = Odds((1,), (ONE,))


def shrink_lead(examiner: Examiner, clock: Clock, lead: Trial) -> Trial:
    """A smaller run that fails on its tape, which may be small enough to evaluate."""

    def fails(trial: Trial) -> bool:
        run = examiner.on_tape(trial, audit=False)
        return run is not None and not run.passes

    return descend(
        lead,
        [partial(simpler, examiner)],
        size,
        fails,
        clock.allowance(125_000),
    )


def shrink(examiner: Examiner, clock: Clock, failed: FailedTrial, work: int) -> FailedTrial:
    """A fault that turns up on the way takes the place of a violation."""
    if failed.is_shrunk:
        return failed
    watch = examiner.subject.watch
    patience = watch.patience
    if failed.fault is not None and failed.fault.slow:
        watch.patience = min(patience, budgets.HURRY)
    try:
        return _Shrinker(examiner, clock, failed, work).run()
    finally:
        watch.patience = patience


class _Shrinker:
    def __init__(self, examiner: Examiner, clock: Clock, failed: FailedTrial, work: int) -> None:
        self.examiner, self.best, self.hangs = examiner, failed, 0
        self._simpler = partial(simpler, examiner)
        self._spent = clock.allowance(work)
        self._shows_on_its_tape = self._needs_one_run(failed)

    def _needs_one_run(self, failed: FailedTrial) -> bool:
        """If so, a large candidate is judged by one run too, which is far cheaper."""
        trial, odds = failed.trial, failed.odds
        if odds is None:
            return failed.fault is None
        sure = set(trial.tape) == set(odds.support) and len(odds.support) == 1
        try:
            run = self.examiner.on_tape(trial, audit=False)
        except (FailedTrial, LimitError):
            return False
        return sure and run is not None and not (run.passes or run.flipped)

    def spent(self) -> bool:
        return self.hangs >= budgets.MOST_HANGS or self._spent()

    def run(self) -> FailedTrial:
        self._try_the_listed()
        if isinstance(self.best.trial.policy, Script):
            descend(self.best.trial, [self._simpler], size, self._keeps, self.spent)
            self._try_the_listed()
        trial = self.best.trial
        policy = self.examiner.tree(trial)
        trial = self.best.trial = trial._replace(policy=policy)
        if (
            trial.setting.horizon <= budgets.LARGEST_TREE
            or len(policy.tree.nodes) <= budgets.LARGEST_TREE
        ):
            descend(trial, [self._simpler], size, self._keeps, self.spent)
        self._simplify_the_arm()
        return self.best

    def _attempt(self, trial: Trial, *, weigh_fully: bool = False) -> FailedTrial | None:
        faulty = self.best.fault is not None
        try:
            run = self.examiner.on_tape(trial, audit=faulty)
            odds, small = self.best.odds, trial.setting.horizon <= budgets.SMALL_HORIZON
            if (
                not (small or self._shows_on_its_tape or weigh_fully)
                and odds
                and not odds.has_a_budget
            ):
                self.examiner.at_odds(trial, odds)
            elif small or weigh_fully or not self._shows_on_its_tape:
                self.examiner.in_expectation(trial)
            elif run is not None and not run.passes and not faulty:
                self.examiner.on_sure_arms(trial)
        except FailedTrial as failed:
            self.hangs += failed.fault is not None and failed.fault.slow
            if failed.fault is not None or not faulty:
                return failed
        except LimitError:
            pass
        return None

    def _keeps(self, trial: Trial) -> bool:
        failed = self._attempt(trial)
        self.best = failed or self.best
        return failed is not None

    def _try_the_listed(self) -> None:
        """In the first tiny setting that has any failure, take the best of all its policies."""
        trial = self.best.trial
        horizon, delay = trial.setting.horizon, trial.setting.delay
        for steps in range(1, min(horizon, LISTED_HORIZON) + 1):
            for lateness in dict.fromkeys([*range(LISTED_DELAY + 1), delay]):
                if (steps, lateness) <= (horizon, delay) and self._best_of(
                    Setting(steps, lateness)
                ):
                    return

    def _best_of(self, setting: Setting) -> bool:
        failures: list[FailedTrial] = []
        parameters = self.best.trial.parameters
        for policy in every_policy(self.examiner.subject.original(setting, parameters)) or ():
            trial = Trial(setting, parameters, policy)
            if self.spent() or (failures and size(trial) > size(failures[0].trial)):
                break
            failures += filter(None, [self._attempt(trial)])
            if failures and failures[-1].fault is not None:
                break
        if failures:
            self.best = min(failures, key=_simplicity)
        return bool(failures)

    def _simplify_the_arm(self) -> None:
        trial = self.best.trial
        if (
            self.best.odds is None
            or self.best.odds.complexity == Bandit([_SURE] * trial.arms).complexity
        ):
            return
        singles = [(outcome,) for outcome in (1, 0, *trial.outcomes)]
        for outcomes in dict.fromkeys([(0, 1), *singles]):
            failed = self._attempt(
                trial._replace(outcomes=outcomes, tape=outcomes[::-1]), weigh_fully=True
            )
            self.best = min([self.best, failed or self.best], key=_simplicity)


def _simplicity(failed: FailedTrial) -> tuple[object, ...]:
    return failed.fault is None, () if failed.odds is None else failed.odds.complexity
