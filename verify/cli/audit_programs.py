"""`banditproof audit` of an LP solver: on a file, on an instance's LP, or in a hunt."""

from contextlib import nullcontext
from pathlib import Path

from banditproof.model.errors import InputError
from banditproof.model.files.documents import located
from banditproof.model.lp.formats.loading import without_collections
from banditproof.verify.auditing import files, reports
from banditproof.verify.auditing.hunt import hunt
from banditproof.verify.auditing.pipeline import audit_pipeline
from banditproof.verify.auditing.solvers import solver_named
from banditproof.verify.cli import instance_programs, options, programs
from banditproof.verify.cli.audit_request import TOLERANCE, Judged, Request
from banditproof.verify.cli.output import note, status_line
from banditproof.verify.parallel.spread import Spread


def judged(
    request: Request,
    solver: str | None,
    solution: Path | None,
    digits: int | None,
    read: tuple[str, ...],
    relax: bool,
    of: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> Judged:
    path, seconds, seed = request.path, request.seconds, request.seed
    absolute = TOLERANCE if request.absolute is None else request.absolute
    tolerances = files.tolerances_of(absolute, request.relative)
    readings = options.chosen_readings(read)
    if path is not None and not programs.is_instance(path, of):
        if (solver is None) == (solution is None):
            raise InputError("an LP file takes one of --solver NAME and --solution FILE")
        with without_collections():
            found = files.audit(
                path,
                solver=solver,
                solution=solution,
                absolute=absolute,
                relative=request.relative,
                digits=digits,
                seconds=seconds,
                reading=readings,
                relax=relax,
            )
        title = f"{solver or solution} on {path}"
        return title, reports.audit_json(found), reports.audit_lines(found)
    if solution or digits or readings or relax or (of and path is None):
        raise InputError(
            "--solution, --digits, --read and --relax need an LP file, and --of an instance"
        )
    if path is not None:
        flows = instance_programs.flows_of(path, of, request.horizon)
        with (
            nullcontext() if solver is None else solver_named(solver, seconds) as running,
            located(path),
        ):
            stages = audit_pipeline(flows, running, tolerances)
        title = f"{solver or 'the numeric pipeline'} on {of or 'lp1'} of {path}"
        return title, reports.pipeline_json(stages), reports.pipeline_lines(stages)
    name = solver or "highs"
    with (
        solver_named(name, seconds) as running,
        status_line(quiet=request.as_json) as show,
        Spread(request.out, jobs=jobs, scheduler=scheduler, show=show, note=note) as spread,
    ):
        result = hunt(running, tolerances, spread, cases=request.cases, seed=seed)
    again = ["--solver", name, *request.again]
    return name, reports.hunt_json(result, seed), reports.hunt_lines(result, seed, again)
