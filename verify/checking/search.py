"""One check of one transformation, from its saved witnesses to its verdict."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.verify.checking import confirmation
from banditproof.verify.checking.best_factors import tightest
from banditproof.verify.checking.budgets import DEFAULT_HORIZON, Clock, Options, Part
from banditproof.verify.checking.case_verdict import judge_case, kept_at
from banditproof.verify.checking.examiner import Examiner, Found
from banditproof.verify.checking.exhaustive import exhaustion
from banditproof.verify.checking.exhaustive.exhaustion import Exhaustion
from banditproof.verify.checking.sampled import sweeps
from banditproof.verify.checking.sampled.sampler import Sampling
from banditproof.verify.checking.shrinker import shrink
from banditproof.verify.checking.verdict import survived
from banditproof.verify.sandbox.protocol import PLAIN_STATES
from banditproof.verify.sandbox.subject import Subject, describe
from banditproof.verify.verdicts import Result, Verdict
from banditproof.verify.witnesses import transformation_file

LARGE_RUNS, LARGE_RUN_STEPS, SMALL_POLICIES, SMALL_POLICY_WORK = 80, 80_000, 80, 50_000
MORE_OUTCOMES, MORE_OUTCOMES_HORIZON = (0, ONE / 2, 1, 2), 4


class Search:
    def __init__(
        self, subject: Subject, options: Options, out: Path, starting: Callable[[str], None]
    ) -> None:
        self.subject, self.options, self.out, self.starting = subject, options, out, starting
        self.examiner, self.clock = Examiner(subject), Clock(subject.watch, options.max_seconds)
        self.priors = Part("every prior", "small policies, listed and generated")
        self.binary = Exhaustion(self.examiner, self.clock, (0, 1), self.priors)
        self.parts = [self.binary.part, self.priors]

    def run(self) -> Result:
        result = self._saved() or self._searched()
        if self.options.tightest:
            self.starting("best constants")
            try:
                lines, factors = tightest(self.examiner, self.clock, self.options)
            except Found as found:
                raise confirmation.faulty_code(self.examiner, found) from None
            explanation = "\n".join([result.explanation, "", *lines])
            result = replace(
                result, explanation=explanation, details={**result.details, "tightest": factors}
            )
        return result

    def _saved(self) -> Result | None:
        for path, case in transformation_file.saved(self.out, self.subject.contract):
            with suppress(LimitError):
                if (result := judge_case(self.examiner, case, path)).verdict is Verdict.REFUTED:
                    return replace(result, scope=f"{result.scope}, from a saved witness")
        return None

    def _searched(self) -> Result:
        try:
            self._exhaust()
            self._relabel()
            self._sweep()
            self._generate()
        except Found as found:
            self.starting("shrinking")
            return self._confirmed(shrink(self.examiner, self.clock, found))
        return survived(
            self.subject.contract, self.parts, self.binary, self.options, cut_short=self.clock.rang
        )

    def _exhaust(self) -> None:
        horizon, delay = self.options.horizon, self.options.delay
        self.starting("every policy")
        self.binary.run(horizon or DEFAULT_HORIZON, delay, None if horizon else exhaustion.WORK)
        if self.subject.contract.reach.any_outcomes:
            wider = Exhaustion(self.examiner, self.clock, MORE_OUTCOMES, self.priors)
            wider.part.name = "more outcomes"
            self.parts.insert(1, wider.part)
            wider.run(min(horizon or DEFAULT_HORIZON, MORE_OUTCOMES_HORIZON), min(delay, 2), 40_000)

    def _relabel(self) -> None:
        """No wrapper can notice `state is None`. So small inputs are also shown with such states.

        If that finds anything, the examiner that shows them stays on to shrink it.
        """
        opaque, spent = self.examiner, self.clock.allowance(20_000)
        for states in filter(PLAIN_STATES.get, PLAIN_STATES):
            self.examiner = Examiner(replace(self.subject, states=states))
            for space, _ in self.binary.covered[: exhaustion.KEPT_SETTINGS]:
                trial = exhaustion.busiest_run(space)
                with suppress(LimitError):
                    if not spent():
                        self.examiner.on_tape(trial)
                        self.priors.count(self.examiner.in_expectation(trial))
        self.examiner = opaque

    def _sampling(self, name: str) -> Sampling:
        self.starting(name)
        self.parts.append(Part(name))
        literals = sweeps.literals_in(self.subject.contract.place.file)
        return Sampling(self.examiner, self.clock, self.parts[-1], literals)

    def _sweep(self) -> None:
        sampling = self._sampling("patterns")
        done = all(map(sampling.run_patterns, sweeps.patterns()))
        sampling.part.scope = f"{'each run' if done else 'some runs'} of 8 outcomes at δ ≤ 2"
        sampling = self._sampling("sweep")
        slack, any_outcomes = sampling.slack(), self.subject.contract.reach.any_outcomes
        done = sampling.run(sweeps.long_runs(slack, any_outcomes))
        done &= sampling.run(sweeps.delays(sampling.literals, slack))
        done &= sampling.run(sweeps.horizons(sampling.literals))
        sampling.part.scope = f"{'each' if done else 'some'} δ ≤ 64 and T ≤ 64{_up_to(sampling)}"

    def _generate(self) -> None:
        from banditproof.verify.checking.sampled import sketches  # Hypothesis is slow to import
        from banditproof.verify.strategies.seeded import generated

        contract, seed = self.subject.contract, self.options.seed
        sampling = self._sampling("generated")
        spent = self.clock.allowance(SMALL_POLICY_WORK)
        trials = generated(sketches.small_trials(contract), SMALL_POLICIES, seed)
        exhaustion.decide_each(self.examiner, trials, self.priors, spent)
        sampling.run(generated(sketches.large_runs(contract), LARGE_RUNS, seed), LARGE_RUN_STEPS)
        sampling.part.scope = f"runs from seed {seed}{_up_to(sampling)}"

    def _confirmed(self, found: Found) -> Result:
        contract = self.subject.contract
        try:
            case = None if found.fault else confirmation.counterexample(self.examiner, found)
        except Found as other:
            found = other
            case = None if found.fault else confirmation.counterexample(self.examiner, found)
        if case is None:
            raise confirmation.faulty_code(self.examiner, found)
        # What counts is the case as it comes back from its file format.
        case = transformation_file.from_document(
            transformation_file.to_document(transformation_file.Witness("", [], case))
        ).case
        try:
            result = judge_case(self.examiner, case, None)
        except LimitError as error:
            return Result(
                contract.name, Verdict.UNKNOWN, f"a violation could not be replayed: {error}"
            )
        if result.verdict is not Verdict.REFUTED:
            scope = f"a violation at {describe(case.setting, case.parameters)} did not replay"
            return Result(contract.name, Verdict.UNKNOWN, scope)
        summary = " ".join(" ".join(result.explanation.splitlines()[:2]).split())
        return kept_at(result, transformation_file.save(self.out, contract, case, summary))


def _up_to(sampling: Sampling) -> str:
    largest = sampling.largest
    return f", up to δ = {largest.delay} and T = {largest.horizon}" if largest.horizon else ""
