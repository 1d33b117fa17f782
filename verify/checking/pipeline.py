"""The stages of a check, in order, and the loop that runs them."""

from collections.abc import Iterator, Sequence

from banditproof.verify.checking import confirmation
from banditproof.verify.checking.best_factors import tightest
from banditproof.verify.checking.deep.stages import every_size, long_patterns, long_runs
from banditproof.verify.checking.evidence import CutShort, Evidence, Refutation
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.exhaustive.exhaustion import Elsewhere
from banditproof.verify.checking.exhaustive.stages import EveryPolicy
from banditproof.verify.checking.sampled.stages import generated, patterns, sweep
from banditproof.verify.checking.shrinker import shrink
from banditproof.verify.checking.stage import Inquiry, Stage
from banditproof.verify.checking.verdict import fold
from banditproof.verify.verdicts import Result

DEEP: tuple[Stage, ...] = every_size, long_patterns, long_runs
BEYOND_THE_ENUMERATION: tuple[Stage, ...] = patterns, sweep, generated, *DEEP


def stages(elsewhere: Elsewhere | None = None) -> list[Stage]:
    """Cheap stages, and those whose counterexamples are small, come first."""
    return [confirmation.saved_witnesses, EveryPolicy(elsewhere), *BEYOND_THE_ENUMERATION]


def gather(inquiry: Inquiry, stages: Sequence[Stage]) -> Iterator[Evidence]:
    """The evidence of each stage in turn, up to the first counterexample."""
    try:
        for stage in stages:
            for evidence in stage(inquiry):
                yield evidence
                if isinstance(evidence, Refutation):
                    return
    except FailedTrial as failed:
        inquiry.starting("shrinking")
        examiner = inquiry.examiner.showing(failed.states)
        yield confirmation.confirm(examiner, shrink(examiner, inquiry.clock, failed), inquiry.out)
    if inquiry.clock.rang:
        yield CutShort(inquiry.options.max_seconds)


def judge(inquiry: Inquiry, stages: Sequence[Stage]) -> Result:
    evidence = list(gather(inquiry, stages))
    if inquiry.options.tightest:
        inquiry.starting("best constants")
        try:
            evidence.append(tightest(inquiry.examiner, inquiry.clock, inquiry.options))
        except FailedTrial as failed:
            raise confirmation.faulty_code(inquiry.examiner, failed) from None
    return fold(inquiry.contract, evidence, inquiry.options.seed)
