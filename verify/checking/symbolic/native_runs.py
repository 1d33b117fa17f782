"""Runs of the real code: to compare with the extracted system, and to try a solver's leads."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

from banditproof.model.exact import ONE, outcome
from banditproof.model.execution.tape import run_on
from banditproof.model.policies.machine import Setting, Steps
from banditproof.model.policies.moves import Arms
from banditproof.model.policies.scripts import Script
from banditproof.proofs.symbolic.crosscheck.silence import silenced
from banditproof.proofs.symbolic.inference.obstacles import Suggestion
from banditproof.proofs.symbolic.inference.samples import Bounds, NotAdmittedError, Trace
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.symbolic.specifications import Goal
from banditproof.verify.checking.trials import Trial, every_step, scripted
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.terms import resized
from banditproof.verify.sandbox.subject import describe

LARGEST_SUGGESTION = 150_000
"""The largest horizon or delay that a solver may suggest for a run."""


def trial_of(trace: Trace, parameters: Parameters) -> Trial:
    world = trace.world
    tape = tuple(outcome(ONE * entry / world.unit) for entry in world.tape)
    policy, setting = world.script, Setting(world.horizon, world.delay)
    outcomes = tuple(sorted({0, 1, *tape}))
    return Trial(setting, parameters, policy, outcomes, tape, tuple(world.falls))


@silenced()
def compare(examiner: Examiner, goal: Goal, traces: Sequence[Trace]) -> None:
    """Python itself must give each sampled run the same terms, and the same actions."""
    subject = replace(examiner.subject, contract=goal.link)
    for trace in traces:
        trial = trial_of(trace, goal.parameters)
        terms = subject.terms(trial.setting, goal.parameters)
        output = subject.apply(trial.policy, trial.setting, goal.parameters)
        steps = len(trace.actions) + (trace.last is not None and trace.last.action is None)
        if terms is not None:
            setting = resized(terms.setting, min(steps, terms.horizon), terms.setting.delay)
            calls = run_on(output, setting, trial.tape, trial.coins).calls
            bounds = terms.reward, terms.plays, terms.reward_slack, terms.plays_slack
            found = Bounds(*bounds, terms.horizon, terms.original.delay), [c.action for c in calls]
        if terms is None or found != (trace.terms, trace.actions):
            where = describe(trial.setting, goal.parameters)
            raise NotAdmittedError(
                f"Python runs it otherwise than the interpreter does, at {where}"
            )


@silenced()
def meets_the_premises(examiner: Examiner, traces: Sequence[Trace]) -> bool:
    """Whether one of these runs, or one with no play, is a case of the whole contract."""
    subject = examiner.subject
    for chosen in subject.contract.combinations():
        for trial in (trial_of(trace, chosen) for trace in traces):
            script = trial.policy
            assert isinstance(script, Script)
            arms = tuple(arm % trial.arms for arm in script.arms)
            if subject.terms(trial.setting, chosen) is not None and any(
                subject.takes(plays, trial.setting, chosen, arms) for plays in (script.plays, ())
            ):
                return True
    return False


def suggested(examiner: Examiner, goal: Goal, found: Suggestion) -> Iterator[Trial]:
    """Constant play, and plays that meet the model's counts early or late; then its patterns."""
    if max(found.horizon, found.delay) > LARGEST_SUGGESTION:
        return
    setting, subject = (
        Setting(found.horizon, found.delay),
        replace(examiner.subject, contract=goal.link),
    )
    trial = partial(scripted, input_delay=subject.original(setting, goal.parameters).delay)
    each = tuple(range(goal.specification.runs.arms))
    plans = [(every_step(found.horizon), arms) for arms in (each, *zip(each))]
    plans += (_through(found, *way) for way in product((each, each[::-1]), (True, False)))
    for (steps, arms), tape in product(dict.fromkeys(plans), ((1,), (0,))):
        end = max(found.end - 1, *steps, 0)
        yield trial(setting, goal.parameters, steps, tape, end=end, arms=arms)
    for pattern in found.patterns:
        longer = Setting(max(found.horizon, 2 * len(pattern) + found.delay + 4), found.delay)
        yield trial(longer, goal.parameters, every_step(longer.horizon), pattern, arms=each)


def _through(found: Suggestion, order: Arms, is_early: bool) -> tuple[Steps, Arms]:
    """Between two of the model's steps, the arms take their turns in this order."""
    inside = sorted(point for point in found.counts.items() if 0 < point[0] < found.end)
    plays, arms = list[int](), list[int]()
    for (start, before), (stop, after) in pairwise([(0, (0,) * len(order)), *inside]):
        more = [arm for arm in order for _ in range(after[arm] - before[arm])]
        first = start + 1 if is_early else stop + 1 - len(more)
        plays += range(first, first + len(more))
        arms += more
    return tuple(plays), tuple(arms) if any(arms) else (0,)
