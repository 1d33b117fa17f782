"""`banditproof check` and `banditproof prove`."""

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from banditproof.verify.cli import options
from banditproof.verify.cli.output import (
    collect,
    conclude,
    note,
    refuse_overwriting,
    status_line,
    write,
)
from banditproof.verify.reports import entries, report_files

if TYPE_CHECKING:
    from banditproof.verify.checking.options import Options


@click.command()
@options.transformations
@click.option("--tightest", is_flag=True, help="Also find the best factors.")
@click.option(
    "--horizon", type=int, metavar="T", help="Exhaust up to this horizon. The default is 10."
)
@click.option("--delay", default=2, metavar="D", help="Exhaust up to this delay.")
@options.seed
@options.timeout
@options.max_seconds(default=180.0)
@options.jobs
@options.scheduler
@options.out
@options.html
@options.junit
@options.as_json
def check(target: str, jobs: int | None, scheduler: str | None, out: Path, **given: Any) -> int:
    """Check policy transformations against their contracts."""
    from banditproof.verify.checking.api import check_file
    from banditproof.verify.parallel.spread import Spread

    def news(chosen: "Options", show: Callable[[str], None]) -> Iterator[Any]:
        with Spread(out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread:
            yield from check_file(target, chosen, out, spread)

    return _report_on("check", target, news, **given)


@click.command()
@options.transformations
@options.cvc5
@options.smtlib
@options.seed
@options.timeout
@options.max_seconds(default=120.0)
@click.option(
    "--out",
    type=options.PATH,
    default=options.WITNESSES,
    metavar="DIR",
    help="Where invariants and witnesses go.",
)
@options.html
@options.junit
@options.as_json
def prove(target: str, cvc5: bool, smtlib: Path | None, out: Path, **given: Any) -> int:
    """Prove the contracts of policy transformations, for every horizon and delay."""
    from banditproof.verify.checking.api import prove_file

    def news(chosen: "Options", _: object) -> Iterator[Any]:
        return prove_file(target, chosen, out, cvc5=cvc5, smtlib=smtlib)

    return _report_on("prove", target, news, **given)


def _report_on(
    command: str,
    target: str,
    news: Callable[["Options", Callable[[str], None]], Iterator[Any]],
    html: Path | None,
    junit: Path | None,
    as_json: bool,
    **given: Any,
) -> int:
    """Print each result as it comes, write the reports, and give the status.

    The command's other options are `given`, as the fields of `Options`.
    """
    from banditproof.verify.checking.api import exhibit_of
    from banditproof.verify.checking.budgets import WorkBudget
    from banditproof.verify.checking.options import Options
    from banditproof.verify.sandbox.user_files import split_target

    path, gaps = split_target(target)[0], chain([""], repeat("\n"))
    refuse_overwriting([path], [html, junit])

    def announce(result: object) -> None:
        if not as_json:
            write(f"{next(gaps)}{result}")

    with (
        report_files.reporting(f"{command} {target}", html, junit) as report,
        status_line(quiet=as_json) as show,
    ):
        chosen = Options(**given, work=click.get_current_context().ensure_object(WorkBudget))
        timed, errors = collect(news(chosen, show), show, announce)
        for result, seconds in timed:
            exhibit = exhibit_of(result, path, chosen.timeout) if html else None
            report.append(entries.of_result(result, exhibit, seconds))
        report += map(entries.of_error, errors)
    return conclude([result for result, _ in timed], errors, as_json)
