"""Fold the evidence of a check into its verdict. No other code in `checking` gives one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from textwrap import fill
from typing import Any

from banditproof.model.exact import show
from banditproof.proofs.trusted import SHORTFALLS_TO_EXPECTATIONS, TAPES_TO_EXPECTATIONS
from banditproof.verify.checking import proof_text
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
from banditproof.verify.contracts.clauses import arms_chosen
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.faults import shown
from banditproof.verify.sandbox.subject import describe
from banditproof.verify.sandbox.user_files import is_in_a_file
from banditproof.verify.verdicts import Result, Verdict
from banditproof.verify.witnesses import text
from banditproof.verify.witnesses.sources import replay_command

IS_PURE = "The transformation is pure, and only passes its input's states back. Both were tested."
NO_CHANGE = "the transformation changed nothing in any case that was tried"
OPEN_LEADS = (
    "`banditproof prove`, or a result with fewer states: leave out of its state whatever does not "
    "steer it"
)


def fold(
    contract: Transformation,
    evidence: Sequence[Evidence],
    seed: int = 0,
    *,
    needs_a_proof: bool = False,
) -> Result:
    """One replayed case settles the matter. Without one, the verdict is what the parts cover.

    With `needs_a_proof` that is not enough: the verdict is then `proved`, or else undecided.
    """
    proof = next((each for each in evidence if isinstance(each, Proved)), None)
    if needs_a_proof and proof is not None:
        result = _proved(contract, proof)
    elif (settled := _settled(contract, evidence)) is not None:
        result = settled
    else:
        result = _survived(contract, evidence, seed)
        if needs_a_proof and result.verdict is not Verdict.VACUOUS:
            obstacles = (each for each in evidence if isinstance(each, Obstacle))
            cause = "it claims nothing" if contract.claims_nothing else "the time ran out first"
            result = _unproved(result, next(obstacles, Obstacle(contract.name, cause)))
        elif proof is not None:
            result = _with_a_proof(result, contract, proof)
    result = _remarked(result, [each.words for each in evidence if isinstance(each, Remark)])
    for best in (each for each in evidence if isinstance(each, BestFactors)):
        explanation = "\n".join([result.explanation, "", *best.lines])
        details = {**result.details, "tightest": best.enclosures}
        result = replace(result, explanation=explanation, details=details)
    details = {"warnings": [], **result.details, "source": shown(contract.place)}
    return replace(result, details=details)


def _proved(contract: Transformation, proof: Proved) -> Result:
    scope = proof_text.scope(contract)
    lines = proof_text.proved(scope, proof)
    details = {**proof.details, "rechecked": proof.was_saved}
    return Result(
        contract.name, Verdict.PROVED, scope, proof.trusted, None, None, "\n".join(lines), details
    )


def _with_a_proof(result: Result, contract: Transformation, proof: Proved) -> Result:
    words = "  It also has a proof for every size, which `banditproof prove` shows."
    details = {
        **result.details,
        "proof": {"scope": proof_text.scope(contract), "trusted": proof.trusted},
    }
    return replace(result, explanation=f"{result.explanation}\n\n{words}", details=details)


def _unproved(searched: Result, obstacle: Obstacle) -> Result:
    scope = f"no proof and no counterexample: {obstacle.cause}"
    lines = proof_text.unproved(searched.claim, obstacle, searched.scope)
    details = {**searched.details, "obstacle": {**obstacle._asdict(), "state": {**obstacle.state}}}
    return Result(searched.claim, Verdict.UNKNOWN, scope, (), None, None, "\n".join(lines), details)


def _remarked(result: Result, remarks: Sequence[str]) -> Result:
    if not (warnings := [*result.details.get("warnings", ()), *dict.fromkeys(remarks)]):
        return result
    lines = [result.explanation or f"  {result.scope}", "", *(f"  warning: {w}" for w in warnings)]
    return replace(
        result, explanation="\n".join(lines), details={**result.details, "warnings": warnings}
    )


def _settled(contract: Transformation, evidence: Sequence[Evidence]) -> Result | None:
    name = contract.name
    for each in evidence:
        match each:
            case Refutation():
                return _refuted(contract, each)
            case Unconfirmed(reason):
                return Result(name, Verdict.UNKNOWN, reason)
            case NotCovered(reason):
                return Result(name, Verdict.VACUOUS, f"the witness is no longer a case: {reason}")
            case Holds(case):
                where = describe(case.setting, case.parameters)
                scope = f"the witness's one case, at {where}, where it holds"
                return Result(name, Verdict.TESTED, scope)
    return None


def _refuted(contract: Transformation, refutation: Refutation) -> Result:
    case, violation, lines, path, was_saved = refutation
    scope = f"a counterexample at {describe(case.setting, case.parameters)}, replayed exactly"
    scope += ", from a saved witness" * was_saved
    if path is not None:
        again = replay_command(path, contract.place.file, contract.name)
        if not is_in_a_file(contract):
            again = f"banditproof.verify.replay({str(path)!r}, {contract.name}), in Python"
        lines = [*lines, "", f"  replay with: {again}"]
    sides = {key: getattr(violation, key) for key in ("found", "factor", "original", "allowance")}
    figures: dict[str, Any] = {
        "breaks": violation.kind,
        **{key: show(value) for key, value in sides.items() if value is not None},
        **({"found_is": violation.found_is} if violation.found_is else {}),
        "horizon": case.horizon,
        "delay": case.setting.delay,
        "nodes": len(case.policy.nodes),
        "arm": text.arms(case.arms),
        **({"arms": len(case.arms)} if arms_chosen(case.parameters) else {}),
    }
    details = {"counterexample": figures}
    return Result(contract.name, Verdict.REFUTED, scope, (), path, None, "\n".join(lines), details)


def _survived(contract: Transformation, evidence: Sequence[Evidence], seed: int) -> Result:
    parts, total = _by_name(each for each in evidence if isinstance(each, Part)), Part("")
    for part in parts:
        total.add(part.counts())
    enumerated = next((each for each in evidence if isinstance(each, Enumerated)), None)
    gaps = [each for each in evidence if isinstance(each, Unfinished)]
    is_proved = any(isinstance(each, Proved) for each in evidence)
    unjudged = _open_leads(total)
    if unjudged and not is_proved:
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
    if not gaps:
        scope += _of_the_leads(contract, total, unjudged)
    lines = [_paragraph(scope), *(_paragraph(f"try {gap.advice}") for gap in gaps[:1])]
    lines += ["", *map(str, parts)]
    totals = {key: count for key, count in total.counts().items() if key != "outside"}
    warnings = [NO_CHANGE] if total.cases and not total.changed else []
    details = {"parts": [part.to_json() for part in parts], **totals, "warnings": warnings}
    trusted = _trusted(contract) if verdict is Verdict.EXHAUSTED else ()
    return Result(contract.name, verdict, scope, trusted, None, None, "\n".join(lines), details)


def _open_leads(total: Part) -> int:
    """A lead that only held on a few arms passes if others have shown that runs fail harmlessly."""
    return total.leads - total.cleared - (total.held if total.cleared else 0)


def _paragraph(words: str) -> str:
    return fill(words, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)


def _trusted(contract: Transformation) -> tuple[str, ...]:
    return SHORTFALLS_TO_EXPECTATIONS if contract.is_extended else TAPES_TO_EXPECTATIONS, IS_PURE


def _rates_tried(contract: Transformation) -> str:
    """Several arms are judged in expectation on a grid, where one arm is at every rate."""
    grids = [f"{rate_grid.in_words(arms)} at {arms} arms" for arms in contract.arms if arms > 1]
    budgets = f" and up to {MOST_ARM_BUDGETS} budgets" * contract.reach.budgets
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
        words += " but were judged without a budget" * contract.reach.budgets
    if unjudged:
        words += f", {unjudged:,} are covered by the proof"
    return words + _rates_tried(contract)
