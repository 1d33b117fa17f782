"""`banditproof lp`."""

import gc
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import print_error, print_json, refuse_overwriting, warn, write

if TYPE_CHECKING:
    from banditproof.model.lp import Certificate, LinearProgram


class _Outcome(NamedTuple):
    """What there is to say of one file, as JSON and as text."""

    document: dict[str, Any]
    lines: list[str]
    warnings: tuple[str, ...]
    status: int = 0

    @property
    def json(self) -> dict[str, Any]:
        return self.document | {"warnings": list(self.warnings)}


@click.command()
@click.argument(
    "paths",
    type=options.PATH,
    nargs=-1,
    required=True,
    metavar="FILE...",
    help="MPS, CPLEX LP or instances.",
)
@options.read
@options.relax
@options.of
@options.horizon
@click.option("--values", is_flag=True, help="Show the certificate's entries.")
@click.option("--conflict", is_flag=True, help="If it is infeasible, name bounds that conflict.")
@click.option("--certificate", type=options.PATH, metavar="OUT", help="Save the certificate.")
@click.option("--vipr", type=options.PATH, metavar="OUT", help="Export it as VIPR.")
@click.option(
    "--check", type=options.PATH, metavar="CERTIFICATE", help="Check this one, and solve nothing."
)
@click.option(
    "--write",
    "target",
    type=options.PATH,
    metavar="OUT",
    help="Write .mps or .lp, and solve nothing.",
)
@click.option("--fractions", is_flag=True, help="Write p/q, and round nothing.")
@click.option("--portable", is_flag=True, help="Write a minimum that has no constant.")
@options.as_json
def lp(
    paths: tuple[Path, ...],
    read: tuple[str, ...],
    relax: bool,
    of: str | None,
    horizon: int | None,
    values: bool,
    conflict: bool,
    certificate: Path | None,
    vipr: Path | None,
    check: Path | None,
    target: Path | None,
    fractions: bool,
    portable: bool,
    as_json: bool,
) -> int:
    """Solve linear programs exactly, with certificates."""
    from banditproof.model.files.documents import located, require_replaceable
    from banditproof.model.files.kinds import Kind
    from banditproof.model.lp import formats, solve_exactly
    from banditproof.model.lp.certificate import CertificateError, check_certificate
    from banditproof.model.lp.formats.loading import without_collections
    from banditproof.verify.cli.programs import open_program

    refuse_overwriting([*paths, check], [certificate, vipr, target])
    require_replaceable(certificate, Kind.CERTIFICATE)
    require_replaceable(vipr, Kind.VIPR)
    solving = values or conflict or certificate or vipr or check
    if solving if target else fractions or portable:
        raise InputError("--write solves nothing, and --fractions and --portable go only with it")
    if len(paths) > 1 and (certificate or vipr or check or target):
        raise InputError("--certificate, --vipr, --check and --write each take one FILE")

    def outcome_of(path: Path) -> _Outcome:
        program, warnings = open_program(path, of, horizon, options.chosen_readings(read), relax)
        if target is not None:
            warnings += formats.save_lp(target, program, fractions=fractions, portable=portable)
            return _Outcome({"written": str(target)}, [f"wrote {target}"], warnings)
        if check is None:
            with located(path):
                found = solve_exactly(program)
        else:
            try:
                check_certificate(program, found := formats.load_certificate(check))
            except CertificateError as error:
                words = f"{check} is not valid for {path}: {error}"
                return _Outcome({"valid": False, "reason": str(error)}, [words], warnings, 1)
        if certificate is not None:
            formats.save_certificate(certificate, found)
        if vipr is not None:
            with located(vipr):
                formats.save_vipr(vipr, program, found)
        document, lines = _describe(program, found, values)
        if conflict:
            document["conflict"], more = _describe_conflict(program, found, values)
            lines += more
        if check is not None:
            document, lines = {"valid": True} | document, [f"{check} is valid", *lines]
        return _Outcome(document, lines, warnings)

    with without_collections():
        if len(paths) > 1:
            return _report_each(paths, outcome_of, as_json)
        outcome = outcome_of(paths[0])
    warn(outcome.warnings)
    print_json(outcome.json) if as_json else write("\n".join(outcome.lines))
    return outcome.status


def _report_each(
    paths: Iterable[Path], outcome_of: Callable[[Path], _Outcome], as_json: bool
) -> int:
    """A file that is bad input does not stop the others."""
    results: list[dict[str, Any]] = []
    for path in paths:
        gc.collect(0)  # a reader can leave cycles, which would pile up
        try:
            outcome = outcome_of(path)
        except InputError as error:
            results.append({"file": str(path), "error": {"message": str(error)}})
            if not as_json:
                print_error(str(error), as_json)
        else:
            results.append({"file": str(path)} | outcome.json)
            warn(outcome.warnings)
            if not as_json:
                write(f"{path}: " + "\n  ".join(outcome.lines))
    errors = [result["error"]["message"] for result in results if "error" in result]
    if as_json:
        failure = {"error": {"message": "\n".join(errors)}} if errors else {}
        print_json(failure | {"results": results})
    return 2 if errors else 0


def _describe(
    program: "LinearProgram", found: "Certificate", values: bool
) -> tuple[dict[str, Any], list[str]]:
    from banditproof.model import exact

    parts = dict(vars(found))
    objective = parts.pop("objective", None)
    document: dict[str, Any] = {"status": found.status, "objective": None}
    lines = [found.status]
    if objective is not None:
        document["objective"] = text = exact.show(objective)
        lines.append(f"objective = {text}")
        if objective.denominator != 1:
            lines.append(f"          ≈ {exact.approximate(objective, 17)}")
    columns, rows = [c.name for c in program.columns], [row.name for row in program.rows]
    for name, vector in parts.items() if values else ():
        names = columns if name in ("point", "ray") else rows
        document[name] = {key: exact.show(v) for key, v in zip(names, vector, strict=True) if v}
        lines += [f"{name}, where not 0:", *(f"  {k} = {v}" for k, v in document[name].items())]
    return document, lines


def _describe_conflict(
    program: "LinearProgram", found: "Certificate", values: bool
) -> tuple[list[dict[str, Any]] | None, list[str]]:
    """A conflict's members as JSON and as text. `values` adds multipliers and points."""
    from banditproof.model import exact
    from banditproof.model.lp import Infeasible, find_conflict

    conflict = find_conflict(program, found) if isinstance(found, Infeasible) else None
    if conflict is None:
        return None, ["nothing conflicts: the program is feasible"]
    members: list[dict[str, Any]] = []
    lines = ["no point meets all of these, but without any one of them some point does:"]
    names = [column.name for column in conflict.program.columns]
    evidence = zip(conflict.certificate.multipliers, conflict.points, strict=True)
    for (kind, _, name, side, end), (y, point) in zip(conflict.members, evidence, strict=True):
        members.append({"kind": kind, "name": name, "side": side, "bound": exact.show(end)})
        lines.append(f"  {kind:<6}  {name} {'≥' if side == 'lower' else '≤'} {exact.show(end)}")
        if values:
            shown = {key: exact.show(x) for key, x in zip(names, point, strict=True) if x}
            members[-1] |= {"multiplier": exact.show(y), "point": shown}
            words = ", ".join(f"{key} = {x}" for key, x in shown.items()) or "0"
            lines.append(f"          multiplier {exact.show(y)}; the others hold at {words}")
    return members, lines
