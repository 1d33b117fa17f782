"""`banditproof audit`: its options, and the report of whichever audit they ask for."""

from pathlib import Path

import click

from banditproof.verify.cli import options
from banditproof.verify.cli.audit_request import TOLERANCE, Request
from banditproof.verify.cli.output import print_json, refuse_overwriting, warn, write
from banditproof.verify.reports import entries, report_files

UNDECIDED = 3
_SOLVERS = "highs, glpk, cbc, scipy, scip, soplex, glop or MODULE:FUNCTION."


@click.command()
@click.argument(
    "path",
    type=options.PATH,
    required=False,
    metavar="[FILE]",
    help="An LP file or an instance. With none, it hunts.",
)
@click.option("--solver", metavar="NAME", help=_SOLVERS)
@click.option("--solution", type=options.PATH, metavar="FILE", help="A solver's solution.")
@click.option("--planner", metavar="FILE.py:FUNCTION", help="Your function for a bandit's optimum.")
@click.option(
    "--policy", metavar="FILE.py:NAME", help="Your function from an instance to a global policy."
)
@click.option(
    "--absolute", metavar="X", help=f"The absolute tolerance: {TOLERANCE}, or less for a bandit."
)
@click.option("--relative", default=TOLERANCE, metavar="X", help="The relative tolerance.")
@click.option(
    "--digits", type=options.POSITIVE, metavar="N", help="The significant digits of the answer."
)
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="The solver's time: 60, or 10 in a hunt."
)
@options.read
@options.relax
@options.of
@options.horizon
@click.option(
    "--cases", type=options.POSITIVE, default=600, metavar="N", help="The cases of a hunt."
)
@options.seed
@options.jobs
@options.scheduler
@options.out
@options.html
@options.junit
@options.as_json
def audit(
    path: Path | None,
    solver: str | None,
    solution: Path | None,
    planner: str | None,
    policy: str | None,
    absolute: str | None,
    relative: str,
    digits: int | None,
    timeout: float | None,
    read: tuple[str, ...],
    relax: bool,
    of: str | None,
    horizon: int | None,
    cases: int,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
    html: Path | None,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Judge an LP solver, a bandit planner or a policy exactly, or hunt for a wrong answer."""
    from banditproof.model.errors import InputError
    from banditproof.verify.auditing.reports import EXIT_STATUS
    from banditproof.verify.cli.programs import is_instance

    request = Request(path, horizon, absolute, relative, timeout, cases, seed, out, as_json)
    target = planner if policy is None else policy
    for_programs = solver, solution, digits, read, relax, of, jobs, scheduler
    if horizon is not None and (path is None or not (planner or policy or is_instance(path, of))):
        raise InputError("--horizon needs an instance")
    refuse_overwriting([path, solution], [html, junit])
    subject = path or target or solver or "highs"
    with report_files.reporting(f"audit {subject}", html, junit) as report:
        if target is None:
            from banditproof.verify.cli import audit_programs

            title, document, lines = audit_programs.judged(request, *for_programs)
        elif any(for_programs):
            raise InputError(
                "--solver, --solution, --digits, --read, --relax, --of, --jobs and --scheduler "
                "are for LP solvers, and do not go with --planner or --policy"
            )
        elif planner is not None and policy is not None:
            raise InputError("give one of --planner and --policy")
        else:
            from banditproof.verify.cli import audit_bandits

            judged = audit_bandits.of_planner if policy is None else audit_bandits.of_policy
            title, document, lines = judged(request, target)
        finding, told, warnings = document["finding"], list(lines), document.get("warnings", ())
        status, text = EXIT_STATUS.get(finding, UNDECIDED), "\n".join([*told, *warnings])
        scope = "; ".join(document.get("faults", ())) or " ".join(told[0].split())
        report.append(entries.Entry(title, finding, scope, status, text))
    warn(warnings)
    print_json(document) if as_json else write("\n".join([f"{title}: {finding}", *told]))
    return status
