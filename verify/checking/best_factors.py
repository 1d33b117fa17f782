"""The best factors that a transformation has, each as an enclosure with a case at one end.

One end is safe: no case in the scope is beyond it. The other is attained by the case that is given.
On tapes the safe end is the worst ratio of plays. Where no case attains that, as for a claim that
holds only in expectation, the tiny settings are also searched policy by policy over every prior.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.numerics.signs import simplest_between
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking import least_slack
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.evidence import BestFactor, BestFactors, Part
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.exhaustive import exhaustion
from banditproof.verify.checking.expectation import gaps, rate_grid
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.expectation.tiny_policies import LISTED_HORIZON, every_policy
from banditproof.verify.checking.expectation.weights import Polynomial, Weights
from banditproof.verify.checking.options import DEFAULT_HORIZON, Options
from banditproof.verify.checking.trials import Trial, blind_first
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.terms import Terms
from banditproof.verify.contracts.transformation import Stated
from banditproof.verify.sandbox.subject import Subject

WIDTH = ONE / 10**6


@dataclass
class _Least:
    """An enclosure of the least ratio top/bottom. For plays that is N/N′, the factor's inverse."""

    safe: Rational | None = None
    attained: Rational | None = None
    case: tuple[Trial, Bandit] | None = None

    def include(
        self, top: Polynomial, bottom: Polynomial, trial: Trial, budget: Exact | None
    ) -> None:
        """Bisect, if this ratio can go below the safe end. Each point below becomes the case."""

        def below(ratio: Rational) -> bool:
            chances = gaps.negative_chances(gaps.combine((1, top), (-ratio, bottom)), 2)
            if chances is not None:
                self.attained = gaps.value(top, chances) / gaps.value(bottom, chances)
                self.case = trial, Bandit([Odds((0, 1), chances, budget)])
            return chances is not None

        if not bottom:
            return
        half = ONE / 2, ONE / 2
        above_some = 1 + gaps.value(top, half) / gaps.value(bottom, half)
        if not below(above_some if self.safe is None else self.safe):
            return
        safe = ZERO
        assert self.attained is not None
        while below(self.attained) and self.attained - safe > WIDTH:
            middle = (safe + self.attained) / 2
            safe = safe if below(middle) else middle
        if not below(self.attained):
            safe = self.attained
        elif safe < self.attained:  # a ratio that is only approached is often a simple one
            simple = simplest_between(safe, self.attained)
            safe = safe if below(simple) else simple
        self.safe = safe

    def offer(self, top: Rational, bottom: Rational, trial: Trial, bandit: Bandit) -> None:
        """One case, which says nothing of the safe end."""
        if bottom and (self.attained is None or top / bottom < self.attained):
            self.attained, self.case = top / bottom, (trial, bandit)


class _Factors:
    def __init__(self, examiner: Examiner, scope: str) -> None:
        self.examiner, self.scope = examiner, scope
        self.reward, self.plays = _Least(), _Least()

    def include(self, trial: Trial) -> None:
        if (weighed := self.examiner.weights(trial)) is None:
            return
        if trial.arms > 1:
            self._include_on_the_grid(trial, *weighed[:2])
            return
        (before,), (after,), _ = weighed
        self.plays.include(before, after, trial, None)
        budgeted = self.examiner.subject.contract.reach.budgets
        for budget in None, *(gaps.arm_budgets({**before, **after}, (0, 1)) if budgeted else ()):
            top, bottom = (gaps.reward(weights, (0, 1), budget) for weights in (after, before))
            self.reward.include(top, bottom, trial, budget)

    def _include_on_the_grid(self, trial: Trial, before: Weights, after: Weights) -> None:
        """The worst bids for a ratio of rewards are 0 for all arms but one."""
        subject = self.examiner.subject
        for point in rate_grid.grid((0, 1), trial.arms):
            old, new = (
                list(rate_grid.earnings(w, point, subject.watch.spend)) for w in (before, after)
            )
            asked, made = (sum((e.total for e in each), ZERO) for each in (old, new))
            self.plays.offer(asked, made, trial, point)
            for arm in range(trial.arms):
                budgets = rate_grid.budgets_of({**before[arm], **after[arm]}, arm, (0, 1))
                for budget in None, *budgets * subject.contract.reach.budgets:
                    bandit = Bandit(
                        odds._replace(budget=budget) if k == arm else odds._replace(bid=0)
                        for k, odds in enumerate(point)
                    )
                    self.reward.offer(
                        new[arm].reward(budget), old[arm].reward(budget), trial, bandit
                    )

    def enclosures(self) -> Iterator[BestFactor]:
        for factor, least in ("reward", self.reward), ("plays", self.plays):
            if least.case is not None and least.safe is not None and least.attained is not None:
                ends: list[Rational | None] = [least.safe, least.attained]
                if factor == "plays":
                    ends = [1 / end if end else None for end in reversed(ends)]
                low, high = ends
                case = least_slack.in_words(self.examiner, *least.case)
                yield BestFactor(factor, low, high, self.scope, case)


@dataclass(frozen=True)
class _Unbounded:
    clauses: Stated

    def __call__(self, setting: Setting, chosen: Parameters) -> Terms | None:
        terms = self.clauses(setting, chosen)
        return terms and Terms(None, None, terms.setting, terms.original)

    def original(self, setting: Setting, chosen: Parameters) -> Setting:
        return self.clauses.original(setting, chosen)


def tightest(examiner: Examiner, clock: Clock, options: Options) -> BestFactors:
    """The contract's premises and horizon are kept, and its bounds are ignored."""
    contract = examiner.subject.contract
    unbounded = replace(contract, clauses=_Unbounded(contract.clauses), gives=None, compare=None)
    free = Examiner(
        Subject(replace(unbounded, links=contract.links or (contract,)), examiner.subject.watch)
    )
    search = exhaustion.Exhaustion(free, clock, options.work, (0, 1), Part(""))
    work = None if options.horizon else options.work.enumeration
    search.run(options.horizon or DEFAULT_HORIZON, options.delay, work)
    found = list(_on_tapes(search).enclosures())
    loose = {"reward", "plays"} - {each.kind for each in found if each.low == each.high}
    if loose and max(contract.arms or [1]) == 1:
        found += [each for each in _listed(free, clock, options).enclosures() if each.kind in loose]
    found.sort(key=lambda each: each.kind, reverse=True)
    if contract.is_extended:
        found += least_slack.enclosures(examiner, search)
    nothing = "no case in the scope has a play, so there is no factor"
    if not search.reached:
        nothing = "no horizon was covered in full, for want of time or work, so no factor is given"
    return BestFactors(found, nothing)


def _on_tapes(search: exhaustion.Exhaustion) -> _Factors:
    examiner = search.examiner
    factors = _Factors(examiner, search.part.scope)
    ends = [
        (end, trials) for _, coverage in search.in_scope for end, trials in coverage.ends.items()
    ]
    rewards = [(m, n, runs) for end, runs in ends for n, m in zip(*end, strict=True)]
    plays = [(sum(asked), sum(made), runs) for (asked, made), runs in ends]
    safe_ends = []
    for least, counts in (factors.reward, rewards), (factors.plays, plays):
        ratios = [(ONE * top / bottom, trials) for top, bottom, trials in counts if bottom]
        ratios.sort(key=lambda pair: pair[0])
        if not ratios:
            continue
        safe = ratios[0][0]
        if least is factors.reward and examiner.subject.contract.reach.budgets:
            safe = min(safe, ONE)
        worst_first = (each for _, runs in ratios for run in runs for each in blind_first(run))
        for trial in islice(worst_first, least_slack.WORST_TAPES):
            if least.attained is not None and least.attained <= safe:
                break
            with suppress(LimitError):
                factors.include(trial._replace(outcomes=(0, 1)))
        safe_ends.append((least, safe))
    for least, safe in safe_ends:
        least.safe = safe
    return factors


def _listed(examiner: Examiner, clock: Clock, options: Options) -> _Factors:
    factors, spent = _Factors(examiner, ""), clock.allowance(None)
    done = _Factors(examiner, "")
    with suppress(LimitError):
        for horizon in range(1, min(options.horizon or LISTED_HORIZON, LISTED_HORIZON) + 1):
            for delay in range(options.delay + 1):
                setting = Setting(horizon, delay)
                for parameters in examiner.subject.contract.combinations():
                    for policy in (
                        every_policy(examiner.subject.original(setting, parameters)) or ()
                    ):
                        if spent():
                            return done
                        factors.include(Trial(setting, parameters, policy))
            scope = f"T ≤ {horizon}, δ ≤ {options.delay}, outcomes {{0, 1}}, deterministic policies"
            done = _Factors(examiner, scope)
            done.reward, done.plays = replace(factors.reward), replace(factors.plays)
    return done
