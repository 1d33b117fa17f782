"""The stages of a check, in order, and the loop that runs them."""

from collections.abc import Callable, Iterator, Sequence

from banditproof.verify.checking import confirmation
from banditproof.verify.checking.best_factors import tightest
from banditproof.verify.checking.budgets import StageName, WorkBudget
from banditproof.verify.checking.evidence import (
    Evidence,
    Part,
    Proved,
    Refutation,
    Unfinished,
    every_prior,
)
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.exhaustive.exhaustion import Elsewhere
from banditproof.verify.checking.exhaustive.stages import EveryPolicy, smallest_settings
from banditproof.verify.checking.result import ContractResult
from banditproof.verify.checking.search import stages as runs
from banditproof.verify.checking.search.driver import Batch, Search
from banditproof.verify.checking.search.generated import small_trials
from banditproof.verify.checking.stage import Inquiry, Stage
from banditproof.verify.checking.verdict import fold

REPLAY_SECONDS = 10.0
"""The least time that the replay of a shrunk case has, however late it begins."""


def quick_proof(inquiry: Inquiry) -> Iterator[Evidence]:
    from banditproof.verify.checking.symbolic.stages import Proving  # Z3 is slow to import

    is_late = inquiry.clock.allowance(None)
    yield from Proving(inquiry.clock.left, inquiry.options.work.questions)(inquiry)
    is_late()  # the prover keeps its own time, so the clock has yet to ring


def searching(name: str, batches: Callable[[Search], Iterator[Batch]]) -> Stage:
    """The stage that makes these runs. If there are none to make, it yields no part."""

    def stage(inquiry: Inquiry) -> Iterator[Evidence]:
        inquiry.starting(name)
        if (part := inquiry.search.make(name, batches(inquiry.search))).scope:
            yield part

    return stage


def generated(inquiry: Inquiry) -> Iterator[Evidence]:
    """Random cases: small policies, which are judged under every prior, and then runs."""
    inquiry.starting("generated")
    work, priors = inquiry.options.work, every_prior()
    trials = small_trials(inquiry.examiner.subject, work.drawn, inquiry.options.seed)
    inquiry.examiner.decide_each(trials, priors, inquiry.clock.allowance(work.short_runs // 8))
    yield priors
    yield from searching("generated", runs.generated)(inquiry)


def stages(work: WorkBudget, elsewhere: Elsewhere | None = None) -> list[Stage]:
    """The replay of saved witnesses, and then the stages that the budget names."""
    named: dict[StageName, Stage] = {
        "every policy": EveryPolicy(elsewhere),
        "patterns": searching("patterns", runs.patterns),
        "odd outcomes": searching("odd outcomes", runs.odd_outcomes),
        "sweep": searching("sweep", runs.sweep),
        "generated": generated,
        "solver": quick_proof,
        "sizes": searching("sizes", runs.sizes),
        "long patterns": searching("long patterns", runs.long_patterns),
        "long runs": searching("long runs", runs.long_runs),
    }
    return [confirmation.saved_witnesses, *(named[name] for name in work.stages)]


def proving_stages(work: WorkBudget, proving: Stage) -> list[Stage]:
    """The same stages, with a longer try at a proof before all but a glance of the search."""
    saved, *search = (stage for stage in stages(work) if stage is not quick_proof)
    glance = [smallest_settings] if "every policy" in work.stages else []
    return [saved, *glance, proving, *search]


def gather(inquiry: Inquiry, stages: Sequence[Stage]) -> Iterator[Evidence]:
    """The evidence of each stage in turn, up to the first counterexample or a proof."""
    is_proved, is_late = False, inquiry.clock.allowance(None)
    try:
        for stage in stages:
            if is_late():
                break
            for evidence in stage(inquiry):
                if isinstance(evidence, Part) and evidence.uncleared:
                    inquiry.starting(f"the leads of {evidence.name}")
                    inquiry.search.weigh(evidence)
                yield evidence
                if isinstance(evidence, Refutation):
                    return
                is_proved |= isinstance(evidence, Proved)
            if is_proved:
                break
    except FailedTrial as failed:
        inquiry.starting("shrinking")
        inquiry.clock.leave(inquiry.options.max_seconds / 4)
        examiner = inquiry.examiner.showing(failed.states)
        smallest = inquiry.search.shrink(failed)
        inquiry.clock.leave(max(inquiry.options.max_seconds / 4, REPLAY_SECONDS))
        yield from confirmation.confirm(examiner, inquiry.clock, smallest, inquiry.out)


def judge(
    inquiry: Inquiry, stages: Sequence[Stage], *, needs_a_proof: bool = False
) -> ContractResult:
    evidence = list(gather(inquiry, stages))
    if inquiry.options.tightest:
        inquiry.starting("best constants")
        inquiry.clock.leave(inquiry.options.max_seconds / 2)
        try:
            evidence.append(tightest(inquiry.examiner, inquiry.clock, inquiry.options))
        except FailedTrial as failed:
            raise confirmation.faulty_code(inquiry.examiner, failed) from None
    if inquiry.clock.rang:
        cause = f"cut short by the limit of {inquiry.options.max_seconds:g} s"
        advice = "a larger --max-seconds (max_seconds in Python), or a smaller --horizon"
        evidence.append(Unfinished(cause, advice))
    return fold(inquiry.contract, evidence, inquiry.options.seed, needs_a_proof=needs_a_proof)
