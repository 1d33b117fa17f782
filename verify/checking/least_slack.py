"""The least slack that a contract's factors need at each delay, as an enclosure.

The upper end is the most that any tape of the enumeration needs. The lower end is what the case
that is given needs in expectation.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.verify.checking.evidence import BestFactor
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.exhaustive.coverage import Plays
from banditproof.verify.checking.exhaustive.exhaustion import Exhaustion
from banditproof.verify.checking.expectation import rate_grid
from banditproof.verify.checking.expectation.odds import Bandit
from banditproof.verify.checking.trials import Trial, blind_first
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.sandbox.subject import describe, describe_values
from banditproof.verify.witnesses import text

WORST_TAPES = 40
"""How many runs are evaluated in search of a case that attains a factor or a slack."""


class _Need(NamedTuple):
    slack: Rational
    factor: Rational
    trial: Trial


def enclosures(examiner: Examiner, search: Exhaustion) -> Iterator[BestFactor]:
    """A factor that the contract leaves out is taken to be 1."""
    budgeted = examiner.subject.contract.reach.budgets
    for kind in "reward", "plays":
        needs = defaultdict[tuple[Parameters, int], list[_Need]](list)
        for space, coverage in search.in_scope:
            terms = examiner.subject.terms(space.setting, space.parameters)
            factor = ONE if (stated := getattr(terms, kind)) is None else stated
            for end, trials in coverage.ends.items():
                slack = _on_a_tape(kind, factor, *end, budgeted=budgeted)
                key = space.parameters, space.setting.delay
                needs[key] += (_Need(slack, factor, trial) for trial in trials)
        for (parameters, delay), each in needs.items():
            each.sort(key=lambda need: -need.slack)
            if (best := _attained(search.examiner, kind, each)) is not None:
                values = describe_values([("delay", delay), *parameters])
                scope = f"T ≤ {search.reached[arms_chosen(parameters)]}, {values}"
                case = in_words(examiner, *best[1:])
                yield BestFactor(kind, best[0], each[0].slack, scope, case, delay)


def _on_a_tape(
    kind: str, factor: Rational, asked: Plays, made: Plays, *, budgeted: bool
) -> Rational:
    """Under a budget, plays beyond the original's may earn nothing."""
    if kind == "plays":
        return sum(made) - factor * sum(asked)
    useful = (min(n, m) if budgeted and factor > 1 else m for n, m in zip(asked, made, strict=True))
    return sum((max(ZERO, factor * n - m) for n, m in zip(asked, useful, strict=True)), ZERO)


def _attained(
    examiner: Examiner, kind: str, needs: list[_Need]
) -> tuple[Rational, Trial, Bandit] | None:
    """The most that the worst tapes' policies need in expectation."""
    best: tuple[Rational, Trial, Bandit] | None = None
    trials = ((need.factor, trial) for need in needs for trial in blind_first(need.trial))
    for factor, trial in islice(trials, WORST_TAPES):
        with suppress(LimitError):
            for slack, bandit in _in_expectation(examiner, kind, factor, trial):
                if best is None or slack > best[0]:
                    best = slack, trial, bandit
                if slack >= needs[0].slack:
                    return best
    return best


def _in_expectation(
    examiner: Examiner, kind: str, factor: Rational, trial: Trial
) -> Iterator[tuple[Rational, Bandit]]:
    if (weighed := examiner.weights(trial._replace(outcomes=(0, 1)))) is None:
        return
    subject, extra = examiner.subject, rate_grid.surplus(*weighed[:2], factor)
    for point in rate_grid.grid((0, 1), trial.arms):
        gains = list(rate_grid.earnings(extra, point, subject.watch.spend))
        if kind == "plays":
            yield sum((each.total for each in gains), ZERO), point
        elif 1 in point.support:
            budgeted = subject.contract.reach.budgets
            bandit, gaps = rate_grid.worst_budgets(gains, extra, budgeted=budgeted)
            if min(gaps) < 0:  # an arm that gains is given no bid
                pairs = zip(bandit, gaps, strict=True)
                bandit = Bandit(odds._replace(bid=int(gap <= 0)) for odds, gap in pairs)
            yield -sum((o.bid * gap for o, gap in zip(bandit, gaps, strict=True)), ZERO), bandit


def in_words(examiner: Examiner, trial: Trial, bandit: Bandit) -> str:
    where, arms = describe(trial.setting, trial.parameters), bandit.arms(trial.setting.delay)
    policy = text.policy(examiner.tree(trial._replace(outcomes=(0, 1))).tree, trial.parameters)
    return f"{where}, {text.arms(arms)}, the policy: {policy}"
