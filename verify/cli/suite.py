"""`banditproof verify`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import (
    collect,
    conclude,
    note,
    print_json,
    print_table,
    refuse_overwriting,
    status_line,
    warn,
)
from banditproof.verify.reports import entries, report_files

if TYPE_CHECKING:
    from banditproof.verify.claims.result import ClaimResult


@click.command()
@click.argument(
    "names",
    nargs=-1,
    metavar="[CLAIM]...",
    help="Ids, subjects such as `lp`, `theorem-3`, or FILE.py[::ID].",
)
@click.option("--list", "only_list", is_flag=True, help="List the claims without running.")
@click.option(
    "--profile",
    type=click.Choice(["quick", "thorough"], case_sensitive=False),
    default="quick",
    help="`thorough` runs 20 times as many generated cases.",
)
@options.seed
@options.cvc5
@options.smtlib
@click.option(
    "--verbose", "-v", is_flag=True, help="Show formulas, trusted steps and the cases met."
)
@options.jobs
@options.scheduler
@options.out
@options.html
@options.junit
@options.as_json
def verify(
    names: tuple[str, ...],
    only_list: bool,
    profile: str,
    seed: int,
    cvc5: bool,
    smtlib: Path | None,
    verbose: bool,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
    html: Path | None,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Prove and test the paper's statements."""
    from banditproof.verify.strategies.seeded import scratch_for_hypothesis  # it is slow to import

    refuse_overwriting([Path(name.partition("::")[0]) for name in names], [html, junit])
    formulas = verbose or as_json or html is not None
    with scratch_for_hypothesis():
        from banditproof.verify.claims.judge import sitting
        from banditproof.verify.claims.result import ClaimResult
        from banditproof.verify.cli.claim_table import print_claims
        from banditproof.verify.parallel.spread import Spread
        from banditproof.verify.suite import selection, shards

        def rows(chosen: list[selection.Chosen], _: object) -> list[tuple[str, ...]]:
            return [(c.id, c.paper, c.on_record.value, c.statement) for c, _ in chosen]

        def judged(
            chosen: list[selection.Chosen], watch: Any
        ) -> Iterator[str | ClaimResult | InputError]:
            with sitting(seed, profile, cvc5, out, smtlib, formulas) as judge:
                for number, (claim, source) in enumerate(chosen, 1):
                    yield f"{number}/{len(chosen)} {claim.id}"
                    work = partial(judge.judge, claim, source)
                    apart = known.get((source, claim.id))
                    try:
                        yield apart[0] if apart else selection.blaming(source, watch, work)
                    except InputError as error:
                        yield InputError(f"{error} (in the claim {claim.id})")

        if only_list:
            if html or junit:
                warn(["--list runs nothing, and so writes no report"])
            _print_list(list(selection.run(names, rows)), as_json)
            return 0
        with (
            report_files.reporting(" ".join(["verify", *names]), html, junit) as report,
            status_line(quiet=as_json) as show,
            Spread(out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread,
        ):
            settings = seed, profile, cvc5, formulas
            known = {} if smtlib else shards.judged_apart(names, spread, *settings)
            timed, errors = collect(selection.run(names, judged), show)
            results = [result for result, _ in timed]
            shown = _told_apart(results)
            for named, (result, seconds) in zip(shown, timed, strict=True):
                seconds = next((t for r, t in known.values() if r == result), seconds)
                report.append(entries.of_result(named, seconds=seconds))
            report += map(entries.of_error, errors)
    if results and not as_json:
        print_claims(shown, verbose=verbose)
    return conclude(results, errors, as_json, seed=seed, profile=profile)


def _told_apart(results: list["ClaimResult"]) -> list["ClaimResult"]:
    """An id that two files use is shown with its file."""
    uses = Counter(result.claim for result in results)
    return [
        replace(result, claim=f"{result.source}::{result.claim}")
        if uses[result.claim] > 1 and result.source
        else result
        for result in results
    ]


def _print_list(rows: list[tuple[str, ...]], as_json: bool) -> None:
    keys = "claim", "paper", "on_record", "statement"
    if as_json:
        print_json({"claims": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        print_table([key.replace("_", " ") for key in keys], rows)
