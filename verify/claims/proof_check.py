"""Check a claim's proof, and say what it rests on."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from banditproof.model.errors import listed
from banditproof.proofs.kernel import Checked, Proof, Solver, Theory, check
from banditproof.proofs.kernel.checking import claimed
from banditproof.proofs.kernel.explanations import citations
from banditproof.proofs.kernel.explanations.countermodels import Countermodel, countermodel
from banditproof.proofs.kernel.vacuity.repeats import restated
from banditproof.verify.claims.claim import Claim
from banditproof.verify.claims.result import Dependent, IdleLemma, ProofCheck
from banditproof.verify.obligations import second_opinion
from banditproof.verify.verdicts import Verdict

MOST_COUNTERMODELS = 3


class ProofAttempt(NamedTuple):
    verdict: Verdict
    scope: str
    checked: Checked
    check: ProofCheck


def theorems_of(claim: Claim) -> list[Proof]:
    assert claim.proof is not None
    theorems = listed(claim.proof(Theory()), f"what the proof of {claim.id} returns")
    return claimed(theorems, f"the proof of {claim.id}")


def prove(
    proofs: Sequence[Proof], solver: Solver, second: Solver | None, *, is_users: bool
) -> ProofAttempt:
    """A user's theorems hold as stated: how far that reaches is for their formulas to say."""
    checked = check(proofs, solver)
    verdict, total = Verdict(checked.verdict), len(checked.obligations)
    premises = [premise for proof in proofs for premise in proof.premises]
    premises += [proof.name for proof in checked.proofs if proof.assumed]
    numbers = {proof: number for number, proof in enumerate(checked.proofs)}
    found = ProofCheck(
        lemmas=tuple(Dependent(p.name, tuple(numbers[used] for used in p.lemmas)) for p in numbers),
        theorems={proof.name: tuple(proof.conclusions) for proof in proofs},
        premises=tuple(dict.fromkeys(premises)),
        conditional_on=tuple(conditions(checked.proofs)),
        obligations=total,
        open={o.name: " ".join(answer).strip() for o, answer in checked.open},
        countermodels=_countermodels(checked),
    )
    if verdict is not Verdict.PROVED:
        return ProofAttempt(verdict, _why_not(checked), checked, found)
    if second is not None:
        opinion = second_opinion(checked.proofs, second, checked.examples)
        found = replace(found, cvc5=opinion)
        if disputed := opinion.disputed:
            scope = f"{second.name} contradicts {solver.name} on {disputed[0]!r}"
            return ProofAttempt(Verdict.UNKNOWN, scope, checked, found)
    if all(len(restated(proof)) == len(proof.conclusions) for proof in proofs):
        premise = next(iter(restated(proofs[0]).values()))
        scope = f"{proofs[0].name!r} concludes only its own premise {premise!r}"
        return ProofAttempt(Verdict.VACUOUS, scope, checked, found)
    scope = reach(is_users=is_users)
    if found.conditional_on:
        scope += ", conditional on " + " and ".join(map(repr, found.conditional_on))
    return ProofAttempt(verdict, scope, checked, found)


def reach(*, is_users: bool) -> str:
    """How far a proved claim holds."""
    return "as stated" if is_users else "every size"


def conditions(everything: Sequence[Proof]) -> list[str]:
    """The standing premises that stand in for a step which ought to be derived."""
    return list(dict.fromkeys(each.name for each in everything if each.assumed and each.trusted))


def idle_lemmas(proofs: Sequence[Proof], seconds: float) -> tuple[tuple[IdleLemma, ...], int]:
    """The lemmas that do no work, and how many there was no time to try without."""
    cited, end, idle, tried = list(citations.citations(proofs)), monotonic() + seconds, [], 0
    with citations.impatient_solver() as solver:
        while tried < len(cited) and monotonic() < end:
            if (each := cited[tried]).is_idle(solver):
                idle.append(IdleLemma(each.lemma.name, tuple(p.name for p in each.cited_by)))
            tried += 1
    return tuple(idle), len(cited) - tried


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
