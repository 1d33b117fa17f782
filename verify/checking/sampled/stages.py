"""The stages that try single runs: by pattern, by size, and as Hypothesis draws them."""

from collections.abc import Iterator

from banditproof.model.exact import approximate
from banditproof.verify.checking import budgets
from banditproof.verify.checking.evidence import Evidence, Part, every_prior
from banditproof.verify.checking.sampled import sweeps
from banditproof.verify.checking.sampled.outcomes import worth_trying
from banditproof.verify.checking.sampled.sampler import Sampler
from banditproof.verify.checking.stage import Inquiry


def patterns(inquiry: Inquiry) -> Iterator[Evidence]:
    sampler = _sampler(inquiry, "patterns")
    done = all(map(sampler.run_patterns, sweeps.patterns()))
    runs = "each run" if done else "some runs"
    sampler.part.scope = f"{runs} of {budgets.PATTERN_LENGTH} outcomes at δ ≤ 2"
    yield sampler.part


def odd_outcomes(inquiry: Inquiry) -> Iterator[Evidence]:
    if not inquiry.contract.reach.any_outcomes:
        return
    sampler = _sampler(inquiry, "odd outcomes")
    slack, tried = sampler.slack(), []
    for outcome in worth_trying(inquiry.contract):
        runs = *sweeps.long_runs(slack, [outcome]), *sweeps.among_others(outcome)
        if sampler.run(runs, budgets.ODD_OUTCOME_STEPS):
            tried.append(outcome)
    sampler.part.scope = "no outcome in full"
    if tried:
        least, most = (approximate(end(tried), 3) for end in (min, max))
        sampler.part.scope = (
            f"a few runs with each of {len(tried):,} outcomes, from {least} to {most}"
        )
    yield sampler.part


def sweep(inquiry: Inquiry) -> Iterator[Evidence]:
    sampler = _sampler(inquiry, "sweep")
    slack = sampler.slack()
    sampler.run_apart()
    done = sampler.run(sweeps.long_runs(slack, [0]))
    done &= sampler.run(sweeps.delays(sampler.landmarks.delays, slack, sampler.windows()))
    done &= sampler.run(sweeps.horizons(sampler.landmarks.horizons))
    sampler.part.scope = sampler.extent.after(f"{'each' if done else 'some'} δ ≤ 64 and T ≤ 64")
    yield sampler.part


def generated(inquiry: Inquiry) -> Iterator[Evidence]:
    from banditproof.verify.checking.sampled import sketches  # Hypothesis is slow to import
    from banditproof.verify.strategies import seeded

    contract, seed, priors = inquiry.contract, inquiry.options.seed, every_prior()
    sampler = _sampler(inquiry, "generated")
    spent = inquiry.clock.allowance(budgets.SMALL_POLICY_WORK)
    small = sketches.small_trials(inquiry.examiner.subject)
    trials = seeded.generated(small, budgets.SMALL_POLICIES, seed)
    inquiry.examiner.decide_each(trials, priors, spent)
    yield priors
    runs = seeded.generated(sketches.large_runs(contract), budgets.LARGE_RUNS, seed)
    sampler.run(runs, budgets.LARGE_RUN_STEPS)
    sampler.part.scope = sampler.extent.after(f"runs from seed {seed}")
    yield sampler.part


def _sampler(inquiry: Inquiry, name: str) -> Sampler:
    inquiry.starting(name)
    return Sampler(inquiry.examiner, inquiry.clock, Part(name))
