"""Runs of the real code: to compare with the extracted system, and to try a solver's leads."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from banditproof.model.exact import ONE, outcome
from banditproof.model.execution.tape import run_on
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.policies.scripts import Script
from banditproof.proofs.symbolic.inference.obstacles import Suggestion
from banditproof.proofs.symbolic.inference.samples import NotAdmittedError, Trace
from banditproof.verify.checking import budgets
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.symbolic.specifications import Goal
from banditproof.verify.checking.trials import Trial, every_step, scripted
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.subject import describe


def trial_of(trace: Trace, parameters: Parameters) -> Trial:
    world = trace.world
    tape = tuple(outcome(ONE * entry / world.unit) for entry in world.tape)
    policy, setting = Script(tuple(world.asked), world.end - 1), Setting(world.horizon, world.delay)
    outcomes = tuple(sorted({0, 1, *tape}))
    return Trial(setting, parameters, policy, outcomes, tape, tuple(world.falls))


def compare(examiner: Examiner, goal: Goal, traces: Sequence[Trace]) -> None:
    """Python itself must give each sampled run the same terms, and the same actions."""
    subject = replace(examiner.subject, contract=goal.link)
    for trace in traces:
        trial = trial_of(trace, goal.parameters)
        terms = subject.terms(trial.setting, goal.parameters)
        output = subject.apply(trial.policy, trial.setting, goal.parameters)
        steps = len(trace.actions) + (trace.last is not None and trace.last.action is None)
        if terms is not None:
            setting = Setting(min(steps, terms.horizon), terms.setting.delay)
            calls = run_on(output, setting, trial.tape, trial.coins).calls
            found = (terms.reward, terms.plays, terms.horizon), [call.action for call in calls]
        if terms is None or found != (trace.terms, trace.actions):
            where = describe(trial.setting, goal.parameters)
            raise NotAdmittedError(
                f"Python runs it otherwise than the interpreter does, at {where}"
            )


def meets_the_premises(examiner: Examiner, traces: Sequence[Trace]) -> bool:
    """Whether one of these runs, or one with no play, is a case of the whole contract."""
    subject = examiner.subject
    for chosen in subject.contract.combinations():
        for trial in (trial_of(trace, chosen) for trace in traces):
            assert isinstance(trial.policy, Script)
            if subject.terms(trial.setting, chosen) is not None and any(
                subject.takes(plays, trial.setting, chosen) for plays in (trial.policy.plays, ())
            ):
                return True
    return False


def suggested(found: Suggestion, parameters: Parameters) -> Iterator[Trial]:
    """Constant play, and plays that meet the model's counts early or late; then its patterns."""
    if max(found.horizon, found.delay) > budgets.LARGEST_SUGGESTION:
        return
    setting = Setting(found.horizon, found.delay)
    plays = every_step(found.horizon), _through(found, early=True), _through(found, early=False)
    for steps in dict.fromkeys(plays):
        end = max(found.end - 1, *steps, 0)
        yield from (scripted(setting, parameters, steps, tape, end=end) for tape in ((1,), (0,)))
    for pattern in found.patterns:
        longer = Setting(max(found.horizon, 2 * len(pattern) + found.delay + 4), found.delay)
        yield scripted(longer, parameters, every_step(longer.horizon), pattern)


def _through(found: Suggestion, *, early: bool) -> Steps:
    points = [(0, 0), *sorted(p for p in found.counts.items() if 0 < p[0] < found.end)]
    plays: list[int] = []
    for (start, before), (stop, after) in pairwise(points):
        first = start + 1 if early else stop + 1 - (after - before)
        plays += range(first, first + after - before)
    return tuple(plays)
