"""Estimate how a script fares, by the quick passes: on its tape, or on arms with known odds."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from itertools import cycle, islice
from math import inf
from typing import Any, NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.tape import plays_of_each
from banditproof.model.policies.machine import Policy, Steps
from banditproof.model.policies.moves import Arms
from banditproof.model.rules.timing import usable_from
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.expectation.odds import Bandit
from banditproof.verify.checking.search import passes
from banditproof.verify.checking.search.costs import Account, Costs, copying
from banditproof.verify.checking.trials import Trial
from banditproof.verify.contracts.terms import Terms
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.witnesses.counterexample import longest_run

_SETTING_UP, _AVERAGING, _SHAPE = 0.03, 0.15, 0.04
"""Our own work: for a step of a script, a step of an average, and a play whose shape is tested."""
_FEW_STATES = 32
_SPARE = 600_000
"""For the two runs, of all heads and of all tails, that stand in for an average."""
_ROOM = ONE / 20
"""A rough pass must miss a bound by so many plays in each step, since replay only encloses them."""


class Estimate(NamedTuple):
    """What the quick passes suggest of a trial."""

    asked: Sequence[Exact] = ()
    made: Sequence[Exact] = ()
    """The plays of each arm, by the original and by the result."""
    margin: Rational = ZERO
    """By how many plays the tighter of the bounds holds."""
    rounding: Rational = ZERO
    """The most by which the margin may be out."""
    is_changed: bool = False
    is_averaged: bool = False
    is_capped: bool = False
    """Whether the result's plays count only up to the original's, as under the worst budget."""
    is_broken: bool = False
    """Whether the code raised, or the run breaks the shape or comparison that is claimed."""
    is_irregular: bool = False
    """Whether the original was stepped in a way that a randomised policy might notice."""
    is_rough: bool = False
    """Whether it left out states or falls of the coins, and so cannot show that a bound holds."""
    is_doubtful: bool = False
    """Whether the average settles nothing, and there is some sign of a failure."""
    odds: Bandit | None = None
    """On arms: the same arms, with the bids and budgets at which a bound fails, if one does."""

    @property
    def fails(self) -> bool:
        return self.is_broken or self.margin < -self.rounding

    @property
    def plays(self) -> int:
        """The result's, in all."""
        return int(float(sum(self.made)))

    @property
    def is_tie(self) -> bool:
        return self.rounding > 0 and abs(self.margin) <= self.rounding


class _Case(NamedTuple):
    """A trial with its terms, and the arms that it is judged on if not on its tape alone."""

    trial: Trial
    terms: Terms
    bandit: Bandit | None

    def estimate(self, asked: Sequence[Exact], made: Sequence[Exact]) -> Estimate:
        """At the worst bids. With no bandit, each play pays as much as any can."""
        terms, bandit = self.terms, self.bandit
        margins = [] if terms.plays is None else [terms.plays_margin(asked, made)]
        worths = [o.mean / (o.largest or 1) for o in bandit] if bandit else [ONE] * len(asked)
        if terms.reward is not None and any(worths):
            plays = zip(worths, asked, made, strict=True)
            gains = [worth * (m - terms.reward * n) for worth, n, m in plays if worth and (n or m)]
            lost = sum((gain for gain in gains if gain < 0), ZERO)
            margins.append(terms.reward_slack + (lost or min(gains, default=ZERO)))
        return Estimate(asked, made, min(margins, default=ONE))

    def averaged(self, asked: Sequence[Exact], made: passes.Average, is_exact: bool) -> Estimate:
        rounding = ZERO if is_exact else passes.ROUNDING
        is_changed = any(abs(m - n) > rounding for n, m in zip(asked, made.plays, strict=True))
        found = self.estimate(asked, made.plays)
        found = found._replace(rounding=rounding, is_changed=is_changed, is_averaged=True)
        if not made.is_rough:
            return found
        margin = found.margin + _ROOM * self.terms.horizon
        return found._replace(margin=margin, is_rough=True, is_doubtful=found.fails)


class Runner:
    """Makes estimates for as long as its account lasts, and then raises `LimitError`.

    A narrow one is for making many. It refuses a case whose outcomes lead to many states.
    """

    def __init__(self, costs: Costs, work: float, *, is_narrow: bool = False) -> None:
        self._is_narrow = is_narrow
        self.costs, self.subject, self.account = costs, costs.subject, Account(costs, work)
        self._on_arms: dict[tuple[Trial, Bandit], Estimate] = {}
        self._widest = passes.MOST_STATES
        """A result whose coins have once led to too many states is not given so many again."""

    def once(self, trial: Trial) -> Estimate:
        """One run on the trial's tape. Any coins show heads, and make it rough."""
        return self._estimate(trial, None, self._on_heads)

    def on_tape(self, trial: Trial) -> Estimate:
        """The run on the trial's tape, averaged over the result's coins if it flips any."""
        return self._estimate(trial, None, self._on_tape)

    def on_arms(self, trial: Trial, bandit: Bandit) -> Estimate:
        """The expectation on these arms. Leads on many tapes share a case, and so one pass."""
        if (key := (trial.case, bandit)) not in self._on_arms:
            if bandit.is_sure:
                tape = tuple(max(odds.possible) for odds in bandit)
                self._on_arms[key] = self._estimate(trial.on(tape), bandit, self._on_tape)
            else:
                self._on_arms[key] = self._estimate(trial, bandit, self._on_draws)
        return self._on_arms[key]

    def _estimate(
        self, trial: Trial, bandit: Bandit | None, method: Callable[[_Case], Estimate]
    ) -> Estimate:
        self.account.spend(1 + _SETTING_UP * trial.script.end)
        try:
            terms = self.subject.terms(trial.setting, trial.parameters)
            assert terms is not None
            memory = None if trial.is_short else self.subject.code.with_draws_so_far()
            found = method(_Case(trial, terms, bandit))
        except Fault as fault:
            if fault.slow:
                raise FailedTrial(trial, fault=fault, is_shrunk=not trial.is_short) from None
            return Estimate(is_broken=True)
        if memory is not None and memory.drawn():  # guarded runs show that of short trials
            return Estimate(is_broken=True)
        if bandit is None or found.is_broken or not found.fails:
            return found
        if found.is_capped:
            pairs = zip(bandit, found.asked, strict=True)
            bandit = Bandit(o._replace(budget=o.largest * n or None) for o, n in pairs)
        return found._replace(odds=bandit.failing(terms, found.asked, found.made))

    def _on_heads(self, case: _Case) -> Estimate:
        with suppress(passes.FlippedError):
            return self._single(case, None)
        return self._single(case, True)._replace(is_rough=True)

    def _on_tape(self, case: _Case) -> Estimate:
        with suppress(passes.FlippedError):
            return self._single(case, None)
        found, is_settled = self._over_the_coins(case, is_exact=False)
        if found.is_tie and is_settled and case.trial.is_short:
            found, is_settled = self._over_the_coins(case, is_exact=True)
        if found.fails or (is_settled and not self.subject.contract.claims_of_each_run):
            return found
        spare = Runner(self.costs, _SPARE)  # so that the end of the work cannot hide a lead
        try:
            runs = [spare._single(case, heads) for heads in (True, False)]
        except LimitError:
            return found._replace(is_doubtful=found.is_doubtful or not is_settled)
        finally:
            self.account.left -= _SPARE - spare.account.left
        is_doubtful = found.is_doubtful or (not is_settled and any(run.fails for run in runs))
        return found._replace(is_doubtful=is_doubtful, is_broken=any(r.is_broken for r in runs))

    def _single(self, case: _Case, heads: bool | None) -> Estimate:
        """One run, in which every coin falls as `heads` says."""
        (trial, terms, _), subject, coin = case, self.subject, passes.coin_that_falls(heads)
        original = passes.BareInput(trial.script, terms.original, coin)
        result, progress = self._result(trial, original), self._progress(trial, original, 0)
        run = subject.watch.call(
            passes.single_run, result, terms.setting, trial.tape, progress, coin
        )
        own, where = _run_of_the_original(case), (trial.setting, trial.parameters)
        if subject.contract.claims_of_each_run:
            self.account.left -= _SHAPE * len(run[0])
        holds = subject.gives(run[0], *where, run[1]) and subject.compares(own, run, *where)
        asked, made = (plays_of_each(arms, trial.arms) for _, arms in (own, run))
        found = case.estimate(asked, made)
        if not found.fails and self._may_be_capped(terms, asked, made):
            capped = case.estimate(asked, list(map(min, asked, made)))
            found = capped._replace(is_capped=True) if capped.fails else found
        return found._replace(
            is_changed=run != own, is_broken=not holds, is_irregular=original.is_irregular
        )

    def _over_the_coins(self, case: _Case, *, is_exact: bool) -> tuple[Estimate, bool]:
        """The average on the tape, and whether it settles the matter under every budget too.

        If the original plays n times, a budget of u payments gives it min(n, u). The result's
        E[min(plays, u)] is concave and rising in u, so if the bound fails at all, it fails at n.
        """
        trial = case.trial
        draws = passes.on_tape(trial.tape, trial.arms)
        asked = plays_of_each(_run_of_the_original(case)[1], trial.arms)
        try:
            made = self._average(
                case, draws, widest=self._widest, may_be_rough=True, is_exact=is_exact
            )
        except passes.TooManyFlipsError:
            return Estimate(asked, is_averaged=True, is_rough=True, is_doubtful=True), False
        if made.is_rough:
            self._widest = passes.LIKELIEST_STATES
        found = case.averaged(asked, made, is_exact)
        if found.fails or made.is_rough or not self._may_be_capped(case.terms, asked, made.most):
            return found, not made.is_rough
        try:
            made = self._average(case, draws, paid=asked, is_exact=is_exact)
        except LimitError:
            return found, False
        capped = case.averaged(asked, made, is_exact)
        return capped._replace(is_capped=True) if capped.fails or capped.is_tie else found, True

    def _may_be_capped(self, terms: Terms, asked: Sequence[int], most: Sequence[int]) -> bool:
        """Whether a budget could cost the result reward that it does not cost the original."""
        has_budgets = self.subject.contract.reach.budgets and terms.reward is not None
        return has_budgets and any(m > n for n, m in zip(asked, most, strict=True))

    def _on_draws(self, case: _Case) -> Estimate:
        """The likeliest states of a gated script are not typical, so its pass is never rough."""
        trial, terms, bandit = case
        assert bandit is not None
        script, draws = trial.script, passes.at_chances(bandit.chances)
        if self._is_narrow:
            made = self._average(case, draws, widest=_FEW_STATES)
        elif script.gates:
            made = self._average(case, draws)
        else:
            made = self._average(case, draws, widest=self._widest, may_be_rough=True)
        asked: Sequence[Exact] = plays_of_each(_run_of_the_original(case)[1], trial.arms)
        if script.gates:
            original = passes.BareInput(script, terms.original)
            progress = self._progress(trial, original, _AVERAGING)
            asked = passes.average(original, terms.original, draws, progress).plays
        return case.averaged(asked, made, is_exact=False)

    def _average(self, case: _Case, draws: passes.Draws, **options: Any) -> passes.Average:
        original = passes.BareInput(case.trial.script, case.terms.original)
        result = self._result(case.trial, original)
        progress = self._progress(case.trial, original, _AVERAGING)
        average = partial(passes.average, result, case.terms.setting, draws, progress, **options)
        return self.subject.watch.call(average)

    def _result(self, trial: Trial, original: Policy) -> Policy:
        setting, parameters = trial.setting, trial.parameters
        build = partial(passes.bare_result, self.subject.contract, original, setting, parameters)
        work = self.costs.call(parameters, setting.horizon, setting.delay, build)
        if work == inf:
            raise LimitError("building the result is past the limit on the work for one call")
        self.account.spend(work)
        return self.subject.watch.call(build)  # type: ignore[no-any-return]

    def _progress(self, trial: Trial, original: passes.BareInput, own: float) -> passes.Progress:
        """Pays for each step of both policies, and `own` more for the pass itself."""
        price, room = self.costs.step, longest_run(trial.setting)

        def charge(steps: int, state: Hashable) -> None:
            nonlocal room
            copy = copying(state) * (4 if own else 1)  # an average hashes and compares it too
            self.account.spend((steps + original.steps) * (price + copy / 2) + steps * (own + copy))
            original.steps, room = 0, room - steps
            if room < 0 and not own:
                raise LimitError("a run is too long to be replayed")

        return passes.Progress(self.subject.watch.beat, charge)


def _run_of_the_original(case: _Case) -> tuple[Steps, Arms]:
    """The script's plays on the tape, up to the first outcome at which a gate stops it."""
    script = case.trial.script
    plays, read = script.plays, case.trial.gated(len(script.gates)).script.gates
    if read != script.gates:
        first = next(k for k, gate in enumerate(script.gates) if gate != read[k])
        if first < len(plays):
            plays = plays[
                : bisect_left(plays, usable_from(plays[first], case.terms.original.delay))
            ]
    return plays, tuple(islice(cycle(script.arms), len(plays)))
