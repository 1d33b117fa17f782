"""Make a failing trial smaller: the least horizon, then delay, then tree, then the simplest arm.

One `_Shrinker` serves both a lead, which fails on its tape, and a counterexample, which fails in
expectation. It has two passes: bisection, which suits a long script and is all that a lead gets,
and single simplifications.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import cycle, islice, product

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.expectation.tiny_policies import (
    LISTED_DELAY,
    LISTED_HORIZON,
    every_policy,
)
from banditproof.verify.checking.search.fitter import Fitter, Size
from banditproof.verify.checking.search.runner import Estimate, Runner
from banditproof.verify.checking.search.simpler_trials import simpler, size
from banditproof.verify.checking.trials import Trial, every_step
from banditproof.verify.witnesses.descent import descend

SMALL_HORIZON = 12
"""Up to here a candidate is judged under every prior."""
_LARGEST_TREE = 60
"""Beyond this many steps a policy is shrunk only as a script, which is far cheaper."""
_HURRY, _MOST_HANGS = 0.15, 8
"""While an endless loop is shrunk: the seconds for a call, and how often it is waited for."""

_FAILS, _PASSES = Estimate(margin=-ONE), Estimate()


class _Shrinker:
    """Keeps the smallest trial that fails. `judge` says how a candidate fares."""

    def __init__(
        self,
        fitter: Fitter,
        trial: Trial,
        estimate: Estimate,
        judge: Callable[[Trial], Estimate],
        spent: Callable[[], bool],
    ) -> None:
        self.trial, self.estimate = trial, estimate
        self._fitter, self._judge, self._spent = fitter, judge, spent
        self._latest, self._follows_its_tape = estimate, False

    def simplify(self) -> None:
        """Take single simplifications, until none fails."""
        changes = partial(simpler, self._fitter.examiner)
        descend(self.trial, [changes], size, self._keeps, self._spent)

    def bisect(self) -> None:
        """Try a plainer tape, one arm and no waits, and bisect the horizon, tape and delay."""
        self._follows_its_tape = self._fitter.gate(self.trial.gated(0)) == self.trial
        if self.trial.tape != (1,):
            self._keeps_fitted(self.trial.on((1,)))
        if any((script := self.trial.script).arms):
            self._keeps_fitted(self.trial._replace(policy=replace(script, arms=(0,))))
        if self.trial.setting.delay:
            self._keeps_fitted(self.trial.at(self.trial.setting.horizon, 0))
        if 0 < (count := len(self.trial.script.plays)) < self.trial.setting.horizon:
            self._keeps_fitted(self.trial.playing(every_step(count), count))
        self._shorten()
        if len(self.trial.tape) > 1:
            self._keeps_fitted(self.trial.on((0,)))
            if self.trial.arms == 1 and (self.estimate.made or self.estimate.is_broken):
                self._drop_the_first_outcomes()
        before = self.trial
        self._least(before.setting.delay, partial(before.at, before.setting.horizon))
        if self.trial.setting == before.setting and before.setting.delay > 1:
            self._least(before.setting.delay, partial(_in_proportion, self.trial))
        if self.trial.setting.delay or len(self.trial.tape) > 1:
            self._shorten()
        if len(plays := self.trial.script.plays) > 1 and not self.estimate.is_averaged:
            self._keeps_fitted(self.trial.playing(plays[-1:], self.trial.setting.horizon))

    def _keeps(self, trial: Trial) -> bool:
        self._latest = self._judge(trial)
        if self._latest.fails:
            self.trial, self.estimate = trial, self._latest
        return self._latest.fails

    def _keeps_fitted(self, trial: Trial) -> bool:
        self._latest = _PASSES
        try:
            fitted = None if self._spent() else self._fitter.fit(trial)
        except (FailedTrial, LimitError):  # in the test of its shape, which the judge makes again
            fitted = trial
        if fitted is None:
            return False
        if self._follows_its_tape:
            fitted = self._fitter.gate(fitted.gated(0))
        return self._keeps(fitted)

    def _shorten(self) -> None:
        for change in _start, _ending, _start_and_last_play:
            horizon = self.trial.setting.horizon
            if change is _start or len(self.trial.script.plays) < horizon:
                self._least(horizon, partial(change, self.trial))

    def _least(self, high: int, variant: Callable[[int], Trial]) -> None:
        """Bisect for the least number from 1 whose variant fails, given that `high`'s does.

        If a few nearby ones pass, `high` is taken to be isolated. Otherwise numbers that grow
        fourfold come first, since they are cheap. The margin of an average is smooth, so it is
        interpolated, by the Illinois method.
        """
        nearby = (n for n in (high - 1, high // 16, high // 2, high - 2) if n > 0)
        high = next((n for n in nearby if self._keeps_fitted(variant(n))), 0)
        low, lean, spare = 0, 0, ZERO
        while high - low > 1 and not self._spent():
            middle = min(4 * low + 1, (low + high) // 2)
            if spare and self.estimate.is_averaged and 4 * low >= high and abs(lean) < 4:
                missed = -self.estimate.margin * 2 ** max(lean - 1, 0) / 2 ** max(-lean - 1, 0)
                middle = low + int(float(spare / (spare + missed)) * (high - low))
                middle = min(max(middle, low + 1), high - 1)
            if self._keeps_fitted(variant(middle)):
                high, lean = middle, max(lean, 0) + 1
            else:
                spare = _spare(self._latest)
                low, lean = middle, min(lean, 0) - 1 if 4 * low >= high else 0

    def _drop_the_first_outcomes(self) -> None:
        """Keep only the outcomes that set the result off, which end near its last play."""
        trial = self.trial
        horizon, delay, plays = trial.setting.horizon, trial.setting.delay, len(trial.script.plays)
        tape = tuple(islice(cycle(trial.tape), plays))
        seen = plays if self.estimate.is_broken else min(self.estimate.plays, plays)
        low, high = 0, seen
        while high - low > 1:
            width = min(2 * low + 1, (low + high) // 2)
            steps = min(horizon * (width + delay + 2) // seen + 1, horizon)
            is_kept = self._keeps_fitted(_start(trial, steps).on(tape[seen - width :]))
            low, high = (low, width) if is_kept else (width, high)


def _spare(passed: Estimate) -> Rational:
    return passed.margin if passed.margin > passed.rounding else ZERO


def _start(trial: Trial, horizon: int) -> Trial:
    return trial.playing(trial.script.plays, horizon)


def _in_proportion(trial: Trial, delay: int) -> Trial:
    """The start of the run at a shorter delay, with a horizon such as 2δ + 1 kept in that form."""
    before = trial.setting
    times = (2 * before.horizon + before.delay) // (2 * before.delay)
    horizon = max(1, before.horizon - times * (before.delay - delay))
    return _start(trial, horizon).at(horizon, delay)


def _ending(trial: Trial, horizon: int) -> Trial:
    """The end of the run, moved to the start."""
    script, early = trial.script, trial.setting.horizon - horizon
    dropped = bisect_right(script.plays, early)
    moved = trial._replace(policy=replace(script, arms=script.arms[dropped:] or script.arms))
    return moved.playing(tuple([step - early for step in script.plays[dropped:]]), horizon)


def _start_and_last_play(trial: Trial, horizon: int) -> Trial:
    plays = trial.script.plays
    return trial.playing((*plays[: bisect_right(plays, horizon - 1)], horizon), horizon)


def shrink_lead(
    fitter: Fitter, runner: Runner, lead: Trial, run: Estimate
) -> tuple[Trial, Estimate]:
    """A smaller run that fails on its tape in the same way, and its estimate."""

    def judge(trial: Trial) -> Estimate:
        try:
            found = runner.on_tape(trial)
        except LimitError:
            return _PASSES
        return found if found.is_broken == run.is_broken or not found.fails else _PASSES

    shrinker = _Shrinker(fitter, lead, run, judge, lambda: not runner.account.affords(0))
    shrinker.bisect()
    return shrinker.trial, shrinker.estimate


def shrink(fitter: Fitter, runner: Runner, failed: FailedTrial) -> FailedTrial:
    """The smallest counterexample or fault that is found within the runner's account."""
    if failed.is_shrunk:
        return failed
    watch = fitter.subject.watch
    patience = watch.patience
    if failed.fault is not None and failed.fault.slow:
        watch.patience = min(patience, _HURRY)
    try:
        return _Failure(fitter, runner, failed).smallest()
    finally:
        watch.patience = patience


class _Failure:
    """The best failure so far. A fault that turns up on the way takes the place of a violation."""

    def __init__(self, fitter: Fitter, runner: Runner, failed: FailedTrial) -> None:
        self._fitter, self._examiner, self._runner = fitter, fitter.examiner, runner
        self._best, self._hangs, self._listed = failed, 0, set[Size]()

    def smallest(self) -> FailedTrial:
        if _is_a_long_script(self._best.trial):
            self._shrinker().bisect()
        if not self._try_the_listed() and isinstance(self._best.trial.policy, Script):
            self._shrinker().simplify()
            self._try_the_listed()
        policy = self._examiner.tree(self._best.trial)
        trial = self._best.trial = self._best.trial._replace(policy=policy)
        if min(trial.setting.horizon, len(policy.tree.nodes)) <= _LARGEST_TREE:
            self._shrinker().simplify()
        self._simplify_the_arm()
        return self._best

    def _shrinker(self) -> _Shrinker:
        return _Shrinker(self._fitter, self._best.trial, _FAILS, self._judge, self._spent)

    def _spent(self) -> bool:
        return self._hangs >= _MOST_HANGS or not self._runner.account.affords(0)

    def _judge(self, trial: Trial) -> Estimate:
        failed = self._attempt(trial)
        self._best = failed or self._best
        return _PASSES if failed is None else _FAILS

    def _attempt(self, trial: Trial, *, under_every_prior: bool = False) -> FailedTrial | None:
        is_faulty = self._best.fault is not None
        try:
            with self._runner.account.paying():
                self._examine(trial, under_every_prior or trial.setting.horizon <= SMALL_HORIZON)
        except FailedTrial as failed:
            self._hangs += failed.fault is not None and failed.fault.slow
            if failed.fault is not None or not is_faulty:
                return failed
        except LimitError:
            pass
        return None

    def _examine(self, trial: Trial, under_every_prior: bool) -> None:
        """Look for the failure in the cheapest way that can show it. Raises `FailedTrial`."""
        examiner, odds, is_faulty = self._examiner, self._best.odds, self._best.fault is not None
        if odds is None or under_every_prior:
            examiner.on_tape(trial, audit=is_faulty)
            if is_faulty or under_every_prior:
                examiner.in_expectation(trial)
        elif _is_a_long_script(trial):
            plain = Bandit(each._replace(budget=None, bid=1) for each in odds)
            found = self._runner.on_arms(trial, plain).odds if self._fitter.allows(trial) else None
            if found is not None and self._fitter.allows_every_run(trial):
                raise FailedTrial(trial, odds=found)
        elif odds.has_a_budget:
            examiner.in_expectation(trial._replace(outcomes=odds.support))
        else:
            examiner.at_odds(trial, odds)

    def _try_the_listed(self) -> bool:
        """In the first tiny setting that has any failure, take the best of all its policies."""
        horizon, delay = self._best.trial.setting.horizon, self._best.trial.setting.delay
        for tiny in product(range(1, LISTED_HORIZON + 1), [*range(LISTED_DELAY + 1), delay]):
            if tiny <= (horizon, delay) and tiny not in self._listed:
                self._listed.add(tiny)
                if self._best_of(self._best.trial.at(*tiny)):
                    return True
        return False

    def _best_of(self, tiny: Trial) -> bool:
        failures: list[FailedTrial] = []
        for policy in every_policy(self._examiner.subject.original(*tiny[:2])) or ():
            trial = tiny._replace(policy=policy, outcomes=(0, 1), tape=(1,), coins=())
            if self._spent() or (failures and size(trial) > size(failures[0].trial)):
                break
            failures += filter(None, [self._attempt(trial)])
            if failures and failures[-1].fault is not None:
                break
        if failures:
            self._best = min(failures, key=_simplicity)
        return bool(failures)

    def _simplify_the_arm(self) -> None:
        trial, odds = self._best.trial, self._best.odds
        if odds is None or odds.complexity == Bandit([Odds.likely((1,))] * trial.arms).complexity:
            return
        singles = [(outcome,) for outcome in (1, 0, *trial.outcomes)]
        for outcomes in dict.fromkeys([(0, 1), *singles]):
            plainer = trial._replace(outcomes=outcomes, tape=outcomes[::-1])
            failed = self._attempt(plainer, under_every_prior=True)
            self._best = min([self._best, failed or self._best], key=_simplicity)


def _is_a_long_script(trial: Trial) -> bool:
    """Whether it is one for the quick passes, which take no randomised original."""
    return not trial.is_short and isinstance(trial.policy, Script) and trial.policy.bias == 1


def _simplicity(failed: FailedTrial) -> tuple[object, ...]:
    return failed.fault is None, () if failed.odds is None else failed.odds.complexity
