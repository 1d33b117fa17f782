"""One attempt to prove one goal: from a saved invariant if that still serves, or else afresh."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from banditproof.model.errors import InputError, LimitError
from banditproof.proofs.kernel import Checked, Solver, check
from banditproof.proofs.symbolic.crosscheck.edges import Compared, compare_edges
from banditproof.proofs.symbolic.crosscheck.native import DifferenceError
from banditproof.proofs.symbolic.inference import obstacles, saved
from banditproof.proofs.symbolic.inference.samples import NotAdmittedError, Trace
from banditproof.proofs.symbolic.inference.search import Inference
from banditproof.proofs.symbolic.inference.strengthening import StuckError
from banditproof.proofs.symbolic.system.edges import Edge
from banditproof.proofs.symbolic.system.obligations import Invariant, purpose
from banditproof.proofs.symbolic.system.proof import proof_of
from banditproof.verify.checking.evidence import Obstacle
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.symbolic import native_runs
from banditproof.verify.checking.symbolic.specifications import Goal
from banditproof.verify.checking.trials import Trial
from banditproof.verify.contracts.transformation import Place
from banditproof.verify.sandbox.faults import Fault, FaultyCode, shown

HINTS = 'if that state cannot be reached, say why with invariant="..." in the contract'
_UNTRUSTED = "the code's reading cannot be trusted"


class Success(NamedTuple):
    written: saved.Written
    checked: Checked
    was_saved: bool
    compared: Compared
    is_limited: bool
    """Whether a float limits the proof to small settings."""


@dataclass
class Attempt:
    inquiry: Inquiry
    goal: Goal
    solver: Solver
    spend: Callable[[], None]
    """Called before each question of the search for an invariant."""
    hurry: Callable[[], None]
    """Called before each of the check of edges, whose questions are not counted."""
    leads: list[Trial] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def run(self, earlier: saved.Written | None) -> Success | Obstacle:
        try:
            return self._prove(earlier)
        except LimitError as error:
            advice = 'a hint, as in invariant="made == result.plays", shortens the search'
            return Obstacle(self.goal.name, str(error), advice=advice)
        except NotAdmittedError as error:
            return Obstacle(self.goal.name, f"{_UNTRUSTED}: {error}")
        except Fault as fault:  # which the search then finds again, with its smallest input
            return Obstacle(self.goal.name, f"a real run fails: {fault.cause}")
        except InputError as error:
            raise FaultyCode(f"{shown(self.goal.link.place)}: invariant: {error}") from None
        except Exception as error:  # the search that follows does not need the prover
            return Obstacle(self.goal.name, f"a fault in banditproof's prover: {error!r}")

    def _prove(self, earlier: saved.Written | None) -> Success | Obstacle:
        inference, wrong = self._sampled(follows_coins=False)
        if wrong and wrong.last and wrong.last.kind == "ends" and inference.system.flips_coins:
            inference, wrong = self._sampled(follows_coins=True)
        if wrong is not None:
            return self._wrong_run(wrong)
        native_runs.compare(self.inquiry.examiner, self.goal, self.traces)
        with suppress(InputError):
            if earlier is not None:
                checked = self._checked(inference, invariant := saved.read(inference, earlier))
                if checked.verdict == "proved":
                    return self._success(inference, invariant, checked, was_saved=True)
        if (wrong := inference.sample_more(self.inquiry.options.seed)) is not None:
            return self._wrong_run(wrong)
        try:
            invariant = inference.invariant()
        except StuckError as stuck:
            return self._stuck(inference, stuck.edge)
        finally:
            self.warnings += inference.remarks_on_hints()
        if (checked := self._checked(inference, invariant)).verdict != "proved":
            checked = self._checked(inference, invariant := inference.with_mentions(invariant))
        if checked.verdict != "proved":
            (obligation, answer), *_ = checked.open
            cause = "does not follow" if answer.status == "sat" else "could not be decided"
            name = obligation.name.removeprefix(f"{self.goal.name}: ")
            return Obstacle(self.goal.name, f"the obligation {name!r} {cause}", obligation=name)
        return self._success(inference, invariant, checked, was_saved=False)

    def _success(
        self, inference: Inference, invariant: Invariant, checked: Checked, *, was_saved: bool
    ) -> Success | Obstacle:
        """The obligations hold. That is a proof once Python has been seen to take each edge."""
        self.inquiry.starting("running each path in Python")
        guard = self.inquiry.examiner.subject.watch.call
        try:
            compared = compare_edges(inference.system, invariant, self.hurry, guard)
        except DifferenceError as error:
            place = error.line and shown(Place(*error.line))
            return Obstacle(self.goal.name, f"{_UNTRUSTED}: {error}", place)
        written = saved.written(inference, invariant)
        return Success(written, checked, was_saved, compared, inference.system.is_limited)

    def _sampled(self, *, follows_coins: bool) -> tuple[Inference, Trace | None]:
        goal = self.goal
        inference = Inference(
            goal.specification, goal.link.hints, self.spend, follows_coins=follows_coins
        )
        wrong = inference.sample(self.inquiry.options.seed)
        self.traces = list(inference.samples.traces)
        return inference, wrong

    def _checked(self, inference: Inference, invariant: Invariant) -> Checked:
        self.inquiry.starting("checking the obligations")
        return check([proof_of(self.goal.name, inference.system, invariant)], self.solver)

    def _wrong_run(self, trace: Trace) -> Obstacle:
        assert trace.last is not None
        if trace.last.kind == "refused":
            return self._at(trace.last, trace.last.words, trace.last.advice)
        self.leads.append(native_runs.trial_of(trace, self.goal.parameters))
        where = f"at horizon {trace.world.horizon}, delay {trace.world.delay}"
        if trace.last.kind != "ends":
            return self._at(
                trace.last, f"on one run {where}, {trace.last.words or 'a loop is not seen to end'}"
            )
        return self._at(
            trace.last,
            f"one run {where} breaks a bound on its own tape",
            "a proof needs the bounds on every tape, for each fall of a few coins",
        )

    def _stuck(self, inference: Inference, edge: Edge) -> Obstacle:
        found = obstacles.suggestion(inference, edge)
        if found is not None:
            self.leads += native_runs.suggested(self.inquiry.examiner, self.goal, found)
        if edge.kind == "refused":
            obstacle = self._at(edge, edge.words, edge.advice)
        else:
            name = "each loop ends" if edge.repeats else purpose(edge)
            cause = f"not ruled out that {edge.words}" if edge.words else f"not shown that {name}"
            obstacle = self._at(edge, f"it is {cause}", HINTS)._replace(obligation=name)
        when = saved.in_words(inference, edge.assumed[-1]) if edge.assumed else ""
        return obstacle._replace(when=when, state=found.state if found else {})

    def _at(self, edge: Edge, cause: str, advice: str = "") -> Obstacle:
        place = None if edge.line is None else shown(Place(*edge.line))
        return Obstacle(self.goal.name, cause, place, advice)
