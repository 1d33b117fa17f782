"""`banditproof lp`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from banditproof.verify.cli.options import AsJson, Of, Read, Relax, chosen_readings
from banditproof.verify.cli.output import print_json, refuse_overwriting, warn, write

if TYPE_CHECKING:
    from banditproof.model.lp import Certificate, LinearProgram


def lp(
    path: Annotated[Path, Argument(metavar="FILE", help="MPS or CPLEX LP, or an instance.")],
    read: Read = None,
    relax: Relax = False,
    of: Of = None,
    values: Annotated[bool, Option("--values", help="Show the certificate's entries.")] = False,
    certificate: Annotated[Path | None, Option(metavar="OUT", help="Save the certificate.")] = None,
    vipr: Annotated[Path | None, Option(metavar="OUT", help="Export it as VIPR.")] = None,
    check: Annotated[
        Path | None, Option(metavar="CERTIFICATE", help="Check this one, and solve nothing.")
    ] = None,
    target: Annotated[
        Path | None, Option("--write", metavar="OUT", help="Write .mps or .lp, and solve nothing.")
    ] = None,
    fractions: Annotated[bool, Option("--fractions", help="Write p/q, and round nothing.")] = False,
    portable: Annotated[
        bool, Option("--portable", help="Write a minimum that has no constant.")
    ] = False,
    as_json: AsJson = False,
) -> int:
    """Solve a linear program exactly, with a certificate."""
    from banditproof.model.errors import InputError
    from banditproof.model.files.documents import located
    from banditproof.model.lp import formats, solve_exactly
    from banditproof.model.lp.certificate import CertificateError, check_certificate
    from banditproof.verify.cli.programs import open_program, without_collections

    refuse_overwriting([path, check], [certificate, vipr, target])
    solving = values or certificate or vipr or check
    if solving if target else fractions or portable:
        raise InputError("--write solves nothing, and --fractions and --portable go only with it")
    with without_collections():
        program, warnings = open_program(path, of, chosen_readings(read), relax)
        if target is not None:
            warnings += formats.save_lp(target, program, fractions=fractions, portable=portable)
            return _report({"written": str(target)}, [f"wrote {target}"], warnings, as_json)
        if check is None:
            with located(path):
                found = solve_exactly(program)
        else:
            try:
                check_certificate(program, found := formats.load_certificate(check))
            except CertificateError as error:
                document = {"valid": False, "reason": str(error)}
                _report(document, [f"{check} is not valid for {path}: {error}"], warnings, as_json)
                return 1
    if certificate is not None:
        formats.save_certificate(certificate, found)
    if vipr is not None:
        with located(vipr):
            formats.save_vipr(vipr, program, found)
    document, lines = _describe(program, found, values)
    if check is not None:
        document, lines = {"valid": True} | document, [f"{check} is valid", *lines]
    return _report(document, lines, warnings, as_json)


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
        lines += [
            f"objective = {text}",
            *[f"          ≈ {exact.approximate(objective, 17)}"] * ("/" in text),
        ]
    columns, rows = [c.name for c in program.columns], [row.name for row in program.rows]
    for name, vector in parts.items() if values else ():
        names = columns if name in ("point", "ray") else rows
        document[name] = {key: exact.show(v) for key, v in zip(names, vector, strict=True) if v}
        lines += [f"{name}, where not 0:", *(f"  {k} = {v}" for k, v in document[name].items())]
    return document, lines


def _report(
    document: dict[str, Any], lines: list[str], warnings: tuple[str, ...], as_json: bool
) -> int:
    warn(warnings)
    print_json(document | {"warnings": list(warnings)}) if as_json else write("\n".join(lines))
    return 0
