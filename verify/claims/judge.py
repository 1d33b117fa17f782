"""Reach a verdict on a claim from all of its evidence."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.files.documents import write_json
from banditproof.proofs.kernel import Solver
from banditproof.proofs.kernel.explanations.statements import formulas_of
from banditproof.verify.claims import proof_check
from banditproof.verify.claims.claim import Claim, Property, UnmetError
from banditproof.verify.claims.properties import Failure, Tally, find_violation, violation
from banditproof.verify.claims.result import ClaimResult
from banditproof.verify.obligations import export
from banditproof.verify.verdicts import Verdict
from banditproof.verify.witnesses.claim_file import (
    Case,
    ClaimWitness,
    Search,
    restored_case,
    witness_document,
)
from banditproof.verify.witnesses.claim_values import in_words
from banditproof.verify.witnesses.files import (
    find_source,
    read_witness,
    source_paths,
    try_saving,
    witness_paths,
)

PROFILES = {"quick": 1, "thorough": 20}
"""The factor on each property's number of cases."""

SECONDS_FOR_IDLE = 10.0
"""For trying a user's proof without each lemma, which must fit in the time limit on that proof."""


@dataclass(frozen=True)
class Judge:
    solver: Solver
    second: Solver | None
    seed: int
    profile: str
    out: Path
    smtlib: Path | None = None
    formulas: bool = False
    """Whether to write out the statements of the catalogue. Those of a user always are."""

    def judge(self, claim: Claim, source: Path | None = None) -> ClaimResult:
        """`source` is the file of a user's own claim."""
        result = self._weigh(claim, source)
        file = None if source is None else str(source)
        return replace(result, on_record=claim.on_record, erratum=claim.erratum, source=file)

    def _weigh(self, claim: Claim, source: Path | None) -> ClaimResult:
        """A counterexample outranks a proof, which may have proved the wrong thing."""
        tally = Tally()
        for property in claim.properties:
            examples = PROFILES[self.profile] * property.examples
            search = Search.read({"seed": self.seed, "examples": examples})
            if (failure := find_violation(property, tally, search)) is not None:
                return self._refute(claim, property, failure, search, source)
        tested = tally.in_words(self.seed)
        shortfall = _shortfall(tally, is_users=source is not None)
        if claim.proof is None:
            verdict = shortfall or (Verdict.TESTED if tally.passed else Verdict.VACUOUS)
            return _result(claim, verdict, tested, tally=tally)
        proofs = proof_check.theorems_of(claim)
        verdict, scope, checked, proof = proof_check.prove(
            proofs, self.solver, self.second, is_users=source is not None
        )
        if proofs and (self.formulas or source is not None):
            proof = replace(proof, formulas=formulas_of(proofs))
        if not checked.open and source is not None:
            idle, not_tried = proof_check.idle_lemmas(proofs, SECONDS_FOR_IDLE)
            proof = replace(proof, idle=idle, not_tried=not_tried)
        if self.smtlib is not None:
            export(checked.obligations, self.smtlib / claim.id)
        if shortfall and verdict is Verdict.PROVED:
            verdict, scope = shortfall, "its theorems hold, but it was not tested in full"
        scope += f"; {tested}" if claim.properties else ""
        return _result(claim, verdict, scope, trusted=checked.trusted, tally=tally, proof=proof)

    def _refute(
        self,
        claim: Claim,
        property: Property,
        failure: Failure,
        search: Search,
        source: Path | None,
    ) -> ClaimResult:
        """What counts is the case as a replay gets it: from its stored values, or by its search."""
        saved: dict[str, Any] | Search = search
        again = None
        if failure.values is not None:
            with suppress(UnmetError):
                saved, again = failure.values, _replayed(property, restored_case(failure.values))
        if again is None and failure.found is not None:
            saved, again = search, _replayed(property, search)
        if again is None:
            scope = f"the property {property.name!r} failed once, but not when it was replayed"
            return _result(claim, Verdict.UNKNOWN, scope)
        found, words = again

        def save() -> Path:
            path = next(p for p in witness_paths(self.out, claim.id) if _is_for(claim, source, p))
            sources = None if source is None else source_paths(source, path)
            write_json(path, witness_document(claim.id, property.name, saved, sources, found))
            return path

        return _result(claim, Verdict.REFUTED, found, case=words, witness=try_saving(save))


def _shortfall(tally: Tally, *, is_users: bool) -> Verdict | None:
    """The verdict if the properties were not tested in full.

    The catalogue's strategies are meant to reach past what can be evaluated, so only a user's
    claim is undecided for a case that was too large.
    """
    if tally.cut_short or (tally.too_large and (is_users or tally.untested)):
        return Verdict.UNKNOWN
    return Verdict.VACUOUS if tally.untested else None


def _replayed(property: Property, case: Case | Search) -> tuple[str, str] | None:
    """What is wrong, if anything, and the case in words."""
    if isinstance(case, Search):
        failure = find_violation(property, Tally(), case)
        return None if failure is None or failure.found is None else (failure.found, failure.words)
    words, found = in_words(case), violation(property, case)
    return None if found is None else (found, words)


def _is_for(claim: Claim, source: Path | None, path: Path) -> bool:
    """Whether the name is free, or holds this claim's own witness and not that of a namesake."""
    with suppress(InputError):
        saved = ClaimWitness.read(read_witness(path))
        origin = find_source(saved.source or [], path)
        return saved.claim == claim.id and origin == (source and source.resolve())
    return not os.path.lexists(path)


@contextmanager
def sitting(
    seed: int,
    profile: str,
    cvc5: bool,
    out: Path,
    smtlib: Path | None = None,
    formulas: bool = False,
) -> Iterator[Judge]:
    """A judge whose solvers run for as long as the context lasts."""
    with Solver() as solver, Solver("cvc5") if cvc5 else nullcontext() as second:
        yield Judge(solver, second, seed, profile, out, smtlib, formulas)


def replay(claim: Claim, witness: ClaimWitness, path: Path) -> ClaimResult:
    named = {property.name: property for property in claim.properties}
    if witness.property not in named:
        raise InputError(f"property: the claim {claim.id} has none called {witness.property!r}")
    try:
        again = _replayed(named[witness.property], witness.search or witness.case or {})
    except (TypeError, AttributeError, LookupError, ArithmeticError) as error:
        raise InputError(f"case: it is not one of this property's ({error})") from None
    if again is not None:
        found, words = again
        return _result(claim, Verdict.REFUTED, found, case=words, witness=path)
    if witness.search is not None:
        seed = witness.search.seed
        scope = f"the cases from the witness's seed, {seed}, in which the claim holds"
        return _result(claim, Verdict.TESTED, scope)
    return _result(claim, Verdict.TESTED, "the witness's one case, in which the claim holds")


def _result(claim: Claim, verdict: Verdict, scope: str, **more: Any) -> ClaimResult:
    return ClaimResult(
        claim.id, verdict, scope, paper=claim.paper, statement=claim.statement, **more
    )
