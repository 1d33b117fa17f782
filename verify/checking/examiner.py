"""Examine one trial: on its tape, and in expectation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.exact import Exact
from banditproof.model.execution.guard import KEPT, Guard
from banditproof.model.execution.tape import MAX_STEPS, plays_of_each
from banditproof.model.policies.machine import Steps
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.expectation.gaps import failing_odds
from banditproof.verify.checking.expectation.odds import Bandit
from banditproof.verify.checking.expectation.rate_grid import failing_bandit
from banditproof.verify.checking.expectation.weights import Weights, expected_plays, play_weights
from banditproof.verify.checking.trials import Trial, blind_first
from banditproof.verify.contracts.terms import Terms
from banditproof.verify.contracts.transformation import Place
from banditproof.verify.sandbox.blame import blame
from banditproof.verify.sandbox.faults import Fault, Unrepeatable
from banditproof.verify.sandbox.protocol import Output
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses.counterexample import takes_every_run
from banditproof.verify.witnesses.trees import Total, as_tree, flips_coins

ONE_RUN_WORK, EXPECTATION_WORK = 30_000, 16_000
"""Past this work, and a little for each step, a run or an exact evaluation is too large."""
SHORT_RUN = 24
"""Runs up to this long get the costlier of the two tests for purity."""

_Result = TypeVar("_Result")


class FailedTrial(Exception):  # noqa: N818 (it is what a search hopes for)
    """Ends the search. The trial has a fault, a bound that fails at these odds, or a bad run."""

    def __init__(
        self,
        trial: Trial,
        *,
        odds: Bandit | None = None,
        fault: Fault | None = None,
        is_shrunk: bool = False,
    ):
        self.trial, self.odds, self.fault = trial, odds, fault
        self.states = "opaque"
        """How the input's states were shown."""
        self.is_shrunk = is_shrunk
        """Whether the stage has made it as small as it can, and it is too large to shrink again."""


class OnTape(NamedTuple):
    original: Steps
    transformed: Steps
    passes: bool
    irregular: bool
    flipped: bool
    changed: bool
    made: tuple[int, ...]
    """The result's plays of each arm."""


def passes_on_tape(terms: Terms, asked: Sequence[int], made: Sequence[int], budgeted: bool) -> bool:
    """Given the plays of each arm. If every tape passes, the bounds hold. A budget needs β ≤ 1."""
    if terms.plays is not None and terms.plays_margin(asked, made) < 0:
        return False
    if terms.reward is None:
        return True
    return terms.reward_margin(asked, made) >= 0 and not (
        budgeted and terms.reward > 1 and any(asked)
    )


@dataclass(frozen=True)
class Examiner:
    """Each method raises `FailedTrial`, or else answers `None` for a trial outside the premises."""

    subject: Subject
    _decided: dict[Trial, bool] = field(default_factory=dict, repr=False)

    def showing(self, states: str) -> "Examiner":
        """One that shows the input's states in another way: a key of `PLAIN_STATES`."""
        return Examiner(replace(self.subject, states=states))

    def on_tape(self, trial: Trial, *, audit: bool = True) -> OnTape | None:
        return self.guarded(trial, lambda: self._on_tape(trial, audit))

    def audit(self, trial: Trial) -> None:
        """Raise `FailedTrial` only for a fault."""
        try:
            self.on_tape(trial)
        except FailedTrial as failed:
            if failed.fault is not None:
                raise

    def guarded(self, trial: Trial, work: Callable[[], _Result]) -> _Result:
        try:
            return work()
        except PolicyError as error:  # `Output` makes a fault of all else that can be wrong
            raise FailedTrial(trial, fault=Unrepeatable(str(error))) from None
        except Fault as fault:
            raise FailedTrial(trial, fault=fault) from None
        except RecursionError:  # in comparing states: one inside a call is a fault by now
            raise LimitError("a state is nested past Python's limit") from None

    def _on_tape(self, trial: Trial, audit: bool) -> OnTape | None:
        setting, parameters, subject = trial.setting, trial.parameters, self.subject
        if (terms := subject.terms(setting, parameters)) is None:
            return None
        original = trial.run(trial.policy, terms.original)
        subject.watch.work += original.plays[-1] // 4 if original.plays else 0
        if not subject.takes(original.plays, setting, parameters, original.arms):
            return None
        memory, output = subject.code.with_draws_so_far(), self._apply(trial)
        if audit:
            memory.add(output.made)
        guard = Guard(output, memory, KEPT)
        with subject.watch.at_most(ONE_RUN_WORK + 12 * (terms.horizon + setting.horizon)):
            run = trial.run(guard if audit else output, terms.setting)
        irregular = output.input.irregular or output.input.inspected
        if audit or memory.drawn():
            guard.confirm()
            guard.confirm_twin(self._apply(trial), SHORT_RUN)
        if not subject.gives(run.plays, setting, parameters, run.arms) and self.admits(trial):
            raise FailedTrial(trial._replace(coins=run.coins))
        before, after = (original.plays, original.arms), (run.plays, run.arms)
        is_comparable = subject.compares(before, after, setting, parameters)
        if not is_comparable and not flips_coins(self.tree(trial).tree) and self.admits(trial):
            raise FailedTrial(trial._replace(coins=run.coins))
        asked, made = (plays_of_each(each.arms, trial.arms) for each in (original, run))
        passes = passes_on_tape(terms, asked, made, subject.contract.reach.budgets)
        return OnTape(
            original.plays, run.plays, passes, irregular, bool(run.coins), before != after, made
        )

    def tree(self, trial: Trial, more_outcomes: Iterable[Exact] = ()) -> Total:
        setting = self.subject.original(trial.setting, trial.parameters)
        return as_tree(trial.policy, setting, {0, 1, *trial.outcomes, *more_outcomes})

    def blame(self, trial: Trial) -> Place | None:
        """The line that makes a step impure."""
        terms = self.subject.terms(trial.setting, trial.parameters)
        assert terms is not None
        run = trial.run(self._apply(trial), terms.setting)
        return blame(lambda: self._apply(trial), run.calls, self.subject.code)

    def _apply(self, trial: Trial) -> Output:
        return self.subject.apply(trial.policy, trial.setting, trial.parameters)

    def _guard(self, trial: Trial) -> Guard:
        """For a pass. It asks again only if something has changed, since single runs always do."""
        return Guard(*self.subject.watched(trial.policy, trial.setting, trial.parameters), asks=0)

    def admits(self, trial: Trial) -> bool:
        """Whether every run of the policy has the shape that the contract takes."""
        if self.subject.contract.takes is None:
            return True
        policy = trial.policy
        if isinstance(policy, Script) and not policy.gates and policy.bias == 1:
            return self.subject.takes(policy.plays, trial.setting, trial.parameters, policy.arms)
        return takes_every_run(self.subject, self.tree(trial).tree, trial.setting, trial.parameters)

    def weights(self, trial: Trial) -> tuple[Weights, Weights, Terms] | None:
        """The play weights of the policy and of its result. Raises `LimitError` if too large."""

        def work() -> tuple[Weights, Weights, Terms] | None:
            setting, outcomes = trial.setting, trial.outcomes
            terms = self.subject.terms(setting, trial.parameters)
            if terms is None or not self.admits(trial):
                return None
            watch = self.subject.watch
            with watch.at_most(
                EXPECTATION_WORK + 8 * (min(terms.horizon, MAX_STEPS) + setting.horizon)
            ):
                guard = self._guard(trial)
                after = play_weights(guard, terms.setting, outcomes, watch.spend)
                before = play_weights(trial.policy, terms.original, outcomes, watch.spend)
            guard.confirm()
            return before, after, terms

        return self.guarded(trial, work)

    def in_expectation(self, trial: Trial) -> bool | None:
        """Whether the policy changed, given that no prior over its outcomes breaks a bound."""
        if (weighed := self.weights(trial)) is None:
            return None
        before, after, terms = weighed
        case = trial.outcomes, terms, self.subject.contract.reach.budgets
        if trial.arms > 1:
            bandit = failing_bandit(before, after, *case, self.subject.watch.spend)
        else:
            odds = failing_odds(before[0], after[0], *case)
            bandit = None if odds is None else Bandit([odds])
        if bandit is not None:
            raise FailedTrial(trial, odds=bandit)
        return before != after

    def decide_each(self, trials: Iterable[Trial], part: Part, spent: Callable[[], bool]) -> bool:
        """Judge each trial in expectation, and count it. False if any was left undecided."""
        complete = True
        for trial in trials:
            if spent():
                return False
            try:
                part.count(self.in_expectation(trial))
            except LimitError:
                part.too_large += 1
                complete = False
        return complete

    def clears(self, lead: Trial) -> bool:
        """Judge the policy of a failing run under every prior. False if some of it is too large.

        A failing run may be outweighed by the policy's other runs. So the policy is tried both
        blind to the outcomes, and stopping as soon as it leaves the lead's tape.
        """
        decided = [self._decide(trial) for trial in blind_first(lead)]
        return all(decided)

    def _decide(self, trial: Trial) -> bool:
        """Many leads share a case, which needs deciding only once."""
        if trial.case not in self._decided:
            try:
                self.in_expectation(trial)
                self._decided[trial.case] = True
            except LimitError:
                self._decided[trial.case] = False
        return self._decided[trial.case]

    def at_odds(self, trial: Trial, odds: Bandit) -> None:
        """Under a known distribution and no budget, an arm's reward is its mean times its plays."""
        setting, watch, chances = trial.setting, self.subject.watch, odds.chances

        def failing() -> Bandit | None:
            terms = self.subject.terms(setting, trial.parameters)
            if terms is None or not self.admits(trial):
                return None
            with watch.at_most(
                EXPECTATION_WORK + 24 * (min(terms.horizon, MAX_STEPS) + setting.horizon)
            ):
                guard = self._guard(trial)
                after = expected_plays(guard, terms.setting, chances, watch.spend)
                before = expected_plays(trial.policy, terms.original, chances, watch.spend)
            guard.confirm()
            return odds.failing(terms, before, after)

        if (found := self.guarded(trial, failing)) is not None:
            raise FailedTrial(trial, odds=found)
