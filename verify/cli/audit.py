"""`banditproof audit`: its options, and the report of whichever audit they ask for.

Each kind of audit imports its own code, so that it starts without that of the others.
"""

from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from banditproof.model.errors import InputError
from banditproof.model.files.documents import located
from banditproof.verify.auditing.findings import Tolerances, time_limit
from banditproof.verify.auditing.report import AuditReport
from banditproof.verify.cli import options
from banditproof.verify.cli.output import (
    note,
    print_json,
    refuse_overwriting,
    status_line,
    warn,
    write,
)
from banditproof.verify.reports import entries, report_files

TOLERANCE = "1e-6"
_SOLVERS = "highs, glpk, cbc, scipy, scip, soplex, glop or MODULE:FUNCTION."
_ONLY_FOR_SOLVERS = "solver", "solution", "digits", "read", "relax", "of", "jobs", "scheduler"


@dataclass(frozen=True)
class AuditRequest:
    """The options that say what to audit, and how."""

    path: Path | None
    solver: str | None
    solution: Path | None
    planner: str | None
    policy: str | None
    absolute: str | None
    relative: str
    digits: int | None
    timeout: float | None
    read: tuple[str, ...]
    relax: bool
    of: str | None
    horizon: int | None
    cases: int
    seed: int
    jobs: int | None
    scheduler: str | None
    out: Path
    as_json: bool

    @property
    def seconds(self) -> float:
        return time_limit(self.timeout, is_hunt=self.path is None)

    @property
    def lp_tolerances(self) -> Tolerances:
        return Tolerances.of(TOLERANCE if self.absolute is None else self.absolute, self.relative)

    @property
    def again(self) -> list[str]:
        """The options that it takes to repeat a finding."""
        given = {
            "--timeout": None if self.timeout is None else f"{self.timeout:g}",
            "--absolute": self.absolute,
            "--relative": None if self.relative == TOLERANCE else self.relative,
        }
        return [word for name, value in given.items() if value for word in (name, value)]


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
def audit(html: Path | None, junit: Path | None, **given: Any) -> int:
    """Judge an LP solver, a bandit planner or a policy exactly, or hunt for a wrong answer."""
    request = AuditRequest(**given)
    refuse_overwriting([request.path, request.solution], [html, junit])
    subject = request.path or request.policy or request.planner or request.solver or "highs"
    with report_files.reporting(f"audit {subject}", html, junit) as written:
        is_of_a_solver = request.planner is None and request.policy is None
        title, report = _of_a_solver(request) if is_of_a_solver else _of_bandit_code(request)
        text = "\n".join([report.text(), *report.warnings])
        scope, rows = report.outline()
        written.append(entries.Entry(title, report.finding, scope, report.exit_status, text, rows))
    warn(report.warnings)
    if request.as_json:
        print_json(report.to_json())
    else:
        write(f"{title}: {report.finding}\n{report.text()}")
    return report.exit_status


def _of_a_solver(request: AuditRequest) -> tuple[str, AuditReport]:
    from banditproof.verify.cli.programs import is_instance

    path = request.path
    if request.horizon is not None and (path is None or not is_instance(path, request.of)):
        raise InputError("--horizon needs an instance")
    if path is not None and not is_instance(path, request.of):
        return _of_an_lp_file(request, path)
    is_for_a_file = request.solution or request.digits or request.read or request.relax
    if is_for_a_file or (request.of and path is None):
        raise InputError(
            "--solution, --digits, --read and --relax need an LP file, and --of an instance"
        )
    return _of_a_hunt(request) if path is None else _of_a_pipeline(request, path)


def _of_an_lp_file(request: AuditRequest, path: Path) -> tuple[str, AuditReport]:
    from banditproof.model.lp.formats.loading import without_collections
    from banditproof.verify.auditing.lp import api, reports

    if (request.solver is None) == (request.solution is None):
        raise InputError("an LP file takes one of --solver NAME and --solution FILE")
    with without_collections():
        found = api.audit(
            path,
            solver=request.solver,
            solution=request.solution,
            absolute=request.lp_tolerances.absolute,
            relative=request.relative,
            digits=request.digits,
            seconds=request.seconds,
            reading=options.chosen_readings(request.read),
            relax=request.relax,
        )
    return f"{request.solver or request.solution} on {path}", reports.of_audit(found)


def _of_a_pipeline(request: AuditRequest, path: Path) -> tuple[str, AuditReport]:
    from banditproof.verify.auditing.lp import pipeline, reports, solvers
    from banditproof.verify.cli.instance_programs import flows_of

    name, tolerances = request.solver, request.lp_tolerances
    flows = flows_of(path, request.of, request.horizon)
    with (
        nullcontext() if name is None else solvers.solver_named(name, request.seconds) as solver,
        located(path),
    ):
        found = pipeline.audit_pipeline(flows, solver, tolerances)
    title = f"{name or 'the numeric pipeline'} on {request.of or 'lp1'} of {path}"
    return title, reports.of_pipeline(found)


def _of_a_hunt(request: AuditRequest) -> tuple[str, AuditReport]:
    from banditproof.verify.auditing.lp import hunt, reports, solvers
    from banditproof.verify.parallel.spread import Spread

    name, tolerances = request.solver or "highs", request.lp_tolerances
    jobs, scheduler = request.jobs, request.scheduler
    with (
        solvers.solver_named(name, request.seconds) as solver,
        status_line(quiet=request.as_json) as show,
        Spread(request.out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread,
    ):
        found = hunt.hunt_solver(solver, tolerances, spread, cases=request.cases, seed=request.seed)
    return name, reports.of_hunt(found, ["--solver", name, *request.again])


def _of_bandit_code(request: AuditRequest) -> tuple[str, AuditReport]:
    from banditproof.model.files.instances import load_instance
    from banditproof.verify.auditing.bandits import planners, policies, reports

    path, planner, policy = request.path, request.planner, request.policy
    if any(getattr(request, name) for name in _ONLY_FOR_SOLVERS):
        names = ", ".join(f"--{name}" for name in _ONLY_FOR_SOLVERS)
        raise InputError(f"{names} are for LP solvers, and do not go with --planner or --policy")
    if planner is not None and policy is not None:
        raise InputError("give one of --planner and --policy")
    if path is None and request.horizon is not None:
        raise InputError("--horizon needs an instance")
    instance = None if path is None else load_instance(path, horizon=request.horizon)
    absolute, relative, seconds = request.absolute, request.relative, request.seconds
    if planner is None:
        if policy is None or instance is None:
            raise InputError("--policy needs an instance: banditproof audit INSTANCE --policy ...")
        measured = policies.audit_policy(
            policy, instance, absolute=absolute, relative=relative, seconds=seconds
        )
        return f"{policy} on {path}", reports.of_policy(measured)
    with status_line(quiet=request.as_json) as show:
        found = planners.audit_planner(
            planner,
            instance,
            absolute=absolute,
            relative=relative,
            seconds=seconds,
            cases=request.cases,
            seed=request.seed,
            out=request.out,
            progress=show,
        )
    title = planner if path is None else f"{planner} on {path}"
    return title, reports.of_planner(found, ["--planner", planner, *request.again])
