"""`banditproof prove`."""

from collections.abc import Iterator
from pathlib import Path

import click

from banditproof.verify.cli import options
from banditproof.verify.cli.check import report_on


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

    return report_on("prove", target, news, (html, junit), timeout=timeout, as_json=as_json)
