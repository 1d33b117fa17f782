"""Shrink a finding: to the least horizon, then delay, then tree, and then the simplest arm."""

from collections.abc import Callable

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.examiner import Examiner, Found
from banditproof.verify.checking.expectation.gaps import Odds
from banditproof.verify.checking.expectation.tiny_policies import every_policy
from banditproof.verify.checking.simpler_trials import simpler, size
from banditproof.verify.checking.trials import Script, Trial
from banditproof.verify.witnesses.trees import as_tree

WORK = 500_000
LISTED_HORIZON, LISTED_DELAY = 3, 2
SMALL_HORIZON = 12
LARGEST_TREE = 60
"""Beyond this many steps a policy is shrunk only as a script, which is far cheaper."""

SIMPLEST = Odds((1,), (ONE,))

HURRY, MOST_HANGS = 0.15, 8
"""While an endless loop is shrunk: the time limit on a call, and how often it is waited for."""


def _descend(trial: Trial, keeps: Callable[[Trial], bool], spent: Callable[[], bool]) -> Trial:
    """Take simpler trials for as long as one keeps the finding. No trial is tried twice."""
    tried = {trial}
    while True:
        for candidate in simpler(trial):
            if spent():
                return trial
            if size(candidate) < size(trial) and candidate not in tried:
                tried.add(candidate)
                if keeps(candidate):
                    trial = candidate
                    break
        else:
            return trial


def shrink_lead(examiner: Examiner, clock: Clock, lead: Trial) -> Trial:
    """A smaller run that fails on its tape, which may be small enough to evaluate."""

    def fails(trial: Trial) -> bool:
        run = examiner.on_tape(trial, audit=False)
        return run is not None and not run.passes

    return _descend(lead, fails, clock.allowance(WORK // 4))


def shrink(examiner: Examiner, clock: Clock, found: Found) -> Found:
    """A fault that turns up on the way takes the place of a violation."""
    watch = examiner.subject.watch
    patience = watch.patience
    if found.fault is not None and found.fault.slow:
        watch.patience = min(patience, HURRY)
    try:
        return _Shrinker(examiner, clock, found).run()
    finally:
        watch.patience = patience


class _Shrinker:
    def __init__(self, examiner: Examiner, clock: Clock, found: Found) -> None:
        self.examiner, self.best, self.hangs = examiner, found, 0
        self._spent = clock.allowance(WORK)
        self._shows_on_its_tape = self._needs_one_run(found)

    def _needs_one_run(self, found: Found) -> bool:
        """If so, a large candidate is judged by one run too, which is far cheaper."""
        trial, odds = found.trial, found.odds
        if odds is None:
            return found.fault is None
        sure = set(trial.tape) == set(odds.support) and len(odds.support) == 1
        try:
            run = self.examiner.on_tape(trial, audit=False)
        except (Found, LimitError):
            return False
        return sure and run is not None and not (run.passes or run.flipped)

    def spent(self) -> bool:
        return self.hangs >= MOST_HANGS or self._spent()

    def run(self) -> Found:
        self._try_the_listed()
        if isinstance(self.best.trial.policy, Script):
            _descend(self.best.trial, self._keeps, self.spent)
            self._try_the_listed()
        trial = self.best.trial
        policy = as_tree(trial.policy, trial.setting, {0, 1, *trial.outcomes})
        trial = self.best.trial = trial._replace(policy=policy)
        if trial.setting.horizon <= LARGEST_TREE or len(policy.tree.nodes) <= LARGEST_TREE:
            _descend(trial, self._keeps, self.spent)
        self._simplify_the_arm()
        return self.best

    def _attempt(self, trial: Trial, *, weigh_fully: bool = False) -> Found | None:
        faulty = self.best.fault is not None
        try:
            run = self.examiner.on_tape(trial, audit=faulty)
            odds, small = self.best.odds, trial.setting.horizon <= SMALL_HORIZON
            if (
                not (small or self._shows_on_its_tape or weigh_fully)
                and odds
                and odds.budget is None
            ):
                self.examiner.at_odds(trial, odds)
            elif small or weigh_fully or not self._shows_on_its_tape:
                self.examiner.in_expectation(trial)
            elif run is not None and not run.passes and not faulty:
                self.examiner.on_sure_arms(trial)
        except Found as found:
            self.hangs += found.fault is not None and found.fault.slow
            if found.fault is not None or not faulty:
                return found
        except LimitError:
            pass
        return None

    def _keeps(self, trial: Trial) -> bool:
        found = self._attempt(trial)
        self.best = found or self.best
        return found is not None

    def _try_the_listed(self) -> None:
        """In the first tiny setting that has any finding, take the best of all its policies."""
        trial = self.best.trial
        horizon, delay = trial.setting.horizon, trial.setting.delay
        for steps in range(1, min(horizon, LISTED_HORIZON) + 1):
            for lateness in dict.fromkeys([*range(LISTED_DELAY + 1), delay]):
                if (steps, lateness) <= (horizon, delay) and self._best_of(
                    Setting(steps, lateness)
                ):
                    return

    def _best_of(self, setting: Setting) -> bool:
        findings: list[Found] = []
        for policy in every_policy(setting) or ():
            trial = Trial(setting, self.best.trial.parameters, policy)
            if self.spent() or (findings and size(trial) > size(findings[0].trial)):
                break
            findings += filter(None, [self._attempt(trial)])
            if findings and findings[-1].fault is not None:
                break
        if findings:
            self.best = min(findings, key=_simplicity)
        return bool(findings)

    def _simplify_the_arm(self) -> None:
        trial = self.best.trial
        if self.best.odds is None or self.best.odds.complexity == SIMPLEST.complexity:
            return
        singles = [(outcome,) for outcome in (1, 0, *trial.outcomes)]
        for outcomes in dict.fromkeys([(0, 1), *singles]):
            found = self._attempt(
                trial._replace(outcomes=outcomes, tape=outcomes[::-1]), weigh_fully=True
            )
            self.best = min([self.best, found or self.best], key=_simplicity)


def _simplicity(found: Found) -> tuple[object, ...]:
    return found.fault is None, () if found.odds is None else found.odds.complexity
