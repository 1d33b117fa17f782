"""The stage that runs every policy of each small setting."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.verify.checking.evidence import Enumerated, Evidence, Part, Unfinished, every_prior
from banditproof.verify.checking.examiner import FailedTrial
from banditproof.verify.checking.exhaustive.coverage import Space
from banditproof.verify.checking.exhaustive.exhaustion import Elsewhere, Exhaustion, busiest_run
from banditproof.verify.checking.options import DEFAULT_HORIZON
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.sandbox.protocol import PLAIN_STATES

MORE_OUTCOMES = 0, ONE / 2, 1, 2
MORE_OUTCOMES_HORIZON, MORE_OUTCOMES_DELAY = 4, 2
GLANCE_HORIZON, GLANCE_DELAY = 3, 1


@dataclass(frozen=True)
class EveryPolicy:
    elsewhere: Elsewhere | None = None

    def __call__(self, inquiry: Inquiry) -> Iterator[Evidence]:
        inquiry.starting("every policy")
        options, reach, priors = inquiry.options, inquiry.contract.reach, every_prior()
        horizon, budget = options.horizon or DEFAULT_HORIZON, options.work
        binary = Exhaustion(inquiry.examiner, inquiry.clock, budget, (0, 1), priors, self.elsewhere)
        binary.run(horizon, options.delay, None if options.horizon else budget.enumeration)
        if options.horizon and binary.part.too_large:
            cause = f"the policies up to T = {horizon} are past a limit on the work for one setting"
            yield Unfinished(cause, "a smaller --horizon, or none")
        yield binary.part
        yield Enumerated(binary.part, binary.is_complete, binary.irregular and reach.randomised)
        if reach.any_outcomes:
            wider = Exhaustion(inquiry.examiner, inquiry.clock, budget, MORE_OUTCOMES, priors)
            wider.part.name = "more outcomes"
            wider.run(
                min(horizon, MORE_OUTCOMES_HORIZON),
                min(options.delay, MORE_OUTCOMES_DELAY),
                budget.enumeration // 20,
            )
            yield wider.part
        _with_plain_states(inquiry, [space for space, _ in binary.covered], priors)
        yield priors


def smallest_settings(inquiry: Inquiry) -> Iterator[Evidence]:
    """A glance at the tiniest policies, before a proof is tried. Only a failure counts."""
    inquiry.starting("the smallest settings")
    budget = inquiry.options.work
    glance = Exhaustion(inquiry.examiner, inquiry.clock, budget, (0, 1), every_prior())
    glance.run(GLANCE_HORIZON, GLANCE_DELAY, budget.enumeration // 100)
    yield from ()


def _with_plain_states(inquiry: Inquiry, spaces: Sequence[Space], priors: Part) -> None:
    """No wrapper can notice `state is None`. So small inputs are also shown with such states."""
    budget = inquiry.options.work
    spent = inquiry.clock.allowance(budget.enumeration // 40)
    for states in filter(PLAIN_STATES.get, PLAIN_STATES):
        examiner = inquiry.examiner.showing(states)
        try:
            for trial in map(busiest_run, spaces[: budget.plain_settings]):
                with suppress(LimitError):
                    if not spent():
                        examiner.on_tape(trial)
                        priors.count(examiner.in_expectation(trial))
        except FailedTrial as failed:
            failed.states = states
            raise
