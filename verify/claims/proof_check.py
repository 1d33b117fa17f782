"""Check a claim's proof, and say what it rests on."""

from collections.abc import Sequence
from time import monotonic
from typing import Any, NamedTuple

from banditproof.model.errors import listed
from banditproof.proofs.kernel import Checked, Proof, Solver, Theory, check
from banditproof.proofs.kernel.checking import claimed
from banditproof.proofs.kernel.explanations import citations
from banditproof.proofs.kernel.explanations.countermodels import Countermodel, countermodel
from banditproof.proofs.kernel.vacuity.repeats import restated
from banditproof.verify.claims.claim import Claim
from banditproof.verify.obligations import second_opinion
from banditproof.verify.verdicts import Verdict, proviso

MOST_COUNTERMODELS = 3


class Proving(NamedTuple):
    verdict: Verdict
    scope: str
    checked: Checked
    details: dict[str, Any]


def theorems_of(claim: Claim) -> list[Proof]:
    assert claim.proof is not None
    theorems = listed(claim.proof(Theory()), f"what the proof of {claim.id} returns")
    return claimed(theorems, f"the proof of {claim.id}")


def prove(
    proofs: Sequence[Proof], solver: Solver, second: Solver | None, *, is_users: bool
) -> Proving:
    """A user's theorems hold as stated: how far that reaches is for their formulas to say."""
    checked = check(proofs, solver)
    verdict, total = Verdict(checked.verdict), len(checked.obligations)
    premises = [premise for proof in proofs for premise in proof.premises]
    premises += [proof.name for proof in checked.proofs if proof.assumed]
    numbers = {proof: number for number, proof in enumerate(checked.proofs)}
    details: dict[str, Any] = {
        "lemmas": [[proof.name, [numbers[used] for used in proof.lemmas]] for proof in numbers],
        "theorems": {proof.name: list(proof.conclusions) for proof in proofs},
        "premises": list(dict.fromkeys(premises)),
        "conditional_on": conditions(checked.proofs),
        "obligations": total,
        "open": {o.name: " ".join(answer).strip() for o, answer in checked.open},
        "countermodels": _countermodels(checked),
    }
    if verdict is not Verdict.PROVED:
        return Proving(verdict, _why_not(checked), checked, details)
    if second is not None:
        details[second.name] = doubts = second_opinion(checked.proofs, second, checked.examples)
        if disputed := doubts["disputed"]:
            scope = f"{second.name} contradicts {solver.name} on {disputed[0]!r}"
            return Proving(Verdict.UNKNOWN, scope, checked, details)
    if all(len(restated(proof)) == len(proof.conclusions) for proof in proofs):
        premise = next(iter(restated(proofs[0]).values()))
        scope = f"{proofs[0].name!r} concludes only its own premise {premise!r}"
        return Proving(Verdict.VACUOUS, scope, checked, details)
    reach = "as stated" if is_users else "every size"
    return Proving(verdict, reach + proviso(conditions(checked.proofs)), checked, details)


def conditions(everything: Sequence[Proof]) -> list[str]:
    """The standing premises that stand in for a step which ought to be derived."""
    return list(dict.fromkeys(each.name for each in everything if each.assumed and each.trusted))


def idle_lemmas(proofs: Sequence[Proof], seconds: float) -> dict[str, Any]:
    """The lemmas that do no work, and how many there was no time to try without."""
    cited, end, idle, tried = list(citations.citations(proofs)), monotonic() + seconds, [], 0
    with citations.impatient_solver() as solver:
        while tried < len(cited) and monotonic() < end:
            if (each := cited[tried]).is_idle(solver):
                idle.append({"lemma": each.lemma.name, "cited_by": [p.name for p in each.cited_by]})
            tried += 1
    return {"idle": idle, "not_tried": len(cited) - tried}


def _countermodels(checked: Checked) -> dict[str, Countermodel]:
    failed = [obligation for obligation, answer in checked.open if answer.status == "sat"]
    found = {o.name: countermodel(checked.proofs, o) for o in failed[:MOST_COUNTERMODELS]}
    return {name: values for name, values in found.items() if values is not None}


def _why_not(checked: Checked) -> str:
    if not checked.open:
        return "the proof has no theorem to check"
    # An unmet premise comes first, since it is what makes a verdict vacuous.
    obligation, answer = min(checked.open, key=lambda pair: pair[1].status != "unsat")
    cause = {
        "sat": "does not follow",
        "unsat": f"fails: {answer.reason}",
        "unknown": f"is undecided ({answer.reason})",
    }[answer.status]
    return (
        f"{len(checked.open)} of {len(checked.obligations)} obligations are open: "
        f"{obligation.name!r} {cause}"
    )
