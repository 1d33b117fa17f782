"""Results, for a person to read."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress, groupby
from textwrap import fill

from rich.table import Table
from rich.text import Text

from banditproof.verify.cli.output import console, write
from banditproof.verify.verdicts import Result, Verdict

_STYLES = {0: "green", 1: "bold red", 3: "yellow"}


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    """Only the last column wraps. A narrow terminal goes without the paper's numbers."""
    table, screen = Table(box=None, pad_edge=False), console()
    kept = [heading != "paper" or screen.width >= 110 for heading in headings]
    for heading in compress(headings, kept):
        table.add_column(heading, no_wrap=heading != headings[-1], overflow="fold")
    for row in rows:
        table.add_row(*compress(row, kept))
    with screen.capture() as captured:
        screen.print(table)
    write("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _paragraph(label: str, text: str) -> None:
    write(fill(text, 100, initial_indent=f"  {label:<4}", subsequent_indent=" " * 6))


def _ranges(numbers: Sequence[int]) -> str:
    """Such as 3-6,9."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0]))
    return ",".join(f"{r[0]}-{r[-1]}" if len(r) > 2 else ",".join(map(str, r)) for r in runs)


def print_claims(results: Sequence[Result], *, verbose: bool) -> None:
    steps = list(dict.fromkeys(step for result in results for step in result.trusted))
    rows = [
        (
            result.claim,
            result.details.get("paper", ""),
            Text(result.verdict, _STYLES[result.exit_status]),
            _ranges([number for number, step in enumerate(steps, 1) if step in result.trusted]),
            result.scope,
        )
        for result in results
    ]
    print_table(["claim", "paper", "verdict", "trusts", "scope"], rows)
    if steps:
        write("\nTrusted steps, which no solver checked:")
    for number, step in enumerate(steps, 1):
        _paragraph(f"{number}.", step)
    for result in results:
        _print_notes(result, verbose)
    write("\n" + _summary(results))


def _summary(results: Sequence[Result]) -> str:
    tally = Counter(result.verdict for result in results)
    summary = ", ".join(f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict])
    proved = [result.details for result in results if result.verdict is Verdict.PROVED]
    total = sum(details["obligations"] for details in proved)
    if errata := [r.witness for r in results if r.witness is not None and not r.exit_status]:
        summary += f" ({len(errata)} as on record: see {errata[0].parent})"
    if proved:
        summary += f". Z3 discharged {total} obligations"
    if proved and all("cvc5" in details for details in proved):
        undecided = sum(len(details["cvc5"]["undecided"]) for details in proved)
        summary += f", and cvc5 confirmed {total - undecided}"
    return summary + "."


def _print_notes(result: Result, verbose: bool) -> None:
    details, met = result.details, result.details.get("met", {})
    notes = [f"open: {name} ({answer})" for name, answer in details.get("open", {}).items()]
    notes += [
        f"cvc5 cannot decide: {name}" for name in details.get("cvc5", {}).get("undecided", ())
    ]
    if verbose:
        notes += [f"statement: {details['statement']}"] if "statement" in details else []
    if verbose or "source" in details:  # a user's statement may leave its premises out
        notes += [f"premise: {premise}" for premise in details.get("premises", ())]
    if met and (verbose or 0 in met.values() or result.claim.startswith("compaction")):
        notes.append("cases met: " + ", ".join(f"{kind} ({n})" for kind, n in met.items()))
    notes += [f"case: {details['case']}"] if details.get("case") else []
    expected = result.on_record is result.verdict is Verdict.REFUTED and not verbose
    if expected:
        return
    if notes or result.witness:
        write(f"\n{result.claim}")
    for note in notes:
        _paragraph("-", note)
    if result.witness:
        write(f"  replay with: banditproof replay {shlex.quote(str(result.witness))}")
