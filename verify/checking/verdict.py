"""Fold the evidence of a check into its verdict. No other code in `checking` gives one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from banditproof.proofs.trusted import SHORTFALLS_TO_EXPECTATIONS, TAPES_TO_EXPECTATIONS
from banditproof.verify.checking.evidence import (
    BestFactors,
    Enumerated,
    Evidence,
    Holds,
    NotCovered,
    Obstacle,
    Part,
    Proved,
    Refutation,
    Remark,
    Unconfirmed,
    Unfinished,
)
from banditproof.verify.checking.expectation import rate_grid
from banditproof.verify.checking.expectation.gaps import MOST_ARM_BUDGETS
from banditproof.verify.checking.result import ContractResult, Searched
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.contracts.wording import claims
from banditproof.verify.sandbox.faults import shown
from banditproof.verify.sandbox.subject import describe
from banditproof.verify.sandbox.user_files import is_in_a_file
from banditproof.verify.verdicts import Verdict
from banditproof.verify.witnesses.files import replay_command

IS_PURE = "The transformation is pure, and only passes its input's states back. Both were tested."
NO_CHANGE = "the transformation changed nothing in any case that was tried"
OPEN_LEADS = (
    "`banditproof prove`, or a result with fewer states: leave out of its state whatever does not "
    "steer it"
)

_Found = TypeVar("_Found")


def fold(
    contract: Transformation,
    evidence: Sequence[Evidence],
    seed: int = 0,
    *,
    needs_a_proof: bool = False,
) -> ContractResult:
    """One replayed case settles the matter. Without one, the verdict is what the parts cover.

    With `needs_a_proof` that is not enough: the verdict is then `proved`, or else undecided.
    """
    proof = _first(Proved, evidence)
    if needs_a_proof and proof is not None:
        claimed = tuple(claims(contract))
        result = ContractResult(
            contract.name, Verdict.PROVED, proof.scope, proof.trusted, proof=proof, claimed=claimed
        )
    elif (settled := _settled(contract, evidence)) is not None:
        result = settled
    else:
        result = replace(_survived(contract, evidence, seed), proof=proof)
        if needs_a_proof and result.verdict is not Verdict.VACUOUS:
            cause = "it claims nothing" if contract.claims_nothing else "the time ran out first"
            obstacle = _first(Obstacle, evidence) or Obstacle(contract.name, cause)
            scope = f"no proof and no counterexample: {obstacle.cause}"
            result = replace(
                result, verdict=Verdict.UNKNOWN, scope=scope, trusted=(), obstacle=obstacle
            )
    remarks = dict.fromkeys(each.words for each in evidence if isinstance(each, Remark))
    return replace(
        result,
        source=shown(contract.place),
        tightest=_first(BestFactors, evidence),
        warnings=(*result.warnings, *remarks),
    )


def _first(kind: type[_Found], evidence: Iterable[Evidence]) -> _Found | None:
    return next((each for each in evidence if isinstance(each, kind)), None)


def _settled(contract: Transformation, evidence: Sequence[Evidence]) -> ContractResult | None:
    name = contract.name
    for each in evidence:
        match each:
            case Refutation():
                return _refuted(contract, each)
            case Unconfirmed(reason):
                return ContractResult(name, Verdict.UNKNOWN, reason)
            case NotCovered(reason):
                return ContractResult(
                    name, Verdict.VACUOUS, f"the witness is no longer a case: {reason}"
                )
            case Holds(case):
                where = describe(case.setting, case.parameters)
                scope = f"the witness's one case, at {where}, where it holds"
                return ContractResult(name, Verdict.TESTED, scope)
    return None


def _refuted(contract: Transformation, refutation: Refutation) -> ContractResult:
    path, again = refutation.witness, None
    scope = f"a counterexample at {refutation.account.setting}, replayed exactly"
    if refutation.was_saved:
        scope += ", from a saved witness"
    if path is not None and is_in_a_file(contract):
        again = replay_command(path, contract.place.file, contract.name)
    elif path is not None:
        again = f"banditproof.verify.replay({str(path)!r}, {contract.name}), in Python"
    return ContractResult(
        contract.name,
        Verdict.REFUTED,
        scope,
        witness=path,
        refutation=refutation,
        replay_with=again,
    )


def _survived(contract: Transformation, evidence: Sequence[Evidence], seed: int) -> ContractResult:
    parts, total = _by_name(each for each in evidence if isinstance(each, Part)), Part("")
    for part in parts:
        total.add(part.counts())
    enumerated = _first(Enumerated, evidence)
    gaps = [each for each in evidence if isinstance(each, Unfinished)]
    unjudged = _open_leads(total)
    if unjudged and _first(Proved, evidence) is None:
        leads = "1 lead" if unjudged == 1 else f"{unjudged:,} leads"
        cause = f"{leads} could not be judged, and may hide a violation"
        gaps.append(Unfinished(cause, OPEN_LEADS))
    decided = total.cases - unjudged
    if gaps:
        verdict, scope = Verdict.UNKNOWN, "; ".join(dict.fromkeys(gap.cause for gap in gaps))
        if enumerated and enumerated.is_complete:
            scope += f"; it had exhausted {enumerated.part.scope}"
    elif not decided:
        undecided = total.cases or total.too_large
        verdict = Verdict.UNKNOWN if undecided else Verdict.VACUOUS
        scope = "no case was decided" if undecided else "no case met the premises"
    elif contract.claims_nothing:
        verdict, scope = Verdict.VACUOUS, "the contract states no bound and no shape"
    elif enumerated and enumerated.is_complete and total.cleared == total.leads:
        verdict = Verdict.EXHAUSTED
        scope = f"every policy, prior and tape with {enumerated.part.scope}"
        if enumerated.part.outside or contract.takes is not None:
            scope += "; of those, only what meets the contract's premises"
    else:
        verdict, scope = Verdict.TESTED, f"{decided:,} cases from seed {seed}"
        if enumerated and enumerated.deterministic_only:
            scope += "; the enumeration covers deterministic policies only"
    is_idle = total.cases and not total.changed
    if not gaps:
        scope += _of_the_leads(contract, total, unjudged)
    return ContractResult(
        contract.name,
        verdict,
        scope,
        _trusted(contract) if verdict is Verdict.EXHAUSTED else (),
        search=Searched(scope, tuple(parts), total, gaps[0].advice if gaps else ""),
        warnings=(NO_CHANGE,) if is_idle and not contract.claims_no_change else (),
    )


def _open_leads(total: Part) -> int:
    """A lead that only held on a few arms passes if others have shown that runs fail harmlessly."""
    return total.leads - total.cleared - (total.held if total.cleared else 0)


def _trusted(contract: Transformation) -> tuple[str, ...]:
    return SHORTFALLS_TO_EXPECTATIONS if contract.is_extended else TAPES_TO_EXPECTATIONS, IS_PURE


def _rates_tried(contract: Transformation) -> str:
    """Several arms are judged in expectation on a grid, where one arm is at every rate."""
    grids = [f"{rate_grid.in_words(arms)} at {arms} arms" for arms in contract.arms if arms > 1]
    budgets = f" and up to {MOST_ARM_BUDGETS} budgets" if contract.reach.budgets else ""
    words = f"; a lead was tried with each arm's rate in {' and '.join(grids)}, every bid{budgets}"
    return words if grids else ""


def _by_name(parts: Iterable[Part]) -> list[Part]:
    named: dict[str, Part] = {}
    for part in parts:
        named.setdefault(part.name, Part(part.name, part.scope)).add(part.counts())
    return list(named.values())


def _of_the_leads(contract: Transformation, total: Part, unjudged: int) -> str:
    """For a search that passes, so that only a proof can have settled a lead that is open."""
    if not total.leads:
        return (
            f"; {total.too_large:,} larger cases were too large to run" if total.too_large else ""
        )
    words = f"; of {total.leads:,} leads, {total.cleared:,} were cleared"
    if held := total.leads - total.cleared - unjudged:
        words += f", {held:,} held on likely arms"
        if contract.reach.budgets:
            words += " but were judged without a budget"
    if unjudged:
        words += f", {unjudged:,} are covered by the proof"
    return words + _rates_tried(contract)
