"""Check a claim's proof, and say what it rests on."""

from typing import Any, NamedTuple

from banditproof.model.errors import listed
from banditproof.proofs.kernel import Checked, Solver, Theory, check
from banditproof.proofs.kernel.theory import claimed
from banditproof.verify.claims.claim import Claim
from banditproof.verify.obligations import second_opinion
from banditproof.verify.verdicts import Verdict


class Proving(NamedTuple):
    verdict: Verdict
    scope: str
    checked: Checked
    details: dict[str, Any]


def prove(claim: Claim, solver: Solver, second: Solver | None) -> Proving:
    assert claim.proof is not None
    theorems = listed(claim.proof(Theory()), f"what the proof of {claim.id} returns")
    proofs = claimed(theorems, f"the proof of {claim.id}")
    checked = check(proofs, solver)
    verdict, total = Verdict(checked.verdict), len(checked.obligations)
    premises = [premise for proof in proofs for premise in proof.premises]
    premises += [proof.name for proof in checked.proofs if proof.assumed]
    numbers = {proof: number for number, proof in enumerate(checked.proofs)}
    details: dict[str, Any] = {
        "lemmas": [[proof.name, [numbers[used] for used in proof.lemmas]] for proof in numbers],
        "theorems": {proof.name: list(proof.conclusions) for proof in proofs},
        "premises": list(dict.fromkeys(premises)),
        "obligations": total,
        "open": {o.name: " ".join(answer).strip() for o, answer in checked.open},
    }
    if verdict is not Verdict.PROVED:
        return Proving(verdict, _why_not(checked), checked, details)
    if second is not None:
        details[second.name] = doubts = second_opinion(checked.proofs, second, checked.examples)
        if disputed := doubts["disputed"]:
            scope = f"{second.name} contradicts {solver.name} on {disputed[0]!r}"
            return Proving(Verdict.UNKNOWN, scope, checked, details)
    return Proving(verdict, "every size", checked, details)


def _why_not(checked: Checked) -> str:
    if not checked.open:
        return "the proof has no theorem to check"
    # An unmet premise comes first, since it is what makes a verdict vacuous.
    obligation, answer = min(checked.open, key=lambda pair: pair[1].status != "unsat")
    cause = {
        "sat": "does not follow",
        "unsat": f"fails ({answer.reason})",
        "unknown": f"is undecided ({answer.reason})",
    }[answer.status]
    return (
        f"{len(checked.open)} of {len(checked.obligations)} obligations are open: "
        f"{obligation.name!r} {cause}"
    )
