"""Turn a shrunk finding into what a user is shown: a counterexample, or a fault with its input."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact
from banditproof.verify.checking.examiner import Examiner, Found
from banditproof.verify.checking.exhaustive.choices import Chooser
from banditproof.verify.checking.expectation.gaps import Odds
from banditproof.verify.checking.trials import Trial
from banditproof.verify.sandbox.faults import Fault, FaultyCode, shown
from banditproof.verify.sandbox.purity import UNREPEATABLE
from banditproof.verify.sandbox.subject import describe
from banditproof.verify.witnesses import text
from banditproof.verify.witnesses.counterexample import Counterexample
from banditproof.verify.witnesses.runs import run_lazily
from banditproof.verify.witnesses.trees import as_tree

MOST_STEPS = 20_000
"""What may be spent on finding a run that is worth showing."""


def counterexample(examiner: Examiner, found: Found) -> Counterexample:
    trial, odds = found.trial, found.odds
    if odds is None:
        seen = tuple(sorted(set(trial.tape)))
        odds = Odds(seen, (ONE / len(seen),) * len(seen))
    else:
        trial = _telling_run(examiner, trial, odds.support)
    tree = as_tree(trial.policy, trial.setting, {0, 1, *trial.outcomes, *odds.support}).tree
    arm, horizon = odds.arm(trial.setting.delay), trial.setting.horizon
    return Counterexample(
        horizon, trial.parameters, tree, arm, trial.tape, trial.coins, examiner.subject.states
    )


def _runs(examiner: Examiner, trial: Trial, outcomes: Sequence[Exact]) -> Iterator[Trial]:
    """The trial on each tape and each fall of the coins, as far as they are read."""
    subject, setting, chooser = examiner.subject, trial.setting, Chooser()
    terms = subject.terms(setting, trial.parameters)
    assert terms is not None
    for _ in islice(chooser, 1 + MOST_STEPS // (setting.horizon + terms.horizon)):
        tape: list[Exact] = []
        coins: list[bool] = []

        def outcome(k: int, tape: list[Exact] = tape) -> Exact:
            tape += [chooser.pick(outcomes[::-1]) for _ in range(k + 1 - len(tape))]
            return tape[k]

        def toss(coins: list[bool] = coins) -> bool:
            coins.append(chooser.toss())
            return coins[-1]

        with suppress(Fault):
            output = subject.apply(trial.policy, setting, trial.parameters)
            run_lazily(output, terms.horizon, setting.delay, outcome, toss)
            run_lazily(trial.policy, setting.horizon, setting.delay, outcome, toss)
        yield trial._replace(tape=tuple(tape) or (outcomes[-1],), coins=tuple(coins))


def _telling_run(examiner: Examiner, trial: Trial, outcomes: Sequence[Exact]) -> Trial:
    """A run that the arm can have, and if possible one on which the bound fails."""
    own = [trial] if set(trial.tape) <= set(outcomes) else []
    with suppress(LimitError):
        for candidate in (run for runs in (own, _runs(examiner, trial, outcomes)) for run in runs):
            if (run := examiner.on_tape(candidate, audit=False)) is not None and not run.passes:
                return candidate
    return trial._replace(tape=(outcomes[-1],), coins=())


def faulty_code(examiner: Examiner, found: Found) -> FaultyCode:
    assert found.fault is not None
    contract, fault, trial = examiner.subject.contract, found.fault, found.trial
    if not fault.slow:
        with suppress(Fault, LimitError):
            try:
                examiner.on_tape(trial)
                for candidate in _runs(examiner, trial, trial.outcomes):
                    examiner.on_tape(candidate)
            except Found as again:  # the audit on a tape may also lay blame more exactly
                fault, trial = again.fault or fault, again.trial
            if fault.place is None and ("not pure" in fault.cause or fault.cause == UNREPEATABLE):
                fault = examiner.blame(trial)
    tree = as_tree(trial.policy, trial.setting, {0, 1, *trial.outcomes}).tree
    lines = [
        f"{shown(fault.place or contract.place)}: {contract.name}: {fault.cause}",
        f"  setting   {describe(trial.setting, trial.parameters)}",
        f"  policy    {text.policy(tree)}",
        *text.chances(trial.tape, trial.coins, trial.setting),
        *text.states(examiner.subject.states),
    ]
    return FaultyCode("\n".join(lines))
