"""The stages of a check, in order, and the loop that runs them."""

from collections.abc import Iterator, Sequence

from banditproof.verify.checking import confirmation
from banditproof.verify.checking.best_factors import tightest
from banditproof.verify.checking.budgets import StageName, WorkBudget
from banditproof.verify.checking.deep.leads import weigh_uncleared
from banditproof.verify.checking.deep.stages import every_size, long_patterns, long_runs
from banditproof.verify.checking.evidence import Evidence, Part, Proved, Refutation, Unfinished
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.exhaustive.exhaustion import Elsewhere
from banditproof.verify.checking.exhaustive.stages import EveryPolicy
from banditproof.verify.checking.result import ContractResult
from banditproof.verify.checking.sampled.stages import generated, odd_outcomes, patterns, sweep
from banditproof.verify.checking.shrinker import shrink
from banditproof.verify.checking.stage import Inquiry, Stage
from banditproof.verify.checking.verdict import fold

REPLAY_SECONDS = 10.0
"""The least time that the replay of a shrunk case has, however late it begins."""


def quick_proof(inquiry: Inquiry) -> Iterator[Evidence]:
    from banditproof.verify.checking.symbolic.stages import Proving  # Z3 is slow to import

    is_late = inquiry.clock.allowance(None)
    yield from Proving(inquiry.clock.left, inquiry.options.work.questions)(inquiry)
    is_late()  # the prover keeps its own time, so the clock has yet to ring


def stages(work: WorkBudget, elsewhere: Elsewhere | None = None) -> list[Stage]:
    """The replay of saved witnesses, and then the stages that the budget names."""
    named: dict[StageName, Stage] = {
        "every policy": EveryPolicy(elsewhere),
        "patterns": patterns,
        "odd outcomes": odd_outcomes,
        "sweep": sweep,
        "generated": generated,
        "solver": quick_proof,
        "sizes": every_size,
        "long patterns": long_patterns,
        "long runs": long_runs,
    }
    return [confirmation.saved_witnesses, *(named[name] for name in work.stages)]


def proving_stages(work: WorkBudget, proving: Stage) -> list[Stage]:
    """The same stages, with a longer try at a proof before the search."""
    saved, *search = (stage for stage in stages(work) if stage is not quick_proof)
    return [saved, proving, *search]


def gather(inquiry: Inquiry, stages: Sequence[Stage]) -> Iterator[Evidence]:
    """The evidence of each stage in turn, up to the first counterexample or a proof."""
    is_proved, is_late = False, inquiry.clock.allowance(None)
    try:
        for stage in stages:
            if is_late():
                break
            for evidence in stage(inquiry):
                if isinstance(evidence, Part):
                    weigh_uncleared(inquiry, evidence)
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
        smallest = shrink(examiner, inquiry.clock, failed, inquiry.options.work.shrinking)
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
