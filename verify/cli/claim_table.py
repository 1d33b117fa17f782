"""What `verify` prints: a row for each claim, notes on those that need them, and a summary."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from string import ascii_lowercase

from rich.text import Text

from banditproof.proofs.kernel.explanations.statements import Formulas
from banditproof.verify.claims.proof_check import reach
from banditproof.verify.claims.result import ClaimResult
from banditproof.verify.cli.output import print_table, write
from banditproof.verify.columns import wrapped
from banditproof.verify.verdicts import Verdict
from banditproof.verify.witnesses.files import replay_command

_STYLES = {0: "green", 1: "bold red", 3: "yellow"}

MOST_FULL_ROWS = 20
"""A longer table keeps to one line for each claim, unless it is verbose."""

_PLURALS = {
    "real gap": "real gaps",
    "slip of notation": "slips of notation",
    "misreading": "misreadings",
    "artefact of our model": "artefacts of our model",
}


def print_claims(results: Sequence[ClaimResult], *, verbose: bool) -> None:
    steps = list(dict.fromkeys(step for result in results for step in result.trusted))
    is_brief = len(results) > MOST_FULL_ROWS and not verbose
    as_recorded = (result for result in results if is_brief and result.verdict is result.on_record)
    conditions = dict.fromkeys(each for result in as_recorded for each in result.conditional_on)
    letters = dict(zip(conditions, ascii_lowercase, strict=False))
    rows = [
        (
            result.claim,
            result.paper,
            Text(result.verdict, _STYLES[result.exit_status]),
            _ranges([number for number, step in enumerate(steps, 1) if step in result.trusted]),
            _scope(result, letters, is_brief=is_brief),
        )
        for result in results
    ]
    print_table(["claim", "paper", "verdict", "trusts", "scope"], rows)
    if letters:
        write("\nThe conditions, which are assumed and not derived:")
    for condition, letter in letters.items():
        _paragraph(f"({letter})", condition)
    in_full = verbose or any(result.trusted and result.source for result in results)
    if steps and in_full:
        write("\nTrusted steps, which no solver checked:")
        for number, step in enumerate(steps, 1):
            _paragraph(f"{number}.", step)
    for result in results:
        _print_notes(result, verbose)
    write()
    if steps and not in_full:
        write("The numbers under `trusts` are steps that no solver checked. -v prints them.")
    write(_summary(results))


def _scope(result: ClaimResult, letters: Mapping[str, str], *, is_brief: bool) -> str:
    """A brief scope has letters for its conditions, and no seed."""
    if result.erratum and result.verdict is Verdict.REFUTED:
        return result.erratum.kind if is_brief else f"{result.erratum.kind}: {result.scope}"
    if not is_brief or result.verdict is not result.on_record:
        return result.scope
    parts = []
    if result.proof:
        parts.append(reach(is_users=result.source is not None))
        if marks := sorted(letters.get(each, repr(each)) for each in result.conditional_on):
            parts[0] += f", if ({','.join(marks)})"
    if result.tally and result.tally.passed:
        parts.append(result.tally.in_words())
    return "; ".join(parts)


def _paragraph(label: str, text: str) -> None:
    write(wrapped(f"  {label:<4}", text))


def _ranges(numbers: Sequence[int]) -> str:
    """Such as 3-6,9."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return ",".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ",".join(map(str, r)) for r in runs)


def _summary(results: Sequence[ClaimResult]) -> str:
    proofs = [r.proof for r in results if r.proof and r.verdict is Verdict.PROVED]
    conditional = sum(bool(proof.conditional_on) for proof in proofs)
    errata = [r for r in results if r.verdict is Verdict.REFUTED and not r.exit_status]
    remarks = {Verdict.PROVED: f" ({conditional} conditional)"} if conditional else {}
    tally = Counter(result.verdict for result in results)
    summary = ", ".join(f"{tally[v]} {v}{remarks.get(v, '')}" for v in Verdict if tally[v])
    if proofs:
        total = sum(proof.obligations for proof in proofs)
        summary += f". Z3 discharged {total} obligations"
        opinions = [proof.cvc5 for proof in proofs if proof.cvc5]
        if len(opinions) == len(proofs):
            summary += f", and cvc5 confirmed {total - sum(len(o.undecided) for o in opinions)}"
    if errata:
        summary += f".\nRefuted as on record: {_findings(errata)}"
        summary += f". See {witness.parent}" if (witness := errata[0].witness) else ""
    return summary + "."


def _findings(errata: Sequence[ClaimResult]) -> str:
    """Such as "2 real gaps, 1 misreading". Only the first kind is a fault in an argument."""
    kinds = Counter(result.erratum.kind for result in errata if result.erratum)
    return ", ".join(
        f"{kinds[kind]} {kind if kinds[kind] == 1 else _PLURALS.get(kind, kind)}"
        for kind in dict.fromkeys([*_PLURALS, *kinds])
        if kinds[kind]
    )


def _print_notes(result: ClaimResult, verbose: bool) -> None:
    if result.on_record is result.verdict is Verdict.REFUTED and not verbose:
        return
    notes = [("statement", result.statement)] if verbose else []
    if result.proof:
        notes += result.proof.doubts()
    if result.tally and (met := result.tally.met) and (verbose or 0 in met.values()):
        notes.append(("cases met", ", ".join(f"{kind} ({n})" for kind, n in met.items())))
    if result.case:
        notes.append(("case", result.case))
    # A user's statement may leave its premises out, or give them the wrong words.
    formulas = result.proof.formulas if result.proof and (verbose or result.source) else None
    if notes or formulas or result.witness:
        write(f"\n{result.claim}")
    for label, words in notes:
        _paragraph("-", f"{label}: {words}")
    for line in formula_lines(formulas, width=98) if formulas else ():
        write(f"  {line}")
    if result.witness:
        claim = result.claim.rpartition("::")[2]
        write(f"  replay with: {replay_command(result.witness, result.source, claim)}")


def formula_lines(formulas: Formulas, width: int) -> Iterator[str]:
    """A claim's formal statement. A formula goes beside its words if it fits, and else below."""
    for label, words, formula in formulas.rows():
        start, both = f"{label:<11}", ":  ".join(filter(None, [words, formula]))
        if words and formula and len(start + both) > width:
            yield from wrapped(start, f"{words}:", width).splitlines()
            yield from wrapped(" " * 13, formula, width, indent=15).splitlines()
        else:
            yield from wrapped(start, both, width, indent=13).splitlines()
