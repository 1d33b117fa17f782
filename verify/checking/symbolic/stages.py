"""The stage that tries to prove a contract, and follows the leads of a proof that fails."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError, LimitError
from banditproof.proofs import trusted
from banditproof.proofs.kernel import Checked, Solver
from banditproof.proofs.symbolic.inference.saved import Written
from banditproof.verify.checking.deep.leads import confirm_deep
from banditproof.verify.checking.evidence import Evidence, Obstacle, Part, Proved, Remark
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.symbolic import invariant_file, native_runs
from banditproof.verify.checking.symbolic.attempt import Attempt, Success
from banditproof.verify.checking.symbolic.specifications import NotStatedError, goals
from banditproof.verify.obligations import export, second_opinion
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.witnesses.files import witness_path

OBLIGATION_EFFORT, SECOND_EFFORT = 100_000_000, 2_000_000
"""Z3's own count of steps for one obligation, and cvc5's."""


@dataclass(frozen=True)
class Proving:
    """`check` allows it a few questions. `prove` gives it time, and saves the invariant."""

    seconds: float
    questions: int | None = None
    saves: bool = False
    cvc5: bool = False
    smtlib: Path | None = None

    def __call__(self, inquiry: Inquiry) -> Iterator[Evidence]:
        contract = inquiry.contract
        path = invariant_file.path_for(inquiry.out, contract)
        try:
            earlier, saves = invariant_file.load(path) if path.exists() else {}, self.saves
        except InputError as error:
            earlier, saves = {}, False
            yield Remark(f"{error}. It was neither used nor replaced")
        if contract.claims_nothing:
            return
        attempts, found = list[Attempt](), dict[str, Success]()
        spend, hurry = self._spenders(inquiry)
        reserve = inquiry.clock.left - self.seconds
        with Solver(effort=OBLIGATION_EFFORT) as solver:
            try:
                for goal in list(goals(contract)):
                    inquiry.starting("reading the code")
                    attempts.append(attempt := Attempt(inquiry, goal, solver, spend, hurry))
                    outcome = attempt.run(earlier.get(goal.name))
                    yield from map(Remark, attempt.warnings)
                    if isinstance(outcome, Obstacle):
                        inquiry.clock.leave(reserve)
                        yield from (outcome, _followed(inquiry, attempt))
                        return
                    found[goal.name] = outcome
            except NotStatedError as error:
                yield Obstacle(contract.name, str(error))
                return
        yield (conclusion := self._concluded(inquiry, attempts, found))
        if saves and isinstance(conclusion, Proved) and not conclusion.was_saved:
            try:
                invariant_file.save(path, contract, {n: s.written for n, s in found.items()})
            except InputError as error:
                yield Remark(f"the invariant was not saved: {error}")

    def _spenders(self, inquiry: Inquiry) -> tuple[Callable[[], None], Callable[[], None]]:
        """The first counts a question and looks at the clock. The second only looks."""
        deadline, asked = time.monotonic() + self.seconds, count(1)

        def hurry(failure: str = "not every path was run in Python") -> None:
            if time.monotonic() > deadline:
                raise LimitError(f"{failure} in {self.seconds:.3g} s")

        def spend() -> None:
            if (number := next(asked)) % 100 == 0:
                inquiry.starting(f"looking for an invariant, {number:,} questions so far")
            hurry("no invariant was found")
            if self.questions is not None and number > self.questions:
                raise LimitError(f"no invariant was found in {self.questions:,} questions")

        return spend, hurry

    def _concluded(
        self, inquiry: Inquiry, attempts: list[Attempt], found: dict[str, Success]
    ) -> Proved | Obstacle:
        contract, traces = inquiry.contract, [t for attempt in attempts for t in attempt.traces]
        is_met = False
        with suppress(Fault):
            is_met = native_runs.meets_the_premises(inquiry.examiner, traces)
        if not is_met:
            return Obstacle(contract.name, "no case was found that meets the contract's premises")
        checked = Checked(tuple(p for each in found.values() for p in each.checked.proofs), ())
        details: dict[str, Any] = {"obligations": len(checked.obligations), "runs": len(traces)}
        details["paths"] = sum(each.compared.edges for each in found.values())
        details["path_cases"] = sum(each.compared.cases for each in found.values())
        if self.smtlib is not None:
            export(checked.obligations, self.smtlib / witness_path(self.smtlib, contract.name).stem)
        if self.cvc5:
            inquiry.starting("asking cvc5")
            with Solver("cvc5", effort=SECOND_EFFORT) as second:
                details["cvc5"] = doubts = second_opinion(checked.proofs, second)
            if doubts["disputed"]:
                return Obstacle(contract.name, f"cvc5 contradicts z3 on {doubts['disputed'][0]!r}")
        details["invariants"] = {n: invariant_file.to_json(s.written) for n, s in found.items()}
        lines = [line for n, s in found.items() for line in _shown(n, s.written, len(found) > 1)]
        given = [attempt.goal.specification for attempt in attempts]
        steps = checked.trusted
        if contract.links:
            steps += (trusted.LINKS_MULTIPLY,)
            if any(each.reward_slack or each.plays_slack for each in given):
                steps += (trusted.SLACKS_ADD,)
        return Proved(lines, steps, details, all(each.was_saved for each in found.values()))


def _followed(inquiry: Inquiry, attempt: Attempt) -> Part:
    """A link's leads are tried on the whole chain, with each choice of the other parameters."""
    part, own = Part("solver", "runs that an open obligation suggests"), {*attempt.goal.parameters}
    late = inquiry.clock.allowance(600_000)
    for chosen in (each for each in inquiry.contract.combinations() if own <= {*each}):
        for trial in attempt.leads:
            if not late():
                inquiry.starting("following the solver's leads")
                confirm_deep(inquiry, trial._replace(parameters=chosen), part)
    return part


def _shown(name: str, written: Written, is_named: bool) -> Iterator[str]:
    for block in written.blocks.values():
        yield f"  invariant of {name}, {block.when}:" if is_named else f"  invariant {block.when}:"
        yield from (f"    {clause}" for clause in block.clauses or ["(nothing more is needed)"])
        if block.decreases:
            yield f"    each round lowers {block.decreases}"
