"""Turn a failed trial into a counterexample that has been replayed, or into a fault's message."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from banditproof.model.errors import LimitError
from banditproof.model.exact import Exact
from banditproof.model.execution.tape import run_lazily, tapes_of
from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.evidence import (
    Evidence,
    Holds,
    NotCovered,
    Refutation,
    Remark,
    Unconfirmed,
    Unfinished,
)
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.exhaustive.choices import Chooser
from banditproof.verify.checking.exhaustive.coverage import as_tape
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import Trial
from banditproof.verify.sandbox.faults import Fault, FaultyCode, Unrepeatable, shown
from banditproof.verify.sandbox.subject import describe
from banditproof.verify.witnesses import text, transformation_file
from banditproof.verify.witnesses.counterexample import Counterexample, NotCoveredError, replay
from banditproof.verify.witnesses.files import try_saving
from banditproof.verify.witnesses.trees import Total

TELLING_RUN_STEPS = 20_000
"""For finding a run of a counterexample that is worth showing."""


def saved_witnesses(inquiry: Inquiry) -> Iterator[Evidence]:
    """The first stage: a counterexample from an earlier check may still refute."""
    for path, case in transformation_file.saved(inquiry.out, inquiry.contract):
        try:
            found = replay_case(inquiry.examiner, case, inquiry.clock.allowance(None))
        except LimitError as error:
            cause = f"the saved witness {path} could not be replayed: {error}"
            yield Unfinished(cause, "again without that file, if it no longer applies")
            continue
        if isinstance(found, Refutation):
            yield found._replace(witness=path, was_saved=True)


def confirm(examiner: Examiner, clock: Clock, failed: FailedTrial, out: Path) -> list[Evidence]:
    """What counts is the case as it comes back from its file format."""
    try:
        case = None if failed.fault else _counterexample(examiner, failed)
    except FailedTrial as other:
        failed = other
        case = None if failed.fault else _counterexample(examiner, failed)
    if case is None:
        raise faulty_code(examiner, failed)
    document = transformation_file.to_document(transformation_file.Witness("", [], case))
    case = transformation_file.from_document(document).case
    try:
        found = replay_case(examiner, case, clock.allowance(None))
    except LimitError as error:
        return [Unconfirmed(f"a violation could not be replayed: {error}")]
    if not isinstance(found, Refutation):
        where = describe(case.setting, case.parameters)
        return [Unconfirmed(f"a violation at {where} did not replay")]
    summary = found.account.summary
    complaints: list[str] = []
    save = partial(transformation_file.save, out, examiner.subject.contract, case, summary)
    return [found._replace(witness=try_saving(save, complaints.append)), *map(Remark, complaints)]


def replay_case(
    examiner: Examiner, case: Counterexample, is_late: Callable[[], bool] | None = None
) -> Refutation | Holds | NotCovered:
    """Impure code refutes nothing, so the case's own run is audited too."""
    examiner = examiner.showing(case.states)
    subject, outcomes = examiner.subject, tuple(sorted(case.outcomes))
    trial = Trial(
        case.setting, case.parameters, Total(case.policy), outcomes, case.tape, case.coins
    )
    try:
        with subject.watch.until(is_late):
            violation = examiner.guarded(trial, lambda: replay(subject, case))
        examiner.audit(trial)
    except NotCoveredError as reason:
        return NotCovered(str(reason))
    except FailedTrial as failed:
        raise faulty_code(examiner, failed) from None
    if violation is None:
        return Holds(case)
    account = examiner.guarded(trial, lambda: text.explain(subject, case, violation))
    return Refutation(case, violation, account)


def _counterexample(examiner: Examiner, failed: FailedTrial) -> Counterexample:
    trial, odds = failed.trial, failed.odds
    if odds is None:
        seen = tuple(sorted(set(trial.tape)))
        odds = Bandit([Odds.likely(seen)] * trial.arms)
    elif not failed.is_shrunk:
        trial = _telling_run(examiner, trial, odds)
    tree = examiner.tree(trial, odds.support).tree
    arms, horizon = odds.arms(trial.setting.delay), trial.setting.horizon
    return Counterexample(
        horizon, trial.parameters, tree, arms, trial.tape, trial.coins, examiner.subject.states
    )


def _runs(examiner: Examiner, trial: Trial, outcomes: Sequence[Sequence[Exact]]) -> Iterator[Trial]:
    """The trial on each tape of each arm's outcomes and each fall of the coins, as far as read."""
    subject, setting, chooser = examiner.subject, trial.setting, Chooser()
    terms = subject.terms(setting, trial.parameters)
    assert terms is not None
    for _ in islice(chooser, 1 + TELLING_RUN_STEPS // (setting.horizon + terms.horizon)):
        tape: dict[int, Exact] = {}
        coins: list[bool] = []

        def outcome(k: int, tape: dict[int, Exact] = tape) -> Exact:
            if k not in tape:
                tape[k] = chooser.pick(outcomes[k % trial.arms][::-1])
            return tape[k]

        def toss(coins: list[bool] = coins) -> bool:
            coins.append(chooser.toss())
            return coins[-1]

        with suppress(Fault):
            output = subject.apply(trial.policy, setting, trial.parameters)
            run_lazily(output, terms.setting, outcome, toss)
            run_lazily(trial.policy, terms.original, outcome, toss)
        yield trial._replace(
            tape=as_tape(tape, [each[-1] for each in outcomes]), coins=tuple(coins)
        )


def _telling_run(examiner: Examiner, trial: Trial, bandit: Bandit) -> Trial:
    """A run that the arms can have, and if possible one on which the bound fails."""
    outcomes, tapes = [tuple(each) for each in bandit.chances], tapes_of(trial.tape, trial.arms)
    own = [trial] if all(set(a) <= set(b) for a, b in zip(tapes, outcomes, strict=True)) else []
    with suppress(LimitError):
        for candidate in (run for runs in (own, _runs(examiner, trial, outcomes)) for run in runs):
            if (run := examiner.on_tape(candidate, audit=False)) is not None and not run.passes:
                return candidate
    return trial._replace(tape=tuple(each[-1] for each in outcomes), coins=())


def faulty_code(examiner: Examiner, failed: FailedTrial) -> FaultyCode:
    assert failed.fault is not None
    contract, fault, trial = examiner.subject.contract, failed.fault, failed.trial
    if not fault.slow:
        with suppress(Fault, LimitError):
            try:
                examiner.on_tape(trial)
                for candidate in _runs(examiner, trial, [trial.outcomes] * trial.arms):
                    examiner.on_tape(candidate)
            except FailedTrial as again:
                fault, trial = again.fault or fault, again.trial
            if isinstance(fault, Unrepeatable):
                fault = Fault(fault.cause, examiner.blame(trial))
    tree = examiner.tree(trial).tree
    rows = [
        ("setting", describe(trial.setting, trial.parameters)),
        ("policy", text.policy(tree, trial.parameters)),
        *text.chances(trial.tape, trial.coins, trial.setting, trial.arms),
        *text.states(examiner.subject.states),
    ]
    return FaultyCode(
        f"{shown(fault.place or contract.place)}: {contract.name}: {fault.cause}", rows
    )
