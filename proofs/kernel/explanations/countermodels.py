"""The values at which a step does not follow."""

from collections.abc import Iterable
from dataclasses import dataclass

import z3

from banditproof.proofs.kernel.explanations.formulas import FormulaPrinter, short_names
from banditproof.proofs.kernel.explanations.statements import stem
from banditproof.proofs.kernel.nodes import Expr, symbols
from banditproof.proofs.kernel.proof import Obligation, Proof
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.solver import EFFORT, SECONDS
from banditproof.proofs.kernel.statements import Step
from banditproof.proofs.kernel.terms import conjunction

MOST_VALUES = 24
LONGEST_TERM = 80


@dataclass(frozen=True)
class Countermodel:
    goal: str
    """The conclusion in the case at hand, with its definitions unfolded."""
    values: dict[str, str]
    """They meet every premise and cited fact, and not the goal. Those in the goal come first."""
    omitted: int


def countermodel(proofs: Iterable[Proof], failed: Obligation) -> Countermodel | None:
    """For a step of one of these proofs that the solver has answered with `sat`.

    A definition is arbitrary wherever it is not unfolded. So this may refute the step, for want of
    a lemma or of a stronger hypothesis, and not the theorem.
    """
    for proof in proofs:
        if proof.origin is not None and failed in proof.obligations:
            step = proof.origin.steps[proof.obligations.index(failed)]
            return _solved(proof.origin.signature, step, failed.script)
    return None


def _solved(theory: Signature, step: Step, script: str) -> Countermodel | None:
    solver = z3.Solver(ctx=z3.Context())  # as in the worker, which has just finished this search
    solver.set(rlimit=EFFORT["z3"], timeout=int(1000 * SECONDS))
    solver.from_string(script)
    if solver.check() != z3.sat:
        return None
    model, found = solver.model(), dict[int, Expr]()
    for formula in step.goal, conjunction(known for _, known in step.known):
        for call in sorted(symbols(formula), key=lambda c: (c.num_args() > 0, c.decl().name())):
            found.setdefault(call.get_id(), call)
    printer = FormulaPrinter(theory, short_names(stem(call.decl()) for call in found.values()))
    calls = [call for call in found.values() if z3.is_arith(call) or z3.is_bool(call)]
    values = {
        words: _number(model.eval(call.translate(solver.ctx), model_completion=True))
        for call in calls[:MOST_VALUES]
        if len(words := printer(call)) <= LONGEST_TERM
    }
    return Countermodel(printer(step.goal), values, omitted=len(calls) - len(values))


def _number(value: Expr) -> str:
    if z3.is_algebraic_value(value):
        return f"about {value.as_decimal(6).rstrip('?')}".replace("-", "−")
    return str(value.sexpr() if z3.is_bool(value) else value).replace("-", "−")
