"""Make the runs that a stage yields, within their budget, and hand their leads to the follower."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.rules.arithmetic import ceiling
from banditproof.verify.checking.budgets import Clock, WorkBudget
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.search.costs import Account, Costs
from banditproof.verify.checking.search.fitter import Fitter
from banditproof.verify.checking.search.follower import Follower
from banditproof.verify.checking.search.runner import Estimate, Runner
from banditproof.verify.checking.search.shrinker import shrink
from banditproof.verify.checking.trials import SHORT_HORIZON, Trial, last_play
from banditproof.verify.sandbox.faults import Fault

_AUDITED, _ALWAYS_AUDITED = 8, 70
"""One guarded run in 8 is tested for purity: of those that differ only in their tapes, and of those
of more than 70 steps. Every other one is."""
_GATED_LEADS = 200
"""After so many leads that were not cleared, a part's scripts are blind. A result that reorders
outcomes, however harmlessly, makes most gated scripts stop early."""


class Batch(NamedTuple):
    """Runs that share an account. They are scripts, which need not meet the premises yet."""

    words: str
    """What they are, for the scope."""
    trials: Iterable[Trial]
    share: float
    """Of the budget's `long_runs`."""
    is_deep: bool = False
    """Whether they are a few very long runs, the most telling first, in settings that must stay.

    Those are all made by the quick passes, and all choices of parameters share their account.
    """


class Search:
    """What the stages of one check share."""

    def __init__(self, examiner: Examiner, clock: Clock, budget: WorkBudget, seed: int) -> None:
        self.examiner, self.budget, self.seed = examiner, budget, seed
        self.fitter, self.costs = Fitter(examiner), Costs(examiner.subject, clock)
        self.contract = examiner.subject.contract
        self.choices = list(self.contract.combinations())
        self._pursuing = Account(self.costs, 0.6 * budget.leads)
        self.latest: Sequence[Exact] | None = None
        """The result's plays of each arm in the latest run, for a stage that learns from them."""

    def make(self, name: str, batches: Iterable[Batch]) -> Part:
        """Make each batch in turn. Raises `FailedTrial` for a violation or a fault."""
        part, extent, words = Part(name), _Extent(), []
        for batch in batches:
            is_whole = _Maker(self, batch, part, extent).make_all()
            words.append(batch.words if is_whole or batch.is_deep else f"some of: {batch.words}")
        part.scope = f"{', '.join(words)}; {extent}" if words else ""
        return part

    def follower(self, part: Part, *, is_deep: bool) -> Follower:
        return Follower(self.fitter, self.costs, self.budget, self._pursuing, part, is_deep=is_deep)

    def weigh(self, part: Part) -> None:
        """Judge the leads that an enumeration has counted, and could not clear."""
        follower = self.follower(part, is_deep=False)
        for lead in part.uncleared:
            follower.weigh(lead)
        part.uncleared.clear()

    def shrink(self, failed: FailedTrial) -> FailedTrial:
        fitter = Fitter(self.examiner.showing(failed.states))
        return shrink(fitter, Runner(self.costs, self.budget.shrinking, is_narrow=True), failed)

    def for_each_choice(self, trials: Iterable[Trial]) -> Iterator[Trial]:
        """Each trial with each choice of the contract's parameters."""
        return (each._replace(parameters=chosen) for each in trials for chosen in self.choices)

    @cached_property
    def leeway(self) -> int:
        """By how many times the contract lets the plays fall or rise, in a typical setting."""
        factors = [ONE]
        for chosen, delay in product(self.choices, (0, 2, 20, 64)):
            horizon = self.fitter.horizon_near(64, delay, chosen)
            with suppress(Fault, LimitError):
                if horizon and (terms := self.costs.subject.terms(Setting(horizon, delay), chosen)):
                    factors += [1 / (terms.reward or ONE), terms.plays or ONE]
                    factors.append(1 + max(terms.reward_slack, terms.plays_slack) / (delay + 1))
        return int(ceiling(max(factors)))

    @property
    def windows(self) -> int:
        """The rounds of feedback over which a loss can build up: one for each arm, and leeway."""
        return max(self.contract.arms or [1]) + min(self.leeway, 8)


@dataclass
class _Extent:
    """The latest play, the most plays and the longest delay. Each may be of a different run."""

    steps: int = 0
    plays: int = 0
    delay: int = 0

    def include(self, plays: Steps, delay: int) -> None:
        if plays:
            self.steps, self.plays = max(self.steps, plays[-1]), max(self.plays, len(plays))
            self.delay = max(self.delay, delay)

    def __str__(self) -> str:
        if not self.plays:
            return "no run with a play"
        return f"at most {self.steps:,} steps, {self.plays:,} plays, δ = {self.delay:,}"


class _Maker:
    """Makes the runs of one batch. Short ones are guarded, and have an account of their own."""

    def __init__(self, search: Search, batch: Batch, part: Part, extent: _Extent) -> None:
        self._search, self._batch, self._part, self._extent = search, batch, part, extent
        budget, costs, is_deep = search.budget, search.costs, batch.is_deep
        choices = 1 if is_deep else len(search.choices)
        self._short = Runner(costs, 0 if is_deep else budget.short_runs * choices)
        self._long = Runner(costs, budget.long_runs * batch.share * choices)
        self._coins = Runner(costs, budget.long_runs * choices)
        self._follower = search.follower(part, is_deep=is_deep)
        self._alike, self._is_whole = Counter[object](), True
        self._price = 0.0
        """The work for one step of constant play, by the latest long run of that kind."""

    def make_all(self) -> bool:
        """Answers whether no run was left out, for want of work or of time."""
        dregs = 1 + self._long.account.left / 50
        for wanted in self._batch.trials:
            if not (self._long.account.affords(dregs) or self._short.account.affords(1)):
                return False
            self._search.latest = None
            try:
                self._fit_and_make(wanted)
            except LimitError:  # if the work is spent, the scope just ends before this run
                is_spent = not self._long.account.affords(0)
                self._part.too_large += not is_spent
                self._is_whole &= not is_spent
        return self._is_whole

    def _fit_and_make(self, wanted: Trial) -> None:
        search, part, account = self._search, self._part, self._long.account
        is_constant = len(wanted.script.plays) == wanted.setting.horizon and self._batch.is_deep
        price = self._price or 2 * search.costs.step
        if is_constant and not account.affords(wanted.setting.horizon * price):
            wanted = wanted.playing(wanted.script.plays, max(1, int(0.9 * account.left / price)))
        if (trial := search.fitter.fit(wanted, may_resize=not self._batch.is_deep)) is None:
            part.count(None)
            return
        if trial.script.bias != 1:
            part.count(search.examiner.in_expectation(trial))
            return
        is_blind = part.leads - part.cleared >= _GATED_LEADS
        trial, before = trial.gated(0) if is_blind else search.fitter.gate(trial), account.left
        if (runner := self._runner_for(trial)) is None:
            self._is_whole = False
            return
        if self._batch.is_deep:
            run: Estimate | None = runner.on_tape(trial)
        else:
            run = self._guarded(trial) if runner is self._short else runner.once(trial)
            run = run and self._averaged(trial, run)
        if is_constant and trial.setting.horizon >= 1000:
            self._price = (before - account.left) / trial.setting.horizon
        part.count(run and run.is_changed)
        if run is not None:
            self._consider(trial, run, runner)

    def _runner_for(self, trial: Trial) -> Runner | None:
        """The runner that pays for a trial, if it can. No early run may take much of its work."""
        examiner, horizon = self._search.examiner, trial.setting.horizon
        terms = examiner.guarded(trial, lambda: examiner.subject.terms(*trial[:2]))
        assert terms is not None
        if (
            not self._batch.is_deep
            and max(horizon, terms.horizon / 3) * trial.arms <= SHORT_HORIZON
        ):
            return self._short if self._short.account.affords(1) else None
        if self._batch.is_deep:
            steps = last_play(trial.script.plays)
        else:  # a global policy never stops
            steps = 20 * (terms.horizon if self._search.contract.arms else trial.script.end)
        return self._long if self._long.account.affords(steps * self._search.costs.step) else None

    def _guarded(self, trial: Trial) -> Estimate | None:
        """One run under the guards, with the trial's own coins."""
        is_brief = trial.setting.horizon * trial.arms <= _ALWAYS_AUDITED
        key = (trial.setting, trial.parameters, trial.script.plays) if is_brief else None
        is_audited = self._alike[key] % _AUDITED == 0
        self._alike[key] += 1
        with self._short.account.paying():
            run = self._search.examiner.on_tape(trial, audit=is_audited)
        if run is None:
            return None
        found = Estimate((len(run.original),), run.made, ONE if run.passes else -ONE)
        return found._replace(
            is_changed=run.changed, is_irregular=run.irregular, is_rough=run.flipped
        )

    def _averaged(self, trial: Trial, run: Estimate) -> Estimate:
        """Average a single run over the coins. If that is too much work, the run itself stands.

        One that fails is a lead unless its average passes, and so has the leads' work.
        """
        if run.is_broken or not (run.fails or run.is_rough):
            return run
        try:
            found = (self._follower.runner if run.fails else self._coins).on_tape(trial)
        except LimitError:
            return run
        return found._replace(
            is_changed=run.is_changed or found.is_changed,
            is_irregular=run.is_irregular,
            is_doubtful=found.is_doubtful or (run.fails and found.is_rough),
        )

    def _consider(self, trial: Trial, run: Estimate, runner: Runner) -> None:
        self._search.latest = tuple(run.made)
        self._extent.include(trial.script.plays[: int(float(sum(run.asked)))], trial.setting.delay)
        if run.is_irregular and self._search.contract.reach.randomised and not self._batch.is_deep:
            self._follower.try_randomised(trial)
        if run.fails or run.is_doubtful:
            before = self._follower.runner.account.left
            self._follower.follow(trial, run)
            if runner is self._long:  # so that the runs end before the work for their leads does
                runner.account.left -= before - self._follower.runner.account.left
