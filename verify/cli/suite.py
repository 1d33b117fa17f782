"""`banditproof verify`."""

from collections.abc import Iterator
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from banditproof.verify.cli.options import (
    WITNESSES,
    AsJson,
    Html,
    Jobs,
    Junit,
    Out,
    Scheduler,
    Seed,
)
from banditproof.verify.cli.output import (
    note,
    print_json,
    refuse_overwriting,
    scratch_for_hypothesis,
    status_line,
)
from banditproof.verify.cli.tables import print_claims, print_table
from banditproof.verify.reports import entries
from banditproof.verify.verdicts import Result, exit_status


class Profile(StrEnum):
    QUICK = "quick"
    THOROUGH = "thorough"


def verify(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[CLAIM]...", help="Ids, subjects such as `lp`, or FILE.py[::ID]."),
    ] = None,
    only_list: Annotated[bool, Option("--list", help="List the claims without running.")] = False,
    profile: Annotated[
        Profile, Option(help="`thorough` runs 20 times as many generated cases.")
    ] = Profile.QUICK,
    seed: Seed = 0,
    cvc5: Annotated[bool, Option("--cvc5", help="Have cvc5 recheck every obligation.")] = False,
    smtlib: Annotated[
        Path | None, Option(metavar="DIR", help="Export the obligations as SMT-LIB.")
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Show statements, premises and the cases met.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = WITNESSES,
    html: Html = None,
    junit: Junit = None,
    as_json: AsJson = False,
) -> int:
    """Prove and test the paper's statements."""
    refuse_overwriting([Path(name.partition("::")[0]) for name in names or ()], [html, junit])
    with scratch_for_hypothesis():
        from banditproof.verify.sharding.spread import Spread
        from banditproof.verify.suite import selecting, spreading
        from banditproof.verify.suite.judging import sitting

        def rows(chosen: list[selecting.Chosen], _: object) -> list[tuple[str, ...]]:
            return [(c.id, c.paper, c.on_record.value, c.statement) for c, _ in chosen]

        def judged(chosen: list[selecting.Chosen], watch: Any) -> Iterator[str | Result]:
            with sitting(seed, profile, cvc5, out, smtlib) as judge:
                for number, (claim, source) in enumerate(chosen, 1):
                    yield f"{number}/{len(chosen)} {claim.id}"
                    work = partial(judge.judge, claim, source)
                    yield known.get((source, claim.id)) or selecting.blaming(source, watch, work)

        if only_list:
            _print_list(list(selecting.run(names or [], rows)), as_json)
            return 0
        results = []
        with (
            entries.reporting(" ".join(["verify", *(names or ())]), html, junit) as report,
            status_line(quiet=as_json) as show,
            Spread(out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread,
        ):
            options = seed, profile.value, cvc5
            known = {} if smtlib else spreading.judged_apart(names or [], spread, *options)
            for news in selecting.run(names or [], judged):
                show(news) if isinstance(news, str) else results.append(news)
            report += map(entries.of_result, results)
    if as_json:
        print_json({"results": [r.to_json() for r in results], "seed": seed, "profile": profile})
    else:
        print_claims(results, verbose=verbose)
    return exit_status(results)


def _print_list(rows: list[tuple[str, ...]], as_json: bool) -> None:
    keys = "claim", "paper", "on_record", "statement"
    if as_json:
        print_json({"claims": [dict(zip(keys, row, strict=True)) for row in rows]})
    else:
        print_table([key.replace("_", " ") for key in keys], rows)
