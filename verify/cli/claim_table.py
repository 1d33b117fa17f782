"""What `verify` prints: a row for each claim, notes on those that need them, and a summary."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from string import ascii_lowercase
from textwrap import fill

from rich.text import Text

from banditproof.verify.cli.output import write
from banditproof.verify.cli.tables import print_table
from banditproof.verify.reports.proof_notes import failures, formula_lines, idle_notes
from banditproof.verify.verdicts import Result, Verdict, proviso

_STYLES = {0: "green", 1: "bold red", 3: "yellow"}

MOST_FULL_ROWS = 20
"""A longer table keeps to one line for each claim, unless it is verbose."""

_PLURALS = {
    "real gap": "real gaps",
    "slip of notation": "slips of notation",
    "misreading": "misreadings",
    "artefact of our model": "artefacts of our model",
}


def print_claims(results: Sequence[Result], *, verbose: bool) -> None:
    steps = list(dict.fromkeys(step for result in results for step in result.trusted))
    is_brief = len(results) > MOST_FULL_ROWS and not verbose
    conditions = (
        each
        for result in results
        if result.verdict is result.on_record
        for each in result.details.get("conditional_on", ())
    )
    letters = (
        dict(zip(dict.fromkeys(conditions), ascii_lowercase, strict=False)) if is_brief else {}
    )
    rows = [
        (
            result.claim,
            result.details.get("paper", ""),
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
    in_full = verbose or any(result.trusted and "source" in result.details for result in results)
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


def _scope(result: Result, letters: Mapping[str, str], *, is_brief: bool) -> str:
    if result.on_record is result.verdict is Verdict.REFUTED:
        return f"{result.details['erratum']['kind']}" + f": {result.scope}" * (not is_brief)
    if not (is_brief and result.verdict is result.on_record):
        return result.scope
    scope, conditions = result.scope, result.details.get("conditional_on", ())
    if conditions and all(each in letters for each in conditions):
        short = ",".join(sorted(letters[each] for each in conditions))
        scope = scope.replace(proviso(conditions), f", if ({short})")
    return re.sub(r" from seed -?\d+", "", scope)


def _paragraph(label: str, text: str) -> None:
    write(fill(text, 100, initial_indent=f"  {label:<4}", subsequent_indent=" " * 6))


def _ranges(numbers: Sequence[int]) -> str:
    """Such as 3-6,9."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return ",".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ",".join(map(str, r)) for r in runs)


def _summary(results: Sequence[Result]) -> str:
    proved = [result.details for result in results if result.verdict is Verdict.PROVED]
    conditional = sum(bool(details["conditional_on"]) for details in proved)
    errata = [r for r in results if r.verdict is Verdict.REFUTED and not r.exit_status]
    remarks = {Verdict.PROVED: f" ({conditional} conditional)" * bool(conditional)}
    tally = Counter(result.verdict for result in results)
    summary = ", ".join(f"{tally[v]} {v}{remarks.get(v, '')}" for v in Verdict if tally[v])
    total = sum(details["obligations"] for details in proved)
    if proved:
        summary += f". Z3 discharged {total} obligations"
    if proved and all("cvc5" in details for details in proved):
        undecided = sum(len(details["cvc5"]["undecided"]) for details in proved)
        summary += f", and cvc5 confirmed {total - undecided}"
    if errata:
        summary += f".\nRefuted as on record: {_findings(errata)}"
        summary += f". See {witness.parent}" if (witness := errata[0].witness) else ""
    return summary + "."


def _findings(errata: Sequence[Result]) -> str:
    """Such as "2 real gaps, 1 misreading". Only the first kind is a fault in an argument."""
    kinds = Counter(result.details["erratum"]["kind"] for result in errata)
    return ", ".join(
        f"{kinds[kind]} {kind if kinds[kind] == 1 else _PLURALS.get(kind, kind)}"
        for kind in dict.fromkeys([*_PLURALS, *kinds])
        if kinds[kind]
    )


def _print_notes(result: Result, verbose: bool) -> None:
    if result.on_record is result.verdict is Verdict.REFUTED and not verbose:
        return
    details, met = result.details, result.details.get("met", {})
    notes = [f"statement: {details['statement']}"] if verbose and "statement" in details else []
    notes += [*failures(details), *idle_notes(details)]
    notes += [f"cvc5 cannot decide: {o}" for o in details.get("cvc5", {}).get("undecided", ())]
    if met and (verbose or 0 in met.values()):
        notes.append("cases met: " + ", ".join(f"{kind} ({n})" for kind, n in met.items()))
    notes += [f"case: {details['case']}"] if details.get("case") else []
    # A user's statement may leave its premises out, or give them the wrong words.
    is_shown = "formulas" in details and (verbose or "source" in details)
    if notes or is_shown or result.witness:
        write(f"\n{result.claim}")
    for note in notes:
        _paragraph("-", note)
    for line in formula_lines(details["formulas"], width=98) if is_shown else ():
        write(f"  {line}")
    if result.witness:
        from banditproof.verify.witnesses.sources import replay_command

        claim = result.claim.rpartition("::")[2]
        write(f"  replay with: {replay_command(result.witness, details.get('source'), claim)}")
