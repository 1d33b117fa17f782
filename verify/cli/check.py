"""`banditproof check` and `banditproof prove`."""

from collections.abc import Callable, Iterator
from pathlib import Path

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import (
    conclude,
    note,
    refuse_overwriting,
    status_line,
    write,
)
from banditproof.verify.reports import entries, report_files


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
def check(
    target: str,
    tightest: bool,
    horizon: int | None,
    delay: int,
    seed: int,
    timeout: float,
    max_seconds: float,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
    html: Path | None,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Check policy transformations against their contracts."""
    from banditproof.verify.checking.api import check_file
    from banditproof.verify.checking.budgets import WorkBudget
    from banditproof.verify.checking.options import Options
    from banditproof.verify.parallel.spread import Spread

    def news(show: Callable[[str], None]) -> Iterator[object]:
        work = click.get_current_context().ensure_object(WorkBudget)
        given = Options(seed, horizon, delay, timeout, max_seconds, tightest, work)
        with Spread(out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread:
            yield from check_file(target, given, out, spread)

    return _report_on("check", target, news, (html, junit), timeout=timeout, as_json=as_json)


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
def prove(
    target: str,
    cvc5: bool,
    smtlib: Path | None,
    seed: int,
    timeout: float,
    max_seconds: float,
    out: Path,
    html: Path | None,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Prove the contracts of policy transformations, for every horizon and delay."""
    from banditproof.verify.checking.api import prove_file
    from banditproof.verify.checking.budgets import WorkBudget
    from banditproof.verify.checking.options import Options

    def news(_: object) -> Iterator[object]:
        work = click.get_current_context().ensure_object(WorkBudget)
        given = Options(seed=seed, timeout=timeout, max_seconds=max_seconds, work=work)
        return prove_file(target, given, out, cvc5=cvc5, smtlib=smtlib)

    return _report_on("prove", target, news, (html, junit), timeout=timeout, as_json=as_json)


def _report_on(
    command: str,
    target: str,
    work: Callable[[Callable[[str], None]], Iterator[object]],
    reports: tuple[Path | None, Path | None],
    *,
    timeout: float,
    as_json: bool,
) -> int:
    """Print each transformation's result as it comes, write the reports, and give the status."""
    from banditproof.verify.checking.api import Starting, exhibit_of
    from banditproof.verify.checking.result import ContractResult
    from banditproof.verify.sandbox.user_files import split_target

    path, (html, junit) = split_target(target)[0], reports
    refuse_overwriting([path], reports)
    results: list[ContractResult] = []
    times: list[float] = []
    errors: list[InputError] = []
    with (
        report_files.reporting(f"{command} {target}", html, junit) as report,
        status_line(quiet=as_json) as show,
    ):
        try:
            for news, seconds in entries.timed(work(show), Starting):
                show(news.words if isinstance(news, Starting) else "")
                if isinstance(news, ContractResult):
                    if not as_json:
                        write(f"\n{news}" if results else str(news))
                    results.append(news)
                    times.append(seconds)
                elif isinstance(news, InputError):
                    errors.append(news)
        except InputError as error:
            errors.append(error)
        for result, seconds in zip(results, times, strict=True):
            exhibit = exhibit_of(result, path, timeout) if html else None
            report.append(entries.of_result(result, exhibit, seconds))
        report += map(entries.of_error, errors)
    return conclude(results, errors, as_json)
