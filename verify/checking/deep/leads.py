"""Follow a lead of any size to a violation in expectation, as cheaply as can be."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice, product

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.execution.tape import outcomes_read, tapes_of
from banditproof.model.policies.scripts import Script
from banditproof.verify.checking import budgets
from banditproof.verify.checking.deep.capped import try_with_a_budget
from banditproof.verify.checking.deep.least_size import least, sketch_of
from banditproof.verify.checking.deep.runner import Estimate, Runner, script_of, shrunk
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import FailedTrial, likely_odds
from banditproof.verify.checking.expectation.odds import Bandit, Odds
from banditproof.verify.checking.sampled.premises import meets
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import Trial


def confirm_deep(inquiry: Inquiry, trial: Trial, part: Part) -> None:
    """Run a trial whose policy is a `Script`, and count it in the part.

    If it fails on its tape, it is made smaller and judged in expectation. That raises `FailedTrial`
    or else counts the lead. The script's gates, if it has any, must agree with the tape.
    """
    examiner, setting, script = inquiry.examiner, trial.setting, script_of(trial)
    subject, size = examiner.subject, (setting.horizon, setting.delay)
    if not meets(subject, size, trial.parameters) or not examiner.guarded(
        trial, lambda: subject.takes(script.plays, setting, trial.parameters, script.arms)
    ):
        part.count(None)
        return
    try:
        if script.bias != 1:
            part.count(examiner.in_expectation(trial))
            return
        runner = Runner(inquiry, budgets.DEEP_LEAD_LINES)
        estimate = runner.estimate(trial)
    except LimitError:
        part.too_large += 1
        return
    part.count(estimate.changed)
    if is_lead(inquiry, runner, trial, estimate):
        follow(inquiry, trial, estimate, part)


def is_lead(inquiry: Inquiry, runner: Runner, trial: Trial, estimate: Estimate) -> bool:
    """Where the average over the coins is only rough, so is a single run that does not pass.

    Those runs are charged to the runner afterwards, so that the end of its work cannot cut them.
    """
    if estimate.fails or estimate.is_doubtful:
        return True
    if not estimate.is_rough:
        return False
    spare = Runner(inquiry, budgets.DEEP_LEAD_LINES)
    spare.step_lines = runner.step_lines
    try:
        return any(spare.estimate(trial, heads=heads).fails for heads in (True, False))
    except LimitError:
        return True
    finally:
        runner.meter.left -= budgets.DEEP_LEAD_LINES - spare.meter.left


def follow(
    inquiry: Inquiry, lead: Trial, estimate: Estimate, part: Part, *, pursues: bool = True
) -> int:
    """Judge a lead that has been run, and count it. The answer is the lines that weighing took.

    To pursue it is to look at smaller and at longer runs too, which is costly.
    """
    inquiry.starting("following a long run")
    runner = Runner(inquiry, budgets.DEEP_LEAD_LINES)
    part.leads += 1
    if (estimate.broken or (pursues and estimate.fails)) and _pursue(inquiry, lead, estimate):
        part.cleared += 1
    else:
        _weigh(inquiry, runner, lead, part, estimate)
    return budgets.DEEP_LEAD_LINES - runner.meter.left


def weigh_uncleared(inquiry: Inquiry, part: Part) -> None:
    """Judge the leads that a stage could not judge under every prior."""
    if part.uncleared:
        inquiry.starting(f"the leads of {part.name}")
        choices = len(list(inquiry.contract.combinations()))
        runner = Runner(inquiry, choices * budgets.WEIGHING_LINES)
        for lead in part.uncleared:
            _weigh(inquiry, runner, lead, part)
        try_with_a_budget(inquiry, part.uncleared)
        part.uncleared.clear()


def _weigh(
    inquiry: Inquiry, runner: Runner, lead: Trial, part: Part, on_tape: Estimate | None = None
) -> None:
    """Count the lead as held or as too large, unless it shows a violation."""
    held = False
    try:
        with suppress(LimitError):
            runner.meter.spend(0)
            if isinstance(lead.policy, Script):
                on_tape = on_tape or runner.estimate(lead)
                held = _holds(inquiry, runner, lead, on_tape)
            else:
                for odds in _likely_arms(lead):
                    inquiry.examiner.at_odds(lead, odds)
                held = True
    except FailedTrial as failed:
        if on_tape is not None and not _is_small(lead):
            _pursue(inquiry, lead, on_tape)
        raise _final(failed) from None
    part.held += held
    part.too_large += not held


def _holds(inquiry: Inquiry, runner: Runner, lead: Trial, on_tape: Estimate) -> bool:
    """Whether the bounds hold on its tape over all the coins, or else on the tape's likely arms.

    There the policy is tried blind to the outcomes, and with its gates. On an arm with several
    outcomes the gates may split the result into too many states, and are then left out.
    """
    if on_tape.broken:
        _under_guard(inquiry, lead)
        return False
    if not on_tape.fails:
        return not on_tape.is_rough
    found = []
    for odds in _likely_arms(lead):
        found.append(_tried(inquiry, runner, _gated(lead, 0), odds))
        if all(len(each.possible) == 1 for each in odds):
            found.append(_tried(inquiry, runner, lead, odds))
        else:
            with suppress(LimitError):
                found.append(_tried(inquiry, runner, lead, odds))
    return not any(each.is_rough or each.fails for each in found)


def _likely_arms(lead: Trial) -> list[Bandit]:
    """Each outcome has the share that it has of the tape. If none pays, others are added."""
    likely = Bandit(map(Odds.likely, tapes_of(lead.tape, lead.arms)))
    return [likely] if any(lead.tape) else [likely, *likely_odds(lead)]


def _pursue(inquiry: Inquiry, lead: Trial, estimate: Estimate) -> bool:
    """Look for a violation at the least size that fails, and beyond. True if it is cleared."""
    trial, found = least(Runner(inquiry, budgets.LEAST_SIZE_LINES), lead, estimate)
    try:
        with suppress(LimitError):
            if found.broken:
                return _under_guard(inquiry, trial)
            _in_expectation(inquiry, trial, found)
        if trial != lead and len(set(lead.tape)) == 1:
            with suppress(LimitError):
                _in_expectation(inquiry, lead, estimate)
        is_short = trial.setting.horizon <= budgets.LONGEST_AUDIT
        return is_short and inquiry.examiner.follow(trial) and trial == lead
    except FailedTrial as failed:
        raise _final(failed) from None


def _is_small(trial: Trial) -> bool:
    setting = trial.setting
    return setting.horizon <= budgets.SMALL_HORIZON and setting.delay <= budgets.SWEPT_DELAY


def _final(failed: FailedTrial) -> FailedTrial:
    """Only a small trial goes on to the general shrinker."""
    return failed if _is_small(failed.trial) else shrunk(failed)


def _under_guard(inquiry: Inquiry, trial: Trial) -> bool:
    """True if the guarded run passes, so that the trouble came from leaving the guards out.

    A fault may lie behind a fall of the coins that the single run does not take.
    """
    for each in _gated(trial, 0), trial:
        run = inquiry.examiner.on_tape(each, audit=False)
    if run is not None and run.flipped:
        inquiry.examiner.on_sure_arms(trial)
    return run is None or (run.passes and not run.flipped)


def _in_expectation(inquiry: Inquiry, trial: Trial, found: Estimate) -> None:
    """Without a budget, reward is the arm's mean times the plays. So only plays are counted."""
    runner, script = Runner(inquiry, budgets.DEEP_LEAD_LINES), script_of(trial)
    made = int(float(sum(found.made)))
    read = tuple(islice(cycle(trial.tape), trial.arms * max(len(script.plays), made, 1)))
    trial = trial._replace(tape=read[:1] if len(set(read)) == 1 else read[: len(trial.tape)])
    if len(trial.tape) == 1 and trial.tape[0] != 0:
        for each in _gated(trial, 0), _gated(trial, len(script.plays)):
            if (estimate := runner.estimate(each)).fails:
                _require_shape(inquiry, each)
                _refute(inquiry, each, Bandit([Odds.likely(trial.tape)] * trial.arms), estimate)
    seen = max(1, min(made - trial.setting.delay, len(script.gates)))
    arms = [Bandit([odds] * trial.arms) for odds in _arms(read[: seen * trial.arms])]
    arms += likely_odds(trial) if trial.arms > 1 else ()
    if found.rounded and len(trial.tape) == 1:  # a gate would end runs before a chance compounds
        for each, odds in product(islice(_longer(runner, trial), 1), arms):
            with suppress(LimitError):
                _judge(inquiry, runner, _gated(each, 0), odds)
    attempts = [(len(script.plays), arms[0]), *((g, odds) for odds in arms for g in (seen, 0))]
    hopeful = []
    for gates, odds in attempts:
        with suppress(LimitError):
            estimate = _judge(inquiry, runner, _gated(trial, gates), odds)
            if gates < len(script.plays) and not estimate.is_tie:  # else there is no slack
                hopeful.append((gates, odds))
    for longer in _longer(runner, trial):
        for gates, odds in hopeful:
            with suppress(LimitError):
                _tried(inquiry, runner, _gated(longer, gates), odds)


def _tried(inquiry: Inquiry, runner: Runner, trial: Trial, odds: Bandit) -> Estimate:
    """A rounded pass on these arms. It raises `FailedTrial` if a bound fails."""
    _require_shape(inquiry, trial)
    trial = _open_to(trial, odds)
    estimate = runner.on_arms(trial, odds)
    if estimate.broken:
        _exactly(inquiry, runner, trial, odds)
    elif estimate.fails:
        _refute(inquiry, trial, odds, estimate)
    return estimate


def _judge(inquiry: Inquiry, runner: Runner, trial: Trial, odds: Bandit) -> Estimate:
    """The gap behind many gates is too small for a rounded pass, so a tie is settled exactly."""
    if (estimate := _tried(inquiry, runner, trial, odds)).is_tie:
        _exactly(inquiry, runner, _open_to(trial, odds), odds)
    return estimate


def _exactly(inquiry: Inquiry, runner: Runner, trial: Trial, odds: Bandit) -> None:
    runner.meter.spend(10 * runner.step_lines * trial.setting.horizon)
    inquiry.examiner.at_odds(trial, odds)


def _open_to(trial: Trial, odds: Bandit) -> Trial:
    return trial._replace(outcomes=tuple(sorted({*trial.outcomes, *odds.support})))


def _refute(inquiry: Inquiry, trial: Trial, odds: Bandit, estimate: Estimate) -> None:
    """At the bids that show it."""
    terms = inquiry.examiner.subject.terms(trial.setting, trial.parameters)
    assert terms is not None
    found = odds if estimate.broken else odds.failing(terms, estimate.asked, estimate.made)
    if found is not None:
        raise FailedTrial(trial, odds=found)


def _require_shape(inquiry: Inquiry, trial: Trial) -> None:
    """A gate may stop the script after any play, and each such run needs the input's shape."""
    script, examiner = script_of(trial), inquiry.examiner
    if inquiry.contract.takes is None or not script.gates:
        return
    if len(script.gates) > budgets.MOST_SHAPED_GATES or not examiner.guarded(
        trial, lambda: examiner.admits(trial)
    ):
        raise LimitError("a gated script cannot be shown to have the input's shape")


def _gated(trial: Trial, gates: int) -> Trial:
    """The script stops if one of its first outcomes, up to this many, is not the tape's."""
    read = outcomes_read(trial.tape, script_of(trial).arms, gates, trial.arms)
    return trial._replace(policy=replace(script_of(trial), gates=read))


def _arms(outcomes: tuple[Exact, ...]) -> list[Odds]:
    """The simplest arm that can give these outcomes, and then arms that make them likely."""
    support = tuple(sorted(set(outcomes)))
    if len(support) == 1:
        support = (0, support[0] or 1)
    shares: list[list[int]] = [[1] * len(support)]
    for scale in 1, 64:
        shares.append([max(1, scale * outcomes.count(outcome)) for outcome in support])
    chances: list[tuple[Rational, ...]] = [tuple(ONE * n / sum(ns) for n in ns) for ns in shares]
    return [Odds(support, each) for each in dict.fromkeys(chances)]


def _longer(runner: Runner, trial: Trial) -> Iterator[Trial]:
    """The same start and then more plays, until a rare run outweighs the contract's slack."""
    sketch = sketch_of(trial)
    horizon = sketch.horizon
    while horizon < budgets.DEEPEST_HORIZON:
        more = horizon // 16 + 1 if horizon == sketch.horizon else 2 * horizon
        horizon = min(horizon + more, budgets.DEEPEST_HORIZON)
        plays = (*sketch.plays, *range(sketch.horizon + 1, horizon + 1))
        arms = (*islice(cycle(sketch.arms), len(sketch.plays)), *sketch.arms[-1:] * horizon)
        whole = sketch._replace(horizon=horizon, plays=plays, arms=arms if any(arms) else (0,))
        if longer := runner.fitted(whole, trial.parameters):
            yield longer
