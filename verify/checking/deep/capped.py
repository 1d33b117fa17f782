"""Try long leads on an arm that always pays, with the budget that is worst for the result.

If the original plays n times there, a budget of u payments gives it min(n, u). The result's
E[min(plays, u)] is concave and rising in u, so if the reward bound fails at all, it fails at u = n.
"""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from banditproof.model.errors import LimitError
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking import budgets
from banditproof.verify.checking.deep.runner import Runner, script_of, shrunk
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.expectation.gaps import MOST_ARM_BUDGETS
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import Trial


def try_with_a_budget(inquiry: Inquiry, leads: Iterable[Trial]) -> None:
    """Raise `FailedTrial` for a violation. The shortest leads come first, while the work lasts."""
    if not inquiry.contract.reach.budgets or inquiry.contract.arms:
        return
    blind = dict.fromkeys(
        lead._replace(policy=replace(lead.policy, gates=()), tape=(1,), coins=(), outcomes=(0, 1))
        for lead in leads
        if isinstance(lead.policy, Script) and lead.policy.bias == 1
    )
    runner, pays = Runner(inquiry, budgets.CAPPED_LINES), Odds.likely((1,))
    for trial in sorted(blind, key=lambda each: each.setting.horizon):
        terms = runner.subject.terms(trial.setting, trial.parameters)
        asked = len(script_of(trial).plays)
        if terms is None or terms.reward is None or asked <= MOST_ARM_BUDGETS:
            continue
        with suppress(LimitError):
            found = runner.estimate(trial, Bandit([pays]), through=partial(_Capped, asked))
            if found.fails and not (found.broken or found.is_rough):
                raise shrunk(FailedTrial(trial, odds=Bandit([pays._replace(budget=asked)])))


class _Capped:
    """Stops the policy after so many plays."""

    def __init__(self, most: int, policy: Policy) -> None:
        self.most, self.policy, self.start = most, policy, (policy.start, 0)

    def step(self, state: Any, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        inner, plays = state
        if plays == self.most:
            return Action.STOP, state
        action, inner = self.policy.step(inner, feedback, coin)
        return action, (inner, plays + (action is Action.PLAY))
