"""Follow a lead, a run that fails on its tape, to a violation in expectation or to its acquittal.

A lead is *cleared* if its policy meets the bounds under every prior, which is decided exactly. One
that is too large for that is *held* if the bounds hold on the arms that make its tape likely.
Otherwise it stays open. The first few that are not cleared are also *pursued*: the follower looks
for a violation at the least size that still fails, on other arms, and at longer horizons.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import cycle, islice, product

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.execution.tape import tapes_of
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking.budgets import WorkBudget
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.search.costs import Account, Costs
from banditproof.verify.checking.search.fitter import LONGEST_HORIZON, Fitter
from banditproof.verify.checking.search.runner import Estimate, Runner
from banditproof.verify.checking.search.shrinker import SMALL_HORIZON, shrink_lead
from banditproof.verify.checking.trials import Tape, Trial

_PURSUED_LEADS, _FEW_PLAYS = 2, 5


class Follower:
    """Follows the leads of one batch of runs, and counts them in its part.

    `pursuing` is the whole check's account for pursuits, since harmless leads repeat in each batch.
    Each method raises `FailedTrial` if it finds a violation or a fault.
    """

    def __init__(
        self,
        fitter: Fitter,
        costs: Costs,
        budget: WorkBudget,
        pursuing: Account,
        part: Part,
        *,
        is_deep: bool,
    ) -> None:
        self._fitter, self._examiner, self._costs = fitter, fitter.examiner, costs
        self._budget, self._pursuing, self._part, self._is_deep = budget, pursuing, part, is_deep
        work = budget.leads * len(list(costs.subject.contract.combinations()))
        self.runner, self._pursuits = Runner(costs, work), _PURSUED_LEADS
        self._cheap, self._costly = Account(costs, work / 6), Account(costs, budget.leads / 33)
        """For exact evaluations. A few policies of many plays would use up the work of the rest."""

    def follow(self, lead: Trial, run: Estimate) -> None:
        """Count a lead that has been run, and judge it. A deep one is first made smaller."""
        self._part.leads += 1
        is_cleared = not self._is_deep and self._clears(lead, run)
        if run.fails and not (run.is_broken or is_cleared) and self._pursuits:
            self._pursuits -= 1
            self._pursue(lead, run)
        if is_cleared or (self._is_deep and self._clears(lead, run)):
            self._part.cleared += 1
        else:
            self.weigh(lead, run)

    def try_randomised(self, trial: Trial) -> None:
        """Judge a randomised original, since the result stepped this one irregularly."""
        self._clears(trial._replace(outcomes=(1,), tape=(1,)).randomised(), Estimate())

    def _clears(self, lead: Trial, run: Estimate) -> bool:
        script = lead.script
        is_cheap = not self._is_deep and (len(script.plays) <= _FEW_PLAYS or len(script.gates) <= 1)
        account = self._cheap if is_cheap else self._costly
        if run.is_broken or not (account.affords(1) and (lead.is_short or is_cheap)):
            return False
        with account.paying():
            return self._examiner.clears(lead)

    def weigh(self, lead: Trial, run: Estimate | None = None) -> None:
        """Judge a lead that could not be cleared, and count it as held or as too large."""
        with suppress(LimitError):
            self.runner.account.spend(0)
            if not isinstance(lead.policy, Script):
                for bandit in _likely_arms(lead):
                    self._examiner.at_odds(lead, bandit)
                self._part.held += 1
                return
            run = run or self.runner.on_tape(lead)
            if run.is_broken and self._passes_under_guard(lead, run):
                self._part.cleared += 1
                return
            if not run.is_broken and self._holds(lead, run):
                self._part.held += 1
                return
        self._part.too_large += 1

    def _holds(self, lead: Trial, run: Estimate) -> bool:
        """Whether the bounds hold on its tape over all the coins, or else on its likely arms.

        There the policy is tried blind to the outcomes, and with its gates. On an arm with several
        outcomes the gates may split the result into too many states, and are then left out.
        """
        if not run.fails:
            return not run.is_rough
        found = []
        for bandit in _likely_arms(lead):
            found.append(self._try(self.runner, lead.gated(0), bandit))
            try:
                found.append(self._try(self.runner, lead, bandit))
            except LimitError:
                if bandit.is_sure:
                    return False
        if run.is_capped:
            self._try(self.runner, lead.gated(0).on((1,)), Bandit([Odds.likely((1,))] * lead.arms))
        return not any(each.is_rough or each.fails for each in found)

    def _passes_under_guard(self, lead: Trial, run: Estimate) -> bool:
        """Make the least broken run with the guards. If it passes, their absence was the trouble.

        A fault may lie behind a fall of the coins that no single run takes.
        """
        trial, _ = shrink_lead(self._fitter, self._pursuer(), lead, run)
        tails = (False,) * (500 + 4 * trial.script.end)
        with self._marking_shrunk(run):
            for each in trial.gated(0), trial._replace(coins=tails), trial:
                guarded = self._examiner.on_tape(each, audit=False)
            if guarded is not None and guarded.flipped:
                for outcome in dict.fromkeys(trial.tape):
                    self._examiner.clears(trial._replace(outcomes=(outcome,), tape=(outcome,)))
                self._examiner.clears(trial)
        return guarded is None or (guarded.passes and not guarded.flipped)

    @contextmanager
    def _marking_shrunk(self, run: Estimate) -> Iterator[None]:
        """What a bisected lead shows is too costly to shrink again if it is deep or rough."""
        try:
            yield
        except FailedTrial as failed:
            is_costly = self._is_deep or run.is_rough
            failed.is_shrunk = is_costly and failed.trial.setting.horizon > SMALL_HORIZON
            raise

    def _pursuer(self) -> Runner:
        return Runner(self._costs, 2 * self._budget.shrinking, is_narrow=not self._is_deep)

    def _pursue(self, lead: Trial, run: Estimate) -> None:
        trial, run = shrink_lead(self._fitter, runner := self._pursuer(), lead, run)
        most = self._budget.leads * (0.3 if self._is_deep else 0.05)
        work = runner.account.left = max(min(most, self._pursuing.left), self._budget.leads / 100)
        with self._marking_shrunk(run), suppress(LimitError):
            hopeful = self._try_other_arms(runner, trial := _as_far_as_read(trial, run), run)
            if trial.is_short:
                self._examiner.clears(trial)
            for longer in self._longer(trial) if hopeful else ():
                runner.account.spend(0)
                for gates, bandit in hopeful:
                    with suppress(LimitError):
                        self._try(runner, longer.gated(gates), bandit)
        self._pursuing.left -= work - runner.account.left

    def _try_other_arms(
        self, runner: Runner, trial: Trial, run: Estimate
    ) -> list[tuple[int, Bandit]]:
        """Try the script with some of its gates on several arms, the simplest first.

        The answer is the gates and arms at which the bounds held only by their slack, which a
        longer run may outweigh.
        """
        plays, is_constant = len(trial.script.plays), len(trial.tape) == 1
        if is_constant and trial.tape != (0,):
            for gates in 0, plays:
                self._try(runner, trial.gated(gates), _likely_arms(trial)[0])
        seen = max(1, min(run.plays - trial.setting.delay, len(trial.script.gates)))
        read = tuple(islice(cycle(trial.tape), seen * trial.arms))
        bandits = [Bandit([odds] * trial.arms) for odds in _arms_that_give(read)]
        if trial.arms > 1:
            bandits += _likely_arms(trial._replace(tape=trial.tape[: 8 * trial.arms]))
        if run.is_averaged and is_constant:  # a gate would end runs before a chance compounds
            for longer, bandit in product(islice(self._longer(trial), 1), bandits):
                with suppress(LimitError):
                    self._try(runner, longer.gated(0), bandit, settles_ties=True)
        hopeful = []
        for gates, bandit in (plays, bandits[0]), *((n, b) for b in bandits for n in (seen, 0)):
            with suppress(LimitError):
                found = self._try(runner, trial.gated(gates), bandit, settles_ties=True)
                if gates < plays and found.margin > found.rounding:
                    hopeful.append((gates, bandit))
        return hopeful

    def _try(
        self, runner: Runner, trial: Trial, bandit: Bandit, *, settles_ties: bool = False
    ) -> Estimate:
        """Estimate a case on these arms. One that lacks the input's shape is no case, and passes.

        The gap behind many gates is too small for a rounded pass, so a tie may be settled exactly.
        """
        trial = trial._replace(outcomes=tuple(sorted({*trial.outcomes, *bandit.support})))
        if not self._fitter.allows_every_run(trial):
            return Estimate()
        found = runner.on_arms(trial, bandit)
        if found.odds is not None:
            raise FailedTrial(trial, odds=found.odds)
        if found.is_broken or (settles_ties and found.is_tie):
            runner.account.spend(20 * self._costs.step * trial.setting.horizon)
            self._examiner.at_odds(trial, bandit)
        return found

    def _longer(self, trial: Trial) -> Iterator[Trial]:
        """The same start and then ever more plays, until a rare run outweighs the slack."""
        script = trial.script
        horizon = first = trial.setting.horizon
        while horizon < LONGEST_HORIZON:
            more = horizon // 16 + 1 if horizon == first else 2 * horizon
            horizon = min(horizon + more, LONGEST_HORIZON)
            longer = trial.playing((*script.plays, *range(first + 1, horizon + 1)), horizon)
            if any(script.arms):
                arms = (*islice(cycle(script.arms), len(script.plays)), *script.arms[-1:] * horizon)
                longer = longer._replace(policy=replace(longer.script, arms=arms))
            if fitted := self._fitter.fit(longer):
                yield fitted


def _as_far_as_read(trial: Trial, run: Estimate) -> Trial:
    """The trial with only as much of its tape as either policy reads."""
    plays = max(len(trial.script.plays), run.plays, 1)
    read = trial.tape[: trial.arms * plays]
    return trial._replace(tape=read[:1] if len(set(read)) == 1 else read)


def _likely_arms(lead: Trial) -> list[Bandit]:
    """Arms that give each outcome as often as the tape does. If none pays, others are added."""
    bandits = [Bandit(map(Odds.likely, tapes_of(lead.tape, lead.arms)))]
    if not any(lead.tape):
        bandits += (Bandit([Odds((0, 1), (1 - p, p))] * lead.arms) for p in (ONE / 2, ONE / 10**6))
    return bandits


def _arms_that_give(outcomes: Tape) -> list[Odds]:
    """The simplest arm that can give these outcomes, and then arms that make them likely."""
    support = tuple(sorted(set(outcomes)))
    if len(support) == 1:
        support = (0, support[0] or 1)
    shares = [[max(1, scale * outcomes.count(each)) for each in support] for scale in (0, 1, 64)]
    chances = (tuple(ONE * n / sum(counts) for n in counts) for counts in shares)
    return [Odds(support, each) for each in dict.fromkeys(chances)]
