"""Find a problem that a planner gets wrong, shrink it, and save it as an instance."""

import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from banditproof.model.files.documents import json_text
from banditproof.model.files.instances import instance_to_document, save_instance
from banditproof.verify.auditing.bandits.answers import Coverage, PlannerAudit, Trial, judge
from banditproof.verify.auditing.bandits.causes import causes_of
from banditproof.verify.auditing.bandits.generators import KINDS, generated, is_long
from banditproof.verify.auditing.bandits.narrowing import Narrower
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.bandits.simpler_problems import shrink
from banditproof.verify.auditing.bandits.terms import Terms
from banditproof.verify.auditing.bandits.worker import DECLINED, HUNG, Planner
from banditproof.verify.auditing.findings import WRONG
from banditproof.verify.witnesses.files import try_saving, unused_path

SHRINKING_SECONDS = 20.0
"""Each try at a problem on which the planner hangs costs its whole time limit."""

EVIDENCE, EVIDENCE_SECONDS = 12, 5.0
"""The other wrong answers that are sought, to tell causes apart, and the time for that."""


class Hunter:
    def __init__(self, planner: Planner, terms: Terms, show: Callable[[str], None]) -> None:
        self.planner, self.terms, self.show = planner, terms, show

    def hunt(self, seed: int, cases: int, out: Path | None) -> PlannerAudit:
        coverage = Coverage(seed)
        for trial in self._trials(coverage, cases):
            coverage.findings[trial.finding] += 1
            coverage.kinds.update(kind for kind, has in KINDS.items() if has(trial.problem))
            if trial.finding == WRONG:
                return self._caught(trial, coverage, cases, out)
        return PlannerAudit(coverage=coverage)

    def _trials(self, coverage: Coverage, cases: int) -> Iterator[Trial]:
        """Each problem once. A time-out at a long horizon is no fault, but ends the hunt."""
        narrower, judged = Narrower(self.planner.ask), set[Problem]()
        for case, problem in enumerate(generated(coverage.seed, cases), 1):
            self.show(f"{case}/{cases}")
            found = narrower.covered(problem)
            coverage.declined += found is None or found[0] != problem
            if found is None or found[0] in judged:
                continue
            problem, reply = found
            if is_long(problem) and reply.status == HUNG:
                coverage.stopped_at = problem.horizon
                return
            judged.add(problem)
            yield judge(problem, reply, self.terms)

    def _afresh(self, problem: Problem) -> Trial | None:
        """A wrong answer from a planner that has seen nothing else, as the saved file will get."""
        self.planner.restart()
        if (reply := self.planner.ask(problem)).status == DECLINED:
            return None
        trial = judge(problem, reply, self.terms)
        return trial if trial.finding == WRONG else None

    def _caught(
        self, first: Trial, coverage: Coverage, cases: int, out: Path | None
    ) -> PlannerAudit:
        again = self._afresh(first.problem)
        trial, causes, witness = first, tuple[str, ...](), None
        if again is not None:
            trial = self._smallest(again)
            if trial.reply.value is not None:
                causes = causes_of(trial, self._others(trial, coverage.seed, cases))
        if out is not None:
            name = f"{Path(self.planner.name).name}-seed{coverage.seed}"

            def save() -> Path:
                text = json_text(instance_to_document(trial.problem.instance))
                save_instance(path := unused_path(out, name, ".json", text), trial.problem.instance)
                return path

            witness = try_saving(save)
        return PlannerAudit(trial, causes, (), coverage, first.problem, witness, again is not None)

    def _smallest(self, first: Trial) -> Trial:
        best, deadline = first, time.monotonic() + SHRINKING_SECONDS

        def fails(problem: Problem) -> bool:
            nonlocal best
            self.show(f"shrinking: {len(problem.arms)} arms, horizon {problem.horizon}")
            trial = self._afresh(problem)
            if trial is None or trial.reply.status != first.reply.status:
                return False
            if is_as_plain := _margin(trial) >= _margin(first):
                best = trial
            return is_as_plain

        shrink(first.problem, fails, lambda: time.monotonic() > deadline)
        return best

    def _others(self, caught: Trial, seed: int, cases: int) -> list[Trial]:
        deadline = time.monotonic() + EVIDENCE_SECONDS

        def wrong_answers() -> Iterator[Trial]:
            for trial in self._trials(Coverage(seed), cases):
                is_other = trial.reply.value is not None and trial.problem != caught.problem
                if is_other and trial.finding == WRONG:
                    yield trial
                if time.monotonic() > deadline:
                    return

        return list(islice(wrong_answers(), EVIDENCE))


def _margin(trial: Trial) -> int:
    """How plainly it is wrong. Shrinking would otherwise stop at the edge of the tolerance."""
    miss = trial.miss
    return 0 if miss is None else sum(miss.amount > times * miss.allowed for times in (30, 1000))
