"""Examine one trial: on its tape, and in expectation."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.exact import ONE, Exact
from banditproof.model.execution.tape import MAX_STEPS, Run, run_on
from banditproof.model.policies.machine import Steps
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking import budgets
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.expectation.gaps import Odds, failing_odds
from banditproof.verify.checking.expectation.weights import Polynomial, expected_plays, play_weights
from banditproof.verify.checking.trials import Trial, blind_first
from banditproof.verify.contracts.transformation import Terms
from banditproof.verify.sandbox import purity
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.protocol import Output
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses.counterexample import longest_run, takes_every_run
from banditproof.verify.witnesses.trees import as_tree

_Result = TypeVar("_Result")


class FailedTrial(Exception):  # noqa: N818 (it is what a search hopes for)
    """Ends the search. The trial has a fault, a bound that fails at these odds, or a bad shape."""

    def __init__(self, trial: Trial, *, odds: Odds | None = None, fault: Fault | None = None):
        self.trial, self.odds, self.fault = trial, odds, fault
        self.states = "opaque"
        """How the input's states were shown."""
        self.is_shrunk = False
        """Whether the stage has made it as small as it can, and it is too large to shrink again."""


class OnTape(NamedTuple):
    original: Steps
    transformed: Steps
    passes: bool
    irregular: bool
    flipped: bool


def passes_on_tape(terms: Terms, asked: int, made: int, budgeted: bool) -> bool:
    """Theorem 1 turns this, on every tape, into the bounds. Under a budget it needs β ≤ 1."""
    if terms.plays is not None and made > terms.plays * asked:
        return False
    if terms.reward is None or asked == 0:
        return True
    return made >= terms.reward * asked and not (budgeted and terms.reward > 1)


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
        except PolicyError as error:  # an evaluator's own notice, such as of an impure step
            raise FailedTrial(trial, fault=Fault(str(error).removeprefix("Output."))) from None
        except Fault as fault:
            raise FailedTrial(trial, fault=fault) from None
        except RecursionError:  # in comparing states: one inside a call is a fault by now
            raise LimitError("a state is nested past Python's limit") from None

    def _on_tape(self, trial: Trial, audit: bool) -> OnTape | None:
        setting, parameters, subject = trial.setting, trial.parameters, self.subject
        terms = subject.terms(setting, parameters)
        limit = longest_run(setting)
        original = run_on(trial.policy, setting, trial.tape, trial.coins, limit).plays
        subject.watch.work += original[-1] // 4 if original else 0
        if terms is None or not subject.takes(original, setting, parameters):
            return None
        randomness, output = purity.shared_randomness(), self._apply(trial)
        with subject.watch.at_most(budgets.ONE_RUN_WORK + 12 * (terms.horizon + setting.horizon)):
            run = run_on(output, terms.setting, trial.tape, trial.coins, limit)
        irregular = output.input.irregular or output.input.inspected
        if purity.shared_randomness() != randomness or (
            audit and not self._pure(trial, output, run)
        ):
            raise purity.blame(lambda: self._apply(trial), run.calls)
        if not subject.gives(run.plays, setting, parameters) and self.admits(trial):
            raise FailedTrial(trial._replace(coins=run.coins))
        budgeted = subject.contract.reach.budgets
        passes = passes_on_tape(terms, len(original), len(run.plays), budgeted)
        return OnTape(original, run.plays, passes, irregular, bool(run.coins))

    def blame(self, trial: Trial) -> Fault:
        """The line that makes a step impure, for when it was noticed apart from any single run."""
        terms = self.subject.terms(trial.setting, trial.parameters)
        assert terms is not None
        run = run_on(self._apply(trial), terms.setting, trial.tape, trial.coins)
        return purity.blame(lambda: self._apply(trial), run.calls)

    def _apply(self, trial: Trial) -> Output:
        return self.subject.apply(trial.policy, trial.setting, trial.parameters)

    def _pure(self, trial: Trial, output: Output, run: Run) -> bool:
        short = run.calls[: budgets.SHORT_RUN]
        return purity.acts_alike(self._apply(trial), short) and purity.repeats(output, run.calls)

    def admits(self, trial: Trial) -> bool:
        """Whether every run of the policy has the shape that the contract takes."""
        if self.subject.contract.takes is None:
            return True
        policy = trial.policy
        if isinstance(policy, Script) and not policy.gates and policy.bias == 1:
            return self.subject.takes(policy.plays, trial.setting, trial.parameters)
        tree = as_tree(policy, trial.setting, {0, 1, *trial.outcomes}).tree
        return takes_every_run(self.subject, tree, trial.setting, trial.parameters)

    def weights(self, trial: Trial) -> tuple[Polynomial, Polynomial, Terms] | None:
        """The play weights of the policy and of its result. Raises `LimitError` if too large."""

        def work() -> tuple[Polynomial, Polynomial, Terms] | None:
            setting, outcomes = trial.setting, trial.outcomes
            terms = self.subject.terms(setting, trial.parameters)
            if terms is None or not self.admits(trial):
                return None
            watch = self.subject.watch
            with watch.at_most(
                budgets.EXPECTATION_WORK + 8 * (min(terms.horizon, MAX_STEPS) + setting.horizon)
            ):
                after = play_weights(self._apply(trial), terms.setting, outcomes, watch.spend)
                before = play_weights(trial.policy, setting, outcomes, watch.spend)
            return before, after, terms

        return self.guarded(trial, work)

    def in_expectation(self, trial: Trial) -> bool | None:
        """Whether the policy changed, given that no prior over its outcomes breaks a bound."""
        if (weighed := self.weights(trial)) is None:
            return None
        before, after, terms = weighed
        budgeted = self.subject.contract.reach.budgets
        if (odds := failing_odds(before, after, trial.outcomes, terms, budgeted)) is not None:
            raise FailedTrial(trial, odds=odds)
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

    def follow(self, lead: Trial) -> bool:
        """Look for a real violation behind a run that fails. False if some of it is too large.

        A failing run may be outweighed by the policy's other runs. So the policy is tried both
        blind to the outcomes, and stopping as soon as it leaves the lead's tape.
        """
        decided = [self._decide(trial) for trial in blind_first(lead)]
        return all(decided)

    def _decide(self, trial: Trial) -> bool:
        """Many leads share a policy, which needs deciding only once."""
        key = trial._replace(tape=(), coins=())
        if key not in self._decided:
            try:
                self.in_expectation(trial)
                self._decided[key] = True
            except LimitError:
                self.on_sure_arms(trial)
                for odds in _likely_odds(trial):
                    with suppress(LimitError):
                        self.at_odds(trial, odds)
                self._decided[key] = False
        return self._decided[key]

    def at_odds(self, trial: Trial, odds: Odds) -> None:
        """Under one known distribution and no budget, reward is its mean times the plays."""
        setting, watch = trial.setting, self.subject.watch
        chances = {o: p for o, p in zip(odds.outcomes, odds.chances, strict=True) if p > 0}

        def fails() -> bool:
            terms = self.subject.terms(setting, trial.parameters)
            if terms is None or not self.admits(trial):
                return False
            with watch.at_most(
                budgets.EXPECTATION_WORK + 24 * (min(terms.horizon, MAX_STEPS) + setting.horizon)
            ):
                after = expected_plays(self._apply(trial), terms.setting, chances, watch.spend)
                before = expected_plays(trial.policy, setting, chances, watch.spend)
            too_few = terms.reward is not None and any(chances) and after < terms.reward * before
            return too_few or (terms.plays is not None and after > terms.plays * before)

        if self.guarded(trial, fails):
            raise FailedTrial(trial, odds=odds)

    def on_sure_arms(self, trial: Trial) -> None:
        """An arm with one outcome has one tape, and so can be evaluated at far larger sizes."""
        for outcome in dict.fromkeys(trial.tape):
            with suppress(LimitError):
                self.in_expectation(trial._replace(outcomes=(outcome,), tape=(outcome,)))


def _likely_odds(trial: Trial) -> list[Odds]:
    """Arms on which the start of the tape is likely. Each must pay something."""
    start = trial.tape[:8]
    seen = tuple(sorted(set(start)))
    if seen == (0,):
        return [Odds((0, 1), (1 - rate, rate)) for rate in (ONE / 2, ONE / 10**6)]
    return [Odds(seen, tuple(ONE * start.count(o) / len(start) for o in seen))] * (len(seen) > 1)


def randomised(trial: Trial, bias: Exact = ONE / 2) -> Trial:
    assert isinstance(trial.policy, Script)
    return trial._replace(policy=replace(trial.policy, gates=(), bias=ONE * bias))
