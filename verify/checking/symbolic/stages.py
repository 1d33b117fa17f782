"""The stage that tries to prove a contract, and follows the leads of a proof that fails."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from banditproof.model.errors import InputError, LimitError
from banditproof.proofs import trusted
from banditproof.proofs.kernel import Checked, Solver
from banditproof.proofs.symbolic.system.execution import LARGEST_WITH_FLOATS
from banditproof.verify.checking.evidence import Assertion, Evidence, Obstacle, Part, Proved, Remark
from banditproof.verify.checking.search.driver import Batch
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.symbolic import invariant_file, native_runs
from banditproof.verify.checking.symbolic.attempt import Attempt, Success
from banditproof.verify.checking.symbolic.specifications import NotStatedError, goals
from banditproof.verify.contracts.terms import Clauses
from banditproof.verify.contracts.transformation import Transformation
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
        if saves and isinstance(conclusion, Proved) and not conclusion.rechecked:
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
        if self.smtlib is not None:
            export(checked.obligations, self.smtlib / witness_path(self.smtlib, contract.name).stem)
        opinion = None
        if self.cvc5:
            inquiry.starting("asking cvc5")
            with Solver("cvc5", effort=SECOND_EFFORT) as second:
                opinion = second_opinion(checked.proofs, second)
            if opinion.disputed:
                return Obstacle(contract.name, f"cvc5 contradicts z3 on {opinion.disputed[0]!r}")
        given = [attempt.goal.specification for attempt in attempts]
        steps = checked.trusted
        if contract.links:
            steps += (trusted.LINKS_MULTIPLY,)
            if any(each.reward_slack or each.plays_slack for each in given):
                steps += (trusted.SLACKS_ADD,)
        return Proved(
            _scope(contract, is_limited=any(each.is_limited for each in found.values())),
            steps,
            tuple(_assertions(found)),
            {name: invariant_file.to_json(each.written) for name, each in found.items()},
            rechecked=all(each.was_saved for each in found.values()),
            obligations=len(checked.obligations),
            runs=len(traces),
            paths=sum(each.compared.edges for each in found.values()),
            path_cases=sum(each.compared.cases for each in found.values()),
            cvc5=opinion,
        )


def _followed(inquiry: Inquiry, attempt: Attempt) -> Part:
    """A link's leads are tried on the whole chain, with each choice of the other parameters."""
    inquiry.starting("following the solver's leads")
    choices = (each for each in inquiry.search.choices if {*attempt.goal.parameters} <= {*each})
    trials = (lead._replace(parameters=chosen) for chosen in choices for lead in attempt.leads)
    batch = Batch("runs that an open obligation suggests", trials, share=4, is_deep=True)
    return inquiry.search.make("solver", [batch])


def _assertions(found: dict[str, Success]) -> Iterator[Assertion]:
    for name, each in found.items():
        for block in each.written.blocks.values():
            where = f"of {name}, {block.when}" if len(found) > 1 else block.when
            yield Assertion(where, block.clauses, block.decreases)


def _scope(contract: Transformation, *, is_limited: bool) -> str:
    """How far a proof reaches. Each way in which the contract is narrower than usual is named."""
    links, reach = contract.links or (contract,), contract.reach
    has_a_premise = any(
        isinstance(x.clauses, Clauses) and x.clauses.premise.given is not True for x in links
    )
    small = f"horizons and delays up to {LARGEST_WITH_FLOATS:,}"
    small += " in each link" if contract.links else ""
    limits = {
        f"{small} (the code uses floats)": is_limited,
        "the settings that meet `where`": has_a_premise,
        "the policies that meet `takes`": contract.takes is not None,
        "the listed values of the parameters": bool(contract.parameters),
        "arms without a budget": not reach.budgets,
        "deterministic policies": not reach.randomised,
        "the outcomes 0 and 1": not reach.any_outcomes,
    }
    only = ", and ".join(words for words, applies in limits.items() if applies)
    words = "every horizon, delay, policy and prior"
    if contract.arms:
        *fewer, most = map(str, contract.arms)
        counts = f"{', '.join(fewer)} and {most}" if fewer else most
        words += ", at 1 arm" if counts == "1" else f", at {counts} arms"
    return f"{words}; of those, only {only}" if only else words
