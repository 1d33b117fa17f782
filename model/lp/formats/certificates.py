"""Certificate files. One is worth nothing until the checker has accepted it for a program."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Literal

from banditproof.model.errors import InputError
from banditproof.model.exact import show
from banditproof.model.files.documents import FilePath, located, read_document, write_json
from banditproof.model.files.schema import Counting, Number, Table, require_format
from banditproof.model.lp.certificate import Certificate, Infeasible, Optimal, Unbounded

FORMAT, VERSION = "banditproof-certificate", 1
_KINDS: Mapping[str, type[Certificate]] = {k.status: k for k in (Optimal, Infeasible, Unbounded)}


class _Certificate(Table):
    format: str
    version: Counting
    status: Literal["optimal", "infeasible", "unbounded"]
    objective: Number | None = None
    point: list[Number] | None = None
    duals: list[Number] | None = None
    multipliers: list[Number] | None = None
    ray: list[Number] | None = None


def save_certificate(path: FilePath, certificate: Certificate) -> None:
    """Write a certificate as JSON, with each number as a string so that none is rounded."""
    parts = {
        name: list(map(show, value)) if isinstance(value, tuple) else show(value)
        for name, value in vars(certificate).items()
    }
    write_json(path, {"format": FORMAT, "version": VERSION, "status": certificate.status, **parts})


def load_certificate(path: FilePath) -> Certificate:
    """Read what `save_certificate` wrote. To confirm it, pass it to `check_certificate`."""
    with located(path):
        document = read_document(path)
        require_format(document, FORMAT, VERSION)
        table = _Certificate.read(document)
        wanted = [field.name for field in fields(_KINDS[table.status])]
        given = {key: value for key, value in table if value is not None}
        if set(given) != {"format", "version", "status", *wanted}:
            raise InputError(f"an {table.status} certificate has just the keys {', '.join(wanted)}")
        parts = (given[name] for name in wanted)
        return _KINDS[table.status](*(tuple(p) if isinstance(p, list) else p for p in parts))  # type: ignore[arg-type]
